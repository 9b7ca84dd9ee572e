"""The files that put a build on a board: top levels, clocks, pins and scripts."""

import math
from typing import Any

from satc.compiler.build import TOP, Build
from satc.compiler.emitters.front_ends import front_end_modules, render_header
from satc.compiler.emitters.fusesoc import CORE_FILE, core_name, render_core
from satc.compiler.emitters.toolchains import HEADER, check_file_names
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.chip_tops import Chip, chips_of
from satc.compiler.fpga.boards.pll import Clock
from satc.compiler.fpga.boards.zynq import ZYNQ
from satc.compiler.rendering import render

DEFAULT_SEED = 1
_RING_MHZ = 12.0  # It is low because a ring's clock travels between boards.

_RESET = "board/satc_reset.v"


def ceiling_mhz(build: Build) -> float:
    """The limit on a clock that the user has not fixed."""
    return _RING_MHZ if build.configuration.ring else math.inf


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
        inputs, scripts = _chip_templates(chip)
        own = context | _chip_context(chip, sources, inputs, seed)
        templates = {sources[-1]: "boards/satc_board.v", **inputs, **scripts}
        files |= {name: render(template, **own) for name, template in templates.items()}
        filesets[chip.top] = [*sources, *inputs]

    files[HEADER] = render_header(build)
    files[CORE_FILE] = render_core(build, TOP, [f"rtl/{n}" for n in build.rtl], board, filesets)
    files["README.md"] = render(
        "toolchains/board_README.md",
        **context,
        chips=chips,
        commands=[" ".join(chip.batch_command()) for chip in chips],
        core=core_name(build),
        wires=_wires(build, board),
    )
    return files


def _chip_templates(chip: Chip) -> tuple[dict[str, str], dict[str, str]]:
    """Templates by file name: the inputs of any flow (constraints first), and satc's scripts."""
    board, pin_file = chip.board, chip.board.traits.pin_file
    inputs = {f"{chip.top}.{pin_file}": f"toolchains/board.{pin_file}"}
    script = chip.batch_command()[-1]
    if board.toolchain == "yosys":
        return inputs, {script: "toolchains/board.sh", f"{chip.top}.ys": "toolchains/yosys.ys"}
    if board.toolchain == "quartus":
        inputs[f"{chip.top}_pins.tcl"] = "toolchains/board_pins.tcl"
    elif chip.leads and board.front_end == "axi":
        inputs["satc_ps.tcl"] = "toolchains/satc_ps.tcl"
    return inputs, {script: f"toolchains/board_{board.toolchain}.tcl"}


def _chip_context(
    chip: Chip, sources: list[str], inputs: dict[str, str], seed: int
) -> dict[str, Any]:
    constraint, *tcl_sources = inputs
    context = {
        "chip": chip,
        "top": chip.top,
        "sources": [*chip.rtl, *sources],
        "constraint": constraint,
        "tcl_sources": tcl_sources,
        "command": " ".join(chip.batch_command()),
    }
    if chip.board.toolchain != "yosys":
        return context
    return context | {
        "script": chip.yosys_command()[-1],
        "netlist": chip.output("json"),
        "statistics": chip.output("area.rpt"),
        "steps": [chip.yosys_command(), chip.nextpnr_command(seed), chip.packer_command()],
    }


def _pulls(board: Board) -> dict[str, str]:
    """Pull inputs to their idle level, in case of an unplugged cable or a bare button."""
    return {"rx_i": "up", "button_i": "up" if board.reset and board.reset.active_low else "down"}


def _wires(build: Build, board: Board) -> list[tuple[Any, ...]]:
    if not (build.configuration.ring and board.link):
        return []
    signals = ["sync", *(f"link[{bit}]" for bit in range(build.configuration.ring.width))]
    return list(zip(signals, board.link.outputs, board.link.inputs, strict=False))
