"""A time limit that long loops check, so that it also holds while compiling and in any thread."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """The time limit has passed."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Within the block, `check_time` raises once `seconds` have passed. None lifts the limit."""
    token = _deadline.set(math.inf if seconds is None else time.monotonic() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    """Raise `OutOfTime` if the limit has passed. Loops call this at least every half second."""
    if time.monotonic() > _deadline.get():
        raise OutOfTime
