"""The emulated chain against software solvers, through pysat."""

import random
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from pysat.solvers import Solver

import satc
from benchmarks.measures import SATC, Row, forget_compiled_code, run_peer
from examples import queens, sudoku

INCREMENTAL = (
    *("cadical153", "cadical195", "glucose3", "glucose4", "glucose42", "gluecard4"),
    *("lingeling", "maplechrono", "maplecm", "maplesat", "mergesat3", "minicard", "minisat22"),
)
_QUERIES, _CLUES, _SAMPLE = 100_000, 30, 1000


def sudoku_rows(_scratch: Path) -> Iterator[Row]:
    rules = [list(clause) for clause in sudoku.rules(9)]
    queries = puzzles(rules)
    fastest = max(INCREMENTAL, key=lambda name: _pysat_rate(name, rules, queries[:_SAMPLE]))
    peer = _pysat_rate(fastest, rules, queries)

    forget_compiled_code()
    with satc.Solver(bootstrap_with=rules, jobs=1) as solver:
        cold, warm = (_satc_rate(solver, queries) for _ in range(2))
    measure, theirs = f"{_QUERIES:,} Sudokus of {_CLUES} clues", f"{fastest}: {peer:,.0f} a second"
    yield Row(f"{measure}, compiling included", f"{cold:,.0f} a second", theirs, cold / peer, 3)
    yield Row(f"{measure}, once compiled", f"{warm:,.0f} a second", theirs, warm / peer, 10)


def queens_rows(scratch: Path) -> Iterator[Row]:
    file = scratch / "queens12.cnf"
    file.write_bytes(subprocess.check_output([sys.executable, queens.__file__, "12"]))
    forget_compiled_code()
    started = time.perf_counter()
    output = subprocess.run([*SATC, "count", str(file)], capture_output=True, text=True).stdout
    ours = time.perf_counter() - started
    if "c s exact arb int 14200\n" not in output:
        sys.exit("satc did not count 14,200 solutions")
    names = ("cadical195", "glucose4", "minisat22")
    peer = min(run_peer(each, file, models=14_200) for each in names)
    measure = "counting the 12-queens solutions, whole process"
    yield Row(measure, f"{ours:.1f} s", str(peer), peer.seconds / ours, 1, lower_bound=peer.stopped)


def puzzles(rules: list[list[int]]) -> list[list[int]]:
    """Clues at random from 1,000 random grids. Most such puzzles have several solutions."""
    generator = random.Random(0)
    grids: list[list[int]] = []
    with Solver(name="minisat22", bootstrap_with=rules) as solver:
        while len(grids) < 1000:
            if solver.solve(generator.sample(range(1, 730), 12)):
                grids.append([literal for literal in solver.get_model() if literal > 0])
    return [generator.sample(generator.choice(grids), _CLUES) for _ in range(_QUERIES)]


def _satc_rate(solver: satc.Solver, queries: list[list[int]]) -> float:
    started = time.perf_counter()
    answers = solver.solve_many(queries)
    seconds = time.perf_counter() - started
    if not (answers.status == "SAT").all():
        sys.exit("satc did not solve every Sudoku")
    return len(queries) / seconds


def _pysat_rate(name: str, rules: list[list[int]], queries: list[list[int]]) -> float:
    with Solver(name=name, bootstrap_with=rules) as solver:
        started = time.perf_counter()
        for query in queries:
            if not solver.solve(query):
                sys.exit(f"{name} did not solve every Sudoku")
            solver.get_model()
        return len(queries) / (time.perf_counter() - started)
