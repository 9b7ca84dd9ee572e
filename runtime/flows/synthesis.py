"""What `synth` returns."""

from dataclasses import dataclass
from pathlib import Path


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
