"""The question of `satc count`: alone, or once for each of a batch of queries."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from satc.compiler.constraints import AtMost, Constraint
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.readers.count_comments import read_weighting
from satc.compiler.readers.named_values import Names
from satc.compiler.readers.queries import Queries
from satc.runtime.counting.frontier import ORDER, weighted_count
from satc.runtime.counting.oracle import Oracle, Stopped
from satc.runtime.device import Watch
from satc.runtime.options import RunOptions
from satc.runtime.questions import AllModels, Outcome
from satc.runtime.race import Contender, Race
from satc.runtime.result import Progress
from satc.runtime.select import Needs
from satc.runtime.session import Session

_MOST_DOUBLINGS = 14  # So many queries are worth wiring any formula that can be wired.
_WIDE_CONSTRAINT = 24  # Literals


def _has_countless_models(constraint: Constraint) -> bool:
    """A search would visit them one by one, where queries need only one for each partial sum."""
    if isinstance(constraint, AtMost):
        constraint = constraint.reduced()
        if constraint.is_clause or constraint.bound <= 2:
            return False
    return len(constraint.literals) >= _WIDE_CONSTRAINT


class Count(AllModels):
    """A plain count is one search, from model to model. Projections and weights take queries.

    So do wide constraints, and a circuit that cannot go on from a model.
    """

    _oracle: Oracle | None = None

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        weighting = self._weighting = read_weighting(formula)
        self.warnings += weighting.warnings
        shown = formula.unknowns if weighting.shown is None else len(weighting.shown)
        self._takes_queries = bool(weighting.weights) or shown < formula.unknowns
        flag = self.options.long_search or "--evaluations" * self.options.evaluations
        if flag and self._takes_queries:
            raise InputError(f"{flag} is for a count without a projection or weights")
        self._takes_queries |= not flag and any(
            map(_has_countless_models, self.formula.constraints)
        )
        if self._takes_queries:
            self.needs = Needs(queries=1 << min(shown, _MOST_DOUBLINGS), complete=True, order=ORDER)
            self.needs_assumptions = True

    def answer(self, race: Race, watch: Watch) -> Outcome:
        self._oracle = None
        outcome = super().answer(race, watch)
        outcome["count_type"] = self._weighting.kind
        if "count" in outcome:
            count = outcome["count"] * self._weighting.multiplier
            outcome["count"] = count if self._weighting.is_weighted else int(count)
        return outcome

    def progress(self, session: Session) -> Progress:
        return Progress(self._oracle.cycles, 0.0) if self._oracle else super().progress(session)

    def conclude(self) -> Outcome:
        if not self._oracle:
            return {}
        return {"cycles": self._oracle.cycles, "decisions": None, "conflicts": None}

    def _ask(self, race: Race, watch: Watch) -> Outcome:
        build = race.session_of(race.leader).build
        if build.can.counts and not self._takes_queries:
            return super()._ask(race, watch)
        if not build.can.complete:
            raise InputError(f"{build.arch} cannot count or list all models")
        oracle = self._oracle = Oracle(race, watch, self.formula.variables, self.options.max_cycles)
        try:
            count = weighted_count(self.formula, self._weighting, self.assumptions, oracle)
        except Stopped as stop:
            return self._stopped(race.session_of(race.favourite), stop.status)
        finally:
            self._note_queries(oracle.answered_by)
        return self._no_model() if count is None else {"status": "SAT", "count": count}

    def _note_queries(self, answered_by: Counter[Contender]) -> None:
        if shares := [f"{count:,} by {each.name}" for each, count in answered_by.items()]:
            self.notes.append(f"queries answered: {', '.join(shares)}")


class ManyCounts(Count):
    """`receive` gets the fields of each query's result. The assumptions hold for all."""

    def __init__(
        self,
        options: RunOptions,
        read_queries: Callable[[int, Names], Queries],
        receive: Callable[[Outcome], object],
    ) -> None:
        super().__init__(options)
        self._read_queries, self._deliver, self.needs_assumptions = read_queries, receive, True
        self.size = self._counted = 0

    def read(self, formula: Formula, preprocessed: bool) -> None:
        super().read(formula, preprocessed)
        self._queries = self._read_queries(formula.unknowns, formula.names)
        self.size = len(self._queries.starts) - 1

    def identity(self, flag: str) -> dict[str, object]:
        raise InputError(f"{flag} is for one count, and cannot be combined with --queries")

    def is_open(self, outcome: Outcome) -> bool:
        return self._counted < self.size

    def answer(self, race: Race, watch: Watch) -> Outcome:
        common = self.assumptions
        for start, stop in pairwise(self._queries.starts.tolist()):
            self.assumptions = (*common, *self._queries.literals[start:stop].tolist())
            outcome = super().answer(race, watch)
            self._counted += "count" in outcome
            self._deliver(outcome | {"cycles": self._cycles(race)})
        return {}

    def _cycles(self, race: Race) -> int:
        if self._oracle:
            return self._oracle.cycles
        if (session := race.session_of(race.favourite)).contradiction_outside(self.assumptions):
            return 0
        cycles = session.driver.counters().cycles
        return min(cycles, self.options.max_cycles or cycles)

    def _note_queries(self, answered_by: Counter[Contender]) -> None:
        """Beside the user's queries, the circuit's would confuse."""
