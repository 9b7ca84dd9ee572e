"""Counts over the shown variables, one variable at a time, with a circuit's verdict on each branch.

The frontier has the partial assignments that have a model, each with one such model as its witness.
The witness settles one value of the next variable, and the other value is a query. Assignments that
leave the same formula behind are merged, so a variable that no longer matters costs no query.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress, count
from math import lcm
from typing import NamedTuple

import numpy as np

from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Formula
from satc.compiler.passes.orders import greedily
from satc.compiler.weighting import Weighting
from satc.runtime.counting.oracle import Literals, Oracle
from satc.runtime.counting.residual import Rule, connected, residual_of, variables_of
from satc.runtime.counting.summary import Fields, Step
from satc.runtime.verify.models import Models

_UNWEIGHTED = Fraction(1), Fraction(1)
_FRONTIER_BYTES = 1 << 26  # A larger one is taken in halves, which then merge no more.
_NODE_BYTES = 200


class _Frontier(NamedTuple):
    depth: int
    summaries: list[int]
    weights: list[int]
    witnesses: Models

    def some(self, rows: slice) -> "_Frontier":
        return _Frontier(self.depth, self.summaries[rows], self.weights[rows], self.witnesses[rows])


def weighted_count(
    formula: Formula, weighting: Weighting, assumptions: Sequence[int], oracle: Oracle
) -> Fraction | None:
    """Without the multiplier. None if there is no model."""
    variables = np.arange(1, formula.variables + 1, dtype=np.int32)
    first = oracle.ask(np.array(assumptions, np.int32), np.zeros((1, 0), np.int32), variables)
    if not first.is_satisfiable[0]:
        return None
    model = np.where(first.models[0], variables, -variables)
    shown = set(range(1, formula.unknowns + 1) if weighting.shown is None else weighting.shown)
    fixed, rules = residual_of(formula, assumptions)
    tied, weights = variables_of(rules), weighting.weights

    factors = [weights[abs(each)][each > 0] for each in fixed if abs(each) in weights]
    free = shown - tied - set(map(abs, fixed))
    factors += (sum(weights[each], Fraction()) for each in free & weights.keys())
    factors.append(Fraction(1 << len(free - weights.keys())))
    for component in connected(rules):
        if not shown.isdisjoint(own := variables_of(component)):
            # The other components are held at the model, or each query would search them again.
            others = model[np.array(sorted(tied - own), np.int64) - 1]
            held = np.append(np.array(assumptions, np.int32), others)
            search = _Search(component, shown & own, weights, held, oracle)
            factors.append(search.total(first.models))
    return _product(factors)


class _Search:
    def __init__(
        self,
        rules: Sequence[Rule],
        shown: set[int],
        weights: Mapping[int, tuple[Fraction, Fraction]],
        held: Literals,
        oracle: Oracle,
    ) -> None:
        self._held, self._oracle, self._fields = held, oracle, Fields(rules, shown)
        order = [each for each in greedily([rule.literals for rule in rules]) if each in shown]
        self._order, self._steps = np.array(order, np.int32), list[Step]()
        self._weights = [weights.get(each, _UNWEIGHTED) for each in order]

    def total(self, models: Models) -> Fraction:
        """Weights are summed as integers, over the product of their denominators."""
        total, waiting = 0, [_Frontier(0, [0], [1], models[:, self._order - 1])]
        while waiting:
            check_time()
            frontier = waiting.pop()
            if frontier.depth == len(self._order) or not frontier.weights:
                total += sum(frontier.weights)
            elif (half := len(frontier.weights) // 2) and self._is_too_large(frontier):
                waiting += frontier.some(slice(half, None)), frontier.some(slice(half))
            else:
                waiting.append(self._advanced(frontier))
        return total / _product(Fraction(_denominator(each)) for each in self._weights)

    def _is_too_large(self, frontier: _Frontier) -> bool:
        bits = self._fields.bits + frontier.weights[0].bit_length()
        return (
            len(frontier.weights) * (_NODE_BYTES + len(self._order) + bits // 8) > _FRONTIER_BYTES
        )

    def _advanced(self, frontier: _Frontier) -> _Frontier:
        depth, summaries, weights, witnesses = frontier
        if depth == len(self._steps):
            self._steps.append(self._fields.step(int(self._order[depth])))
        step, values = self._steps[depth], witnesses[:, depth]
        both_values = np.append(values, ~values).tolist()
        children = step.after(summaries * 2, both_values)

        witness_of = dict(zip(children, range(len(summaries)), strict=False))
        others = enumerate(children[len(summaries) :])
        doubtful = {child: row for row, child in others if child not in witness_of}
        decided = self._order[: depth + 1]
        queries = np.where(witnesses[list(doubtful.values()), : depth + 1], decided, -decided)
        queries[:, depth] *= -1
        is_satisfiable, found = self._oracle.ask(self._held, queries, self._order)
        witness_of.update(zip(compress(doubtful, is_satisfiable.tolist()), count(len(witnesses))))

        scale = _denominator(self._weights[depth])
        factors, kept = [int(each * scale) for each in self._weights[depth]], ~step.released
        totals, rows = defaultdict[int, int](int), dict[int, int]()
        for child, weight, value in paced(zip(children, weights * 2, both_values, strict=True)):
            if factors[value] and (row := witness_of.get(child)) is not None:
                rows[merged := child & kept] = row
                totals[merged] += weight * factors[value]
        witnesses = np.concatenate((witnesses, found))[list(rows.values())]
        return _Frontier(depth + 1, list(totals), list(totals.values()), witnesses)


def _denominator(weights: tuple[Fraction, Fraction]) -> int:
    return lcm(*(each.denominator for each in weights))


def _product(factors: Iterable[Fraction]) -> Fraction:
    """In pairs, since one factor at a time would take quadratic time."""
    terms = [factor**times for factor, times in Counter(factors).items()] or [Fraction(1)]
    while len(terms) > 1:
        pairs = paced(zip(terms[::2], terms[1::2], strict=False), 10)
        terms = [left * right for left, right in pairs] + terms[len(terms) & ~1 :]
    return terms[0]
