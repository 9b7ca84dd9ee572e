"""SMT-LIB's operators: the sorts that each takes, and its spelling in core operators."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from satc.compiler.errors import InputError
from satc.compiler.readers.limits import MAX_CLAUSES, past_limit
from satc.compiler.readers.messages import counted
from satc.compiler.smt import dialects
from satc.compiler.smt import number_operators as numbers
from satc.compiler.smt import vector_operators as vectors
from satc.compiler.smt.terms import Term, Terms
from satc.compiler.smt.values import BOOL, INT, NUMBERS, REAL, sort_text

Builder = Callable[..., Term]
"""Builds a term from the table of terms, then the indices, then the operands."""


class Operator(NamedTuple):
    takes: str
    """A key of `_SORT_RULES`."""
    fewest: int
    most: int | None
    build: Builder
    indices: int | None = 0
    """None for a list of any length, which may have negative numbers, and is one argument."""


def _are_alike(sorts: list[int]) -> bool:
    return len(set(sorts)) == 1 or set(sorts) == {*NUMBERS}


# What the message asks for, and the test of the operands' sorts.
_SORT_RULES: dict[str, tuple[str, Callable[[list[int]], bool]]] = {
    "Bool": ("operands of sort Bool", lambda sorts: set(sorts) <= {BOOL}),
    "Real": ("operands of sort Real or Int", lambda sorts: set(sorts) <= {*NUMBERS}),
    "Int": ("operands of sort Int", lambda sorts: set(sorts) == {INT}),
    "alike": ("operands of one sort", _are_alike),
    "choice": ("a Bool and two of one sort", lambda s: s[0] == BOOL and _are_alike(s[1:])),
    "width": ("bit-vectors of one width", lambda sorts: len(set(sorts)) == 1 and sorts[0] > 0),
    "vectors": ("bit-vectors", lambda sorts: min(sorts) > 0),
}


def applied(terms: Terms, name: str, indices: Sequence[int], operands: Sequence[Term]) -> Term:
    takes, fewest, most, build, index_count = OPERATORS[name]
    if index_count is None and not indices:
        raise InputError(f"'{name}' is written with (_ {name} bound weight ...)")
    if index_count is not None and (len(indices) != index_count or min(indices, default=0) < 0):
        form = f"(_ {name}{' numeral' * index_count})" if index_count else "no index"
        raise InputError(f"'{name}' is written with {form}")
    if not fewest <= len(operands) <= (most or len(operands)):
        wanted = ("" if most else "at least ") + counted(fewest, "operand")
        raise InputError(f"'{name}' takes {wanted}, not {len(operands)}")
    wanted, fits = _SORT_RULES[takes]
    sorts = [each.sort for each in operands]
    if not fits(sorts):
        shown = sorts if len(sorts) <= 3 else list(dict.fromkeys(sorts))[:3]
        raise InputError(f"'{name}' takes {wanted}, not {' and '.join(map(sort_text, shown))}")
    if REAL in sorts:
        operands = [numbers.as_real(terms, each) for each in operands]
    return build(terms, *([indices] if index_count is None else indices), *operands)


def _junction(operator: str, terms: Terms, *operands: Term) -> Term:
    if not operands:
        return terms.constant(operator == "and", BOOL)
    return terms.make(operator, BOOL, *operands) if len(operands) > 1 else operands[0]


def _implication(terms: Terms, *operands: Term) -> Term:
    return terms.make("or", BOOL, *map(terms.negation, operands[:-1]), operands[-1])


def _chain(operator: str, terms: Terms, *operands: Term) -> Term:
    links = [terms.make(operator, BOOL, *pair) for pair in pairwise(operands)]
    return _junction("and", terms, *links)


def _falling_chain(operator: str, terms: Terms, *operands: Term) -> Term:
    return _chain(operator, terms, *reversed(operands))


def _distinct(terms: Terms, *operands: Term) -> Term:
    count, sort = len(operands), operands[0].sort
    if sort not in NUMBERS and count > 1 << max(sort, 1):
        return terms.constant(False, BOOL)  # a search would meet the pigeonhole principle
    if count * (count - 1) // 2 > MAX_CLAUSES:
        raise InputError("'distinct' needs " + past_limit(MAX_CLAUSES, "clauses"))
    pairs = [terms.negation(terms.make("=", BOOL, *pair)) for pair in combinations(operands, 2)]
    return _junction("and", terms, *pairs)


def _choice(terms: Terms, condition: Term, a: Term, b: Term) -> Term:
    return terms.make("ite", max(a.sort, b.sort), condition, a, b)


def _from_left(operator: str, terms: Terms, *operands: Term) -> Term:
    return reduce(partial(terms.make, operator, operands[0].sort), operands)


def _inverted(operator: str, terms: Terms, *operands: Term) -> Term:
    return vectors.complement(terms, _from_left(operator, terms, *operands))


def _comparison(less: Builder, swapped: bool, negated: bool, terms: Terms, *pair: Term) -> Term:
    result = less(terms, *(reversed(pair) if swapped else pair))
    return terms.negation(result) if negated else result


OPERATORS: dict[str, Operator] = {
    "not": Operator("Bool", 1, 1, Terms.negation),
    "and": Operator("Bool", 0, None, partial(_junction, "and")),
    "or": Operator("Bool", 0, None, partial(_junction, "or")),
    "xor": Operator("Bool", 1, None, partial(_from_left, "xor")),
    "=>": Operator("Bool", 2, None, _implication),
    "=": Operator("alike", 2, None, partial(_chain, "=")),
    "distinct": Operator("alike", 1, None, _distinct),
    "ite": Operator("choice", 3, 3, _choice),
    "+": Operator("Real", 1, None, numbers.total),
    "-": Operator("Real", 1, None, numbers.difference),
    "*": Operator("Real", 1, None, numbers.product),
    "/": Operator("Real", 2, None, numbers.ratio),
    "<=": Operator("Real", 2, None, partial(_chain, "<=")),
    "<": Operator("Real", 2, None, partial(_chain, "<")),
    ">=": Operator("Real", 2, None, partial(_falling_chain, "<=")),
    ">": Operator("Real", 2, None, partial(_falling_chain, "<")),
}
PROTECTED = frozenset((*OPERATORS, "true", "false"))
"""A script may give any other name a meaning of its own, as its logic may not have that one."""

OPERATORS |= {
    "to_real": Operator("Real", 1, 1, numbers.as_real),
    "to_int": Operator("Real", 1, 1, numbers.floor),
    "is_int": Operator("Real", 1, 1, numbers.is_whole),
    "div": Operator("Int", 2, None, partial(_from_left, "div")),
    "mod": Operator("Int", 2, 2, numbers.modulus),
    "divisible": Operator("Int", 1, 1, numbers.divisible, indices=1),
    "ubv_to_int": Operator("vectors", 1, 1, partial(numbers.of_vector, False)),
    "sbv_to_int": Operator("vectors", 1, 1, partial(numbers.of_vector, True)),
    "int_to_bv": Operator("Int", 1, 1, numbers.as_vector, indices=1),
    "concat": Operator("vectors", 1, None, vectors.concatenation),
    "extract": Operator("vectors", 1, 1, vectors.extract, indices=2),
    "repeat": Operator("vectors", 1, 1, vectors.repeat, indices=1),
    "zero_extend": Operator("vectors", 1, 1, vectors.zero_extend, indices=1),
    "sign_extend": Operator("vectors", 1, 1, vectors.sign_extend, indices=1),
    "rotate_left": Operator("vectors", 1, 1, vectors.rotate_left, indices=1),
    "rotate_right": Operator("vectors", 1, 1, vectors.rotate_right, indices=1),
    "bvnot": Operator("vectors", 1, 1, vectors.complement),
    "bvneg": Operator("vectors", 1, 1, vectors.negative),
    "bvnego": Operator("vectors", 1, 1, vectors.negation_overflows),
    **{
        name: Operator("width", 2, None, partial(_from_left, name))
        for name in ("bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvmul")
    },
    **{
        name: Operator("width", 2, 2, partial(_from_left, name))
        for name in ("bvudiv", "bvurem", "bvshl", "bvlshr", "bvashr")
    },
    **{
        name: Operator("width", 2, 2, build)
        for name, build in dict[str, Builder](
            bvnand=partial(_inverted, "bvand"),
            bvnor=partial(_inverted, "bvor"),
            bvxnor=partial(_inverted, "bvxor"),
            bvcomp=vectors.equality_bit,
            bvsdiv=vectors.signed_quotient,
            bvsrem=vectors.signed_remainder,
            bvsmod=vectors.signed_modulus,
            bvuaddo=partial(vectors.overflows, "bvadd", vectors.zero_extend),
            bvsaddo=partial(vectors.overflows, "bvadd", vectors.sign_extend),
            bvusubo=vectors.unsigned_less,
            bvssubo=partial(vectors.overflows, "bvsub", vectors.sign_extend),
            bvumulo=partial(vectors.overflows, "bvmul", vectors.zero_extend),
            bvsmulo=partial(vectors.overflows, "bvmul", vectors.sign_extend),
            bvsdivo=vectors.division_overflows,
        ).items()
    },
    **{
        prefix + relation: Operator("width", 2, 2, partial(_comparison, less, swapped, negated))
        for prefix, less in (("bvu", vectors.unsigned_less), ("bvs", vectors.signed_less))
        for relation, swapped, negated in (
            ("lt", False, False),
            ("gt", True, False),
            ("ge", False, True),
            ("le", True, True),
        )
    },
}

# What z3 and SymPy write
OPERATORS |= {
    "iff": Operator("Bool", 2, None, partial(_chain, "=")),
    "implies": OPERATORS["=>"],
    "if": OPERATORS["ite"],
    "rem": Operator("Int", 2, 2, numbers.remainder),
    **dict.fromkeys(("bv2nat", "bv2int"), OPERATORS["ubv_to_int"]),
    **dict.fromkeys(("nat2bv", "int2bv"), OPERATORS["int_to_bv"]),
    "at-most": Operator("Bool", 0, None, partial(dialects.cardinality, "<="), indices=1),
    "at-least": Operator("Bool", 0, None, partial(dialects.cardinality, ">="), indices=1),
    "pble": Operator("Bool", 0, None, partial(dialects.weighted, "<="), indices=None),
    "pbge": Operator("Bool", 0, None, partial(dialects.weighted, ">="), indices=None),
    "pbeq": Operator("Bool", 0, None, partial(dialects.weighted, "="), indices=None),
    "abs": Operator("Real", 1, 1, dialects.absolute),
    "min": Operator("Real", 1, None, dialects.least),
    "max": Operator("Real", 1, None, dialects.greatest),
    "^": Operator("Real", 2, 2, dialects.power),
    "pow": Operator("Real", 2, 2, dialects.power),
    "ext_rotate_left": Operator("width", 2, 2, partial(dialects.rotation, "bvshl", "bvlshr")),
    "ext_rotate_right": Operator("width", 2, 2, partial(dialects.rotation, "bvlshr", "bvshl")),
    "bvredand": Operator("vectors", 1, 1, dialects.all_bits),
    "bvredor": Operator("vectors", 1, 1, dialects.any_bit),
    "bit2bool": Operator("vectors", 1, 1, vectors.bit_as_boolean, indices=1),
    "mkbv": Operator("Bool", 1, None, vectors.vector_of_booleans),
    "bvumul_noovfl": Operator("width", 2, 2, dialects.unsigned_product_fits),
    "bvsmul_noovfl": Operator("width", 2, 2, partial(dialects.signed_product_fits, True)),
    "bvsmul_noudfl": Operator("width", 2, 2, partial(dialects.signed_product_fits, False)),
    **{f"{name}_i": OPERATORS[name] for name in ("bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod")},
}
