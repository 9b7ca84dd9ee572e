"""A flat netlist of one-bit cells on one clock, as the elaborator builds it.

Cells sit in a list. A net is an integer: twice the number of the cell that drives it, plus one if
it is inverted. Cell 0 is the constant zero, so the nets 0 and 1 are false and true, and `net ^ 1`
is the negation of any net. A netlist that keeps words has the cells of `word_cells.py` too.

The operands of all cells are in one array, so that millions of cells take little memory, and the
passes can work on many at once.
"""

from array import array
from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.ir.bits.word_cells import Kind, WordCell

Net = int
Nets = NDArray[Any]
FALSE: Net = 0
TRUE: Net = 1
UNDRIVEN: Net = -1


class Op(IntEnum):
    ZERO = 0
    INPUT = 1
    FLOP = 2  # takes its first operand at an edge of the second
    AND = 3  # of two or more operands
    XOR = 4  # of two
    WIRE = 5  # stands for its operand, which is UNDRIVEN at first
    WORD = 6  # `word_cells` says what it does
    BIT = 7  # of the result of its operand, a word cell


class Undriven(Exception):
    def __init__(self, cell: int) -> None:
        self.cell = cell


class Loop(Exception):
    def __init__(self, cells: list[int]) -> None:
        self.cells = cells


class Excerpt(NamedTuple):
    """Cells that are connected only to each other, and to the constants."""

    first: int
    ops: bytearray
    counts: Nets
    operands: Nets
    word_cells: dict[int, WordCell]


class Netlist:
    def __init__(self, *, keeps_words: bool = False, is_checker: bool = False) -> None:
        """A checker has word cells only for its arithmetic, and for x."""
        self.keeps_words, self.is_checker = keeps_words, is_checker
        self.steps = 0
        """The work of elaborating that has left no cells."""
        self.ops = bytearray([Op.ZERO])
        self.operands = array("i")
        self.starts = array("i", [0, 0])
        """Where each cell's operands start, and where the last one's end."""
        self.word_cells: dict[int, WordCell] = {}
        self.inputs: dict[str, Sequence[Net]] = {}
        self.outputs: dict[str, Sequence[Net]] = {}
        """Ports have their least significant bit first."""

    def operands_of(self, cell: int) -> Sequence[Net]:
        return self.operands[self.starts[cell] : self.starts[cell + 1]]

    def listed(self) -> tuple[list[Op | WordCell], list[list[Net]]]:
        """Each cell's op and operands, for a pass that takes one cell at a time."""
        ops: list[Op | WordCell] = list(map(list(Op).__getitem__, self.ops))
        for cell, word_cell in self.word_cells.items():
            ops[cell] = word_cell
        nets, undriven = self.operands.tolist(), [UNDRIVEN]
        each = (nets[start:stop] for start, stop in pairwise(self.starts))
        return ops, [[] if its == undriven else its for its in each]

    # ---- One cell at a time

    def add(self, op: Op | WordCell, *operands: Net) -> Net:
        cell = len(self.ops)
        if isinstance(op, WordCell):
            self.word_cells[cell], op = op, Op.WORD
        self.ops.append(op)
        self.operands.extend(operands)
        self.starts.append(len(self.operands))
        return 2 * cell

    def all_of(self, nets: Iterable[Net]) -> Net:
        terms = set(nets)
        if FALSE in terms:
            return FALSE
        terms.discard(TRUE)
        if len(terms) < 2:
            return terms.pop() if terms else TRUE
        for net in terms:
            if net ^ 1 in terms:
                return FALSE
        return self.add(Op.AND, *sorted(terms))

    def any_of(self, nets: Iterable[Net]) -> Net:
        return self.all_of([net ^ 1 for net in nets]) ^ 1

    def xor(self, a: Net, b: Net) -> Net:
        inverted = (a ^ b) & 1
        low, high = sorted((a & ~1, b & ~1))
        if low == high:
            return inverted
        return (self.add(Op.XOR, low, high) if low else high) ^ inverted

    def mux(self, select: Net, if_true: Net, if_false: Net) -> Net:
        if if_true == if_false:
            return if_true
        return self.any_of((self.all_of((select, if_true)), self.all_of((select ^ 1, if_false))))

    # ---- Words

    def add_each(self, op: Op, *words: Sequence[Net]) -> range:
        """A cell for each bit, with that bit of every word as its operands."""
        first, count, end = len(self.ops), len(words[0]), len(self.operands)
        self.ops += bytes([op]) * count
        self.operands.fromlist(list(chain.from_iterable(zip(*words, strict=True))))
        self.starts.extend(range(end + len(words), len(self.operands) + 1, len(words)))
        return range(2 * first, 2 * (first + count), 2)

    def add_wires(self, count: int) -> range:
        return self.add_each(Op.WIRE, [UNDRIVEN] * count)

    def drive(self, wires: Iterable[Net], values: Iterable[Net]) -> Net | None:
        """It stops at a wire that has a driver already, and gives that."""
        operands, starts = self.operands, self.starts
        for wire, value in zip(wires, values, strict=True):
            if operands[at := starts[wire >> 1]] != UNDRIVEN:
                return wire
            operands[at] = value
        return None

    def add_word(
        self, kind: Kind, width: int, *words: Sequence[Net], about: object = None
    ) -> Sequence[Net]:
        cell = WordCell(kind, width, tuple(map(len, words)), about)
        return self.add_each(Op.BIT, [self.add(cell, *chain(*words))] * width)

    def add_flops(self, values: Sequence[Net], clock: Net) -> Sequence[Net]:
        if self.keeps_words:
            self.add(WordCell(Kind.REGISTER, len(values)))
        return self.add_each(Op.FLOP, values, [clock] * len(values))

    def stay_whole(self, *words: Sequence[Net]) -> bool:
        """Whether an operation on these words is a word cell. Constants become gates, and fold."""
        return self.keeps_words and _vary(words)

    def calculates_whole(self, *words: Sequence[Net]) -> bool:
        """The same, for arithmetic."""
        return (self.keeps_words or self.is_checker) and _vary(words)

    # ---- Any number of cells

    def add_many(self, ops: bytes | bytearray, counts: Nets, operands: Nets) -> None:
        """Each cell takes as many of the operands as its count says."""
        self.ops += ops
        self.starts.frombytes((counts.cumsum(dtype=np.int32) + len(self.operands)).tobytes())
        self.operands.frombytes(operands.astype(np.int32).tobytes())

    def excerpt(self, first: int) -> Excerpt:
        """A copy of the cells from this one on."""
        counts = np.diff(self.starts[first:])
        operands = np.array(self.operands[self.starts[first] :])
        word_cells = {cell: each for cell, each in self.word_cells.items() if cell >= first}
        return Excerpt(first, self.ops[first:], counts, operands, word_cells)

    def repeat(self, excerpt: Excerpt) -> int:
        """Add the cells again, and return how much higher their nets are."""
        first, ops, counts, operands, word_cells = excerpt
        distance = len(self.ops) - first
        self.word_cells.update((cell + distance, each) for cell, each in word_cells.items())
        self.add_many(ops, counts, operands + 2 * distance * (operands > TRUE))
        return 2 * distance


def _vary(words: Sequence[Sequence[Net]]) -> bool:
    return len(words[0]) > 1 and max(map(max, words)) > TRUE
