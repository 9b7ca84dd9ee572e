"""The area of a wired circuit, as a weighted sum over the shape of its formula."""

from typing import NamedTuple

from satc.compiler.architectures.wired.layout import Layout, lay_out
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula


class Terms(NamedTuple):
    """How many of each thing a circuit has, or else the LUTs that one of them takes."""

    shell: float
    """The register map, the counters and the front end."""
    variable: float
    binary_literal: float
    ternary_literal: float
    longer_literal: float


def terms_of(formula: Formula) -> Terms:
    layout = lay_out(formula, "number")
    literals = [0] * 5
    for clause in paced(layout.clauses.values()):
        literals[min(len(clause), 4)] += len(clause)
    return Terms(1, len(layout.order), *literals[2:])


def variable_loads(luts: Terms, layout: Layout) -> dict[int, float]:
    """The LUTs of each variable's cell, and of the logic that drives it."""
    by_length = 0, 0, luts.binary_literal, luts.ternary_literal, luts.longer_literal
    loads = dict.fromkeys(layout.order, luts.variable)
    for clause in paced(layout.clauses.values()):
        for literal in clause:
            loads[abs(literal)] += by_length[min(len(clause), 4)]
    return loads
