"""Parts of one search, each a row of bytes: a state of the circuit, and where it must stop.

The state in which the circuit will come back to a cell is known beforehand: the decisions up to
that cell as they are now, none beyond it, nothing implied, and control returning. So a task can be
cut in two at any decision that is on its first try. The left part stops when control returns into
that cell, and the right part starts with the very next cycle. No cycle is lost or run twice.
"""

from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from satc.templates.emulator.program import Bytes, Program, Words, to_bytes, transposed

Integers = NDArray[np.int64]

COUNTERS = ("cycles_o", "decisions_o", "conflicts_o", "evaluations_o")
REGISTERS = ("status_o", "true_o", "false_o", "first_o", "second_o", "active_o", "returned_o")

_LOW_BITS = np.array([2**count - 1 for count in range(9)], np.uint8)


class TaskFormat:
    """Where each field lies in a row, and the operations that need to know."""

    def __init__(self, program: Program) -> None:
        self._program = program
        ports = {name: program.ports[name] for name in (*COUNTERS, *REGISTERS, "given_i")}
        ports |= {name: np.trim_zeros(ports[name], "b") for name in COUNTERS}
        self.longest_run = 2 ** len(ports["cycles_o"]) - 1
        padded = [np.pad(rows, (0, -len(rows) % 8)) for rows in ports.values()]
        self._rows = np.concatenate(padded)

        sizes = {"totals": 8 * len(COUNTERS), "age": 8}
        sizes |= {name: len(rows) // 8 for name, rows in zip(ports, padded, strict=True)}
        sizes["anchor"] = sizes["first_o"]
        ends = accumulate(sizes.values())
        self._at = {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends)}  # noqa: B905
        self._in_lane = slice(self._at[COUNTERS[0]].start, self._at["given_i"].stop)
        self._counters = slice(self._in_lane.start, self._at[COUNTERS[-1]].stop)
        self._size = -(-sum(sizes.values()) // 8) * 8
        self._place_values = np.array(
            [
                [256**byte * (name == counter) for counter in COUNTERS]
                for name in COUNTERS
                for byte in range(sizes[name])
            ],
            np.int64,
        )

    def field(self, tasks: Bytes, name: str) -> Bytes:
        return tasks[:, self._at[name]]

    def status(self, tasks: Bytes) -> Bytes:
        return self.field(tasks, "status_o")[:, 0]

    def totals(self, tasks: Bytes) -> Integers:
        """The counters, summed over the task and the finished ones just left of it."""
        return self.field(tasks, "totals").view(np.int64)

    def age(self, tasks: Bytes) -> Integers:
        """Cycles since the task's decisions were copied into its anchor."""
        return self.field(tasks, "age").view(np.int64)[:, 0]

    def from_ports(self, ports: dict[str, int]) -> Bytes:
        tasks = np.zeros((1, self._size), np.uint8)
        self.totals(tasks)[0] = [ports[name] for name in COUNTERS]
        for name in REGISTERS:
            field = self.field(tasks, name)
            field[0] = to_bytes(ports[name], field.shape[1])
        return tasks

    def to_ports(self, tasks: Bytes) -> dict[str, int]:
        """Of the first task."""
        ports = dict(zip(COUNTERS, self.totals(tasks)[0].tolist(), strict=True))
        for name in REGISTERS:
            ports[name] = int.from_bytes(self.field(tasks, name)[0].tobytes(), "little")
        return ports

    def into_lanes(self, tasks: Bytes) -> Words:
        state = self._program.blank_state(-(-len(tasks) // 64))
        lanes = np.zeros((64 * state.shape[1], len(self._rows) // 8), np.uint8)
        lanes[: len(tasks)] = tasks[:, self._in_lane]
        state[self._rows] = transposed(lanes).view("<u8")
        return state

    def out_of_lanes(self, state: Words, tasks: Bytes) -> int:
        """Update the tasks, and return the cycles that they ran in all."""
        tasks[:, self._in_lane] = transposed(state[self._rows].view(np.uint8))[: len(tasks)]
        counted = tasks[:, self._counters] @ self._place_values
        tasks[:, self._counters] = 0
        self.totals(tasks)[:] += counted
        self.age(tasks)[:] += counted[:, 0]
        return int(counted[:, 0].sum())

    def open_cells(self, tasks: Bytes) -> Bytes:
        """A bit for each cell at which a task can be cut."""
        # A cell that has control flips without control coming back to it.
        closed = self.field(tasks, "active_o") | self.field(tasks, "returned_o")
        return self.field(tasks, "first_o") & ~(closed | self.field(tasks, "given_i"))

    def cut(self, tasks: Bytes, owners: Integers, cells: Integers) -> Bytes:
        """Cut the tasks `owners` at `cells`. The cuts come in order: in one task, deepest first."""
        parts = np.repeat(tasks, np.bincount(owners, minlength=len(tasks)) + 1, axis=0)
        places = owners + np.arange(1, len(owners) + 1)
        width = self.field(tasks, "given_i").shape[1]
        up_to_cell = _LOW_BITS.take(cells[:, None] + 1 - 8 * np.arange(width), mode="clip")

        rights = tasks[owners]
        for decision, value in (("first_o", "true_o"), ("second_o", "false_o")):
            kept = self.field(rights, decision) & up_to_cell
            self.field(rights, decision)[:] = self.field(rights, value)[:] = kept
        for name in ("active_o", "returned_o", "totals"):
            self.field(rights, name)[:] = 0
        self.field(rights, "returned_o")[np.arange(len(cells)), cells // 8] = 1 << cells % 8

        parts[places] = rights
        self.field(parts, "given_i")[places - 1] = up_to_cell
        return parts
