"""`compare` of the public API."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from satc.comparing.circuits import Limits
from satc.comparing.comparison import Comparison, StrPath
from satc.comparing.defaults import ARCHITECTURES, SECONDS
from satc.comparing.records import as_object
from satc.comparing.software import default_solvers
from satc.compiler import clock


def compare(
    files: StrPath | Iterable[StrPath],
    *,
    arch: str | Iterable[str] = ARCHITECTURES,
    solvers: str | Iterable[str] | None = None,
    time_limit: float | None = SECONDS,
    max_cycles: int | None = None,
    jobs: int | None = None,
    relaxed: bool = False,
    synth: bool = False,
    board: StrPath | None = None,
    synth_time_limit: float | None = None,
    progress: Callable[[str], object] | None = None,
) -> dict[str, Any]:
    """Run DIMACS files on architectures and on pysat's solvers, and say which design to build.

    It returns the object that `satc compare --json` prints. A bad file or a wrong verdict raises
    nothing: look at its `failed` and `wrong`. `progress` is told of each stage.
    """
    limits = Limits(time_limit, max_cycles, jobs)
    comparison = prepare(arch, solvers, limits, relaxed, synth, board, synth_time_limit)
    comparison.run([files] if isinstance(files, str | os.PathLike) else files, progress)
    return as_object(comparison)


def prepare(
    arch: str | Iterable[str],
    solvers: str | Iterable[str] | None,
    limits: Limits,
    relaxed: bool,
    synth: bool,
    board: StrPath | None,
    synth_time_limit: float | None,
) -> Comparison:
    if not synth and (board, synth_time_limit) != (None, None):
        raise ValueError("--board and --synth-time-limit go with --synth")
    if synth_time_limit is not None and not synth_time_limit > 0:
        raise ValueError(f"the time limit of synthesis must be over 0, not {synth_time_limit!r}")
    software = default_solvers() if solvers is None else _names(solvers)
    return Comparison(
        _names(arch),
        [] if software == ["none"] else software,
        limits,
        (clock.BOARD if board is None else board) if synth else None,
        synth_time_limit,
        relaxed,
    )


def _names(given: str | Iterable[str]) -> list[str]:
    lists = [given] if isinstance(given, str) else given
    return [name for each in lists for name in each.replace(",", " ").split()]
