"""One formula on one architecture, under limits."""

import time
from dataclasses import dataclass, replace

from satc import api
from satc.compiler.architectures import LOADABLE
from satc.compiler.build import Build, with_formula
from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import EngineError, InputError, SatcError
from satc.compiler.formula import Formula
from satc.runtime.compare.rows import Kind, Row, Status

_BAD_MODEL = "the circuit is wrong"


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    """For compiling and emulating together."""
    max_cycles: int | None = None
    jobs: int | None = None


def kind_of(arch: str) -> Kind:
    return "core" if arch in LOADABLE else "circuit"


def run_design(formula: Formula, design: str | Build, limits: Limits) -> tuple[Row, Build | None]:
    """`design` is an architecture, or a core to load. The row has no `hardware` yet."""
    arch = design if isinstance(design, str) else design.arch
    row, build, started = Row(arch, kind_of(arch), "UNKNOWN"), None, time.monotonic()
    try:
        with time_limit(limits.seconds):
            if isinstance(design, str):
                build = api.compile(formula, arch=arch)
            else:
                build = with_formula(design, formula)
        spent = time.monotonic() - started
        row = replace(row, preparing_seconds=spent)
        left = None if limits.seconds is None else max(limits.seconds - spent, 0)
        result = api.emulate(build, jobs=limits.jobs, time_limit=left, max_cycles=limits.max_cycles)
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
    return "WRONG" if isinstance(error, EngineError) and _BAD_MODEL in str(error) else "ERROR"


def describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, SatcError | OSError):
        return str(error)
    return f"a fault in satc: {type(error).__name__}: {error}"
