"""Branch and bound: whole values for a system's integers, from a Simplex that knows only reals."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from satc.compiler.deadline import check_time
from satc.compiler.linear import Bound, Bounds, System
from satc.compiler.smt.nesting import Nested, finished
from satc.runtime.simplex.answers import Conflict, Feasible
from satc.runtime.simplex.checked import CheckedSimplex, HostSimplex
from satc.runtime.simplex.lattice import Lattice

MAX_BRANCHES = 10_000
"""For one set of bounds. Where they leave the integers unbounded, branching need never end."""
_FIRST_DEPTH = 2
_NARROW = 64  # A row with fewer values is split into them, since equations can be solved exactly.


class _Reason(NamedTuple):
    """A bound, and the depth of the branch that has set it. The given ones have depth 0."""

    variable: int
    is_upper: bool
    depth: int


_Outcome = Feasible | frozenset[_Reason] | None
"""A whole point, bounds that rule all of those out, or neither."""


def whole_point(
    system: System, simplex: CheckedSimplex | HostSimplex, bounds: Bounds, relaxed: Feasible
) -> Feasible | Conflict | None:
    """`relaxed` satisfies the bounds. None if the search has not come to an end."""
    if all(
        relaxed.values[each].denominator == 1 for each in system.integers if each < system.columns
    ):
        return relaxed
    outcome = _Tree(system, simplex, bounds).search(relaxed)
    if isinstance(outcome, frozenset):
        return Conflict(tuple(sorted(reason[:2] for reason in outcome)))
    return outcome


class _Tree:
    def __init__(
        self, system: System, simplex: CheckedSimplex | HostSimplex, bounds: Bounds
    ) -> None:
        self._system, self._simplex = system, simplex
        self._bounds = Bounds(dict(bounds.lower), dict(bounds.upper))
        self._depths: dict[tuple[int, bool], int] = {}
        bounded = bounds.lower.keys() | bounds.upper.keys()
        used = {column for variable in bounded for column, _ in system.form_of(variable)}
        self._integers = sorted((bounded | used) & system.integers)
        self._on_path: Counter[int] = Counter()
        self._branches, self._most_on_path = 0, _FIRST_DEPTH
        self._fixed: dict[int, mpq] | None = None

    def search(self, relaxed: Feasible) -> _Outcome:
        """An unbounded column may be split only so often on one path, and then twice as often."""
        while (outcome := finished(self._below(relaxed, 1))) is None:
            if self._branches >= MAX_BRANCHES:
                break
            self._most_on_path *= 2
        return outcome

    def _below(self, relaxed: Feasible, depth: int) -> Nested[_Outcome]:
        check_time()
        if (settled := self._by_lattice(relaxed)) is not None:
            return settled
        values = {each: self._value(each, relaxed.values) for each in self._integers}
        variable = self._variable_to_split(values)
        if variable is None or self._branches >= MAX_BRANCHES:
            return None
        self._branches += 1
        value, upper = values[variable], self._bounds.upper.get(variable)
        below = mpq(value // 1) - (upper is not None and value == upper.value)
        sides = [(True, below), (False, below + 1)]
        reasons: frozenset[_Reason] | None = frozenset()
        for is_upper, limit in sides if value > 0 else reversed(sides):  # Towards 0 first
            outcome = yield from self._with(reason := _Reason(variable, is_upper, depth), limit)
            if isinstance(outcome, Feasible) or (outcome is not None and reason not in outcome):
                return outcome
            reasons = None if outcome is None or reasons is None else reasons | outcome - {reason}
        return reasons

    def _with(self, reason: _Reason, limit: mpq) -> Nested[_Outcome]:
        variable, is_upper, depth = reason
        side, key = self._bounds[is_upper], (variable, is_upper)
        former, former_depth = side.get(variable), self._depths.get(key, 0)
        side[variable], self._depths[key] = Bound(limit), depth
        self._on_path[variable] += 1
        # A copy, since the Simplex compares these bounds with the next.
        answer = self._simplex.check(Bounds(*map(dict, self._bounds)))
        if isinstance(answer, Feasible):
            outcome: _Outcome = yield self._below(answer, depth + 1)
        else:
            conflicts = (self._reasons(each.bounds) for each in answer)
            outcome = min(conflicts, key=lambda each: (max(x.depth for x in each), len(each)))
        self._on_path[variable] -= 1
        self._depths[key] = former_depth
        if former is None:
            del side[variable]
        else:
            side[variable] = former
        return outcome

    def _variable_to_split(self, values: dict[int, mpq]) -> int | None:
        lower, upper = self._bounds
        widths = {v: upper[v].value - lower[v].value for v in values if v in lower and v in upper}
        fractional = [each for each, value in values.items() if value.denominator != 1]
        if closed := [each for each in fractional if each in widths]:
            return min(closed, key=widths.__getitem__)
        columns = (each for each in fractional if each < self._system.columns)
        column = min(columns, key=self._on_path.__getitem__)
        if self._on_path[column] < self._most_on_path:
            return column
        narrow = (each for each, width in widths.items() if 0 < width < _NARROW)
        return min(narrow, key=widths.__getitem__, default=None)

    def _by_lattice(self, relaxed: Feasible) -> _Outcome:
        """The equations may have no whole solution, or one near the point may do."""
        lower, upper = self._bounds
        closed = sorted(lower.keys() & upper.keys())
        fixed = {each: lower[each].value for each in closed if lower[each] == upper[each]}
        if is_new := fixed != self._fixed:
            self._fixed, self._lattice = fixed, Lattice(self._system, fixed)
        variables = self._lattice.contradiction
        for each in closed if is_new and fixed and not variables else ():
            if (origins := self._lattice.steps_over(each, lower[each], upper[each])) is not None:
                variables = origins | {each}
                break
        if variables:
            return self._reasons([(each, side) for each in variables for side in (False, True)])
        if (point := self._rounded(relaxed)) or not is_new:
            return point
        centre = self._simplex.check(self._room_to_round())
        return self._rounded(centre) if isinstance(centre, Feasible) else None

    def _room_to_round(self) -> Bounds:
        """Bounds within which rounding cannot break the real ones (Bromberger and Weidenbach)."""
        inner = Bounds({}, {})
        for side, bounds, sign in zip(inner, self._bounds, (1, -1), strict=True):
            for variable, bound in bounds.items():
                error = self._lattice.rounding_error(variable)
                error = error // 1 if variable in self._system.integers else error
                side[variable] = Bound(bound.value + sign * error, bound.slack)
        return inner

    def _rounded(self, point: Feasible) -> Feasible | None:
        values = self._lattice.nearest(point.values)
        lower, upper = self._bounds
        if any(Bound(self._value(v, values)) < bound for v, bound in lower.items()):
            return None
        if any(Bound(self._value(v, values)) > bound for v, bound in upper.items()):
            return None
        return Feasible(values)

    def _value(self, variable: int, values: Sequence[mpq]) -> mpq:
        return mpq(sum(k * values[column] for column, k in self._system.form_of(variable)))

    def _reasons(self, sides: Sequence[tuple[int, bool]]) -> frozenset[_Reason]:
        return frozenset(_Reason(*side, self._depths.get(side, 0)) for side in sides)
