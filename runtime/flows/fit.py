"""What the flows of all vendors have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.chip_tops import Chip
from satc.compiler.fpga.boards.pll import Clock


class Fit(NamedTuple):
    """One chip, placed and routed."""

    luts: int
    flip_flops: int
    ram_blocks: int
    fmax_mhz: float


@dataclass(frozen=True)
class Workspace:
    """A folder that holds a project while its tools run."""

    folder: Path
    board: Board
    chips: list[Chip]
    seed: int
    stage: Callable[[str], object]


class Flow(Protocol):
    def route(self, work: Workspace, clock: Clock) -> list[Fit]:
        """Synthesise, place and route every chip. Failing timing is not an error here."""

    def can_retune(self, routed: Clock, wanted: Clock) -> bool:
        """Whether the routed design can be given the other clock as it is."""

    def finish(self, work: Workspace, routed: Clock, final: Clock) -> None:
        """Leave a bitstream for each chip. The folder has the project for the final clock."""
