"""Bit-vector terms as polynomials, which settle at once what a search through multipliers cannot.

They only decide equalities such as `a * (b + c) = a * b + a * c`, and never change the gates.
"""

from collections import defaultdict
from collections.abc import Iterable

from satc.compiler.logic.gates import TRUE
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import BOOL

Polynomial = dict[tuple[int, ...], int]
"""From sorted factors to a coefficient that is not 0, modulo 2 to the width."""

_MOST_FACTORS = 64
"""A term whose polynomial has more factors than this is not expanded."""
_ONE: Polynomial = {(): 1}


class Polynomials:
    def __init__(self, bits: dict[Term, list[int]], definitions: dict[Term, Term]) -> None:
        self._bits = bits
        self._definitions = definitions
        self._known: dict[Term, Polynomial] = {}
        self._factors: dict[tuple[object, ...], int] = {}

    def add(self, term: Term) -> None:
        """Record a term's polynomial. Its operands must be added, and its bits known."""
        polynomial = self._expanded(term)
        if polynomial is not None and sum(map(len, polynomial)) <= _MOST_FACTORS:
            self._known[term] = polynomial

    def truth_of(self, term: Term) -> bool | None:
        """Whether an equation of bit-vectors always or never holds, if the polynomials can tell."""
        if term.operator != "=" or term.operands[0].sort == BOOL:
            return None
        a, b = term.operands
        difference = _sum(a.sort, [(self._of(a), 1), (self._of(b), -1)])
        return None if any(difference) else not difference

    def _expanded(self, term: Term) -> Polynomial | None:
        width, operands = term.sort, term.operands
        match term.operator:
            case "variable" if term in self._definitions:
                return self._of(self._definitions[term])
            case "bvadd" | "bvsub":
                a, b = map(self._of, operands)
                return _sum(width, [(a, 1), (b, 1 if term.operator == "bvadd" else -1)])
            case "bvnot":
                return _sum(width, [(self._of(operands[0]), -1), (_ONE, -1)])
            case "bvmul":
                return _product(width, self._of(operands[0]), self._of(operands[1]))
            case "bvshl":
                return _product(width, self._of(operands[0]), self._power_of_two(operands[1]))
        return None

    def _of(self, term: Term) -> Polynomial:
        if term not in self._known:
            bits = self._bits[term]
            if all(abs(each) == TRUE for each in bits):
                value = int("".join("01"[each == TRUE] for each in reversed(bits)), 2)
                self._known[term] = {(): value} if value else {}
            else:
                self._known[term] = self._factor(*bits)
        return self._known[term]

    def _power_of_two(self, exponent: Term) -> Polynomial:
        polynomial = self._of(exponent)
        if any(polynomial):
            return self._factor("power", *self._bits[exponent])
        return {(): 1 << min(polynomial.get((), 0), exponent.sort)}

    def _factor(self, *key: object) -> Polynomial:
        return {(self._factors.setdefault(key, len(self._factors)),): 1}


def _sum(width: int, parts: Iterable[tuple[Polynomial, int]]) -> Polynomial:
    total: defaultdict[tuple[int, ...], int] = defaultdict(int)
    for polynomial, scale in parts:
        for factors, coefficient in polynomial.items():
            total[factors] += scale * coefficient
    mask = (1 << width) - 1
    return {factors: each & mask for factors, each in total.items() if each & mask}


def _product(width: int, a: Polynomial, b: Polynomial) -> Polynomial:
    return _sum(width, (({tuple(sorted(x + y)): b[y] for y in b}, a[x]) for x in a))
