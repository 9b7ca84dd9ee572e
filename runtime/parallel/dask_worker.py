"""What runs on a Dask worker. Arguments and results are pickled, which Dask then leaves alone."""

import pickle
import time

from satc import compiler
from satc.compiler.cache import source_digest
from satc.compiler.errors import EngineError
from satc.compiler.version import VERSION
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.parallel.worker import Worker

_KEPT_SECONDS = 120.0

_workers: dict[str, tuple[Worker, float]] = {}  # By slot, with the time of the last use


def code_version() -> str:
    """The version, with a digest of all code that decides what a task means."""
    return f"{VERSION}+{source_digest(__file__, compiler.__file__).hex()[:8]}"


def prepare(slot: str, version: str, setup: bytes) -> bytes:
    if version != code_version():
        raise EngineError(f"it has satc {code_version()}, and this is {version}")
    # A run that is killed never says that it is over.
    for other, (_, used) in list(_workers.items()):
        if used < time.monotonic() - _KEPT_SECONDS:
            _workers.pop(other, None)
    question, kernels, lanes = pickle.loads(setup)
    worker = Worker(question, KernelLadder(question.splitter.program, kernels, lanes, jobs=1))
    _workers[slot] = worker, time.monotonic()
    return pickle.dumps(worker.usage())


def work_on(slot: str, work: bytes) -> bytes:
    """The report is None if the worker no longer knows the slot."""
    worker, _ = _workers.pop(slot, (None, 0))
    if worker is None:
        return pickle.dumps(None)
    report = worker.work_on(pickle.loads(work))
    _workers[slot] = worker, time.monotonic()
    return pickle.dumps(report)
