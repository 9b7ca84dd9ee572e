"""Writes a folder whole or not at all, and never over a file that satc did not write."""

import tempfile
from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.errors import BuildError
from satc.compiler.folders.manifest import MANIFEST, Manifest, read_file, shown
from satc.templates.emulator.digest import digest

_STAGING = ".satc-unfinished-"


def check_writable(folder: Path, kind: str) -> None:
    """Refuse a folder unless it is new, empty, or of this kind and just as satc left it."""
    try:
        if not folder.exists():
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


def write_folder(folder: Path, kind: str, build: Build, texts: dict[str, str]) -> None:
    files = {name: text.encode(errors="surrogateescape") for name, text in texts.items()}
    files[MANIFEST] = Manifest.of(kind, build, files).to_bytes()
    check_writable(folder, kind)
    try:
        # An existing folder stays itself: it may be a mount point, or some shell's directory.
        exists = folder.exists()
        near = folder if exists else folder.parent
        near.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=near) as staging:
            new = Path(staging, "new")
            for name, content in files.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                (new / name).write_bytes(content)
            if exists:
                _swap_contents(folder, new, Path(staging))
            else:
                new.rename(folder)
    except OSError as error:
        raise BuildError(f"{shown(folder)}: cannot be written: {error.strerror}") from None


def _entries(folder: Path) -> list[Path]:
    return sorted(entry for entry in folder.iterdir() if not entry.name.startswith(_STAGING))


def _why_it_must_stay(folder: Path, kind: str) -> str | None:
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
        if entry.is_dir():
            entries += _entries(entry)
        elif entry.match("__pycache__/emulator.*.pyc"):
            continue
        elif name not in manifest.files and name != MANIFEST:
            return f"satc did not write {shown(entry)}"
        elif name != MANIFEST and digest(read_file(entry)) != manifest.files[name]:
            return f"{shown(entry)} has been edited"
    return None


def _swap_contents(folder: Path, new: Path, bin_: Path) -> None:
    """The manifest goes first and comes last, so that a mixture never passes for a build."""
    (old := bin_ / "old").mkdir()
    leaving = sorted(_entries(folder), key=lambda entry: entry.name != MANIFEST)
    coming = sorted(new.iterdir(), key=lambda entry: entry.name == MANIFEST)
    moves = [(entry, old / entry.name) for entry in leaving]
    moves += [(entry, folder / entry.name) for entry in coming]
    try:
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.rename(source)
        raise
