"""A build, to and from its folder."""

from pathlib import Path

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.build import LANE, Build, digest
from satc.compiler.emitters.emulator import render_emulator
from satc.compiler.emitters.testbench import render_testbench
from satc.compiler.emulation import shared_programs
from satc.compiler.errors import BuildError
from satc.compiler.folders.manifest import MANIFEST, Manifest, read_file, shown
from satc.compiler.folders.writing import write_folder
from satc.compiler.readers import parse_dimacs

_FORMULA = "formula.cnf"
_LANE_FILE = f"emulation/{LANE}.v"


def save_build(build: Build, folder: Path) -> None:
    files = {
        _FORMULA: build.formula.to_dimacs(),
        **{f"rtl/{name}": text for name, text in build.rtl.items()},
        "tb/satc_tb.v": render_testbench(build),
        _LANE_FILE: build.lane,
        "emulator.py": render_emulator(build, shared_programs(build)),
    }
    write_folder(folder, "build", build, files)


def load_build(folder: Path) -> Build:
    """The Verilog is taken as it is now. Nothing in the folder is executed."""
    try:
        if not (folder / MANIFEST).exists():
            what = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
            raise BuildError(f"{shown(folder)}: not a build: {what} (satc compile makes one)")
    except OSError as error:
        raise BuildError(f"{shown(folder)}: {error.strerror}") from None
    manifest = Manifest.read(folder)
    if manifest.kind != "build":
        raise BuildError(
            f"{shown(folder)}: an {manifest.kind}, not a build (satc compile makes one)"
        )
    if manifest.arch not in ARCHITECTURES:
        raise BuildError(
            f"{shown(folder)}: satc has no architecture {manifest.arch} (upgrade satc)"
        )

    dimacs = read_file(folder / _FORMULA)
    if not _is_as_written(dimacs, manifest.files.get(_FORMULA)):
        raise BuildError(
            f"{shown(folder / _FORMULA)}: no longer the formula of this circuit (compile it anew)"
        )
    formula = parse_dimacs(dimacs, shown(folder / _FORMULA))
    if not all(0 < variable <= formula.variables for variable in manifest.order):
        raise BuildError(f'{shown(folder / MANIFEST)}: damaged: "order" has unknown variables')

    verilog = {
        path.relative_to(folder).as_posix(): read_file(path)
        for path in (*sorted(folder.glob("rtl/*.v")), folder / _LANE_FILE)
    }
    written = {name for name in manifest.files if name.startswith("rtl/")}
    edited = tuple(
        name
        for name in sorted(verilog.keys() | written)
        if not _is_as_written(verilog.get(name, b""), manifest.files.get(name))
    )
    texts = {name: data.decode(errors="surrogateescape") for name, data in verilog.items()}
    lane = texts.pop(_LANE_FILE)
    rtl = {name.removeprefix("rtl/"): text for name, text in texts.items()}
    identity = manifest.arch, manifest.build_id
    return Build(*identity, formula, rtl, lane, tuple(manifest.order), edited, shown(folder))


def _is_as_written(content: bytes, expected: str | None) -> bool:
    # Version control may have changed the line ends.
    return digest(content.replace(b"\r\n", b"\n")) == expected
