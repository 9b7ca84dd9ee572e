"""Reading Verilog checkers, against having Yosys turn them into AIGER."""

import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measures import Row, usage
from satc.compiler.verilog.checker_reader import yosys_command

_CROSSBAR = Path(__file__).parents[1] / "examples" / "crossbar.v"
_READ = (
    "import sys; from satc.compiler.readers import read_formula;"
    " read_formula(sys.argv[1], require=sys.argv[2], param={parameters!r})"
)


def checker_rows(corpus: Path) -> Iterator[Row]:
    multiplier = corpus / "circuits" / "iscas85" / "c6288.v"
    for title, path, required, parameters in (
        ("the 16 x 16 crossbar", _CROSSBAR, "ok", {"N": 16}),
        ("c6288.v", multiplier, "N6288", {}),
    ):
        script = _READ.format(parameters=parameters)
        ours = usage([sys.executable, "-c", script, str(path), required]).cpu_seconds
        with tempfile.TemporaryDirectory() as folder:
            command = shlex.split(yosys_command(str(path), required, None, parameters, ()))
            command = [each.replace("checker.aig", f"{folder}/checker.aig") for each in command]
            theirs = usage(command).cpu_seconds
        peer = f"Yosys to AIGER: {theirs:.2f} s"
        yield Row(f"CPU time to read {title}", f"{ours:.2f} s", peer, theirs / ours)
