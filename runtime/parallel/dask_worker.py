"""What runs on a Dask worker. Arguments and results are pickled, which Dask then leaves alone."""

import pickle
import time

from satc.compiler import emulator
from satc.compiler.cache import source_digest
from satc.compiler.errors import EngineError
from satc.compiler.version import VERSION
from satc.runtime import lanes
from satc.runtime.parallel.worker import Slicer

_KEPT_SECONDS = 120.0

_slicers: dict[str, tuple[Slicer, float]] = {}  # By seat, with the time of the last use


def code_version() -> str:
    """With a digest of all that decides what a part means."""
    return f"{VERSION}+{source_digest(__file__, lanes.__file__, emulator.__file__).hex()[:8]}"


def prepare(seat: str, version: str, setup: bytes) -> bytes:
    if version != code_version():
        raise EngineError(f"it has satc {code_version()}, and this is {version}")
    # A run that is killed never says that it is over.
    for other, (_, used) in list(_slicers.items()):
        if used < time.monotonic() - _KEPT_SECONDS:
            _slicers.pop(other, None)
    slicer = Slicer(pickle.loads(setup), jobs=1)
    _slicers[seat] = slicer, time.monotonic()
    return pickle.dumps(slicer.effort())


def work_on(seat: str, order: bytes) -> bytes:
    """The report is None if the worker no longer knows the seat."""
    slicer, _ = _slicers.pop(seat, (None, 0))
    if slicer is None:
        return pickle.dumps(None)
    report = slicer.work_on(pickle.loads(order))
    _slicers[seat] = slicer, time.monotonic()
    return pickle.dumps(report)
