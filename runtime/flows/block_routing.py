"""`satc synth` of a block: places and routes it between registers, for its area and its clock."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from satc.compiler.errors import EngineError, InputError
from satc.compiler.folders.block_folder import load_block, manifest_of
from satc.compiler.folders.manifest import BOARDS, REPORT
from satc.compiler.folders.writing import check_writable, write_described, write_files
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.chip_tops import Chip, Port
from satc.compiler.fpga.boards.pll import fastest_clock
from satc.compiler.readers import StrPath
from satc.compiler.rendering import render
from satc.runtime.flows.flow import Workspace
from satc.runtime.flows.open_source import OpenFlow

DEFAULT_BOARD = "ulx3s"


@dataclass(frozen=True, kw_only=True)
class BlockSynthesis:
    """A block has no pins, so there is no bitstream. `folder` has the tools' reports."""

    luts: int
    flip_flops: int
    """With one for each bit of a port, which the routing puts there."""
    fmax_mhz: float
    clock_mhz: float
    """The clock that was asked for, or else `fmax_mhz`. The times are at this clock."""
    median_cycles: int
    worst_cycles: int
    exhaustive: bool
    median_microseconds: float
    worst_microseconds: float
    board: str
    folder: Path
    seconds: float
    warnings: tuple[str, ...]


def route_block(
    source: Path,
    output: StrPath | None,
    board: Board,
    clock_mhz: float | None,
    seed: int,
    stage: Callable[[str], object],
) -> BlockSynthesis:
    started, (block, latency) = time.monotonic(), load_block(source)
    if board.toolchain != "yosys" or not board.rx:
        raise InputError(
            f"satc routes a block with the open tools, as for ulx3s; for {board.name}, add"
            f" {block.file} to your own project"
        )
    check_writable(folder := Path(output or source / BOARDS / board.name), REPORT)
    flow, top = OpenFlow(board), f"{block.shape.name}_routing"
    ports = Port("clk_i", (board.oscillator,)), Port("serial_in", (board.rx,))
    chip = Chip(board, top, block.shape.name, False, ports, (block.file, f"{top}.v"), False)
    goal = fastest_clock(board, clock_mhz or board.traits.goal_mhz)
    pin_file = f"{top}.{board.traits.pin_file}"
    context = block.shape._asdict() | {
        "chip": chip,
        "top": top,
        "part": board.part,
        "clock_mhz": f"{goal.mhz:.6g}",
        "sources": chip.rtl,
        "script": chip.yosys_command()[-1],
        "constraint": pin_file,
        "netlist": chip.output("json"),
        "statistics": chip.output("area.rpt"),
    }
    files = {
        block.file: block.verilog,
        f"{top}.v": render("block/routing.v", **context),
        pin_file: render(f"block/routing.{board.traits.pin_file}", **context),
        f"{top}.ys": render("toolchains/yosys.ys", **context),
    }
    with tempfile.TemporaryDirectory(prefix="satc-") as scratch:
        write_files(work := Path(scratch), files)
        (work / "out").mkdir()
        (fit,) = flow.route(Workspace(work, board, [chip], seed, stage), goal)
        reports = {
            name: (work / name).read_bytes()
            for name in map(chip.output, ("area.rpt", "timing.rpt"))
        }
    if (mhz := clock_mhz or fit.fmax_mhz) > fit.fmax_mhz:
        raise EngineError(
            f"timing is not met: the block reaches {fit.fmax_mhz:.2f} MHz on {board.name} (ask for"
            " less, or leave out --clock-mhz)"
        )
    write_described(folder, manifest_of(block, REPORT), {**files, **reports})
    stale = f"{block.file} has been edited since its cycles were measured"
    return BlockSynthesis(
        luts=fit.luts,
        flip_flops=fit.flip_flops,
        fmax_mhz=fit.fmax_mhz,
        clock_mhz=mhz,
        median_cycles=latency["median_cycles"],
        worst_cycles=latency["worst_cycles"],
        exhaustive=bool(latency.get("exhaustive")),
        median_microseconds=latency["median_cycles"] / mhz,
        worst_microseconds=latency["worst_cycles"] / mhz,
        board=board.name,
        folder=folder,
        seconds=time.monotonic() - started,
        warnings=(stale,) * block.is_edited,
    )
