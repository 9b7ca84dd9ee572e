"""The open parts of one search: which are lent, and how far the one circuit has come."""

from functools import partial
from typing import NamedTuple

from satc.runtime.slicing.orders import Demand, Loan, Order, Report
from satc.runtime.slicing.parts import Parts, joined, last_status
from satc.templates.emulator.search import patience_after
from satc.templates.emulator.status import Status
from satc.templates.emulator.tasks import TaskFormat

_MOST_BYTES = 16 << 20
_PARTS_A_LANE = 2  # In one loan. With more, the next loan would lie far right of a model.
_HURRY = 8  # With nothing left to lend, slices are so much shorter, to share their work sooner.


class _Stretch(NamedTuple):
    parts: Parts
    before: Parts | None = None
    """A finished part, with the totals of what has ended just left of here."""
    loan: object = None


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

    def lend(self, demand: Demand) -> Loan | None:
        """The leftmost parts that are here. Enough stay behind for the others who may ask."""
        stretches = self._stretches
        first = next((at for at, each in enumerate(stretches) if self._can_lend(each)), None)
        if first is None:
            return None
        wanted = spare = sum(each.parts.size for each in stretches if not each.loan)
        if demand.workers > 1:
            wanted = max(min(spare // (2 * demand.workers), _PARTS_A_LANE * demand.lanes), 1)

        taken, right = [], stretches[first:]
        while wanted > 0 and right and not right[0].loan:
            stretch = right.pop(0)
            taken.append(stretch._replace(parts=stretch.parts.some(0, wanted)))
            if stretch.parts.size > wanted:
                right.insert(0, _Stretch(stretch.parts.some(wanted)))
            wanted -= stretch.parts.size
        parts, loan = self._joined(taken), object()
        self._stretches = [*stretches[:first], _Stretch(parts, None, loan), *right]

        scarce = demand.workers > 1 and spare - parts.size < demand.workers
        cycles = int(self._format.totals(self._head().tasks)[0, 0])
        patience = patience_after(self._work, cycles, demand.workers * demand.lanes)
        order = Order(parts, demand.seconds / (_HURRY if scarce else 1), patience)
        return Loan(order, partial(self._settle, loan, demand))

    def _settle(self, loan: object, demand: Demand, report: Report | None) -> None:
        stretches = self._stretches
        at = next((at for at, each in enumerate(stretches) if each.loan is loan), None)
        if at is None:  # It lay beyond a verdict.
            return
        left, lent, right = stretches[:at], stretches[at], stretches[at + 1 :]
        if report is None:
            self._stretches = [*left, lent._replace(loan=None), *right]
            return
        assert report.parts
        self._work += report.effort.lane_cycles
        parts = joined(self._format, (lent.before, report.parts))
        status = last_status(self._format, parts)
        if status == Status.ABORTED:
            before = joined(self._format, (parts.some(-1), right[0].before))
            right[0], parts = right[0]._replace(before=before), parts.some(0, -1)
        elif status != Status.BUSY:
            right = []
        self._stretches = self._trimmed(left + [_Stretch(parts)] * bool(parts.size) + right, demand)

    def _trimmed(self, stretches: list[_Stretch], demand: Demand) -> list[_Stretch]:
        """Beyond a bound, the last parts are forgotten, and the one before goes on through them."""
        most = _MOST_BYTES // stretches[0].parts.tasks.shape[1]
        most += 4 * _PARTS_A_LANE * demand.lanes * (demand.workers - 1)
        size = sum(each.parts.size for each in stretches)
        if size <= most or stretches[-1].loan:
            return stretches
        first = max((at + 1 for at, each in enumerate(stretches) if each.loan), default=0)
        tail = self._joined(stretches[first:])
        if (kept := max(tail.size - (size - most * 3 // 4), 1)) == tail.size:
            return stretches
        tail = Parts(tail.tasks[:kept].copy(), tail.models[:kept])
        self._format.field(tail.tasks, "given_i")[-1] = 0
        return [*stretches[:first], _Stretch(tail)]

    def _can_lend(self, stretch: _Stretch) -> bool:
        if stretch.loan:
            return False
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
