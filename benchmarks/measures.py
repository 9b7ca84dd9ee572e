"""A row of the table, and the means to measure whole processes."""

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

from satc import Build
from satc.compiler.formula import Formula
from satc.compiler.readers import read_formula
from satc.runtime.compare import rows
from satc.runtime.compare.design_runs import Limits, run_design

SATC = [str(Path(sys.executable).with_name("satc"))]
THE_PAPERS = (
    *("hole7", "hole8", "hole9", "hole10", "dubois20"),
    *("aim-50-2_0-yes1-2", "aim-100-2_0-yes1-4", "aim-200-6_0-yes1-1", "ii8a2"),
    *("par8-1-c", "par16-1-c", "pret60_40", "ssa0432-003"),
)


class Row(NamedTuple):
    measure: str
    ours: str
    peer: str
    ratio: float
    at_least: float = 0
    at_most: float = float("inf")

    def __str__(self) -> str:
        target = f"at least {self.at_least:g}" if self.at_least else f"at most {self.at_most:g}"
        met = "yes" if self.at_least <= self.ratio <= self.at_most else "**no**"
        if not self.at_least and self.at_most == float("inf"):
            target, met = "none", ""
        ratio = f"{self.ratio:.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        return f"| {self.measure} | {self.ours} | {self.peer} | {ratio} | {target} | {met} |"


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    """With those of its children."""
    peak_bytes: int
    output: bytes


def medians(*trials: Callable[[], float], repeats: int) -> list[float]:
    """The trials take turns, so that a slow spell of the machine is slow for all of them."""
    rounds = [[trial() for trial in trials] for _ in range(repeats)]
    return [statistics.median(results) for results in zip(*rounds, strict=True)]


def forget_compiled_code() -> None:
    """So that whatever comes next has its compiling in its time."""
    for entry in Path(os.environ["SATC_CACHE"]).glob("*.satc-*"):
        entry.unlink(missing_ok=True)


def usage(command: list[str]) -> Usage:
    forget_compiled_code()
    started = time.perf_counter()
    with tempfile.TemporaryFile() as file:
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.PIPE)
        _, status, used = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        file.seek(0)
        output, errors = file.read(), process.communicate()[1].decode()
    if os.waitstatus_to_exitcode(status) not in (0, 10, 20):
        sys.exit(f"{' '.join(command)} failed: {errors}")
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(seconds, used.ru_utime + used.ru_stime, peak, output)


def run_on(
    design: str | Build, path: Path, max_cycles: int | None = None, jobs: int | None = None
) -> rows.Row:
    """As `satc compare` runs it, but a failure ends the benchmark."""
    row, _ = run_design(read_formula(path), design, Limits(None, max_cycles, jobs))
    if not row.answered and row.status != "UNKNOWN":
        sys.exit(f"{path}, {row.solver}: {row.cause}")
    return row


def find_formula(corpus: Path, name: str) -> Path:
    return min((corpus / "cnf").rglob(f"{name}.cnf"), default=None) or sys.exit(
        f"there is no {name}.cnf under {corpus / 'cnf'}"
    )


def write_random_3sat(path: Path, clauses: int) -> Path:
    """At 4.26 clauses a variable, where such formulas are hardest."""
    generator, variables = random.Random(clauses), round(clauses / 4.26)
    chosen = (generator.sample(range(1, variables + 1), 3) for _ in range(clauses))
    signed = tuple(tuple(each * generator.choice((-1, 1)) for each in three) for three in chosen)
    path.write_text(Formula(variables, signed).to_dimacs())
    return path
