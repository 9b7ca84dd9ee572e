"""Copies of a circuit without memories, one in each lane of a table of gates."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satc.compiler.emulator.bus import IDLE_BUS
from satc.compiler.emulator.program import Bytes, Kernel, Program, Words, transposed

_PORT_BITS = 32


class GateCopies:
    """The state is replaced, never changed in place, so that an interrupt cannot corrupt it."""

    def __init__(
        self, program: Program, kernel: Callable[[], Kernel], state: Words, count: int
    ) -> None:
        """All start as copies of the first lane of `state`."""
        self._program, self._kernel, self.count = program, kernel, count
        self._state = -(state[:, :1] & np.uint64(1)).repeat(-(-count // 64), axis=1)
        self._inputs: dict[str, ArrayLike] = {}

    def put(self, values: Mapping[str, ArrayLike]) -> None:
        """A value for all lanes, or one for each."""
        self._inputs |= values

    def get(self, port: str) -> NDArray[np.uint32]:
        rows, bits = self._program.ports[port], np.zeros((_PORT_BITS, self._state.shape[1]), "<u8")
        bits[: len(rows)] = self._state[rows]
        return transposed(bits.view(np.uint8)).view("<u4")[: self.count, 0]

    def clock(self) -> None:
        self.run(1)

    def run(self, cycles: int) -> None:
        state = self._state.copy()
        for port, value in self._inputs.items():
            if isinstance(value, int):
                self._program.put(state, {port: value})
                continue
            rows, lanes = self._program.ports[port], np.zeros((64 * state.shape[1], 1), "<u4")
            lanes[: self.count, 0] = value
            state[rows] = transposed(lanes.view(np.uint8)).view("<u8")[: len(rows)]
        self._kernel().run(state, cycles)
        self._state, self._inputs = state, {}

    def state_of(self, lane: int) -> Words:
        """A state that has this copy in all its lanes."""
        word, bit = divmod(lane, 64)
        return -(self._state[:, word, None] >> np.uint64(bit) & np.uint64(1))

    def saved(self) -> Bytes:
        """A row for each copy."""
        padded = np.pad(self._state, ((0, -len(self._state) % 8), (0, 0)))
        return transposed(padded.view(np.uint8))[: self.count]

    def restore(self, saved: Bytes) -> None:
        """From now on it has these copies, side by side."""
        filled = saved[np.arange(-(-len(saved) // 64) * 64) % len(saved)]
        self._state = transposed(filled).view("<u8")[: len(self._state)]
        self.count = len(saved)

    def read_each(self, addresses: Sequence[int]) -> list[NDArray[np.uint32]]:
        """Through the bus, a register in every clock. A word shows one clock after its read."""
        words = []
        for address in (*addresses, None):
            self.put(IDLE_BUS if address is None else {"read_i": 1, "address_i": address})
            self.clock()
            words.append(self.get("rdata_o"))
        return words[1:]
