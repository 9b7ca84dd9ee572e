"""Puts batches of queries to the circuits, and adds up their cycles."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.batches import Batch
from satc.runtime.device import Watch, completed
from satc.runtime.race import Contender, Race
from satc.runtime.result import Answers
from satc.runtime.verify.models import Models

Literals = NDArray[np.int32]

_LITERALS_AT_ONCE = 1 << 23


class Stopped(Exception):
    """A query was left without a verdict."""

    def __init__(self, status: Status) -> None:
        super().__init__()
        self.status = status


class Verdicts(NamedTuple):
    is_satisfiable: NDArray[np.bool_]
    models: Models
    """A row for each query that is."""


class Oracle:
    def __init__(self, race: Race, watch: Watch, variables: int, max_cycles: int | None) -> None:
        """The limit is for all queries together."""
        self._race, self._watch = race, watch
        self._variables, self._max_cycles = variables, max_cycles
        self.cycles = 0
        self.answered_by: Counter[Contender] = Counter()

    def ask(self, common: Literals, rows: Literals, wanted: Literals) -> Verdicts:
        """Each row is a query, with the `common` literals. Models have the `wanted` variables."""
        are_satisfiable, models = [np.zeros(0, bool)], [np.zeros((0, len(wanted)), bool)]
        for queries in self._in_batches(common, rows):
            status, found, _ = self._answers(self._race, queries, None)
            are_satisfiable.append(status == "SAT")
            models.append(found[are_satisfiable[-1]][:, wanted - 1])
            if (status == "UNKNOWN").any():
                raise Stopped(Status.LIMIT if self.cycles == self._max_cycles else Status.FULL)
        return Verdicts(np.concatenate(are_satisfiable), np.concatenate(models))

    def quickly_refuted(self, common: Literals, rows: Literals) -> NDArray[np.bool_]:
        """Which of the queries are, within about the cycles of an average one."""
        race = Race([self._race.favourite], self._race.session_of)
        limit = 2 * self.cycles // self.answered_by.total() + 1
        batches = self._in_batches(common, rows)
        return np.concatenate([self._answers(race, each, limit)[0] == "UNSAT" for each in batches])

    def _in_batches(self, common: Literals, rows: Literals) -> Iterator[Queries]:
        at_once = _LITERALS_AT_ONCE // (self._variables + 1) + 1
        for first in range(0, len(rows), at_once):
            some = rows[first : first + at_once]
            some = np.hstack((np.broadcast_to(common, (len(some), len(common))), some))
            yield Queries(some.ravel(), np.arange(len(some) + 1) * some.shape[1])

    def _answers(self, race: Race, queries: Queries, limit: int | None) -> Answers:
        most, before = self._max_cycles, self.cycles
        if most == before:
            raise Stopped(Status.LIMIT)
        if most:
            limit = min(limit or most, most - before)
        batch = Batch(queries, self._variables, limit)

        def watch() -> None:
            self.cycles = before + batch.cycles
            if most and self.cycles > most:
                self.cycles = most
                raise Stopped(Status.LIMIT)
            self._watch()

        try:
            completed(batch.run(race, watch), watch)
        finally:
            self.answered_by += batch.answered_by
            for contender, _ in self.answered_by.most_common(1):
                self._race.favourite = contender
        return batch.answers()
