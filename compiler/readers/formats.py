"""The table of input formats, and which of them a source is in."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from satc.compiler.formula import Formula
from satc.compiler.option_table import Content
from satc.compiler.readers import read_formula
from satc.compiler.readers.compression import decompress
from satc.compiler.readers.messages import printable
from satc.compiler.readers.source import read_file, read_stdin

if TYPE_CHECKING:
    from satc.compiler.linear import LinearProgram
    from satc.compiler.smt.problem import Problem

_COMPRESSED = r"(\.gz|\.xz|\.bz2)?$"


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
    stored_as: str
    """Its file in a build folder."""
    read: "Callable[[Any, bool], tuple[Formula | Problem | LinearProgram, bytes]]"
    """Takes a source and `relaxed`. Gives the problem, and its text unless it is a formula."""


def read_text(source: "str | os.PathLike[str] | Text") -> tuple[bytes, str]:
    """The decompressed text, and its name for messages."""
    if isinstance(source, Text):
        return source.data, FORMATS[source.format].stored_as
    name = "<stdin>" if source == "-" else os.fsdecode(source)
    data = read_stdin(name) if source == "-" else read_file(name)
    return decompress(data, printable(name)), printable(name)


def _read_dimacs(source: Any, relaxed: bool) -> tuple[Formula, bytes]:
    return read_formula(source, relaxed=relaxed), b""


def _read_script(source: Any, relaxed: bool) -> "tuple[Problem, bytes]":
    """A script's circuits are those of its first `check-sat`."""
    from satc.compiler.smt.script import first_problem

    data, name = read_text(source)
    return first_problem(data, name), data


def _read_program(source: Any, relaxed: bool) -> "tuple[LinearProgram, bytes]":
    from satc.compiler.readers.mps import parse_mps

    data, name = read_text(source)
    return parse_mps(data, name), data


DIMACS = Format(
    "cnf", "DIMACS formulas", ("cnf", "dimacs"), Content.PROPOSITIONAL, "formula.cnf", _read_dimacs
)
SMT_LIB = Format(
    "smt2",
    "SMT-LIB scripts",
    ("smt2", "smt"),
    Content.CLAUSES | Content.ARITHMETIC,
    "script.smt2",
    _read_script,
)
MPS = Format(
    "mps", "linear programs", ("mps", "rew"), Content.ARITHMETIC, "program.mps", _read_program
)
FORMATS = {each.name: each for each in (DIMACS, SMT_LIB, MPS)}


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
