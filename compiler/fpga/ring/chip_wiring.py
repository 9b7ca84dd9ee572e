"""One chip's share of the formula's wiring: all that drives the cells of its own variables."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from satc.compiler.architectures.wired.implications import Implications, wire_implications
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula

_NAME = re.compile(r"\w+")


class ChipWiring(NamedTuple):
    cells: int
    layout: Layout
    """The clauses that have one of the chip's variables. Those come first, and then the guests."""

    @classmethod
    def of(cls, whole: Layout, variables: Sequence[int]) -> "ChipWiring":
        own = set(variables)
        clauses = {
            number: clause
            for number, clause in paced(whole.clauses.items())
            if not own.isdisjoint(map(abs, clause or whole.order[:1]))  # The empty one is cell 0's.
        }
        guests = {abs(literal) for clause in clauses.values() for literal in clause} - own
        return cls(len(variables), Layout(clauses, (*variables, *sorted(guests))))

    @property
    def variables(self) -> tuple[int, ...]:
        return self.layout.order[: self.cells]

    def implications(self, formula: Formula) -> Implications:
        values, clauses, cells, _ = wire_implications(formula, self.layout)
        cells = cells[: self.cells]
        used = names_in(text for cell in cells for text in (cell.implied_true, cell.implied_false))
        needed_wires([wire for cell in cells for wire in cell.wires], used)
        kept = (
            clause._replace(wires=needed_wires(clause.wires, used)) for clause in paced(clauses)
        )
        clauses = [clause for clause in kept if clause.wires]
        own, guests = self.own_and_guests(values, used)
        return Implications(own, clauses, cells, guests)

    def own_and_guests(self, values: list[Wire], used: set[str]) -> tuple[list[Wire], list[str]]:
        """The values that come from the chip's own cells, and the names of the others."""
        own = {f"x{each}_{value}" for each in self.variables for value in ("true", "false")}
        values = [wire for wire in values if wire.name in used]
        guests = [wire.name for wire in values if wire.name not in own]
        return [wire for wire in values if wire.name in own], guests


def names_in(expressions: Iterable[str]) -> set[str]:
    return {name for text in paced(expressions) for name in _NAME.findall(text)}


def needed_wires(wires: Sequence[Wire], used: set[str]) -> list[Wire]:
    """Those that `used` names, which grows by what they read. A wire reads only earlier ones."""
    kept = []
    for wire in reversed(wires):
        if wire.name in used:
            kept.append(wire)
            used.update(_NAME.findall(wire.value))
    return kept[::-1]
