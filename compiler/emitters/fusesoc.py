"""satc.core: an export, as a core of FuseSoC's."""

from collections.abc import Iterable
from typing import Any

from satc.compiler.build import Build
from satc.compiler.emitters.testbench import TESTBENCH
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.families import nextpnr_part
from satc.compiler.rendering import render

CORE_FILE = "satc.core"

_FILE_TYPES = {
    "v": "verilogSource",
    "lpf": "LPF",
    "pcf": "PCF",
    "xdc": "xdc",
    "sdc": "SDC",
    "tcl": "tclSource",
}


def core_name(build: Build) -> str:
    return f"satc:{build.arch}:{build.build_id}"


def render_core(
    build: Build,
    top: str,
    rtl: Iterable[str],
    board: Board | None = None,
    chips: dict[str, list[str]] | None = None,
) -> str:
    """`chips` has, for each top level on the board, the files that it needs beside `rtl`."""
    filesets = {"rtl": rtl, "tb": [TESTBENCH], **(chips or {})}
    tool, options = _tool(board) if board else ("", {})
    return render(
        "toolchains/satc.core",
        name=core_name(build),
        top=top,
        testbench="satc_tb",
        filesets={
            name: {file: _FILE_TYPES[file.rpartition(".")[2]] for file in files}
            for name, files in filesets.items()
        },
        targets={each.replace("satc_board", "synth"): each for each in chips or ()},
        tool=tool,
        options=options,
    )


def render_block_core(name: str) -> str:
    filesets = {"rtl": f"{name}.v", "tb": f"{name}_tb.v"}
    return render(
        "toolchains/satc.core",
        name=f"satc:block:{name}",
        top=name,
        testbench=f"{name}_tb",
        filesets={each: {file: _FILE_TYPES["v"]} for each, file in filesets.items()},
        targets={},
    )


def _tool(board: Board) -> tuple[str, dict[str, Any]]:
    if board.family == "xc7":
        return "vivado", {"part": board.part}
    if board.family == "max10":
        return "quartus", {"family": "MAX 10", "device": board.part.upper()}
    options = {"nextpnr_options": nextpnr_part(board.part)}
    if board.family == "ecp5":
        return "trellis", options
    return "icestorm", options | {"pnr": "next"}
