"""Where a page goes: it appears whole, and replaces nothing but another page."""

import os
import tempfile
from pathlib import Path

from satc.compiler.errors import InputError
from satc.compiler.folders.manifest import shown
from satc.runtime.output_files import blaming

_MARK = b'<meta name="generator" content="satc view">'
_GLANCE = 256


def write_page(path: Path, page: str) -> None:
    with blaming(path):
        if os.path.lexists(path) and not _is_page_or_empty(path):
            raise InputError(f"{shown(path)}: left as it is, because it is not a page of satc view")
        target = path.resolve()
        with tempfile.TemporaryDirectory(prefix=".satc-unfinished-", dir=target.parent) as folder:
            Path(folder, "page").write_bytes(page.encode())
            Path(folder, "page").replace(target)


def _is_page_or_empty(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_GLANCE)
    return not start or (start.startswith(b"<!DOCTYPE") and _MARK in start)
