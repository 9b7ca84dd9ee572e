"""The central unit, as a driver. A context's search goes on whenever the array is idle for it."""

import time
from collections.abc import Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from satc.compiler.architectures.loadable import encoded
from satc.compiler.architectures.satin import Satin
from satc.compiler.build import Build
from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Clause
from satc.compiler.passes.essential_clauses import essential_clauses
from satc.compiler.registers import Region, Status
from satc.runtime.device import Device
from satc.runtime.drivers.register_driver import Counters, Driver
from satc.runtime.drivers.satin.cdcl import Search, Shared
from satc.runtime.drivers.satin.clause_store import ClauseStore
from satc.runtime.drivers.satin.mailbox import Mailbox
from satc.runtime.result import Progress
from satc.runtime.verify import proof

_SLICE_SECONDS = 0.1


class CentralUnit(Driver):
    """The array's own status only says whether it is running. This reports the search's status."""

    def __init__(self, device: Device, build: Build, trace: bool = False) -> None:
        super().__init__(device, build, trace)
        self._array = Driver(device, build)
        self._clauses = list(essential_clauses(build.formula).values())
        self._status = Status.IDLE
        self._steps: Generator[None, None, Status] | None = None
        self._shared: Shared | None = None
        self._limit: int | None = None
        self._assumed: list[int] = []
        self._blocked: list[Clause] = []
        self._model = bytearray()
        self._earlier = Counters()
        self._loading = Counters()

    def start(
        self, max_cycles: int | None = None, assumptions: Iterable[int] | None = None
    ) -> None:
        self._limit, self._blocked = max_cycles, []
        used = set(self._build.order)
        self._assumed = [each for each in assumptions or () if abs(each) in used]
        self._earlier, self._shared, self.started = Counters(), None, True
        self._status, self._steps = Status.BUSY, self._run()

    def go_on(self) -> None:
        """Restart the search, with a blocking clause for each model so far."""
        self._earlier, self._shared = self.counters(), None
        self._blocked.append(tuple(-v if self._model[2 * v] else v for v in self._build.order))
        self._status, self._steps = Status.BUSY, self._run()

    def abort(self) -> None:
        super().abort()
        if self._status == Status.BUSY:
            self._status = Status.ABORTED

    def status(self) -> Status:
        """Run the search for up to a tenth of a second, and return its status."""
        until = time.perf_counter() + _SLICE_SECONDS
        while self._status == Status.BUSY and time.perf_counter() < until:
            assert self._steps
            try:
                next(self._steps)
            except StopIteration as end:
                self._status = end.value
        return self._status

    def counters(self) -> Counters:
        """The search's counters, without the cycles spent loading the formula."""
        if not (shared := self._shared):
            return self._earlier
        cycles = self._array.counters().cycles - self._loading.cycles
        now = cycles, shared.decisions, shared.conflicts, 0
        return Counters(*map(sum, zip(self._earlier, now, strict=True)))

    def progress(self) -> Progress:
        return Progress(self.counters().cycles, 0.0)

    def _variable_bits(self, *regions: Region) -> NDArray[np.bool_]:
        values = np.zeros((self._variables + 1, 2), bool)
        if self._status == Status.SAT:
            values[: len(self._model) // 2] = np.reshape(self._model, (-1, 2))
        rows = {Region.MODEL: values[1:, 0], Region.FREE: ~values[1:].any(axis=1)}
        return np.array([rows[region] for region in regions])

    def _run(self) -> Generator[None, None, Status]:
        satin, device = self._build.configuration, self._device
        assert isinstance(satin, Satin)
        self._array.start()
        self._array.wait(lambda: None)
        mailbox = Mailbox(device, satin)
        clauses = ClauseStore(satin.array, mailbox)
        for clause in paced([*self._clauses, *self._blocked]):
            if not clauses.place(clauses.new(), list(map(encoded, clause)), context=0):
                return Status.FULL
        while not ((yield from self._until_idle(mailbox, 1)) or 0) & 1:
            pass

        self._loading = self._array.counters()
        if self._limit:
            self._array.set_limit(self._loading.cycles + self._limit - self._earlier.cycles)
        trace = device.trace if self._is_tracing else None
        self._shared = shared = Shared(mailbox, clauses, self._build.order, trace)
        shared.facts = dict.fromkeys(map(encoded, self._assumed))
        shared.searches = [Search(shared, context) for context in range(satin.array.contexts)]
        steps = [search.run() for search in shared.searches]
        idle: int | None = 2 ** len(steps) - 1
        while idle is not None:
            for context, search in enumerate(shared.searches):
                try:
                    if idle >> context & 1:
                        next(steps[context])
                except StopIteration as end:
                    self._model = search.is_true
                    shared.note(*[proof.REFUTED] * (end.value == Status.UNSAT))
                    return Status(end.value)
            # A context that only waits for the other would stop the array at once, and for ever.
            working = [c for c, each in enumerate(shared.searches) if not each.paused]
            idle = yield from self._until_idle(
                mailbox, sum(1 << c for c in working or range(len(steps)))
            )
            if self._limit and self.counters().cycles >= self._limit:
                break
        return Status.LIMIT

    def _until_idle(self, mailbox: Mailbox, awaited: int) -> Generator[None, None, int | None]:
        """Run the array until it stops. Returns a bit for each idle context; None at the limit."""
        check_time()
        mailbox.let_run(awaited)
        self._device.advance()
        while (status := self._array.status()) == Status.BUSY:
            yield
            self._device.advance()
        if status != Status.SAT:
            return None
        idle = mailbox.collect()
        yield
        return idle
