"""Each file on each solver, in turn, so that no run slows another."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from satc.compiler.build import Build
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.fpga import estimates
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.options import CompileOptions
from satc.compiler.readers import StrPath, read_formula
from satc.compiler.readers.formats import DIMACS, format_of
from satc.compiler.readers.messages import printable
from satc.runtime.compare.design_runs import describe, estimate, route, run_design
from satc.runtime.compare.rows import FileRows, Hardware, Row
from satc.runtime.compare.software_runs import find_solvers, time_solver
from satc.runtime.flows.closure import flow_for
from satc.runtime.options import RunOptions

_READING_SECONDS = 60  # At least: it is against a silent pipe, not against a long file.


@dataclass
class Comparison:
    architectures: Sequence[str]
    solvers: Sequence[str]
    limits: RunOptions
    board: StrPath | None = None
    """To place and route for. Without one, the hardware is estimated."""
    synth_seconds: float | None = None
    relaxed: bool = False
    files: list[FileRows] = field(default_factory=list, init=False)
    """It grows row by row, so that an interrupt loses only the run in hand."""
    interrupted: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        self.architectures = list(dict.fromkeys(self.architectures))
        for arch in self.architectures:
            CompileOptions(arch)
        if not self.architectures:
            raise ValueError("name at least one architecture")
        self.solvers = find_solvers(self.solvers)
        self.target = find_board(estimates.BOARD if self.board is None else self.board)
        if self.board:
            flow_for(self.target)  # It says now if the tools are missing.
        self._routed: dict[str, Hardware] = {}

    @property
    def everyone(self) -> list[str]:
        return [*self.architectures, *self.solvers]

    @property
    def wrong(self) -> list[tuple[FileRows, Row]]:
        return [(file, row) for file in self.files for row in file.rows if row.status == "WRONG"]

    @property
    def failed(self) -> bool:
        return any(file.error or any(row.failed for row in file.rows) for file in self.files)

    def run(self, paths: Iterable[StrPath], progress: Callable[[str], object]) -> None:
        names = dict.fromkeys(os.fspath(path) for path in paths)
        for number, path in enumerate(names, 1):
            self._run_file(path, f"file {number} of {len(names)}", progress)

    def _run_file(self, path: StrPath, place: str, progress: Callable[[str], object]) -> None:
        progress(f"{place}: reading")
        name = os.fsencode(path).decode(errors="backslashreplace")
        try:
            formula = self._read(path)
        except Exception as error:
            self.files.append(FileRows(name, error=describe(error)))
            return
        file = FileRows(name, formula.variables, len(formula.clauses), warnings=formula.warnings)
        self.files.append(file)
        for arch in self.architectures:
            progress(f"{place}: {arch}")
            row, build = run_design(formula, arch, self.limits)
            # The verdict is kept even if an interrupt comes during synthesis.
            before, file.rows = file.rows, judged((*file.rows, row))
            if build and row.status not in ("REFUSED", "ERROR"):
                if self.board:
                    progress(f"{place}: {arch}, placing and routing")
                file.rows = judged((*before, replace(row, hardware=self._hardware(build))))
        for solver in self.solvers:
            progress(f"{place}: {solver}")
            try:
                row = time_solver(solver, formula, self.limits.time_limit).as_row(solver)
            except Exception as error:
                row = Row(solver, "software", "ERROR", describe(error))
            file.rows = judged((*file.rows, row))
        file.finished = True

    def _read(self, path: StrPath) -> Formula:
        name = printable(os.fspath(path))
        refusal = InputError(f"{name}: compare takes only DIMACS CNF (satc solve takes this)")
        if format_of(path) is not DIMACS:
            raise refusal
        seconds = self.limits.time_limit
        try:
            with time_limit(None if seconds is None else max(seconds, _READING_SECONDS)):
                formula = read_formula(path, relaxed=self.relaxed)
        except OutOfTime:
            raise InputError(f"{name}: it could not be read within the time limit") from None
        if formula.constraints or formula.objective:  # Software solvers would get only the clauses.
            raise refusal
        return formula

    def _hardware(self, build: Build) -> Hardware:
        guess = Hardware()
        try:
            guess = estimate(build, self.target)
            if not self.board or guess.problem:
                return guess
            if build.build_id not in self._routed:  # Formulas of like size get the same core.
                self._routed[build.build_id] = route(build, self.board, self.synth_seconds)
            return self._routed[build.build_id]
        except Exception as error:
            failed = not isinstance(error, InputError)  # That is how the tools say "too large".
            return Hardware(guess.luts, guess.ram_blocks, problem=describe(error), failed=failed)


def judged(rows: Sequence[Row]) -> tuple[Row, ...]:
    """Every SAT has had its model checked, so an UNSAT beside one is the verdict that is wrong."""
    witness = next((row.solver for row in rows if row.status == "SAT"), None)
    cause = f"it says UNSAT, but {witness} found a model that satisfies the formula"
    return tuple(
        replace(row, status="WRONG", cause=cause) if witness and row.status == "UNSAT" else row
        for row in rows
    )
