"""What a page has room for."""

from satc.compiler.architectures.wired.layout import SMALL_CLAUSES, SMALL_VARIABLES
from satc.compiler.build import Build
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.option_table import Content
from satc.compiler.readers.formats import Format
from satc.compiler.readers.messages import printable
from satc.view.probes import VIEWABLE

MOST_VARIABLES, MOST_CLAUSES = SMALL_VARIABLES, SMALL_CLAUSES
DEFAULT_CYCLES = 2000
MOST_CYCLES = 20_000

_INSTEAD = "--vcd of satc solve or satc emulate writes a waveform of any circuit"


def check_format(form: Format, place: str) -> None:
    if Content.PROPOSITIONAL not in form.has:
        raise InputError(
            f"{place}: a page shows only DIMACS formulas and constraints, not {form.title}"
        )


def check_formula(formula: Formula, place: str) -> None:
    if formula.objective or formula.unrolling:
        what = "an objective" if formula.objective else "an AIGER circuit"
        raise InputError(f"{place}: a page shows one search, and {what} can take many ({_INSTEAD})")
    rows = len(formula.clauses) + len(formula.constraints)
    if formula.variables > MOST_VARIABLES or rows > MOST_CLAUSES:
        raise InputError(
            f"{place}: a page has room for {MOST_VARIABLES} variables and {MOST_CLAUSES} clauses,"
            f" not {formula.variables:,} and {rows:,} ({_INSTEAD})"
        )


def check_build(build: Build, place: str) -> None:
    if build.arch not in VIEWABLE or build.configuration.ring:
        what = "a ring of chips" if build.configuration.ring else build.arch
        raise InputError(
            f"{place}: a page shows {' or '.join(VIEWABLE)} on one chip, not {what} ({_INSTEAD})"
        )
    if build.original is not None:
        raise InputError(
            f"{place}: it was preprocessed, so its clauses are not those that you wrote"
            " (view the formula's file)"
        )
    if edited := build.edited_files():
        raise InputError(
            f"{place}: {printable(', '.join(edited))} edited, so the page's diagram and words"
            f" might not be true of it ({_INSTEAD})"
        )
    check_formula(build.formula, place)
