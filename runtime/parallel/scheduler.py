"""Works off one question in slices, on a pool of workers, and saves it if there is a checkpoint."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.parallel.leases import Setup
from satc.runtime.parallel.pool import WorkerPool
from satc.runtime.parallel.query_lanes import no_replies
from satc.runtime.parallel.tasks import Tasks
from satc.runtime.parallel.work_queue import Work, WorkQueue

if TYPE_CHECKING:
    from satc.runtime.parallel.checkpoint import Checkpoint


class Scheduler:
    def __init__(
        self,
        setup: Setup,
        queries: Queries | None,
        open_pool: Callable[[Setup], WorkerPool],
        checkpoint: "Checkpoint | None",
    ) -> None:
        """Without `queries`, the question is the search that goes on from `setup.start`."""
        self._setup, self._open_pool, self._checkpoint = setup, open_pool, checkpoint
        self.pool: WorkerPool | None = None
        self._notes: tuple[str, ...] = ()
        splitter = setup.splitter
        replies = no_replies(splitter.program, queries) if queries else None
        saved = checkpoint.work(splitter, replies) if checkpoint else None
        searches = {} if queries else {0: Tasks(splitter.from_ports(setup.start), {})}
        self.queue = WorkQueue(setup, saved or Work(searches, replies, 0), queries)
        self._saved_cycles = saved.lane_cycles if saved else None
        if checkpoint and saved:
            if replies:
                how_far = f"with {(replies.status != Status.BUSY).sum():,} answers"
            else:
                how_far = f"at {self.queue.searches[0].ports()['cycles_o']:,} cycles"
            self._notes = (f"resumed from {checkpoint.name} {how_far}",)
        elif checkpoint:  # A new one is written at once, so that one which cannot be is an error.
            self._save()
            if checkpoint.trouble:
                raise EngineError(checkpoint.trouble)

    @property
    def busy(self) -> bool:
        return self.queue.status == Status.BUSY

    def step(self) -> None:
        """One slice, or a short wait for one. A finished checkpoint never opens the pool."""
        self.pool = self.pool or self._open_pool(self._setup)
        self.pool.work_for(self.queue)
        if (checkpoint := self._checkpoint) and checkpoint.is_due():
            known = checkpoint.trouble
            self._save()
            if checkpoint.trouble and not known:
                with suppress(OSError):  # The log may be on the very disk that is full.
                    checkpoint.warn(f"{checkpoint.trouble}; the search goes on, and tries again")

    def finish(self) -> tuple[str, ...]:
        """Save, whether the question is answered or not. Returns notes for its result."""
        self._save()
        notes = self._notes + (self.pool.notes() if self.pool else ())
        checkpoint, is_open = self._checkpoint, self.queue.status in (Status.BUSY, Status.LIMIT)
        if checkpoint and is_open and not checkpoint.trouble:
            notes += (f"saved in {checkpoint.name}, from where the same command goes on",)
        return notes

    def close(self) -> None:
        with ExitStack() as closing:
            if self.pool:
                closing.callback(self.pool.close)
            self._save()  # After an error, too

    def _save(self) -> None:
        cycles = self.queue.lane_cycles
        if self._checkpoint and cycles != self._saved_cycles:
            self._checkpoint.save(self._setup.splitter, self.queue.work)
            if not self._checkpoint.trouble:
                self._saved_cycles = cycles
