"""Shared searches that take up any neighbouring parts, and give them back whenever asked."""

from collections import Counter

import numpy as np

from satc.runtime.lanes.logged import EnumeratingSearch
from satc.runtime.models import Cubes
from satc.runtime.slicing.orders import Setup
from satc.runtime.slicing.parts import Parts
from satc.templates.emulator.search import SharedSearch, patience_after
from satc.templates.emulator.status import Status
from satc.templates.emulator.tasks import TaskFormat


class SliceSearch(SharedSearch):
    """After the parts comes an idle one, which never runs, and gathers the totals of the last."""

    def __init__(self, form: TaskFormat, setup: Setup) -> None:
        # The limit is not passed on, since a search closes the parts that are beyond its own.
        super().__init__(form, setup.start, 0)
        self._setup = setup
        self._least_patience = 0.0

    @property
    def busy(self) -> bool:
        return super().busy and not 0 < self._setup.limit <= self.cycles

    def take_up(self, parts: Parts, patience: float) -> None:
        tasks = np.pad(parts.tasks, ((0, 1), (0, 0)))
        self._format.status(tasks)[-1] = Status.IDLE
        self._format.name(tasks)[:] = np.arange(len(tasks))
        self._running, self._waiting, self._names = tasks, [], len(tasks)
        self._least_patience, self.lane_cycles = patience, 0

    def give_back(self) -> Parts:
        form = self._format
        tasks = np.concatenate((self._running, *reversed(self._waiting)))
        if form.status(tasks)[-1] == Status.IDLE:
            form.status(tasks)[-1] = Status.ABORTED
            if not form.totals(tasks)[-1, 0]:  # No part has ended there.
                tasks = tasks[:-1]
        parts, names = Parts.of(tasks), form.name(tasks)
        counts = self._counts()
        for at in np.flatnonzero(np.isin(names, list(counts))).tolist():
            parts.models[at] = counts[int(names[at])]
        return parts

    def _counts(self) -> Counter[int]:
        """The models, by the names of the tasks."""
        return Counter()

    def _patience(self, lanes: int) -> float:
        return max(self._least_patience, patience_after(self.lane_cycles, self.cycles, lanes))

    def _round_length(self, patience: float) -> int:
        cycles = super()._round_length(patience)
        limit = self._setup.limit
        return max(min(cycles, limit - self.cycles), 1) if limit else cycles

    def _forget(self) -> None:
        """Only the ledger has the end of the search, up to which a part can go on instead."""


class CountingSlice(SliceSearch, EnumeratingSearch):
    def take_up(self, parts: Parts, patience: float) -> None:
        """Earlier counts go in a log as well, to follow the totals from part to part."""
        super().take_up(parts, patience)
        self._logs = {at: [parts.models[at]] for at in parts.models.nonzero()[0].tolist()}

    def _counts(self) -> Counter[int]:
        space, assumptions = self._setup.counted, self._setup.assumptions
        assert space
        counts: Counter[int] = Counter()
        finders, found = [], []
        for name, log in self._logs.items():
            for entry in log:
                if isinstance(entry, int):
                    counts[name] += entry
                else:
                    finders.append(name)
                    found.append(entry)
        if found:
            cubes = Cubes(*np.array(found).swapaxes(0, 1))
            space.check(cubes, assumptions)
            free = space.free_variables(cubes, assumptions)
            for (name, size), count in Counter(zip(finders, free, strict=True)).items():
                counts[name] += count << size
        return counts
