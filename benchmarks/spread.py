"""Long searches: what a second worker gains, what handing out work costs, and checkpoints."""

import os
import random
import re
import statistics
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any
from unittest.mock import patch

from pysat.examples.genhard import PHP

import satc
from benchmarks.measures import SATC, Figure, Row, write_random_3sat
from satc.runtime.engines.lane_emulator import LaneEmulator
from satc.runtime.kernels import NATIVE
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.parallel.dask_pool import longest_slice
from satc.runtime.parallel.leases import Lease, Report, Request, Setup
from satc.runtime.parallel.pool import WorkerPool
from satc.runtime.parallel.work_queue import WorkQueue
from satc.runtime.parallel.worker import Worker

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_MANY_WORKERS = 1000
_SLICES_MEASURED = 2000


class _Dask(ExitStack):
    """A scheduler, and workers of one thread each."""

    def __init__(self, scratch: Path, workers: int) -> None:
        from distributed import Client

        super().__init__()
        (file := scratch / "scheduler.json").unlink(missing_ok=True)
        where = ["--scheduler-file", str(file), *_LOOPBACK]
        self.scheduler = self._start("scheduler", "--port", "0", *where)
        self.workers = [
            self._start("worker", "--nthreads", "1", "--no-nanny", *where) for _ in range(workers)
        ]
        with Client(scheduler_file=str(file)) as client:
            client.wait_for_workers(workers)
            self.address: str = client.scheduler.address

    def _start(self, *arguments: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "dask", *arguments]
        process = self.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        self.callback(process.kill)
        return process

    def emulate(self, build: satc.Build, **options: Any) -> satc.Result:
        return satc.emulate(build, engine="native", cluster=self.address, **options)


def spread_rows(scratch: Path) -> Iterator[Row]:
    for arch, holes, repeats in ("zhong", 11, 3), ("chain", 11, 7), ("chain", 12, 3):
        build, name = satc.compile(PHP(holes).clauses, arch=arch), f"{arch}, hole{holes}"
        with _Dask(scratch, 1) as one, _Dask(scratch, 2) as two:
            for each in one, two:  # The workers import satc, and the machine code is made.
                each.emulate(build, max_cycles=10**6)
            runs = [(one.emulate(build), two.emulate(build)) for _ in range(repeats)]
            single, double = (
                statistics.median(each.seconds.run for each in column)
                for column in zip(*runs, strict=True)
            )
            threading.Timer(double / 2, two.workers[0].kill).start()
            harmed = two.emulate(build)
        if "lost with a worker" not in harmed.notes[-1]:
            sys.exit(f"{name}: the worker that was killed had no work")
        results = satc.emulate(build), harmed, *chain(*runs)
        if harmed.status != "UNSAT":
            sys.exit(f"{name}: satc says {harmed.status}, but the pigeons cannot fit")
        if len({(each.status, each.cycles, each.conflicts) for each in results}) > 1:
            sys.exit(f"{name}: the runs differ")
        yield Row(
            f"{name}, two workers, {harmed.cycles:,} cycles",
            f"{double:.1f} s",
            f"one worker: {single:.1f} s",
            single / double,
            at_least=1.6,
        )


def projection_rows(scratch: Path) -> Iterator[Row | Figure]:
    """A worker waits for all of the way there and back. The queue and Dask are shared."""
    build = satc.compile(PHP(13).clauses, arch="zhong")
    with _Dask(scratch, 1) as dask:
        dask.emulate(build, max_cycles=10**6)
        note = dask.emulate(build, time_limit=60).notes[-1]
    found = re.search(r"handed out in ([\d.]+) ms", note)
    assert found
    on_the_way = float(found[1]) / 1000
    in_the_queue = _seconds_in_the_queue(build)
    cost, length = on_the_way + in_the_queue, longest_slice(_MANY_WORKERS)
    yield Figure("a slice's way to a worker and back", f"{1000 * on_the_way:.1f} ms", on_the_way)
    yield Figure(
        f"the work queue's time for a slice, with {_MANY_WORKERS:,} leases open",
        f"{1000 * in_the_queue:.1f} ms",
        in_the_queue,
    )
    # As if all of that were done by one core, for one worker after another
    load = _MANY_WORKERS * cost / length
    wait = cost * (1 + load / (2 * (1 - load))) if load < 1 else _MANY_WORKERS * cost - length
    yield Row(
        f"**projected**: {_MANY_WORKERS:,} workers on a search of hours",
        f"handing out takes {load:.0%} of a core",
        "one worker",
        _MANY_WORKERS * length / (length + wait),
    )


class _Measured(Exception):
    pass


class _ImaginaryWorkers(WorkerPool):
    """One worker does the work of all, in slices that are just long enough to fill its lanes."""

    workers = _MANY_WORKERS

    def __init__(self, setup: Setup, costs: list[float]) -> None:
        ladder = KernelLadder(setup.splitter.program, NATIVE, lanes=None, jobs=1)
        self._worker, self._costs = Worker(setup, ladder), costs
        self._request = Request(self.workers, ladder.kernel.lanes, 0.01)
        self._leases: deque[tuple[Lease, Report]] = deque()

    def work_for(self, queue: WorkQueue) -> None:
        started = time.process_time()
        if len(self._leases) == self.workers:
            self._settle_oldest()
        if not (lease := queue.lease(self._request)):
            self._settle_oldest()
            return
        if len(self._leases) == self.workers - 1:
            self._costs.append(time.process_time() - started)
        self._leases.append((lease, self._worker.work_on(lease.work)))
        if len(self._costs) == _SLICES_MEASURED:
            raise _Measured

    def _settle_oldest(self) -> None:
        lease, report = self._leases.popleft()
        lease.settle(report)


def _seconds_in_the_queue(build: satc.Build) -> float:
    costs: list[float] = []
    with patch.object(LaneEmulator, "_open_pool", lambda _, setup: _ImaginaryWorkers(setup, costs)):
        try:
            satc.emulate(build, engine="native", cluster="imaginary")
        except _Measured:
            return statistics.mean(costs[len(costs) // 2 :])
    sys.exit("the search was too short for so many workers")


def checkpoint_rows(scratch: Path) -> Iterator[Row]:
    """The machine's speed drifts by more than the cost, so the two runs take turns on one core."""
    holes, sparse, queries = (scratch / name for name in ("hole12.cnf", "sparse.cnf", "queries"))
    PHP(12).to_file(str(holes))
    lines = write_random_3sat(sparse, 450).read_text().splitlines()
    sparse.write_text("\n".join([lines[0].replace(" 450", " 400"), *lines[1:401], ""]))
    generator = random.Random(0)
    literals = [sign * variable for variable in range(1, 101) for sign in (1, -1)]
    queries.write_text(
        "".join("{} {} {} 0\n".format(*generator.sample(literals, 3)) for _ in range(600_000))
    )
    limit = "--max-cycles", 10**9
    commands = {
        "a search: chain, hole12": ["solve", holes, "--order=weight"],
        "a search to a limit: zhong, hole12": ["solve", holes, "--arch=zhong", *limit],
        "a count: chain, random 3-SAT": ["count", sparse],
        "600,000 queries: chain, random 3-SAT": ["solve", sparse, "--queries", queries],
    }
    path = scratch / "checkpoint"
    for name, command in commands.items():
        _cpu_seconds([*command, "--max-cycles", 10])  # For the machine code
        pairs = []
        for _ in range(3):
            path.unlink(missing_ok=True)
            pairs.append(_cpu_seconds([*command, "--checkpoint", path], command))
        saved, plain = sorted(pairs, key=lambda pair: pair[0] / pair[1])[1]
        peer = f"without: {plain:.1f} s"
        yield Row(f"checkpoints in {name}", f"{saved:.1f} s", peer, saved / plain, at_most=1.03)


def _cpu_seconds(*commands: list[Any]) -> list[float]:
    """Of whole processes that run at once, on one core."""
    core, processes, seconds = {min(os.sched_getaffinity(0))}, [], []
    for arguments in commands:
        command = [*SATC, *map(str, arguments), "--engine", "native", "--jobs", "1"]
        processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        os.sched_setaffinity(processes[-1].pid, core)
    for process in processes:
        _, status, used = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 10, 20):
            sys.exit(f"{process.args!r} failed")
        seconds.append(used.ru_utime + used.ru_stime)
    return seconds
