"""WCNF, OPB, KNF and XOR files against the corpus's answers, and beside pysat's RC2."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measures import SATC, Figure, Row, Usage, manifest, usage

_SECONDS, _AT_LEAST = 60, 43
_RC2 = """
import sys, threading
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF
solver = RC2Stratified(WCNF(from_file=sys.argv[1]), adapt=True, exhaust=True, minz=True)
timer = threading.Timer(float(sys.argv[2]), solver.interrupt)
timer.start()
if solver.compute(expect_interrupt=True) is not None:
    print(solver.cost)
timer.cancel()
"""
_SMALLEST_TIMED = 1000  # Bytes. The others take no search.


def rules_rows(corpus: Path) -> Iterator[Row | Figure]:
    folder, in_time = corpus / "constraints", 0
    rows = list(manifest(folder))
    for row in rows:
        path, expected = folder / row["file"], row["expected"]
        used = usage([*SATC, "solve", str(path), "--json", "--time-limit", str(_SECONDS)])
        result = json.loads(used.output)
        if not result["cause"]:
            found = result["status"] if result["objective"] is None else str(result["objective"])
            if found != expected:
                sys.exit(f"{path}: satc says {found}, but the answer is {expected}")
            in_time += used.seconds <= _SECONDS
            if path.suffix == ".wcnf" and path.stat().st_size >= _SMALLEST_TIMED:
                yield _beside_rc2(path, used)
    measure = f"of {len(rows)} files with rules, answered rightly within {_SECONDS} s each"
    yield Figure(measure, f"{in_time}", in_time, at_least=_AT_LEAST)


def _beside_rc2(path: Path, ours: Usage) -> Row:
    theirs = usage([sys.executable, "-c", _RC2, str(path), str(_SECONDS)])
    stopped = not theirs.output
    peer = f"RC2: {'stopped at ' * stopped}{theirs.cpu_seconds:.1f} s"
    ratio = theirs.cpu_seconds / ours.cpu_seconds
    return Row(
        f"{path.stem}, CPU time", f"{ours.cpu_seconds:.1f} s", peer, ratio, lower_bound=stopped
    )
