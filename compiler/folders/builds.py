"""A build, to and from its folder."""

from pathlib import Path

from satc.compiler.architectures import ARCHITECTURES, LOADABLE
from satc.compiler.architectures.base import Design
from satc.compiler.architectures.sizing import check_fit
from satc.compiler.build import LANE_FILE, Build, Choice, Ring
from satc.compiler.emitters.emulator import render_emulator
from satc.compiler.emitters.testbench import TESTBENCH, render_testbench
from satc.compiler.errors import BuildError
from satc.compiler.folders.manifest import MANIFEST, Manifest, read_file, shown
from satc.compiler.folders.writing import write_folder
from satc.compiler.formula import Formula
from satc.compiler.readers import parse_dimacs
from satc.compiler.wiring.layout import used_variables
from satc.compiler.wiring.orders import ORDERS
from satc.templates.emulator.digest import digest

_FORMULA = "formula.cnf"
_SIMPLIFIED = "simplified.cnf"


def save_build(build: Build, folder: Path) -> None:
    emulator = render_emulator(build)
    write_folder(folder, "build", build, build_files(build) | {"emulator.py": emulator})


def build_files(build: Build) -> dict[str, str]:
    """What it takes to load the build again, and its testbench."""
    files = {
        _FORMULA: (build.original or build.formula).to_dimacs(),
        **build.verilog_files(),
        TESTBENCH: render_testbench(build),
    }
    if build.original:
        files[_SIMPLIFIED] = build.formula.to_dimacs()
    return files


def load_build(folder: Path) -> Build:
    """From a build's folder or a board's project. The Verilog is taken as it is now."""
    try:
        if not (folder / MANIFEST).exists():
            what = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
            what = "it is a file" if folder.is_file() else what
            raise BuildError(f"{shown(folder)}: not a build: {what} (satc compile makes one)")
    except OSError as error:
        raise BuildError(f"{shown(folder)}: {error.strerror}") from None
    manifest = Manifest.read(folder)
    if manifest.kind == "export":
        raise BuildError(f"{shown(folder)}: an export, not a build (satc compile makes one)")
    if manifest.arch not in ARCHITECTURES:
        raise BuildError(
            f"{shown(folder)}: satc has no architecture {manifest.arch} (upgrade satc)"
        )

    formula, original = _formula(folder, _FORMULA, manifest), None
    if _SIMPLIFIED in manifest.files:
        formula, original = _formula(folder, _SIMPLIFIED, manifest), formula
    if sorted(manifest.order) != list(used_variables(formula)):
        raise BuildError(f'{shown(folder / MANIFEST)}: damaged: "order" has the wrong variables')
    design = _design(folder, manifest, formula)

    rtl = {path.name: _text(path) for path in sorted(folder.glob("rtl/*.v"))}
    written = {
        name: each
        for name, each in manifest.files.items()
        if name.startswith("rtl/") or name == LANE_FILE
    } | dict.fromkeys(manifest.edited or (), "")
    lane = "" if manifest.ring or design else _text(folder / LANE_FILE)
    return Build(
        manifest.arch,
        manifest.build_id,
        formula,
        rtl,
        lane,
        tuple(manifest.order),
        written,
        Choice(**manifest.choice),
        original,
        shown(folder),
        Ring(**manifest.ring) if manifest.ring else None,
        design,
    )


def _design(folder: Path, manifest: Manifest, formula: Formula) -> Design | None:
    loadable, design = LOADABLE.get(manifest.arch), manifest.design and Design(**manifest.design)
    if not (loadable or design):
        return None
    if loadable and design and not manifest.ring:
        orders = ORDERS if loadable.default_order(design.search) else ("",)
        if manifest.choice["order"] in orders:
            check_fit(loadable, formula, design, shown(folder / MANIFEST))
            return design
    raise BuildError(f'{shown(folder / MANIFEST)}: damaged: "design" does not go with the rest')


def _text(path: Path) -> str:
    return read_file(path).decode(errors="surrogateescape")


def _formula(folder: Path, name: str, manifest: Manifest) -> Formula:
    dimacs = read_file(folder / name)
    if digest(dimacs) != manifest.files.get(name):
        raise BuildError(
            f"{shown(folder / name)}: no longer the formula of this circuit (compile it anew)"
        )
    return parse_dimacs(dimacs, shown(folder / name))
