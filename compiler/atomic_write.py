"""Files and folders that appear whole or not at all: written beside their place, then renamed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

STAGING_PREFIX = ".satc-unfinished-"


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """A temporary folder in `parent`, since a rename is atomic only within one file system."""
    with tempfile.TemporaryDirectory(prefix=STAGING_PREFIX, dir=parent) as folder:
        yield Path(folder)


@contextmanager
def atomic_write(target: Path) -> Iterator[Path]:
    """A path for a new file or folder, which replaces `target` if the block creates it and ends."""
    with staging_folder(target.parent) as folder:
        yield (staged := folder / "new")
        if staged.exists():
            staged.replace(target)
