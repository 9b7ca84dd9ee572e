"""A pool of Dask workers. Each of their threads is a slot, which holds one lease at a time."""

import time
from importlib.util import find_spec
from queue import Empty

from satc.compiler.errors import EngineError
from satc.compiler.readers.messages import counted
from satc.runtime.kernels import Kernels
from satc.runtime.options import LOCAL, RunOptions
from satc.runtime.parallel.leases import Lease, Report, Request, Setup, Usage
from satc.runtime.parallel.local_cluster import LocalCluster
from satc.runtime.parallel.pool import SHORTEST_SLICE, WorkerPool
from satc.runtime.parallel.work_queue import WorkQueue

_WAITING_SECONDS = 0.1
_SILENT_SECONDS = 10.0  # Without a worker, before the user is told
# An interrupt loses the slices under way, so they are short compared to the run so far.
_SLICES_A_RUN = 4
_LONGEST_SLICE = 1.0
_SLICES_A_SECOND = 25  # At most, on a large cluster, so that the queue keeps up


def longest_slice(workers: int) -> float:
    return max(_LONGEST_SLICE, workers / _SLICES_A_SECOND)


class DaskPool(WorkerPool):
    def __init__(self, setup: Setup, kernels: Kernels, options: RunOptions) -> None:
        address = str(options.cluster)
        if not (find_spec("distributed") and (address != LOCAL or find_spec("cryptography"))):
            raise EngineError("--cluster needs Dask; install it with: pip install 'satc[cluster]'")
        self._started = self._last_heard = time.perf_counter()
        self._local = LocalCluster(options.jobs) if address == LOCAL else None
        try:
            # Importing Dask is slow, so it overlaps the start of the local cluster.
            from satc.runtime.parallel.dask_slots import Slot, Slots

            self._slots = Slots(self._local or address, (setup, kernels, options.lanes))
        except BaseException:
            if self._local:
                self._local.close()
            raise
        self._warn = options.warn
        self._idle: list[Slot] = []
        self._leases: dict[Slot, tuple[Lease, float]] = {}  # With the time when it was sent
        self._slices = self._lost = 0
        self._seconds_on_the_way = 0.0

    def work_for(self, queue: WorkQueue) -> None:
        running = time.perf_counter() - self._started - self.starting_seconds
        seconds = min(max(running / _SLICES_A_RUN, SHORTEST_SLICE), longest_slice(self.workers))
        while self._idle and self.usage:
            if not (lease := queue.lease(Request(self.workers, self.usage.lanes, seconds))):
                break
            idle = self._idle.pop()
            self._leases[idle] = lease, time.perf_counter()
            self._slots.send(idle, lease.work)
        try:
            slot, news = self._slots.news.get(timeout=_WAITING_SECONDS)
        except Empty:
            self._warn_if_empty()
            return
        if isinstance(news, BaseException):
            raise news
        if isinstance(news, str):
            self._warn(news)
            return
        assert slot
        if isinstance(news, Usage):  # The slot is ready.
            if not self.usage:
                self.usage, self.starting_seconds = news, time.perf_counter() - self._started
        elif slot in self._leases:
            self._settle(*self._leases.pop(slot), news)
        self._idle = [each for each in self._idle if each is not slot] + [slot] * bool(news)
        self.workers = max(len(self._idle) + len(self._leases), 1)
        self._last_heard = time.perf_counter()

    def notes(self) -> tuple[str, ...]:
        if not self._slices:
            return ("no worker of the cluster had reported yet",)
        each = 1000 * self._seconds_on_the_way / self._slices
        lost = f"; {self._lost:,} lost with a worker and run again" if self._lost else ""
        return (
            f"{counted(self._slices, 'slice')} on Dask, handed out in {each:.1f} ms each{lost}",
        )

    def close(self) -> None:
        try:
            self._slots.close()
        finally:
            if self._local:
                self._local.close()

    def _settle(self, lease: Lease, sent: float, report: Report | None) -> None:
        if report:
            self.usage, self._slices = report.usage, self._slices + 1
            on_the_worker = report.usage.seconds + report.usage.compile_seconds
            self._seconds_on_the_way += time.perf_counter() - sent - on_the_worker
        else:
            self._lost += 1
        lease.settle(report)

    def _warn_if_empty(self) -> None:
        if time.perf_counter() - self._last_heard > _SILENT_SECONDS and self._slots.is_empty:
            self._last_heard = float("inf")
            self._warn("the cluster has no workers; waiting for one to join")
