"""A file that one run holds at a time, and only ever replaces whole.

The lock is on the file itself, and each version is locked before it gets the name. So there is no
lock file to go stale, and the lock ends with the process.
"""

import errno
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from satc.compiler.emulator.digest import digest
from satc.runtime.processes import require_posix


class HeldFile:
    def __init__(self, path: Path) -> None:
        require_posix("--checkpoint")
        self.path = Path(os.path.realpath(path))
        self._prefix = f".satc-unfinished-{digest(os.fsencode(self.path.name))[:8]}-"
        self._versions: list[BinaryIO] = []  # Open and locked. Between writes, only the latest.
        self._swept = False

    def hold(self) -> BinaryIO:
        """The file that is there, to read. If another run has it, this raises BlockingIOError."""
        file: BinaryIO
        try:
            file = self.path.open("r+b")  # NFS locks only what is open for writing.
        except OSError:
            file = self.path.open("rb")
        self._lock(file)
        if not self._is_current(file):  # Its holder has just replaced it.
            raise BlockingIOError
        return file

    def write(self, data: bytes) -> None:
        """If it raises OSError, the file is as it was."""
        staged = self.path.with_name(self._prefix + secrets.token_hex(4))
        try:
            self._sweep()
            self._lock(file := staged.open("xb"))
            with suppress(OSError):
                staged.chmod(stat.S_IMODE(self.path.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # A full disk may say so only now.
            self._publish(staged)
        finally:
            with suppress(OSError):
                staged.unlink()
            self._release([each for each in self._versions if not self._is_current(each)])
        with suppress(OSError):  # Not every file system syncs folders.
            descriptor = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def close(self) -> None:
        self._release(self._versions)

    def _publish(self, staged: Path) -> None:
        if not any(map(self._is_current, self._versions)):
            with suppress(OSError):  # Not every file system has links.
                os.link(staged, self.path)  # Of two runs that start together, only one can.
                return
            if os.path.lexists(self.path):
                raise FileExistsError(errno.EEXIST, "another run or program has put a file there")
        staged.replace(self.path)

    def _sweep(self) -> None:
        """What killed runs have left. Only the holder knows that nobody is still writing it."""
        if self._versions and not self._swept:
            self._swept = True
            with suppress(OSError):
                for abandoned in self.path.parent.glob(f"{self._prefix}*"):
                    abandoned.unlink()

    def _lock(self, file: BinaryIO) -> None:
        import fcntl  # Every run imports this module, and Windows has no fcntl.

        self._versions.append(file)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            pass  # Without locks, `_publish` still keeps two runs from saving over each other.

    def _release(self, files: list[BinaryIO]) -> None:
        self._versions = [each for each in self._versions if each not in files]
        for file in files:
            with suppress(OSError):  # It tries again to write what did not fit.
                file.close()

    def _is_current(self, file: BinaryIO) -> bool:
        try:
            return os.path.samestat(os.fstat(file.fileno()), self.path.stat())
        except FileNotFoundError:
            return False
