"""The bit-vector operators that the standard defines by others, spelled in core operators."""

from collections.abc import Callable

from satc.compiler.errors import InputError
from satc.compiler.smt.terms import Term, Terms, checked_width
from satc.compiler.smt.values import BOOL


def concatenation(terms: Terms, first: Term, *rest: Term) -> Term:
    for low in rest:
        first = terms.make("concat", checked_width(first.sort + low.sort), first, low)
    return first


def extract(terms: Terms, high: int, low: int, a: Term) -> Term:
    if not low <= high < a.sort:
        raise InputError(f"(_ extract i j) needs {a.sort} > i >= j for an operand of this width")
    width = high - low + 1
    return a if width == a.sort else terms.make("extract", width, a, detail=low)


def repeat(terms: Terms, count: int, a: Term) -> Term:
    checked_width(count * a.sort)
    result = a
    for digit in f"{count:b}"[1:]:
        result = concatenation(terms, result, result, *[a] * int(digit))
    return result


def zero_extend(terms: Terms, count: int, a: Term) -> Term:
    return concatenation(terms, terms.constant(0, checked_width(count)), a) if count else a


def sign_extend(terms: Terms, count: int, a: Term) -> Term:
    return terms.make("sign_extend", checked_width(a.sort + count), a) if count else a


def rotate_right(terms: Terms, count: int, a: Term) -> Term:
    count %= a.sort
    if not count:
        return a
    low, high = extract(terms, count - 1, 0, a), extract(terms, a.sort - 1, count, a)
    return concatenation(terms, low, high)


def rotate_left(terms: Terms, count: int, a: Term) -> Term:
    return rotate_right(terms, -count, a)


def complement(terms: Terms, a: Term) -> Term:
    return terms.make("bvnot", a.sort, a)


def negative(terms: Terms, a: Term) -> Term:
    return terms.make("bvsub", a.sort, terms.constant(0, a.sort), a)


def equality_bit(terms: Terms, a: Term, b: Term) -> Term:
    equal = terms.make("=", BOOL, a, b)
    return terms.make("ite", 1, equal, terms.constant(1, 1), terms.constant(0, 1))


def unsigned_less(terms: Terms, a: Term, b: Term) -> Term:
    return terms.make("bvult", BOOL, a, b)


def signed_less(terms: Terms, a: Term, b: Term) -> Term:
    sign = terms.constant(1 << (a.sort - 1), a.sort)
    return unsigned_less(terms, *(terms.make("bvxor", a.sort, each, sign) for each in (a, b)))


def signed_quotient(terms: Terms, a: Term, b: Term) -> Term:
    return _negated_if(terms, signs_differ(terms, a, b), _on_magnitudes(terms, "bvudiv", a, b))


def signed_remainder(terms: Terms, a: Term, b: Term) -> Term:
    return _negated_if(terms, _is_negative(terms, a), _on_magnitudes(terms, "bvurem", a, b))


def signed_modulus(terms: Terms, a: Term, b: Term) -> Term:
    """Takes the divisor's sign, where the remainder takes the dividend's."""
    remainder = signed_remainder(terms, a, b)
    inexact = terms.negation(_equals(terms, remainder, 0))
    wraps = terms.make("and", BOOL, inexact, signs_differ(terms, a, b))
    return terms.make("ite", a.sort, wraps, terms.make("bvadd", a.sort, remainder, b), remainder)


def overflows(
    operator: str, extend: Callable[[Terms, int, Term], Term], terms: Terms, a: Term, b: Term
) -> Term:
    """Whether the exact result differs from the result at the operands' width, extended."""
    more = a.sort if operator == "bvmul" else 1
    wide = terms.make(operator, a.sort + more, extend(terms, more, a), extend(terms, more, b))
    narrow = extract(terms, a.sort - 1, 0, wide)
    return terms.negation(terms.make("=", BOOL, wide, extend(terms, more, narrow)))


def negation_overflows(terms: Terms, a: Term) -> Term:
    return _equals(terms, a, 1 << (a.sort - 1))


def division_overflows(terms: Terms, a: Term, b: Term) -> Term:
    by_minus_one = _equals(terms, b, (1 << b.sort) - 1)
    return terms.make("and", BOOL, negation_overflows(terms, a), by_minus_one)


def _equals(terms: Terms, a: Term, value: int) -> Term:
    return terms.make("=", BOOL, a, terms.constant(value, a.sort))


def _is_negative(terms: Terms, a: Term) -> Term:
    return _equals(terms, extract(terms, a.sort - 1, a.sort - 1, a), 1)


def signs_differ(terms: Terms, a: Term, b: Term) -> Term:
    return terms.make("xor", BOOL, _is_negative(terms, a), _is_negative(terms, b))


def _negated_if(terms: Terms, condition: Term, a: Term) -> Term:
    return terms.make("ite", a.sort, condition, negative(terms, a), a)


def _on_magnitudes(terms: Terms, operator: str, a: Term, b: Term) -> Term:
    magnitudes = (_negated_if(terms, _is_negative(terms, each), each) for each in (a, b))
    return terms.make(operator, a.sort, *magnitudes)


def bit_as_boolean(terms: Terms, place: int, a: Term) -> Term:
    return terms.make("=", BOOL, extract(terms, place, place, a), terms.constant(1, 1))


def vector_of_booleans(terms: Terms, *operands: Term) -> Term:
    """The first is the lowest bit."""
    one, zero = terms.constant(1, 1), terms.constant(0, 1)
    bits = (terms.make("ite", 1, each, one, zero) for each in reversed(operands))
    return concatenation(terms, *bits)
