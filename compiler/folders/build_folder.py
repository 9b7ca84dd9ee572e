"""A build, to and from its folder."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from satc.compiler.architectures import restore_configuration
from satc.compiler.architectures.base import Architecture, DamagedRecord
from satc.compiler.build import LANE_FILE, Build, Choice
from satc.compiler.emitters.testbench import TESTBENCH, render_testbench
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import BuildError, InputError
from satc.compiler.folders.manifest import (
    BLOCK,
    MANIFEST,
    REPORT,
    Manifest,
    damaged,
    read_file,
    shown,
)
from satc.compiler.folders.rules_record import with_rules
from satc.compiler.folders.swap import undo_killed_swap
from satc.compiler.folders.writing import write_folder
from satc.compiler.formula import Formula
from satc.compiler.option_table import flag_of
from satc.compiler.options import CompileOptions
from satc.compiler.passes.essential_clauses import used_variables
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers import parse_dimacs
from satc.compiler.readers.formats import DIMACS, FORMATS, Format, Text

_FORMULA = DIMACS.stored_as
_SIMPLIFIED = "simplified.cnf"


def save_build(build: Build, folder: Path) -> None:
    from satc.compiler.emitters.emulator_script import render_emulator  # Slow to import

    emulator = render_emulator(build)
    write_folder(folder, "build", build, build_files(build) | {"emulator.py": emulator})


def build_files(build: Build) -> dict[str, str | bytes]:
    """What it takes to load the build again, and its testbench."""
    given = build.original or build.formula
    files: dict[str, str | bytes] = {
        _FORMULA: given.to_dimacs() + "".join(f"{each.text}\n" for each in given.count_comments),
        **build.verilog_files(),
        TESTBENCH: render_testbench(build),
    }
    if build.original:
        files[_SIMPLIFIED] = build.formula.to_dimacs()
    if build.source:
        files[FORMATS[build.source.format].stored_as] = build.source.data
    return files


def load_build(folder: Path) -> Build:
    """From a build's folder or a board's project. The Verilog is taken as it is now."""
    undo_killed_swap(folder)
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
    if manifest.kind in (BLOCK, REPORT):
        raise BuildError(
            f"{shown(folder)}: a {manifest.kind}, not a build (emulate and synth take a block)"
        )
    try:
        configuration = restore_configuration(manifest.arch, manifest.records)
    except DamagedRecord as error:
        raise damaged(folder, error) from None
    if configuration is None:
        raise BuildError(
            f"{shown(folder)}: satc has no architecture {manifest.arch} (upgrade satc)"
        )

    formula, original = stored_formula(folder, manifest), None
    if _SIMPLIFIED in manifest.files:
        formula, original = _formula(folder, _SIMPLIFIED, manifest), formula
    if sorted(manifest.order) != list(used_variables(formula)):
        raise damaged(folder, '"order" has the wrong variables')
    if manifest.choice["order"] not in (ORDERS if configuration.orders else ("",)):
        raise damaged(folder, DamagedRecord("choice"))
    _check_parameters(folder, configuration)
    configuration.check_fit(formula, shown(folder / MANIFEST))
    rtl = {path.name: _text(path) for path in sorted(folder.glob("rtl/*.v"))}
    written = {
        name: each
        for name, each in manifest.files.items()
        if name.startswith("rtl/") or name == LANE_FILE
    } | dict.fromkeys(manifest.edited or (), "")
    return Build(
        configuration,
        manifest.build_id,
        formula,
        rtl,
        _text(folder / LANE_FILE) if configuration.can.splitter else "",
        tuple(manifest.order),
        Choice(**manifest.choice),
        written,
        original,
        _source(folder, manifest, configuration),
        shown(folder),
    )


def stored_formula(folder: Path, manifest: Manifest) -> Formula:
    try:
        return with_rules(_formula(folder, _FORMULA, manifest), manifest.rules or {})
    except DamagedRecord as error:
        raise damaged(folder, error) from None


def is_build(source: object) -> bool:
    """Whether it is a build or a folder, and not a formula or its file."""
    if isinstance(source, str | os.PathLike):
        return source != "-" and os.path.isdir(source)  # noqa: PTH112 (never raises)
    return isinstance(source, Build)


def is_block(source: Any) -> bool:
    """Whether it is the folder of one."""
    if is_build(source) and not isinstance(source, Build):
        undo_killed_swap(Path(source))
        with suppress(BuildError):
            return Manifest.read(Path(source)).kind == BLOCK
    return False


def as_build(source: Any, options: CompileOptions) -> Build:
    """A build, or its folder. It is too late for options that would have made it another one."""
    late = [name for name in options.given() if name in ("theory", "lemma_rows")]
    if late := [*options.of_architectures, *late]:
        raise InputError(f"{flag_of(late[0])} is for a formula, and this is compiled already")
    build = source if isinstance(source, Build) else load_build(Path(source))
    if options.arch not in (None, build.arch):
        raise InputError(f"the build is of the architecture {build.arch}, not {options.arch}")
    if options.order not in ("auto", build.choice.order):
        its_order = build.choice.order or "that it finds itself"
        raise InputError(f"the build has the order {its_order}, not {options.order}")
    return build


def format_of_build(source: Any) -> Format:
    """This does not load a folder. What is no build at all counts as DIMACS, and fails later."""
    if isinstance(source, Build):
        return FORMATS[source.source.format] if source.source else DIMACS
    undo_killed_swap(Path(source))
    with suppress(BuildError):
        return _format(Manifest.read(Path(source)))
    return DIMACS


def _format(manifest: Manifest) -> Format:
    others = (each for each in FORMATS.values() if each is not DIMACS)
    return next((each for each in others if each.stored_as in manifest.files), DIMACS)


def _source(folder: Path, manifest: Manifest, configuration: Architecture) -> Text | None:
    if (form := _format(manifest)) is not DIMACS:
        return Text(form.name, _unchanged(folder, form.stored_as, manifest), manifest.theory)
    if configuration.can.needs_theory:
        raise damaged(folder, "it names no script or program")
    return None


def _check_parameters(folder: Path, configuration: Architecture) -> None:
    """What is loaded beyond a circuit's capacity would wrap around, and give wrong answers."""
    for module, parameters in configuration.parameters().items():
        text = _text(path := folder / "rtl" / f"{module}.v")
        for name, value in parameters.items():
            if not re.search(rf"localparam {name} *= *{value};", text):
                raise BuildError(
                    f"{shown(folder / MANIFEST)}: its capacities need {name} = {value}, which"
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
