"""A build, to and from its folder."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from satc.compiler.architectures import ARCHITECTURES, CODES, LOADABLE
from satc.compiler.architectures.base import Design, Lemmas
from satc.compiler.architectures.satin import SATIN, array_design
from satc.compiler.architectures.simplex import Shape
from satc.compiler.architectures.sizing import check_fit
from satc.compiler.architectures.wired.layout import used_variables
from satc.compiler.build import LANE_FILE, SOURCE_FILES, Build, Choice, Ring, Text
from satc.compiler.emitters.emulator_script import render_emulator
from satc.compiler.emitters.testbench import TESTBENCH, render_testbench
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import BuildError
from satc.compiler.folders.manifest import MANIFEST, Manifest, array_of, read_file, shown
from satc.compiler.folders.writing import write_folder
from satc.compiler.formula import Formula
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers import parse_dimacs

_FORMULA = "formula.cnf"
_SIMPLIFIED = "simplified.cnf"


def save_build(build: Build, folder: Path) -> None:
    emulator = render_emulator(build)
    write_folder(folder, "build", build, build_files(build) | {"emulator.py": emulator})


def build_files(build: Build) -> dict[str, str | bytes]:
    """What it takes to load the build again, and its testbench."""
    files: dict[str, str | bytes] = {
        _FORMULA: (build.original or build.formula).to_dimacs(),
        **build.verilog_files(),
        TESTBENCH: render_testbench(build),
    }
    if build.original:
        files[_SIMPLIFIED] = build.formula.to_dimacs()
    if build.source:
        files[SOURCE_FILES[build.source.language]] = build.source.data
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
    if manifest.arch not in CODES:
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
    shape = Shape(**manifest.shape) if manifest.shape else None
    if shape:
        widths = {"ROW_BITS": shape.rows.bit_length(), "COLUMN_BITS": shape.columns.bit_length()}
        _check_widths(folder, "simplex_core", widths)
    build = Build(
        manifest.arch,
        manifest.build_id,
        formula,
        rtl,
        "",
        tuple(manifest.order),
        written,
        Choice(**manifest.choice),
        original,
        shown(folder),
        Ring(**manifest.ring) if manifest.ring else None,
        design,
        shape,
        _lemmas(folder, manifest),
        _source(folder, manifest),
    )
    return replace(build, lane=_text(folder / LANE_FILE)) if build.has_lanes else build


def language_of_build(folder: Path) -> str:
    """Without loading it. What is not a build at all counts as DIMACS, and fails later."""
    with suppress(BuildError):
        return _language(Manifest.read(folder))
    return "cnf"


def _language(manifest: Manifest) -> str:
    return next((each for each, file in SOURCE_FILES.items() if file in manifest.files), "cnf")


def _source(folder: Path, manifest: Manifest) -> Text | None:
    language = _language(manifest)
    if language == "cnf":
        if manifest.shape or manifest.lemmas or manifest.arch not in ARCHITECTURES:
            raise BuildError(f"{shown(folder / MANIFEST)}: damaged: it names no script or program")
        return None
    return Text(language, _unchanged(folder, SOURCE_FILES[language], manifest), manifest.theory)


def _lemmas(folder: Path, manifest: Manifest) -> Lemmas | None:
    if not manifest.lemmas:
        return None
    _check_widths(folder, "satc_lemmas", {"ROWS": manifest.lemmas["rows"]})
    return Lemmas(manifest.lemmas["rows"], tuple(manifest.lemmas["literals"]))


def _design(folder: Path, manifest: Manifest, formula: Formula) -> Design | None:
    loadable, design = LOADABLE.get(manifest.arch), manifest.design and Design(**manifest.design)
    if manifest.array:
        design = array_design(*array_of(manifest.array))
    if not (loadable or design):
        return None
    if loadable and design and not manifest.ring and (loadable is SATIN) == bool(design.array):
        orders = ORDERS if loadable.default_order(design.search) else ("",)
        if manifest.choice["order"] in orders:
            _check_widths(folder, "satc_core", loadable.widths(design))
            check_fit(loadable, formula, design, shown(folder / MANIFEST))
            return design
    raise BuildError(f'{shown(folder / MANIFEST)}: damaged: "design" does not go with the rest')


def _check_widths(folder: Path, module: str, widths: dict[str, int]) -> None:
    """What is loaded beyond a circuit's capacity would wrap around, and give wrong answers."""
    path = folder / "rtl" / f"{module}.v"
    text = _text(path)
    for name, bits in widths.items():
        if not re.search(rf"localparam {name} *= *{bits};", text):
            raise BuildError(
                f"{shown(folder / MANIFEST)}: its capacities need {name} = {bits}, which"
                f" {shown(path)} does not have (to change them, compile anew)"
            )


def _text(path: Path) -> str:
    return read_file(path).decode(errors="surrogateescape")


def _formula(folder: Path, name: str, manifest: Manifest) -> Formula:
    return parse_dimacs(_unchanged(folder, name, manifest), shown(folder / name))


def _unchanged(folder: Path, name: str, manifest: Manifest) -> bytes:
    data = read_file(folder / name)
    if digest(data) != manifest.files.get(name):
        raise BuildError(
            f"{shown(folder / name)}: no longer the formula of this circuit (compile it anew)"
        )
    return data
