"""Ctrl-C, requests to terminate, and the alarm behind --time-limit."""

import gc
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from satc.compiler.deadline import at_first_check, check_time

_LONGEST_ALARM = 365 * 24 * 3600
_ALARM_REPEAT = 0.5
_CLEANING_UP_SECONDS = 2.0

_deferred: list[Callable[[], None] | None] = []


def interrupt_once_working() -> None:
    """Make Ctrl-C and requests to terminate raise KeyboardInterrupt, but not during start-up.

    An interrupted import can fail in any way, and only a run that has begun can say UNKNOWN.
    """
    requests: list[float] = []

    def hold(number: int, frame: FrameType | None) -> None:
        requests.append(time.monotonic())
        if requests[-1] > requests[0] + _CLEANING_UP_SECONDS:
            _interrupt(number, frame)

    def release() -> None:
        _on_request(_interrupt)
        if requests:
            _interrupt(signal.SIGINT, None)

    _on_request(hold)
    at_first_check.append(release)


@contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    """Enforce the time limit also where nothing looks at it, as in a read from a silent pipe."""
    if seconds is None or seconds > _LONGEST_ALARM or not hasattr(signal, "setitimer"):
        yield
        return
    signal.signal(signal.SIGALRM, _ring)
    signal.setitimer(signal.ITIMER_REAL, seconds, _ALARM_REPEAT)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Whatever a signal would raise within the block is raised at its end."""
    _deferred.append(None)
    try:
        yield
    finally:
        action = _deferred.pop()
    if action:
        action()


def _on_request(handler: Callable[[int, FrameType | None], None]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def _interrupt(_number: int, frame: FrameType | None) -> None:
    if _deferred and not _deferred[-1]:  # A second request gets through, even to a blocked write.
        _deferred[-1] = lambda: _interrupt(_number, frame)
        return
    cleaning_up_until = time.monotonic() + _CLEANING_UP_SECONDS

    def again(number: int, frame: FrameType | None) -> None:
        if time.monotonic() > cleaning_up_until:
            _interrupt(number, frame)

    _on_request(again)
    _never_free(frame)
    raise KeyboardInterrupt


def _ring(_number: int, frame: FrameType | None) -> None:
    _never_free(frame)
    if not _deferred:  # It will ring again.
        check_time()


def _never_free(frame: FrameType | None) -> None:
    """The process is about to end, and taking a large syntax tree apart would take seconds."""
    cycle: list[object] = [frame]
    cycle.append(cycle)
    gc.freeze()
