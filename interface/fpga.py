"""The functions of the public API that take a circuit to an FPGA."""

from pathlib import Path

from satc.api import StrPath
from satc.building import Recipe, as_build, is_build
from satc.compiler.architectures import DEFAULT_ARCHITECTURE
from satc.compiler.build import Build
from satc.compiler.emitters.toolchains import DEFAULT_CLOCK_MHZ, export_files
from satc.compiler.errors import InputError
from satc.compiler.folders.writing import check_writable, write_folder
from satc.compiler.readers import Source


def export(
    source: Source | Build,
    output: StrPath,
    *,
    toolchain: str,
    arch: str | None = None,
    order: str = "auto",
    relaxed: bool = False,
    clock_mhz: float = DEFAULT_CLOCK_MHZ,
    part: str | None = None,
) -> Build:
    """Write a project for "vivado", "quartus" or "yosys" from a formula, a build or its folder."""
    check_writable(Path(output), "export")
    if is_build(source):
        build = as_build(source)
    else:
        build = Recipe(arch or DEFAULT_ARCHITECTURE, order, relaxed).build(source)
    if build.original:
        raise InputError(
            "this build is preprocessed, and only satc can restore its circuit's models (compile"
            " without --preprocess)"
        )
    if arch not in (None, build.arch):
        raise InputError(f"the build is of the architecture {build.arch}, not {arch}")
    files = export_files(build, toolchain, clock_mhz=clock_mhz, part=part)
    write_folder(Path(output), "export", build, files)
    return build
