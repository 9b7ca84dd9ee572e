"""Works on an order for as long as it says, in this process or on a cluster's worker."""

import time
from collections.abc import Callable

from satc.compiler.readers.queries import Queries
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.lanes import TASK_FORMATS
from satc.runtime.parallel.leases import Effort, Order, Report, Setup
from satc.runtime.parallel.query_lanes import Batch
from satc.runtime.parallel.slice_search import CountingSlice, SliceSearch
from satc.runtime.parallel.tasks import Parts


class Slicer:
    def __init__(self, setup: Setup, jobs: int | None) -> None:
        self._setup = setup
        self._format = TASK_FORMATS[setup.arch](setup.lane)
        self._search = (CountingSlice if setup.counted else SliceSearch)(self._format, setup)
        self._batch: Batch | None = None
        self.ladder = KernelLadder(setup.lane, setup.engine, setup.lanes, jobs)

    def work_on(self, order: Order, between_rounds: Callable[[], object] = lambda: None) -> Report:
        """At least one round is run, so every report is a step forward."""
        started, compiled = time.perf_counter(), self.ladder.compile_seconds

        def seconds() -> float:
            return time.perf_counter() - started - (self.ladder.compile_seconds - compiled)

        def run(work: Batch | SliceSearch, unfinished: Callable[[], bool]) -> Effort:
            before = work.lane_cycles
            work.run_round(self.ladder.best())
            while unfinished() and seconds() < order.seconds:
                between_rounds()
                work.run_round(self.ladder.best())
            compiling = self.ladder.compile_seconds - compiled
            return self.effort(work.lane_cycles - before, seconds(), compiling)

        if isinstance(order.work, Queries):
            batch = self._batch_for(order.work)
            effort = run(batch, lambda: batch.working)
            replies, ports = batch.break_off()
            begun = [Parts.of(self._format.from_ports(ports))] if ports else []
            return Report(effort, begun, replies)
        self._search.take_up(order.work, order.patience)
        effort = run(self._search, lambda: self._search.busy)
        parts = self._search.give_back()  # It checks and counts the models, which takes a while.
        return Report(effort._replace(seconds=seconds()), parts)

    def effort(self, cycles: int = 0, seconds: float = 0.0, compiling: float = 0.0) -> Effort:
        ladder = self.ladder
        return Effort(cycles, seconds, compiling, ladder.engine, ladder.kernel.lanes, ladder.jobs)

    def _batch_for(self, queries: Queries) -> Batch:
        if self._batch:
            self._batch.go_on_with(queries)
        else:
            setup = self._setup
            self._batch = Batch(setup.lane, self._format, setup.start, queries, setup.limit)
        return self._batch
