"""Arithmetic on words of signals, which remembers the words that are sums of other signals.

A count then stays as narrow as its range, and comparing it is known to be a bound on a sum.
Words have their lowest bit first, and the operands of an operation have one width.
"""

from collections import deque
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from satc.compiler.constraints import AtMost, Sum
from satc.compiler.logic.gates import FALSE, TRUE, Gates, Signals

Bits = Sequence[int]

_MOST_TERMS = 1024  # Each partial sum is kept, which takes quadratic memory.
_HEAVIEST_TERM = 1 << 12  # With more, a bound is arithmetic on wide words, where adders do better.
_WIDEST = 64


class _Linear(NamedTuple):
    """Like a `Sum`, but quick to add to: weights have signs, and belong to positive signals."""

    weights: dict[int, int]
    least: int
    span: int
    """How far the greatest value lies above the least."""

    @classmethod
    def of(cls, weight: int, signal: int) -> "_Linear":
        if abs(signal) == TRUE or not weight:
            return cls({}, weight * (signal == TRUE), 0)
        return cls({abs(signal): weight if signal > 0 else -weight}, min(weight, 0), abs(weight))

    def plus(self, other: "_Linear") -> "_Linear":
        if len(self.weights) < len(other.weights):
            self, other = other, self
        weights, cancelled = dict(self.weights), 0
        for signal, weight in other.weights.items():
            before = weights.pop(signal, 0)
            cancelled += min(abs(before), abs(weight)) * (before * weight < 0)
            if before + weight:
                weights[signal] = before + weight
        least, span = self.least + other.least, self.span + other.span
        return _Linear(weights, least + cancelled, span - 2 * cancelled)

    def times(self, factor: int) -> "_Linear":
        weights = {signal: factor * weight for signal, weight in self.weights.items() if factor}
        least = factor * (self.least + self.span * (factor < 0))
        return _Linear(weights, least, abs(factor) * self.span)

    def as_sum(self) -> Sum | None:
        """None if it has a weight that is too great."""
        terms = sorted(self.weights.items())
        signals = tuple(signal if weight > 0 else -signal for signal, weight in terms)
        weights = tuple(abs(weight) for _, weight in terms)
        is_light = max(weights, default=0) <= _HEAVIEST_TERM
        return Sum(signals, weights, self.least) if is_light else None


class CountingWords:
    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._sums: dict[Signals, _Linear] = {}
        self.bounds: dict[int, tuple[AtMost, ...]] = {}
        """A signal is true exactly when all its bounds hold."""

    def add(self, a: Bits, b: Bits) -> Bits:
        return self._known_as(self._gates.add(a, b, FALSE)[:-1], self._plus(a, b, 1))

    def subtract(self, a: Bits, b: Bits) -> Bits:
        bits = self._gates.add(a, [-each for each in b], TRUE)[:-1]
        return self._known_as(bits, self._plus(a, b, -1))

    def multiply(self, a: Bits, b: Bits) -> Bits:
        gates, bits = self._gates, [FALSE] * len(a)
        if not _split(a)[0]:
            a, b = b, a
        for place, factor in enumerate(b):
            if factor != FALSE:
                row = [gates.all_of((factor, each)) for each in a[: len(a) - place]]
                bits[place:] = gates.add(bits[place:], row, FALSE)[:-1]
        varying, factor = _split(b)
        known = None if varying else self._sum(a)
        return self._known_as(bits, known and known.times(factor))

    def mux(self, select: int, then: Bits, otherwise: Bits) -> Bits:
        """As in `if (select) count = count + 1`."""
        bits = [self._gates.ite(select, *pair) for pair in zip(then, otherwise, strict=True)]
        stepped, base = self._sum(then), self._sum(otherwise)
        if not (stepped and base and stepped.weights == base.weights):
            return bits
        return self._known_as(bits, base.plus(_Linear.of(stepped.least - base.least, select)))

    def less(self, a: Bits, b: Bits) -> int:
        signal = FALSE
        for x, y in zip(a, b, strict=True):
            signal = self._gates.majority(-x, y, signal)
        if difference := self._compared(a, b):
            self.bounds.setdefault(signal, (difference.at_most(-1),))
            self.bounds.setdefault(-signal, (difference.at_least(0),))
        return signal

    def equal(self, a: Bits, b: Bits) -> int:
        signal = self._gates.all_of(-self._gates.xor(x, y) for x, y in zip(a, b, strict=True))
        if difference := self._compared(a, b):
            self.bounds.setdefault(signal, (difference.at_most(0), difference.at_least(0)))
        return signal

    def count_in(self, word: Bits) -> Sum | None:
        """The sum that the word equals without a sign, if it is more than a binary number."""
        known = self._sum(word) if self._is_count(word) else None
        return known.as_sum() if known else None

    def bits_of(self, total: Sum, width: int) -> Bits:
        """By a tree of full adders, which takes fewer gates than adding term by term."""
        gates, bits, carries = self._gates, [], list[int]()
        terms = (*total.terms(), (total.least, TRUE))
        for place in range(min(width, (total.least + sum(total.weights)).bit_length())):
            column = deque([*(each for weight, each in terms if weight >> place & 1), *carries])
            carries = []
            while len(column) > 1:
                x, y = column.popleft(), column.popleft()
                bit, carry = gates.add([x], [y], column.popleft() if column else FALSE)
                column.append(bit)
                carries.append(carry)
            bits.append(column[0] if column else FALSE)
        return bits + [FALSE] * (width - len(bits))

    def _is_count(self, word: Bits) -> bool:
        return (known := self._sums.get(_split(word)[0])) is not None and len(known.weights) > 1

    def _compared(self, a: Bits, b: Bits) -> Sum | None:
        difference = self._plus(a, b, -1) if self._is_count(a) or self._is_count(b) else None
        return difference.as_sum() if difference else None

    def _plus(self, a: Bits, b: Bits, sign: int) -> _Linear | None:
        first, second = self._sum(a), self._sum(b)
        return first and second and first.plus(second if sign > 0 else second.times(-1))

    def _sum(self, word: Bits) -> _Linear | None:
        low, high = _split(word)
        if known := self._sums.get(low):
            return known._replace(least=known.least + high)
        if len(low) > _WIDEST:
            return None
        terms = (_Linear.of(1 << place, signal) for place, signal in enumerate(low))
        return reduce(_Linear.plus, terms, _Linear.of(high, TRUE))

    def _known_as(self, bits: Bits, total: _Linear | None) -> Bits:
        """The bits hold the total, modulo their range. It is kept if they cannot wrap around."""
        if not total:
            return bits
        least = total.least % (1 << len(bits))
        if (used := (least + total.span).bit_length()) > len(bits):
            return bits
        bits = [*bits[:used], *[FALSE] * (len(bits) - used)]
        low, high = _split(bits)
        if low and len(total.weights) <= _MOST_TERMS:
            self._sums.setdefault(low, total._replace(least=least - high))
        return bits


def _split(word: Bits) -> tuple[Signals, int]:
    """The bits up to the last that is not constant, and the value of those above."""
    end = len(word)
    while end and abs(word[end - 1]) == TRUE:
        end -= 1
    digits = "".join("01"[each == TRUE] for each in reversed(word[end:]))
    return tuple(word[:end]), int(digits or "0", 2) << end
