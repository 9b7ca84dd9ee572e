"""Which clauses get wires, and which variable sits in which cell."""

from dataclasses import dataclass
from functools import cached_property

from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.passes.orders import ORDERS, by_number

MAX_CELLS = 250_000


@dataclass(frozen=True)
class Layout:
    clauses: dict[int, Clause]
    """As `essential_clauses` gives them."""
    order: tuple[int, ...]
    """The variable of each cell, from the left. Only variables of those clauses have one."""

    @property
    def cells(self) -> int:
        # Verilog has no empty vectors, so a formula without variables gets one idle cell.
        return max(len(self.order), 1)

    @cached_property
    def cell_of(self) -> dict[int, int]:
        return {variable: cell for cell, variable in enumerate(self.order)}


def lay_out(formula: Formula, order: str) -> Layout:
    clauses = essential_clauses(formula)
    if (used := len(by_number(clauses.values()))) > MAX_CELLS:
        raise InputError(
            f"the clauses use {used:,} variables, and a circuit has room for {MAX_CELLS:,}"
        )
    return Layout(clauses, tuple(ORDERS[order](clauses.values())))
