"""`satc solve FILE`, as a whole process with one job and an empty cache, against software."""

import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.measures import (
    SATC,
    Figure,
    Row,
    check_verdict,
    find_formula,
    medians,
    run_on,
    solve_process,
    usage,
)
from benchmarks.search import MALFORMED
from satc.compiler.readers import read_formula
from satc.runtime.compare.software_runs import time_solver
from satc.runtime.processes import usable_cores

_KISSAT, _MINISAT = "kissat404", "minisat22"
_LIMIT = 10
_INDUSTRIAL = ("cmu-bmc-barrel6", "bmc-ibm-13", "manol-pipe-c9", "hoons-vbmc-lucky7", "hanoi5")


def kissat_rows(corpus: Path) -> Iterator[Row]:
    files = sorted((corpus / "random" / "uuf250").glob("*.cnf"))
    times = [_against_kissat(path, repeats=1) for path in files]
    means = map(statistics.geometric_mean, zip(*times, strict=True))
    yield _row(f"uuf250, geometric mean of {len(files)} files", *means, target=2)
    yield _row("hole10", *_against_kissat(corpus / "cnf/hole/hole10.cnf", repeats=5), target=1.5)


def corpus_rows(corpus: Path) -> Iterator[Figure]:
    files = [path for path in sorted((corpus / "cnf").rglob("*.cnf")) if path.name != MALFORMED]
    with ThreadPoolExecutor(usable_cores()) as pool:
        ours, peer = map(sum, zip(*pool.map(_answers_in_time, files), strict=True))
    measure = f"of {len(files)} benchmark files, answered within {_LIMIT} s each"
    yield Figure(measure, f"{ours}", ours, at_least=peer, peer=f"{_MINISAT}: {peer}")


def industrial_rows(corpus: Path) -> Iterator[Row]:
    times = {name: _against_minisat(find_formula(corpus, name)) for name in _INDUSTRIAL}
    for name, (ours, peer) in times.items():
        yield _search_row(name, ours, peer)
    ours, peer = map(statistics.geometric_mean, zip(*times.values(), strict=True))
    yield _search_row(f"geometric mean of those {len(times)}", ours, peer)._replace(at_most=3)


def _against_kissat(path: Path, repeats: int) -> list[float]:
    return medians(
        lambda: solve_process(path, "--jobs", "1").seconds,
        lambda: _search_of(_KISSAT, path),
        repeats=repeats,
    )


def _against_minisat(path: Path) -> list[float]:
    return medians(
        lambda: run_on("hard", path, jobs=1).seconds.run,
        lambda: _search_of(_MINISAT, path),
        repeats=3,
    )


def _search_of(solver: str, path: Path) -> float:
    timing = time_solver(solver, read_formula(path), None)
    check_verdict(path, timing.status, solver)
    assert timing.seconds
    return timing.seconds


def _search_row(what: str, ours: float, peer: float) -> Row:
    measure = f"hard, search time, {what}"
    return Row(measure, f"{ours:.2f} s", f"{_MINISAT}: {peer:.2f} s", ours / peer)


def _row(measure: str, ours: float, peer: float, *, target: float) -> Row:
    return Row(measure, f"{ours:.2f} s", f"{_KISSAT}'s search: {peer:.2f} s", peer / ours, target)


def _answers_in_time(path: Path) -> tuple[bool, bool]:
    ours = usage([*SATC, "solve", str(path), "--jobs", "1", "--time-limit", str(_LIMIT)])
    peer = time_solver(_MINISAT, read_formula(path), _LIMIT)
    for solver, verdict in (("satc", ours.verdict), (_MINISAT, peer.status)):
        if verdict != "UNKNOWN":
            check_verdict(path, verdict, solver)
    in_time = ours.verdict != "UNKNOWN" and ours.seconds <= _LIMIT, peer.status != "UNKNOWN"
    if not all(in_time):
        times = f"satc {ours.seconds:.1f} s, {_MINISAT} {peer.process_seconds:.1f} s"
        print(f"{path.name}: {times}", file=sys.stderr)
    return in_time
