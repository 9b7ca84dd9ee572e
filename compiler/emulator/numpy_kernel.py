"""Runs a program with numpy, a whole group of gates to a call."""

from collections.abc import Callable
from functools import partial

import numpy as np

from satc.compiler.emulator.program import ALL_LANES, NO_ROWS, Gate, Kernel, Program, Rows, Words

_UFUNCS = {
    Gate.AND: np.bitwise_and,
    Gate.OR: np.bitwise_or,
    Gate.AND_NOT: np.bitwise_and,
    Gate.XOR: np.bitwise_xor,
}
# Narrow rows spend their time on calls, and wide ones fall out of the cache.
_MOST_WORDS, _FEWEST_WORDS = 64, 4
_CACHE_BYTES = 4 << 20


class NumpyKernel(Kernel):
    def __init__(self, program: Program, lanes: int | None = None) -> None:
        self._program = program
        self._most_words = _MOST_WORDS
        while (
            self._most_words > _FEWEST_WORDS and 8 * self._most_words * program.rows > _CACHE_BYTES
        ):
            self._most_words //= 2
        self.lanes = lanes or 64 * self._most_words
        self._plans: dict[int, tuple[Words, list[Callable[[], object]]]] = {}

    def run(self, state: Words, cycles: int, watch: Rows = NO_ROWS) -> Words:
        samples = np.empty((cycles, len(watch), state.shape[1]), np.uint64)
        for first in range(0, state.shape[1], self._most_words):
            columns = slice(first, first + self._most_words)
            part = state[2:, columns]
            words = 1 << (part.shape[1] - 1).bit_length()
            if words not in self._plans:
                self._plans[words] = self._plan(words)
            values, calls = self._plans[words]
            window = values[2 : len(state), : part.shape[1]]
            window[:] = part
            for cycle in range(cycles):
                for call in calls:
                    call()
                if len(watch):
                    samples[cycle, :, columns] = values[watch, : part.shape[1]]
            part[:] = window
        return samples

    def _plan(self, words: int) -> tuple[Words, list[Callable[[], object]]]:
        """All the rows, and the calls that make one cycle, with every view made beforehand."""
        program = self._program
        values = np.zeros((program.rows, words), np.uint64)
        values[1] = ALL_LANES
        spare = np.empty((program.groups[:, 2].max(), words), np.uint64)
        left, right = program.operands.T.astype(np.intp, order="C")
        calls: list[Callable[[], object]] = []
        done = 0
        for gate, first, count in program.groups.tolist():
            # take() would buffer its output if that lay within its input, so it gets the part
            # of the rows that comes before the group, or for the registers, the part after.
            result, other = values[first : first + count], spare[:count]
            a, b = left[done : done + count], right[done : done + count]
            done += count
            if gate == Gate.COPY:
                gates = values[program.state_rows :]
                calls.append(partial(gates.take, a - program.state_rows, 0, result, "clip"))
                continue
            calls.append(partial(values[:first].take, a, 0, result, "clip"))
            calls.append(partial(values[:first].take, b, 0, other, "clip"))
            if gate == Gate.AND_NOT:
                calls.append(partial(np.invert, other, other))
            calls.append(partial(_UFUNCS[gate], result, other, result))
        return values, calls
