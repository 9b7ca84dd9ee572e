"""The wires of satc_activity.v: a count of the clauses and constraints whose variables change."""

from itertools import groupby
from typing import NamedTuple

from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire, joined
from satc.compiler.deadline import paced

# Verilator takes minutes over an OR of thousands of single bits, so longer clauses use masks.
_WINDOW = 64


class Activity(NamedTuple):
    width: int
    clauses: list[Wire]
    sums: list[Wire]
    total: str


def wire_activity(layout: Layout) -> Activity:
    cell_of = layout.cell_of
    clauses = [
        Wire(f"c{number}", _updates([cell_of[abs(literal)] for literal in clause]))
        for number, clause in paced(layout.clauses.items())
        if clause
    ]
    clauses += (
        Wire(name, _updates([cell_of[abs(literal)] for literal in constraint.literals]))
        for name, constraint, replaces in paced(layout.gates)
        if not replaces
    )
    width = max(len(clauses).bit_length(), 2)
    sums: list[Wire] = []
    total = joined([clause.name for clause in clauses], "+", "sum", sums, fan=2)
    return Activity(width, clauses, sums, total or f"{width}'d0")


def _updates(cells: list[int]) -> str:
    """Comma-separated terms whose OR is 1 if any of the cells is updated."""
    if len(cells) <= _WINDOW:
        return ", ".join(f"updated_i[{cell}]" for cell in cells)
    terms = []
    for _, group in groupby(sorted(cells), key=lambda cell: cell // _WINDOW):
        window = list(group)
        low, high = window[0], window[-1]
        mask = sum(1 << cell - low for cell in window)
        terms.append(f"|(updated_i[{high}:{low}] & {high - low + 1}'h{mask:x})")
    return ", ".join(terms)
