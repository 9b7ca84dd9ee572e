"""A Boolean circuit in which equal gates are one gate and constants fold away.

A gate is a number from 1, above those of its inputs. A signal is a gate, or its negative for the
inverse.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import and_

from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.readers.limits import MAX_CLAUSES, past_limit

TRUE, FALSE = 1, -1
LEAF, AND, XOR, ITE, MAJORITY, SELECTOR = range(6)

Signals = tuple[int, ...]


def too_many_clauses() -> InputError:
    return InputError("the logic needs " + past_limit(MAX_CLAUSES, "clauses"))


class Gates:
    def __init__(self) -> None:
        self.kinds = [LEAF, AND]
        self.inputs: list[Signals] = [(), ()]
        self._known: dict[tuple[int, Signals], int] = {}
        self._clauses = 0

    def leaf(self) -> int:
        return self._new(LEAF, (), 1)

    def selector(self, signal: int) -> int:
        """A new gate that implies the signal, and is free to be false."""
        return self._new(SELECTOR, (signal,), 1)

    def all_of(self, signals: Iterable[int]) -> int:
        inputs = set(signals)
        inputs.discard(TRUE)
        if FALSE in inputs or any(-each in inputs for each in inputs):
            return FALSE
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        return self._gate(AND, tuple(sorted(inputs, key=abs)), len(inputs))

    def any_of(self, signals: Iterable[int]) -> int:
        return -self.all_of(-each for each in signals)

    def xor(self, a: int, b: int) -> int:
        sign = 1 if (a > 0) == (b > 0) else -1
        a, b = sorted((abs(a), abs(b)))
        if a == b:
            return sign * FALSE
        return sign * (-b if a == TRUE else self._gate(XOR, (a, b), 4))

    def ite(self, condition: int, then: int, otherwise: int) -> int:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if then in (TRUE, condition):
            return self.any_of((condition, otherwise))
        if then in (FALSE, -condition):
            return self.all_of((-condition, otherwise))
        if otherwise in (TRUE, -condition):
            return self.any_of((-condition, then))
        if otherwise in (FALSE, condition):
            return self.all_of((condition, then))
        if then == -otherwise:
            return self.xor(condition, otherwise)
        sign = 1 if then > 0 else -1
        return sign * self._gate(ITE, (condition, sign * then, sign * otherwise), 4)

    def majority(self, *three: int) -> int:
        a, b, c = sorted(three, key=abs)
        if a == b or b == c:
            return b
        if a == -b or b == -c:
            return c if a == -b else a
        if abs(a) == TRUE:
            return self.any_of((b, c)) if a == TRUE else self.all_of((b, c))
        sign = 1 if a > 0 else -1
        return sign * self._gate(MAJORITY, (sign * a, sign * b, sign * c), 6)

    def add(self, a: Sequence[int], b: Sequence[int], carry: int) -> list[int]:
        """The sum of two numbers of one width, with the carry out as one more bit."""
        check_time()
        bits = []
        for x, y in zip(a, b, strict=True):
            bits.append(self.xor(self.xor(x, y), carry))
            carry = self.majority(x, y, carry)
        return [*bits, carry]

    def clauses_of(self, signal: int, inputs: Sequence[int]) -> list[Signals]:
        """What must hold among a gate's inputs for the signal to be true."""
        kind, sign = self.kinds[abs(signal)], 1 if signal > 0 else -1
        if kind in (AND, SELECTOR):
            return [(each,) for each in inputs] if sign > 0 else [tuple(-each for each in inputs)]
        if kind == XOR:
            a, b = inputs
            return [(a, sign * b), (-a, -sign * b)]
        if kind == ITE:
            condition, then, otherwise = inputs
            return [(-condition, sign * then), (condition, sign * otherwise)]
        a, b, c = (sign * each for each in inputs)
        return [(a, b), (a, c), (b, c)]

    def values(self, leaves: Mapping[int, int], true: int) -> list[int]:
        """The value of each gate, for many cases at once: a value has a bit for each case.

        A signal's value is at its own index, so those of inverses count from the end.
        """
        false = true ^ true
        values = [false] * (2 * len(self.kinds))
        for gate, (kind, inputs) in paced(enumerate(zip(self.kinds, self.inputs, strict=True))):
            given = [values[each] for each in inputs]
            if kind == AND:
                value = reduce(and_, given, true)
            elif kind == XOR:
                value = given[0] ^ given[1]
            elif kind == ITE:
                value = given[0] & given[1] | values[-inputs[0]] & given[2]
            elif kind == MAJORITY:
                value = given[0] & given[1] | given[2] & (given[0] | given[1])
            else:
                value = leaves.get(gate, false)
            values[-gate], values[gate] = value ^ true, value
        return values

    def _gate(self, kind: int, inputs: Signals, clauses: int) -> int:
        gate = self._known.get((kind, inputs))
        if gate is None:
            gate = self._known[kind, inputs] = self._new(kind, inputs, clauses)
        return gate

    def _new(self, kind: int, inputs: Signals, clauses: int) -> int:
        gate = len(self.kinds)
        if not gate % 1024:
            check_time()
        self._clauses += clauses
        # A gate that is used in one polarity needs only half of its clauses.
        if self._clauses > 2 * MAX_CLAUSES:
            raise too_many_clauses()
        self.kinds.append(kind)
        self.inputs.append(inputs)
        return gate
