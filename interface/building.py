"""From what the user gave to a build, and on to the answer to a question."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from satc.compiler.build import Build, find_architecture, make_build
from satc.compiler.chips.spread import check_ring_options, spread
from satc.compiler.errors import InputError
from satc.compiler.folders.builds import load_build
from satc.compiler.formula import Formula
from satc.compiler.preprocess import preprocess
from satc.compiler.readers import read_formula
from satc.compiler.wiring.orders import ORDERS
from satc.runtime.questions import Question
from satc.runtime.result import Result
from satc.runtime.run import RunOptions, run
from satc.runtime.trial import build_by_trial


@dataclass(frozen=True)
class Recipe:
    arch: str
    order: str = "auto"
    relaxed: bool = False
    preprocess: bool = False
    chips: int = 1
    pins: int | None = None

    def __post_init__(self) -> None:
        find_architecture(self.arch)
        if self.order not in ("auto", *ORDERS):
            raise ValueError(
                f"order must be auto or one of {', '.join(ORDERS)}, not {self.order!r}"
            )
        check_ring_options(self.chips, self.pins)

    def build(self, source: Any, question: Question | None = None) -> Build:
        formula = read_formula(source, relaxed=self.relaxed)
        if question:
            question.read(formula, self.preprocess)
        return self.build_from(formula)

    def build_from(self, original: Formula) -> Build:
        formula = preprocess(original).formula if self.preprocess else original
        if self.order == "auto":
            build = build_by_trial(formula, self.arch)
        else:
            build = make_build(formula, self.arch, self.order)
        build = spread(build, self.chips, self.pins)
        return replace(build, original=original) if self.preprocess else build


def is_build(source: object) -> bool:
    if isinstance(source, str | os.PathLike):
        return source != "-" and os.path.isdir(source)  # noqa: PTH112 (never raises)
    return isinstance(source, Build)


def as_build(source: Any, arch: str | None = None, order: str = "auto") -> Build:
    """`arch` and `order` are what the caller wished for, and come too late for a build."""
    build = source if isinstance(source, Build) else load_build(Path(source))
    if arch not in (None, build.arch):
        raise InputError(f"the build is of the architecture {build.arch}, not {arch}")
    if order not in ("auto", build.choice.order):
        raise InputError(f"the build has the order {build.choice.order}, not {order}")
    return build


def ask_formula(source: Any, recipe: Recipe, question: Question, options: RunOptions) -> Result:
    question.refuse_to_overwrite(source)
    return run(lambda: recipe.build(source, question), recipe.arch, question, options)


def ask_build(source: Any, question: Question, options: RunOptions) -> Result:
    def get_build() -> Build:
        build = as_build(source)
        question.read(build.original or build.formula, build.original is not None)
        return build

    return run(
        get_build, source.arch if isinstance(source, Build) else "unknown", question, options
    )
