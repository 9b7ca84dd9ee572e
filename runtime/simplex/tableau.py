"""A sparse, exact Simplex tableau that stores only the rows of basic columns.

Any other row is a short sum of those, and is worked out on demand. SMT has many more
rows than columns, so a pivot leaves most of the tableau alone.
"""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from gmpy2 import mpq

from satc.compiler.deadline import paced
from satc.compiler.linear import System, paced_by
from satc.runtime.simplex.elimination import add_indexed_multiple

Row: TypeAlias = dict[int, mpq]
"""A sum of nonbasic variables, with no zero coefficient."""


class Tableau:
    def __init__(self, system: System) -> None:
        self.system = system
        self.nonbasic = set(range(system.columns))
        self.occurrences: list[set[int]] = [set() for _ in range(system.variables)]
        """For a nonbasic variable, the stored rows that have it."""
        self._rows: dict[int, Row] = {}
        self._uses: list[list[tuple[int, mpq]]] = [[] for _ in range(system.columns)]
        for variable, form in enumerate(paced(system.rows), system.columns):
            for column, coefficient in form:
                self._uses[column].append((variable, coefficient))

    def row(self, basic: int) -> Row:
        """The row of a basic variable, which the caller must not change."""
        if basic in self._rows:
            return self._rows[basic]
        row: Row = {}
        self.add(row, self.system.form_of(basic))
        return row

    def length(self, basic: int) -> int:
        """The most entries that the variable's row can have, without working it out."""
        rows = self._rows
        if basic in rows:
            return len(rows[basic])
        return sum([len(rows[c]) if c in rows else 1 for c, _ in self.system.form_of(basic)])

    def entries(self, nonbasic: int) -> int:
        """Roughly how many rows have the variable, stored or not."""
        uses = len(self._uses[nonbasic]) if nonbasic < self.system.columns else 0
        return len(self.occurrences[nonbasic]) + uses

    def add(self, row: Row, terms: Iterable[tuple[int, mpq]]) -> None:
        """Add multiples of any variables, basic or not, to the row."""
        for variable, factor in terms:
            if variable not in self.nonbasic:
                add_multiple(row, factor, self.row(variable))
            elif variable not in row:
                row[variable] = factor
            elif total := row[variable] + factor:
                row[variable] = total
            else:
                del row[variable]

    def effects(self, moves: Mapping[int, mpq]) -> dict[int, mpq]:
        """How far variables move when these nonbasic ones do. Some of the amounts may be 0."""
        rows, columns = self._rows, self.system.columns
        effects: dict[int, mpq] = {}
        for variable, step in moves.items():
            if variable < columns:
                effects[variable] = step
            for column in paced_by(step, self.occurrences[variable]):
                change = rows[column][variable] * step
                effects[column] = effects[column] + change if column in effects else change
        nonbasic = self.nonbasic
        for column, step in list(effects.items()):
            for variable, coefficient in paced_by(step, self._uses[column]):
                if variable in effects:
                    effects[variable] += coefficient * step
                elif variable not in nonbasic:
                    effects[variable] = coefficient * step
        effects.update(moves)
        return effects

    def pivot(self, leaving: int, row: Row, entering: int) -> Row:
        """Pivot, given the row of `leaving`, and return the row of `entering`."""
        rows, occurrences = self._rows, self.occurrences
        if rows.pop(leaving, None) is not None:
            for variable in row:
                occurrences[variable].remove(leaving)
        scale = -1 / row[entering]
        solved = {variable: value * scale for variable, value in paced_by(scale, row.items())}
        del solved[entering]
        solved[leaving] = -scale

        for basic in paced(occurrences[entering], 16):
            target = rows[basic]
            add_indexed_multiple(target, basic, target.pop(entering), solved, occurrences)
        occurrences[entering].clear()

        if entering < self.system.columns:
            rows[entering] = solved
            for variable in solved:
                occurrences[variable].add(entering)
        self.nonbasic.remove(entering)
        self.nonbasic.add(leaving)
        return solved


def add_multiple(row: Row, factor: mpq, other: Row) -> None:
    for variable, value in paced_by(factor, other.items()):
        if variable not in row:
            row[variable] = factor * value
        elif total := row[variable] + factor * value:
            row[variable] = total
        else:
            del row[variable]
