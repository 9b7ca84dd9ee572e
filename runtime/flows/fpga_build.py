"""From what the user gave to the build that goes to an FPGA, and whether it fits there."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from satc.building import Recipe, as_build, is_build
from satc.compiler.architectures import DEFAULT_ARCHITECTURE
from satc.compiler.area import LUTS, estimated_luts, estimated_luts_of
from satc.compiler.build import Build, with_own_id
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.errors import InputError
from satc.compiler.folders.project_folder import edits_left_behind
from satc.compiler.formula import Formula
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.capacity import memory_misfit, misfit
from satc.compiler.fpga.boards.chip_tops import link_of
from satc.compiler.fpga.ring.spread import MOST_PINS, check_ring_options, spread
from satc.compiler.readers import read_formula
from satc.compiler.readers.messages import printable


@dataclass(frozen=True)
class Wishes:
    """What is None is left to the build, if the source is one, and else to the defaults."""

    arch: str | None
    order: str
    relaxed: bool
    chips: int | None
    pins: int | None
    options: dict[str, Any]

    def build_for(self, source: Any, board: Board | None, must_fit: bool = False) -> Build:
        """The estimate comes before compiling, which can take minutes."""
        check_ring_options(1 if self.chips is None else self.chips, self.pins)
        recipe = Recipe.of(self.arch or DEFAULT_ARCHITECTURE, self.order, **self.options)
        given = None
        if is_build(source):
            given = as_build(source, self.arch, self.order, recipe.given())
        elif recipe.language(source) != "cnf":
            given = recipe.build(source)
        arch = given.arch if given else recipe.arch
        formula = given.formula if given else read_formula(source, relaxed=self.relaxed)
        ring = given.ring if given else None
        chips, pins = self.chips or (ring.chips if ring else 1), self.pins
        if pins is None and ring:
            pins = ring.pins
        elif pins is None and board and chips > 1:
            pins = min(link_of(board).pins, MOST_PINS)

        warnings = _cautions(source, given, board) if given and is_build(source) else []

        def object_to(why: str | None) -> None:
            if why and must_fit:
                raise InputError(f"{why} (--force runs the tools all the same)")
            warnings.extend([why] if why else [])

        if board and arch in LUTS and not (given and given.source):
            object_to(_misfit(formula, arch, board, chips))
        build = spread(with_own_id(given or recipe.build_from(formula)), chips, pins)
        if board and (build.source or build.array):
            object_to(_misfit_of_one_chip(build, board))
        if board and build.has_memories and not build.edited_files():
            object_to(memory_misfit(word_circuit(build, Variant()).memories, board))
        return replace(build, formula=replace(formula, warnings=(*formula.warnings, *warnings)))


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


def _misfit_of_one_chip(build: Build, board: Board) -> str | None:
    why = misfit(estimated_luts_of(build), board, 1, can_spread=False)
    if why and (array := build.array):
        return f"{why}; its {array.units:,} clause units are set by --banks and --bank-units"
    return why


def _misfit(formula: Formula, arch: str, board: Board, chips: int) -> str | None:
    why = misfit(estimated_luts(formula, arch), board, chips)
    for other in LUTS if why else ():
        if not misfit(estimated_luts(formula, other), board, chips):
            return f"{why}, or the smaller --arch {other}"
    return why
