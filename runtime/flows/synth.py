"""`satc.synth`: a board's project, with its bitstream."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

from satc.compiler.build import Build
from satc.compiler.deadline import failing_after
from satc.compiler.emitters.toolchains import check_clock
from satc.compiler.errors import InputError
from satc.compiler.folders.build_folder import is_block, is_build
from satc.compiler.folders.manifest import BOARDS
from satc.compiler.folders.project_folder import own_board, save_project
from satc.compiler.folders.writing import check_writable
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.fpga.boards.chip_tops import chips_of
from satc.compiler.fpga.boards.pll import fastest_clock
from satc.compiler.fpga.boards.project_files import DEFAULT_SEED
from satc.compiler.option_table import flag_of
from satc.compiler.option_values import Duration
from satc.compiler.options import CompileOptions
from satc.compiler.readers import Source, StrPath
from satc.compiler.readers.formats import stem_of
from satc.runtime.flows.block_routing import DEFAULT_BOARD, BlockSynthesis, route_block
from satc.runtime.flows.closure import close_timing, flow_for
from satc.runtime.flows.flow import Synthesis, Workspace
from satc.runtime.flows.fpga_build import build_for_fpga
from satc.runtime.options import takes_options

_LARGEST_SEED = 2**31 - 1


@takes_options("compile")
def synth(
    source: Source | Build,
    output: StrPath | None = None,
    *,
    board: StrPath | None = None,
    clock_mhz: float | None = None,
    seed: int = DEFAULT_SEED,
    force: bool = False,
    time_limit: float | None = None,
    progress: Callable[[str], object] | None = None,
    **options: Any,
) -> Synthesis | BlockSynthesis:
    """Write a board's project, with a bitstream whose clock meets timing, or else change nothing.

    Without `clock_mhz`, the clock is as fast as timing allows. `output` is by default NAME.BOARD
    for a file, boards/BOARD within a build's folder, and a project's folder itself, which needs no
    `board`. `force` skips the estimate of the area. `progress` is told of each stage.

    A block's folder gives a `BlockSynthesis`, with the routed clock and the time of a query.
    """
    started = time.monotonic()
    if not (isinstance(seed, Integral) and 0 <= seed <= _LARGEST_SEED):
        raise InputError(f"the seed must be from 0 to {_LARGEST_SEED}, not {seed!r}")
    if time_limit is not None:
        Duration().checked("time_limit", time_limit)
    stage = progress or (lambda _: None)
    if is_block(source):
        if given := CompileOptions.of(**options).given():
            raise InputError(f"{flag_of(min(given))} is for rules, and this block is made already")
        mhz = None if clock_mhz is None else check_clock(clock_mhz)
        target = find_board(board or DEFAULT_BOARD)
        with failing_after(time_limit, "routed block"):
            return route_block(Path(str(source)), output, target, mhz, int(seed), stage)
    target, folder = _destination(source, output, board)
    fixed = None if clock_mhz is None else fastest_clock(target, check_clock(clock_mhz))
    check_writable(folder, "project")
    compiling = CompileOptions.of(**options)
    with (
        tempfile.TemporaryDirectory(prefix="satc-") as scratch,
        failing_after(time_limit, "bitstream"),
    ):
        flow = flow_for(target)
        build = build_for_fpga(source, compiling, target, must_fit=not force)
        work = Workspace(Path(scratch), target, chips_of(build, target), int(seed), stage)
        clock, fits, files = close_timing(build, flow, work, fixed)
    save_project(folder, build, target, files, clock.mhz, [chip.bitstream for chip in work.chips])

    rows = [replace(fit, bitstream=folder / fit.bitstream) for fit in fits]
    return Synthesis(
        luts=sum(row.luts for row in rows),
        flip_flops=sum(row.flip_flops for row in rows),
        ram_blocks=sum(row.ram_blocks for row in rows),
        fmax_mhz=min(row.fmax_mhz for row in rows),
        bitstream=rows[0].bitstream,
        clock_mhz=clock.mhz,
        board=target.name,
        folder=folder,
        seconds=time.monotonic() - started,
        chips=tuple(rows),
        warnings=tuple(build.formula.warnings),
    )


def _destination(
    source: object, output: StrPath | None, board: StrPath | None
) -> tuple[Board, Path]:
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    own = own_board(path) if path and is_build(source) else None
    if not (target := own if board is None else find_board(board)):
        raise InputError("only a board's project knows its board; name one with --board")
    if output is not None:
        return target, Path(output)
    if path is None:
        raise ValueError("synth needs an output folder, since this source has no name")
    if not is_build(source):
        return target, Path(f"{stem_of(path)}.{target.name}")
    return target, path if own and own.name == target.name else path / BOARDS / target.name
