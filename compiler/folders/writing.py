"""Writes a folder whole or not at all, and never over a file that satc did not write."""

import errno
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from satc.compiler.atomic_write import STAGING_PREFIX, atomic_write, staging_folder
from satc.compiler.build import Build
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import BuildError
from satc.compiler.folders.manifest import (
    BLOCK,
    BOARDS,
    MANIFEST,
    REPORT,
    Manifest,
    read_file,
    shown,
)
from satc.compiler.folders.swap import swap_contents, undo_killed_swap

Files = Mapping[str, str | bytes]


def check_writable(folder: Path, kind: str) -> None:
    """Refuse a folder unless it is new, empty, or of this kind and just as satc left it."""
    try:
        # Check the permission now, and not after a long synthesis.
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if nearest.is_dir() and not os.access(nearest, os.W_OK | os.X_OK):
            raise BuildError(f"{shown(folder)}: cannot be written: {os.strerror(errno.EACCES)}")
        if nearest != folder:
            if not nearest.is_dir():
                raise BuildError(f"{shown(folder)}: cannot be written: {shown(nearest)} is a file")
            return
        if not folder.is_dir():
            raise BuildError(f"{shown(folder)}: it exists and is not a folder")
        reason = _why_it_must_stay(folder, kind)
    except OSError as error:
        raise BuildError(f"{shown(folder)}: {error.strerror}") from None
    if reason:
        raise BuildError(
            f"{shown(folder)}: left as it is, because {reason} (choose another folder)"
        )


def write_folder(
    folder: Path, kind: str, build: Build, contents: Files, project: dict[str, Any] | None = None
) -> None:
    write_described(folder, Manifest.of(kind, build, project), contents)


def write_described(folder: Path, manifest: Manifest, contents: Files) -> None:
    """The manifest gets the digests of the contents."""
    files = {name: _encoded(content) for name, content in contents.items()}
    digests = {name: digest(files[name]) for name in sorted(files)}
    files[MANIFEST] = replace(manifest, files=digests).to_bytes()
    check_writable(folder, manifest.kind)
    try:
        if folder.exists():  # It is not replaced: it may be a mount point, or a shell's directory.
            with staging_folder(folder) as staging:
                write_files(staging / "new", files)
                swap_contents(folder, _replaced(folder, manifest.build_id), staging)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(folder) as staged:
                write_files(staged, files)
    except OSError as error:
        raise BuildError(f"{shown(folder)}: cannot be written: {error.strerror}") from None


def write_files(folder: Path, files: Files) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(_encoded(content))


def _encoded(content: str | bytes) -> bytes:
    return content if isinstance(content, bytes) else content.encode(errors="surrogateescape")


def _entries(folder: Path) -> list[Path]:
    return sorted(entry for entry in folder.iterdir() if not entry.name.startswith(STAGING_PREFIX))


def _why_it_must_stay(folder: Path, kind: str) -> str | None:
    undo_killed_swap(folder)
    if not (entries := _entries(folder)):
        return None
    try:
        manifest = Manifest.read(folder)
    except BuildError:
        return "it has files that satc did not write"
    if manifest.kind != kind:
        return f"it holds satc's {manifest.kind}, which this {kind} would replace"
    for entry in entries:  # The list grows by the contents of each folder.
        name = entry.relative_to(folder).as_posix()
        if entry.is_symlink():
            return f"satc did not write {shown(entry)}"
        if entry.is_dir() and entry.parent == folder / BOARDS:
            if reason := _why_it_must_stay(entry, REPORT if kind == BLOCK else "project"):
                return f"of {shown(entry)}: {reason}"
        elif entry.is_dir():
            entries += _entries(entry)
        elif entry.match("__pycache__/emulator.*.pyc"):
            continue
        elif name not in manifest.files and name != MANIFEST:
            return f"satc did not write {shown(entry)}"
        elif name != MANIFEST and digest(read_file(entry)) != manifest.files[name]:
            return f"{shown(entry)} has been edited"
    return None


def _replaced(folder: Path, build_id: str) -> list[Path]:
    """Bitstreams take long to make, so the projects of the same circuit stay."""
    entries = _entries(folder)
    if folder / BOARDS in entries and Manifest.read(folder).build_id == build_id:
        entries.remove(folder / BOARDS)
    return entries
