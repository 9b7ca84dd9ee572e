"""Pauses Python's garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collector() -> Iterator[None]:
    """Scanning millions of objects for cycles, again and again, makes compiling quadratic."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # This makes what is left old, and spares it one scan.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
