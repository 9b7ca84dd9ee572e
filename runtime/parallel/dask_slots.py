"""The connection to Dask. It has a thread of its own, so a silent cluster holds up no time limit.

Each slice goes to one named worker, and nowhere else. When that worker is gone, its slots say so,
and the queue leases the work anew.
"""

import asyncio
import logging
import pickle
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from distributed import Client, KilledWorker, Security
from distributed.client import FutureCancelledError

from satc.compiler.errors import EngineError, SatcError
from satc.compiler.readers.messages import printable
from satc.runtime.parallel import dask_worker
from satc.runtime.parallel.leases import QuerySlice, Report, SearchSlice, Usage
from satc.runtime.parallel.local_cluster import LocalCluster

_CONNECTING_SECONDS = 10
_POLL_SECONDS = 0.5
_CLOSING_SECONDS = 2.0


class Slot:
    def __init__(self, worker: str) -> None:
        self.worker, self.key = worker, uuid.uuid4().hex
        self.slices: asyncio.Queue[SearchSlice | QuerySlice] = asyncio.Queue()


News = Usage | Report | None | str | BaseException
"""A slot is ready, has a report, or is gone. Without a slot: a warning, or the end."""


class Slots:
    def __init__(self, scheduler: LocalCluster | str, setup: object) -> None:
        self.news: SimpleQueue[tuple[Slot | None, News]] = SimpleQueue()
        self._workers: dict[str, list[asyncio.Task[None]]] = {}
        self.is_empty = False
        """The scheduler has answered, and has no workers."""
        self._scheduler, self._setup = scheduler, pickle.dumps(setup)
        self._name = printable(scheduler) if isinstance(scheduler, str) else "the local cluster"
        self._unfit: dict[str, str] = {}  # Why, for each worker that cannot take part
        self._loop = asyncio.new_event_loop()
        # When a worker ends, Dask's client can leave failed tasks, which asyncio would print.
        self._loop.set_exception_handler(lambda _loop, _context: None)
        self._main = self._loop.create_task(self._run())
        self._thread = threading.Thread(
            target=self._run_event_loop, name="satc-cluster", daemon=True
        )
        self._thread.start()

    def send(self, slot: Slot, work: SearchSlice | QuerySlice) -> None:
        with suppress(RuntimeError):  # The loop has ended, and the news say why.
            self._loop.call_soon_threadsafe(slot.slices.put_nowait, work)

    def close(self) -> None:
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._main.cancel)
        self._thread.join(_CLOSING_SECONDS)

    def _run_event_loop(self) -> None:
        own = threading.get_ident()

        def is_from_elsewhere(record: logging.LogRecord) -> bool:
            return record.thread != own

        # What goes wrong comes out as one error, without Dask's tracebacks before it.
        handlers = logging.getLogger("distributed").handlers[:]
        for handler in handlers:
            handler.addFilter(is_from_elsewhere)
        try:
            with suppress(asyncio.CancelledError):
                self._loop.run_until_complete(self._main)
            rest = asyncio.all_tasks(self._loop)
            for task in rest:
                task.cancel()
            if rest:
                self._loop.run_until_complete(asyncio.gather(*rest, return_exceptions=True))
        finally:
            self._loop.close()
            for handler in handlers:
                handler.removeFilter(is_from_elsewhere)

    async def _run(self) -> None:
        try:
            client = await self._connect()
        except Exception as error:
            self._fail(f"cannot connect: {_described(error)}")
            return
        try:
            while client.status == "running":
                self._update_slots(client, await client.nthreads())
                await asyncio.sleep(_POLL_SECONDS)
            self._fail("the connection to the scheduler is lost")
        except Exception as error:
            self._fail(f"the connection to the scheduler is lost: {_described(error)}")
        finally:
            for tasks in self._workers.values():
                for task in tasks:
                    task.cancel()
            with suppress(Exception):
                await client.close(timeout=_CLOSING_SECONDS / 2)

    async def _connect(self) -> Any:
        scheduler = self._scheduler
        address, security = (scheduler, None) if isinstance(scheduler, str) else scheduler.access()
        has_certificate = security or Security().get_tls_config_for_role("client")["cert"]
        if address.startswith("tls://") and not has_certificate:
            raise EngineError("Dask's settings have no certificate for a client")
        client = Client(
            address,
            security=security,
            timeout=_CONNECTING_SECONDS,
            asynchronous=True,
            set_as_default=False,
            name="satc",
        )
        try:
            return await client
        except BaseException:
            with suppress(Exception):
                await client.close()
            raise

    def _update_slots(self, client: Any, threads: dict[str, int]) -> None:
        self.is_empty = not threads
        for worker in self._workers.keys() - threads.keys():
            for task in self._workers.pop(worker):
                task.cancel()
        self._unfit = {worker: why for worker, why in self._unfit.items() if worker in threads}
        if threads and len(self._unfit) == len(threads):
            self._fail(f"no worker can take part: {min(self._unfit.values())}")
        for worker in threads.keys() - self._unfit.keys():
            tasks = [task for task in self._workers.get(worker, ()) if not task.done()]
            slots = (Slot(worker) for _ in range(threads[worker] - len(tasks)))
            self._workers[worker] = tasks + [
                asyncio.create_task(self._serve(client, slot)) for slot in slots
            ]

    async def _serve(self, client: Any, slot: Slot) -> None:
        """If it ends while its worker is still there, the next poll makes a new slot."""
        futures: list[Any] = []

        async def call(function: Callable[..., bytes], *arguments: Any) -> Any:
            futures.append(
                client.submit(function, slot.key, *arguments, workers=[slot.worker], pure=False)
            )
            if len(futures) > 1:  # Not sooner: after any message, Dask holds the next for 10 ms.
                futures.pop(0).release()
            return pickle.loads(await futures[0])

        news = None
        try:
            news = await call(dask_worker.prepare, dask_worker.code_version(), self._setup)
            while news:
                self.news.put((slot, news))
                news = await call(dask_worker.work_on, pickle.dumps(await slot.slices.get()))
        except (KilledWorker, FutureCancelledError):
            pass
        except Exception as error:
            if news:
                self._fail(f"the worker {printable(slot.worker)} failed: {_described(error)}")
            else:
                self._leave_out(slot.worker, _described(error))
        finally:
            for future in futures:
                future.release()
            self.news.put((slot, None))

    def _leave_out(self, worker: str, why: str) -> None:
        if worker not in self._unfit:
            self._unfit[worker] = why
            self.news.put((None, f"the worker {printable(worker)} is left out: {why}"))

    def _fail(self, cause: str) -> None:
        self.news.put((None, EngineError(f"{self._name}: {cause}")))


def _described(error: BaseException) -> str:
    text = printable(" ".join(str(error).split()))
    return text if isinstance(error, SatcError | OSError) else f"{type(error).__name__}: {text}"
