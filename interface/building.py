"""From what the user gave to a build, and on to the answer to a question."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypedDict

from satc.compiler.architectures import DEFAULT_ARCHITECTURE, LOADABLE
from satc.compiler.architectures.sizing import DesignWishes, takes_wish
from satc.compiler.build import Build, check_loadable, find_architecture, make_build, with_formula
from satc.compiler.errors import InputError
from satc.compiler.folders.build_folder import language_of_build, load_build
from satc.compiler.formula import Formula
from satc.compiler.fpga.ring.spread import check_ring_options, spread
from satc.compiler.passes.orders import ORDERS
from satc.compiler.passes.preprocess import preprocess
from satc.compiler.readers import Source, read_formula
from satc.compiler.readers.formats import language_of
from satc.compiler.readers.messages import printable
from satc.compiler.smt.circuits import Plan, TheoryWishes
from satc.runtime.questions import Question
from satc.runtime.result import Result
from satc.runtime.run import RunOptions, run
from satc.runtime.select import build_by_trial

_NAMES = {"cnf": "DIMACS formulas", "smt2": "SMT-LIB scripts", "mps": "linear programs"}


class DesignOptions(TypedDict, total=False):
    """The keywords for loadable cores, and for scripts and linear programs."""

    preset: str | None
    search: str | None
    max_variables: int | None
    max_clauses: int | None
    max_literals: int | None
    unit_literals: int | None
    bank_units: int | None
    banks: int | None
    contexts: int | None
    buffer_flits: int | None
    topology: str | None
    format: str | None
    theory: str | None
    lemma_rows: int | None
    max_rows: int | None
    max_columns: int | None


@dataclass(frozen=True)
class Recipe:
    arch: str
    order: str = "auto"
    relaxed: bool = False
    preprocess: bool = False
    chips: int = 1
    pins: int | None = None
    design: DesignWishes = field(default_factory=DesignWishes)
    theory: TheoryWishes = field(default_factory=TheoryWishes)
    format: str | None = None

    @classmethod
    def of(cls, *basics: Any, **options: Any) -> "Recipe":
        """From the keywords of the public API."""
        theory = {each.name: options.pop(each.name, None) for each in fields(TheoryWishes)}
        own = {each.name: options.pop(each.name) for each in fields(cls) if each.name in options}
        own |= {"design": DesignWishes(**options), "theory": TheoryWishes(**theory)}
        return cls(*basics, **own)

    def given(self) -> list[str]:
        """Of the options that only some sources take."""
        return given_options(self.design) + given_options(self.theory)

    def __post_init__(self) -> None:
        find_architecture(self.arch)
        if self.order not in ("auto", *ORDERS):
            raise ValueError(
                f"order must be auto or one of {', '.join(ORDERS)}, not {self.order!r}"
            )
        check_ring_options(self.chips, self.pins)
        loadable = LOADABLE.get(self.arch)
        if loadable and self.order != "auto" and not loadable.default_order("improved"):
            raise InputError(f"{self.arch} finds its own order, so it takes no --order")

    def language(self, source: object) -> str:
        """Options that a source in that language cannot take are refused."""
        language = language_of(source, self.format)
        refused = {"cnf": given_options(self.theory), "smt2": [], "mps": []}[language]
        if language != "cnf":
            dimacs = {
                "relaxed": self.relaxed,
                "preprocess": self.preprocess,
                "chips": self.chips > 1,
            }
            refused += (f"--{name}" for name, is_given in dimacs.items() if is_given)
        sizes = [
            each for each in given_options(self.design) if language == "cnf" or each != "--preset"
        ]
        if language == "mps":
            sat = {"arch": self.arch != DEFAULT_ARCHITECTURE, "order": self.order != "auto"}
            refused += (f"--{name}" for name, is_given in sat.items() if is_given)
            refused += sizes + ["--lemma-rows"] * bool(self.theory.lemma_rows)
        if self.theory.lemma_rows and self.arch == "zhong":
            raise InputError("--lemma-rows is not for zhong, which has no spare rows")
        if refused:
            raise InputError(f"{refused[0]} is not for {_NAMES[language]}")
        if sizes and self.arch not in LOADABLE:
            wish = sizes[0].removeprefix("--").replace("-", "_")
            takers = ", ".join(name for name, each in LOADABLE.items() if takes_wish(each, wish))
            raise InputError(f"{sizes[0]} is not for {self.arch}, only for {takers}")
        return language

    def plan(self) -> Plan:
        return Plan(
            self.arch, None if self.order == "auto" else self.order, self.design, self.theory
        )

    def build(self, source: Any, question: Question | None = None) -> Build:
        if (language := self.language(source)) != "cnf":
            from satc.theories import build_text

            return build_text(source, language, self.plan())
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
    theory: str | None = None

    def into(self, build: Build) -> Build:
        if self.theory:
            raise InputError(f"--theory is not for {_NAMES['cnf']}")
        if self.source is None:
            return build
        check_loadable(build)
        place = printable(str(self.source)) if isinstance(self.source, str | os.PathLike) else ""
        return with_formula(build, read_formula(self.source, relaxed=self.relaxed), place)


def given_options(wishes: Any) -> list[str]:
    """The fields of a dataclass that are set, as options of the command line."""
    names = (each.name for each in fields(wishes) if getattr(wishes, each.name) is not None)
    return [f"--{name.replace('_', '-')}" for name in names]


def is_build(source: object) -> bool:
    if isinstance(source, str | os.PathLike):
        return source != "-" and os.path.isdir(source)  # noqa: PTH112 (never raises)
    return isinstance(source, Build)


def as_build(
    source: Any, arch: str | None = None, order: str = "auto", options: Sequence[str] = ()
) -> Build:
    """The rest is what the caller wished for, and comes too late for a build."""
    if options:
        raise InputError(f"{options[0]} is for a formula, and this is compiled already")
    build = source if isinstance(source, Build) else load_build(Path(source))
    if arch not in (None, build.arch):
        raise InputError(f"the build is of the architecture {build.arch}, not {arch}")
    if order not in ("auto", build.choice.order):
        its_order = build.choice.order or "that it finds itself"
        raise InputError(f"the build has the order {its_order}, not {order}")
    return build


def ask_formula(source: Any, recipe: Recipe, question: Question, options: RunOptions) -> Result:
    if (language := recipe.language(source)) != "cnf":
        from satc.theories import solve_text

        _check_plain(question, options, language)
        return solve_text(source, language, recipe.plan(), options, question.respond)
    question.refuse_to_overwrite(source)

    def get_build() -> Build:
        return _as_saved(recipe, options.slicing.checkpoint).build(source, question)

    return run(get_build, recipe.arch, question, options)


def _as_saved(recipe: Recipe, checkpoint: Path | None) -> Recipe:
    """A search that is resumed has its order already, and needs no trial."""
    if checkpoint is None:
        return recipe
    from satc.runtime.parallel.checkpoint import Checkpoint

    order = Checkpoint(checkpoint).order_for(recipe.arch)
    return replace(recipe, order=order) if recipe.order == "auto" and order in ORDERS else recipe


def ask_build(source: Any, other: OtherFormula, question: Question, options: RunOptions) -> Result:
    if is_of_text(source):
        return ask_text_build(as_build(source), other, question, options)
    question.refuse_to_overwrite(other.source)

    def get_build() -> Build:
        build = other.into(as_build(source))
        question.read(build.original or build.formula, build.original is not None)
        return build

    return run(
        get_build, source.arch if isinstance(source, Build) else "unknown", question, options
    )


def is_of_text(build: Any) -> bool:
    """Whether a build, or its folder, is of a script or a linear program."""
    if isinstance(build, Build):
        return build.source is not None
    return language_of_build(Path(build)) != "cnf"


def ask_text_build(
    build: Build, other: OtherFormula, question: Question, options: RunOptions
) -> Result:
    from satc.theories import emulate_text

    assert build.source
    _check_plain(question, options, build.source.language)
    return emulate_text(build, other.source, other.theory, options, question.respond)


def _check_plain(question: Question, options: RunOptions, language: str) -> None:
    if options.slicing:
        raise InputError(f"{options.slicing.flag} is not for {_NAMES[language]}")
    if not question.is_plain or options.device.evaluations:
        raise InputError(
            "counting, --all, --queries, --assume, --proof and --evaluations are not for"
            f" {_NAMES[language]}"
        )
