"""What a Simplex answers, and the points and bases that its answers come from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from gmpy2 import mpq

from satc.compiler.linear import Bounds


@dataclass(frozen=True)
class Feasible:
    values: tuple[mpq, ...]
    """The values of the columns. They satisfy every bound, including the strict ones."""


@dataclass(frozen=True)
class Conflict:
    bounds: tuple[tuple[int, bool], ...]
    """Pairs (variable, is_upper) that cannot all hold."""
    weights: tuple[mpq, ...] = field(default=(), compare=False)
    """Farkas's, if known: the variables so weighted sum to 0, and their bounds to more."""


@dataclass(frozen=True)
class Unbounded:
    """The bounds can hold, and the objective has no least value within them."""


Basis: TypeAlias = Mapping[int, bool]
"""The `system.columns` nonbasic variables, each with whether it rests at its upper bound."""

Value: TypeAlias = tuple[mpq, mpq | int]
"""`value[0] + value[1] * d`, with the d of `Bound`. Values and bounds compare as tuples."""

ZERO: Value = (mpq(0), 0)


def resting_value(bounds: Bounds, variable: int, at_upper: bool) -> Value:
    """That bound if the variable has it, else its other bound, else 0."""
    lower, upper = bounds.lower.get(variable), bounds.upper.get(variable)
    return (upper or lower or ZERO) if at_upper else (lower or upper or ZERO)


def concrete(values: Sequence[Value], bounds: Bounds, columns: int) -> Feasible:
    """The columns with a number for d. `values` has every variable, each within its bounds."""
    room = mpq(1)
    for variable, (limit, strict) in bounds.lower.items():
        value, slack = values[variable]
        if slack < strict:
            room = min(room, (value - limit) / (strict - slack))
    for variable, (limit, strict) in bounds.upper.items():
        value, slack = values[variable]
        if slack > strict:
            room = min(room, (value - limit) / (strict - slack))
    # A power of two keeps the model's fractions short.
    d = mpq(1, 1 << int((room.denominator - 1) // room.numerator).bit_length())
    return Feasible(
        tuple([value + slack * d if slack else value for value, slack in values[:columns]])
    )
