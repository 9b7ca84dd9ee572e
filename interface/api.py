"""The functions of the public API."""

import os
from collections.abc import Callable
from pathlib import Path

from satc.compiler.architectures import DEFAULT_ARCHITECTURE
from satc.compiler.build import Build, make_build
from satc.compiler.emitters.toolchains import DEFAULT_CLOCK_MHZ, export_files
from satc.compiler.folders.builds import load_build, save_build
from satc.compiler.folders.writing import check_writable, write_folder
from satc.compiler.readers import Source, read_formula
from satc.runtime.device import DeviceOptions
from satc.runtime.result import Progress, Result
from satc.runtime.run import RunOptions, run

StrPath = str | os.PathLike[str]


def compile(
    source: Source,
    output: StrPath | None = None,
    *,
    arch: str = DEFAULT_ARCHITECTURE,
    relaxed: bool = False,
) -> Build:
    """Make the circuit of a formula, and with `output`, write its build folder.

    `source` is the path of a DIMACS file, a list of clauses, or a pysat `CNF`. `relaxed` accepts a
    file that has fewer clauses than its header says.
    """
    if output is not None:
        check_writable(Path(output), "build")
    build = make_build(read_formula(source, relaxed=relaxed), arch)
    if output is not None:
        save_build(build, Path(output))
    return build


def load(folder: StrPath) -> Build:
    """Read a build folder, with any edits to its Verilog."""
    return load_build(Path(folder))


def emulate(
    build: Build | StrPath,
    *,
    engine: str = "auto",
    jobs: int | None = None,
    lanes: int | None = None,
    time_limit: float | None = None,
    max_cycles: int | None = None,
    evaluations: bool = False,
    vcd: StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Run a build, or a build folder, until it has an answer or meets a limit.

    `evaluations` counts clause evaluations, and `vcd` writes a waveform. `progress` is called about
    ten times a second. Ctrl-C raises `Interrupted`.
    """
    device = DeviceOptions(jobs, lanes, evaluations, None if vcd is None else Path(vcd))
    options = RunOptions(engine, device, time_limit, max_cycles, progress)
    if isinstance(build, Build):
        return run(lambda: build, build.arch, options)
    return run(lambda: load(build), "unknown", options)


def solve(
    source: Source,
    *,
    arch: str = DEFAULT_ARCHITECTURE,
    relaxed: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    lanes: int | None = None,
    time_limit: float | None = None,
    max_cycles: int | None = None,
    evaluations: bool = False,
    vcd: StrPath | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """`compile` without a folder, then `emulate`. The time limit holds for both."""
    device = DeviceOptions(jobs, lanes, evaluations, None if vcd is None else Path(vcd))
    options = RunOptions(engine, device, time_limit, max_cycles, progress)
    return run(lambda: compile(source, arch=arch, relaxed=relaxed), arch, options)


def export(
    source: Source | Build,
    output: StrPath,
    *,
    toolchain: str,
    arch: str | None = None,
    relaxed: bool = False,
    clock_mhz: float = DEFAULT_CLOCK_MHZ,
    part: str | None = None,
) -> Build:
    """Write a project for "vivado", "quartus" or "yosys" from a formula, a build or its folder."""
    check_writable(Path(output), "export")
    if isinstance(source, Build):
        build = source
    elif isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112
        build = load(source)
    else:
        build = compile(source, arch=arch or DEFAULT_ARCHITECTURE, relaxed=relaxed)
    if arch not in (None, build.arch):
        raise ValueError(f"the build is of the architecture {build.arch}, not {arch}")
    files = export_files(build, toolchain, clock_mhz=clock_mhz, part=part)
    write_folder(Path(output), "export", build, files)
    return build
