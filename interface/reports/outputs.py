"""A report's file: checked before the long work, and written whole after it."""

import os
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from satc.compiler.errors import InputError
from satc.compiler.folders.manifest import shown
from satc.runtime.output_files import blaming

_GLANCE = 512
_MARKS = {
    # As satc writes it, and as a spreadsheet saves it again
    "table": re.compile(rb'\A\Z|\A(\xef\xbb\xbf)?"?file\W+variables\W+clauses\W+solver\b'),
    "page": re.compile(rb'\A\Z|<meta name="generator" content="satc compare'),
}


def check_output(path: Path, kind: str, inputs: Iterable[str] = ()) -> None:
    """It may replace an earlier report of its kind, and nothing else."""
    with blaming(path):
        target = Path(os.path.realpath(path))
        if any(os.path.realpath(each) == str(target) for each in inputs):
            raise InputError(f"{shown(path)}: it is an input, so the {kind} cannot go there")
        if os.path.lexists(path) and not _looks_like(path, kind):
            raise InputError(f"{shown(path)}: left as it is, because it is no {kind} from compare")
        if path.exists() and any(os.path.samestat(path.stat(), os.fstat(each)) for each in (1, 2)):
            raise InputError(f"{shown(path)}: satc prints there, so the {kind} cannot go there")
        with _staging(target) as folder:
            Path(folder, target.name).touch()


def write_output(path: Path, kind: str, text: str) -> None:
    check_output(path, kind)  # Hours may have passed.
    target = Path(os.path.realpath(path))
    with blaming(path), _staging(target) as folder:
        Path(folder, kind).write_bytes(text.encode())
        Path(folder, kind).replace(target)


def _staging(target: Path) -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix=".satc-unfinished-", dir=target.parent)


def _looks_like(path: Path, kind: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return bool(_MARKS[kind].search(file.read(_GLANCE)))
