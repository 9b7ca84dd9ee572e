"""The workers of a queue: this process alone, or those of a cluster."""

import time
from abc import ABC, abstractmethod

from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.parallel.leases import Request, Setup, Usage
from satc.runtime.parallel.work_queue import WorkQueue
from satc.runtime.parallel.worker import Worker

SHORTEST_SLICE = 0.1
_LONGEST_LOCAL_SLICE = 0.4  # The time limit is looked at only between slices.
_SLICE_TO_OVERHEAD = 100


class WorkerPool(ABC):
    usage: Usage | None = None
    """The latest of any one worker."""
    workers = 1
    starting_seconds = 0.0
    """Time that was spent before the first slice. It counts as compiling."""

    @abstractmethod
    def work_for(self, queue: WorkQueue) -> None:
        """Lease work, and return after a report or a short wait."""

    def notes(self) -> tuple[str, ...]:
        return ()

    def close(self) -> None:  # noqa: B027
        """Leave no thread or process behind."""


class LocalPool(WorkerPool):
    def __init__(self, setup: Setup, ladder: KernelLadder) -> None:
        self._worker, self._ladder = Worker(setup, ladder), ladder
        self._seconds = SHORTEST_SLICE

    def work_for(self, queue: WorkQueue) -> None:
        """Slices grow if leasing is costly, as it is when many tasks wait."""
        started = time.perf_counter()
        lease = queue.lease(Request(1, self._ladder.kernel.lanes, self._seconds))
        assert lease
        report = self._worker.work_on(lease.work)
        lease.settle(report)
        usage = self.usage = report.usage
        overhead = (
            time.perf_counter() - started - usage.compile_seconds - self._worker.round_seconds
        )
        self._seconds = max(
            min(_SLICE_TO_OVERHEAD * overhead, _LONGEST_LOCAL_SLICE), SHORTEST_SLICE
        )
