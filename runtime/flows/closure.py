"""Runs a board's flow until there are bitstreams whose clock meets timing."""

import math

from satc.compiler.build import Build
from satc.compiler.errors import EngineError
from satc.compiler.folders.writing import Files, write_files
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.pll import Clock, fastest_clock
from satc.compiler.fpga.boards.project_files import ceiling_mhz, project_files
from satc.runtime.flows.flow import ChipSynthesis, Flow, Workspace
from satc.runtime.flows.open_source import OpenFlow
from satc.runtime.flows.vendor import VendorFlow

_MOST_RUNS = 4
# Fractions of the achieved clock. The first allows for jitter, the second for a new placement too.
_RETUNED_SHARE, _RERUN_SHARE = 0.99, 0.95
_REPORTS = ("area.rpt", "timing.rpt")


def flow_for(board: Board) -> Flow:
    return OpenFlow(board) if board.toolchain == "yosys" else VendorFlow(board)


def close_timing(
    build: Build, flow: Flow, work: Workspace, fixed: Clock | None
) -> tuple[Clock, list[ChipSynthesis], Files]:
    """The clock, the routed chips, and the project with its bitstreams and reports."""
    board, ceiling = work.board, ceiling_mhz(build)
    clock = fixed or fastest_clock(board, min(ceiling, board.traits.goal_mhz))
    write_files(work.folder, build.verilog_files())
    (work.folder / "out").mkdir()
    for _ in range(_MOST_RUNS):
        write_files(work.folder, project_files(build, board, clock, work.seed))
        fits = flow.route(work, clock)
        fmax, final = min(fit.fmax_mhz for fit in fits), clock
        if not fixed:
            best = fastest_clock(board, min(ceiling, fmax * _RETUNED_SHARE))
            final = best if flow.can_retune(clock, best) else clock
        if final.mhz <= fmax:
            return final, fits, _finish(build, flow, work, clock, final)
        if fixed:
            break
        clock = fastest_clock(board, fmax * _RERUN_SHARE)
    advice = "ask for less, or leave out --clock-mhz" if fixed else "give a lower --clock-mhz"
    raise EngineError(
        f"timing is not met: the circuit reaches {math.floor(fmax * 100) / 100:g} MHz on"
        f" {board.name}, and its clock is {final.mhz:.6g} MHz ({advice})"
    )


def _finish(build: Build, flow: Flow, work: Workspace, routed: Clock, final: Clock) -> Files:
    files = project_files(build, work.board, final, work.seed)
    write_files(work.folder, files)
    flow.finish(work, routed, final)
    for chip in work.chips:
        if not (work.folder / chip.bitstream).is_file():
            raise EngineError(f"the tools ended without an error, but wrote no {chip.bitstream}")
    names = [name for chip in work.chips for name in (chip.bitstream, *map(chip.output, _REPORTS))]
    made = {name: path.read_bytes() for name in names if (path := work.folder / name).exists()}
    return {**files, **made}
