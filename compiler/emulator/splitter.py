"""Tasks: parts of one search, each a row of bytes with a state of the circuit and where to stop.

The state in which a circuit will be after it has backtracked over a decision is known beforehand.
So a task can be split at any decision that is on its first value. The left task stops when it
backtracks over that decision, and the right one starts with the next cycle. No cycle is lost or run
twice. A splitter predicts what the Verilog does, so `SplitCheck` holds it against the netlist.
"""

from abc import ABC, abstractmethod
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.emulator.program import Bytes, Program, Words, to_bytes, transposed
from satc.compiler.registers import Status

Integers = NDArray[np.int64]

COUNTERS = ("cycles_o", "decisions_o", "conflicts_o", "evaluations_o")

_LOW_BITS = np.array([2**count - 1 for count in range(9)], np.uint8)


class Splits(NamedTuple):
    """Decisions at which tasks can be split."""

    owners: Integers
    """The task of each."""
    places: Integers
    """Where each decision is in its task, in the architecture's own terms. Older ones are lower."""
    depths: Integers
    """The less deep, the more work a split is likely to give."""
    standing: NDArray[np.bool_]
    """Whether the decision was there already at the task's last `mark`."""


def registers_of(lane: Program) -> list[str]:
    """The ports of a lane's program that are its state, without the counters."""
    return [
        port for port in lane.ports if port.endswith("_o") and port not in (*COUNTERS, "trace_o")
    ]


class Splitter(ABC):
    """Lays out the rows of tasks. An architecture's subclass says how to split them."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._registers = registers_of(program)
        ports = {name: program.ports[name] for name in (*COUNTERS, *self._registers, "given_i")}
        ports |= {name: np.trim_zeros(ports[name], "b") for name in COUNTERS}
        self.longest_run = 2 ** len(ports["cycles_o"]) - 1
        padded = [np.pad(rows, (0, -len(rows) % 8)) for rows in ports.values()]
        self._rows = np.concatenate(padded)

        sizes = {"totals": 8 * len(COUNTERS), "age": 8, "name": 8}
        sizes |= {name: len(rows) // 8 for name, rows in zip(ports, padded, strict=True)}
        sizes["mark"] = sizes["true_o"]
        ends = dict(zip(sizes, accumulate(sizes.values()), strict=True))
        self._at = {name: slice(end - sizes[name], end) for name, end in ends.items()}
        self._in_lane = slice(ends["name"], ends["given_i"])
        self._counters = slice(ends["name"], ends[COUNTERS[-1]])
        self._size = -(-ends["mark"] // 8) * 8
        self._place_values = np.array(
            [
                [256**byte * (name == counter) for counter in COUNTERS]
                for name in COUNTERS
                for byte in range(sizes[name])
            ],
            np.int64,
        )

    @abstractmethod
    def possible_splits(self, tasks: Bytes) -> Splits: ...

    @abstractmethod
    def mark(self, tasks: Bytes, which: Integers) -> None:
        """Note these tasks' decisions, to tell later which of them still stand."""

    @abstractmethod
    def backtrack(self, tasks: Bytes, places: Integers) -> Bytes:
        """Make each task the right task of a split. Returns `given_i` for the left tasks."""

    @abstractmethod
    def stops(self, tasks: Bytes) -> Integers:
        """The place at which its `given_i` stops each task."""

    def predicted(self, tasks: Bytes) -> dict[str, Bytes]:
        """The fields that `backtrack` must get exactly right."""
        return {name: self.field(tasks, name) for name in (*self._registers, "totals")}

    def field(self, tasks: Bytes, name: str) -> Bytes:
        return tasks[:, self._at[name]]

    def status(self, tasks: Bytes) -> Bytes:
        return self.field(tasks, "status_o")[:, 0]

    def totals(self, tasks: Bytes) -> Integers:
        """The counters, summed over the task and the finished ones just left of it."""
        return self.field(tasks, "totals").view(np.int64)

    def age(self, tasks: Bytes) -> Integers:
        """Cycles since the task's last `mark`."""
        return self.field(tasks, "age").view(np.int64)[:, 0]

    def name(self, tasks: Bytes) -> Integers:
        """A number that stays with the task."""
        return self.field(tasks, "name").view(np.int64)[:, 0]

    def lasting_fields(self) -> dict[str, int]:
        """The sizes of the fields that say what is left to do. The rest only guide the splits."""
        names = sorted(("totals", "given_i", *self._registers))
        return {name: self._at[name].stop - self._at[name].start for name in names}

    def blank(self, count: int) -> Bytes:
        return np.zeros((count, self._size), np.uint8)

    def from_ports(self, ports: dict[str, int]) -> Bytes:
        tasks = self.blank(1)
        self.totals(tasks)[0] = [ports[name] for name in COUNTERS]
        for name in self._registers:
            field = self.field(tasks, name)
            field[0] = to_bytes(ports[name], field.shape[1])
        return tasks

    def to_ports(self, tasks: Bytes, limit: int = 0) -> dict[str, int]:
        """The registers of the first task. Its cycles can be past the `limit`, if that is not 0."""
        ports = dict(zip(COUNTERS, self.totals(tasks)[0].tolist(), strict=True))
        for name in self._registers:
            ports[name] = int.from_bytes(self.field(tasks, name)[0].tobytes(), "little")
        if limit and ports["cycles_o"] >= limit + (ports["status_o"] != Status.BUSY):
            ports["status_o"] = Status.LIMIT
        return ports

    def into_lanes(self, tasks: Bytes) -> Words:
        state = self.program.blank_state(-(-len(tasks) // 64))
        lanes = np.zeros((64 * state.shape[1], len(self._rows) // 8), np.uint8)
        lanes[: len(tasks)] = tasks[:, self._in_lane]
        state[self._rows] = transposed(lanes).view("<u8")
        return state

    def out_of_lanes(self, state: Words, tasks: Bytes) -> int:
        """Update the tasks, and return the cycles that they ran in all."""
        tasks[:, self._in_lane] = transposed(state.take(self._rows, 0).view(np.uint8))[: len(tasks)]
        counted = tasks[:, self._counters] @ self._place_values
        tasks[:, self._counters] = 0
        self.totals(tasks)[:] += counted
        self.age(tasks)[:] += counted[:, 0]
        return int(counted[:, 0].sum())

    def merged(self, tasks: Bytes, kept: NDArray[np.bool_]) -> Bytes:
        """The tasks that are kept, each with the totals of those that go just left of it."""
        sums = np.cumsum(self.totals(tasks), axis=0)[kept]
        tasks = tasks.compress(kept, axis=0)
        self.totals(tasks)[:] = sums
        self.totals(tasks)[1:] -= sums[:-1]
        return tasks

    def right_tasks(self, tasks: Bytes, places: Integers) -> tuple[Bytes, Bytes]:
        """What follows the backtrack at each place, and the `given_i` that stops a task there."""
        rights = tasks.copy()
        given = self.backtrack(rights, places)
        self.totals(rights)[:] = 0
        self.field(rights, "resume_o")[:] = 0
        return rights, given

    def split(self, tasks: Bytes, owners: Integers, places: Integers, first_name: int) -> Bytes:
        """The splits come in order: by task, and in one task the newest decision first."""
        rights, given = self.right_tasks(tasks[owners], places)
        self.name(rights)[:] = first_name + np.arange(len(rights))
        tasks = np.repeat(tasks, np.bincount(owners, minlength=len(tasks)) + 1, axis=0)
        positions = owners + np.arange(1, len(owners) + 1)
        tasks[positions] = rights
        self.field(tasks, "given_i")[positions - 1] = given
        return tasks


def low_bits(counts: Integers, width: int) -> Bytes:
    """For each count, a row of `width` bytes with that many of its lowest bits set."""
    return _LOW_BITS.take(counts[:, None] - 8 * np.arange(width), mode="clip")


def unpacked(matrix: Bytes) -> NDArray[np.bool_]:
    return np.unpackbits(matrix, axis=1, bitorder="little").view(bool)
