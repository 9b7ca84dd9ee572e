"""Shares one search among many lanes, and still counts the cycles that one circuit would take.

The search is a list of tasks, in the order in which one circuit would run them. The leftmost fill
the lanes, and the others wait. A finished task hands its totals to its right neighbour, and a
verdict drops all that is right of it. So the first task is always a state of the one circuit, with
its true counters, and when that task has a verdict, the search is over.

Work right of a model is wasted. To keep the lanes on the left, a task is cut wherever a decision
has stood for long, even if that pushes other tasks out of their lanes. "Long" is the patience. It
grows with the work done, which keeps the waste to a fraction of it, and makes cuts ever rarer.
"""

import math
import time

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel, Words
from satc.compiler.emulator.splitter import Integers, TaskFormat
from satc.compiler.emulator.status import Status

_PATIENCE_DIVISOR = 2  # The patience is a lane's share of the work so far, divided by this.
_ROUNDS_PER_PATIENCE = 4
_ROUND_SECONDS = 0.05
_WAITING_BYTES = 16 << 20


def patience_after(work: int, cycles: int, lanes: int) -> float:
    """`work` is that of all lanes, and `cycles` how far the one circuit is."""
    # Work that may yet turn out to be wasted must not feed on itself.
    return min(work, 32 * cycles) / (lanes * _PATIENCE_DIVISOR) if lanes > 1 else math.inf


class SharedSearch:
    def __init__(self, form: TaskFormat, start: dict[str, int], limit: int = 0) -> None:
        """`start` has the circuit's registers. A `limit` of 0 cycles is none."""
        self._format = form
        self._limit = limit
        self._running = form.from_ports(start)
        self._waiting: list[Bytes] = []  # A stack, with the leftmost tasks on top
        self._names = 1
        self._cycle_seconds = _ROUND_SECONDS / 4
        self._overhead_seconds = 0.0
        self._task_cycles = math.inf  # How long a task lasts, to judge by the last round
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

    def run_round(self, kernel: Kernel, cycles: int | None = None) -> None:
        """Fill the lanes, and run them for so many cycles, or for a few hundredths of a second."""
        started = time.perf_counter()
        patience = self._patience(kernel.lanes)
        cycles = cycles or self._round_length(patience)
        if self._limit:
            cycles = min(cycles, self._limit - self.cycles)
        tasks = self._filled(self._running, kernel.lanes)
        if kernel.lanes > 1:
            tasks = self._cut(tasks, kernel.lanes, max(patience, 2 * cycles))
        tasks = self._filled(tasks, kernel.lanes)
        state = self._format.into_lanes(tasks)

        before = time.perf_counter()
        self._run(kernel, state, cycles, tasks)
        running = time.perf_counter() - before

        work = self._format.out_of_lanes(state, tasks)
        self.lane_cycles += work
        ended = np.count_nonzero(self._format.status(tasks) == Status.ABORTED)
        self._task_cycles = work / ended if ended else math.inf
        self._running = self._merged(self._up_to_verdict(tasks))
        # One quick round must not make the next one endless.
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        self._overhead_seconds = time.perf_counter() - started - running

    def _run(self, kernel: Kernel, state: Words, cycles: int, tasks: Bytes) -> None:
        kernel.run_about(state, cycles)

    def _drop(self, tasks: Bytes) -> None:
        """These tasks, and what they have done, will not be heard of again."""

    def _patience(self, lanes: int) -> float:
        return patience_after(self.lane_cycles, self.cycles, lanes)

    def _round_length(self, patience: float) -> int:
        # A lane whose task ends stays idle until the round does, but each round has its price.
        shortest = min(self._overhead_seconds, 8 * _ROUND_SECONDS) / self._cycle_seconds
        longest = _ROUND_SECONDS / self._cycle_seconds
        balanced = max(patience / _ROUNDS_PER_PATIENCE, math.sqrt(min(patience, 1e18) * shortest))
        # Near the end of a search, tasks are far shorter than the patience.
        affordable = math.sqrt(2 * min(self._task_cycles, 1e18) * shortest)
        wanted = max(shortest, min(balanced, affordable, longest), 4)
        return int(min(wanted, self._format.longest_run // 2))

    def _filled(self, tasks: Bytes, lanes: int) -> Bytes:
        """The leftmost tasks, at most one for each lane."""
        waiting = self._waiting
        while len(tasks) < lanes and waiting:
            top, wanted = waiting.pop(), lanes - len(tasks)
            tasks = np.concatenate((tasks, top[:wanted]))
            if len(top) > wanted:
                waiting.append(top[wanted:])
        if len(tasks) > lanes:
            waiting.append(tasks[lanes:].copy())
            self._forget()
        return tasks[:lanes]

    def _forget(self) -> None:
        """Beyond a bound, the last tasks go, and the one before goes on through them."""
        waiting = self._waiting
        while len(waiting) > 1 and sum(part.nbytes for part in waiting) > _WAITING_BYTES:
            self._drop(waiting.pop(0))
            self._format.field(waiting[0], "given_i")[-1] = 0

    def _cut(self, tasks: Bytes, lanes: int, patience: float) -> Bytes:
        """A task is looked at when it is as old as the patience, and then marked anew."""
        form = self._format
        owners, places = self._choose_cuts(tasks, lanes, form.age(tasks) >= patience)
        tasks = form.cut(tasks, owners, places, self._names)
        self._names += len(owners)
        # The task in the last lane may have had cuts that found no lane.
        looked_at = np.flatnonzero(form.age(tasks[: lanes - 1]) >= patience)
        form.mark(tasks, looked_at)
        form.age(tasks)[looked_at] = 0
        return tasks

    def _choose_cuts(self, tasks: Bytes, lanes: int, old: np.ndarray) -> tuple[Integers, Integers]:
        busy = self._format.status(tasks) == Status.BUSY
        candidates = np.flatnonzero(busy if len(tasks) < lanes else busy & old)
        cuts = self._format.possible_cuts(tasks[candidates])
        owners = candidates[cuts.owners]
        wanted = old[owners] & cuts.standing
        if (idle := lanes - len(tasks) - np.count_nonzero(wanted)) > 0:
            others = np.flatnonzero(~wanted)
            wanted[others[np.argsort(cuts.depths[others], kind="stable")[:idle]]] = True

        owners, places = owners[wanted], cuts.places[wanted]
        order = np.lexsort((-places, owners))
        gets_a_lane = owners[order] + np.arange(1, len(order) + 1) < lanes
        return owners[order[gets_a_lane]], places[order[gets_a_lane]]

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
        kept = ends.argmax() + 1
        for part in (tasks[kept:], *self._waiting):
            self._drop(part)
        self._waiting.clear()
        return tasks[:kept]

    def _merged(self, tasks: Bytes) -> Bytes:
        if self._format.status(tasks)[-1] == Status.ABORTED:  # Its neighbour is waiting.
            tasks = self._up_to_verdict(self._filled(tasks, len(tasks) + 1))
        return self._without_finished(tasks)

    def _without_finished(self, tasks: Bytes) -> Bytes:
        """Their totals go to the right."""
        form = self._format
        unfinished = form.status(tasks) != Status.ABORTED
        sums = np.cumsum(form.totals(tasks), axis=0)[unfinished]
        tasks = tasks.compress(unfinished, axis=0)
        form.totals(tasks)[:] = sums
        form.totals(tasks)[1:] -= sums[:-1]
        return tasks
