"""A table of gates in one lane, which is how a circuit on several chips is run."""

from collections.abc import Mapping

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import Program


class GateMachine:
    def __init__(self, program: Program) -> None:
        self._program, self._kernel = program, NumpyKernel(program)
        self._state = program.blank_state()

    def put(self, values: Mapping[str, int]) -> None:
        self._program.put(self._state, dict(values))

    def get(self, port: str) -> int:
        return self._program.get(self._state, port)

    def clock(self) -> None:
        self._kernel.run(self._state, 1)

    def run(self, cycles: int) -> list[int]:
        self._kernel.run(self._state, cycles)
        return []  # A ring has no trace.
