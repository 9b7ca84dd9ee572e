"""Cells that work on whole words, for circuits with memories and arithmetic.

A word cell's operands are the nets of its words, one word after another. The bits of its result are
the cells that follow it, so the rest of the netlist still deals in single nets.
"""

from enum import Enum
from typing import Any, NamedTuple


class Kind(Enum):
    """Operations are unsigned and wrap around. Operands have equal widths, unless noted."""

    __hash__ = object.__hash__  # That of Enum is Python code, and nodes are hashed all the time.

    AND = "a & b"
    OR = "a | b"
    XOR = "a ^ b"
    ADD = "a + b"
    SUBTRACT = "a - b"
    MULTIPLY = "a * b"
    EQUAL = "one bit: a == b"
    LESS = "one bit: a < b"
    SHIFT_UP = "a << b"
    SHIFT_DOWN = "a >> b"
    MUX = "b if the bit a is set, and else c"
    READ = "a row of a memory, without a clock"

    # Only in a netlist
    REGISTER = "no operands; the cells that follow are flops"
    MEMORY = "no operands and no result; `widths` has that of its address"
    WRITE = "an enable, the clock, a memory, an address and a row"
    REPEAT = "`width` instances of what it is `about`: nothing, the clock, and each of their inputs"
    OUTPUT = "of a REPEAT: the port that it is `about`, and which part of that"
    X = "in a checker: no operands and no value; it is `about` its place and its cause"
    LATCH = "in a checker: no operands; it is `about` the error to raise if an output needs it"

    # Only in a graph of words
    CONSTANT = "its number"
    STATE = "the input or register of that number"
    SLICE = "the bits of a from its number up, with zeros above them"
    CONCAT = "b above a"


class WordCell(NamedTuple):
    kind: Kind
    width: int
    widths: tuple[int, ...] = ()
    """The widths of the operands."""
    about: Any = None

    @property
    def name(self) -> str:
        return f"{self.kind.name}{self.width}"
