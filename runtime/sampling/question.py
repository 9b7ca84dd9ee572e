"""The question of `satc sample`, and which circuit draws when."""

from collections.abc import Callable

import numpy as np

from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.option_values import Count
from satc.compiler.readers.count_comments import read_weighting
from satc.compiler.readers.messages import counted
from satc.compiler.registers import Status
from satc.runtime.counting.oracle import Stopped
from satc.runtime.device import Steps, Watch
from satc.runtime.options import RunOptions
from satc.runtime.questions import Outcome, Question
from satc.runtime.race import Race
from satc.runtime.result import Progress, Samples
from satc.runtime.sampling.draws import Draws
from satc.runtime.sampling.random_values import RandomValues
from satc.runtime.sampling.remaining import add_remaining
from satc.runtime.sampling.solutions import Solutions
from satc.runtime.sampling.walks import Walks
from satc.runtime.select import Needs
from satc.runtime.session import Session
from satc.runtime.verify.models import Models

_QUERIES_A_DRAW = 20  # Roughly, of a complete circuit
_SHORTEST_TRY_SECONDS = 0.2


class Sample(Question):
    """`receive` gets the solutions as they come. Without it, the result has them."""

    flag, result = "sampling", Samples

    def __init__(
        self, options: RunOptions, wanted: int, receive: Callable[[Models], object] | None = None
    ) -> None:
        super().__init__(options)
        self._wanted, self._kept = Count().checked("n", wanted), list[Models]()
        self._receive = receive or self._kept.append
        self.needs = Needs(queries=_QUERIES_A_DRAW * self._wanted, complete=True, samples=True)
        self._solutions: Solutions | None = None
        self._walks: Walks | None = None
        self._values: RandomValues | None = None
        self._tried_at = 0.0
        """The walks' work when the complete circuits last had a try."""
        self._is_exhausted = False

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        self._leave_objective_aside("any model can be drawn")
        if formula.count_comments and read_weighting(formula).is_weighted:
            self.warnings.append("the weights are not applied: only satc count does that")
        self.needs_assumptions = True
        self._solutions = Solutions(
            self.formula, self.assumptions, self._wanted, self.options.seed or 0, self._receive
        )

    def identity(self, flag: str) -> dict[str, object]:
        raise InputError(f"{flag} is not for sampling")

    def is_open(self, outcome: Outcome) -> bool:
        return False

    def progress(self, session: Session) -> Progress:
        cycles = sum(each.cycles for each in self._draws())
        return Progress(cycles, len(self._solutions or ()) / self._wanted)

    def conclude(self) -> Outcome:
        found, formula = len(self._solutions or ()), self.formula
        models = np.concatenate([np.zeros((0, formula.reported), bool), *self._kept])
        outcome: Outcome = {"samples": found, "exhausted": self._is_exhausted}
        outcome |= {"cycles": sum(each.cycles for each in self._draws())}
        outcome |= dict.fromkeys(("decisions", "conflicts", "arch_reason"))
        return outcome | {"rows": models, "formula": formula} | ({"status": "SAT"} if found else {})

    def _uses_seed(self, race: Race) -> bool:
        return True

    def _harm(self) -> str:
        return "lose solutions"

    def _no_model(self) -> Outcome:
        self._is_exhausted = True
        return {"status": "UNSAT"}

    def _ask(self, race: Race, watch: Watch) -> Outcome:
        solutions = self._solutions
        assert solutions is not None
        others = [each for each in race.contenders if each.is_complete]
        complete = race.among(others) if others else None
        if race.leader not in others:
            self._walks = Walks(race.leader, solutions, watch, is_alone=not others)
        try:
            while solutions.missing and not (self._values and self._values.is_dry):
                if complete and not self._values and self._is_due(complete, solutions.missing):
                    status = self._try(complete, solutions, watch)
                    if status in (Status.UNSAT, Status.FULL):
                        race.favourite = complete.favourite
                        raise Stopped(status)
                if not (live := [each for each in self._draws() if not each.is_dry]):
                    break
                max(live, key=lambda each: each.rate).draw_a_round()
            if complete and solutions.missing:
                add_remaining(complete, solutions, watch)
                self._is_exhausted = bool(solutions.missing)
        except Stopped as stop:
            if stop.status == Status.UNSAT:
                return self._no_model()
            return self._stopped(race.session_of((complete or race).favourite), stop.status)
        finally:
            self._note_origins(race, solutions)
        return {}

    def _draws(self) -> list[Draws]:
        return [each for each in (self._walks, self._values) if each]

    def _is_due(self, complete: Race, missing: int) -> bool:
        """Whether they might be the quicker. Tries that fail take no more work than the walks."""
        walks, cost = self._walks, complete.leader.cost
        if not walks or walks.is_dry:
            return True
        at_best = cost.start + missing * _QUERIES_A_DRAW * cost.query
        return missing > walks.rate * at_best and walks.work >= 2 * self._tried_at

    def _try(self, complete: Race, solutions: Solutions, watch: Watch) -> Status:
        """Looks for a model. The circuit that finds it may then draw."""
        walks, race, seconds = self._walks, complete, 0.0
        if walks and not walks.is_dry:
            seconds = self._tried_at = max(walks.work, _SHORTEST_TRY_SECONDS)
            leader, *others = complete.contenders
            race = complete.among([leader, *(each for each in others if each.delay < seconds)])

        def search(session: Session) -> Steps[Status]:
            own = next(each for each in race.contenders if each.session is session)
            cycles = int(seconds * own.share / own.cost.cycle) + 1 if seconds else None
            return session.search(self.assumptions, cycles)

        _, status = race.run(search, watch)
        complete.favourite = race.favourite
        if status == Status.SAT:
            self._values = RandomValues(race, solutions, watch)
        return Status.LIMIT if seconds and status == Status.FULL else status

    def _note_origins(self, race: Race, solutions: Solutions) -> None:
        found, walks, values = len(solutions), self._walks, self._values
        origins = []
        if walks:
            found -= walks.new
            origins.append(f"{walks.new:,} by {walks.contender.name} in {walks.walks:,} walks")
        if values and values.new:
            origins.append(f"{values.new:,} by {values.contender.name} under random assumptions")
        if values and found > values.new:
            origins.append(f"{found - values.new:,} by a search for the rest")
        if values and 2 * found > len(solutions):
            race.favourite = values.contender
        self.notes += [f"solutions found: {', '.join(origins)}"] * bool(origins)
        solutions_found = counted(len(solutions), "solution")
        if self._is_exhausted and len(solutions):
            self.notes.append(f"no others exist: {solutions_found} of the {self._wanted} asked for")
        elif walks and walks.is_dry and not race.is_complete and solutions.missing:
            self.notes.append(
                f"{walks.contender.name} finds no more than {solutions_found}, and cannot tell"
                " whether others exist"
            )
