"""Numeric terms as linear sums over variables, `ite` terms and whole quotients."""

from collections import defaultdict
from collections.abc import Iterable

from gmpy2 import mpq

from satc.compiler.smt.terms import Term, subterms

Sum = dict[Term | None, mpq]
"""The non-zero coefficient of each term. The key None has the constant."""

_LONGEST_KEPT = 32
"""Keeping every partial sum of a long chain would take quadratic time and memory."""


class Sums:
    def __init__(self) -> None:
        self._kept: dict[Term, Sum] = {}

    def add(self, term: Term) -> None:
        """Record a term's sum. Its operands must have been added."""
        if term.is_constant:
            self._kept[term] = {None: term.detail} if term.detail else {}
        elif term.operator in ("variable", "ite", "div"):
            self._kept[term] = {term: mpq(1)}
        elif all(each in self._kept for each in term.operands):
            total = combined((self._kept[each], factor) for each, factor in _parts(term))
            if len(total) <= _LONGEST_KEPT:
                self._kept[term] = total

    def difference(self, left: Term, right: Term) -> Sum:
        return combined([(self[left], mpq(1)), (self[right], mpq(-1))])

    def remainder(self, quotient: Term) -> Sum:
        """What a `div` term leaves, as a share of its divisor: from 0 to below 1."""
        dividend, divisor = quotient.operands
        taken = mpq(-1 if divisor.detail > 0 else 1)
        return combined([(self[dividend], 1 / abs(divisor.detail)), ({quotient: mpq(1)}, taken)])

    def equate(self, term: Term, other: Term) -> None:
        self._kept[term] = self[other]

    def __getitem__(self, root: Term) -> Sum:
        if root not in self._kept:
            factors = defaultdict(mpq, {root: mpq(1)})
            for term in reversed(subterms([root], self._kept)):
                outer = factors.pop(term, 0)
                for each, factor in _parts(term):
                    factors[each] += outer * factor
            self._kept[root] = combined((self._kept[each], k) for each, k in factors.items())
        return self._kept[root]


def combined(parts: Iterable[tuple[Sum, mpq]]) -> Sum:
    total: Sum = {}
    for part, factor in parts:
        for term, coefficient in part.items():
            total[term] = total.get(term, 0) + factor * coefficient
    return {term: coefficient for term, coefficient in total.items() if coefficient}


def leaves_of(total: Sum) -> list[Term]:
    return [term for term in total if term is not None]


def negated(total: Sum) -> Sum:
    return {term: -factor for term, factor in total.items()}


def _parts(term: Term) -> list[tuple[Term, mpq]]:
    if term.operator == "+":
        return [(each, mpq(1)) for each in term.operands]
    a, b = term.operands
    if term.operator == "/":
        return [(a, 1 / b.detail)]
    return [(b, a.detail)] if a.is_constant else [(a, b.detail)]
