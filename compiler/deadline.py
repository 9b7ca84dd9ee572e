"""A time limit that long loops check, so that it also holds while compiling and in any thread."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from threading import Event
from typing import TypeVar

from satc.compiler.errors import EngineError

T = TypeVar("T")

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_stop: ContextVar[Event | None] = ContextVar("stop", default=None)

at_first_check: list[Callable[[], None]] = []
"""For what must wait until the work has begun, and can be stopped in good order."""


class OutOfTime(Exception):
    """The time limit has passed."""


@contextmanager
def time_limit(seconds: float | None, stop: Event | None = None) -> Iterator[None]:
    """Within the block, `check_time` raises once `seconds` have passed or `stop` is set."""
    token = _deadline.set(math.inf if seconds is None else time.monotonic() + min(seconds, 1e18))
    stop_token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(stop_token)
        _deadline.reset(token)


def check_time() -> None:
    """Raise `OutOfTime` if the limit has passed. Loops call this at least every half second."""
    if at_first_check:
        at_first_check.pop()()
    if time.monotonic() > _deadline.get() or ((stop := _stop.get()) and stop.is_set()):
        raise OutOfTime


def paced(items: Iterable[T], every: int = 1000) -> Iterator[T]:
    """The items, with a look at the time limit after every so many."""
    iterator = iter(items)
    while batch := list(islice(iterator, every)):
        check_time()
        yield from batch


@contextmanager
def failing_after(seconds: float | None, product: str) -> Iterator[None]:
    """A time limit for work that has no partial result."""
    try:
        with time_limit(seconds):
            yield
    except OutOfTime:
        raise EngineError(f"no {product} within the time limit of {seconds:g} s") from None
