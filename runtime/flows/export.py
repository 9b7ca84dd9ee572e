"""`satc.export`: RTL and a script for a toolchain, or a project for a board."""

from pathlib import Path
from typing import Any

from satc.compiler.build import Build
from satc.compiler.emitters.module_names import checked_name
from satc.compiler.emitters.toolchains import DEFAULT_CLOCK_MHZ, check_clock, export_files
from satc.compiler.errors import InputError
from satc.compiler.folders.project_folder import refuse_to_lose_bitstreams, save_project
from satc.compiler.folders.writing import check_writable, write_folder
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.fpga.boards.pll import fastest_clock
from satc.compiler.fpga.boards.project_files import ceiling_mhz, project_files
from satc.compiler.options import CompileOptions
from satc.compiler.readers import Source, StrPath
from satc.runtime.flows.fpga_build import build_for_fpga
from satc.runtime.options import takes_options


@takes_options("compile")
def export(
    source: Source | Build,
    output: StrPath,
    *,
    board: StrPath | None = None,
    toolchain: str | None = None,
    clock_mhz: float | None = None,
    part: str | None = None,
    front_end: str | None = None,
    name: str | None = None,
    **options: Any,
) -> Build:
    """Write a project from a formula, a build or its folder.

    With `board`, a name or the path of a board's file, it is complete up to the bitstream. With
    only `toolchain` ("vivado", "quartus" or "yosys") it is a module without pins, on its own bus or
    behind the `front_end` "axi" or "uart". `name` is then its top module's, and begins all the
    others, so that several such exports can share a design.
    """
    if board is None and toolchain is None:
        raise ValueError("export needs a board or a toolchain")
    folder, target = Path(output), None if board is None else find_board(board)
    if name is not None:
        checked_name(name)
    if target and name:
        raise InputError(
            "--name is for a module in your own design, and a board's project is whole"
        )
    if target:
        _check_agreement(target, toolchain=toolchain, part=part, front_end=front_end)
    check_writable(folder, "project" if target else "export")
    refuse_to_lose_bitstreams(folder)
    build = build_for_fpga(source, CompileOptions.of(**options), target)
    if target:
        modest = min(target.traits.modest_mhz, ceiling_mhz(build))
        clock = fastest_clock(target, modest if clock_mhz is None else check_clock(clock_mhz))
        save_project(folder, build, target, project_files(build, target, clock), clock.mhz, [])
    else:
        mhz = DEFAULT_CLOCK_MHZ if clock_mhz is None else clock_mhz
        files = export_files(
            build, str(toolchain), clock_mhz=mhz, part=part, front_end=front_end, name=name
        )
        write_folder(folder, "export", build, files)
    return build


def _check_agreement(board: Board, **given: str | None) -> None:
    for name, value in given.items():
        if value is not None and value.lower() != (its_own := getattr(board, name)).lower():
            raise InputError(
                f"the {name.replace('_', ' ')} of {board.name} is {its_own}, not {value!r}"
            )
