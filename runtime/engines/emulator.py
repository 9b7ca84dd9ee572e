"""What the emulators have in common: a program's bus, worked clock by clock."""

import time
from collections.abc import Sequence

import numpy as np

from satc.compiler.deadline import check_time
from satc.compiler.emulation import Variant
from satc.compiler.emulator.program import NO_ROWS, Kernel, Program
from satc.compiler.errors import EngineError
from satc.runtime.device import Device, DeviceOptions
from satc.runtime.kernels.ladder import KernelLadder

ADVANCE_SECONDS = 0.1


def variant_for(options: DeviceOptions) -> Variant:
    return Variant(options.evaluations, options.trace, options.assumptions)


class Emulator(Device):
    """The state is replaced, never changed in place, so that an interrupt cannot tear it."""

    def __init__(
        self, program: Program, ladder: KernelLadder, trace: bool, patience: int = 0
    ) -> None:
        """`patience` is the most clocks to wait for an `ack_o` that does not come at once."""
        super().__init__()
        self._patience = patience
        self._unanswered = False
        self._program = program
        self._ladder = ladder
        self._trace_rows = program.ports["trace_o"] if trace else NO_ROWS
        self._state = program.blank_state()
        self._note_kernel(ladder.kernel)
        self._clock(rst_i=1)

    def write(self, address: int, word: int) -> None:
        self._access(write_i=1, address_i=address, wdata_i=word)

    def read(self, addresses: Sequence[int]) -> list[int]:
        words = []
        for address in addresses:
            self._access(read_i=1, address_i=address)
            self._clock()  # Outputs are sampled at the clock edge.
            words.append(self._program.get(self._state, "rdata_o"))
        return words

    def close(self) -> None:
        self._ladder.close()

    def _access(self, **inputs: int) -> None:
        self._await_ack()  # That of an access which was interrupted
        self._clock(**inputs)
        self._unanswered = bool(self._patience)
        self._await_ack()

    def _await_ack(self) -> None:
        for _ in range(self._patience):
            if not self._unanswered:
                return
            check_time()
            self._best_kernel()
            self._clock()
            self._unanswered = not self._program.get(self._state, "ack_o")
        if self._unanswered:
            raise EngineError(f"the circuit gave no ack_o within {self._patience:,} clocks")

    def _clock(self, cycles: int = 1, **inputs: int) -> None:
        state = self._state.copy()
        self._program.put(state, {"rst_i": 0, "read_i": 0, "write_i": 0} | inputs)
        samples = self._bus_kernel().run(state, cycles, self._trace_rows)
        if len(self._trace_rows):
            words = (samples[:, :, 0] & np.uint64(1)).astype(np.int64) @ 2 ** np.arange(32)
            self.trace += words[words != 0].tolist()
        self._state = state

    def _run_alone(self) -> None:
        until, cycles = time.perf_counter() + ADVANCE_SECONDS / 2, 1
        while time.perf_counter() < until:
            self._clock(cycles)
            if self._program.get(self._state, "done_o"):
                return
            cycles *= 2

    def _bus_kernel(self) -> Kernel:
        return self._ladder.kernel

    def _best_kernel(self) -> Kernel:
        kernel = self._ladder.best()
        self._note_kernel(kernel)
        return kernel

    def _note_kernel(self, kernel: Kernel) -> None:
        self.engine, self.jobs, self.lanes = self._ladder.engine, self._ladder.jobs, kernel.lanes
        self.compile_seconds = self._ladder.compile_seconds
