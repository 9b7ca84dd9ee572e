"""A batch is answered in passes with growing limits, so that no query waits for a harder one."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from satc.compiler.emulator.splitter import Integers
from satc.compiler.readers.queries import Queries
from satc.runtime.device import Steps, Watch, completed
from satc.runtime.race import Contender, Race
from satc.runtime.result import Answers

# In counted seconds. A query starts anew in each pass, so the limits grow in large steps.
_FIRST_PASS, _FIRST_TRY, _GROWTH = 0.25, 0.002, 8
_TRY_TO_OVERHEAD = 20
_BITS_AT_ONCE = 1 << 22

UNANSWERED = -1
"""In place of the cycles of a query that a run was stopped before answering."""

_Hopeful = dict[Contender, NDArray[np.bool_]]
"""For each circuit, the queries that it may yet answer."""


class Batch:
    """The queries, and their answers as far as they are known."""

    def __init__(self, queries: Queries, variables: int, max_cycles: int | None = None) -> None:
        self.queries, self._variables, self._max_cycles = queries, variables, max_cycles
        self.size = len(queries.starts) - 1
        self._status = np.full(self.size, "UNKNOWN")
        self._models = np.zeros((self.size, -(-variables // 8)), np.uint8)
        self._cycles = np.full(self.size, UNANSWERED)
        self.answered_by: Counter[Contender] = Counter()
        self.answered = self.cycles = 0
        self.in_order = 0
        """So many of the first queries all have their answers."""

    def answers(self, start: int = 0, stop: int | None = None) -> Answers:
        models = np.unpackbits(self._models[start:stop], axis=1, count=self._variables)
        return Answers(self._status[start:stop], models.view(bool), self._cycles[start:stop])

    def in_parts(self, start: int, stop: int) -> Iterator[Answers]:
        step = _BITS_AT_ONCE // (self._variables + 1000) + 1
        return (self.answers(at, min(at + step, stop)) for at in range(start, stop, step))

    def has_unknown(self) -> bool:
        return bool((self._status == "UNKNOWN").any())

    def completed(self, race: Race) -> Answers:
        completed(self.run(race, lambda: None), lambda: None)
        return self.answers()

    def run(self, race: Race, watch: Watch) -> Steps[None]:
        """Pauses whenever there are new answers.

        Another circuit joins when a pass of the first leaves most of its queries open, and as much
        has been spent on such queries as starting the other takes, each divided by its share.
        """
        hopeful = {each: np.ones(self.size, bool) for each in race.contenders}
        overhead = _TRY_TO_OVERHEAD * race.leader.cost.query
        seconds = max(_FIRST_PASS / max(self.size, 1), _FIRST_TRY, overhead)
        wasted = 0.0
        while self.answered < self.size:
            first, *others = (each for each in race.contenders if hopeful[each].any())
            before = int(hopeful[first].sum())
            yield from self._pass(race, first, seconds, hopeful, watch)
            left = int(hopeful[first].sum())
            wasted += left * seconds / first.share
            for other in others:
                is_due = other.session or (2 * left > before and wasted >= other.delay)
                if is_due and hopeful[other].any():
                    yield from self._pass(race, other, seconds * other.share, hopeful, watch)
            seconds *= _GROWTH

    def _pass(
        self, race: Race, contender: Contender, seconds: float, hopeful: _Hopeful, watch: Watch
    ) -> Steps[None]:
        asked, session = np.flatnonzero(hopeful[contender]), race.session_of(contender)
        cycles = int(seconds / contender.cost.cycle) + 1
        limit: int | None = min(cycles, self._max_cycles or cycles)
        if len(hopeful) == 1 and (len(asked) == 1 or session.device.interleaves):
            limit = self._max_cycles
        queries = self.queries if len(asked) == self.size else self.queries.some(asked)
        for places, answers in session.answers(queries, limit, watch):
            numbers, is_known = asked[places], answers.status != "UNKNOWN"
            # A circuit that stops short of the limit has a full memory.
            hopeful[contender][numbers] = limit != self._max_cycles and answers.cycles == limit
            for each in hopeful.values():
                each[numbers[is_known]] = False
            is_over = ~np.any([each[numbers] for each in hopeful.values()], axis=0)
            self._note(numbers[is_over], Answers(*(each[is_over] for each in answers)))
            self.answered_by[contender] += int(is_known.sum())
            race.favourite = self.answered_by.most_common(1)[0][0]
            yield

    def _note(self, numbers: Integers, answers: Answers) -> None:
        """The status is written last, so that an interrupt cannot leave half of an answer."""
        self._models[numbers] = np.packbits(answers.models[:, : self._variables], axis=1)
        self._cycles[numbers], self._status[numbers] = answers.cycles, answers.status
        self.answered += len(numbers)
        self.cycles += int(answers.cycles.sum())
        if self.in_order in numbers:
            unanswered = self._cycles[self.in_order : self.answered] == UNANSWERED
            self.in_order += int(np.append(unanswered, True).argmax())
