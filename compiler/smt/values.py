"""Sorts, their values, and what each core operator makes of values."""

import operator as python
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

from gmpy2 import mpq

Sort = int
"""A bit-vector's width, or one of these. An integer may stand where a real is expected."""
BOOL, REAL, INT = 0, -1, -2
NUMBERS = (REAL, INT)

Value = Any
"""By sort: a bool, an mpq for both kinds of number, or an int that is not negative."""

_PLAIN: dict[str, Callable[..., Value]] = {
    "not": python.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": python.ne,
    "ite": lambda condition, then, otherwise: then if condition else otherwise,
    "=": python.eq,
    "<=": python.le,
    "<": python.lt,
    "+": lambda *values: sum(values),
    "*": python.mul,
    "/": python.truediv,
    "div": lambda a, b: mpq(a // b if b > 0 else -(a // -b)),
    "bvult": python.lt,
}
# These get the width first, and their results are cut to it.
_MODULAR: dict[str, Callable[..., int]] = {
    "bvnot": lambda _, a: ~a,
    "bvand": lambda _, a, b: a & b,
    "bvor": lambda _, a, b: a | b,
    "bvxor": lambda _, a, b: a ^ b,
    "bvadd": lambda _, a, b: a + b,
    "bvsub": lambda _, a, b: a - b,
    "bvmul": lambda _, a, b: a * b,
    "bvudiv": lambda _, a, b: a // b if b else -1,
    "bvurem": lambda _, a, b: a % b if b else a,
    "bvshl": lambda width, a, b: a << min(b, width),
    "bvlshr": lambda width, a, b: a >> min(b, width),
    "bvashr": lambda width, a, b: _signed(a, width) >> min(b, width),
}


def value_of(
    operator: str, sort: Sort, detail: Any, values: Sequence[Value], sorts: Sequence[Sort]
) -> Value:
    if plain := _PLAIN.get(operator):
        return plain(*values)
    if operator == "at_most":
        return sum(compress(detail[1:], values)) <= detail[0]
    if operator == "concat":
        bits = values[0] << sorts[1] | values[1]
    elif operator == "extract":
        bits = values[0] >> detail
    elif operator == "sign_extend":
        bits = _signed(values[0], sorts[0])
    else:
        bits = _MODULAR[operator](sort, *values)
    return bits & ((1 << sort) - 1)


def _signed(bits: int, width: int) -> int:
    return bits - (bits >> (width - 1) << width)


def zero_of(sort: Sort) -> Value:
    return {BOOL: False, REAL: mpq(0), INT: mpq(0)}.get(sort, 0)


def sort_text(sort: Sort) -> str:
    return {BOOL: "Bool", REAL: "Real", INT: "Int"}.get(sort, f"(_ BitVec {sort})")


def value_text(value: Value, sort: Sort, with_point: bool = False) -> str:
    """`with_point` writes a whole real so that it cannot be taken for an integer."""
    if sort == BOOL:
        return "true" if value else "false"
    if sort not in NUMBERS:
        return f"#b{value:0{sort}b}"
    has_point = with_point and sort == REAL and value.denominator == 1
    digits = str(abs(value.numerator)) + ".0" * has_point
    whole = f"(- {digits})" if value < 0 else digits
    return whole if value.denominator == 1 else f"(/ {whole} {value.denominator})"
