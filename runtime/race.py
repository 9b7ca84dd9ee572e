"""Circuits take turns at one question, and the same one wins on every machine.

Each has a clock of counted work: its cycles at their declared cost, divided by its share. The first
circuit's clock starts at 0, and each other's at the cost of starting it. The one that is furthest
behind runs. A circuit wins if it has an answer and is still the furthest behind. How far a turn
overshoots depends on the machine, but the reading at which a circuit has its answer does not.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from satc.compiler.architectures.base import Architecture, Cost
from satc.compiler.deadline import OutOfTime, check_time
from satc.compiler.registers import Status
from satc.runtime.device import Steps, Watch, completed
from satc.runtime.session import Session

_VERDICTS = (Status.SAT, Status.UNSAT)

Search = Callable[[Session], Steps[Status]]


@dataclass(eq=False)
class Contender:
    architecture: type[Architecture] | Architecture
    cost: Cost
    share: float = 1.0
    session: Session | None = None
    """From its first turn on."""

    @property
    def name(self) -> str:
        return self.architecture.name

    @property
    def is_complete(self) -> bool:
        return self.architecture.capabilities.complete

    @property
    def delay(self) -> float:
        """The work that others do in vain before it is started."""
        return self.cost.start / self.share


class Race:
    def __init__(
        self,
        contenders: Sequence[Contender],
        open_session: Callable[[Contender], Session],
        reason: str | None = None,
    ) -> None:
        """`reason` says why the first of the contenders is the first."""
        self.contenders, self._open_session, self._reason = contenders, open_session, reason
        self.leader = self.favourite = contenders[0]
        """The favourite has answered, or else has the largest share of those that have begun."""

    @classmethod
    def of(cls, session: Session) -> "Race":
        """With no other circuit than this."""
        configuration = session.build.configuration
        cost = configuration.emulation_cost(session.build.formula)
        return cls([Contender(configuration, cost, session=session)], lambda _: session)

    @property
    def reason(self) -> str | None:
        """Why the favourite is the one."""
        if self.favourite is self.leader:
            return self._reason
        return f"{self.leader.name} had the first turn, and was getting nowhere"

    @property
    def is_complete(self) -> bool:
        """Whether one of them can say UNSAT."""
        return any(each.is_complete for each in self.contenders)

    def among(self, contenders: Sequence[Contender]) -> "Race":
        """Of some of its contenders, which keep their sessions."""
        return Race(contenders, self._open_session)

    def session_of(self, contender: Contender) -> Session:
        if not contender.session:
            contender.session = self._open_session(contender)
            if contender.share > self.favourite.share:
                self.favourite = contender
        return contender.session

    def solve(
        self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch
    ) -> tuple[Session, Status]:
        return self.run(lambda session: session.search(assumptions, max_cycles), watch)

    def run(self, search: Search, watch: Watch) -> tuple[Session, Status]:
        """The first answer. If all meet a limit, the status of the one with the largest share."""
        if len(self.contenders) == 1:
            session = self.session_of(self.leader)
            return session, completed(search(session), watch)
        first_turn = min(each.delay for each in self.contenders[1:])
        running = [
            _Runner(each, search, 0.0 if each is self.leader else each.delay, first_turn)
            for each in self.contenders
        ]
        stopped = []
        try:
            while running and not (runner := min(running, key=_Runner.reading)).outcome:
                runner.step(self.session_of(runner.contender))
                if runner.outcome and runner.outcome not in _VERDICTS:
                    running.remove(runner)
                    stopped.append(runner)
                check_time()
                watch()
        except OutOfTime:  # An answer that has not been confirmed as the first is still an answer.
            if not (running := [each for each in running if each.outcome in _VERDICTS]):
                raise
        stopped.sort(key=lambda each: (-each.contender.share, each.contender.name))
        runner = min(running, key=_Runner.reading) if running else stopped[0]
        assert runner.outcome
        self.favourite = runner.contender
        return self.session_of(runner.contender), runner.outcome


class _Runner:
    """One circuit's search, and its clock."""

    def __init__(self, contender: Contender, search: Search, delay: float, turn: float) -> None:
        """`turn` is how long the first circuit runs alone."""
        self.contender, self._search, self._delay = contender, search, delay
        self._horizon = max(delay, turn) * contender.share / contender.cost.cycle
        self._steps: Steps[Status] | None = None
        self._work = 0.0
        self.outcome: Status | None = None

    def reading(self) -> float:
        return self._delay + self._work / self.contender.share

    def step(self, session: Session) -> None:
        session.device.horizon = self._horizon
        if not self._steps:
            session.earlier_work = 0.0
        try:
            self._steps = self._steps or self._search(session)
            next(self._steps)
        except StopIteration as end:
            self.outcome = end.value
        finally:
            session.device.horizon = math.inf
        driver, cost = session.driver, self.contender.cost
        self._work = driver.counters().cycles * cost.cycle + driver.models_passed * cost.model
        self._work += session.earlier_work
