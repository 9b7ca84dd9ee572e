"""An emulator whose lanes share one search, and which looks like one very fast circuit."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from satc.compiler.build import Build
from satc.compiler.emitters.emulator import render_emulator
from satc.compiler.emulation import shared_programs
from satc.compiler.errors import EngineError
from satc.runtime.device import DeviceOptions
from satc.runtime.engines.emulator import ADVANCE_SECONDS, Emulator
from satc.runtime.engines.kernels import KernelLadder
from satc.templates.emulator.kernel import NumpyKernel
from satc.templates.emulator.program import Kernel, transposed
from satc.templates.emulator.search import SharedSearch
from satc.templates.emulator.tasks import COUNTERS, REGISTERS

_MOST_STATE_BITS = 2**31
_READS_AT_ONCE = 256


class SharedEmulator(Emulator):
    def __init__(self, build: Build, engine: str, options: DeviceOptions) -> None:
        programs = shared_programs(build, evaluations=options.evaluations)
        self._lane, self._new_search = programs.lane, SharedSearch
        if (options.lanes or 1) > (most := _MOST_STATE_BITS // self._lane.state_rows):
            raise EngineError(f"a circuit of this size can have at most {most:,} lanes")
        ladder = KernelLadder(self._lane, engine, options.lanes, options.jobs)
        if engine == "numpy":
            script: dict[str, Any] = {"__name__": "emulator"}
            exec(compile(render_emulator(build, programs), "emulator.py", "exec"), script)
            self._lane, self._new_search = script["CIRCUIT"].program, script["SharedSearch"]
            ladder.kernel = script["NumpyKernel"](self._lane, options.lanes)
        self._search: SharedSearch | None = None
        self._whole_kernel = NumpyKernel(programs.whole)
        super().__init__(programs.whole, ladder)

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
        if self._search is None:
            self._clock()  # A start takes a cycle to reach the cells.
            self._search = self._shared_from_here()
        if (search := self._search) is None:
            self._run_alone()
            return
        kernel = self._best_kernel()
        until = time.perf_counter() + ADVANCE_SECONDS
        while search.busy and time.perf_counter() < until:
            search.run_round(kernel)
            kernel = self._best_kernel() if search.busy else kernel
        self.lane_cycles = search.lane_cycles
        state = self._state.copy()
        self._program.put(state, search.ports())
        self._state = state

    def _shared_from_here(self) -> SharedSearch | None:
        """None under assumptions, since the lanes' program is made without them."""
        program = self._program
        if program.get(self._state, "settings_o"):
            return None
        ports = {port: program.get(self._state, port) for port in (*COUNTERS, *REGISTERS)}
        return self._new_search(self._lane, ports, program.get(self._state, "limit_o"))

    def _bus_kernel(self) -> Kernel:
        return self._whole_kernel
