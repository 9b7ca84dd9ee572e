"""A checkpoint: whose search it is of, when it is due, and why one is refused."""

import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

from satc.compiler.build import Build
from satc.compiler.emulator.digest import digest
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.errors import InputError
from satc.compiler.folders.manifest import shown
from satc.compiler.readers.messages import printable
from satc.runtime.device import Replies
from satc.runtime.options import RunOptions
from satc.runtime.parallel.checkpoint_format import (
    SIGNATURE,
    SavedWork,
    Subject,
    Unreadable,
    encoded,
)
from satc.runtime.parallel.locked_file import HeldFile
from satc.runtime.parallel.work_queue import Work

_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 1.0, 60.0
_INTERVALS_A_RUN = 10
_RUNNING_TO_SAVING = 100

_DIFFERENCES = {
    "formula": "is of another formula",
    "arch": "is of the architecture {}",
    "order": "has the order {}",
    "cells": "has the variables in another order",
    "question": "is of another kind of run, {}",
    "assumptions": "has other assumptions",
    "queries": "has other queries or assumptions",
    "evaluations": "differs in --evaluations",
}


def subject_of(build: Build, question: Subject, evaluations: bool) -> Subject:
    """What a checkpoint is of. The build's id would change with any comment in a template."""
    formulas = (each.identity() for each in (build.original, build.formula) if each)
    return {
        "formula": digest("".join(formulas).encode()),
        "arch": build.arch,
        "order": build.choice.order,
        "cells": list(build.order),
        "evaluations": evaluations,
    } | question


class Checkpoint:
    def __init__(self, options: RunOptions) -> None:
        path = options.checkpoint
        assert path
        self.name, self._interval = shown(path), options.checkpoint_interval
        self.warn = options.warn
        self.trouble: str | None = None
        """Why the latest save failed."""
        self._file = HeldFile(path)
        self._subject: Subject = {}
        self._saved: SavedWork | None = None
        self._opened = self._tried = time.monotonic()
        self._saving_seconds = 0.0

    def order_for(self, arch: str) -> str:
        """The name of the order of the variables, if the search is of that architecture."""
        with self._refusing():
            if not self._is_there():
                return ""
            with self._file.path.open("rb") as file:
                subject = _read(file).subject
        return str(subject.get("order")) if subject.get("arch") == arch else ""

    def claim(self, subject: Subject) -> None:
        """Hold the file until `close`. One that is there must be of that search, and not in use."""
        self._subject = subject
        with self._refusing():
            if not self._is_there():
                return
            self._saved = _read(self._file.hold())
            for key, difference in _DIFFERENCES.items():
                if (its := self._saved.subject.get(key)) != subject.get(key):
                    raise Unreadable(difference.format(printable(str(its))))

    def work(self, splitter: Splitter, replies: Replies | None) -> Work | None:
        with self._refusing():
            return self._saved.work(splitter, replies) if self._saved else None

    def is_due(self) -> bool:
        """By default ever more rarely, and never so often that saving takes a hundredth."""
        now, interval = time.monotonic(), self._interval
        if interval is None:
            interval = min((now - self._opened) / _INTERVALS_A_RUN, _LONGEST_INTERVAL)
            interval = max(interval, _SHORTEST_INTERVAL, _RUNNING_TO_SAVING * self._saving_seconds)
        return now - self._tried >= interval

    def save(self, splitter: Splitter, gather: Callable[[], Work]) -> None:
        """Gathering the work is part of what a save costs."""
        started = time.monotonic()
        try:
            self._file.write(encoded(self._subject, splitter, gather()))
            self.trouble = None
        except OSError as error:
            self.trouble = f"{self.name}: cannot be written: {error.strerror}"
        self._tried = time.monotonic()
        self._saving_seconds = self._tried - started

    def close(self) -> None:
        self._file.close()

    def _is_there(self) -> bool:
        try:
            mode = self._file.path.stat().st_mode
        except FileNotFoundError:
            if self._file.path.parent.is_dir():
                return False
            raise
        if not stat.S_ISREG(mode):
            raise Unreadable("is not a regular file")
        return True

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except Unreadable as why:
            raise InputError(
                f"{self.name}: left as it is, because it {why} (to start anew, name another file)"
            ) from None
        except BlockingIOError:
            raise InputError(f"{self.name}: left as it is, because a run is using it") from None
        except OSError as error:
            raise InputError(f"{self.name}: cannot be a checkpoint: {error.strerror}") from None


def _read(file: BinaryIO) -> SavedWork:
    start = file.read(len(SIGNATURE))
    if start != SIGNATURE:
        raise Unreadable("is not a checkpoint" if start else "is empty")
    return SavedWork(start + file.read())
