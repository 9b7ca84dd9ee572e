"""What every engine offers: a circuit behind its register map."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.build import Build


@dataclass(frozen=True)
class DeviceOptions:
    jobs: int | None = None
    lanes: int | None = None
    evaluations: bool = False
    """Build the circuit with COUNT_EVALUATIONS set."""
    vcd: Path | None = None
    """Write a waveform here. It is complete once the device is closed."""
    trace: bool = False
    """Build the circuit with TRACE set."""
    assumptions: bool = False
    """Expect assumptions. An emulator is a little faster without them, and then slow with them."""
    board: "Callable[[Build], Device] | None" = None
    """Opens a board in place of an engine. Its registers are as its last user left them."""


class Replies(NamedTuple):
    """What a circuit says to some queries, a row for each."""

    status: NDArray[np.uint8]
    cycles: NDArray[np.int64]
    true: NDArray[np.uint8]
    """A bit for each cell."""


class Device(ABC):
    engine: str
    """The engine that is doing the work, which `auto` changes as it goes."""
    place: str | None = None
    """Where a board is connected, as messages should name it."""
    compile_seconds: float = 0.0
    """Time spent making code since the device was opened. It is not part of the run."""
    lanes: int = 1
    jobs: int = 1
    lane_cycles: int | None = None
    """Cycles summed over the lanes, if several shared the search."""
    warnings: tuple[str, ...] = ()

    def __init__(self) -> None:
        self.trace: list[int] = []
        """What `trace_o` has shown, but for zeros. The caller may empty it."""

    @abstractmethod
    def write(self, address: int, word: int) -> None:
        """Write one register."""

    def write_each(self, address: int, words: Sequence[int]) -> None:
        """Write one register, again and again."""
        for word in words:
            self.write(address, word)

    @abstractmethod
    def read(self, addresses: Sequence[int]) -> list[int]:
        """Read registers. A busy circuit may go on meanwhile."""

    @abstractmethod
    def advance(self) -> None:
        """Let the circuit run until `done_o`, or for about a tenth of a second."""

    @abstractmethod
    def close(self) -> None:
        """Leave no thread, process or temporary file behind."""
