"""One clock cycle of a netlist, as a table of two-input gates.

Each signal is a row of 64-bit words, and each bit position is a lane: a copy of the circuit. Rows 0
and 1 are the constants. Inputs and registers follow, and are the state. Then come the gates.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]
Rows = NDArray[np.int32]

ALL_LANES = np.uint64(2**64 - 1)
NO_ROWS = np.zeros(0, np.int32)


class Gate(IntEnum):
    AND = 0
    OR = 1
    AND_NOT = 2
    XOR = 3
    COPY = 4


@dataclass(frozen=True, eq=False)
class Program:
    state_rows: int
    groups: Rows
    """A kind of gate, a first row and a count, for gates that do not depend on each other.

    The last group copies the next values into the registers."""
    operands: Rows
    """Two rows for each gate, in the order of the groups."""
    ports: dict[str, Rows]
    """The rows of each port, all in the state, from the least significant bit up."""

    @property
    def rows(self) -> int:
        return self.state_rows + len(self.operands) - int(self.groups[-1, 2])

    def blank_state(self, words: int = 1) -> Words:
        return np.zeros((self.state_rows, words), np.uint64)

    def get(self, state: Words, port: str) -> int:
        """The port's value in lane 0."""
        bits = (state[self.ports[port], 0] & np.uint64(1)).astype(np.uint8)
        return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")

    def put(self, state: Words, values: dict[str, int]) -> None:
        """Give ports the same values in every lane."""
        for port, value in values.items():
            rows = self.ports[port]
            bits = np.unpackbits(to_bytes(value, -(-len(rows) // 8)), bitorder="little")
            state[rows] = bits[: len(rows), None] * ALL_LANES


class Kernel(Protocol):
    """Something that runs a program. A subclass needs only `lanes` and `run`."""

    lanes: int
    """How many it runs best at once."""
    jobs: int = 1

    def run(self, state: Words, cycles: int, watch: Rows = NO_ROWS) -> Words:
        """Clock the state in place, with the inputs held. Returns each cycle's `watch` rows."""

    def run_about(self, state: Words, cycles: int) -> None:
        """Like `run`, but some lanes may get fewer cycles, and others up to twice as many."""
        self.run(state, cycles)

    def close(self) -> None:
        """Leave no thread behind."""
        return


def to_bytes(value: int, count: int) -> Bytes:
    return np.frombuffer(value.to_bytes(count, "little"), np.uint8)


def transposed(matrix: Bytes) -> Bytes:
    """The transpose of a matrix of bits, eight to a byte: from rows of signals to rows of lanes."""
    rows, columns = matrix.shape
    bits = matrix.reshape(rows // 8, 8, columns).swapaxes(0, 1).copy()
    for distance, mask in ((4, 0x0F), (2, 0x33), (1, 0x55)):  # Within each tile of 8 by 8
        low, high = bits.reshape(4 // distance, 2, distance * bits[0].size).swapaxes(0, 1)
        swapped = (low >> distance ^ high) & mask
        high ^= swapped
        low ^= swapped << distance
    return bits.transpose(2, 0, 1).copy().reshape(8 * columns, rows // 8)
