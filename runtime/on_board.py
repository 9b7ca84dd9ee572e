"""A question to a board: finding its project, programming it, and connecting to it."""

import os
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emitters.front_ends import DEFAULT_BAUD
from satc.compiler.errors import BuildError, InputError
from satc.compiler.folders.build_folder import as_build, load_build
from satc.compiler.folders.manifest import shown
from satc.compiler.folders.project_folder import Project, find_project
from satc.compiler.fpga.boards.chip_tops import chips_of
from satc.compiler.options import CompileOptions
from satc.compiler.readers.messages import printable
from satc.runtime.device import Device
from satc.runtime.engines import Engine
from satc.runtime.options import RunOptions
from satc.runtime.processes import require_posix
from satc.runtime.questions import ManyQueries, Question
from satc.runtime.result import Result
from satc.runtime.solve import solve_build

_REAPPEARING_SECONDS = 5.0


def check_connection(port: object, memory: object) -> None:
    if (port is None) == (memory is None):
        raise ValueError("give exactly one of --port and --memory")


def solve_on_board(source: Any, compiling: CompileOptions, question: Question) -> Result:
    """`source` is a build or its folder. The board's registers are as its last user left them."""
    options = question.options
    check_connection(options.port, options.memory)
    project: Project | None = None
    clocks_a_cycle = 1

    def load(source: Any, compiling: CompileOptions) -> Build:
        nonlocal project, clocks_a_cycle
        build, project = as_build(source, compiling), _project(source, options)
        if project and project.folder != Path(str(source)):
            its_own = load_build(project.folder)  # It may be a ring.
            if its_own.build_id != build.circuit_id():
                raise BuildError(
                    f"{shown(project.folder)}: a project for another build (run satc synth again)"
                )
            build = build if build.can.loads_formula and not build.edited_files() else its_own
        clocks_a_cycle = ring.clocks if (ring := build.configuration.ring) else 1
        return build

    engine = Engine("board", lambda build, *_: _open(options, project, build), has_one_circuit=True)
    result = solve_build(source, compiling, question, engine, load)
    if project and result.cycles and not isinstance(question, ManyQueries):
        note = _hardware_time(result.cycles * clocks_a_cycle, project)
        return replace(result, notes=(*result.notes, note))
    return result


def _project(source: Any, options: RunOptions) -> Project | None:
    needed = options.program or options.board is not None
    if isinstance(source, Build):
        if needed:
            raise ValueError("program and board need a folder, where satc synth has left a project")
        return None
    project = find_project(Path(source), options.board)
    if project is None and needed:
        board = printable(options.board) if options.board else "a board"
        raise BuildError(f"{shown(Path(source))}: no project for {board} (satc synth makes one)")
    return project


def _open(options: RunOptions, project: Project | None, build: Build) -> Device:
    if options.memory is not None:
        require_posix("--memory")
        from satc.runtime.engines.hardware.mapped_memory import MappedBoard, check_level_shifters

        base = _base(Path(options.memory), options.base, project)
        if project and project.board.front_end == "axi" and _is_physical(Path(options.memory)):
            check_level_shifters(os.fspath(options.memory))
        if project and options.program:
            _program(project, options, build)
        return MappedBoard(os.fspath(options.memory), base)

    from satc.runtime.engines.hardware.serial_port import SerialBoard

    assert options.port is not None
    if project and options.program:
        _program(project, options, build)
        _await_port(Path(options.port))
    baud = options.baud or (project and project.board.baud) or DEFAULT_BAUD
    return SerialBoard(os.fspath(options.port), baud)


def _is_physical(memory: Path) -> bool:
    """Only /dev/mem has physical addresses. A UIO device, or a file, starts at the circuit."""
    return Path(os.path.realpath(memory)).name == "mem"


def _base(memory: Path, given: int | None, project: Project | None) -> int:
    if given is not None or not _is_physical(memory):
        return given or 0
    if project is None or project.board.axi_base is None:
        raise InputError(f"{shown(memory)}: no project says where the circuit is, so give --base")
    return project.board.axi_base


def _program(project: Project, options: RunOptions, build: Build) -> None:
    from satc.runtime.engines.hardware.loader import load_bitstreams

    board, folder = project.board, shown(project.folder)
    if (board.front_end == "uart") != (options.port is not None):
        option = "--port" if board.front_end == "uart" else "--memory"
        raise InputError(f"{folder}: the circuit on {board.name} is reached through {option}")
    if project.bitstreams and build.circuit_id() != build.build_id:
        raise BuildError(f"{folder}: rtl/ has been edited since its bitstream (run satc synth -o)")
    # The project's own script leaves them where satc would.
    bitstreams = project.bitstreams or [
        project.folder / chip.bitstream for chip in chips_of(build, board)
    ]
    if not all(each.is_file() for each in bitstreams):
        raise BuildError(f"{folder}: the project has no bitstream yet (satc synth makes it)")
    if board.loader is None:
        raise BuildError(
            f"{folder}: the file of {board.name} names no loader, so load"
            f" {shown(bitstreams[0])} with the maker's tool, and leave out --program"
        )
    load_bitstreams(board, bitstreams, options.cables, options.warn)


def _await_port(port: Path) -> None:
    """Where one USB chip does both jobs, the port is gone while the loader has the chip."""
    give_up = time.monotonic() + _REAPPEARING_SECONDS
    while not os.access(port, os.R_OK | os.W_OK) and time.monotonic() < give_up:
        check_time()
        time.sleep(0.05)


def _hardware_time(clocks: int, project: Project) -> str:
    origin = "placed and routed for" if project.bitstreams else "assumed in the project for"
    return (
        f"hardware time {clocks / project.clock_mhz / 1e6:.3g} s at {project.clock_mhz:.4g} MHz,"
        f" {origin} {project.board.name}"
    )
