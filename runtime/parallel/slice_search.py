"""Shared searches that take up parts from anywhere, and give them back whenever asked."""

from collections import Counter

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel
from satc.compiler.emulator.shared_search import SharedSearch, patience_after
from satc.compiler.emulator.splitter import TaskFormat
from satc.compiler.emulator.status import Status
from satc.runtime.parallel.collectors import EnumeratingSearch
from satc.runtime.parallel.leases import Setup
from satc.runtime.parallel.tasks import Parts, without_finished
from satc.runtime.verify.models import Cubes


class SliceSearch(SharedSearch):
    """After each place's parts comes an idle one, which gathers the totals of the last."""

    def __init__(self, form: TaskFormat, setup: Setup) -> None:
        # The limit is not passed on, since a search drops the parts that are beyond its own.
        super().__init__(form, setup.start, 0)
        self._setup = setup
        self._least_patience = 0.0
        self._passed: list[Bytes] = []  # The idle ones of places that are finished
        self._parked: dict[int, Bytes] = {}  # Beyond the limit, by the idle one in their stead

    @property
    def busy(self) -> bool:
        return super().busy and not 0 < self._setup.limit <= self.cycles

    def take_up(self, places: list[Parts], patience: float) -> None:
        form, end = self._format, self._idle_part()
        tasks = np.concatenate([rows for parts in places for rows in (parts.tasks, end)])
        form.name(tasks)[:] = np.arange(len(tasks))
        self._passed, self._running, self._waiting, self._names = [], tasks, [], len(tasks)
        self._parked, self._least_patience, self.lane_cycles = {}, patience, 0

    def run_round(self, kernel: Kernel, cycles: int | None = None) -> None:
        if self._setup.limit:
            self._park()
        super().run_round(kernel, cycles)
        while self._format.status(self._running)[0] == Status.IDLE:
            rest = self._filled(self._running[1:], max(len(self._running) - 1, 1))
            if not len(rest):
                break
            self._passed.append(self._running[:1])
            self._running = rest

    def give_back(self) -> list[Parts]:
        """For each place, up to the first with a verdict."""
        form = self._format
        tasks = np.concatenate((*self._passed, self._running, *reversed(self._waiting)))
        while (last := int(form.name(tasks)[-1])) in self._parked:
            form.status(tasks)[-1] = Status.ABORTED
            tasks = np.concatenate((tasks, self._parked[last]))
        parts, names, counts = Parts.of(tasks), form.name(tasks), self._counts()
        for at in np.flatnonzero(np.isin(names, list(counts))).tolist():
            parts.models[at] = counts[int(names[at])]
        parts = without_finished(form, *parts)
        places, start, tasks = [], 0, parts.tasks
        for end in np.flatnonzero(form.status(tasks) == Status.IDLE).tolist():
            form.status(tasks)[end] = Status.ABORTED
            has_gathered = bool(form.totals(tasks)[end, 0])
            places.append(parts.some(start, end + has_gathered))
            start = end + 1
        return places + [parts.some(start)] * (start < parts.size)

    def _idle_part(self) -> Bytes:
        part = self._format.blank(1)
        self._format.status(part)[:] = Status.IDLE
        return part

    def _park(self) -> None:
        """What is known to lie beyond the limit leaves the lanes, and is kept for a higher one."""
        running = self._running
        at = int(np.cumsum(self._format.totals(running)[:, 0]).searchsorted(self._setup.limit))
        if 0 < at < len(running) and self._format.status(running)[at] != Status.IDLE:
            stand_in = self._idle_part()
            self._format.name(stand_in)[:] = self._names
            self._parked[self._names] = np.concatenate((running[at:], *reversed(self._waiting)))
            self._running, self._waiting = np.concatenate((running[:at], stand_in)), []
            self._names += 1

    def _up_to_verdict(self, tasks: Bytes) -> Bytes:
        status = self._format.status(tasks)
        ends = status == Status.IDLE
        status[ends] = Status.BUSY  # So as not to pass for verdicts
        kept = super()._up_to_verdict(tasks)
        status[ends] = Status.IDLE
        return kept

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
    def take_up(self, places: list[Parts], patience: float) -> None:
        """Earlier counts go in a log as well, to follow the totals from part to part."""
        super().take_up(places, patience)
        models = np.concatenate([np.append(parts.models, 0) for parts in places])
        self._logs = {at: [int(models[at])] for at in models.nonzero()[0].tolist()}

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
