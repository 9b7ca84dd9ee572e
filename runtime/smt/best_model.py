"""A check that has objectives: the search for the best answer, on a formula or through lemmas."""

from collections.abc import Callable, Sequence

from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime
from satc.compiler.emulation import Variant
from satc.compiler.registers import CAUSES, Status
from satc.compiler.smt.problem import Decision, Problem
from satc.runtime.best.gap import Gap
from satc.runtime.best.search import BestSearch
from satc.runtime.best.tightening import Tightening
from satc.runtime.device import Steps, completed
from satc.runtime.order_trial import compile_by_trial
from satc.runtime.race import Contender, Race
from satc.runtime.select import Needs, contenders_for, options_of, reason_to_lead
from satc.runtime.session import Session
from satc.runtime.smt.devices import Devices

Decide = Callable[[Problem, Sequence[int]], Decision]

_CAUSES = {OutOfTime: "time limit", KeyboardInterrupt: "interrupt"}


def best_of_formula(problem: Problem, assumptions: Sequence[int], devices: Devices) -> Decision:
    """For a problem without atoms."""
    formula, tally = problem.formula, devices.tally
    assert formula.objective
    tally.check_limit()
    cycles_left = tally.max_cycles and tally.max_cycles - tally.cycles
    search = BestSearch(formula.objective, assumptions, cycles_left)
    race = _race(problem, devices)
    try:
        cause = CAUSES.get(search.run(race, devices.watch)[1])
    except (OutOfTime, KeyboardInterrupt) as stop:
        cause = _cause_of(stop)
    finally:
        devices.turns.record(race.favourite.name, race.reason)
        if session := race.favourite.session:
            tally.sat_cycles += search.cycles_of(session)
        for contender in race.contenders:
            if contender.session:
                devices.release(contender.session.device)
    if search.model is None:
        return Decision("UNKNOWN" if cause else "UNSAT", cause=cause)
    return Decision("SAT", frozenset(each for each in search.model if each > 0), cause=cause)


def best_with_atoms(problem: Problem, assumptions: Sequence[int], decide: Decide) -> Decision:
    """Every search is a whole check, under assumptions that bound the cost."""
    checks = _Checks(problem, assumptions, decide)
    tightening, cause = Tightening(checks), None
    try:
        if completed(checks.ask(None), lambda: None) == Status.UNSAT:
            return Decision("UNSAT")
        while not checks.gap.is_closed:
            completed(tightening.step(None), lambda: None)
    except _Undecided as undecided:
        cause = undecided.cause
    except (OutOfTime, KeyboardInterrupt) as stop:
        cause = _cause_of(stop)
    return checks.best._replace(cause=cause)


def _race(problem: Problem, devices: Devices) -> Race:
    formula, options = problem.formula, devices.compiling
    if stored := devices.stored_for(formula):
        return Race.of(Session(stored, devices.sat_device(stored)))

    def open_session(contender: Contender) -> Session:
        with devices.run.compiling():
            build: Build = compile_by_trial(formula, options_of(contender, options))
        return devices.run.open_session(build, Variant(assumptions=True))

    contenders = contenders_for(formula, options, Needs())
    return Race(contenders, open_session, reason_to_lead(contenders[0], formula, options))


def _cause_of(stop: BaseException) -> str:
    return next(cause for kind, cause in _CAUSES.items() if isinstance(stop, kind))


class _Undecided(Exception):
    def __init__(self, cause: str | None) -> None:
        self.cause = cause


class _Checks:
    """Takes the place of a circuit's searches. A check has no limit of its own on cycles."""

    last_cycles = 0

    def __init__(self, problem: Problem, assumptions: Sequence[int], decide: Decide) -> None:
        assert problem.formula.objective
        self._problem, self._assumptions, self._decide = problem, assumptions, decide
        self._objective = problem.formula.objective
        self.gap = Gap(self._objective, lambda _: None)
        self.best = Decision("UNKNOWN")

    def ask(self, cycles: int | None, *, cost: int | None = None) -> Steps[Status]:
        margin = self._objective.margin_for(cost)
        decision = self._decide(self._problem, (*self._assumptions, *margin))
        yield
        if decision.status == "UNKNOWN":
            raise _Undecided(decision.cause)
        if decision.status == "UNSAT":
            return Status.UNSAT
        variables = range(1, self._problem.formula.variables + 1)
        self.gap.offer([each if each in decision.true else -each for each in variables])
        self.best = decision
        return Status.SAT
