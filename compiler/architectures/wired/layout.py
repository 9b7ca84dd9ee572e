"""Which clauses and constraints get wires, and which variable sits in which cell."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from satc.compiler.constraints import Constraint
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.passes.orders import ORDERS, by_number, stand_ins

MAX_CELLS = 250_000
SMALL_VARIABLES, SMALL_CLAUSES = 50, 250
"""Such a formula keeps the wires of every clause, for people to read and `satc view` to show."""


class Gate(NamedTuple):
    name: str
    constraint: Constraint
    replaces: tuple[int, ...] = ()
    """The numbers of the clauses that it was recovered from, which get no wires of their own."""


@dataclass(frozen=True)
class Layout:
    clauses: dict[int, Clause]
    """As `essential_clauses` gives them."""
    order: tuple[int, ...]
    """The variable of each cell, from the left. Only variables of clauses and gates have one."""
    gates: tuple[Gate, ...] = ()

    @cached_property
    def wired_clauses(self) -> dict[int, Clause]:
        """Those that no gate replaces."""
        replaced = {number for gate in self.gates for number in gate.replaces}
        return {number: each for number, each in self.clauses.items() if number not in replaced}

    @property
    def rules(self) -> list[tuple[int, ...]]:
        """The literals of each clause and constraint of the formula."""
        stated = (gate.constraint.literals for gate in self.gates if not gate.replaces)
        return [*self.clauses.values(), *stated]

    @property
    def cells(self) -> int:
        # Verilog has no empty vectors, so a formula without variables gets one idle cell.
        return max(len(self.order), 1)

    @cached_property
    def cell_of(self) -> dict[int, int]:
        return {variable: cell for cell, variable in enumerate(self.order)}


def lay_out(formula: Formula, order: str) -> Layout:
    clauses = essential_clauses(formula)
    ordered = [*clauses.values(), *stand_ins(formula.constraints)]
    if (used := len(by_number(ordered))) > MAX_CELLS:
        raise InputError(
            f"the clauses use {used:,} variables, and a circuit has room for {MAX_CELLS:,}"
        )
    gates = (Gate(f"k{number}", each) for number, each in enumerate(formula.constraints, 1))
    return Layout(clauses, tuple(ORDERS[order](ordered)), tuple(gates))
