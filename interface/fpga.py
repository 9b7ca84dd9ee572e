"""The functions of the public API that take a circuit to an FPGA."""

import os
import tempfile
import time
from collections.abc import Callable
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from satc.api import StrPath
from satc.building import DesignOptions, is_build
from satc.compiler import deadline
from satc.compiler.build import Build
from satc.compiler.emitters.toolchains import DEFAULT_CLOCK_MHZ, check_clock, export_files
from satc.compiler.errors import EngineError, InputError
from satc.compiler.folders.manifest import BOARDS
from satc.compiler.folders.names import stem_of
from satc.compiler.folders.project_folder import own_board, refuse_to_lose_bitstreams, save_project
from satc.compiler.folders.writing import check_writable, write_folder
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.fpga.boards.chip_tops import chips_of
from satc.compiler.fpga.boards.families import FAMILIES
from satc.compiler.fpga.boards.pll import fastest_clock
from satc.compiler.fpga.boards.project_files import DEFAULT_SEED, RING_MHZ, project_files
from satc.compiler.readers import Source
from satc.runtime.flows.closure import close_timing, flow_for
from satc.runtime.flows.fit import Workspace
from satc.runtime.flows.fpga_build import Wishes
from satc.runtime.flows.synthesis import ChipSynthesis, Synthesis

if TYPE_CHECKING:
    from typing_extensions import Unpack

_LARGEST_SEED = 2**31 - 1


def export(
    source: Source | Build,
    output: StrPath,
    *,
    board: StrPath | None = None,
    toolchain: str | None = None,
    arch: str | None = None,
    order: str = "auto",
    relaxed: bool = False,
    chips: int | None = None,
    pins: int | None = None,
    clock_mhz: float | None = None,
    part: str | None = None,
    front_end: str | None = None,
    **design: "Unpack[DesignOptions]",
) -> Build:
    """Write a project from a formula, a build or its folder.

    With `board`, a name or the path of a board's file, it is complete up to the bitstream. With
    only `toolchain` ("vivado", "quartus" or "yosys") it is a block without pins, on its own bus or
    behind the `front_end` "axi" or "uart".
    """
    if board is None and toolchain is None:
        raise ValueError("export needs a board or a toolchain")
    folder, target = Path(output), None if board is None else find_board(board)
    if target:
        _check_agreement(target, toolchain=toolchain, part=part, front_end=front_end)
    check_writable(folder, "project" if target else "export")
    refuse_to_lose_bitstreams(folder)
    build = Wishes(arch, order, relaxed, chips, pins, dict(design)).build_for(source, target)
    if target:
        modest = min(FAMILIES[target.family].modest_mhz, RING_MHZ if build.ring else float("inf"))
        clock = fastest_clock(target, modest if clock_mhz is None else check_clock(clock_mhz))
        save_project(folder, build, target, project_files(build, target, clock), clock.mhz, [])
    else:
        mhz = DEFAULT_CLOCK_MHZ if clock_mhz is None else clock_mhz
        files = export_files(build, str(toolchain), clock_mhz=mhz, part=part, front_end=front_end)
        write_folder(folder, "export", build, files)
    return build


def synth(
    source: Source | Build,
    output: StrPath | None = None,
    *,
    board: StrPath | None = None,
    arch: str | None = None,
    order: str = "auto",
    relaxed: bool = False,
    chips: int | None = None,
    pins: int | None = None,
    clock_mhz: float | None = None,
    seed: int = DEFAULT_SEED,
    force: bool = False,
    time_limit: float | None = None,
    progress: Callable[[str], object] | None = None,
    **design: "Unpack[DesignOptions]",
) -> Synthesis:
    """Write a board's project, with a bitstream whose clock meets timing, or else change nothing.

    Without `clock_mhz`, the clock is as fast as timing allows. `output` is by default NAME.BOARD
    for a file, boards/BOARD within a build's folder, and a project's folder itself, which needs no
    `board`. `force` skips the estimate of the area. `progress` is told of each stage.
    """
    started = time.monotonic()
    if not (isinstance(seed, Integral) and 0 <= seed <= _LARGEST_SEED):
        raise InputError(f"the seed must be from 0 to {_LARGEST_SEED}, not {seed!r}")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be 0 or more seconds, not {time_limit!r}")
    target, folder = _destination(source, output, board)
    fixed = None if clock_mhz is None else fastest_clock(target, check_clock(clock_mhz))
    check_writable(folder, "project")
    wishes = Wishes(arch, order, relaxed, chips, pins, dict(design))
    try:
        with (
            tempfile.TemporaryDirectory(prefix="satc-") as scratch,
            deadline.time_limit(time_limit),
        ):
            flow = flow_for(target)
            build = wishes.build_for(source, target, must_fit=not force)
            tops = chips_of(build, target)
            shop = Workspace(Path(scratch), target, tops, int(seed), progress or (lambda _: None))
            clock, fits, files = close_timing(build, flow, shop, fixed)
    except deadline.OutOfTime:
        raise EngineError(f"no bitstream within the time limit of {time_limit:g} s") from None
    save_project(folder, build, target, files, clock.mhz, [top.bitstream for top in tops])

    rows = [
        ChipSynthesis(*fit, folder / top.bitstream) for fit, top in zip(fits, tops, strict=True)
    ]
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


def _check_agreement(board: Board, **given: str | None) -> None:
    for name, value in given.items():
        if value is not None and value.lower() != (its_own := getattr(board, name)).lower():
            raise InputError(
                f"the {name.replace('_', ' ')} of {board.name} is {its_own}, not {value!r}"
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
