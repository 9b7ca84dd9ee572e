"""Bounded numbers as weighted sums of signals, so that comparing them takes no Simplex."""

from collections.abc import Iterable, Mapping
from itertools import zip_longest

from gmpy2 import lcm, mpq

from satc.compiler import constraints
from satc.compiler.constraints import AtMost, Word
from satc.compiler.deadline import check_time
from satc.compiler.logic.gates import FALSE, TRUE, Gates
from satc.compiler.logic.pseudo_boolean import at_most, in_binary
from satc.compiler.smt.nesting import Nested, finished
from satc.compiler.smt.ranges import Ranges, numeric_operands, range_of_leaf
from satc.compiler.smt.sums import Sum, Sums, leaves_of, negated
from satc.compiler.smt.terms import Term

Weighted = list[tuple[mpq, int]]
"""The sum of the weights of the true signals. A constant is a weight of TRUE."""

_LONGEST_KEPT = 64
"""A longer `ite` is added up in binary, or a chain of them would take quadratic room."""


class Wires:
    def __init__(
        self, gates: Gates, sums: Sums, conditions: Mapping[Term, int], variables: Ranges
    ) -> None:
        self.words: dict[Term, Word] = {}
        """The signals of the variables, and of the quotients, which follow from the variables."""
        self.facts: list[int] = []
        self.constraints: list[AtMost] = []
        """Over signals. These and the facts must hold."""
        self._gates, self._sums, self._conditions = gates, sums, conditions
        self._ranges = dict(variables)
        self._weighted: dict[Term, Weighted] = {}

    def add(self, term: Term) -> None:
        """Its operands must have been added."""
        operands = (self._sums[each] for each in numeric_operands(term))
        if term.operator == "variable" and term in self._ranges:
            self._weighted[term] = self._new_word(term)
        elif term.operator in ("ite", "div") and all(map(self.has, operands)):
            self._ranges[term] = range_of_leaf(term, self._sums, self._ranges)

    def has(self, total: Sum) -> bool:
        return all(term is None or term in self._ranges for term in total)

    def scaled(self, total: Sum) -> tuple[constraints.Sum, int]:
        """The sum over signals, times a number that makes it whole, and that number."""
        weighted = finished(self._of_sum(total))
        scale = _denominator(weighted)
        return _whole(weighted, scale), scale

    def compared(self, relation: str, total: Sum) -> int:
        """The signal for `total <= 0`, `total < 0` or `total = 0`."""
        if relation == "=" and not self._is_counting(total):
            return self._is_zero(finished(self._of_sum(total)))
        return self._gates.all_of(map(self._signal, _bounds(relation, self.scaled(total)[0])))

    def require(self, relation: str, total: Sum, truth: bool) -> bool:
        """Make constraints of the comparison or its opposite. False if gates suit it better."""
        if len(leaves_of(total)) < 2 or not self.has(total):
            return False
        if relation == "=" and not (truth and self._is_counting(total)):
            return False
        if not truth:
            relation, total = "<" if relation == "<=" else "<=", negated(total)
        self._require(_bounds(relation, self.scaled(total)[0]))
        return True

    def require_at_most(self, bound: int, weighted: Iterable[tuple[int, int]], truth: bool) -> None:
        total = _whole([(mpq(weight), signal) for weight, signal in weighted], 1)
        self._require([total.at_most(bound) if truth else total.at_least(bound + 1)])

    def _require(self, bounds: Iterable[AtMost]) -> None:
        for bound in bounds:
            if bound.bound < 0 or len(bound.literals) < 3:
                self.facts.append(self._signal(bound))
            elif bound.bound < sum(bound.weights):
                self.constraints.append(bound)

    def _signal(self, bound: AtMost) -> int:
        return at_most(self._gates, bound.bound, bound.weights, bound.literals)

    def _is_counting(self, total: Sum) -> bool:
        """Whether it is a sum of choices and not of words, but perhaps for its result."""
        widths = [len(finished(self._of_leaf(each))) - 1 for each in leaves_of(total)]
        return len(widths) > 2 and sum(width > 1 for width in widths) < 2

    def _is_zero(self, weighted: Weighted) -> int:
        """Both sides in binary, so that two words are compared bit for bit."""
        scale = _denominator(weighted)
        constant = sum(weight for weight, signal in weighted if signal == TRUE)
        weighted = [(constant, TRUE), *(each for each in weighted if each[1] != TRUE)]
        above = [(int(weight * scale), signal) for weight, signal in weighted if weight > 0]
        below = [(int(-weight * scale), signal) for weight, signal in weighted if weight < 0]
        sides = in_binary(self._gates, above), in_binary(self._gates, below)
        pairs = zip_longest(*sides, fillvalue=FALSE)
        return -self._gates.any_of(self._gates.xor(*pair) for pair in pairs)

    def _new_word(self, term: Term) -> Weighted:
        low, high = map(int, self._ranges[term].ends())
        bits = tuple(self._gates.leaf() for _ in range(max(high - low, 0).bit_length()))
        self.words[term] = word = Word(bits, offset=low, is_integer=True)
        self.facts.append(self._signal(word.as_sum().at_most(high)))
        return _in_places(bits, mpq(low), 1)

    def _of_sum(self, total: Sum) -> Nested[Weighted]:
        weighted = [(total.get(None, mpq(0)), TRUE)]
        for term in leaves_of(total):
            parts = yield self._of_leaf(term)
            weighted += ((total[term] * weight, signal) for weight, signal in parts)
        return weighted

    def _of_leaf(self, term: Term) -> Nested[Weighted]:
        if term in self._weighted:
            return self._weighted[term]
        check_time()
        if term.operator == "ite":
            self._weighted[term] = yield from self._of_choice(term)
        else:
            self._weighted[term] = self._new_word(term)
            rest = yield from self._of_sum(self._sums.remainder(term))
            whole = _whole(rest, scale := _denominator(rest))
            self.facts += map(self._signal, (whole.at_least(0), whole.at_most(scale - 1)))
        return self._weighted[term]

    def _of_choice(self, term: Term) -> Nested[Weighted]:
        condition, branches = self._conditions[term], term.operands[1:]
        otherwise = yield from self._of_sum(self._sums[branches[1]])
        step = self._sums.difference(*branches)
        if not leaves_of(step) and len(otherwise) < _LONGEST_KEPT:
            return [*otherwise, (step[None], condition)]
        then = yield from self._of_sum(self._sums[branches[0]])
        low, high = self._ranges[term].ends()
        scale = _denominator([*then, *otherwise, (low, TRUE)])
        width = max(int((high - low) * scale), 0).bit_length()
        words = (
            self._word(_whole([*each, (-low, TRUE)], scale), width) for each in (then, otherwise)
        )
        bits = [self._gates.ite(condition, a, b) for a, b in zip(*words, strict=True)]
        return _in_places(bits, low, scale)

    def _word(self, total: constraints.Sum, width: int) -> list[int]:
        """Its lowest bits."""
        bits = in_binary(self._gates, [*total.terms(), (total.least % (1 << width), TRUE)])
        return (bits + [FALSE] * width)[:width]


def _in_places(bits: Iterable[int], low: mpq, scale: int) -> Weighted:
    return [(low, TRUE), *((mpq(1 << place, scale), bit) for place, bit in enumerate(bits))]


def _denominator(weighted: Weighted) -> int:
    return int(lcm(1, *(weight.denominator for weight, _ in weighted)))


def _whole(weighted: Weighted, scale: int) -> constraints.Sum:
    terms = [(int(weight * scale), signal) for weight, signal in weighted]
    constant = sum(weight for weight, signal in terms if signal == TRUE)
    return constraints.Sum.of((each for each in terms if abs(each[1]) != TRUE), constant)


def _bounds(relation: str, total: constraints.Sum) -> list[AtMost]:
    return [total.at_most(-(relation == "<"))] + [total.at_least(0)] * (relation == "=")
