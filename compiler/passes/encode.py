"""Turns the constraints that a circuit has no gate for into clauses, with the same models."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from itertools import combinations, product
from math import comb

from satc.compiler.constraints import AtMost, Constraint, Xor
from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.logic.pseudo_boolean import at_most
from satc.compiler.logic.tseitin import Tseitin
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_VARIABLES, past_limit

_LONGEST_PLAIN_XOR = 4
_PLAIN_CLAUSES_A_LITERAL = 4  # A counter takes about so many, and new variables besides.
_WIDEST_COUNTER = 24  # Beyond, a sorting network is smaller.


def encode(formula: Formula, has_gate: Callable[[Constraint], bool] = lambda _: False) -> Formula:
    """The new variables come last, and are defined by the others."""
    if not formula.constraints:
        return formula
    tseitin, kept, encoded = Tseitin(formula.variables), list[Constraint](), list[Constraint]()
    for constraint in formula.constraints:
        check_time()
        if has_gate(constraint):
            kept.append(constraint)
            continue
        encoded.append(constraint)
        add_constraint(tseitin, constraint)
        if len(formula.clauses) + len(tseitin.clauses) > MAX_CLAUSES:
            raise InputError(f"the constraints need {past_limit(MAX_CLAUSES, 'clauses')}")
        if tseitin.variables > MAX_VARIABLES:
            raise InputError(f"the constraints need {past_limit(MAX_VARIABLES, 'variables')}")
    return replace(
        formula,
        variables=tseitin.variables,
        defined=formula.defined + tseitin.variables - formula.variables,
        clauses=(*formula.clauses, *tseitin.clauses),
        constraints=tuple(kept),
        encoded=(*formula.encoded, *encoded),
    )


def add_constraint(tseitin: Tseitin, constraint: Constraint) -> None:
    if isinstance(constraint, Xor):
        _add_xor(tseitin, constraint)
    elif constraint.bound < 0:
        tseitin.clauses.append(())
    else:
        _add_sum(tseitin, constraint)


def _add_xor(tseitin: Tseitin, xor: Xor) -> None:
    literals = list(xor.literals)
    while len(literals) > _LONGEST_PLAIN_XOR:
        pairs = zip(literals[::2], literals[1::2], strict=False)
        signals = (reduce(tseitin.gates.xor, map(tseitin.signal, pair)) for pair in pairs)
        literals = [*map(tseitin.literal, signals), *literals[len(literals) & ~1 :]]
    for values in product((False, True), repeat=len(literals)):
        if sum(values) % 2 != xor.is_odd:
            row = zip(literals, values, strict=True)
            tseitin.clauses.append(tuple(-each if value else each for each, value in row))


def _add_sum(tseitin: Tseitin, constraint: AtMost) -> None:
    tseitin.clauses += ((-literal,) for literal in constraint.too_heavy())
    literals, weights, bound = rest = constraint.reduced()
    if not literals:
        return
    if rest.is_clause:
        tseitin.clauses.append(tuple(-each for each in literals))
    elif set(weights) == {1}:
        _add_cardinality(tseitin, list(literals), bound)
    else:
        tseitin.require(at_most(tseitin.gates, bound, weights, list(map(tseitin.signal, literals))))


def _add_cardinality(tseitin: Tseitin, literals: list[int], most: int) -> None:
    size, width = len(literals), min(most + 1, len(literals) - most - 1)
    if width <= _WIDEST_COUNTER and comb(size, width) <= _PLAIN_CLAUSES_A_LITERAL * size:
        tseitin.clauses += combinations([-each for each in literals], most + 1)
        return
    if size * min(width, _WIDEST_COUNTER) > MAX_CLAUSES:  # pysat could not be interrupted.
        raise InputError(f"a constraint needs {past_limit(MAX_CLAUSES, 'clauses')}")
    from pysat.card import CardEnc, EncType  # Slow to import

    kind = EncType.seqcounter if width <= _WIDEST_COUNTER else EncType.cardnetwrk
    made = CardEnc.atmost(list(range(1, size + 1)), most, encoding=kind)
    first_new, tseitin.variables = tseitin.variables + 1, tseitin.variables + made.nv - size
    positive = [*literals, *range(first_new, tseitin.variables + 1)]
    renamed = [0, *positive, *(-each for each in reversed(positive))]
    clauses = (*made.clauses, *_converses(made.clauses, range(size + 1, made.nv + 1)))
    tseitin.clauses += (tuple(map(renamed.__getitem__, clause)) for clause in paced(clauses))


def _converses(clauses: list[list[int]], new_variables: range) -> list[Clause]:
    """pysat's clauses are rules that make new variables true. These say that nothing else does."""
    conditions: dict[int, list[list[int]]] = defaultdict(list)
    for clause in paced(clauses):
        conditions[max(clause)].append([-each for each in clause if each < 0])
    return [(-each, *one) for each in paced(new_variables) for one in product(*conditions[each])]
