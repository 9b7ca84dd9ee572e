"""One formula on one of pysat's solvers, under a time limit.

Each run is a process of its own, since some solvers cannot be interrupted, and any can crash.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from satc.compiler.deadline import OutOfTime, check_time, time_limit
from satc.compiler.errors import EngineError
from satc.compiler.formula import Formula
from satc.runtime.compare import solver_process
from satc.runtime.compare.defaults import SOLVERS
from satc.runtime.compare.rows import Row, Status
from satc.runtime.processes import Child, ending


class Timing(NamedTuple):
    status: Status
    cause: str | None
    seconds: float | None
    """Of the search alone, until its end or the limit. None if it did not begin."""
    loading_seconds: float | None
    process_seconds: float
    """With Python's start, and all else."""
    models: int | None = None
    """If they were counted."""

    def as_row(self, solver: str) -> Row:
        row = Row(solver, "software", self.status, self.cause)
        return replace(row, search_seconds=self.seconds, preparing_seconds=self.loading_seconds)


def default_solvers() -> list[str]:
    """An older pysat lacks some."""
    return [name for name in SOLVERS if name in _spellings()]


def find_solvers(names: Iterable[str]) -> list[str]:
    """By any of the names that pysat takes."""
    spellings = _spellings()
    known = {each: name for name, others in spellings.items() for each in (name, *others)}
    try:
        return list(dict.fromkeys(known[name.lower()] for name in names))
    except KeyError as unknown:
        raise ValueError(f"pysat has no solver {unknown}; it has {', '.join(spellings)}") from None


def time_solver(name: str, formula: Formula, limit: float | None, *, count: bool = False) -> Timing:
    """The limit is for the whole process. With `count`, it enumerates all models."""
    with tempfile.TemporaryDirectory(prefix="satc-") as scratch:
        folder = Path(scratch)
        # pysat does not take every name that it lists a solver under.
        spelling = _spellings().get(name, (name,))[-1]
        task = {"solver": spelling, "limit": limit, "count": count, "clauses": formula.clauses}
        (folder / "task").write_text(json.dumps(task))
        started, searching, loading, last_line = time.perf_counter(), None, None, ""
        child = Child([sys.executable, solver_process.__file__, "."], folder)
        try:
            with time_limit(limit):
                while not child.ended:
                    check_time()
                    for line in child.receive():
                        if line.startswith(solver_process.MARK):
                            searching, loading = time.perf_counter(), float(line.split()[1])
                        else:
                            last_line = f": {line}"
                status = child.wait()
        except OutOfTime:
            now = time.perf_counter()
            cause = "time limit" if searching else "time limit, while loading"
            return Timing("UNKNOWN", cause, searching and now - searching, loading, now - started)
        finally:
            child.kill()
        whole = time.perf_counter() - started
        if status:
            raise EngineError(f"{name} failed ({ending(status)}){last_line}")
        answer = json.loads((folder / "answer").read_text())
    return Timing(*_verdict(formula, answer), answer["seconds"], loading, whole, answer["count"])


def _verdict(formula: Formula, answer: dict[str, Any]) -> tuple[Status, str | None]:
    if answer["satisfiable"] is None:
        return "UNKNOWN", "the solver gave up"
    if not answer["satisfiable"]:
        return "UNSAT", None
    if answer["count"] is None:
        given = set(answer["model"] or ())
        model = (each if each in given else -each for each in range(1, formula.variables + 1))
        if (clause := formula.first_false_clause(model)) is not None:
            return "WRONG", f"its model does not satisfy clause {clause}"
    return "SAT", None


def _spellings() -> dict[str, tuple[str, ...]]:
    from pysat.solvers import SolverNames

    return {name: each for name, each in vars(SolverNames).items() if not name.startswith("_")}
