"""Keeps what is slow to make from one run to the next. Losing it costs time and nothing else.

An entry is a file that is named for all that went into it, appears by renaming, and starts with its
own checksum. So processes can share the folder without locks.
"""

import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import TypeVar, cast

import platformdirs

from satc import compiler
from satc.compiler.atomic_write import atomic_write

T = TypeVar("T")

_MOST_BYTES = 1 << 30
_CHECKSUM_BYTES = 32


class Entry:
    def __init__(self, kind: str, *inputs: object) -> None:
        key = hashlib.sha256(source_digest(compiler.__file__))
        pickler = pickle.Pickler(SimpleNamespace(write=key.update), protocol=4)
        pickler.fast = True  # No memo: the key must not depend on which equal objects are shared.
        pickler.dump(inputs)
        self.key = key.digest()
        folder = os.environ.get("SATC_CACHE") or platformdirs.user_cache_path("satc")
        self._path = None if folder == "off" else Path(folder, f"{key.hexdigest()}.satc-{kind}")

    def exists(self) -> bool:
        return self._path is not None and os.path.isfile(self._path)  # noqa: PTH113 (never raises)

    def get_or_make(self, make: Callable[[], T]) -> T:
        if (kept := self._read()) is not None:
            return cast(T, pickle.loads(kept))
        made = make()
        if self._path:
            self._write(self._path, pickle.dumps(made))
        return made

    def _read(self) -> bytes | None:
        with suppress(OSError):
            if self._path:
                data = self._path.read_bytes()
                checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if checksum == self._checksum(content):
                    with suppress(OSError):
                        os.utime(self._path)
                    return content
        return None

    def _write(self, path: Path, content: bytes) -> None:
        if len(content) > _MOST_BYTES // 4:
            return
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with atomic_write(path) as staged:
                staged.write_bytes(self._checksum(content) + content)
            _trim(path.parent)

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.key + content).digest()


@cache
def source_digest(*packages: str) -> bytes:
    """Hash these packages' source, so that a changed satc never reads an older one's entries."""
    files = (file for each in packages for file in sorted(Path(each).parent.rglob("*.py")))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _trim(folder: Path) -> None:
    """Delete the entries that were used longest ago, until the rest fit."""
    entries = []
    for path in folder.glob(f"{'[0-9a-f]' * 64}.satc-*"):
        with suppress(FileNotFoundError):
            entries.append(((status := path.stat()).st_mtime, status.st_size, path))
    room = _MOST_BYTES
    for _, size, path in sorted(entries, reverse=True):
        if (room := room - size) < 0:
            path.unlink(missing_ok=True)
