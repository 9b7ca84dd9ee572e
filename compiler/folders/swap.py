"""Replaces a folder's contents by renames, which can be undone even after `kill -9`.

The manifest goes first and comes last, so that a mixture never passes for a build.
"""

import shutil
import time
from contextlib import suppress
from pathlib import Path

from satc.compiler.atomic_write import STAGING_PREFIX
from satc.compiler.errors import BuildError
from satc.compiler.folders.manifest import MANIFEST, Manifest

_LONGEST_SWAP_SECONDS = 0.5


def swap_contents(folder: Path, replaced: list[Path], staging: Path) -> None:
    """The entries of `staging/new` take the place of `replaced`, which go to `staging/old`."""
    (staging / "old").mkdir()
    try:
        for entry in sorted(replaced, key=lambda entry: entry.name != MANIFEST):
            entry.rename(staging / "old" / entry.name)
        _move_all(staging / "new", folder)
    except BaseException:
        _undo(folder, staging)
        raise


def undo_killed_swap(folder: Path) -> None:
    """If that fails, the caller finds no manifest, and says so."""
    with suppress(OSError, BuildError):
        if (folder / MANIFEST).exists():
            return
        for old in folder.glob(f"{STAGING_PREFIX}*/old"):
            if any(each.is_symlink() for each in (old.parent, old, old.with_name("new"))):
                continue
            time.sleep(_LONGEST_SWAP_SECONDS)  # Its process may be alive, and about to finish.
            if _undo(folder, old.parent):
                shutil.rmtree(old.parent)


def _undo(folder: Path, staging: Path) -> bool:
    """Whether there was something to undo. This too can be killed and repeated."""
    new = staging / "new"
    if (folder / MANIFEST).exists() or not (new / MANIFEST).exists():
        return False
    for name in {name.partition("/")[0] for name in Manifest.read(new).files}:
        if not (new / name).exists():
            (folder / name).rename(new / name)
    _move_all(staging / "old", folder)
    return True


def _move_all(source: Path, target: Path) -> None:
    for entry in sorted(source.iterdir(), key=lambda entry: entry.name == MANIFEST):
        entry.rename(target / entry.name)
