"""Terms as a graph in which equal terms are one object, over a few core operators.

`values.py` gives the core operators their meaning, and `operators.py` spells the rest with them.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.readers.limits import MAX_VARIABLES, past_limit
from satc.compiler.smt.values import BOOL, NUMBERS, Sort, Value, value_of

MAX_WIDTH = MAX_VARIABLES
MAX_DIGITS = 3_000_000
"""The limit on a constant's digits. Thirty nested squarings would otherwise fill the memory."""


@dataclass(eq=False, repr=False, slots=True)
class Term:
    operator: str
    operands: tuple["Term", ...]
    sort: Sort
    detail: Any
    """A constant's value, a parameter's position, a call's function, an extract's lowest bit, or
    the bound and then the weights of `at_most`."""
    number: int
    """A serial number, higher than those of its operands."""
    is_open: bool
    """Whether it mentions a parameter of the function that is being defined."""

    @property
    def is_constant(self) -> bool:
        return self.operator == "constant"


class Terms:
    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], Term] = {}

    def constant(self, value: Value, sort: Sort) -> Term:
        parts = (value.numerator, value.denominator) if sort in NUMBERS else ()
        if any(part.num_digits() > MAX_DIGITS for part in parts):
            raise InputError("a constant has " + past_limit(MAX_DIGITS, "digits"))
        return self.make("constant", sort, detail=value)

    def variable(self, sort: Sort) -> Term:
        """A new variable, distinct even from one of the same name that was popped."""
        return self.make("variable", sort, detail=len(self._known))

    def negation(self, term: Term) -> Term:
        return term.operands[0] if term.operator == "not" else self.make("not", BOOL, term)

    def make(self, operator: str, sort: Sort, *operands: Term, detail: Any = None) -> Term:
        key = (operator, sort, operands, detail)
        if term := self._known.get(key):
            return term
        if len(self._known) % 1024 == 1023:
            check_time()
        _check_linear(operator, operands)
        if operands and all(each.is_constant for each in operands):
            values = [each.detail for each in operands]
            sorts = [each.sort for each in operands]
            return self.constant(value_of(operator, sort, detail, values, sorts), sort)
        if operator == "ite" and operands[0].is_constant:
            return operands[1 if operands[0].detail else 2]
        is_open = operator == "parameter" or any(each.is_open for each in operands)
        term = self._known[key] = Term(operator, operands, sort, detail, len(self._known), is_open)
        return term


def _check_linear(operator: str, operands: tuple[Term, ...]) -> None:
    """A parameter may still turn out to be a constant, so it passes for now."""
    if operator == "*" and not any(each.is_constant or each.is_open for each in operands):
        raise InputError("non-linear arithmetic is not supported: '*' needs a constant factor")
    if operator in ("/", "div"):
        divisor = operands[1]
        if not (divisor.is_constant or divisor.is_open):
            raise InputError("non-linear arithmetic is not supported: a divisor must be constant")
        if divisor.is_constant and divisor.detail == 0:
            raise InputError("division by zero is not supported")


def checked_width(width: int) -> Sort:
    if width < 1:
        raise InputError("a bit-vector needs at least 1 bit")
    if width > MAX_WIDTH:
        raise InputError("a bit-vector has " + past_limit(MAX_WIDTH, "bits"))
    return width


def subterms(roots: Iterable[Term], known: Container[Term] = ()) -> list[Term]:
    """Every subterm once, operands first. The search does not enter what is `known`."""
    found: set[Term] = set()
    stack = list(roots)
    while stack:
        term = stack.pop()
        if term not in found and term not in known:
            found.add(term)
            stack += term.operands
    return sorted(found, key=attrgetter("number"))
