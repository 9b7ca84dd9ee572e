"""chain's gates for at-most-one, against the pairs of clauses that say the same."""

import random
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import satc
from benchmarks.measures import Row, medians
from benchmarks.software import puzzles
from examples import queens, sudoku
from satc.compiler.architectures.chain import Chain
from satc.compiler.architectures.wired import Wired
from satc.compiler.constraints import AtMost
from satc.compiler.formula import Formula
from satc.compiler.ir.bits.netlist import Op
from satc.compiler.verilog.reader import read_netlist

Lists = list[list[int]]

_NETWORK = "satc_implications"
_QUERIES = 20_000


def gate_rows(_scratch: Path) -> Iterator[Row]:
    groups, rules = list(sudoku.groups(9)), list(sudoku.rules(9))
    yield from _compared("Sudoku", _stated(groups, groups), rules, puzzles(rules)[:_QUERIES])
    generator, rows = random.Random(0), queens.rows(12)
    two_queens = [list(map(generator.choice, generator.sample(rows, 2))) for _ in range(_QUERIES)]
    yield from _compared(
        "12 queens", _stated(rows, queens.lines(12)), queens.clauses(12), two_queens
    )


def _stated(clauses: Lists, groups: Iterable[list[int]]) -> Formula:
    counts = tuple(AtMost(tuple(each), (1,) * len(each), 1) for each in groups)
    return Formula(max(map(max, clauses)), tuple(map(tuple, clauses)), constraints=counts)


def _compared(name: str, stated: Formula, pairwise: Lists, queries: Lists) -> Iterator[Row]:
    with ExitStack() as stack:

        def prepared(source: Formula | Lists) -> tuple[str, satc.Solver]:
            solver = satc.Solver(bootstrap_with=source, arch="chain", order="weight", jobs=1)
            stack.enter_context(solver)
            for _ in range(2):  # It compiles, and moves up to its fastest kernel.
                solver.solve_many(queries)
            return satc.compile(source, order="weight").rtl[f"{_NETWORK}.v"], solver

        gates, recovered = prepared(stated), prepared(pairwise)
        with patch.object(Chain, "layout", Wired.layout):
            plain = prepared(pairwise)
        texts = [text for text, _ in (gates, plain, recovered)]
        solvers = [solver for _, solver in (gates, plain, recovered)]
        answers = [solver.solve_many(queries[:1000]).status for solver in solvers]
        if not all(np.array_equal(answers[0], each) for each in answers):
            sys.exit(f"the circuits for {name} give different answers")
        rates = medians(*(partial(_rate, solver, queries) for solver in solvers), repeats=7)

    written, merged = ([count(text) for text in texts] for count in (_as_written, _once_merged))
    for at, peer in ((1, "a wire for each pair"), (2, "gates recovered from the pairs")):
        has_target = at == 1
        for how, sizes in (("in the Verilog", written), ("with equal ones merged", merged)):
            measure, ratio = f"{name}: implication gates {how}", sizes[at] / sizes[0]
            yield Row(measure, f"{sizes[0]:,}", f"{peer}: {sizes[at]:,}", ratio, 2 * has_target)
        ours, theirs = f"{rates[0]:,.0f}", f"{peer}: {rates[at]:,.0f}"
        yield Row(f"{name}: queries a second", ours, theirs, rates[0] / rates[at], has_target)


def _as_written(text: str) -> int:
    """Gates of two inputs. Inverters do not count."""
    return len(re.findall("[&|^]", re.sub("//.*|wire unused.*", "", text)))


def _once_merged(text: str) -> int:
    """The same in the emulators' netlist, where long ANDs and ORs share their common parts."""
    return int((read_netlist({f"{_NETWORK}.v": text}, _NETWORK).ops >= Op.AND).sum())


def _rate(solver: satc.Solver, queries: Lists) -> float:
    started = time.process_time()
    solver.solve_many(queries)
    return len(queries) / (time.process_time() - started)
