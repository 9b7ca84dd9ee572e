"""Which clauses get wires, and which variable sits in which cell."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from satc.compiler.deadline import paced
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula

MAX_CELLS = 250_000


@dataclass(frozen=True)
class Layout:
    clauses: dict[int, Clause]
    """By their numbers in the formula, without tautologies or repeated literals."""
    order: tuple[int, ...]
    """The variable of each cell, from the left. Only variables of those clauses have one."""

    @property
    def cells(self) -> int:
        # Verilog has no empty vectors, so a formula without variables gets one idle cell.
        return max(len(self.order), 1)

    @cached_property
    def cell_of(self) -> dict[int, int]:
        return {variable: cell for cell, variable in enumerate(self.order)}


def by_occurrence(formula: Formula) -> Layout:
    """The most frequent variables go first, and equals by their numbers."""
    clauses = {}
    for number, clause in enumerate(paced(formula.clauses), 1):
        literals = dict.fromkeys(clause)
        if not any(-literal in literals for literal in literals):
            clauses[number] = tuple(literals)
    occurrences = Counter(abs(literal) for clause in paced(clauses.values()) for literal in clause)
    if len(occurrences) > MAX_CELLS:
        raise InputError(
            f"the clauses use {len(occurrences):,} variables, and a circuit has room for"
            f" {MAX_CELLS:,}"
        )
    order = sorted(occurrences, key=lambda variable: (-occurrences[variable], variable))
    return Layout(clauses, tuple(order))
