"""Where a waveform goes: it appears whole, and replaces nothing but another waveform."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satc.compiler.errors import EngineError
from satc.compiler.folders.manifest import shown


@contextmanager
def staged_waveform(path: Path | None) -> Iterator[Path | None]:
    """A path to write to, which becomes `path` if the block ends without an error."""
    if path is None:
        yield None
        return
    try:
        if path.exists() and not _is_waveform(path):
            raise EngineError(f"{shown(path)}: left as it is, because it is not a waveform")
        target = path.resolve()
        with tempfile.TemporaryDirectory(prefix=".satc-unfinished-", dir=target.parent) as folder:
            yield (staged := Path(folder, "waveform.vcd"))
            if staged.exists():
                staged.replace(target)
    except OSError as error:
        raise EngineError(f"{shown(path)}: cannot be written: {error.strerror}") from None


def _is_waveform(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(256).lstrip()[:1] in (b"$", b"")
