"""The operators on integers and reals, spelled in core operators."""

from functools import reduce

from gmpy2 import mpq

from satc.compiler.errors import InputError
from satc.compiler.readers.limits import past_limit
from satc.compiler.smt import vector_operators as vectors
from satc.compiler.smt.terms import Term, Terms, checked_width
from satc.compiler.smt.values import BOOL, INT, REAL

MAX_CONVERTED_BITS = 4096
"""Each bit has its power of two as a constant, so the memory grows with the width's square."""


def whole(terms: Terms, value: int) -> Term:
    return terms.constant(mpq(value), INT)


def as_real(terms: Terms, a: Term) -> Term:
    """Only a constant changes, so that 1 and 1.0 are one term among reals."""
    return terms.constant(a.detail, REAL) if a.is_constant and a.sort == INT else a


def total(terms: Terms, *operands: Term) -> Term:
    return terms.make("+", max(each.sort for each in operands), *operands)


def negative(terms: Terms, a: Term) -> Term:
    return terms.make("*", a.sort, terms.constant(mpq(-1), a.sort), a)


def difference(terms: Terms, first: Term, *others: Term) -> Term:
    if not others:
        return negative(terms, first)
    return total(terms, first, *(negative(terms, each) for each in others))


def product(terms: Terms, *operands: Term) -> Term:
    return reduce(lambda a, b: terms.make("*", max(a.sort, b.sort), a, b), operands)


def ratio(terms: Terms, *operands: Term) -> Term:
    return reduce(lambda a, b: terms.make("/", REAL, a, b), operands)


def floor(terms: Terms, a: Term) -> Term:
    return a if a.sort == INT else terms.make("div", INT, a, whole(terms, 1))


def is_whole(terms: Terms, a: Term) -> Term:
    return terms.make("=", BOOL, a, floor(terms, a))


def modulus(terms: Terms, a: Term, b: Term) -> Term:
    return difference(terms, a, product(terms, b, terms.make("div", INT, a, b)))


def remainder(terms: Terms, a: Term, b: Term) -> Term:
    """As in z3, the modulus with the divisor's sign."""
    rest, is_negative = modulus(terms, a, b), terms.make("<", BOOL, b, whole(terms, 0))
    return terms.make("ite", INT, is_negative, negative(terms, rest), rest)


def divisible(terms: Terms, divisor: int, a: Term) -> Term:
    return terms.make("=", BOOL, modulus(terms, a, whole(terms, divisor)), whole(terms, 0))


def of_vector(is_signed: bool, terms: Terms, a: Term) -> Term:
    weights = [1 << place for place in _places(a.sort)]
    weights[-1] *= -1 if is_signed else 1
    zero = whole(terms, 0)
    parts = (
        terms.make("ite", INT, vectors.bit_as_boolean(terms, place, a), whole(terms, weight), zero)
        for place, weight in enumerate(weights)
    )
    return total(terms, *parts)


def as_vector(terms: Terms, width: int, a: Term) -> Term:
    bits = []
    for _ in _places(checked_width(width)):
        bits.append(terms.negation(divisible(terms, 2, a)))
        a = terms.make("div", INT, a, whole(terms, 2))
    return vectors.vector_of_booleans(terms, *bits)


def _places(width: int) -> range:
    if width > MAX_CONVERTED_BITS:
        raise InputError(
            "a bit-vector that is a number has " + past_limit(MAX_CONVERTED_BITS, "bits")
        )
    return range(width)
