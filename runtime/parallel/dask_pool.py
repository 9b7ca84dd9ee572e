"""A crew of Dask workers. Each of their threads is a seat, which holds one loan at a time."""

import time
from collections.abc import Callable
from importlib.util import find_spec
from queue import Empty

from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import counted
from satc.runtime.parallel.leases import Demand, Effort, Loan, Report, Setup
from satc.runtime.parallel.local_cluster import LocalCluster
from satc.runtime.parallel.options import LOCAL
from satc.runtime.parallel.pool import Crew, Ledger
from satc.runtime.session import Watch

_WAITING_SECONDS = 0.1
_SILENT_SECONDS = 10.0  # Without a worker, before the user is told


class Cluster(Crew):
    def __init__(
        self, address: str, setup: Setup, jobs: int | None, warn: Callable[[str], object]
    ) -> None:
        if not (find_spec("distributed") and (address != LOCAL or find_spec("cryptography"))):
            raise EngineError("--cluster needs Dask; install it with: pip install 'satc[cluster]'")
        self._started = self._staffed = time.perf_counter()
        self._local = LocalCluster(jobs) if address == LOCAL else None
        try:
            from satc.runtime.parallel.dask_slots import Seat, Seats  # Slow, so while that starts

            self._seats = Seats(self._local or address, setup)
        except BaseException:
            if self._local:
                self._local.close()
            raise
        self._warn = warn
        self._idle: list[Seat] = []
        self._loans: dict[Seat, Loan] = {}
        self._slices = self._lost = 0
        self._in_slices = self._in_loans = 0.0
        self._lent_at: dict[Seat, float] = {}

    def work_for(self, ledger: Ledger, seconds: float, watch: Watch) -> None:
        while self._idle and self.effort:
            if not (loan := ledger.lend(Demand(self.workers, self.effort.lanes, seconds))):
                break
            idle = self._idle.pop()
            self._loans[idle], self._lent_at[idle] = loan, time.perf_counter()
            self._seats.send(idle, loan.order)
        try:
            seat, news = self._seats.news.get(timeout=_WAITING_SECONDS)
        except Empty:
            self._complain_if_unstaffed()
            return
        if isinstance(news, BaseException):
            raise news
        if isinstance(news, str):
            self._warn(news)
            return
        assert seat
        if isinstance(news, Effort):  # The seat is ready.
            if not self.effort:
                self.effort, self.compile_seconds = news, time.perf_counter() - self._started
        elif loan := self._loans.pop(seat, None):
            self._tally(time.perf_counter() - self._lent_at.pop(seat), news)
            self._settle(loan, news)
        self._idle = [each for each in self._idle if each is not seat] + [seat] * bool(news)
        self.workers = max(len(self._idle) + len(self._loans), 1)
        self._staffed = time.perf_counter()

    def notes(self) -> tuple[str, ...]:
        if not self._slices:
            return ("no worker of the cluster had reported yet",)
        each = 1000 * (self._in_loans - self._in_slices) / self._slices
        lost = f"; {self._lost:,} lost with a worker and run again" if self._lost else ""
        return (
            f"{counted(self._slices, 'slice')} on Dask, handed out in {each:.1f} ms each{lost}",
        )

    def close(self) -> None:
        try:
            self._seats.close()
        finally:
            if self._local:
                self._local.close()

    def _tally(self, seconds: float, report: Report | None) -> None:
        if report:
            self._slices += 1
            self._in_slices += report.effort.seconds + report.effort.compile_seconds
            self._in_loans += seconds
        else:
            self._lost += 1

    def _complain_if_unstaffed(self) -> None:
        waited = time.perf_counter() - self._staffed
        if waited > _SILENT_SECONDS and self._seats.is_empty:
            self._staffed = float("inf")
            self._warn("the cluster has no workers; waiting for one to join")
