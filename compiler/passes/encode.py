"""Turns the constraints that a circuit has no gate for into clauses, with the same models."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations, product
from math import comb
from typing import NamedTuple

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
_LARGEST_COUNTER = 300_000  # Clauses. pysat cannot be interrupted while it makes them.
_SHARED_NODES, _NODES_A_BIT = 20_000, 4
_CLAUSES_A_NODE, _CLAUSES_A_BIT = 6, 14  # Of a diagram, and of adders


def encode(formula: Formula, has_gate: Callable[[Constraint], bool] = lambda _: False) -> Formula:
    """The new variables come last, and are defined by the others."""
    if not formula.constraints:
        return formula
    tseitin, kept, encoded = Tseitin(formula.variables), list[Constraint](), list[Constraint]()
    for constraint in paced(formula.constraints):
        (kept if has_gate(constraint) else encoded).append(constraint)
    sums = sum(map(_has_weights, encoded))
    for constraint in encoded:
        check_time()
        add_constraint(tseitin, constraint, sums)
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


def add_constraint(tseitin: Tseitin, constraint: Constraint, sums: int = 1) -> None:
    """So many weighted `sums` share the room for decision diagrams."""
    if isinstance(constraint, Xor):
        _add_xor(tseitin, constraint)
    elif constraint.bound < 0:
        tseitin.clauses.append(())
    else:
        _add_sum(tseitin, constraint, sums)


def estimated_clauses(formula: Formula, has_gate: Callable[[Constraint], bool]) -> int:
    """About how many `encode` would add."""
    shapes = {each: times for each, times in formula.shapes.items() if not has_gate(each)}
    sums = sum(times for each, times in shapes.items() if _has_weights(each))
    return sum(times * _clauses_for(each, sums) for each, times in paced(shapes.items()))


def _clauses_for(constraint: Constraint, sums: int) -> int:
    if isinstance(constraint, Xor):
        return 4 * len(constraint.literals)
    if counter := _counter_for(rest := constraint.reduced()):
        return counter.clauses
    if (nodes := len(rest.literals) * rest.bound // 2) <= _most_nodes(rest, sums):
        return _CLAUSES_A_NODE * nodes
    return _CLAUSES_A_BIT * rest.weight_bits


def _has_weights(constraint: Constraint) -> bool:
    return isinstance(constraint, AtMost) and len(set(constraint.weights)) > 1


def _most_nodes(constraint: AtMost, sums: int) -> int:
    """A diagram propagates better than adders, and so may be somewhat larger."""
    return max(_SHARED_NODES // max(sums, 1), _NODES_A_BIT * constraint.weight_bits)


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


def _add_sum(tseitin: Tseitin, constraint: AtMost, sums: int) -> None:
    tseitin.clauses += ((-literal,) for literal in constraint.too_heavy())
    literals, weights, bound = rest = constraint.reduced()
    if not (counter := _counter_for(rest)):
        signals = list(map(tseitin.signal, literals))
        tseitin.require(at_most(tseitin.gates, bound, weights, signals, _most_nodes(rest, sums)))
    elif counter.encoding:
        _add_cardinality(tseitin, literals, bound, counter.encoding)
    else:
        tseitin.clauses += combinations([-each for each in literals], bound + 1)


class _Counter(NamedTuple):
    encoding: str | None
    """One of pysat's. Without one, there is a clause for each set of literals that is too large."""
    clauses: int


def _counter_for(reduced: AtMost) -> _Counter | None:
    """None if it has weights, or if only adders are small enough."""
    size, most = len(reduced.literals), reduced.bound
    if not size:
        return _Counter(None, 0)
    if set(reduced.weights) != {1}:
        return None
    width = min(most + 1, size - most - 1)
    if width > _WIDEST_COUNTER:
        counter = _Counter("cardnetwrk", 2 * size * most.bit_length() ** 2)
    elif comb(size, width) > _PLAIN_CLAUSES_A_LITERAL * size:
        counter = _Counter("seqcounter", 4 * size * min(most, size - most))
    else:
        return _Counter(None, comb(size, width))
    return counter if counter.clauses <= max(_LARGEST_COUNTER, _CLAUSES_A_BIT * size) else None


def _add_cardinality(tseitin: Tseitin, literals: Sequence[int], most: int, encoding: str) -> None:
    from pysat.card import CardEnc, EncType  # Slow to import

    size = len(literals)
    made = CardEnc.atmost(list(range(1, size + 1)), most, encoding=getattr(EncType, encoding))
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
