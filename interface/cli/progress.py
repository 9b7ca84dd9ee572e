"""A line on the terminal that shows how a long run is doing."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from satc.runtime.result import Progress

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


@contextmanager
def progress_display(hidden: bool = False) -> Iterator[Callable[[Progress | str], None] | None]:
    """A function that takes a search's progress or a stage's name, or None without a terminal."""
    if hidden or sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    latest: deque[Progress | str] = deque(maxlen=1)
    over = threading.Event()
    painter = threading.Thread(target=_paint, args=(latest, over), daemon=True)
    painter.start()
    try:
        yield latest.append
    finally:
        over.set()
        painter.join()


def _paint(latest: deque[Progress | str], over: threading.Event) -> None:
    started = time.monotonic()
    if over.wait(_QUIET_SECONDS):
        return
    # Imported this late so that short runs do not pay for it.
    from rich import progress as rich
    from rich.console import Console

    with rich.Progress(
        rich.TextColumn("{task.description}"),
        rich.BarColumn(bar_width=16),
        rich.TextColumn("{task.fields[detail]}"),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as display:
        task = display.add_task("compiling", total=None, detail="")
        while not over.is_set():
            detail = f"{time.monotonic() - started:.0f} s"
            for progress in latest.copy():
                if isinstance(progress, str):
                    display.update(task, description=progress)
                    continue
                cycles, share = progress
                detail = f"{share:.2%} of the space, {cycles:,} cycles, {detail}"
                display.update(task, description="searching", total=1, completed=share)
            display.update(task, detail=detail, refresh=True)
            over.wait(_REFRESH_SECONDS)
