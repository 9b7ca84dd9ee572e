"""Proofs, waveforms and reports: each appears whole, and replaces only a file of its own kind."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from satc.compiler.atomic_write import atomic_write, staging_folder
from satc.compiler.errors import EngineError, InputError, SatcError
from satc.compiler.folders.manifest import shown

_SAMPLE_BYTES = 512


class _Kind(NamedTuple):
    name: str
    refusal: type[SatcError]
    start: bytes
    """A pattern for the first bytes of such a file, as `end` is for the last."""
    end: bytes = b""
    may_be_stdout: bool = False


_KINDS = {
    "waveform": _Kind("waveform", EngineError, rb"\s*\$(date|version|timescale|comment|scope)\s"),
    # A file of clauses or of queries starts as a proof does, but does not end in the empty clause.
    "proof": _Kind("proof", EngineError, rb"(d )?(-?\d+ )*(0\r?\n|-?\d*\Z)", rb"(\A|\n)0\s*\Z"),
    "witness": _Kind("witness", InputError, rb"[012]\r?\nb[0-9]"),
    # A spreadsheet may have saved the table again, with its own quotes and separators.
    "table": _Kind(
        "table of satc compare",
        InputError,
        rb'(\xef\xbb\xbf)?"?file\W+variables\W+clauses\W+solver\b',
    ),
    "page": _Kind(
        "page of satc compare", InputError, rb'.*<meta name="generator" content="satc compare'
    ),
    "view": _Kind(
        "page of satc view",
        InputError,
        rb'<!DOCTYPE.*<meta name="generator" content="satc view">',
        may_be_stdout=True,
    ),
}


class _Unwritable(EngineError):
    def __init__(self, path: Path, cause: str | None) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{shown(self.path)}: cannot be written: {self.cause}"


def check_output(path: Path, kind: str, inputs: Iterable[str] = ()) -> None:
    """Refuse a path that cannot be written, or whose file must not be replaced."""
    name, refusal, start, end, may_be_stdout = _KINDS[kind]
    with blaming(path):
        target = Path(os.path.realpath(path))
        if str(target) in map(os.path.realpath, inputs):
            raise refusal(f"{shown(path)}: it is an input, so the {kind} cannot go there")
        if os.path.lexists(path) and not _is_empty_or_matches(path, start, end):
            raise refusal(f"{shown(path)}: left as it is, because it is not a {name}")
        if not may_be_stdout and any(_is_open_as(path, stream) for stream in (1, 2)):
            raise refusal(f"{shown(path)}: the answer goes there, so the {kind} cannot")
        with staging_folder(target.parent) as folder:
            (folder / target.name).touch()


@contextmanager
def staged_file(path: Path | None, kind: str) -> Iterator[Path | None]:
    """A path to write to. It becomes `path` if the block ends well and has written something."""
    if path is None:
        yield None
        return
    check_output(path, kind)
    with ExitStack() as staging:  # An OSError from the caller's block is not blamed on the path.
        with blaming(path):
            staged = staging.enter_context(atomic_write(path.resolve()))
        try:
            yield staged
        except _Unwritable as error:
            raise _Unwritable(path, error.cause) if error.path == staged else error from None
        with blaming(path):
            if staged.exists() and not staged.stat().st_size:
                staged.unlink()
            staging.close()


def write_output(path: Path, kind: str, text: str) -> None:
    check_output(path, kind)
    with blaming(path), atomic_write(path.resolve()) as staged:
        staged.write_bytes(text.encode())


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Report an OSError as a failure to write `path`, or the file that it is staged for."""
    try:
        yield
    except OSError as error:
        raise _Unwritable(path, error.strerror) from None


def _is_open_as(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def _is_empty_or_matches(path: Path, start: bytes, end: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_SAMPLE_BYTES)
        file.seek(max(path.stat().st_size - _SAMPLE_BYTES, 0))
        return not head or bool(re.match(start, head, re.DOTALL) and re.search(end, file.read()))
