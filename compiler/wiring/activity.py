"""The wires of satc_activity.v: a count of the clauses whose variables change."""

from typing import NamedTuple

from satc.compiler.deadline import paced
from satc.compiler.wiring.layout import Layout
from satc.compiler.wiring.wires import Wire, joined


class Activity(NamedTuple):
    width: int
    clauses: list[Wire]
    sums: list[Wire]
    total: str


def wire_activity(layout: Layout) -> Activity:
    cell_of = layout.cell_of
    clauses = [
        Wire(f"c{number}", ", ".join(f"updated_i[{cell_of[abs(literal)]}]" for literal in clause))
        for number, clause in paced(layout.clauses.items())
        if clause
    ]
    width = max(len(clauses).bit_length(), 2)
    sums: list[Wire] = []
    total = joined([clause.name for clause in clauses], "+", "sum", sums, fan=2)
    return Activity(width, clauses, sums, total or f"{width}'d0")
