"""The open tasks of one search: which are leased, and how far the one circuit has come."""

from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from satc.compiler.emulator.splitter import Splitter
from satc.compiler.registers import Status
from satc.runtime.parallel.leases import Lease, Report, Request, SearchSlice
from satc.runtime.parallel.tasks import Tasks, concatenated, joined

_MOST_BYTES = 16 << 20
_TASKS_A_LANE = 8  # Room beyond those bytes, for each lane of a cluster
_MOST_STRETCHES = 8  # In one lease
_KEPT_DIVISOR = 12  # This share of a stretch stays. Its rightmost tasks tend to be the largest.
_SCARCITY_DIVISOR = 8  # With nothing left to lease, slices are shorter, to share their work sooner.


class _Stretch(NamedTuple):
    tasks: Tasks
    before: Tasks | None = None
    """A finished task, with the totals of what has ended just left of here."""
    lease: tuple[object, int] | None = None
    """If it is leased: the lease's token, and the number of this stretch in it."""


class OpenSearch:
    """The list of stretches is replaced, never changed, so that an interrupt cannot corrupt it."""

    def __init__(self, splitter: Splitter, tasks: Tasks, limit: int, lane_cycles: int) -> None:
        """The tasks reach to the end of the search. A `limit` of 0 cycles is none."""
        self._splitter, self._limit = splitter, limit
        self._stretches = [_Stretch(tasks)]
        self._lane_cycles = lane_cycles

    def ports(self) -> dict[str, int]:
        """The registers of the one circuit. The limit leaves the tasks open, to go on from."""
        return self._splitter.to_ports(self._head().rows, self._limit)

    def findings(self) -> list[Any]:
        """What the one circuit has found so far."""
        return self._head().findings.get(0, [])

    def take_findings(self) -> list[Any]:
        """Like `findings`, but each comes only once. Nothing may be leased."""
        tasks = self.tasks()
        self._stretches = [_Stretch(tasks)]
        return tasks.findings.pop(0, [])

    def tasks(self) -> Tasks:
        """All tasks. Those that are leased are as they were before."""
        return self._joined(self._stretches)

    def as_one_task(self) -> Tasks:
        """The search without the work that was done ahead of the one circuit."""
        return self._cut_short(self._head(), 1)

    def lease(self, request: Request) -> Lease | None:
        """The leftmost tasks that are free, from several places, so that the lanes stay full.

        In a cluster the right end of each stretch stays here, for whoever asks next.
        """
        free = sum(each.tasks.size for each in self._stretches if not each.lease)
        at_work = {each.lease[0] for each in self._stretches if each.lease}
        lacking = max(free // max(request.workers - len(at_work), 1), 1)
        token, taken, stretches = object(), list[Tasks](), list[_Stretch]()
        for is_leased, group in groupby(self._stretches, lambda each: bool(each.lease)):
            neighbours = list(group)
            enough = not lacking or len(taken) == _MOST_STRETCHES
            if is_leased or enough or not self._can_run(neighbours[0]):
                stretches += neighbours
                continue
            tasks = self._joined(neighbours)
            size = tasks.size - (tasks.size // _KEPT_DIVISOR + 1) * (request.workers > 1)
            size = min(max(size, 1), lacking)
            taken.append(tasks.some(0, size))
            stretches.append(_Stretch(taken[-1], None, (token, len(taken) - 1)))
            stretches += [_Stretch(tasks.some(size))] if size < tasks.size else []
            lacking, free = lacking - size, free - size
        if not taken:
            return None
        self._stretches = stretches
        is_scarce = request.workers > 1 and free < request.workers
        seconds = request.seconds / (_SCARCITY_DIVISOR if is_scarce else 1)
        cycles = int(self._splitter.totals(self._head().rows)[0, 0])
        history = self._lane_cycles // request.workers, cycles // request.workers
        return Lease(SearchSlice(taken, seconds, history), partial(self._settle, token, request))

    def _settle(self, token: object, request: Request, report: Report | None) -> None:
        """What lay beyond a verdict is in neither the search nor the report."""
        stretches, carried = list[_Stretch](), None
        for stretch in self._stretches:
            if carried:
                stretch = stretch._replace(before=joined(self._splitter, (carried, stretch.before)))
                carried = None
            if not stretch.lease or stretch.lease[0] is not token:
                stretches.append(stretch)
            elif report is None:
                stretches.append(stretch._replace(lease=None))
            else:
                tasks = joined(self._splitter, (stretch.before, report.tasks[stretch.lease[1]]))
                if (status := self._splitter.status(tasks.rows)[-1]) == Status.ABORTED:
                    tasks, carried = tasks.some(0, -1), tasks.some(-1)
                stretches += [_Stretch(tasks)] if tasks.size else []
                if status not in (Status.BUSY, Status.ABORTED):
                    break
        self._lane_cycles += report.usage.lane_cycles if report else 0
        self._stretches = self._trimmed(stretches, request)

    def _trimmed(self, stretches: list[_Stretch], request: Request) -> list[_Stretch]:
        """Beyond a bound on memory, the last tasks are forgotten."""
        most = _MOST_BYTES // stretches[0].tasks.rows.shape[1]
        most += _TASKS_A_LANE * request.lanes * (request.workers - 1)
        size = sum(each.tasks.size for each in stretches)
        if size <= most or stretches[-1].lease:
            return stretches
        first = max((at + 1 for at, each in enumerate(stretches) if each.lease), default=0)
        tail = self._joined(stretches[first:])
        if (kept := max(tail.size - (size - most * 3 // 4), 1)) == tail.size:
            return stretches
        return [*stretches[:first], _Stretch(self._cut_short(tail, kept))]

    def _cut_short(self, tasks: Tasks, size: int) -> Tasks:
        """The last task that is kept goes on to the end of the search."""
        kept = concatenated([tasks.some(0, size)])
        self._splitter.field(kept.rows, "given_i")[-1] = 0
        return kept

    def _can_run(self, stretch: _Stretch) -> bool:
        first = joined(self._splitter, (stretch.before, stretch.tasks.some(0, 1))).rows
        cycles = self._splitter.totals(first)[0, 0]
        return self._splitter.status(first)[0] == Status.BUSY and not 0 < self._limit <= cycles

    def _head(self) -> Tasks:
        first = self._stretches[0]
        return joined(self._splitter, (first.before, first.tasks.some(0, 1)))

    def _joined(self, stretches: list[_Stretch]) -> Tasks:
        neighbours = (one for each in stretches for one in (each.before, each.tasks))
        return joined(self._splitter, neighbours)
