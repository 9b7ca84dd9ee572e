"""The table of input formats, and which of them a source is in."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.option_table import Content, flag_of
from satc.compiler.readers.clauses import check_formula, read_clauses
from satc.compiler.readers.compression import decompress
from satc.compiler.readers.dimacs import parse_dimacs
from satc.compiler.readers.messages import printable
from satc.compiler.readers.named_values import with_named_objective
from satc.compiler.readers.other_formats import OtherFormatError
from satc.compiler.readers.source import read_file, read_stdin

if TYPE_CHECKING:
    from satc.compiler.linear import LinearProgram
    from satc.compiler.smt.problem import Problem

_COMPRESSED = r"(\.gz|\.xz|\.bz2)?$"

Options = Mapping[str, Any]


class Text(NamedTuple):
    """A script or a linear program, as a build keeps it."""

    format: str
    data: bytes
    theory: str | None = None
    """The Simplex that was asked for."""


class Format(NamedTuple):
    name: str
    title: str
    """What messages call such inputs."""
    suffixes: tuple[str, ...]
    has: Content
    parse: "Callable[[bytes, str, Options], Formula | Problem | LinearProgram]"
    """Takes the decompressed text, its name for messages, and the options that were given."""
    stored_as: str = ""
    """Its file in a build folder, if a build keeps the text. One that has the formula need not."""
    own_options: tuple[str, ...] = ()
    """Those that mean nothing to any other format."""
    parse_finite: Callable[[str, bytes, str, Options], Formula] | None = None
    """For an input that is a formula only if it is finite. It first takes what needs one."""

    def as_formula(self, user: str) -> "Format":
        """The format that reads such an input as a formula, or says why `user` cannot have it."""
        if not self.parse_finite:
            return self
        parse = partial(self.parse_finite, user)
        return self._replace(has=Content.PROPOSITIONAL, parse=parse, parse_finite=None)

    def read(
        self, source: Any, options: Options
    ) -> "tuple[Formula | Problem | LinearProgram, bytes]":
        """The problem, and its text."""
        problem, text = self._read(source, options)
        # Only now is the format certain, since another reader may have taken over.
        for form in FORMATS.values():
            given = [name for name in form.own_options if options.get(name) not in (None, ())]
            if given and getattr(problem, "format", None) != form.name:
                raise InputError(f"{flag_of(given[0])} is only for {form.title}")
        if isinstance(problem, Formula):
            problem = with_named_objective(
                problem, options.get("minimize"), options.get("maximize")
            )
        return problem, text

    def _read(
        self, source: Any, options: Options
    ) -> "tuple[Formula | Problem | LinearProgram, bytes]":
        if isinstance(source, Formula):
            check_formula(source)
            return source, b""
        if not isinstance(source, str | os.PathLike | Text):
            return read_clauses(source), b""
        data, name = read_text(source)
        try:
            return self.parse(data, name, options), data
        except OtherFormatError as error:
            if options.get("format") or error.read_as not in FORMATS:
                raise
            return FORMATS[error.read_as].parse(data, name, options), data


def read_text(source: "str | os.PathLike[str] | Text") -> tuple[bytes, str]:
    """The decompressed text, and its name for messages."""
    if isinstance(source, Text):
        return source.data, FORMATS[source.format].stored_as
    name = "<stdin>" if source == "-" else os.fsdecode(source)
    data = read_stdin(name) if source == "-" else read_file(name)
    return decompress(data, printable(name)), printable(name)


def read_formula(source: Any, **options: Any) -> Formula:
    """A source in any format that gives a formula. The options are those of compiling."""
    form = format_of(source, options.get("format")).as_formula("this command")
    if Content.PROPOSITIONAL not in form.has:
        form = DIMACS  # Its reader says what the file is instead.
    formula, _ = form.read(source, options)
    assert isinstance(formula, Formula)
    return formula


def _parse_dimacs(data: bytes, name: str, options: Options) -> Formula:
    return parse_dimacs(data, name, relaxed=bool(options.get("relaxed")))


def _parse_wcnf(data: bytes, name: str, options: Options) -> Formula:
    from satc.compiler.readers.wcnf import parse_wcnf

    all_soft = bool(options.get("format"))
    return parse_wcnf(data, name, relaxed=bool(options.get("relaxed")), all_soft=all_soft)


def _parse_opb(data: bytes, name: str, options: Options) -> Formula:
    from satc.compiler.readers.opb import parse_opb

    return parse_opb(data, name, relaxed=bool(options.get("relaxed")))


def _parse_script(data: bytes, name: str, options: Options) -> "Problem":
    """A script's circuits are those of its first `check-sat`."""
    from satc.compiler.smt.first_check import first_problem

    return first_problem(data, name)


def _parse_finite_script(user: str, data: bytes, name: str, options: Options) -> Formula:
    from satc.compiler.smt.first_check import first_formula

    return replace(first_formula(data, name, user), format=SMT_LIB.name)


def _parse_program(data: bytes, name: str, options: Options) -> "LinearProgram":
    from satc.compiler.readers.mps import parse_mps

    return parse_mps(data, name)


def _parse_circuit(data: bytes, name: str, options: Options) -> Formula:
    from satc.compiler.passes.unroll import unroll
    from satc.compiler.readers.aiger import parse_aiger

    aig, warnings = parse_aiger(data, name)
    formula = unroll(aig, options.get("steps"), name)
    return replace(formula, warnings=tuple(warnings), format=AIGER.name)


def _parse_checker(data: bytes, name: str, options: Options) -> Formula:
    from satc.compiler.passes.conjuncts import formula_of
    from satc.compiler.verilog.checker_reader import read_checker

    checker = read_checker(data, name, *map(options.get, VERILOG.own_options))
    return replace(formula_of(checker, name), format=VERILOG.name)


DIMACS = Format(
    "cnf", "DIMACS formulas", ("cnf", "dimacs"), Content.PROPOSITIONAL, _parse_dimacs, "formula.cnf"
)
SMT_LIB = Format(
    "smt2",
    "SMT-LIB scripts",
    ("smt2", "smt"),
    Content.CLAUSES | Content.ARITHMETIC,
    _parse_script,
    "script.smt2",
    parse_finite=_parse_finite_script,
)
MPS = Format(
    "mps", "linear programs", ("mps", "rew"), Content.ARITHMETIC, _parse_program, "program.mps"
)
AIGER = Format(
    "aiger",
    "AIGER circuits",
    ("aig", "aag"),
    Content.PROPOSITIONAL,
    _parse_circuit,
    own_options=("steps",),
)
VERILOG = Format(
    "verilog",
    "Verilog checkers",
    ("v", "sv"),
    Content.PROPOSITIONAL,
    _parse_checker,
    own_options=("require", "top", "param", "define"),
)
FORMATS = {
    each.name: each
    for each in (
        DIMACS,
        Format("knf", "KNF formulas", ("knf",), Content.PROPOSITIONAL, _parse_dimacs),
        Format("xnf", "formulas with XORs", ("xnf",), Content.PROPOSITIONAL, _parse_dimacs),
        Format("wcnf", "WCNF formulas", ("wcnf",), Content.PROPOSITIONAL, _parse_wcnf),
        Format(
            "opb", "OPB problems", ("opb", "wbo", "pbo", "pbs"), Content.PROPOSITIONAL, _parse_opb
        ),
        SMT_LIB,
        MPS,
        AIGER,
        VERILOG,
    )
}


def format_of(source: object, given: str | None = None) -> Format:
    """The format that is given, or else the one that the file's name ends in, or else DIMACS."""
    if not isinstance(source, str | os.PathLike):
        if given not in (None, DIMACS.name):
            raise ValueError(f"a source in the format {given} must be a path")
        return DIMACS
    if given:
        return FORMATS[given]
    found = re.search(rf"\.(\w+?){_COMPRESSED}", os.fsdecode(source).lower())
    return next((each for each in FORMATS.values() if found and found[1] in each.suffixes), DIMACS)


def name_of(source: object) -> str:
    """What messages call a source that is a path. Other sources have no name."""
    return printable(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else ""


def stem_of(file: str | Path) -> str:
    """A file's name without its suffixes, from which outputs get their default names."""
    suffixes = "|".join(suffix for each in FORMATS.values() for suffix in each.suffixes)
    name = re.sub(rf"(\.({suffixes}))?{_COMPRESSED}", "", Path(file).name, count=1)
    return "formula" if name in ("", "-") else name
