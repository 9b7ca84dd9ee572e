"""The files that put a build on a board: top levels, clocks, pins and scripts."""

from typing import Any

from satc.compiler.build import TOP, Build
from satc.compiler.emitters.front_ends import front_end_modules, render_header
from satc.compiler.emitters.fusesoc import CORE_FILE, core_name, render_core
from satc.compiler.emitters.toolchains import HEADER, check_file_names
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.chip_tops import Chip, chips_of
from satc.compiler.fpga.boards.families import FAMILIES
from satc.compiler.fpga.boards.pll import Clock
from satc.compiler.fpga.boards.tool_commands import (
    batch_command,
    nextpnr_command,
    packer_command,
    yosys_command,
)
from satc.compiler.fpga.boards.zynq import ZYNQ
from satc.compiler.rendering import render

DEFAULT_SEED = 1
RING_MHZ = 12.0
"""The default limit on a ring's clock, which is low because it travels between boards."""

_RESET = "board/satc_reset.v"


def project_files(
    build: Build, board: Board, clock: Clock, seed: int = DEFAULT_SEED
) -> dict[str, str]:
    """The project's files by relative path, without the build's own files."""
    check_file_names(build)
    chips = chips_of(build, board)
    context = {
        "board": board,
        "ring": build.configuration.ring,
        "language": build.source and build.source.format,
        "clock": clock,
        "clock_mhz": f"{clock.mhz:.6g}",
        "clock_hz": round(clock.mhz * 1e6),
        "period_ns": f"{1000 / clock.mhz:.3f}",
        "oscillator_mhz": f"{board.oscillator_mhz:g}",
        "oscillator_ns": f"{1000 / board.oscillator_mhz:.3f}",
        "part": board.part,
        "seed": seed,
        "pulls": _pulls(board),
        "zynq": ZYNQ,
    }
    shell = {
        _RESET: render("boards/satc_reset.v"),
        "board/satc_clock.v": render("boards/satc_clock.v", **context),
        **{f"board/{name}": text for name, text in front_end_modules(board.front_end).items()},
    }
    files, filesets = dict(shell), {}
    for chip in chips:
        sources = [*(shell if chip.leads else [_RESET]), f"board/{chip.top}.v"]
        inputs, scripts = _chip_templates(board, chip)
        own = context | _chip_context(board, chip, sources, inputs, seed)
        templates = {sources[-1]: "boards/satc_board.v", **inputs, **scripts}
        files |= {name: render(template, **own) for name, template in templates.items()}
        filesets[chip.top] = [*sources, *inputs]

    files[HEADER] = render_header(build)
    files[CORE_FILE] = render_core(build, TOP, [f"rtl/{n}" for n in build.rtl], board, filesets)
    files["README.md"] = render(
        "toolchains/board_README.md",
        **context,
        chips=chips,
        commands=[" ".join(batch_command(board, chip)) for chip in chips],
        core=core_name(build),
        wires=_wires(build, board),
    )
    return files


def _chip_templates(board: Board, chip: Chip) -> tuple[dict[str, str], dict[str, str]]:
    """Templates by file name: the inputs of any flow (constraints first), and satc's scripts."""
    pin_file = FAMILIES[board.family].pin_file
    inputs = {f"{chip.top}.{pin_file}": f"toolchains/board.{pin_file}"}
    script = batch_command(board, chip)[-1]
    if board.toolchain == "yosys":
        return inputs, {script: "toolchains/board.sh", f"{chip.top}.ys": "toolchains/yosys.ys"}
    if board.toolchain == "quartus":
        inputs[f"{chip.top}_pins.tcl"] = "toolchains/board_pins.tcl"
    elif chip.leads and board.front_end == "axi":
        inputs["satc_ps.tcl"] = "toolchains/satc_ps.tcl"
    return inputs, {script: f"toolchains/board_{board.toolchain}.tcl"}


def _chip_context(
    board: Board, chip: Chip, sources: list[str], inputs: dict[str, str], seed: int
) -> dict[str, Any]:
    constraint, *tcl_sources = inputs
    context = {
        "chip": chip,
        "top": chip.top,
        "sources": [*chip.rtl, *sources],
        "constraint": constraint,
        "tcl_sources": tcl_sources,
        "command": " ".join(batch_command(board, chip)),
    }
    if board.toolchain != "yosys":
        return context
    return context | {
        "script": yosys_command(chip)[-1],
        "netlist": chip.output("json"),
        "statistics": chip.output("area.rpt"),
        "steps": [
            yosys_command(chip),
            nextpnr_command(board, chip, seed),
            packer_command(board, chip),
        ],
    }


def _pulls(board: Board) -> dict[str, str]:
    """Pull inputs to their idle level, in case of an unplugged cable or a bare button."""
    return {"rx_i": "up", "button_i": "up" if board.reset and board.reset.active_low else "down"}


def _wires(build: Build, board: Board) -> list[tuple[Any, ...]]:
    if not (build.configuration.ring and board.link):
        return []
    signals = ["sync", *(f"link[{bit}]" for bit in range(build.configuration.ring.width))]
    return list(zip(signals, board.link.outputs, board.link.inputs, strict=False))
