"""The file of a checkpoint: it is only ever replaced whole, and only by one of the same search."""

import glob
import os
import secrets
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.errors import InputError
from satc.compiler.folders.manifest import shown
from satc.compiler.readers.messages import printable
from satc.runtime.device import Replies
from satc.runtime.slicing.saved_work import SIGNATURE, SavedWork, Subject, Unreadable, Work
from satc.templates.emulator.digest import digest
from satc.templates.emulator.tasks import TaskFormat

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
    """Not the build's id, which changes with any comment in a template."""
    formulas = (each.to_dimacs() for each in (build.original, build.formula) if each)
    return {
        "formula": digest("".join(formulas).encode()),
        "arch": build.arch,
        "order": build.choice.order,
        "cells": list(build.order),
        "evaluations": evaluations,
    } | question


class Checkpoint:
    def __init__(self, path: Path, interval: float | None = None) -> None:
        """A file that is there is read and checked at once."""
        self.name, self._interval = shown(path), interval
        self._target = Path(os.path.realpath(path))
        self._prefix = f".satc-unfinished-{digest(os.fsencode(self._target.name))[:8]}-"
        self._opened = self._tried = time.monotonic()
        self._saving_seconds = 0.0
        with self._refusing():
            self._saved = self._read()

    @property
    def exists(self) -> bool:
        return self._saved is not None

    def order_for(self, arch: str) -> str:
        """The name of the order of the variables, if the search is of that architecture."""
        subject = self._saved.subject if self._saved else {}
        return str(subject.get("order")) if subject.get("arch") == arch else ""

    def check(self, subject: Subject) -> None:
        with self._refusing():
            for key, difference in _DIFFERENCES.items():
                if self._saved and (its := self._saved.subject.get(key)) != subject.get(key):
                    raise Unreadable(difference.format(printable(str(its))))

    def work(self, form: TaskFormat, replies: Replies | None) -> Work | None:
        with self._refusing():
            return self._saved.work(form, replies) if self._saved else None

    def is_due(self) -> bool:
        """By default ever more rarely, and never so often that saving takes a hundredth."""
        now, interval = time.monotonic(), self._interval
        if interval is None:
            interval = min((now - self._opened) / _INTERVALS_A_RUN, _LONGEST_INTERVAL)
            interval = max(interval, _SHORTEST_INTERVAL, _RUNNING_TO_SAVING * self._saving_seconds)
        return now - self._tried >= interval

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Around all the work of one save, to know its cost."""
        started = time.monotonic()
        try:
            yield
        finally:
            self._tried = time.monotonic()
            self._saving_seconds = self._tried - started

    def write(self, data: bytes) -> None:
        """If it raises OSError, the file is as it was."""
        folder = self._target.parent
        for abandoned in folder.glob(f"{glob.escape(self._prefix)}*"):  # By a run that was killed
            with suppress(OSError):
                abandoned.unlink()
        staged = folder / (self._prefix + secrets.token_hex(4))
        try:
            with staged.open("xb") as file:
                with suppress(OSError):
                    staged.chmod(stat.S_IMODE(self._target.stat().st_mode))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # A full disk may say so only now.
            staged.replace(self._target)
        finally:
            with suppress(OSError):
                staged.unlink()
        with suppress(OSError):  # Not every file system syncs folders.
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def _read(self) -> SavedWork | None:
        try:
            if not stat.S_ISREG(self._target.stat().st_mode):
                raise Unreadable("is not a regular file")
            with self._target.open("rb") as file:
                start = file.read(len(SIGNATURE))
                if start != SIGNATURE:
                    raise Unreadable("is not a checkpoint" if start else "is empty")
                return SavedWork(start + file.read())
        except OSError as error:
            if isinstance(error, FileNotFoundError) and self._target.parent.is_dir():
                return None
            raise InputError(f"{self.name}: cannot be a checkpoint: {error.strerror}") from None

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except Unreadable as why:
            raise InputError(
                f"{self.name}: left as it is, because it {why} (to start anew, name another file)"
            ) from None
