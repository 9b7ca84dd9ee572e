"""Where a waveform or a proof goes: it appears whole, and replaces nothing but its own kind."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.folders.manifest import shown

_GLANCE = 256
_STARTS = {
    "waveform": re.compile(rb"\Z|\s*\$(date|version|timescale|comment|scope)\s"),
    "proof": re.compile(rb"\Z|(d )?(-?\d+ )*(0\r?\n|-?\d*\Z)"),
}
# A file of clauses or of queries starts as a proof does, but does not end in the empty clause.
_ENDS = {"waveform": re.compile(b""), "proof": re.compile(rb"\A\Z|(\A|\n)0\s*\Z")}


@contextmanager
def staged_file(path: Path | None, kind: str) -> Iterator[Path | None]:
    """A path to write to. It becomes `path` if the block ends well and has written something."""
    if path is None:
        yield None
        return
    with blaming(path):
        if os.path.lexists(path) and not _looks_like(path, kind):
            raise EngineError(f"{shown(path)}: left as it is, because it is not a {kind}")
        if path.exists() and any(_is_open_as(path, stream) for stream in (1, 2)):
            raise EngineError(f"{shown(path)}: the answer goes there, so the {kind} cannot")
        target = path.resolve()
        staging = tempfile.TemporaryDirectory(prefix=".satc-unfinished-", dir=target.parent)
    with staging as folder:
        yield (staged := Path(folder, kind))
        with blaming(path):
            if staged.exists() and staged.stat().st_size:
                staged.replace(target)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EngineError(f"{shown(path)}: cannot be written: {error.strerror}") from None


def _is_open_as(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def _looks_like(path: Path, kind: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_GLANCE)
        file.seek(max(path.stat().st_size - _GLANCE, 0))
        return bool(_STARTS[kind].match(start) and _ENDS[kind].search(file.read()))
