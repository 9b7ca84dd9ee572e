"""Closes the gap between the best model and the proven bound, on the circuits of a race."""

import math
from collections.abc import Callable, Sequence

from satc.compiler.constraints import Objective
from satc.compiler.registers import Status
from satc.runtime.best.gap import Gap
from satc.runtime.best.oracle import Oracle, Stopped
from satc.runtime.best.relaxation import Relaxation
from satc.runtime.best.tightening import Tightening
from satc.runtime.device import Steps, Watch
from satc.runtime.drivers.register_driver import Counters
from satc.runtime.race import Race
from satc.runtime.session import Session

_FIRST_TURN = 1.0  # In counted seconds


class BestSearch:
    """The circuits must take assumptions. After a limit, the fields have the best so far."""

    def __init__(
        self,
        objective: Objective,
        assumptions: Sequence[int] = (),
        max_cycles: int | None = None,
        on_better: Callable[[int], object] = lambda _: None,
        gap: Gap | None = None,
        seconds: float | None = None,
    ) -> None:
        """`on_better` gets each better value of the objective. `gap` is one to go on from.

        Each circuit stops at `max_cycles`, or at as many as count for `seconds`.
        """
        self._seconds = seconds
        self._objective, self._assumptions, self._max_cycles = objective, assumptions, max_cycles
        self._gap = gap or Gap(objective, on_better)
        self._oracles: dict[Session, Oracle] = {}
        self._relaxations: list[Relaxation] = []

    @property
    def model(self) -> list[int] | None:
        """Checked. Variables of the circuit's own may follow the formula's."""
        return self._gap.model

    @property
    def value(self) -> int | None:
        return None if self.model is None else self._objective.value_at(self._gap.upper)

    @property
    def bound(self) -> int:
        """No model has a better value."""
        return self._objective.value_at(self._gap.lower)

    @property
    def cores(self) -> int:
        return sum(each.cores for each in self._relaxations)

    @property
    def counts_are_exact(self) -> bool:
        return all(each.counts_are_exact for each in self._oracles.values())

    def earlier_counters(self, session: Session) -> Counters:
        return self._oracles[session].earlier if session in self._oracles else Counters()

    def cycles_of(self, session: Session) -> int:
        return self._oracles[session].spent.cycles if session in self._oracles else 0

    def run(self, race: Race, watch: Watch) -> tuple[Session, Status]:
        """UNSAT says that there is no better model, or none at all. Any other status is a limit."""
        session = race.session_of(race.leader)
        if session.contradiction_outside(self._assumptions):
            self._gap.rule_out(self._gap.upper - 1)
            return session, Status.UNSAT
        return race.run(self._search, watch)

    def unload(self) -> None:
        """Before another question. How much a circuit has learned in vain was up to the clock."""
        for session, oracle in self._oracles.items():
            if oracle.build.can.remembers:
                session.take(oracle.build)

    def _search(self, session: Session) -> Steps[Status]:
        gap = self._gap
        oracle = self._oracles[session] = Oracle(session, gap, self._assumptions, self._max_cycles)
        if self._seconds:
            cycles = oracle.cycles_in(self._seconds)
            oracle.max_cycles = min(cycles, self._max_cycles or cycles)
        oracle.load(with_bound=not oracle.build.can.relaxes_cores)
        try:
            if gap.model is None and (yield from oracle.ask(None)) == Status.UNSAT:
                gap.rule_out(gap.upper - 1 if gap.model is None else gap.upper)
            yield from self._take_turns(oracle)
        except Stopped as stopped:
            return Status.UNSAT if gap.is_closed else stopped.status
        return Status.UNSAT

    def _take_turns(self, oracle: Oracle) -> Steps[None]:
        """A change loses what the circuit has learned, so the turns double."""
        tightening, seconds = Tightening(oracle), _FIRST_TURN
        if oracle.build.can.relaxes_cores:
            self._relaxations.append(relaxation := Relaxation(oracle))
            while relaxation.is_able and not self._gap.is_closed:
                yield from self._turn(oracle, relaxation, seconds if oracle.has_bound else None)
                if oracle.has_bound:
                    yield from self._turn(oracle, tightening, seconds / 2)
                seconds *= 2
        if not (oracle.has_bound or self._gap.is_closed):
            raise Stopped(Status.FULL)
        yield from self._turn(oracle, tightening, None)

    def _turn(
        self, oracle: Oracle, way: Tightening | Relaxation, seconds: float | None
    ) -> Steps[None]:
        end = oracle.work + (seconds or math.inf)
        while way.is_able and oracle.work < end and not self._gap.is_closed:
            oracle.load(with_bound=isinstance(way, Tightening))
            yield from way.step(oracle.cycles_in(end - oracle.work) if seconds else None)
