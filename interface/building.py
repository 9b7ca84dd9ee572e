"""From what the user gave to a build, and on to the answer to a question."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypedDict

from satc.compiler.architectures import LOADABLE
from satc.compiler.architectures.sizing import DesignWishes
from satc.compiler.build import Build, check_loadable, find_architecture, make_build, with_formula
from satc.compiler.chips.spread import check_ring_options, spread
from satc.compiler.errors import InputError
from satc.compiler.folders.builds import load_build
from satc.compiler.formula import Formula
from satc.compiler.preprocess import preprocess
from satc.compiler.readers import Source, read_formula
from satc.compiler.readers.messages import printable
from satc.compiler.wiring.orders import ORDERS
from satc.runtime.questions import Question
from satc.runtime.result import Result
from satc.runtime.run import RunOptions, run
from satc.runtime.trial import build_by_trial


class DesignOptions(TypedDict, total=False):
    """The keywords for the architectures that take their formula as data."""

    preset: str | None
    search: str | None
    max_variables: int | None
    max_clauses: int | None
    max_literals: int | None


@dataclass(frozen=True)
class Recipe:
    arch: str
    order: str = "auto"
    relaxed: bool = False
    preprocess: bool = False
    chips: int = 1
    pins: int | None = None
    design: DesignWishes = field(default_factory=DesignWishes)

    def __post_init__(self) -> None:
        find_architecture(self.arch)
        if self.order not in ("auto", *ORDERS):
            raise ValueError(
                f"order must be auto or one of {', '.join(ORDERS)}, not {self.order!r}"
            )
        check_ring_options(self.chips, self.pins)
        if (loadable := LOADABLE.get(self.arch)) is None:
            if given := self.design.given():
                raise InputError(f"{given[0]} is for {', '.join(LOADABLE)}, not for {self.arch}")
        elif self.order != "auto" and not loadable.default_order("improved"):
            raise InputError(f"{self.arch} finds its own order, so it takes no --order")

    def build(self, source: Any, question: Question | None = None) -> Build:
        formula = read_formula(source, relaxed=self.relaxed)
        if question:
            question.read(formula, self.preprocess)
        return self.build_from(formula)

    def build_from(self, original: Formula) -> Build:
        formula = preprocess(original).formula if self.preprocess else original
        order = None if self.order == "auto" else self.order
        if order or self.arch in LOADABLE:
            build = make_build(formula, self.arch, order, self.design)
        else:
            build = build_by_trial(formula, self.arch)
        build = spread(build, self.chips, self.pins)
        return replace(build, original=original) if self.preprocess else build


@dataclass(frozen=True)
class OtherFormula:
    """For a build that takes its formula as data. Without a source, it keeps its own."""

    source: Source | None = None
    relaxed: bool = False

    def into(self, build: Build) -> Build:
        if self.source is None:
            return build
        check_loadable(build)
        place = printable(str(self.source)) if isinstance(self.source, str | os.PathLike) else ""
        return with_formula(build, read_formula(self.source, relaxed=self.relaxed), place)


def is_build(source: object) -> bool:
    if isinstance(source, str | os.PathLike):
        return source != "-" and os.path.isdir(source)  # noqa: PTH112 (never raises)
    return isinstance(source, Build)


def as_build(
    source: Any, arch: str | None = None, order: str = "auto", design: DesignWishes | None = None
) -> Build:
    """The rest is what the caller wished for, and comes too late for a build."""
    if design and (given := design.given()):
        raise InputError(f"{given[0]} is for a formula, and this is compiled already")
    build = source if isinstance(source, Build) else load_build(Path(source))
    if arch not in (None, build.arch):
        raise InputError(f"the build is of the architecture {build.arch}, not {arch}")
    if order not in ("auto", build.choice.order):
        its_order = build.choice.order or "that it finds itself"
        raise InputError(f"the build has the order {its_order}, not {order}")
    return build


def ask_formula(source: Any, recipe: Recipe, question: Question, options: RunOptions) -> Result:
    question.refuse_to_overwrite(source)
    return run(lambda: recipe.build(source, question), recipe.arch, question, options)


def ask_build(source: Any, other: OtherFormula, question: Question, options: RunOptions) -> Result:
    question.refuse_to_overwrite(other.source)

    def get_build() -> Build:
        build = other.into(as_build(source))
        question.read(build.original or build.formula, build.original is not None)
        return build

    return run(
        get_build, source.arch if isinstance(source, Build) else "unknown", question, options
    )
