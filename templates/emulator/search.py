"""Shares one search among many lanes, and still counts the cycles that one circuit would take.

The search is a list of tasks, in the order in which one circuit would run them. The leftmost fill
the lanes, and the others wait. A finished task hands its totals to its right neighbour, and a
verdict drops all that is right of it. So the first task is always a state of the one circuit, with
its true counters, and when that task has a verdict, the search is over.

Work right of a model is wasted. To keep the lanes on the left, a task is cut wherever a decision
has stood for long, even if that pushes other tasks out of their lanes. "Long" grows with the work
done, which keeps the waste to a fraction of that work, and makes cuts ever rarer.
"""

import time

import numpy as np

from satc.templates.emulator.program import Bytes, Kernel, Program
from satc.templates.emulator.status import Status
from satc.templates.emulator.tasks import Integers, TaskFormat

_PATIENCE_DIVISOR = 2  # "Long" is a lane's share of the work so far, divided by this.
_ROUNDS_PER_PATIENCE = 4
_ROUND_SECONDS = 0.05
_WAITING_BYTES = 64 << 20


class SharedSearch:
    def __init__(self, program: Program, start: dict[str, int], limit: int = 0) -> None:
        """`start` has the circuit's registers. A `limit` of 0 cycles is none."""
        self._format = TaskFormat(program)
        self._limit = limit
        self._running = self._format.from_ports(start)
        self._waiting: list[Bytes] = []  # A stack, with the leftmost tasks on top
        self._cycle_seconds = _ROUND_SECONDS / 4
        self._overhead_seconds = 0.0
        self.lane_cycles = self.cycles

    @property
    def busy(self) -> bool:
        return bool(self._format.status(self._running)[0] == Status.BUSY)

    @property
    def cycles(self) -> int:
        """Of the one circuit. When the limit has ended the search, they can be past it."""
        return int(self._format.totals(self._running)[0, 0])

    def ports(self) -> dict[str, int]:
        """The registers of the one circuit after `cycles`."""
        return self._format.to_ports(self._running)

    def run_round(self, kernel: Kernel) -> None:
        """Fill the lanes, and run them for a few hundredths of a second at most."""
        started = time.perf_counter()
        cycles, patience = self._pace(kernel.lanes)
        tasks = self._filled(self._running, kernel.lanes)
        tasks = self._filled(self._cut(tasks, kernel.lanes, patience), kernel.lanes)
        state = self._format.into_lanes(tasks)

        before = time.perf_counter()
        kernel.run(state, cycles)
        running = time.perf_counter() - before

        self.lane_cycles += self._format.out_of_lanes(state, tasks)
        self._running = self._merged(self._up_to_verdict(tasks))
        # A round that was cut short by the clock may only be followed by one twice as long.
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        self._overhead_seconds = time.perf_counter() - started - running

    def _pace(self, lanes: int) -> tuple[int, int]:
        """The cycles of the next round, and how long a decision must stand to be worth a cut."""
        patience = self.cycles / (lanes * _PATIENCE_DIVISOR) if lanes > 1 else np.inf
        # A lane whose task ends stays idle until the round does, but each round has its price.
        shortest = min(self._overhead_seconds, 8 * _ROUND_SECONDS) / self._cycle_seconds
        longest = _ROUND_SECONDS / self._cycle_seconds
        wanted = max(shortest, min(patience / _ROUNDS_PER_PATIENCE, longest), 4)
        cycles = int(min(wanted, self._format.longest_run))
        if self._limit:
            cycles = min(cycles, self._limit - self.cycles)
        return cycles, int(min(max(patience, 2 * cycles), 2**62))

    def _filled(self, tasks: Bytes, lanes: int) -> Bytes:
        """The leftmost tasks, at most one for each lane."""
        while len(tasks) < lanes and self._waiting:
            top, wanted = self._waiting.pop(), lanes - len(tasks)
            tasks = np.concatenate((tasks, top[:wanted]))
            if len(top) > wanted:
                self._waiting.append(top[wanted:])
        if len(tasks) > lanes:
            self._waiting.append(tasks[lanes:].copy())
            while (
                len(self._waiting) > 1
                and sum(part.nbytes for part in self._waiting) > _WAITING_BYTES
            ):
                # The task that is now the last goes on through all that is forgotten here.
                del self._waiting[0]
                self._format.field(self._waiting[0], "given_i")[-1] = 0
        return tasks[:lanes]

    def _cut(self, tasks: Bytes, lanes: int, patience: int) -> Bytes:
        form = self._format
        if lanes == 1:
            return tasks
        due = form.age(tasks) >= patience
        busy = form.status(tasks) == Status.BUSY
        candidates = np.flatnonzero(busy if len(tasks) < lanes else busy & due)
        chosen = tasks[candidates]
        which, cells = _set_bits(form.open_cells(chosen))
        changes = form.field(chosen, "first_o") ^ form.field(chosen, "anchor")
        owners = candidates[which]
        wanted = due[owners] & (cells < _lowest_set_bit(changes)[which])

        if (idle := lanes - len(tasks) - np.count_nonzero(wanted)) > 0:
            # Lanes that would be idle take the shallowest cuts, which promise the most work.
            young = np.flatnonzero(~wanted)
            wanted[young[np.argsort(cells[young], kind="stable")[:idle]]] = True

        owners, cells = owners[wanted], cells[wanted]
        order = np.lexsort((-cells, owners))
        order = order[owners[order] + np.arange(1, len(order) + 1) < lanes]  # Those that get a lane
        tasks = form.cut(tasks, owners[order], cells[order])

        renewed = np.flatnonzero(form.age(tasks[: lanes - 1]) >= patience)
        form.field(tasks, "anchor")[renewed] = form.field(tasks, "first_o")[renewed]
        form.age(tasks)[renewed] = 0
        return tasks

    def _up_to_verdict(self, tasks: Bytes) -> Bytes:
        status = self._format.status(tasks)
        # A lane aborts when it comes to the start of its neighbour's task.
        ends = (status != Status.BUSY) & (status != Status.ABORTED)
        if self._limit:
            cycles = np.cumsum(self._format.totals(tasks)[:, 0])
            too_late = cycles >= self._limit + ends
            status[too_late] = Status.LIMIT
            ends |= too_late
        if not ends.any():
            return tasks
        self._waiting.clear()
        return tasks[: ends.argmax() + 1]

    def _merged(self, tasks: Bytes) -> Bytes:
        """Without the finished tasks, whose totals go to the right."""
        form = self._format
        if form.status(tasks)[-1] == Status.ABORTED:
            tasks = self._filled(tasks, len(tasks) + 1)
            tasks = self._up_to_verdict(tasks)
        unfinished = form.status(tasks) != Status.ABORTED
        sums = np.cumsum(form.totals(tasks), axis=0)[unfinished]
        tasks = tasks.compress(unfinished, axis=0)
        form.totals(tasks)[:] = sums
        form.totals(tasks)[1:] -= sums[:-1]
        return tasks


def _set_bits(matrix: Bytes) -> tuple[Integers, Integers]:
    """The row and the column of every bit that is set, in order."""
    places = np.flatnonzero(np.unpackbits(matrix, axis=1, bitorder="little").view(bool))
    return np.divmod(places, 8 * matrix.shape[1])


def _lowest_set_bit(matrix: Bytes) -> Integers:
    """For each row; past its end, if none is set."""
    bits = np.unpackbits(matrix, axis=1, bitorder="little").view(bool)
    lowest: Integers = np.where(matrix.any(axis=1), bits.argmax(axis=1), bits.shape[1])
    return lowest
