"""Shares one search among many lanes, and still counts the cycles that one circuit would take.

The search is a list of tasks, in the order in which one circuit would run them. The leftmost fill
the lanes, and the others wait. A finished task hands its totals to its right neighbour, and a
verdict drops all that is right of it. So the first task is always a state of the one circuit, with
its true counters, and when that task has a verdict, the search is over.

Work right of a model is wasted. To keep the lanes on the left, a task is split wherever a decision
has stood for the split age, even if that pushes other tasks out of their lanes. The split age grows
with the work done, which keeps the waste to a fraction of it, and makes splits ever rarer.

The tasks can also be a part of a larger search. An idle task then marks each gap in the list, and
gathers the totals of the tasks that finish before it.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel, Words
from satc.compiler.emulator.split_check import SplitCheck
from satc.compiler.emulator.splitter import Integers, Splitter
from satc.compiler.registers import Status

_SPLIT_AGE_DIVISOR = 2  # The split age is a lane's share of the work so far, divided by this.
_HORIZON_DIVISOR = 4  # Lanes work ahead by some multiple of the work that sets the split age.
_ROUNDS_PER_SPLIT_AGE = 4
_ROUND_SECONDS = 0.05
_WAITING_BYTES = 16 << 20

Findings = dict[int, list[Any]]
"""What tasks have found on their way, by task."""


class Collector:
    """Takes what the lanes find on their way. This one takes nothing: it serves for one model."""

    max_split_age = math.inf
    longest_round = math.inf

    def run(self, kernel: Kernel, state: Words, cycles: int) -> None:
        kernel.run_about(state, cycles)

    def collect(self, splitter: Splitter, tasks: Bytes) -> Iterable[tuple[int, Any]]:
        """The findings of the round that has just run, each with its lane."""
        return ()

    def condensed(self, findings: Findings) -> Findings:
        return findings


class SharedSearch:
    def __init__(
        self,
        splitter: Splitter,
        start: dict[str, int],
        limit: int = 0,
        collector: Collector | None = None,
        check: SplitCheck | None = None,
        horizon: float = math.inf,
    ) -> None:
        """`start` has the circuit's registers. A `limit` of 0 cycles is none.

        From `horizon` cycles on, the search may be given up. The lanes then stay closer to the one
        circuit, at the price of more splits.
        """
        self._splitter, self._limit, self._horizon = splitter, limit, horizon
        self._collector, self._check = collector or Collector(), check or SplitCheck(splitter)
        self.load(splitter.from_ports(start), {}, (0, 0))

    def load(self, tasks: Bytes, findings: Findings, history: tuple[int, int]) -> None:
        """Go on with other tasks, which the search takes over. `findings` is by their indices.

        `history` is the cycles of all lanes so far, and how far the one circuit is.
        """
        self._splitter.name(tasks)[:] = np.arange(len(tasks))
        self._names, self._findings, self._history = len(tasks), findings, history
        self._has_gaps = bool((self._splitter.status(tasks) == Status.IDLE).any())
        self._passed: list[Bytes] = []  # Idle tasks with nothing left before them
        self._running = tasks
        self._waiting: list[Bytes] = []  # A stack, with the leftmost tasks on top
        self._parked = 0  # So many at its bottom lie beyond the limit.
        self.lane_cycles = 0
        if len(tasks) == 1:  # Short rounds at the start fill the lanes soonest.
            self._cycle_seconds, self._overhead_seconds = _ROUND_SECONDS / 4, 0.0
            self._task_cycles = math.inf  # How long a task lasts, to judge by the last round

    def unload(self) -> tuple[Bytes, Findings]:
        """All tasks, and their findings by their indices."""
        tasks = np.concatenate((*self._passed, self._running, *reversed(self._waiting)))
        findings, names = self._collector.condensed(self._findings), self._splitter.name(tasks)
        finders = np.flatnonzero(np.isin(names, list(findings))).tolist() if findings else ()
        return tasks, {at: findings[int(names[at])] for at in finders}

    @property
    def busy(self) -> bool:
        is_open = self._splitter.status(self._running)[0] == Status.BUSY
        return bool(is_open) and not 0 < self._limit <= self.cycles

    @property
    def cycles(self) -> int:
        """How far the one circuit is. If the limit has ended the search, it can be past that."""
        return int(self._splitter.totals(self._running)[0, 0])

    def ports(self) -> dict[str, int]:
        """The registers of the one circuit after `cycles`."""
        return self._splitter.to_ports(self._running, self._limit)

    def run_round(self, kernel: Kernel, cycles: int | None = None) -> None:
        """Fill the lanes, and run them for so many cycles, or for a few hundredths of a second."""
        started, splitter = time.perf_counter(), self._splitter
        split_age = min(self._split_age(kernel.lanes), self._collector.max_split_age)
        cycles = cycles or self._round_length(split_age)
        if self._limit:
            cycles = min(cycles, self._limit - self.cycles)
            self._park()
        tasks = self._filled(self._running, kernel.lanes)
        if kernel.lanes > 1:
            tasks = self._split(tasks, kernel.lanes, max(split_age, 2 * cycles))
        tasks = self._filled(tasks, kernel.lanes)
        unchecked = tasks.copy() if self._check.remaining else None
        state = splitter.into_lanes(tasks)

        before = time.perf_counter()
        self._collector.run(kernel, state, cycles)
        running = time.perf_counter() - before

        work = splitter.out_of_lanes(state, tasks)
        self.lane_cycles += work
        ended = np.count_nonzero(splitter.status(tasks) == Status.ABORTED)
        self._task_cycles = work / ended if ended else math.inf
        if unchecked is not None:
            started -= time.perf_counter()  # The check is no part of what a round costs.
            self._check.check_round(kernel, unchecked, tasks)
            started += time.perf_counter()
        names = splitter.name(tasks)
        for lane, finding in self._collector.collect(splitter, tasks):
            self._findings.setdefault(int(names[lane]), []).append(finding)
        self._running = self._past_gaps(self._merged(self._up_to_verdict(tasks)))
        # One quick round must not make the next one endless.
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        self._overhead_seconds = time.perf_counter() - started - running

    def _split_age(self, lanes: int) -> float:
        work, cycles = self._history[0] + self.lane_cycles, max(self._history[1], self.cycles)
        # Work that may yet turn out to be wasted must not feed on itself.
        useful = min(work, 32 * cycles, max(self._horizon, cycles) / _HORIZON_DIVISOR)
        return useful / (lanes * _SPLIT_AGE_DIVISOR) if lanes > 1 else math.inf

    def _round_length(self, split_age: float) -> int:
        # A lane whose task ends stays idle until the round does, but each round has its price.
        shortest = min(self._overhead_seconds, 8 * _ROUND_SECONDS) / self._cycle_seconds
        longest = _ROUND_SECONDS / self._cycle_seconds
        balanced = max(
            split_age / _ROUNDS_PER_SPLIT_AGE, math.sqrt(min(split_age, 1e18) * shortest)
        )
        # Near the end of a search, tasks are far shorter than the split age.
        affordable = math.sqrt(2 * min(self._task_cycles, 1e18) * shortest)
        best = max(shortest, min(balanced, affordable, longest), 4)
        return int(min(best, self._splitter.longest_run // 2, self._collector.longest_round))

    def _park(self) -> None:
        """What is known to lie beyond the limit leaves the lanes, and is kept for a higher one."""
        at = int(np.cumsum(self._splitter.totals(self._running)[:, 0]).searchsorted(self._limit))
        if at < len(self._running):
            self._waiting.append(self._running[at:])
            self._running, self._parked = self._running[:at], len(self._waiting)

    def _filled(self, tasks: Bytes, lanes: int, parked_too: bool = False) -> Bytes:
        """The leftmost tasks, at most one for each lane."""
        waiting = self._waiting
        while len(tasks) < lanes and len(waiting) > (0 if parked_too else self._parked):
            top, lacking = waiting.pop(), lanes - len(tasks)
            tasks = np.concatenate((tasks, top[:lacking]))
            if len(top) > lacking:
                waiting.append(top[lacking:])
        self._parked = min(self._parked, len(waiting))
        if len(tasks) > lanes:
            waiting.append(tasks[lanes:].copy())
            self._bound_memory()
        return tasks[:lanes]

    def _bound_memory(self) -> None:
        """The last tasks go, and the one before them runs on to the end of the search instead."""
        waiting = self._waiting
        while (
            not self._has_gaps
            and len(waiting) > 1
            and sum(part.nbytes for part in waiting) > _WAITING_BYTES
        ):
            self._drop(waiting.pop(0))
            self._parked = max(self._parked - 1, 0)
            self._splitter.field(waiting[0], "given_i")[-1] = 0

    def _drop(self, tasks: Bytes) -> None:
        for name in self._splitter.name(tasks).tolist() if self._findings else ():
            self._findings.pop(name, None)

    def _split(self, tasks: Bytes, lanes: int, split_age: float) -> Bytes:
        """A task is looked at when it reaches the split age, and is then marked anew."""
        splitter = self._splitter
        owners, places = self._choose_splits(tasks, lanes, splitter.age(tasks) >= split_age)
        tasks = splitter.split(tasks, owners, places, self._names)
        self._names += len(owners)
        # The task in the last lane may have had splits that found no lane.
        looked_at = np.flatnonzero(splitter.age(tasks[: lanes - 1]) >= split_age)
        splitter.mark(tasks, looked_at)
        splitter.age(tasks)[looked_at] = 0
        return tasks

    def _choose_splits(
        self, tasks: Bytes, lanes: int, old: np.ndarray
    ) -> tuple[Integers, Integers]:
        busy = self._splitter.status(tasks) == Status.BUSY
        candidates = np.flatnonzero(busy if len(tasks) < lanes else busy & old)
        splits = self._splitter.possible_splits(tasks[candidates])
        owners = candidates[splits.owners]
        chosen = old[owners] & splits.standing
        if (idle := lanes - len(tasks) - np.count_nonzero(chosen)) > 0:
            others = np.flatnonzero(~chosen)
            chosen[others[np.argsort(splits.depths[others], kind="stable")[:idle]]] = True
        owners, places = owners[chosen], splits.places[chosen]
        order = np.lexsort((-places, owners))
        gets_a_lane = owners[order] + np.arange(1, len(order) + 1) < lanes
        return owners[order[gets_a_lane]], places[order[gets_a_lane]]

    def _up_to_verdict(self, tasks: Bytes) -> Bytes:
        if not (ends := is_verdict(self._splitter.status(tasks))).any():
            return tasks
        kept = ends.argmax() + 1
        for part in (tasks[kept:], *self._waiting):
            self._drop(part)
        self._waiting, self._parked = [], 0
        return tasks[:kept]

    def _merged(self, tasks: Bytes) -> Bytes:
        """Without the finished tasks, whose totals and findings go to the right."""
        splitter = self._splitter
        if splitter.status(tasks)[-1] == Status.ABORTED:  # Its neighbour is waiting.
            tasks = self._up_to_verdict(self._filled(tasks, len(tasks) + 1, parked_too=True))
        unfinished = splitter.status(tasks) != Status.ABORTED
        if findings := self._findings:
            names = splitter.name(tasks).tolist()
            for at in np.flatnonzero(~unfinished).tolist():
                if found := findings.pop(names[at], None):
                    found += findings.get(names[at + 1], ())
                    findings[names[at + 1]] = found
        return splitter.merged(tasks, unfinished)

    def _past_gaps(self, tasks: Bytes) -> Bytes:
        while self._splitter.status(tasks)[0] == Status.IDLE:
            if not len(rest := self._filled(tasks[1:], max(len(tasks) - 1, 1))):
                break
            self._passed.append(tasks[:1])
            tasks = rest
        return tasks


def is_verdict(status: Bytes) -> np.ndarray:
    """ABORTED is none: a lane aborts when it comes to the start of its neighbour's task."""
    verdicts: np.ndarray = (status > Status.BUSY) & (status != Status.ABORTED)
    return verdicts
