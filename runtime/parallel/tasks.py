"""Neighbouring parts of one search, in the order in which the one circuit would run them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.emulator.program import Bytes
from satc.compiler.emulator.splitter import TaskFormat
from satc.compiler.emulator.status import Status


class Parts(NamedTuple):
    """They are never changed in place. Only the last one can have ended."""

    tasks: Bytes
    models: NDArray[np.object_]
    """Summed as the tasks' totals are. A count can have any number of digits."""

    @classmethod
    def of(cls, tasks: Bytes) -> "Parts":
        return cls(tasks, np.zeros(len(tasks), object))

    @property
    def size(self) -> int:
        return len(self.tasks)

    def some(self, start: int, stop: int | None = None) -> "Parts":
        return Parts(self.tasks[start:stop], self.models[start:stop])


def joined(form: TaskFormat, neighbours: Iterable[Parts | None]) -> Parts:
    present = [each for each in neighbours if each is not None]
    if len(present) == 1:
        return present[0]
    tasks = np.concatenate([each.tasks for each in present])
    models = np.concatenate([each.models for each in present])
    return without_finished(form, tasks, models)


def without_finished(form: TaskFormat, tasks: Bytes, models: NDArray[np.object_]) -> Parts:
    """A finished part hands its totals to the one after it. That changes the given arrays."""
    finished = np.flatnonzero(form.status(tasks)[:-1] == Status.ABORTED)
    for at in finished.tolist():
        form.totals(tasks)[at + 1] += form.totals(tasks)[at]
        models[at + 1] += models[at]
    return Parts(np.delete(tasks, finished, axis=0), np.delete(models, finished))


def last_status(form: TaskFormat, parts: Parts) -> int:
    return int(form.status(parts.tasks)[-1])
