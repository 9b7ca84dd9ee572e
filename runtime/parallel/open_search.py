"""The open parts of one search: which are lent, and how far the one circuit has come."""

from functools import partial
from itertools import groupby
from typing import NamedTuple

from satc.compiler.emulator.shared_search import patience_after
from satc.compiler.emulator.splitter import TaskFormat
from satc.compiler.emulator.status import Status
from satc.runtime.parallel.checkpoint_format import Work
from satc.runtime.parallel.leases import Demand, Loan, Order, Report
from satc.runtime.parallel.tasks import Parts, joined, last_status

_MOST_BYTES = 16 << 20
_PARTS_A_LANE = 8  # That the ledger has room for, on top of that
_MOST_PLACES = 8  # In one loan
_KEPT_DIVISOR = 12  # Of a place's parts. Those at its right end tend to be the largest.
_HURRY = 8  # With nothing left to lend, slices are so much shorter, to share their work sooner.


class _Stretch(NamedTuple):
    parts: Parts
    before: Parts | None = None
    """A finished part, with the totals of what has ended just left of here."""
    loan: tuple[object, int] | None = None
    """With the number of this place in it."""


class SearchLedger:
    """The list of stretches is replaced, never changed, so that an interrupt cannot tear it."""

    def __init__(self, form: TaskFormat, parts: Parts, limit: int, lane_cycles: int = 0) -> None:
        """The parts reach to the end of the search. A `limit` of 0 cycles is none."""
        self._format, self._limit = form, limit
        self._stretches = [_Stretch(parts)]
        self._work = lane_cycles

    @property
    def busy(self) -> bool:
        return self.ports()["status_o"] == Status.BUSY

    @property
    def can_go_on(self) -> bool:
        return self.ports()["status_o"] in (Status.BUSY, Status.LIMIT)

    @property
    def models(self) -> int:
        """Those that the one circuit has passed."""
        return int(self._head().models[0])

    def ports(self) -> dict[str, int]:
        """The registers of the one circuit. The limit leaves the parts open, to go on from."""
        ports = self._format.to_ports(self._head().tasks)
        ended = ports["status_o"] != Status.BUSY
        if self._limit and ports["cycles_o"] >= self._limit + ended:
            ports["status_o"] = Status.LIMIT
        return ports

    def parts(self) -> Parts:
        """All of them. Those that are lent are as they were before."""
        return self._joined(self._stretches)

    def as_one_part(self) -> Parts:
        """Without the work that was done ahead of the one circuit."""
        return self._cut_short(self._head(), 1)

    def to_save(self, lane_cycles: int) -> Work:
        return Work({0: self.parts()}, None, lane_cycles)

    def lend(self, demand: Demand) -> Loan | None:
        """The leftmost parts that are here, from several places, so that the lanes stay full.

        The right end of each place stays here, for whoever asks next.
        """
        spare = sum(each.parts.size for each in self._stretches if not each.loan)
        at_work = {each.loan[0] for each in self._stretches if each.loan}
        wanted = max(spare // max(demand.workers - len(at_work), 1), 1)
        loan, taken, stretches = object(), list[Parts](), list[_Stretch]()
        for is_lent, group in groupby(self._stretches, lambda each: bool(each.loan)):
            neighbours = list(group)
            enough = not wanted or len(taken) == _MOST_PLACES
            if is_lent or enough or not self._can_lend(neighbours[0]):
                stretches += neighbours
                continue
            parts = self._joined(neighbours)
            size = parts.size - (parts.size // _KEPT_DIVISOR + 1) * (demand.workers > 1)
            size = min(max(size, 1), wanted)
            stretches.append(_Stretch(parts.some(0, size), None, (loan, len(taken))))
            stretches += [_Stretch(parts.some(size))] * (size < parts.size)
            taken.append(parts.some(0, size))
            wanted, spare = wanted - size, spare - size
        if not taken:
            return None
        self._stretches = stretches

        scarce = demand.workers > 1 and spare < demand.workers
        cycles = int(self._format.totals(self._head().tasks)[0, 0])
        patience = patience_after(self._work, cycles, demand.workers * demand.lanes)
        order = Order(taken, demand.seconds / (_HURRY if scarce else 1), patience)
        return Loan(order, partial(self._settle, loan, demand))

    def _settle(self, loan: object, demand: Demand, report: Report | None) -> None:
        """What lay beyond a verdict is in neither the ledger nor the report."""
        stretches, carried = list[_Stretch](), None
        for stretch in self._stretches:
            if carried:
                stretch = stretch._replace(before=joined(self._format, (carried, stretch.before)))
                carried = None
            if not stretch.loan or stretch.loan[0] is not loan:
                stretches.append(stretch)
            elif report is None:
                stretches.append(stretch._replace(loan=None))
            else:
                parts = joined(self._format, (stretch.before, report.parts[stretch.loan[1]]))
                if (status := last_status(self._format, parts)) == Status.ABORTED:
                    parts, carried = parts.some(0, -1), parts.some(-1)
                stretches += [_Stretch(parts)] * bool(parts.size)
                if status not in (Status.BUSY, Status.ABORTED):
                    break
        self._work += report.effort.lane_cycles if report else 0
        self._stretches = self._trimmed(stretches, demand)

    def _trimmed(self, stretches: list[_Stretch], demand: Demand) -> list[_Stretch]:
        """Beyond a bound, the last parts are forgotten."""
        most = _MOST_BYTES // stretches[0].parts.tasks.shape[1]
        most += _PARTS_A_LANE * demand.lanes * (demand.workers - 1)
        size = sum(each.parts.size for each in stretches)
        if size <= most or stretches[-1].loan:
            return stretches
        first = max((at + 1 for at, each in enumerate(stretches) if each.loan), default=0)
        tail = self._joined(stretches[first:])
        if (kept := max(tail.size - (size - most * 3 // 4), 1)) == tail.size:
            return stretches
        return [*stretches[:first], _Stretch(self._cut_short(tail, kept))]

    def _cut_short(self, parts: Parts, size: int) -> Parts:
        """The last that is kept goes on to the end of the search."""
        kept = Parts(parts.tasks[:size].copy(), parts.models[:size].copy())
        self._format.field(kept.tasks, "given_i")[-1] = 0
        return kept

    def _can_lend(self, stretch: _Stretch) -> bool:
        status, totals = self._format.status, self._format.totals
        first = stretch.parts.tasks[:1]
        return status(first)[0] == Status.BUSY and not 0 < self._limit <= totals(first)[0, 0]

    def _head(self) -> Parts:
        first = self._stretches[0]
        return joined(self._format, (first.before, first.parts.some(0, 1)))

    def _joined(self, stretches: list[_Stretch]) -> Parts:
        return joined(
            self._format, (one for each in stretches for one in (each.before, each.parts))
        )
