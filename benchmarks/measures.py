"""A row of the table, the check of a verdict, and the means to measure whole processes."""

import csv
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pysat.formula import CNF
from pysat.solvers import Minisat22

import satc
from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.readers import read_formula
from satc.runtime.compare.software_runs import time_solver

SATC = [str(Path(sys.executable).with_name("satc"))]
SEARCHES = ("improved", "published")
THE_PAPERS = (
    *("hole7", "hole8", "hole9", "hole10", "dubois20"),
    *("aim-50-2_0-yes1-2", "aim-100-2_0-yes1-4", "aim-200-6_0-yes1-1", "ii8a2"),
    *("par8-1-c", "par16-1-c", "pret60_40", "ssa0432-003"),
)
_VERDICTS = {0: "UNKNOWN", 10: "SAT", 20: "UNSAT", 30: "OPTIMAL"}
_PEER_TIMEOUT = 30


class Row(NamedTuple):
    """satc against a peer. The target is for their ratio."""

    measure: str
    ours: str
    peer: str
    ratio: float
    at_least: float = 0
    at_most: float = float("inf")
    lower_bound: bool = False
    """The peer was stopped, so the true ratio is larger."""

    def __str__(self) -> str:
        ratio = f"{self.ratio:.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        ratio = f"over {ratio}" if self.lower_bound else ratio
        target = _target(self.ratio, self.at_least, self.at_most)
        return f"| {self.measure} | {self.ours} | {self.peer} | {ratio} | {target} |"


class Figure(NamedTuple):
    """A row without a ratio. The target is for the value itself."""

    measure: str
    ours: str
    value: float
    at_least: float = 0
    at_most: float = float("inf")
    unit: str = ""
    peer: str = ""

    def __str__(self) -> str:
        target = _target(self.value, self.at_least, self.at_most, self.unit)
        return f"| {self.measure} | {self.ours} | {self.peer} |  | {target} |"


def _target(value: float, at_least: float, at_most: float, unit: str = "") -> str:
    """The last two cells of a row."""
    if not at_least and at_most == float("inf"):
        return "none | "
    bound = f"at least {at_least:,g}" if at_least else f"at most {at_most:,g}"
    met = "yes" if at_least <= value <= at_most else "**no**"
    return f"{bound} {unit}".rstrip() + f" | {met}"


class PeerRun(NamedTuple):
    seconds: float
    """Of the whole process."""
    solver: str
    stopped: bool

    def __str__(self) -> str:
        shown = f"stopped at {self.seconds:.0f}" if self.stopped else f"{self.seconds:.2g}"
        return f"{self.solver}: {shown} s"


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    """With those of its children."""
    peak_bytes: int
    output: bytes
    verdict: str
    """By the exit status of a solver."""


def medians(*trials: Callable[[], float], repeats: int) -> list[float]:
    """The trials take turns, so that a slow spell of the machine is slow for all of them."""
    rounds = [[trial() for trial in trials] for _ in range(repeats)]
    return [statistics.median(results) for results in zip(*rounds, strict=True)]


def forget_compiled_code() -> None:
    """So that whatever comes next has its compiling in its time."""
    for entry in Path(os.environ["SATC_CACHE"]).glob("*.satc-*"):
        entry.unlink(missing_ok=True)


def usage(command: list[str]) -> Usage:
    """Of a process with an empty cache."""
    with tempfile.TemporaryFile() as file, tempfile.TemporaryDirectory() as cache:
        started, environment = time.perf_counter(), os.environ | {"SATC_CACHE": cache}
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.PIPE, env=environment)
        _, status, used = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        file.seek(0)
        output, errors = file.read(), process.communicate()[1].decode()
    if (code := os.waitstatus_to_exitcode(status)) not in _VERDICTS:
        sys.exit(f"{' '.join(command)} failed: {errors}")
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(seconds, used.ru_utime + used.ru_stime, peak, output, _VERDICTS[code])


def solve_process(path: Path, *options: str) -> Usage:
    """Of a `satc solve`, which must reach the right verdict."""
    used = usage([*SATC, "solve", str(path), *options])
    check_verdict(path, used.verdict)
    return used


def run_on(
    design: str | satc.Build, path: Path, max_cycles: int | None = None, jobs: int | None = None
) -> satc.Result:
    """On an architecture, or on a core that loads the formula. Only the limit excuses UNKNOWN."""
    if isinstance(design, str):
        result = satc.solve(path, arch=design, max_cycles=max_cycles, jobs=jobs)
    else:
        result = satc.emulate(design, formula=path, max_cycles=max_cycles, jobs=jobs)
    check_result(path, result, max_cycles)
    return result


def estimated_luts(path: Path, arch: str) -> int:
    formula = read_formula(path)
    return ARCHITECTURES[arch].configure(formula, {}).estimated_luts(formula)


def run_peer(solver: str, path: Path, models: int | None = None) -> PeerRun:
    """One of pysat's solvers, in a process of its own. With `models`, it must count so many."""
    timing = time_solver(solver, read_formula(path), _PEER_TIMEOUT, count=models is not None)
    if timing.status == "UNKNOWN":
        return PeerRun(timing.process_seconds, solver, stopped=True)
    check_verdict(path, timing.status, solver)
    if timing.models != models:
        sys.exit(f"{path}: {solver} counted {timing.models} models, not {models}")
    return PeerRun(timing.process_seconds, solver, stopped=False)


def check_result(path: Path, result: satc.Result, max_cycles: int | None = None) -> None:
    if result.status != "UNKNOWN" or result.cycles != max_cycles:
        check_verdict(path, result.status)


def check_verdict(path: Path, verdict: str, solver: str = "satc") -> None:
    """Ends the benchmark unless the verdict is right. UNKNOWN never is."""
    if verdict != (expected := _expected_verdict(path)):
        sys.exit(f"{path}: {solver} says {verdict}, but the answer is {expected}")


def _expected_verdict(path: Path) -> str:
    """From the corpus's manifest, or for a generated formula, from MiniSat."""
    for folder in path.parents[:2]:
        if (folder / "manifest.tsv").exists():
            (row,) = (each for each in manifest(folder) if folder / each["file"] == path)
            return (row.get("status") or row["expected"]).upper()
    with Minisat22(bootstrap_with=CNF(from_file=str(path))) as solver:
        return "SAT" if solver.solve() else "UNSAT"


def manifest(folder: Path) -> list[dict[str, str]]:
    with (folder / "manifest.tsv").open(newline="") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


def corpus_folder() -> Path:
    return Path(os.environ.get("SATC_CORPUS") or sys.exit("SATC_CORPUS is not set"))


def find_formula(corpus: Path, name: str) -> Path:
    return min((corpus / "cnf").rglob(f"{name}.cnf"), default=None) or sys.exit(
        f"there is no {name}.cnf under {corpus / 'cnf'}"
    )


def write_random_3sat(path: Path, clauses: int, ratio: float = 4.26) -> Path:
    """By default at 4.26 clauses a variable, where such formulas are hardest."""
    generator, variables = random.Random(clauses), round(clauses / ratio)
    chosen = (generator.sample(range(1, variables + 1), 3) for _ in range(clauses))
    signed = ([each * generator.choice((-1, 1)) for each in three] for three in chosen)
    lines = (f"{a} {b} {c} 0\n" for a, b, c in signed)
    path.write_text(f"p cnf {variables} {clauses}\n{''.join(lines)}")
    return path
