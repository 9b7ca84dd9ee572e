"""An emulator whose lanes share one search, and which looks like one very fast circuit."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satc.compiler.build import Build
from satc.compiler.emitters.emulator_script import render_emulator
from satc.compiler.emulation import ASSUMPTIONS, first_cycle, shared_programs
from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import Kernel, transposed
from satc.compiler.emulator.shared_search import SharedSearch
from satc.compiler.emulator.splitter import COUNTERS, TaskFormat, registers_of
from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.runtime.device import DeviceOptions, Replies
from satc.runtime.engines.emulator import ADVANCE_SECONDS, Emulator, variant_for
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.lanes import TASK_FORMATS
from satc.runtime.parallel.collectors import EnumeratingSearch, TracingSearch
from satc.runtime.parallel.query_lanes import Batch

_MOST_STATE_BITS = 2**31
_READS_AT_ONCE = 256


class SharedEmulator(Emulator):
    def __init__(self, build: Build, engine: str, options: DeviceOptions) -> None:
        programs = self._programs = shared_programs(build, variant_for(options))
        self.lane, self._plain_search = programs.lane, SharedSearch
        tasks = TASK_FORMATS[build.arch]
        if (options.lanes or 1) > (most := _MOST_STATE_BITS // self.lane.state_rows):
            raise EngineError(f"a circuit of this size can have at most {most:,} lanes")
        ladder = KernelLadder(self.lane, engine, options.lanes, options.jobs)
        if engine == "numpy":
            script: dict[str, Any] = {"__name__": "emulator"}
            exec(compile(render_emulator(build, programs), "emulator.py", "exec"), script)
            self.lane, tasks = script["PROGRAM"], script[tasks.__name__]
            self._plain_search = script["SharedSearch"]
            ladder.kernel = script["NumpyKernel"](self.lane, options.lanes)
        self._format = tasks(self.lane)
        self._options = options
        self._search: SharedSearch | None = None
        self._whole_kernel = NumpyKernel(programs.whole)
        super().__init__(programs.whole, ladder, options.trace)

    def write(self, address: int, word: int) -> None:
        self._search = None
        super().write(address, word)

    def read(self, addresses: Sequence[int]) -> list[int]:
        """Each word is read in a lane of its own, from a copy of the circuit."""
        program, words = self._program, []
        for first in range(0, len(addresses), _READS_AT_ONCE):
            batch = addresses[first : first + _READS_AT_ONCE]
            state = self._state.repeat(-(-len(batch) // 64), axis=1)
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
        if self._search is None and not self._can_share():
            self._run_alone()
            return
        if self._search is None and self._options.trace:
            self._search = TracingSearch(*self._from_here(), self.lane.ports["trace_o"])
        self._search = self._search or self._plain_search(*self._from_here())
        self._run_shared(self._search)
        if isinstance(self._search, TracingSearch):
            for events in self._search.take_log():
                self.trace += events.tolist()

    def advance_past_models(self) -> NDArray[np.uint8] | None:
        """`advance`, with NEXT after each model. For each, a row of true and one of false cells."""
        if self._search is None:
            if not self._can_share():
                return None
            self._search = EnumeratingSearch(*self._from_here())
        assert isinstance(self._search, EnumeratingSearch)
        self._run_shared(self._search)
        return np.array(models) if (models := self._search.take_log()) else None

    def replies(self, queries: Queries, limit: int, most: int) -> Iterator[Replies]:
        """The replies in order, `most` at a time, and some or none every tenth of a second."""
        batch = Batch(self.lane, self._format, self.first_cycle(), queries, limit)
        while batch.busy:
            until = time.perf_counter() + ADVANCE_SECONDS
            while batch.working and time.perf_counter() < until:
                batch.run_round(self._best_kernel())
            self.lane_cycles = batch.lane_cycles
            while len((replies := batch.take_replies(most)).status) == most:
                yield replies
            yield replies

    def first_cycle(self) -> dict[str, int]:
        return first_cycle(self._programs)

    def registers(self) -> dict[str, int]:
        """Those of a search that has been started, as a lane takes them."""
        self._finish_restart()
        ports = (*COUNTERS, *registers_of(self.lane))
        return {port: self._program.get(self._state, port) for port in ports}

    def set_registers(self, ports: dict[str, int]) -> None:
        state = self._state.copy()
        self._program.put(state, ports)
        self._state = state

    def _finish_restart(self) -> None:
        if self._program.get(self._state, "restart_o"):
            self._clock()

    def _can_share(self) -> bool:
        """Not under assumptions that the lanes were made without."""
        self._finish_restart()
        assumed = any(self._program.get(self._state, port) for port in ASSUMPTIONS)
        return self._options.assumptions or not assumed

    def _from_here(self) -> tuple[TaskFormat, dict[str, int], int]:
        return self._format, self.registers(), self._program.get(self._state, "limit_o")

    def _run_shared(self, search: SharedSearch) -> None:
        """Afterwards the whole circuit is in the state that it would have reached alone."""
        until = time.perf_counter() + ADVANCE_SECONDS
        while search.busy and time.perf_counter() < until:
            search.run_round(self._best_kernel())
        self.lane_cycles = search.lane_cycles
        self.set_registers(search.ports())

    def _bus_kernel(self) -> Kernel:
        return self._whole_kernel
