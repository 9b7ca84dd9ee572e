"""A question to a board: finding it, programming it, and `run` of the public API."""

import os
import re
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from satc.building import OtherFormula, ask_text_build, is_of_text
from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emitters.front_ends import DEFAULT_BAUD
from satc.compiler.errors import BuildError, InputError
from satc.compiler.folders.build_folder import load_build
from satc.compiler.folders.manifest import shown
from satc.compiler.folders.project_folder import Project, find_project
from satc.compiler.fpga.boards.chip_tops import chips_of
from satc.compiler.readers import Source
from satc.compiler.readers.messages import printable
from satc.runtime import run as runs
from satc.runtime.device import Device, DeviceOptions
from satc.runtime.questions import AllModels, ManyQueries, OneModel, Question
from satc.runtime.result import Progress, Result

StrPath = str | os.PathLike[str]

_REAPPEARING_SECONDS = 5.0


@dataclass(frozen=True)
class Connection:
    port: StrPath | None
    baud: int | None
    memory: StrPath | None
    base: int | None
    board: str | None
    program: bool
    cables: Sequence[str]

    def __post_init__(self) -> None:
        if (self.port is None) == (self.memory is None):
            raise ValueError("give exactly one of --port and --memory")
        if self.baud is not None and (self.port is None or self.baud < 1):
            raise ValueError("--baud goes with --port, and must be at least 1")
        if self.base is not None and (self.memory is None or not 0 <= self.base < 2**62):
            raise ValueError("--base goes with --memory, and must be an address")
        if self.cables and not self.program:
            raise ValueError("--cable goes with --program")
        if not all(re.fullmatch("[0-9]{1,3}:[0-9]{1,3}", each) for each in self.cables):
            raise ValueError("--cable takes a USB bus and device as lsusb shows them, as in 1:7")


def run(
    build: Build | StrPath,
    *,
    port: StrPath | None = None,
    baud: int | None = None,
    memory: StrPath | None = None,
    base: int | None = None,
    board: str | None = None,
    program: bool = False,
    cables: Sequence[str] = (),
    formula: Source | None = None,
    relaxed: bool = False,
    theory: str | None = None,
    assume: Iterable[int] = (),
    count: bool = False,
    time_limit: float | None = None,
    max_cycles: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Run a build, or its folder, on a board that is on a serial `port` or mapped in `memory`.

    If the folder has a board's project, that gives `baud` and `base`, and `program` first loads its
    bitstream. `board` chooses among several projects, and `cables` among several boards. `count`
    counts the models. The rest is as in `emulate`.
    """
    connection = Connection(port, baud, memory, base, board, program, cables)
    question = AllModels(assume) if count else OneModel(assume)
    other = OtherFormula(formula, relaxed, theory)
    return ask_board(build, other, connection, question, time_limit, max_cycles, progress)


def ask_board(
    source: Build | StrPath,
    other: OtherFormula,
    connection: Connection,
    question: Question,
    seconds: float | None,
    max_cycles: int | None,
    progress: Callable[[Progress], object] | None,
) -> Result:
    project: Project | None = None
    clocks_a_cycle = 1

    def get_build() -> Build:
        nonlocal project, clocks_a_cycle
        build = source if isinstance(source, Build) else load_build(Path(source))
        project = _project(source, connection)
        if project and project.folder != Path(str(source)):
            its_own = load_build(project.folder)  # It may be a ring.
            if its_own.build_id != build.circuit_id():
                raise BuildError(
                    f"{shown(project.folder)}: a project for another build (run satc synth again)"
                )
            build = build if build.design and not build.edited_files() else its_own
        if build.source:
            return build
        build = other.into(build)
        clocks_a_cycle = build.ring.clocks if build.ring else 1
        question.read(build.original or build.formula, build.original is not None)
        return build

    device = DeviceOptions(board=lambda build: _open(connection, project, build))
    options = runs.RunOptions("board", device, seconds, max_cycles, progress)
    arch = source.arch if isinstance(source, Build) else "unknown"
    if is_of_text(source):
        result = ask_text_build(get_build(), other, question, options)
    else:
        result = runs.run(get_build, arch, question, options)
    if project and result.cycles and not isinstance(question, ManyQueries):
        note = _hardware_time(result.cycles * clocks_a_cycle, project)
        return replace(result, notes=(*result.notes, note))
    return result


def _project(source: Build | StrPath, connection: Connection) -> Project | None:
    needed = connection.program or connection.board is not None
    if isinstance(source, Build):
        if needed:
            raise ValueError("program and board need a folder, where satc synth has left a project")
        return None
    project = find_project(Path(source), connection.board)
    if project is None and needed:
        board = printable(connection.board) if connection.board else "a board"
        raise BuildError(f"{shown(Path(source))}: no project for {board} (satc synth makes one)")
    return project


def _open(connection: Connection, project: Project | None, build: Build) -> Device:
    if connection.memory is not None:
        from satc.runtime.engines.hardware.mapped_memory import MappedBoard

        base = _base(Path(connection.memory), connection.base, project)
        if project and connection.program:
            _program(project, connection, build)
        return MappedBoard(os.fspath(connection.memory), base)

    from satc.runtime.engines.hardware.serial_port import SerialBoard

    assert connection.port is not None
    if project and connection.program:
        _program(project, connection, build)
        _await_port(Path(connection.port))
    baud = connection.baud or (project and project.board.baud) or DEFAULT_BAUD
    return SerialBoard(os.fspath(connection.port), baud)


def _base(memory: Path, given: int | None, project: Project | None) -> int:
    """Only /dev/mem has physical addresses. A UIO device, or a file, starts at the circuit."""
    if given is not None or Path(os.path.realpath(memory)).name != "mem":
        return given or 0
    if project is None or project.board.axi_base is None:
        raise InputError(f"{shown(memory)}: no project says where the circuit is, so give --base")
    return project.board.axi_base


def _program(project: Project, connection: Connection, build: Build) -> None:
    from satc.runtime.engines.hardware.loader import load_bitstreams

    board, folder = project.board, shown(project.folder)
    if (board.front_end == "uart") != (connection.port is not None):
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
    load_bitstreams(board.loader, bitstreams, connection.cables)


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
