"""One chip's share of the formula's wiring: all that drives the cells of its own variables."""

from collections.abc import Sequence
from typing import NamedTuple

from satc.compiler.architectures.wired.implications import Implications, wire_implications
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire, names_in, needed_wires
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula


class ChipWiring(NamedTuple):
    cells: int
    layout: Layout
    """The clauses and gates that have one of the chip's variables, which come before the guests."""

    @classmethod
    def of(cls, whole: Layout, variables: Sequence[int]) -> "ChipWiring":
        own = set(variables)
        clauses = {
            number: clause
            for number, clause in paced(whole.clauses.items())
            if not own.isdisjoint(map(abs, clause or whole.order[:1]))  # The empty one is cell 0's.
        }
        gates = tuple(
            gate for gate in whole.gates if not own.isdisjoint(map(abs, gate.constraint.literals))
        )
        rules = (*clauses.values(), *(gate.constraint.literals for gate in gates))
        guests = {abs(literal) for rule in rules for literal in rule} - own
        return cls(len(variables), Layout(clauses, (*variables, *sorted(guests)), gates))

    @property
    def variables(self) -> tuple[int, ...]:
        return self.layout.order[: self.cells]

    def implications(self, formula: Formula) -> Implications:
        values, clauses, cells, _, gates = wire_implications(formula, self.layout)
        cells = cells[: self.cells]
        used = names_in(text for cell in cells for text in (cell.implied_true, cell.implied_false))
        needed_wires([wire for cell in cells for wire in cell.wires], used)
        kept = (
            clause._replace(wires=needed_wires(clause.wires, used)) for clause in paced(clauses)
        )
        clauses = [clause for clause in kept if clause.wires]
        gates = [(title, its._replace(wires=needed_wires(its.wires, used))) for title, its in gates]
        own, guests = self.own_and_guests(values, used)
        return Implications(own, clauses, cells, guests, gates)

    def own_and_guests(self, values: list[Wire], used: set[str]) -> tuple[list[Wire], list[str]]:
        """The values that come from the chip's own cells, and the names of the others."""
        own = {f"x{each}_{value}" for each in self.variables for value in ("true", "false")}
        values = [wire for wire in values if wire.name in used]
        guests = [wire.name for wire in values if wire.name not in own]
        return [wire for wire in values if wire.name in own], guests
