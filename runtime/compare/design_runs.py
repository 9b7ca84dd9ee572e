"""One formula on one architecture, under limits."""

import time
from dataclasses import replace

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.build import Build, with_formula
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import InputError, SatcError, WrongAnswer
from satc.compiler.formula import Formula
from satc.compiler.options import CompileOptions
from satc.runtime.compare.rows import Kind, Row, Status
from satc.runtime.options import RunOptions
from satc.runtime.questions import OneModel
from satc.runtime.select import compile_best
from satc.runtime.solve import solve_build


def kind_of(arch: str) -> Kind:
    return "core" if ARCHITECTURES[arch].capabilities.loads_formula else "circuit"


def run_design(
    formula: Formula, design: str | Build, limits: RunOptions
) -> tuple[Row, Build | None]:
    """`design` is an architecture, or a core to load. The row has no `hardware` yet."""
    arch = design if isinstance(design, str) else design.arch
    row, build, started = Row(arch, kind_of(arch), "UNKNOWN"), None, time.monotonic()
    try:
        with time_limit(limits.time_limit):
            if isinstance(design, str):
                build = compile_best(formula, CompileOptions(arch))
            else:
                build = with_formula(design, formula)
        spent = time.monotonic() - started
        row = replace(row, preparing_seconds=spent)
        left = None if limits.time_limit is None else max(limits.time_limit - spent, 0)
        result = solve_build(build, CompileOptions(), OneModel(replace(limits, time_limit=left)))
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
