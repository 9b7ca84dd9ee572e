"""A design's area, clock and time for synthesis: estimated, or from the tools."""

import os
from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.fpga import estimates
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.fpga.boards.capacity import memory_misfit, misfit, ram_blocks
from satc.runtime.compare.rows import Hardware
from satc.runtime.flows.synth import synth


def estimate(build: Build, board: Board | None = None) -> Hardware:
    """The figures are always for an ECP5. `board` is what the design has to fit."""
    board = board or find_board(estimates.BOARD)
    luts = build.configuration.estimated_luts(build.formula)
    if problem := misfit(luts, board, 1, can_spread=False):
        # Reading a large array, to count its memories, could take minutes.
        return Hardware(luts, None if build.can.has_memories else 0, problem=problem)
    memories = word_circuit(build, Variant()).memories if build.can.has_memories else []
    blocks = ram_blocks(memories, "ecp5")
    if problem := memory_misfit(memories, board):
        return Hardware(luts, blocks, problem=problem)
    mhz = build.configuration.estimated_mhz(luts, blocks)
    return Hardware(luts, blocks, mhz, estimates.SYNTHESIS_SECONDS.at(luts))


def route(
    build: Build, board: str | os.PathLike[str], folder: Path, time_limit: float | None = None
) -> Hardware:
    """The project and its bitstream are left in `folder`."""
    made = synth(build, folder, board=board, time_limit=time_limit)
    figures = made.luts, made.ram_blocks, made.fmax_mhz, made.seconds, made.flip_flops
    return Hardware(*figures, routed=True)
