"""A session whose one question runs in slices, with a checkpoint, on a cluster, or both."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import DeviceOptions, Replies
from satc.runtime.drivers.base import cycle_limit
from satc.runtime.engines.lane_emulator import SharedEmulator
from satc.runtime.lanes import TASK_FORMATS
from satc.runtime.parallel.checkpoint import Checkpoint, subject_of
from satc.runtime.parallel.checkpoint_format import Subject, Work
from satc.runtime.parallel.leases import Setup
from satc.runtime.parallel.open_search import SearchLedger
from satc.runtime.parallel.options import Slicing
from satc.runtime.parallel.pool import Alone, Crew
from satc.runtime.parallel.query_lanes import no_replies
from satc.runtime.parallel.tasks import Parts
from satc.runtime.parallel.work_queue import QueryLedger
from satc.runtime.session import Session, Watch

# An interrupt loses the slices under way, so they are short compared to the run so far.
_SLICES_A_RUN = 4
_SHORTEST_SLICE = 0.1
_LONGEST_LOCAL_SLICE = 0.25
_LONGEST_SLICE = 1.0  # Where a slice costs more: on a cluster, and for queries
_SLICES_A_SECOND = 25  # At most, on a large cluster, so that the ledger keeps up


def longest_slice(workers: int) -> float:
    return max(_LONGEST_SLICE, workers / _SLICES_A_SECOND)


class SlicedSession(Session):
    device: SharedEmulator

    def __init__(
        self, build: Build, engine: str, options: DeviceOptions, slicing: Slicing, question: Subject
    ) -> None:
        self._engine, self._options, self._slicing = engine, options, slicing
        self._checkpoint = None
        if slicing.checkpoint:
            self._checkpoint = Checkpoint(slicing.checkpoint, slicing.checkpoint_interval)
        self._ledger: SearchLedger | QueryLedger | None = None
        self._crew: Crew | None = None
        self._earlier_work = 0
        self._saved_work: int | None = None  # The lanes' cycles that the file has
        self._notes: tuple[str, ...] = ()
        with ExitStack() as on_failure:
            if self._checkpoint:
                on_failure.callback(self._checkpoint.close)
                self._checkpoint.claim(subject_of(build, question, options.evaluations))
            super().__init__(build, "auto", options)  # The crew makes the code that it needs.
            self._format = TASK_FORMATS[build.arch](self.device.lane)
            on_failure.pop_all()

    def solve(self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch) -> Status:
        self._search(assumptions, max_cycles, watch, counting=False)
        return self.driver.status()

    def count(self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch) -> int:
        return self._search(assumptions, max_cycles, watch, counting=True).models

    def wind_up(self) -> tuple[str, ...]:
        self._save()
        self._show()
        notes = self._notes + (self._crew.notes() if self._crew else ())
        if not (self._checkpoint and self._ledger):
            return notes
        if trouble := self._checkpoint.trouble:
            self.device.warnings = (f"{trouble}; it is left as it was",)
        elif self._ledger.can_go_on:
            notes += (f"saved in {self._checkpoint.name}, from where the same command goes on",)
        return notes

    def close(self) -> None:
        with ExitStack() as closing:
            closing.callback(super().close)
            if self._crew:
                closing.callback(self._crew.close)
            if self._checkpoint:
                closing.callback(self._checkpoint.close)
            self._save()  # After an error, too

    def _search(
        self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch, counting: bool
    ) -> SearchLedger:
        self.driver.start(max_cycles, assumptions)
        setup = self._setup(self.device.registers(), cycle_limit(max_cycles))
        if counting:
            setup = replace(setup, counted=self.space, assumptions=tuple(assumptions))
        work = self._resume(None)
        parts = work.searches[0] if work else Parts.of(self._format.from_ports(setup.start))
        ledger = SearchLedger(self._format, parts, setup.limit, self._earlier_work)
        if work:
            self._note_resumed(f"at {ledger.ports()['cycles_o']:,} cycles")
        self._open(ledger)
        take_turn = self._turns(ledger, setup, watch)
        while ledger.busy:
            take_turn()
        self._show()
        return ledger

    def _in_lanes(
        self, device: SharedEmulator, queries: Queries, limit: int, watch: Watch
    ) -> Iterator[Replies]:
        replies = no_replies(device.lane, queries)
        work = self._resume(replies)
        ledger = QueryLedger(self._format, queries, limit, replies, work.searches if work else {})
        if work:
            self._note_resumed(f"with {(replies.status != Status.BUSY).sum():,} answers")
        self._open(ledger)
        take_turn = self._turns(ledger, self._setup(device.first_cycle(), limit), watch)
        while ledger.busy:
            if len((ready := ledger.take_replies(self.space.at_once)).status):
                yield ready
            else:
                take_turn()

    def _setup(self, start: dict[str, int], limit: int) -> Setup:
        lane, lanes = self.device.lane, self._options.lanes
        return Setup(self.build.arch, lane, start, limit, self._engine, lanes)

    def _turns(
        self, ledger: SearchLedger | QueryLedger, setup: Setup, watch: Watch
    ) -> Callable[[], None]:
        """The crew is called only when there is work, which a checkpoint may have none of."""
        started = watched = time.perf_counter()

        def look_up() -> None:
            nonlocal watched
            check_time()
            if time.perf_counter() > watched + 0.1:
                watched = time.perf_counter()
                self._show()
                watch()

        def take_turn() -> None:
            crew = self._crew = self._crew or self._hire(setup)
            longest = longest_slice(crew.workers)
            if isinstance(crew, Alone) and isinstance(ledger, SearchLedger):
                longest = _LONGEST_LOCAL_SLICE
            running = time.perf_counter() - started - crew.compile_seconds
            crew.work_for(
                ledger, min(max(running / _SLICES_A_RUN, _SHORTEST_SLICE), longest), look_up
            )
            self._save_if_due()
            look_up()

        return take_turn

    def _hire(self, setup: Setup) -> Crew:
        if not self._slicing.cluster:
            return Alone(setup, self._options.jobs)
        from satc.runtime.parallel.dask_pool import Cluster

        return Cluster(self._slicing.cluster, setup, self._options.jobs, self._slicing.tell)

    def _resume(self, replies: Replies | None) -> Work | None:
        work = self._checkpoint.work(self._format, replies) if self._checkpoint else None
        if work:
            self._earlier_work = self._saved_work = work.lane_cycles
        return work

    def _note_resumed(self, how_far: str) -> None:
        assert self._checkpoint
        self._notes = (f"resumed from {self._checkpoint.name} {how_far}",)

    def _open(self, ledger: SearchLedger | QueryLedger) -> None:
        """A new checkpoint is written at once, so that one which cannot be is an error."""
        self._ledger = ledger
        if self._checkpoint and not self._checkpoint.exists:
            self._save()
            if self._checkpoint.trouble:
                self._ledger = None
                raise EngineError(self._checkpoint.trouble)

    def _save_if_due(self) -> None:
        if (checkpoint := self._checkpoint) and checkpoint.is_due():
            known = checkpoint.trouble
            self._save()
            if checkpoint.trouble and not known:
                self._slicing.tell(f"{checkpoint.trouble}; the search goes on, and tries again")

    def _save(self) -> None:
        checkpoint, ledger, done = self._checkpoint, self._ledger, self._work_done()
        if checkpoint and ledger and done != self._saved_work:
            checkpoint.save(self._format, lambda: ledger.to_save(done))
            if not checkpoint.trouble:
                self._saved_work = done

    def _work_done(self) -> int:
        return self._earlier_work + (self._crew.lane_cycles if self._crew else 0)

    def _show(self) -> None:
        """Let the device look as if it had done the work."""
        device, crew = self.device, self._crew
        device.lane_cycles = self._work_done()
        if isinstance(self._ledger, SearchLedger):
            device.set_registers(self._ledger.ports())
        if crew and crew.effort:
            device.engine, device.compile_seconds = crew.effort.engine, crew.compile_seconds
            device.lanes, device.jobs = (
                crew.workers * crew.effort.lanes,
                crew.workers * crew.effort.jobs,
            )
