"""What a user can ask for that makes a run go in slices."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

LOCAL = "local"


@dataclass(frozen=True)
class Slicing:
    checkpoint: Path | None = None
    checkpoint_interval: float | None = None
    cluster: str | None = None
    warn: Callable[[str], object] = lambda _: None
    """Gets what should not wait for the result of a run that may take days."""

    def __post_init__(self) -> None:
        interval = self.checkpoint_interval
        if interval is not None and not (isinstance(interval, Real) and interval >= 0):
            raise ValueError(f"checkpoint_interval must be 0 or more seconds, not {interval!r}")
        if interval is not None and self.checkpoint is None:
            raise ValueError("--checkpoint-interval goes with --checkpoint")
        if self.checkpoint in (Path("-"), Path()):
            raise ValueError("--checkpoint needs the name of a file")
        if self.cluster is not None and not (isinstance(self.cluster, str) and self.cluster):
            raise ValueError(f"--cluster takes {LOCAL}, or a scheduler's address as HOST:PORT")

    def __bool__(self) -> bool:
        return bool(self.checkpoint or self.cluster)

    def tell(self, warning: str) -> None:
        with suppress(OSError):  # The log may be on the very disk that is full.
            self.warn(warning)

    @property
    def flag(self) -> str:
        """For messages."""
        return "--checkpoint" if self.checkpoint else "--cluster"
