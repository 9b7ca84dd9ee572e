"""Works on a slice for as long as it says, in this process or on a cluster."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from satc.compiler.emulator.shared_search import SharedSearch, is_verdict
from satc.compiler.registers import Status
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.parallel.leases import QuerySlice, Report, SearchSlice, Setup, Usage
from satc.runtime.parallel.query_lanes import QueryLanes
from satc.runtime.parallel.tasks import Tasks, concatenated


class Worker:
    def __init__(self, setup: Setup, ladder: KernelLadder) -> None:
        self._setup, self._splitter, self._ladder = setup, setup.splitter, ladder
        self._search = SharedSearch(
            setup.splitter, setup.start, setup.limit, setup.collector, setup.check, setup.horizon
        )
        self.round_seconds = 0.0
        """How much of the last slice went into its rounds."""

    @cached_property
    def _queries(self) -> QueryLanes:
        return QueryLanes(self._setup, may_widen=not self._ladder.given_lanes)

    def work_on(self, work: SearchSlice | QuerySlice) -> Report:
        """At least one round is run, so every report is a step forward."""
        ladder = self._ladder
        started, compiled = time.perf_counter(), ladder.compile_seconds

        def seconds() -> float:
            return time.perf_counter() - started - (ladder.compile_seconds - compiled)

        def run(lanes: QueryLanes | SharedSearch, goes_on: Callable[[], bool]) -> int:
            before, loading = lanes.lane_cycles, seconds()
            lanes.run_round(ladder.best())
            while lanes.busy and goes_on() and seconds() < work.seconds:
                lanes.run_round(ladder.best())
            self.round_seconds = seconds() - loading
            return lanes.lane_cycles - before

        replies = None
        if isinstance(work, QuerySlice):
            queries = self._queries
            queries.load(work.queries)
            cycles = run(queries, lambda: queries.has_unbegun or not work.more_are_waiting)
            replies, tasks = queries.unload()
        else:
            self._search.load(*self._with_gaps(work.stretches), work.history)
            cycles = run(self._search, lambda: True)
            tasks = self._stretches_of(Tasks(*self._search.unload()))
        usage = self.usage(cycles, seconds(), ladder.compile_seconds - compiled)
        return Report(usage, tasks, replies)

    def usage(self, cycles: int = 0, seconds: float = 0.0, compiling: float = 0.0) -> Usage:
        kernel = self._ladder.kernel
        return Usage(cycles, seconds, compiling, self._ladder.engine, kernel.lanes, kernel.jobs)

    def _with_gaps(self, stretches: list[Tasks]) -> Tasks:
        """An idle task follows each stretch, unless that reaches the end of the search."""
        splitter, last = self._splitter, stretches[-1].rows[-1:]
        gap = Tasks(splitter.blank(1), {})
        is_end = is_verdict(splitter.status(last))[0] or not splitter.field(last, "given_i").any()
        neighbours = [each for stretch in stretches for each in (stretch, gap)]
        return concatenated(neighbours[:-1] if is_end else neighbours)

    def _stretches_of(self, tasks: Tasks) -> dict[int, Tasks]:
        """Up to the first with a verdict. A gap that has gathered totals is a finished task."""
        status, stretches, start = self._splitter.status(tasks.rows), [], 0
        for gap in np.flatnonzero(status == Status.IDLE).tolist():
            status[gap] = Status.ABORTED
            stretches.append(
                tasks.some(start, gap + bool(self._splitter.totals(tasks.rows)[gap, 0]))
            )
            start = gap + 1
        return dict(enumerate([*stretches, tasks.some(start)]))
