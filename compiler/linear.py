"""Linear constraints over exact rationals, as SMT and linear programs share them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from satc.compiler.deadline import paced

Form = tuple[tuple[int, mpq], ...]
"""A sum: columns in rising order, each with a coefficient that is not 0."""

_Item = TypeVar("_Item")
_LONG_BITS = 10_000


def paced_by(number: mpq, items: Iterable[_Item]) -> Iterable[_Item]:
    """The items. Arithmetic on a long number is slow, so each then heeds the time limit."""
    if number.numerator.bit_length() + number.denominator.bit_length() < _LONG_BITS:
        return items
    return paced(items, 1)


@dataclass(frozen=True)
class System:
    """Variable `j` is column `j`, and variable `columns + i` is the value of `rows[i]`."""

    columns: int
    rows: tuple[Form, ...]
    integers: frozenset[int] = frozenset()
    """The variables that take whole values. Such a row has whole coefficients, of such columns."""

    @property
    def variables(self) -> int:
        return self.columns + len(self.rows)

    def form_of(self, variable: int) -> Form:
        return (
            ((variable, mpq(1)),) if variable < self.columns else self.rows[variable - self.columns]
        )


class Bound(NamedTuple):
    """`value + slack * d`, for a d above 0 that is as small as need be. They compare as tuples."""

    value: mpq
    slack: int = 0
    """1 for a strict lower bound, and -1 for a strict upper one."""


class Bounds(NamedTuple):
    """By variable. What is not here has no bound on that side."""

    lower: dict[int, Bound]
    upper: dict[int, Bound]


@dataclass(frozen=True)
class LinearProgram:
    system: System
    bounds: Bounds
    objective: Form
    constant: mpq
    maximise: bool
    names: tuple[str, ...]
    """Of the columns."""
    warnings: tuple[str, ...] = field(default=(), compare=False)
    row_names: tuple[str, ...] = field(default=(), compare=False)
