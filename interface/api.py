"""The functions of the public API. Their options are those of the commands of the same names."""

from pathlib import Path
from typing import Any, cast

from satc.compiler.build import Build
from satc.compiler.folders.build_folder import is_build, load_build, save_build
from satc.compiler.folders.writing import check_writable
from satc.compiler.options import CompileOptions
from satc.compiler.readers import Source, StrPath
from satc.runtime.counting.question import Count
from satc.runtime.options import AUTO_ARCH, as_records, takes_options
from satc.runtime.order_trial import compile_best
from satc.runtime.questions import OneModel
from satc.runtime.result import Result, Samples
from satc.runtime.sampling import DEFAULT_SAMPLES
from satc.runtime.sampling.question import Sample
from satc.runtime.solve import solve_build, solve_source


@takes_options("compile")
def compile(source: Source, output: StrPath | None = None, **options: Any) -> Build:
    """Make the circuit of a formula, and with `output`, write its build folder.

    `source` is a list of clauses, a pysat `CNF`, or the path of a file in any format that
    satc reads. The options are those of `satc compile --help`: `--max-rows` is `max_rows`.
    """
    if output is not None:
        check_writable(Path(output), "build")
    build = compile_best(source, CompileOptions.of(**options))
    if output is not None:
        save_build(build, Path(output))
    return build


def load(folder: StrPath) -> Build:
    """Read a build folder, with any edits to its Verilog."""
    return load_build(Path(folder))


@takes_options("emulate")
def emulate(build: Build | StrPath, **options: Any) -> Result:
    """Run a build, or a build folder, until it has an answer or meets a limit.

    The options are those of `satc emulate --help`. `assume` takes a list of literals and
    texts such as "req=0x13", or values by name. `progress` takes a function, which is called about
    ten times a second. Ctrl-C raises `Interrupted`.
    """
    compiling, running = as_records(options)
    return solve_build(build, compiling, OneModel(running))


@takes_options("solve")
def solve(source: Source, **options: Any) -> Result:
    """`compile` without a folder, then `emulate`. The time limit holds for both."""
    compiling, running = as_records(options)
    return solve_source(source, compiling, OneModel(running))


@takes_options("count")
def count(source: Source | Build, **options: Any) -> Result:
    """Count the models of a formula, a build or its folder, exactly.

    The count is over all declared variables, or the file's projection. With weights, it is a
    `Fraction`.
    """
    compiling, running = as_records(options)
    if is_build(source):
        return solve_build(source, compiling, Count(running))
    if running.formula is not None:
        raise ValueError("formula goes with a build, and the source is a formula itself")
    return solve_source(source, compiling, Count(running))


@takes_options("sample")
def sample(source: Source | Build, n: int = DEFAULT_SAMPLES, **options: Any) -> Samples:
    """Draw `n` distinct solutions of a formula, a build or its folder, or all if there are fewer.

    The same `seed` gives the same ones. They are well spread, but not uniform.
    """
    compiling, running = as_records(options | {"arch": options.get("arch") or AUTO_ARCH})
    solve_it = solve_build if is_build(source) else solve_source
    return cast(Samples, solve_it(source, compiling, Sample(running, n)))


@takes_options("run")
def run(build: Build | StrPath, *, count: bool = False, **options: Any) -> Result:
    """Run a build, or its folder, on a board that is on a serial `port` or mapped in `memory`.

    If the folder has a board's project, that gives `baud` and `base`, and `program` first loads its
    bitstream. `board` chooses among several projects, and `cables` among several boards. `count`
    counts the models. The rest is as in `emulate`.
    """
    from satc.runtime.on_board import solve_on_board

    compiling, running = as_records(options)
    return solve_on_board(build, compiling, Count(running) if count else OneModel(running))
