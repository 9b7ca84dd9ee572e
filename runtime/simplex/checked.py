"""The Simplex core proposes, rationals decide, and the host's Simplex repairs what they reject."""

from collections.abc import Callable
from functools import cached_property

from gmpy2 import mpq

from satc.compiler.architectures.simplex.floating_system import FloatingSystem
from satc.compiler.architectures.simplex.tables import Outcome
from satc.compiler.errors import EngineError
from satc.compiler.linear import Bound, Bounds, Form, System
from satc.runtime.drivers.simplex import SimplexCore
from satc.runtime.simplex.answers import Basis, Conflict, Feasible, Unbounded
from satc.runtime.simplex.certificates import conflict_among, feasible_at, optimal_at, unbounded_at
from satc.runtime.simplex.exact import ExactSimplex
from satc.runtime.tally import Tally

_MOST_CONFLICTS = 8  # The most that one check returns
_STEPS_A_VARIABLE = 20  # A core that takes more is stuck on rounding errors.


class HostSimplex:
    def __init__(self, system: System, tally: Tally) -> None:
        self.exact, self._tally = ExactSimplex(system), tally
        self._counted = 0

    def check(self, bounds: Bounds) -> Feasible | list[Conflict]:
        if crossed := _crossed(bounds):
            return crossed
        answer = self.exact.check(bounds)
        self._count_pivots()
        if isinstance(answer, Feasible):
            return answer
        conflicts = [answer, *self.exact.more_conflicts()][:_MOST_CONFLICTS]
        return [self._certified(each, bounds) for each in conflicts]

    def minimise(self, bounds: Bounds, objective: Form) -> Feasible | Conflict | Unbounded:
        answer = self.exact.minimise(bounds, objective)
        self._count_pivots()
        if isinstance(answer, Conflict):  # It may combine several rows.
            if not isinstance(conflicts := self.check(bounds), Feasible):
                return conflicts[0]
        else:
            basis = self.exact.basis()
            arguments = self.exact.system, bounds, objective, basis
            if isinstance(answer, Feasible) and optimal_at(*arguments):
                return answer
            if answer == Unbounded() and any(unbounded_at(*arguments, each) for each in basis):
                return answer
        raise EngineError("the host's Simplex is wrong: its answer has no certificate")

    def _certified(self, conflict: Conflict, bounds: Bounds) -> Conflict:
        variables = [variable for variable, _ in conflict.bounds]
        if not (certified := conflict_among(self.exact.system, bounds, variables)):
            raise EngineError("the host's Simplex is wrong: its conflict has no certificate")
        return certified

    def _count_pivots(self) -> None:
        self._tally.host_pivots += self.exact.pivots - self._counted
        self._counted = self.exact.pivots


class CheckedSimplex:
    def __init__(self, floating: FloatingSystem, core: SimplexCore, tally: Tally) -> None:
        self._floating, self._core, self._tally = floating, core, tally
        self._system = system = floating.system
        self._loaded: Bounds | None = None
        self._counted = 0, 0  # The cycles and pivots of this proposal that are in the tally
        self._exact_limits: dict[tuple[int, float], Bound] = {}
        """Every bound that the core has had, since a variable can rest on a former one."""
        cells = (len(system.rows) + 16) * (system.columns + 16)
        self._budget = _STEPS_A_VARIABLE * (system.variables + 8) * cells
        self.objective: float | None = None
        """The optimum as the core found it, in doubles."""

    @cached_property
    def _host(self) -> HostSimplex:
        return HostSimplex(self._system, self._tally)

    def check(self, bounds: Bounds) -> Feasible | list[Conflict]:
        if crossed := _crossed(bounds):
            return crossed
        outcome = self._propose(bounds, None)
        if outcome is Outcome.OPTIMAL and (point := self._point(bounds)):
            return point
        conflicts: list[Conflict] = []
        proven: dict[tuple[int, ...], Conflict] = {}  # After a step, the core meets its rows again.
        while outcome is Outcome.INFEASIBLE:
            row = tuple(self._core.infeasible_row())
            if not (conflict := proven.get(row) or conflict_among(self._system, bounds, row)):
                break
            conflicts.append(proven.setdefault(row, conflict))
            if len(conflicts) == _MOST_CONFLICTS:
                break
            outcome = self._run(self._core.go_on, bounds)
        return [*proven.values()] or self._repairer(bounds, outcome).check(bounds)

    def minimise(self, bounds: Bounds, objective: Form) -> Feasible | Conflict | Unbounded:
        if crossed := _crossed(bounds):
            return crossed[0]
        outcome, system, core = self._propose(bounds, objective), self._system, self._core
        answer: Feasible | Conflict | Unbounded | None = None
        if outcome is Outcome.OPTIMAL:
            self.objective = core.objective() * self._floating.objective_scale(objective)
            answer = optimal_at(system, bounds, objective, self._basis(bounds))
        elif outcome is Outcome.INFEASIBLE:
            answer = conflict_among(system, bounds, core.infeasible_row())
        elif outcome is Outcome.UNBOUNDED:
            basis = self._basis(bounds)
            answer = unbounded_at(
                system, bounds, objective, basis, [*basis][core.entering_column()]
            )
        return answer or self._repairer(bounds, outcome).minimise(bounds, objective)

    def _propose(self, bounds: Bounds, objective: Form | None) -> Outcome | None:
        floating, before, self._loaded = self._floating, self._loaded, None
        changed = {
            variable
            for new, old in zip(bounds, before or ({}, {}), strict=True)
            for variable in new.keys() | old.keys()
            if new.get(variable) != old.get(variable)
        }
        limits = {variable: floating.limits(variable, bounds) for variable in sorted(changed)}
        for variable, pair in limits.items():
            for side, limit in zip(bounds, pair, strict=True):
                if variable in side:
                    self._exact_limits[variable, limit] = side[variable]
        if before is not None:
            self._core.set_limits(limits)
        else:
            self._core.load(floating.image(bounds, objective))
        self._tally.proposals += 1
        self._counted = 0, 0
        return self._run(lambda: self._core.solve(self._tally.cycles_left(self._budget)), bounds)

    def _run(self, command: Callable[[], Outcome | None], bounds: Bounds) -> Outcome | None:
        self._loaded = None  # An interrupt can stop the core mid-pivot too.
        outcome = command()
        cycles, pivots, _, _ = self._core.counters()
        self._tally.simplex_cycles += cycles - self._counted[0]
        self._tally.pivots += pivots - self._counted[1]
        self._counted = cycles, pivots
        if outcome is None:
            self._tally.check_limit()
        else:
            self._loaded = bounds
        return outcome

    def _point(self, bounds: Bounds) -> Feasible | None:
        """The exact point with each nonbasic variable where the core left it, if it is feasible."""
        lower, upper = map(dict, bounds)
        values = self._nonbasics()
        for variable, value in values.items():
            place = self._floating.exact(variable, self._exact_limits.get((variable, value)))
            if not lower.get(variable, place) <= place <= upper.get(variable, place):
                return None
            lower[variable] = upper[variable] = place
        return feasible_at(self._system, Bounds(lower, upper), dict.fromkeys(values, False))

    def _basis(self, bounds: Bounds) -> Basis:
        limits = self._floating.limits
        return {v: value == limits(v, bounds)[1] for v, value in self._nonbasics().items()}

    def _nonbasics(self) -> dict[int, float]:
        values = self._core.nonbasics(self._system.columns)
        if len(values.keys() & range(self._system.variables)) != self._system.columns:
            raise EngineError("the Simplex core is wrong: its columns are not distinct variables")
        return values

    def _repairer(self, bounds: Bounds, outcome: Outcome | None) -> HostSimplex:
        """Hand over to the host. The core then starts from the first basis, which has no drift."""
        self._tally.repairs += 1
        if outcome is not None:
            self._host.exact.move_to(self._basis(bounds))
        self._loaded = None
        return self._host


def _crossed(bounds: Bounds) -> list[Conflict]:
    lower, upper = bounds
    crossed = (each for each in sorted(lower.keys() & upper.keys()) if lower[each] > upper[each])
    return [Conflict(((each, False), (each, True)), (mpq(1), mpq(-1))) for each in crossed]
