"""Where a waveform goes: it appears whole, and replaces nothing but another waveform."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.folders.manifest import shown

_VCD_START = re.compile(rb"\Z|\s*\$(date|version|timescale|comment|scope)\s")


@contextmanager
def staged_waveform(path: Path | None) -> Iterator[Path | None]:
    """A path to write to, which becomes `path` if the block ends without an error."""
    if path is None:
        yield None
        return
    with _blaming(path):
        if os.path.lexists(path) and not _is_waveform(path):
            raise EngineError(f"{shown(path)}: left as it is, because it is not a waveform")
        target = path.resolve()
        staging = tempfile.TemporaryDirectory(prefix=".satc-unfinished-", dir=target.parent)
    with staging as folder:
        yield (staged := Path(folder, "waveform.vcd"))
        with _blaming(path):
            if staged.exists() and staged.stat().st_size:
                staged.replace(target)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EngineError(f"{shown(path)}: cannot be written: {error.strerror}") from None


def _is_waveform(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _VCD_START.match(file.read(256)) is not None
