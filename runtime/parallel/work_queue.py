"""All that is open of a question: its searches, and for a batch the queries not yet begun.

A single question is one search. In a batch, a query becomes a search if it turns out to be hard.
"""

from collections import Counter, deque
from functools import partial
from typing import NamedTuple

import numpy as np

from satc.compiler.emulator.program import to_bytes
from satc.compiler.emulator.splitter import Integers
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import Replies
from satc.runtime.parallel.leases import Lease, QuerySlice, Report, Request, Setup
from satc.runtime.parallel.open_search import OpenSearch
from satc.runtime.parallel.tasks import Tasks

_TO_SPARE = 2  # A lease has so many times the queries that a slice needs, to keep its lanes full.


class Work(NamedTuple):
    """A queue's content, as a checkpoint keeps it."""

    searches: dict[int, Tasks]
    """By their queries, counted from 0."""
    replies: Replies | None
    """Only a batch has them."""
    lane_cycles: int


class WorkQueue:
    """A reply's status is written last, so that an interrupt cannot leave half of one."""

    def __init__(self, setup: Setup, work: Work, queries: Queries | None) -> None:
        """The work may be from a run with another limit."""
        self._splitter, self._limit, self._queries = setup.splitter, setup.limit, queries
        self._replies, self.lane_cycles = work.replies, work.lane_cycles
        self.searches: dict[int, OpenSearch] = {}
        self._served: Counter[int] = Counter()  # The slices that each search has had
        self._stopped: dict[int, Tasks] = {}  # By the limit. A run with a higher one goes on.
        self._waiting: deque[Integers] = deque()
        self._ready: deque[Integers] = deque()  # Queries whose replies have not been taken
        self._delivered = 0
        self._replies_a_second = 0.0  # Of one worker
        if not (replies := work.replies):
            self._begin(0, work.searches[0], work.lane_cycles)
            return
        outgrown = (replies.cycles < self._limit) | (self._limit == 0)
        replies.status[(replies.status == Status.LIMIT) & outgrown] = Status.BUSY
        waiting = replies.status == Status.BUSY
        self._put_ready(np.flatnonzero(~waiting))
        for query, tasks in work.searches.items():
            if waiting[query]:
                waiting[query] = False
                self._begin(query, tasks)
            elif replies.status[query] == Status.LIMIT:
                self._stopped[query] = tasks
        self._put_back(np.flatnonzero(waiting))

    @property
    def status(self) -> Status:
        """That of the one search. A batch is BUSY until all its replies are taken."""
        if not self._replies:
            return Status(self.searches[0].ports()["status_o"])
        return Status.BUSY if self._delivered < len(self._replies.status) else Status.IDLE

    def work(self) -> Work:
        begun = {query: search.tasks() for query, search in self.searches.items()}
        return Work(self._stopped | begun, self._replies, self.lane_cycles)

    def take_replies(self, most: int) -> tuple[Integers, Replies] | None:
        """Some that are ready, with the numbers of their queries."""
        assert self._replies
        if not self._ready:
            return None
        queries, rest = np.split(self._ready.popleft(), [most])
        if len(rest):
            self._ready.appendleft(rest)
        self._delivered += len(queries)
        status, cycles, true = self._replies.some(queries)
        if self._limit:
            status = np.where(cycles > self._limit, np.uint8(Status.LIMIT), status)
            cycles = cycles.clip(max=self._limit)
        return queries, Replies(status, cycles, true)

    def lease(self, request: Request) -> Lease | None:
        """Queries that have not begun come first. Hard ones take turns of doubling length."""
        if self._queries and self._waiting:
            return self._lease_queries(self._queries, request)
        for query in sorted(self.searches, key=lambda at: (self._served[at].bit_length(), at)):
            if lease := self.searches[query].lease(request):
                self._served[query] += 1
                return lease._replace(settle=partial(self._settle_search, query, lease))
        return None

    def _lease_queries(self, queries: Queries, request: Request) -> Lease:
        fair_share = -(-sum(map(len, self._waiting)) // request.workers)
        plenty = int(_TO_SPARE * (request.lanes + self._replies_a_second * request.seconds))
        chosen = self._take(min(plenty, fair_share))
        work = QuerySlice(queries.some(chosen), request.seconds, plenty < fair_share)
        return Lease(work, partial(self._settle_queries, chosen))

    def _take(self, count: int) -> Integers:
        taken = []
        while count:
            first, rest = np.split(self._waiting.popleft(), [count])
            self._put_back(rest)
            taken.append(first)
            count -= len(first)
        return np.concatenate(taken)

    def _put_back(self, queries: Integers) -> None:
        if len(queries):
            self._waiting.appendleft(queries)

    def _settle_queries(self, chosen: Integers, report: Report | None) -> None:
        if report and report.replies:
            done = report.replies.status != Status.BUSY
            self._note(chosen[done], report.replies.some(done))
            self._replies_a_second = np.count_nonzero(done) / report.usage.seconds
            for number, tasks in report.tasks.items():
                self._begin(int(chosen[number]), tasks)
                done[number] = True
            self.lane_cycles += report.usage.lane_cycles
            chosen = chosen[~done]
        self._put_back(chosen)

    def _settle_search(self, query: int, lease: Lease, report: Report | None) -> None:
        if query in self.searches:
            lease.settle(report)
            self._close_if_over(query)
        self.lane_cycles += report.usage.lane_cycles if report else 0

    def _begin(self, query: int, tasks: Tasks, lane_cycles: int = 0) -> None:
        lane_cycles = lane_cycles or int(self._splitter.totals(tasks.rows)[:, 0].sum())
        self.searches[query] = OpenSearch(self._splitter, tasks, self._limit, lane_cycles)
        self._close_if_over(query)

    def _close_if_over(self, query: int) -> None:
        """A batch keeps only the reply of a search that has ended."""
        if not self._replies:
            return
        ports = self.searches[query].ports()
        if (status := ports["status_o"]) != Status.BUSY:
            cycles = ports["cycles_o"]
            if status == Status.LIMIT:
                cycles, self._stopped[query] = self._limit, self.searches[query].as_one_task()
            true = to_bytes(ports["true_o"], self._replies.true.shape[1])
            self._note(np.array([query]), Replies(np.array([status]), np.array([cycles]), true))
            del self.searches[query]

    def _note(self, queries: Integers, replies: Replies) -> None:
        assert self._replies
        self._replies.true[queries] = replies.true
        self._replies.cycles[queries] = replies.cycles
        self._replies.status[queries] = replies.status
        self._put_ready(queries)

    def _put_ready(self, queries: Integers) -> None:
        if len(queries):
            self._ready.append(queries)
