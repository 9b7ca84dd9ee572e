"""Verilog's number literals."""

import re
from functools import lru_cache

from pyverilog.vparser import ast

from satc.compiler.verilog.refusals import Node, OutsideSubset, Refusal, unsupported
from satc.compiler.verilog.scope import Constant

MAX_WIDTH = 1 << 20

_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}
_ALL_ONES = {2: "1", 8: "7", 16: "f"}
_ALL_X = re.compile(r"\d*'[bodh][x_]+", re.IGNORECASE)


def literal(node: Node) -> Constant:
    value, wildcards = pattern(node)
    if wildcards:
        raise unsupported(node, "a z or ? digit, except in the labels of casez and casex,")
    return value


def is_all_x(node: Node) -> bool:
    return type(node) is ast.IntConst and _ALL_X.fullmatch(node.value) is not None


def pattern(node: Node, x_is_wild: bool = False) -> tuple[Constant, int]:
    """The literal with its z and ? digits as 0, and a mask of where they are."""
    try:
        return _read(node.value.lower().replace("x", "z") if x_is_wild else node.value)
    except ValueError as error:
        raise Refusal(node, f"the number {node.value[:40]}: {error}", OutsideSubset) from None


@lru_cache(maxsize=4096)
def _read(text: str) -> tuple[Constant, int]:
    size, tick, digits = text.lower().replace("_", "").replace("?", "z").rpartition("'")
    signed, base = True, 10
    if tick:
        signed, digits = digits[0] == "s", digits.removeprefix("s")
        base, digits = _BASES[digits[0]], digits[1:]
    width = int(size or 32)
    if not 0 < width <= MAX_WIDTH:
        raise ValueError(f"its width must be from 1 to {MAX_WIDTH:,}")
    if "x" in digits or ("z" in digits and (base == 10 or not size)):
        raise ValueError("satc emulates the values 0 and 1 only")
    bits = int(digits.replace("z", "0"), base)
    if not size and bits >> (31 if signed else 32):
        raise ValueError("it needs a width")
    wildcards = 0
    if "z" in digits:
        wildcards = int("".join(_ALL_ONES[base] if d == "z" else "0" for d in digits), base)
        if digits[0] == "z":
            wildcards |= -1 << wildcards.bit_length()
    mask = (1 << width) - 1
    return Constant(bits & mask, width, signed, width - 1), wildcards & mask
