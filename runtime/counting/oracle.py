"""Puts batches of queries to the circuits, and adds up their cycles."""

from collections import Counter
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

_LITERALS_AT_ONCE = 1 << 22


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
        at_once = _LITERALS_AT_ONCE // (self._variables + 1) + 1
        are_satisfiable, models = [np.zeros(0, bool)], [np.zeros((0, len(wanted)), bool)]
        for first in range(0, len(rows), at_once):
            some = rows[first : first + at_once]
            some = np.hstack((np.broadcast_to(common, (len(some), len(common))), some))
            answers = self._answered(
                Queries(some.ravel(), np.arange(len(some) + 1) * some.shape[1])
            )
            are_satisfiable.append(answers.status == "SAT")
            models.append(answers.models[are_satisfiable[-1]][:, wanted - 1])
        return Verdicts(np.concatenate(are_satisfiable), np.concatenate(models))

    def _answered(self, queries: Queries) -> Answers:
        most, before = self._max_cycles, self.cycles
        if most == before:
            raise Stopped(Status.LIMIT)
        batch = Batch(queries, self._variables, most and most - before)

        def watch() -> None:
            self.cycles = before + batch.cycles
            if most and self.cycles > most:
                self.cycles = most
                raise Stopped(Status.LIMIT)
            self._watch()

        try:
            completed(batch.run(self._race, watch), watch)
        finally:
            self.answered_by += batch.answered_by
            for contender, _ in self.answered_by.most_common(1):
                self._race.favourite = contender
        if batch.has_unknown():
            raise Stopped(Status.LIMIT if self.cycles == most else Status.FULL)
        return batch.answers()
