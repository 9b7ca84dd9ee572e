"""A batch of queries: the replies so far, the searches of the hard ones, and those not begun."""

from collections import deque
from functools import partial

import numpy as np

from satc.compiler.emulator.program import to_bytes
from satc.compiler.emulator.splitter import Integers, TaskFormat
from satc.compiler.emulator.status import Status
from satc.compiler.readers.queries import Queries
from satc.runtime.device import Replies
from satc.runtime.parallel.checkpoint_format import Work
from satc.runtime.parallel.leases import Demand, Loan, Order, Report
from satc.runtime.parallel.open_search import SearchLedger
from satc.runtime.parallel.query_lanes import capped, ready_from
from satc.runtime.parallel.tasks import Parts

_TO_SPARE = 3  # A loan has so many times what a slice needs, so that its lanes stay full.


class QueryLedger:
    """A reply's status is written last, so that an interrupt cannot leave half of one."""

    def __init__(
        self,
        form: TaskFormat,
        queries: Queries,
        limit: int,
        replies: Replies,
        begun: dict[int, Parts],
    ) -> None:
        """The replies, and the parts of begun queries, may be from a run with another limit."""
        self._format, self._queries, self._limit = form, queries, limit
        self.replies = replies
        outgrown = (replies.cycles < limit) | (limit == 0)
        replies.status[(replies.status == Status.LIMIT) & outgrown] = Status.BUSY
        waiting = replies.status == Status.BUSY
        self._searches: dict[int, SearchLedger] = {}
        self._stopped: dict[int, Parts] = {}  # By the limit. A run with a higher one goes on.
        for query, parts in begun.items():
            if waiting[query]:
                waiting[query] = False
                self._begin(query, parts)
            elif replies.status[query] == Status.LIMIT:
                self._stopped[query] = parts
        self._waiting = deque([np.flatnonzero(waiting)] * bool(waiting.any()))
        self._delivered = 0
        self._a_second = 0.0  # Replies, of one worker

    @property
    def busy(self) -> bool:
        return self._delivered < len(self.replies.status)

    @property
    def can_go_on(self) -> bool:
        return self.busy

    def to_save(self, lane_cycles: int) -> Work:
        begun = {query: search.parts() for query, search in self._searches.items()}
        return Work(self._stopped | begun, self.replies, lane_cycles)

    def take_replies(self, most: int) -> Replies:
        """The next replies in the queries' order, as far as they are ready."""
        ready = ready_from(self.replies.status, self._delivered, most)
        self._delivered = ready.stop
        status, cycles = self.replies.status[ready].copy(), self.replies.cycles[ready]
        if self._limit:
            status[cycles > self._limit] = Status.LIMIT
        return Replies(status, capped(cycles, self._limit), self.replies.true[ready])

    def lend(self, demand: Demand) -> Loan | None:
        for query, search in sorted(self._searches.items()):
            if loan := search.lend(demand):
                return loan._replace(settle=partial(self._settle_search, query, loan))
        if not self._waiting:
            return None
        fair_share = -(-sum(map(len, self._waiting)) // demand.workers)
        plenty = int(_TO_SPARE * (demand.lanes + self._a_second * demand.seconds))
        chosen = self._take(min(plenty, fair_share))
        order = Order(self._queries.some(chosen), demand.seconds)
        return Loan(order, partial(self._settle_queries, chosen))

    def _take(self, count: int) -> Integers:
        taken = []
        while count:
            first, rest = np.split(self._waiting.popleft(), [count])
            self._waiting.extendleft([rest] * bool(len(rest)))
            taken.append(first)
            count -= len(first)
        return np.concatenate(taken)

    def _settle_queries(self, chosen: Integers, report: Report | None) -> None:
        if report:
            assert report.replies
            done = report.replies.status != Status.BUSY
            self._note(chosen[done], Replies(*(each[done] for each in report.replies)))
            self._a_second = np.count_nonzero(done) / report.effort.seconds
            chosen = chosen[~done]
            if report.parts:
                self._begin(int(chosen[0]), report.parts[0])
                chosen = chosen[1:]
        self._waiting.extendleft([chosen] * bool(len(chosen)))

    def _settle_search(self, query: int, loan: Loan, report: Report | None) -> None:
        if query in self._searches:
            loan.settle(report)
            self._close_if_over(query)

    def _begin(self, query: int, parts: Parts) -> None:
        work = int(self._format.totals(parts.tasks)[:, 0].sum())
        self._searches[query] = SearchLedger(self._format, parts, self._limit, work)
        self._close_if_over(query)

    def _close_if_over(self, query: int) -> None:
        ports = self._searches[query].ports()
        if (status := ports["status_o"]) != Status.BUSY:
            cycles = ports["cycles_o"]
            if status == Status.LIMIT:
                cycles, self._stopped[query] = self._limit, self._searches[query].as_one_part()
            true = to_bytes(ports["true_o"], self.replies.true.shape[1])
            self._note(np.array([query]), Replies(np.array([status]), np.array([cycles]), true))
            del self._searches[query]

    def _note(self, queries: Integers, replies: Replies) -> None:
        self.replies.true[queries] = replies.true
        self.replies.cycles[queries] = replies.cycles
        self.replies.status[queries] = replies.status
