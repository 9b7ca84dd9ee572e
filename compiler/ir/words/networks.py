"""Tells the words of a cycle from its networks of one-bit gates, such as a formula's clauses.

A word is scattered if it is put together bit by bit. Its bits are then the outputs of a network,
which has all the ANDs and ORs of single bits behind them, and takes its inputs from other words.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from satc.compiler.deadline import check_time, paced
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cycle
from satc.compiler.ir.words.graph import Node

WIRING = (Kind.SLICE, Kind.CONCAT)

_FEWEST_FIELDS, _WIDEST_MEAN_FIELD = 24, 4
_WIDEST_GATE_COMPARISON = 16  # Such a comparison with a constant is an AND of neighbouring bits.


class Field(NamedTuple):
    """So many bits of `word` from `low` up, which are at `place` in another word."""

    word: int
    low: int
    width: int
    place: int


class Signal(NamedTuple):
    """One bit of a word. If the word is a gate, that is the AND of its terms."""

    word: int
    bit: int
    negated: int


_FALSE = Signal(-1, 0, 1)  # Gate -1 has no terms.


class Network(NamedTuple):
    inputs: list[int]
    """The words that it reads."""
    gates: dict[int, list[Signal]]
    """The terms of each, in order of evaluation."""
    outputs: dict[int, list[Signal]]
    """The bits of each scattered word."""


class Split(NamedTuple):
    operands: dict[int, list[int]]
    """For each word that is left to work out, the words that it is made from."""
    networks: list[Network]
    """The inputs of each depend only on those before it."""


def fields(nodes: list[Node], word: int, low: int, width: int) -> Iterator[Field]:
    """Where some bits of a word come from, behind all wiring. Those that are left out are 0."""
    waiting = [Field(word, low, width, 0)]
    while waiting:
        word, low, width, place = waiting.pop()
        node = nodes[word]
        if (width := min(width, node.width - low)) <= 0:
            continue
        if node.kind is Kind.SLICE:
            waiting.append(Field(node.operands[0], node.number + low, width, place))
        elif node.kind is Kind.CONCAT:
            below, above = node.operands
            start = max(low, middle := nodes[below].width)
            waiting.append(Field(below, low, width, place))
            waiting.append(Field(above, start - middle, low + width - start, place + start - low))
        else:
            yield Field(word, low, width, place)


def split(cycle: Cycle) -> Split:
    return _Splitter(cycle.nodes).split(cycle.results())


class _Splitter:
    def __init__(self, nodes: list[Node]) -> None:
        self._nodes = nodes
        self._gates: dict[int, list[Signal]] = {_FALSE.word: []}
        self._scattered: dict[int, list[Signal]] = {}

    def split(self, results: list[int]) -> Split:
        nodes, waiting = self._nodes, list(results)
        operands: dict[int, list[int]] = {}
        while waiting:
            check_time()
            if (word := waiting.pop()) in operands or word in self._scattered:
                continue
            kind, width, its_operands, _ = nodes[word]
            parts = list(fields(nodes, word, 0, width)) if kind in WIRING else []
            if len(parts) >= max(_FEWEST_FIELDS, width // _WIDEST_MEAN_FIELD):
                self._scattered[word] = bits = [_FALSE] * width
                for source, low, count, place in parts:
                    bits[place : place + count] = (self._bit(source, low + n) for n in range(count))
                waiting += self._add_gates(bits)
            else:
                operands[word] = [part.word for part in parts] if parts else list(its_operands)
                waiting += operands[word]
        return Split(operands, [self._network(words) for words in self._stages()])

    def _bit(self, word: int, bit: int, negated: int = 0) -> Signal:
        nodes = self._nodes
        while field := next(fields(nodes, word, bit, 1), None):
            word, bit = field[:2]
            kind, width, operands, number = nodes[word]
            if kind is Kind.CONSTANT:
                negated ^= number >> bit & 1
                break
            if kind is not Kind.XOR or (mask := nodes[operands[1]]).kind is not Kind.CONSTANT:
                return Signal(word, bit, negated ^ (kind is Kind.OR and width == 1))
            word, negated = operands[0], negated ^ mask.number >> bit & 1
        return _FALSE._replace(negated=1 ^ negated)

    def _terms(self, word: int) -> list[Signal] | None:
        """None if the word is no gate. An OR is the negation of a gate."""
        kind, width, operands, _ = self._nodes[word]
        if kind in (Kind.AND, Kind.OR) and width == 1:
            return [self._bit(each, 0, kind is Kind.OR) for each in operands]
        if kind is Kind.EQUAL:
            other = self._nodes[operands[1]]
            if other.kind is Kind.CONSTANT and other.width <= _WIDEST_GATE_COMPARISON:
                return [
                    self._bit(operands[0], n, ~other.number >> n & 1) for n in range(other.width)
                ]
        return None

    def _add_gates(self, signals: list[Signal]) -> set[int]:
        """Those behind the signals. Returns the words that they read."""
        inputs, waiting = set(), [each.word for each in signals]
        while waiting:
            if (word := waiting.pop()) in self._gates:
                continue
            if (terms := self._terms(word)) is None:
                inputs.add(word)
            else:
                check_time()
                self._gates[word] = terms
                waiting += (each.word for each in terms)
        return inputs

    def _stages(self) -> list[list[int]]:
        """The scattered words, in groups that depend only on the groups before them."""
        depths: list[int] = []
        stages = defaultdict(list)
        for word, node in enumerate(paced(self._nodes)):
            depths.append(max(map(depths.__getitem__, node.operands), default=0))
            if word in self._scattered:
                depths[word] += 1
                stages[depths[word]].append(word)
        return [stages[depth] for depth in sorted(stages)]

    def _network(self, words: list[int]) -> Network:
        """A gate that only one other reads, and without negating it, is merged into that."""
        outputs = {word: self._scattered[word] for word in words}
        waiting = [each.word for bits in outputs.values() for each in bits]
        readers: Counter[int] = Counter()
        while waiting:
            readers[word := waiting.pop()] += 1
            if readers[word] == 1:
                waiting += (each.word for each in self._gates.get(word, ()))
        gates: dict[int, list[Signal]] = {}
        for word in paced(sorted(readers.keys() & self._gates.keys())):
            gates[word] = []
            for term in self._gates[word]:
                merges = term.word in gates and readers[term.word] == 1 and not term.negated
                gates[word] += gates.pop(term.word) if merges else [term]
        return Network(sorted(readers.keys() - self._gates.keys()), gates, outputs)
