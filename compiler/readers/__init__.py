"""Readers that turn users' files and objects into formulas."""

import os
from collections.abc import Iterable
from typing import SupportsIndex, TypeAlias

from satc.compiler.formula import Formula
from satc.compiler.readers.dimacs import parse_dimacs
from satc.compiler.readers.formats import read_formula

__all__ = ["Source", "StrPath", "parse_dimacs", "read_formula"]

StrPath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = StrPath | Iterable[Iterable[SupportsIndex]] | Formula
"""A file's path, "-" for standard input, clauses, one of pysat's formulas, or one of satc's."""
