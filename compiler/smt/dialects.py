"""Operators that z3 and SymPy write though the standard lacks them, spelled in core operators."""

from functools import reduce

from gmpy2 import iroot, mpq

from satc.compiler.errors import InputError
from satc.compiler.readers.limits import past_limit
from satc.compiler.smt import number_operators as numbers
from satc.compiler.smt import vector_operators as vectors
from satc.compiler.smt.terms import MAX_DIGITS, Term, Terms
from satc.compiler.smt.values import BOOL, REAL


def weighted(relation: str, terms: Terms, indices: list[int], *operands: Term) -> Term:
    """The indices are the bound, and then a weight for each operand."""
    bound, *weights = indices
    if len(weights) != len(operands):
        raise InputError(f"{len(operands)} operands need as many weights, not {len(weights)}")
    sides = (
        terms.make("at_most", BOOL, *operands, detail=tuple(sign * each for each in indices))
        if operands
        else terms.constant(sign * bound >= 0, BOOL)
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[relation]
    )
    return reduce(lambda a, b: terms.make("and", BOOL, a, b), sides)


def cardinality(relation: str, terms: Terms, bound: int, *operands: Term) -> Term:
    return weighted(relation, terms, [bound, *[1] * len(operands)], *operands)


def absolute(terms: Terms, a: Term) -> Term:
    return greatest(terms, a, numbers.negative(terms, a))


def least(terms: Terms, *operands: Term) -> Term:
    return reduce(lambda a, b: _if_at_most(terms, a, b, a, b), operands)


def greatest(terms: Terms, *operands: Term) -> Term:
    return reduce(lambda a, b: _if_at_most(terms, a, b, b, a), operands)


def power(terms: Terms, base: Term, exponent: Term) -> Term:
    if exponent.is_constant and exponent.detail == 1:
        return base
    if not (base.is_constant and exponent.is_constant):
        raise InputError("non-linear arithmetic is not supported: a power needs constant operands")
    value, times, degree = base.detail, exponent.detail.numerator, exponent.detail.denominator
    if not value and times <= 0:
        raise InputError("a power of 0 needs an exponent above 0")
    parts = value.numerator, value.denominator
    if (max(part.bit_length() for part in parts) - 1) * abs(times) > 4 * MAX_DIGITS:
        raise InputError("a constant has " + past_limit(MAX_DIGITS, "digits"))
    if degree > 1:
        # Beyond a number's length in bits, all its roots are irrational, or all are 0 or 1.
        roots = [iroot(abs(part), min(degree, part.bit_length() + 1)) for part in parts]
        if value < 0 or not all(is_exact for _, is_exact in roots):
            raise InputError("non-linear arithmetic is not supported: this root is not rational")
        value = mpq(*(root for root, _ in roots))
    if value in (-1, 0, 1):  # Their exponent can be past what a power takes.
        times = 2 - times % 2
    return terms.constant(value**times, max(base.sort, exponent.sort) if times >= 0 else REAL)


def rotation(towards: str, away: str, terms: Terms, a: Term, distance: Term) -> Term:
    """By a distance that is a term. `towards` and `away` are the two shifts."""
    width = terms.constant(a.sort, a.sort)
    near = terms.make("bvurem", a.sort, distance, width)
    far = terms.make("bvsub", a.sort, width, near)
    parts = terms.make(towards, a.sort, a, near), terms.make(away, a.sort, a, far)
    return terms.make("bvor", a.sort, *parts)


def all_bits(terms: Terms, a: Term) -> Term:
    return vectors.equality_bit(terms, a, terms.constant((1 << a.sort) - 1, a.sort))


def any_bit(terms: Terms, a: Term) -> Term:
    return vectors.complement(terms, vectors.equality_bit(terms, a, terms.constant(0, a.sort)))


def unsigned_product_fits(terms: Terms, a: Term, b: Term) -> Term:
    return terms.negation(vectors.overflows("bvmul", vectors.zero_extend, terms, a, b))


def signed_product_fits(above: bool, terms: Terms, a: Term, b: Term) -> Term:
    """Whether it is not above the greatest signed number, or else not below the least."""
    negative = vectors.signs_differ(terms, a, b)
    fits = terms.negation(vectors.overflows("bvmul", vectors.sign_extend, terms, a, b))
    return terms.make("or", BOOL, fits, negative if above else terms.negation(negative))


def _if_at_most(terms: Terms, a: Term, b: Term, then: Term, otherwise: Term) -> Term:
    return terms.make("ite", max(a.sort, b.sort), terms.make("<=", BOOL, a, b), then, otherwise)
