"""Operations on words, in order of evaluation. A word is the place of its node in the list."""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from satc.compiler.ir.bits.word_cells import Kind

_FOLDS: dict[Kind, Callable[[int, int], int]] = {
    Kind.AND: operator.and_,
    Kind.OR: operator.or_,
    Kind.XOR: operator.xor,
    Kind.ADD: operator.add,
    Kind.SUBTRACT: operator.sub,
    Kind.MULTIPLY: operator.mul,
    Kind.EQUAL: operator.eq,
    Kind.LESS: operator.lt,
    Kind.SHIFT_UP: operator.lshift,
    Kind.SHIFT_DOWN: operator.rshift,
}
_COMMUTATIVE = {Kind.AND, Kind.OR, Kind.XOR, Kind.ADD, Kind.MULTIPLY, Kind.EQUAL}


class Node(NamedTuple):
    kind: Kind
    width: int
    operands: tuple[int, ...] = ()
    number: int = 0
    """Its meaning depends on the kind. For READ, it is the number of the memory."""


def ones(width: int) -> int:
    return (1 << width) - 1


def cone(nodes: list[Node], results: Iterable[int]) -> tuple[list[Node], dict[int, int]]:
    """The nodes that the results depend on, and the new place of each."""
    live = set(results)
    for word in range(max(live, default=-1), -1, -1):
        if word in live:
            live.update(nodes[word].operands)
    new = {word: place for place, word in enumerate(sorted(live))}
    kept = []
    for word in new:
        kind, width, operands, number = node = nodes[word]
        if operands:
            node = Node(kind, width, tuple([new[each] for each in operands]), number)
        kept.append(node)
    return kept, new


class Graph:
    """Folds constants and shares equal nodes as it grows."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._known: dict[Node, int] = {}

    def width(self, word: int) -> int:
        return self.nodes[word].width

    def value(self, word: int) -> int | None:
        node = self.nodes[word]
        return node.number if node.kind is Kind.CONSTANT else None

    def make(self, node: Node, operands: Sequence[int]) -> int:
        """A node like that one, but of these operands."""
        kind, width, _, number = node
        if not operands:
            return self._add(node)
        if kind is Kind.MUX:
            return self.mux(*operands)
        if kind is Kind.SLICE:
            return self.slice(operands[0], number, width)
        if kind is Kind.CONCAT:
            return self.concat(*operands)
        if kind is Kind.READ:
            return self._add(Node(kind, width, tuple(operands), number))
        return self.binary(kind, *operands)

    def constant(self, value: int, width: int) -> int:
        return self._add(Node(Kind.CONSTANT, width, (), value & ones(width)))

    def invert(self, word: int) -> int:
        return self.binary(Kind.XOR, word, self.constant(-1, self.width(word)))

    def binary(self, kind: Kind, a: int, b: int) -> int:
        """The result of a shift by the width or more is not defined."""
        width = 1 if kind in (Kind.EQUAL, Kind.LESS) else self.width(a)
        left, right = self.value(a), self.value(b)
        if left is not None and right is not None:
            return self.constant(_FOLDS[kind](left, right), width)
        if kind in _COMMUTATIVE and (left is not None or (right is None and a > b)):
            a, b, right = b, a, left
        if right == 0 and kind is not Kind.EQUAL:
            return self.constant(0, width) if kind in (Kind.AND, Kind.MULTIPLY, Kind.LESS) else a
        if kind in (Kind.AND, Kind.OR) and (a == b or right == ones(width)):
            return a if kind is Kind.AND else b
        inner = self.nodes[a]
        if kind is Kind.XOR and inner.kind is Kind.XOR and inner.operands[1] == b:
            return inner.operands[0]
        return self._add(Node(kind, width, (a, b)))

    def shift(self, kind: Kind, word: int, distance: int) -> int:
        """Shift by a distance of any width. A shift past the word's width gives 0."""
        width, reach = self.width(word), self.width(distance)
        near = self.slice(distance, 0, max((width - 1).bit_length(), 1))
        shifted = self.binary(kind, word, self.slice(near, 0, width))
        if ones(reach) < width:
            return shifted
        within = self.binary(Kind.LESS, distance, self.constant(width, reach))
        return self.mux(within, shifted, self.constant(0, width))

    def mux(self, select: int, if_set: int, otherwise: int) -> int:
        if (known := self.value(select)) is not None or if_set == otherwise:
            return if_set if known else otherwise
        width = self.width(if_set)
        if width == 1 and self.value(otherwise) == 0:
            return self.binary(Kind.AND, select, if_set)
        if width == 1 and self.value(if_set) == 1:
            return self.binary(Kind.OR, select, otherwise)
        return self._add(Node(Kind.MUX, width, (select, if_set, otherwise)))

    def slice(self, word: int, low: int, width: int) -> int:
        node = self.nodes[word]
        if node.kind is Kind.CONSTANT or low >= node.width:
            return self.constant((self.value(word) or 0) >> low, width)
        if (low, width) == (0, node.width):
            return word
        if node.kind is Kind.SLICE and low + width <= node.width:
            return self.slice(node.operands[0], node.number + low, width)
        if node.kind is Kind.CONCAT:
            below, above = node.operands
            if low + width <= self.width(below):
                return self.slice(below, low, width)
            if low >= self.width(below):
                return self.slice(above, low - self.width(below), width)
        return self._add(Node(Kind.SLICE, width, (word,), low))

    def concat(self, below: int, above: int) -> int:
        width = self.width(below) + self.width(above)
        low, high = self.value(below), self.value(above)
        if low is not None and high is not None:
            return self.constant(high << self.width(below) | low, width)
        if high == 0:
            return self.slice(below, 0, width)
        return self._add(Node(Kind.CONCAT, width, (below, above)))

    def _add(self, node: Node) -> int:
        if (word := self._known.get(node)) is None:
            word = self._known[node] = len(self.nodes)
            self.nodes.append(node)
        return word
