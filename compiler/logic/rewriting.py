"""Gates that look at the gates below them, so that other spellings of one function become equal."""

from collections.abc import Container, Iterable
from heapq import heappop, heappush
from itertools import product

from satc.compiler.logic.gates import AND, TRUE, Gates

_MOST_OPENED = 300


class Rewriter:
    def __init__(self, gates: Gates, kept_whole: Container[int]) -> None:
        self._gates, self._kept_whole = gates, kept_whole

    def all_of(self, signals: Iterable[int]) -> int:
        """Finds multiplexers among ANDs, and the XOR that is made of four NANDs."""
        gates = self._gates
        if len(terms := [each for each in signals if each != TRUE]) != 2:
            return gates.all_of(terms)
        left, right = (pair if len(pair := self._terms(-each)) == 2 else () for each in terms)
        for term, pair in ((terms[0], right), (terms[1], left)):
            if term in pair:
                return gates.all_of((term, -pair[pair[0] == term]))
        if left and right:
            for (select, then), (inverse, otherwise) in product(
                (left, left[::-1]), (right, right[::-1])
            ):
                if select == -inverse:
                    return -self.mux(select, then, otherwise)
        return gates.all_of(terms)

    def mux(self, select: int, then: int, otherwise: int) -> int:
        """What both arms need moves out, so that `if (a) if (b) ok = 0` adds one term to `ok`."""
        gates = self._gates
        for sign in (1, -1):
            ours, theirs = self._opened(sign * then, sign * otherwise)
            if shared := ours & theirs:
                rest = gates.ite(select, gates.all_of(ours - shared), gates.all_of(theirs - shared))
                return sign * gates.all_of((*shared, rest))
        return gates.ite(select, then, otherwise)

    def _opened(self, first: int, second: int) -> tuple[set[int], set[int]]:
        """Each as terms of an AND. The latest gates are opened first, and shared terms never."""
        sides, waiting = ({first}, {second}), sorted((-first, -second))
        for _ in range(_MOST_OPENED):
            if not waiting:
                break
            signal = -heappop(waiting)
            holders = [side for side in sides if signal in side]
            if len(holders) == 1 and (terms := self._terms(signal)):
                holders[0].remove(signal)
                holders[0].update(terms)
                for term in terms:
                    heappush(waiting, -term)
        return sides

    def _terms(self, signal: int) -> tuple[int, ...]:
        is_and = signal > 0 and self._gates.kinds[signal] == AND
        is_open = is_and and signal not in self._kept_whole and -signal not in self._kept_whole
        return self._gates.inputs[signal] if is_open else ()
