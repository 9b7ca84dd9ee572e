"""What the flows of all vendors have in common, and what `synth` returns."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.chip_tops import Chip
from satc.compiler.fpga.boards.pll import Clock


@dataclass(frozen=True)
class ChipSynthesis:
    luts: int
    """LUTs as the tools count them: on an iCE40 or a MAX 10, logic cells with a flip-flop each."""
    flip_flops: int
    ram_blocks: int
    fmax_mhz: float
    """The fastest clock that the routed circuit allows."""
    bitstream: Path


@dataclass(frozen=True)
class Synthesis(ChipSynthesis):
    """For several chips it has their sums, the lowest `fmax_mhz`, and the first `bitstream`."""

    clock_mhz: float
    """The clock that the bitstream makes."""
    board: str
    folder: Path
    seconds: float
    chips: tuple[ChipSynthesis, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Workspace:
    """A folder that holds a project while its tools run."""

    folder: Path
    board: Board
    chips: list[Chip]
    seed: int
    stage: Callable[[str], object]


class Flow(Protocol):
    def route(self, work: Workspace, clock: Clock) -> list[ChipSynthesis]:
        """Synthesise, place and route every chip. Failing timing is not an error here.

        The paths of the bitstreams are relative to the project.
        """

    def can_retune(self, routed: Clock, wanted: Clock) -> bool:
        """Whether the routed design can be given the other clock as it is."""

    def finish(self, work: Workspace, routed: Clock, final: Clock) -> None:
        """Leave a bitstream for each chip. The folder has the project for the final clock."""
