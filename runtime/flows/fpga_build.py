"""From what the user gave to the build that goes to an FPGA, and whether it fits there."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.base import MOST_PINS, Architecture
from satc.compiler.build import Build, with_own_id
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.errors import InputError
from satc.compiler.folders.build_folder import as_build, is_build
from satc.compiler.folders.project_folder import edits_left_behind
from satc.compiler.formula import Formula
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.capacity import memory_misfit, misfit
from satc.compiler.fpga.boards.chip_tops import link_of
from satc.compiler.fpga.ring.spread import spread
from satc.compiler.option_table import Content, flag_of
from satc.compiler.options import READING, CompileOptions
from satc.compiler.readers.formats import format_of
from satc.compiler.readers.messages import printable
from satc.runtime.order_trial import compile_best


def build_for_fpga(
    source: Any, options: CompileOptions, board: Board | None, must_fit: bool = False
) -> Build:
    """Unless it `must_fit` the board, one that does not only has a warning."""
    build = as_build(source, options) if is_build(source) else None
    if build and (late := [name for name in options.given() if name in READING]):
        raise InputError(f"{flag_of(late[0])} is for a formula, and this is compiled already")
    ring = build.configuration.ring if build else None
    chips, pins = options.chips or (ring.chips if ring else 1), options.pins
    if pins is None and ring:
        pins = ring.pins
    elif pins is None and board and chips > 1:
        pins = min(link_of(board).pins, MOST_PINS)
    warnings: list[str] = []

    def object_to(why: str | None) -> None:
        if why and must_fit:
            raise InputError(f"{why} (--force runs the tools all the same)")
        warnings.extend([why] if why else [])

    def check_area(formula: Formula) -> None:
        if board:  # The estimate comes before compiling, which can take minutes.
            configuration = options.architecture.configure(formula, options.given())
            object_to(_misfit(formula, configuration, board, chips))

    is_stored = build is not None
    is_formula = not is_stored and Content.PROPOSITIONAL in format_of(source, options.format).has
    relaxed = options.relaxed and is_formula
    build = build or compile_best(source, replace(options, chips=1, relaxed=relaxed), check_area)
    warnings[:0] = _cautions(source if is_stored else None, build, board)
    if board and (is_stored or build.source):
        object_to(_misfit(build.formula, build.configuration, board, chips, bool(build.source)))
    build = spread(with_own_id(build), chips, pins)
    if board and build.can.has_memories and not build.edited_files():
        object_to(memory_misfit(word_circuit(build, Variant()).memories, board))
    formula = replace(build.formula, warnings=(*build.formula.warnings, *warnings))
    return replace(build, formula=formula)


def _cautions(source: object, build: Build, board: Board | None) -> list[str]:
    if build.original and not board:
        raise InputError(
            "this build is preprocessed, and only satc can restore its circuit's models (compile"
            " without --preprocess)"
        )
    cautions = []
    if build.original:
        cautions.append("the build is preprocessed: only satc run can restore its models")
    if isinstance(source, str | os.PathLike) and (left := edits_left_behind(Path(source))):
        cautions.append(f"the edits to {printable(', '.join(left))} are not taken over")
    return cautions


def _misfit(
    formula: Formula, configuration: Architecture, board: Board, chips: int, is_theory: bool = False
) -> str | None:
    if configuration.area_is_rough:
        return None
    can_spread = configuration.can.spreads and not is_theory
    if not (why := misfit(configuration.estimated_luts(formula), board, chips, can_spread)):
        return None
    for other in ARCHITECTURES.values() if can_spread else ():
        if other.capabilities.spreads:
            luts = other.configure(formula, {}).estimated_luts(formula)
            if not misfit(luts, board, chips):
                return f"{why}, or the smaller --arch {other.name}"
    return why + configuration.size_advice()
