"""An emulator whose lanes share one search, and which looks like one very fast circuit."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import ASSUMPTIONS, Variant, first_cycle, shared_programs
from satc.compiler.emulator.gate_machine import GateMachine
from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import transposed
from satc.compiler.emulator.shared_search import Collector
from satc.compiler.emulator.split_check import SplitCheck
from satc.compiler.emulator.splitter import COUNTERS, Integers, registers_of
from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import ADVANCE_SECONDS, Replies, Steps, Watch
from satc.runtime.engines.emulator import Emulator
from satc.runtime.kernels import NUMPY, Kernels
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.options import RunOptions
from satc.runtime.parallel.collectors import (
    CountCollector,
    ModelCollector,
    TimedModelCollector,
    TraceCollector,
    as_cubes,
)
from satc.runtime.parallel.leases import Setup
from satc.runtime.parallel.open_search import OpenSearch
from satc.runtime.parallel.pool import LocalPool, WorkerPool
from satc.runtime.parallel.scheduler import Scheduler
from satc.runtime.session import Session
from satc.runtime.verify.models import Cubes

_MOST_STATE_BITS = 2**31
_READS_AT_ONCE = 256


class LaneEmulator(Emulator):
    """The bus works one whole copy of the circuit. A search runs in the lanes, by the scheduler.

    After each stretch of that, the whole copy is put in the state that it would have reached alone.
    """

    interleaves = True

    def __init__(
        self, build: Build, kernels: Kernels, options: RunOptions, variant: Variant
    ) -> None:
        assert build.can.splitter
        self._kernels, self._options, self._variant = kernels, options, variant
        whole, lane = self._programs = shared_programs(build, variant)
        if (options.lanes or 1) > (most := _MOST_STATE_BITS // lane.state_rows):
            raise EngineError(f"a circuit of this size can have at most {most:,} lanes")
        self._splitter = build.can.splitter(lane)
        self._check = SplitCheck(self._splitter)
        # A cluster's workers make their own code.
        self._ladder = KernelLadder(
            lane, NUMPY if options.cluster else kernels, options.lanes, options.jobs
        )
        self._scheduler: Scheduler | None = None
        self._is_sharing = False
        self._whole_kernel = NumpyKernel(whole)
        self._gates = GateMachine(whole, lambda: self._whole_kernel, variant.trace)
        super().__init__(self._gates, ack_timeout=0, trace=variant.trace)
        self._show()

    def write(self, address: int, word: int) -> None:
        self._is_sharing = False
        super().write(address, word)

    def read(self, addresses: Sequence[int]) -> list[int]:
        """Each word is read in a lane of its own, from a copy of the circuit."""
        program, words = self._gates.program, []
        for first in range(0, len(addresses), _READS_AT_ONCE):
            batch = addresses[first : first + _READS_AT_ONCE]
            state = self._gates.state.repeat(-(-len(batch) // 64), axis=1)
            lanes = np.zeros((64 * state.shape[1], 1), "<u4")
            lanes[: len(batch), 0] = batch
            rows = program.ports["address_i"]
            state[rows] = transposed(lanes.view(np.uint8)).view("<u8")[: len(rows)]
            program.put(state, {"rst_i": 0, "write_i": 0, "read_i": 1})
            self._whole_kernel.run(state, 2)
            answers = transposed(state[program.ports["rdata_o"]].view(np.uint8)).view("<u4")
            words += answers[: len(batch), 0].tolist()
        return words

    def advance(self) -> None:
        if not (self._is_sharing or self._share()):
            super().advance()
            return
        search = self._work()
        for words in search.take_findings() if self._variant.trace else ():
            self.trace += words.tolist()

    def verdict(self, session: Session) -> Steps[Status]:
        self._share()  # A checkpoint is then resumed, or made, before the first word of progress.
        return super().verdict(session)

    def cubes(self, session: Session, limit: int) -> Iterator[Cubes | None]:
        cycle_rows = self._programs.lane.ports["cycles_o"]
        collector = TimedModelCollector(cycle_rows) if limit else ModelCollector()
        if not (scheduler := self._share(collector)):
            yield from super().cubes(session, limit)
        cycles = self._gates.get("cycles_o")
        while scheduler and scheduler.busy:
            yield None
            models = self._work().take_findings()
            if limit:
                rounds, models = models, []
                for length, model in rounds:
                    cycles += length
                    models += [model] * (model is not None and cycles <= limit)
            if models:
                yield as_cubes(models)

    def count(self, session: Session, assumptions: Sequence[int], limit: int) -> Steps[int]:
        if not (scheduler := self._share(CountCollector(session.space, assumptions))):
            return (yield from super().count(session, assumptions, limit))
        while scheduler.busy:
            yield
            self._work()
        return sum(scheduler.queue.searches[0].findings())

    def replies(
        self, session: Session, queries: Queries, limit: int, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        of_cells = Queries(session.space.cell_literals[queries.literals], queries.starts)
        scheduler = self._schedule(Collector(), first_cycle(self._programs), limit, of_cells)
        while scheduler.busy:
            if ready := scheduler.queue.take_replies(session.space.at_once):
                yield ready
                continue
            check_time()
            watch()
            scheduler.step()
            self._show()

    def finish(self) -> tuple[str, ...]:
        notes = self._scheduler.finish() if self._scheduler else ()
        self._show()
        if self.checkpoint and self.checkpoint.trouble:
            self.warnings = (f"{self.checkpoint.trouble}; it is left as it was",)
        return notes

    def close(self) -> None:
        try:
            if self._scheduler:
                self._scheduler.close()
        finally:
            self._ladder.close()

    def _share(self, collector: Collector | None = None) -> Scheduler | None:
        """Hand the search to the lanes, unless it has assumptions that they were made without."""
        gates = self._gates
        if gates.get("restart_o"):
            self._bus.clock()
        if not self._variant.assumptions and any(map(gates.get, ASSUMPTIONS)):
            return None
        start = {port: gates.get(port) for port in (*COUNTERS, *registers_of(self._programs.lane))}
        trace_rows = self._programs.lane.ports.get("trace_o")
        collector = collector or (Collector() if trace_rows is None else TraceCollector(trace_rows))
        return self._schedule(collector, start, gates.get("limit_o"), None)

    def _schedule(
        self, collector: Collector, start: dict[str, int], limit: int, queries: Queries | None
    ) -> Scheduler:
        if self._scheduler:
            self._scheduler.close()
        setup = Setup(self._splitter, self._check, collector, start, limit, self.horizon)
        self._scheduler = Scheduler(setup, queries, self._open_pool, self.checkpoint)
        self._is_sharing = not queries
        if self.checkpoint:  # The search may be far along already.
            self._show()
        return self._scheduler

    def _open_pool(self, setup: Setup) -> WorkerPool:
        if not self._options.cluster:
            return LocalPool(setup, self._ladder)
        from satc.runtime.parallel.dask_pool import DaskPool

        return DaskPool(setup, self._kernels, self._options)

    def _work(self) -> OpenSearch:
        scheduler = self._scheduler
        assert scheduler
        until = time.perf_counter() + ADVANCE_SECONDS
        while scheduler.busy and time.perf_counter() < until:
            scheduler.step()
        self._show()
        return scheduler.queue.searches[0]

    def _show(self) -> None:
        """Let the device look as if it had done the work itself."""
        ladder, scheduler = self._ladder, self._scheduler
        self.engine, self.lanes, self.jobs = ladder.engine, ladder.kernel.lanes, ladder.kernel.jobs
        self.compile_seconds = ladder.compile_seconds
        if not scheduler:
            return
        self.lane_cycles = scheduler.queue.lane_cycles
        if self._is_sharing:
            self._gates.set_registers(scheduler.queue.searches[0].ports())
        if (pool := scheduler.pool) and (usage := pool.usage):
            self.engine, self.compile_seconds = (
                usage.engine,
                self.compile_seconds + pool.starting_seconds,
            )
            self.lanes, self.jobs = pool.workers * usage.lanes, pool.workers * usage.jobs
