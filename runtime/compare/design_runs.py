"""One formula on one architecture: its run under limits, and the cost of its hardware."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.errors import InputError, SatcError, WrongAnswer
from satc.compiler.formula import Formula
from satc.compiler.fpga import estimates
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.fpga.boards.capacity import memory_misfit, misfit, ram_blocks
from satc.compiler.options import CompileOptions
from satc.compiler.readers import StrPath
from satc.runtime.compare.rows import Hardware, Kind, Row, Status
from satc.runtime.flows.flow import Synthesis
from satc.runtime.flows.synth import synth
from satc.runtime.options import RunOptions
from satc.runtime.order_trial import compile_best
from satc.runtime.questions import OneModel
from satc.runtime.solve import solve_build


def run_design(formula: Formula, arch: str, limits: RunOptions) -> tuple[Row, Build | None]:
    """The row has no `hardware` yet."""
    kind: Kind = "core" if ARCHITECTURES[arch].capabilities.loads_formula else "circuit"
    row, build, started = Row(arch, kind, "UNKNOWN"), None, time.monotonic()
    try:
        with time_limit(limits.time_limit):
            build = compile_best(formula, CompileOptions(arch))
        spent = time.monotonic() - started
        row = replace(row, preparing_seconds=spent)
        left = None if limits.time_limit is None else max(limits.time_limit - spent, 0)
        # The luckiest of many seeds would flatter a chip, which runs one.
        options = replace(limits, time_limit=left, lanes=1 if build.can.seeded else limits.lanes)
        result = solve_build(build, CompileOptions(), OneModel(options))
    except OutOfTime:
        return replace(row, cause="time limit, while compiling"), None
    except Exception as error:  # Whatever it was, the other runs are still worth having.
        return replace(row, status=_status_after(error), cause=describe(error)), build
    assert result.status in ("SAT", "UNSAT", "UNKNOWN")
    cause = result.cause if result.cycles else result.cause and f"{result.cause}, while compiling"
    return replace(row, status=result.status, cause=cause, cycles=result.cycles or None), build


def _status_after(error: Exception) -> Status:
    if isinstance(error, InputError):  # The file was read, so it is past a limit of the design.
        return "REFUSED"
    return "WRONG" if isinstance(error, WrongAnswer) else "ERROR"


def describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, SatcError | OSError):
        return str(error)
    return f"a fault in satc: {type(error).__name__}: {error}"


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


def route(build: Build, board: StrPath, time_limit: float | None) -> Hardware:
    with tempfile.TemporaryDirectory(prefix="satc-") as scratch:
        made = synth(build, Path(scratch, "project"), board=board, time_limit=time_limit)
    assert isinstance(made, Synthesis)
    return Hardware(made.luts, made.ram_blocks, made.fmax_mhz, made.seconds, routed=True)
