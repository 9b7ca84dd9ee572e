"""The functions of the public API."""

import logging
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from satc.building import (
    DesignOptions,
    OtherFormula,
    Recipe,
    as_build,
    ask_build,
    ask_formula,
    is_build,
)
from satc.compiler.architectures import DEFAULT_ARCHITECTURE
from satc.compiler.build import Build
from satc.compiler.folders.build_folder import load_build, save_build
from satc.compiler.folders.writing import check_writable
from satc.compiler.readers import Source
from satc.runtime.device import DeviceOptions
from satc.runtime.parallel.options import Slicing
from satc.runtime.questions import AllModels, OneModel
from satc.runtime.result import Progress, Result
from satc.runtime.run import RunOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack

StrPath = str | os.PathLike[str]

_log = logging.getLogger("satc")


def compile(
    source: Source,
    output: StrPath | None = None,
    *,
    arch: str = DEFAULT_ARCHITECTURE,
    order: str = "auto",
    relaxed: bool = False,
    preprocess: bool = False,
    chips: int = 1,
    pins: int | None = None,
    **design: "Unpack[DesignOptions]",
) -> Build:
    """Make the circuit of a formula, and with `output`, write its build folder.

    `source` is the path of a DIMACS file, a list of clauses, or a pysat `CNF`. `relaxed` accepts a
    file that has fewer clauses than its header says. `order` names an order of the variables, and
    `preprocess` simplifies the formula first. `chips` spreads the circuit over several FPGAs, of
    which each uses at most `pins` pins for that.

    The architectures that take their formula as data also have `preset`, `search`, `max_variables`,
    `max_clauses` and `max_literals`, and "satin" has the sizes of its array. A path can also be
    that of an SMT-LIB script or an MPS file, for which there are `format`, `theory`, `lemma_rows`,
    `max_rows` and `max_columns`.
    """
    if output is not None:
        check_writable(Path(output), "build")
    build = Recipe.of(arch, order, relaxed, preprocess, chips, pins, **design).build(source)
    if output is not None:
        save_build(build, Path(output))
    return build


def load(folder: StrPath) -> Build:
    """Read a build folder, with any edits to its Verilog."""
    return load_build(Path(folder))


def emulate(
    build: Build | StrPath,
    *,
    formula: Source | None = None,
    relaxed: bool = False,
    theory: str | None = None,
    assume: Iterable[int] = (),
    proof: StrPath | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    lanes: int | None = None,
    time_limit: float | None = None,
    max_cycles: int | None = None,
    evaluations: bool = False,
    vcd: StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
    checkpoint: StrPath | None = None,
    checkpoint_interval: float | None = None,
    cluster: str | None = None,
) -> Result:
    """Run a build, or a build folder, until it has an answer or meets a limit.

    `assume` has literals that must hold. `proof` writes a DRAT refutation, `evaluations` counts
    clause evaluations, and `vcd` writes a waveform. `progress` is called about ten times a second.
    `formula` is loaded in place of the build's own, if it takes one as data.
    `checkpoint` is a file to save the search in, and to resume it from. `cluster` is the address of
    a Dask scheduler, or "local". Ctrl-C raises `Interrupted`.
    """
    device = DeviceOptions(jobs, lanes, evaluations, _path(vcd))
    slicing = Slicing(_path(checkpoint), checkpoint_interval, cluster, _log.warning)
    options = RunOptions(engine, device, time_limit, max_cycles, progress, slicing)
    other = OtherFormula(formula, relaxed, theory)
    return ask_build(build, other, OneModel(assume, _path(proof)), options)


def solve(
    source: Source,
    *,
    arch: str = DEFAULT_ARCHITECTURE,
    order: str = "auto",
    relaxed: bool = False,
    preprocess: bool = False,
    chips: int = 1,
    pins: int | None = None,
    assume: Iterable[int] = (),
    proof: StrPath | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    lanes: int | None = None,
    time_limit: float | None = None,
    max_cycles: int | None = None,
    evaluations: bool = False,
    vcd: StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
    checkpoint: StrPath | None = None,
    checkpoint_interval: float | None = None,
    cluster: str | None = None,
    **design: "Unpack[DesignOptions]",
) -> Result:
    """`compile` without a folder, then `emulate`. The time limit holds for both."""
    device = DeviceOptions(jobs, lanes, evaluations, _path(vcd))
    slicing = Slicing(_path(checkpoint), checkpoint_interval, cluster, _log.warning)
    options = RunOptions(engine, device, time_limit, max_cycles, progress, slicing)
    recipe = Recipe.of(arch, order, relaxed, preprocess, chips, pins, **design)
    return ask_formula(source, recipe, OneModel(assume, _path(proof)), options)


def count(
    source: Source | Build,
    *,
    formula: Source | None = None,
    arch: str | None = None,
    order: str = "auto",
    relaxed: bool = False,
    assume: Iterable[int] = (),
    engine: str = "auto",
    jobs: int | None = None,
    lanes: int | None = None,
    time_limit: float | None = None,
    max_cycles: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    checkpoint: StrPath | None = None,
    checkpoint_interval: float | None = None,
    cluster: str | None = None,
    **design: "Unpack[DesignOptions]",
) -> Result:
    """Count the models of a formula, a build or its folder, over all declared variables."""
    device = DeviceOptions(jobs, lanes)
    slicing = Slicing(_path(checkpoint), checkpoint_interval, cluster, _log.warning)
    options = RunOptions(engine, device, time_limit, max_cycles, progress, slicing)
    recipe = Recipe.of(arch or DEFAULT_ARCHITECTURE, order, relaxed, **design)
    if is_build(source):
        build = as_build(source, arch, order, recipe.given())
        return ask_build(build, OtherFormula(formula, relaxed), AllModels(assume), options)
    if formula is not None:
        raise ValueError("formula goes with a build, and the source is a formula itself")
    return ask_formula(source, recipe, AllModels(assume), options)


def _path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)
