"""The best answer to each query of a batch.

Lanes take many queries at once, in rounds that each tighten all their bounds. A query that is too
hard for that gets a search of its own, in passes with growing limits, so that it holds up no other.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from satc.compiler.formula import Formula
from satc.compiler.readers.queries import Queries, queries_from
from satc.compiler.registers import Status
from satc.runtime.batches import Batch
from satc.runtime.best.gap import Gap
from satc.runtime.best.search import BestSearch
from satc.runtime.device import Steps, Watch
from satc.runtime.race import Contender, Race
from satc.runtime.result import Answers
from satc.runtime.verify.models import Models

_AT_ONCE, _FEWEST_FOR_ROUNDS = 4096, 8
_ROUND_SECONDS = 0.002  # Counted, for each query
_FIRST_PASS, _GROWTH = 0.25, 8  # Likewise


@dataclass
class _Query:
    number: int
    literals: list[int]
    gap: Gap
    cycles: int = 0
    is_easy: bool = True


class BestBatch(Batch):
    def __init__(self, queries: Queries, formula: Formula, max_cycles: int | None) -> None:
        super().__init__(queries, formula.reported, max_cycles)
        assert formula.objective
        self._objective = formula.objective
        self._open: dict[int, _Query] = {}

    def answers(self, start: int = 0, stop: int | None = None) -> Answers:
        """After a limit, an open query has its best model so far."""
        answers = super().answers(start, stop)
        answers = answers._replace(status=answers.status.copy())
        for number, query in self._open.items():
            if start <= number < start + len(answers.status):
                answers.status[number - start] = query.gap.verdict
                answers.models[number - start] = self._model_of(query)
        return answers

    def run(self, race: Race, watch: Watch) -> Steps[None]:
        literals, starts = self.queries
        has_lanes = bool(race.session_of(race.leader).build.can.splitter)
        for first in range(0, self.size, _AT_ONCE):
            new = {
                at: _Query(at, literals[starts[at] : starts[at + 1]].tolist(), Gap(self._objective))
                for at in range(first, min(first + _AT_ONCE, self.size))
            }
            self._open |= new
            if has_lanes and len(new) >= _FEWEST_FOR_ROUNDS:
                halves = False
                while easy := [each for each in self._open_among(new) if each.is_easy]:
                    self._round(easy, halves, race, watch)
                    halves = not halves
                    yield
            for query in self._open_among(new):
                self._search(query, _FIRST_PASS, race, watch)
                yield
        seconds = _FIRST_PASS
        while self._open:
            seconds *= _GROWTH
            for query in list(self._open.values()):
                self._search(query, seconds, race, watch)
                yield

    def _open_among(self, numbers: Iterable[int]) -> list[_Query]:
        return [self._open[each] for each in numbers if each in self._open]

    def _round(self, easy: list[_Query], halves: bool, race: Race, watch: Watch) -> None:
        """Each is asked for a better model, or for one that halves its gap."""
        session, most = race.session_of(race.leader), self._max_cycles
        objective = session.build.formula.objective
        assert objective
        costs = [
            (gap.lower + gap.upper - 1) // 2 if halves else gap.upper - gap.unit
            for gap in (each.gap for each in easy)
        ]
        pairs = zip(easy, costs, strict=True)
        asked = [[*each.literals, *objective.margin_for(cost)] for each, cost in pairs]
        limit = int(_ROUND_SECONDS / race.leader.cost.cycle) + 1
        queries = queries_from(asked, session.build.formula.variables)
        numbers = np.arange(1, self._variables + 1)
        for places, answers in session.answers(queries, min(limit, most or limit), watch):
            models = np.where(answers.models[:, : self._variables], numbers, -numbers).tolist()
            rows = zip(
                places.tolist(), answers.status, answers.cycles.tolist(), models, strict=True
            )
            ended = []
            for place, status, cycles, model in rows:
                query = easy[place]
                is_late = most and query.cycles + cycles > most
                query.cycles = most if most and is_late else query.cycles + cycles
                if is_late or status == "UNKNOWN":
                    query.is_easy = False
                elif status == "SAT":
                    query.gap.offer(model)
                else:
                    query.gap.rule_out(costs[place])
                if query.gap.is_closed or query.cycles == most:
                    ended.append(query)
            self._end(ended, race.leader)

    def _search(self, query: _Query, seconds: float, race: Race, watch: Watch) -> None:
        """Its gap carries over to the next pass."""
        left = self._max_cycles and self._max_cycles - query.cycles
        is_last = self.answered == self.size - 1
        search = BestSearch(
            self._objective,
            query.literals,
            left,
            gap=query.gap,
            seconds=None if is_last else seconds,
        )
        session, status = search.run(race, watch)
        query.cycles += search.cycles_of(session)
        is_spent = self._max_cycles and query.cycles >= self._max_cycles
        is_hopeless = status == Status.FULL and (left or len(race.contenders) == 1)
        if is_last or is_spent or is_hopeless or query.gap.is_closed:
            self._end([query], race.favourite)
        search.unload()

    def _end(self, queries: list[_Query], by: Contender) -> None:
        if not queries:
            return
        verdicts = [each.gap.verdict for each in queries]
        columns = verdicts, list(map(self._model_of, queries)), [each.cycles for each in queries]
        self._note(np.array([each.number for each in queries]), Answers(*map(np.array, columns)))
        for query in queries:
            del self._open[query.number]
        self.answered_by[by] += len(queries)

    def _model_of(self, query: _Query) -> Models:
        return np.array((query.gap.model or [0] * self._variables)[: self._variables]) > 0
