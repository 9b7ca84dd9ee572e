"""Ctrl-C, requests to terminate, and the alarm behind --time-limit."""

import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from satc.compiler.deadline import check_time

_LONGEST_ALARM = 365 * 24 * 3600
_ALARM_REPEAT = 0.5


def end_on_request() -> None:
    """A scheduler's or a closed terminal's request to end is handled like Ctrl-C."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)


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


def _interrupt(_number: int, frame: FrameType | None) -> None:
    _never_free(frame)
    raise KeyboardInterrupt


def _ring(_number: int, frame: FrameType | None) -> None:
    _never_free(frame)
    check_time()


def _never_free(frame: FrameType | None) -> None:
    """The process is about to end, and taking a large syntax tree apart would take seconds."""
    cycle: list[object] = [frame]
    cycle.append(cycle)
    gc.freeze()
