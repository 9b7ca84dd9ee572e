"""How large a formula-specific circuit will be, from the shape of its formula alone.

The estimate is of Yosys's count for a whole board project. `python -m benchmarks.fit_area` makes
the tables below, from generated formulas only.
"""

from collections import defaultdict
from typing import NamedTuple

from satc.compiler.deadline import paced
from satc.compiler.wiring.layout import Layout

SHELL_LUTS = 900


def variable_loads(arch: str, layout: Layout) -> dict[int, float]:
    loads: dict[int, float] = defaultdict(lambda: 12.0)
    for clause in paced(layout.clauses.values()):
        for literal in clause:
            loads[abs(literal)] += 1
    return loads
