"""One copy of a circuit without memories: a table of gates in one lane."""

from collections.abc import Callable, Mapping

import numpy as np

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import NO_ROWS, Kernel, Program


class GateMachine:
    """The state is replaced, never changed in place, so that an interrupt cannot corrupt it."""

    def __init__(
        self, program: Program, kernel: Callable[[], Kernel] | None = None, trace: bool = False
    ) -> None:
        """`kernel` is asked before each step, so the kernel can change as the run goes on."""
        default = NumpyKernel(program)
        self.program, self._kernel = program, kernel or (lambda: default)
        self._trace_rows = program.ports["trace_o"] if trace else NO_ROWS
        self.state = program.blank_state()
        self._inputs: dict[str, int] = {}  # Those that are not in the state yet
        self._stride = 1

    def put(self, values: Mapping[str, int]) -> None:
        self._inputs |= values
        self._stride = 1

    def get(self, port: str) -> int:
        return self.program.get(self.state, port)

    def set_registers(self, values: dict[str, int]) -> None:
        state = self.state.copy()
        self.program.put(state, values)
        self.state = state

    def clock(self) -> None:
        self._step(1)

    def run(self, cycles: int) -> list[int]:
        """A kernel does not stop at `done_o`, so the steps start short, and double."""
        trace = []
        while cycles:
            trace += self._step(step := min(self._stride, cycles))
            cycles, self._stride = cycles - step, self._stride + step
            if self.get("done_o"):
                break
        return trace

    def _step(self, cycles: int) -> list[int]:
        state = self.state.copy()
        self.program.put(state, self._inputs)
        samples = self._kernel().run(state, cycles, self._trace_rows)
        self.state, self._inputs = state, {}
        if not len(self._trace_rows):
            return []
        words = (samples[:, :, 0] & np.uint64(1)).astype(np.int64) @ 2 ** np.arange(32)
        trace: list[int] = words[words != 0].tolist()
        return trace
