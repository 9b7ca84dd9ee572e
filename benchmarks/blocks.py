"""Solver blocks, routed on the ECP5, against the fastest pysat solver on the same queries."""

import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pysat.card import ITotalizer
from pysat.solvers import Solver

import satc
from benchmarks.measures import Figure, Row
from benchmarks.software import INCREMENTAL
from satc.compiler.formula import Formula
from satc.compiler.passes.encode import encode
from satc.compiler.readers import read_formula
from satc.compiler.readers.named_values import literals_for

_EXAMPLES = Path(__file__).parents[1] / "examples"
_QUERIES, _SAMPLE = 5000, 300
# The checker, each given word's chance of a 1, what to find, and the options of reading
_BLOCKS: list[tuple[str, dict[str, float], str, dict[str, Any]]] = [
    ("crossbar", {"req": 1 / 2}, "gnt", {}),
    ("crossbar", {"req": 1 / 2}, "gnt", {"maximize": "served"}),
    ("allocator", {"want": 1 / 2, "down": 1 / 8}, "place", {"maximize": "served"}),
    ("repair", {"bad": 1 / 16}, "rows,columns", {}),
    ("crossbar", {"req": 1 / 2}, "gnt", {"param": {"N": 16}}),
]


def block_rows(scratch: Path) -> Iterator[Row | Figure]:
    for number, (checker, chances, find, options) in enumerate(_BLOCKS):
        file = _EXAMPLES / f"{checker}.v"
        formula, generator = encode(read_formula(file, **options)), random.Random(0)
        queries = [
            {
                name: sum((generator.random() < chance) << at for at in formula.names[name].indices)
                for name, chance in chances.items()
            }
            for _ in range(_QUERIES)
        ]
        folder = scratch / f"block{number}"
        report = satc.block(file, folder, given=chances, find=find, queries=queries, **options)
        routed = satc.synth(folder)
        assert isinstance(routed, satc.BlockSynthesis)
        name = " ".join([file.name, *(f"{key} {value}" for key, value in options.items())])
        seen = "" if report.exhaustive else " seen"
        yield Figure(
            f"{name}: LUTs, clock, median and worst clocks",
            f"{routed.luts:,} (estimated {report.estimated_luts:,}), {routed.fmax_mhz:.0f} MHz,"
            f" {report.median_cycles}, {report.worst_cycles:,}{seen}",
            routed.luts,
        )
        if "param" in options:  # Some solvers get lost on a query of so large a crossbar.
            continue
        # The block takes the next query a clock after its answer has gone.
        clocks = sum((cycles + 1) * count for cycles, count in report.histogram.items()) / _QUERIES
        ours = clocks / routed.fmax_mhz
        literals = [
            [each for word in query.items() for each in literals_for(*word, formula.names)]
            for query in queries
        ]
        fastest = min(INCREMENTAL, key=lambda each: _peer(each, formula, literals[:_SAMPLE])[0])
        peer, found = _peer(fastest, formula, literals)
        if found != round(report.found_share * _QUERIES):
            sys.exit(f"{name}: the block and {fastest} disagree")
        yield Row(
            f"{name}: a query", f"{ours:.2f} us", f"{fastest}: {peer:.1f} us", peer / ours, 50
        )


def _peer(name: str, formula: Formula, queries: list[list[int]]) -> tuple[float, int]:
    """Microseconds a query, and how many have a solution. A totalizer bounds a count's cost."""
    costs = formula.objective.costs.literals if formula.objective else ()
    total = ITotalizer(list(costs), len(costs), formula.variables) if costs else None
    clauses = [*map(list, formula.clauses), *(total.cnf.clauses if total else ())]
    with Solver(name=name, bootstrap_with=clauses) as solver:
        found, started = 0, time.process_time()
        for query in queries:
            model, bound = None, list[int]()
            while solver.solve(query + bound):
                model = solver.get_model()
                if not (total and (cost := sum(model[abs(each) - 1] == each for each in costs))):
                    break
                bound = [-total.rhs[cost - 1]]
            found += model is not None
        return (time.process_time() - started) / len(queries) * 1e6, found
