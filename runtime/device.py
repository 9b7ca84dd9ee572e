"""What every engine offers: a circuit, just out of reset, behind its register map."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DeviceOptions:
    jobs: int | None = None
    lanes: int | None = None
    evaluations: bool = False
    """Build the circuit with COUNT_EVALUATIONS set."""
    vcd: Path | None = None
    """Write a waveform here. It is complete once the device is closed."""


class Device(ABC):
    engine: str
    """The engine that is doing the work, which `auto` changes as it goes."""
    compile_seconds: float = 0.0
    """Time spent making code since the device was opened. It is not part of the run."""
    lanes: int = 1
    jobs: int = 1
    lane_cycles: int | None = None
    """Cycles summed over the lanes, if several shared the search."""
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def write(self, address: int, word: int) -> None:
        """Write one register."""

    @abstractmethod
    def read(self, addresses: Sequence[int]) -> list[int]:
        """Read registers. A busy circuit may go on meanwhile."""

    @abstractmethod
    def advance(self) -> None:
        """Let the circuit run until `done_o`, or for about a tenth of a second."""

    @abstractmethod
    def close(self) -> None:
        """Leave no thread, process or temporary file behind."""
