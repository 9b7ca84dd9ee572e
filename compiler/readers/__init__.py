"""Readers that turn users' files and objects into formulas."""

import os
from collections.abc import Iterable
from typing import SupportsIndex, TypeAlias

from satc.compiler.formula import Formula
from satc.compiler.readers.clauses import check_formula, read_clauses
from satc.compiler.readers.dimacs import parse_dimacs
from satc.compiler.readers.source import read_file, read_stdin

__all__ = ["Source", "StrPath", "parse_dimacs", "read_formula"]

StrPath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = StrPath | Iterable[Iterable[SupportsIndex]] | Formula
"""A DIMACS file's path, "-" for standard input, clauses (a pysat `CNF` too), or a formula."""


def read_formula(source: Source, *, relaxed: bool = False) -> Formula:
    """Read any source, or raise `InputError`. `relaxed` accepts fewer clauses than declared."""
    if isinstance(source, Formula):
        check_formula(source)
        return source
    if isinstance(source, str) and source == "-":
        return parse_dimacs(read_stdin("<stdin>"), "<stdin>", relaxed=relaxed)
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        return parse_dimacs(read_file(path), path, relaxed=relaxed)
    return read_clauses(source)
