"""The host's Simplex, in rationals. It keeps its basis and its values from call to call."""

from collections.abc import Iterable, Mapping

from gmpy2 import mpq

from satc.compiler.deadline import check_time, paced
from satc.compiler.linear import Bounds, Form, System
from satc.runtime.simplex.answers import (
    ZERO,
    Basis,
    Conflict,
    Feasible,
    Unbounded,
    Value,
    concrete,
    resting_value,
)
from satc.runtime.simplex.tableau import Row, Tableau, add_multiple

# Bland's rule cannot cycle but is slow, so it waits for signs that the quick rules do cycle.
_RETURNS_BEFORE_BLAND = 20
_STALLS_BEFORE_BLAND = 50

_TOO_LOW, _TOO_HIGH = mpq(-1), mpq(1)


class ExactSimplex:
    def __init__(self, system: System) -> None:
        self.system = system
        self.pivots = 0
        self._tableau = Tableau(system)
        self._bounds = Bounds({}, {})
        self._values: list[Value] = [ZERO] * system.variables
        self._violated: dict[int, mpq] = {}
        """The variables that are out of bounds, with the sign of their error."""
        self._proposed: Basis | None = None
        """The basis from `move_to`, until the next bounds say where its variables rest."""
        self._reported: int | None = None

    def check(self, bounds: Bounds) -> Feasible | Conflict:
        """Dutertre and de Moura's procedure. The bounds replace all earlier ones."""
        if conflict := self._start(bounds, self._proposed):
            return conflict
        tableau, violated = self._tableau, self._violated
        departures: dict[int, int] = {}
        bland = False
        while violated:
            check_time()
            leaving = min(violated) if bland else min(violated, key=tableau.length)
            row = tableau.row(leaving)
            rises = violated[leaving] < 0
            movable = self._movable(row, rises)
            if not movable:
                self._reported = leaving
                return self._conflict([leaving], row, rises)
            entering = min(movable) if bland else min(movable, key=self._disturbance)
            target = (bounds.lower if rises else bounds.upper)[leaving]
            self._shift({entering: _quotient(target, self._values[leaving], row[entering])})
            self._pivot(leaving, row, entering)
            departures[leaving] = departures.get(leaving, 0) + 1
            bland = bland or departures[leaving] > _RETURNS_BEFORE_BLAND
        return concrete(self._values, bounds, self.system.columns)

    def more_conflicts(self) -> list[Conflict]:
        """After a conflict, the others that show without a pivot."""
        conflicts = []
        for variable in paced(sorted(self._violated)):
            if variable == self._reported:
                continue
            if crossed := self._crossed(variable):
                conflicts.append(crossed)
            elif variable not in self._tableau.nonbasic:
                row, rises = self._tableau.row(variable), self._violated[variable] < 0
                if not self._movable(row, rises):
                    conflicts.append(self._conflict([variable], row, rises))
        return conflicts

    def minimise(self, bounds: Bounds, objective: Form) -> Feasible | Conflict | Unbounded:
        """The primal Simplex: first on the sum of the errors, and then on the objective.

        Where strict bounds leave no least value, the answer is a point near the infimum.
        """
        if not self.pivots and self._proposed is None:
            # Equations have to become nonbasic anyway, and `move_to` picks sparse pivots.
            self.move_to({v: False for v, b in bounds.lower.items() if b == bounds.upper.get(v)})
        if conflict := self._start(bounds, self.basis()):
            return conflict
        costs: dict[int, mpq] = {}
        reduced: Row = {}
        stalls = 0
        while True:
            check_time()
            wanted = dict(self._violated or objective)
            if wanted != costs:
                add_multiple(costs, mpq(-1), wanted)
                self._tableau.add(reduced, ((v, -excess) for v, excess in costs.items()))
                costs = wanted
            movable = self._movable(reduced, rises=False)
            if not movable and self._violated:
                return self._conflict(self._violated, reduced, rises=False)
            if not movable:
                return concrete(self._values, bounds, self.system.columns)

            bland = stalls > _STALLS_BEFORE_BLAND + self.system.variables
            entering = min(movable) if bland else self._steepest(movable, reduced)
            sign = mpq(1 if reduced[entering] < 0 else -1)
            stop = self._first_stop(self._tableau.effects({entering: sign}), bland)
            if stop is None:
                return Unbounded()
            distance, leaving = stop
            stalls = stalls + 1 if distance == ZERO else 0
            self._shift({entering: (sign * distance[0], sign * distance[1])})
            if leaving != entering:
                solved = self._pivot(leaving, self._tableau.row(leaving), entering)
                add_multiple(reduced, reduced.pop(entering), solved)

    def move_to(self, basis: Basis) -> None:
        """Pivot to the basis or, if it is singular, make as much of it nonbasic as can be."""
        tableau = self._tableau
        proposed = {**self.basis(), **basis}
        self._proposed = None
        self._violated.clear()
        waiting = basis.keys() - tableau.nonbasic
        for leaving in sorted(waiting, key=lambda v: (len(self.system.form_of(v)), v)):
            check_time()
            row = tableau.row(leaving)
            if spare := row.keys() - basis.keys():
                self._pivot(leaving, row, min(spare, key=lambda v: (tableau.entries(v), v)))
        self._proposed = {variable: proposed[variable] for variable in sorted(tableau.nonbasic)}

    def basis(self) -> Basis:
        """The current basis. A variable that `check` left off its bounds counts as at the lower."""
        if self._proposed is not None:
            return dict(self._proposed)
        upper = self._bounds.upper
        return {v: self._values[v] == upper.get(v) for v in sorted(self._tableau.nonbasic)}

    def _start(self, bounds: Bounds, resting: Basis | None) -> Conflict | None:
        """Take new bounds, and bring the nonbasic variables within them."""
        # Copies, since the caller may go on to change its own.
        self._bounds = lower, upper = Bounds(dict(bounds.lower), dict(bounds.upper))
        self._proposed = self._reported = None
        values, violated = self._values, self._violated
        violated.clear()
        violated.update({v: _TOO_LOW for v, bound in lower.items() if values[v] < bound})
        violated.update({v: _TOO_HIGH for v, bound in upper.items() if values[v] > bound})
        # No value satisfies bounds that cross, so all such variables are among the violated.
        crossed = next(filter(None, map(self._crossed, violated)), None)
        if resting is None:
            resting = {v: sign > 0 for v, sign in violated.items() if v in self._tableau.nonbasic}
        moves = {}
        for variable, at_upper in resting.items():
            target, value = resting_value(bounds, variable, at_upper), values[variable]
            moves[variable] = (target[0] - value[0], target[1] - value[1])
        self._shift(moves)
        if crossed:
            self._reported = crossed.bounds[0][0]
        return crossed

    def _crossed(self, variable: int) -> Conflict | None:
        lower, upper = self._bounds
        if variable in lower and variable in upper and lower[variable] > upper[variable]:
            return Conflict(((variable, False), (variable, True)))
        return None

    def _shift(self, moves: Mapping[int, Value]) -> None:
        """Move nonbasic variables by these amounts, and the basic ones with them."""
        values, violated = self._values, self._violated
        lower, upper = self._bounds
        plain = self._tableau.effects({v: step for v, (step, _) in moves.items() if step})
        for variable, change in paced(plain.items(), 16):
            value, slack = values[variable]
            values[variable] = value + change, slack
        slight = self._tableau.effects({v: mpq(step) for v, (_, step) in moves.items() if step})
        for variable, change in slight.items():
            value, slack = values[variable]
            values[variable] = value, slack + change
        for variable in plain | slight:
            if variable in lower and values[variable] < lower[variable]:
                violated[variable] = _TOO_LOW
            elif variable in upper and values[variable] > upper[variable]:
                violated[variable] = _TOO_HIGH
            elif variable in violated:
                del violated[variable]

    def _pivot(self, leaving: int, row: Row, entering: int) -> Row:
        self.pivots += 1
        return self._tableau.pivot(leaving, row, entering)

    def _movable(self, row: Row, rises: bool) -> list[int]:
        """The variables that have room to make the row rise, or else fall."""
        values = self._values
        helps, hinders = self._bounds if rises else reversed(self._bounds)
        return [v for v, a in row.items() if values[v] != (hinders if a > 0 else helps).get(v)]

    def _conflict(self, violated: Iterable[int], row: Row, rises: bool) -> Conflict:
        """The violated bounds, and the bounds that keep the row from fixing them."""
        return Conflict(
            tuple((variable, self._violated[variable] > 0) for variable in violated)
            + tuple((variable, (value > 0) == rises) for variable, value in row.items())
        )

    def _disturbance(self, variable: int) -> tuple[bool, int, int]:
        """A variable without bounds never has to leave again, and a rare one fills in little."""
        lower, upper = self._bounds
        bounded = variable in lower or variable in upper
        return bounded, len(self._tableau.occurrences[variable]), variable

    def _steepest(self, movable: list[int], reduced: Row) -> int:
        """Dantzig's rule, with the count of a column's entries in place of its norm."""
        occurrences = self._tableau.occurrences
        return max(movable, key=lambda v: abs(reduced[v]) / (1 + len(occurrences[v])))

    def _first_stop(self, rates: dict[int, mpq], bland: bool) -> tuple[Value, int] | None:
        """How far the point can go at these rates, and the variable that then meets a bound."""
        lower, upper = self._bounds
        stops = []
        for variable, rate in rates.items():
            error = self._violated.get(variable)
            if not rate or (error and error * rate > 0):
                continue
            bound = (upper if (error or rate) > 0 else lower).get(variable)
            if bound is not None:
                stops.append((_quotient(bound, self._values[variable], rate), variable))
        if not stops:
            return None
        distance, first = min(stops)
        if bland:
            return distance, first
        # A fixed variable that leaves never comes back.
        tied = (variable for reach, variable in stops if reach == distance)
        return distance, max(tied, key=lambda v: (lower.get(v) == upper.get(v), abs(rates[v])))


def _quotient(target: Value, value: Value, rate: mpq) -> Value:
    slack = target[1] - value[1]
    return (target[0] - value[0]) / rate, slack / rate if slack else 0
