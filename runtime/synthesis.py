"""The area and the clock of a circuit, placed and routed on a Lattice ECP5-85k."""

import json
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from satc.compiler.build import TOP, Build
from satc.compiler.errors import EngineError
from satc.runtime.processes import run_tool

# The module and the entry point of each. Their scripts are not on PATH outside an active venv.
_TOOLS = {
    "yosys": ("yowasp_yosys", "run_yosys"),
    "nextpnr-ecp5": ("yowasp_nextpnr_ecp5", "run_nextpnr_ecp5"),
}


class Fit(NamedTuple):
    luts: int
    """LUT4s as nextpnr counts them, those of carry chains included."""
    flip_flops: int
    fmax_mhz: float


def place_and_route(build: Build, *, seed: int = 1) -> Fit:
    """Synthesise `satc_top` with its bus on any pins, for the slowest speed grade."""
    for tool, (module, _) in _TOOLS.items():
        if find_spec(module) is None:
            raise EngineError(f'placing and routing needs {tool}; pip install "satc[fpga]"')
    with tempfile.TemporaryDirectory(prefix="satc-") as scratch:
        # The tools have a /tmp of their own, so they are given only relative paths.
        folder = Path(scratch)
        for name, text in build.rtl.items():
            (folder / name).write_text(text, encoding="utf-8", errors="surrogateescape")
        _run("yosys", ["-q", "-p", _yosys_script(build)], folder)
        _run("nextpnr-ecp5", _nextpnr_arguments(seed), folder)
        return _read_report(folder / "report.json")


def _yosys_script(build: Build) -> str:
    commands = [
        f"read_verilog {' '.join(build.rtl)}",
        f"hierarchy -top {TOP}",
        f"delete -port {TOP}/trace_o",  # It serves proofs, and is wider than a chip has pins.
        f"synth_ecp5 -top {TOP} -json netlist.json",
    ]
    return "; ".join(commands)


def _nextpnr_arguments(seed: int) -> list[str]:
    return [
        *("--85k", "--package", "CABGA381", "--speed", "6"),
        *("--json", "netlist.json", "--report", "report.json"),
        *("--seed", str(seed), "--timing-allow-fail", "--quiet"),
    ]


def _run(tool: str, arguments: list[str], folder: Path) -> None:
    module, function = _TOOLS[tool]
    program = f"import sys, {module}; sys.exit({module}.{function}(sys.argv[1:]))"
    try:
        run_tool([sys.executable, "-c", program, *arguments], folder)
    except EngineError as error:
        raise EngineError(str(error).replace(Path(sys.executable).name, tool, 1)) from None


def _read_report(path: Path) -> Fit:
    report = json.loads(path.read_text(encoding="utf-8"))
    cells = report["utilization"]
    fmax = min(clock["achieved"] for clock in report["fmax"].values())
    return Fit(cells["TRELLIS_COMB"]["used"], cells["TRELLIS_FF"]["used"], fmax)
