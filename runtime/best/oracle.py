"""One circuit's searches towards the best answer."""

from collections.abc import Sequence
from dataclasses import replace

from satc.compiler.build import Build
from satc.compiler.passes.bound import without_bound
from satc.compiler.passes.essential_clauses import used_variables
from satc.compiler.registers import Status
from satc.runtime.best.gap import Gap
from satc.runtime.device import Steps
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.session import Session


class Stopped(Exception):
    """The circuit has used up its cycles, or its memory."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Oracle:
    def __init__(
        self, session: Session, gap: Gap, assumptions: Sequence[int], max_cycles: int | None
    ) -> None:
        """The assumptions hold in every search, and the cycles are for all together."""
        self.session, self.gap, self.assumptions = session, gap, list(assumptions)
        self.max_cycles = max_cycles
        self.build = session.build
        """Before any clause was added."""
        self._objective = self.build.formula.objective
        self._is_bound_loaded = True
        self._for_cores: Build | None = None
        self._cost = self.build.configuration.emulation_cost(self.build.formula)
        self.earlier = Counters()
        """Of the searches before the last."""
        self.spent = Counters()
        self.work = 0.0
        """In counted seconds, with the host's part."""
        self.last_cycles = 0
        self.counts_are_exact = True
        """Those of decisions and conflicts. The cycles always are."""

    @property
    def has_bound(self) -> bool:
        objective = self.build.formula.objective
        return bool(objective and objective.margin)

    def load(self, with_bound: bool) -> None:
        """For a circuit that relaxes cores, which the bound's adders would slow down many times."""
        if not self.has_bound or with_bound == self._is_bound_loaded:
            return
        build = self.build if with_bound else self._for_cores
        if not build:
            formula = without_bound(self.build.formula)
            build = replace(self.build, formula=formula, order=used_variables(formula))
        if with_bound:
            self._for_cores = self.session.build
        self._is_bound_loaded, self._objective = with_bound, build.formula.objective
        self._cost = build.configuration.emulation_cost(build.formula)
        has_started = self.session.driver.started
        self.session.take(build)
        self.session.driver.started = has_started

    def cycles_in(self, seconds: float) -> int:
        return int(seconds / self._cost.cycle) + 1

    def ask(
        self, cycles: int | None, literals: Sequence[int] = (), cost: int | None = None
    ) -> Steps[Status]:
        """Search for a model with these literals and at most that cost. The gap gets it."""
        left = self.max_cycles and self.max_cycles - self.spent.cycles
        if left == 0:
            raise Stopped(Status.LIMIT)
        margin = self._objective.margin_for(cost) if self._objective else ()
        variables = self.session.build.formula.variables  # With the bound, it has no counters.
        given = (each for each in self.assumptions if abs(each) <= variables)
        assumptions = (*given, *margin, *literals)
        self.work += self._cost.search
        self.earlier, self.session.earlier_work = self.spent, self.work
        limit = min(filter(None, (cycles, left)), default=None)
        status = yield from self.session.search(assumptions, limit)
        counters = self.session.driver.counters()
        # Lanes that share a search can run past its limit, by as much as the machine lets them.
        self.last_cycles = limit if limit and status == Status.LIMIT else counters.cycles
        self.counts_are_exact &= self.last_cycles == counters.cycles
        self.spent = self.spent.plus(counters._replace(cycles=self.last_cycles))
        self.work += self.last_cycles * self._cost.cycle
        self.session.earlier_work = self.work - counters.cycles * self._cost.cycle
        yield  # In a race, what others have found at an earlier reading comes first.
        if status == Status.SAT:
            self.gap.offer(self.session.model(assumptions))
        elif status == Status.FULL or (status == Status.LIMIT and limit == left):
            raise Stopped(status)
        return status
