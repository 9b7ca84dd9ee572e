"""Arithmetic on words of signals, which remembers the words that are sums of other signals.

A count then stays as narrow as its range, and comparing it is known to be a bound on a sum.
Words have their lowest bit first, and the operands of an operation have one width.
"""

from collections import deque
from collections.abc import Sequence

from satc.compiler.constraints import AtMost, Sum
from satc.compiler.logic.gates import FALSE, TRUE, Gates, Signals

Bits = Sequence[int]

_MOST_TERMS = 1024  # Each partial sum is kept, which takes quadratic memory.
_HEAVIEST_TERM = 1 << 12  # With more, a bound is arithmetic on wide words, where adders do better.


class CountingWords:
    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._sums: dict[Signals, Sum] = {}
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
        varying, times = _split(b)
        if varying:
            return bits
        known = self._sum(a)
        terms = ((times * weight, signal) for weight, signal in known.terms())
        return self._known_as(bits, Sum.of(terms, times * known.least))

    def mux(self, select: int, then: Bits, otherwise: Bits) -> Bits:
        """As in `if (select) count = count + 1`."""
        bits = [self._gates.ite(select, *pair) for pair in zip(then, otherwise, strict=True)]
        if abs(select) == TRUE or (step := self._plus(then, otherwise, -1)).literals:
            return bits
        base = self._sum(otherwise)
        return self._known_as(bits, Sum.of((*base.terms(), (step.least, select)), base.least))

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
        known = self._sum(word)
        is_count = _split(word)[0] in self._sums and len(known.literals) > 1
        return known if is_count and max(known.weights) <= _HEAVIEST_TERM else None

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

    def _compared(self, a: Bits, b: Bits) -> Sum | None:
        if self.count_in(a) or self.count_in(b):
            difference = self._plus(a, b, -1)
            if max(difference.weights, default=0) <= _HEAVIEST_TERM:
                return difference
        return None

    def _plus(self, a: Bits, b: Bits, sign: int) -> Sum:
        first, second = self._sum(a), self._sum(b)
        terms = (*first.terms(), *((sign * weight, each) for weight, each in second.terms()))
        return Sum.of(terms, first.least + sign * second.least)

    def _sum(self, word: Bits) -> Sum:
        low, high = _split(word)
        if known := self._sums.get(low):
            return known._replace(least=known.least + high)
        terms = [(1 << place, each) for place, each in enumerate(low) if abs(each) != TRUE]
        return Sum.of(terms, high + sum(1 << at for at, each in enumerate(low) if each == TRUE))

    def _known_as(self, bits: Bits, total: Sum) -> Bits:
        """The bits hold the total, modulo their range. It is kept if they cannot wrap around."""
        least = total.least % (1 << len(bits))
        if (used := (least + sum(total.weights)).bit_length()) > len(bits):
            return bits
        bits = [*bits[:used], *[FALSE] * (len(bits) - used)]
        low, high = _split(bits)
        if low and len(total.literals) <= _MOST_TERMS:
            self._sums.setdefault(low, total._replace(least=least - high))
        return bits


def _split(word: Bits) -> tuple[Signals, int]:
    """The bits up to the last that is not constant, and the value of those above."""
    end, high = len(word), 0
    while end and abs(word[end - 1]) == TRUE:
        end -= 1
        high |= (word[end] == TRUE) << end
    return tuple(word[:end]), high
