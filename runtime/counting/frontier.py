"""Counts over the shown variables, one variable at a time, with a circuit's verdict on each branch.

The frontier has the partial assignments that have a model, each with one such model as its witness.
The witness settles one value of the next variable, and the other value is a query. Assignments that
leave the same formula behind are merged, so a variable that no longer matters costs no query.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress, count
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Formula
from satc.compiler.passes.orders import ORDERS
from satc.compiler.weighting import Weighting
from satc.runtime.counting.oracle import Literals, Oracle
from satc.runtime.counting.residual import Rule, connected, residual_of, variables_of
from satc.runtime.counting.summary import Fields, Step
from satc.runtime.verify.models import Models

ORDER = "greedy"
"""Of the shown variables. A circuit with the same order goes on where a query leaves off."""

_UNWEIGHTED = Fraction(1), Fraction(1)
_FRONTIER_BYTES = 1 << 26  # A larger one is taken in halves, which then merge no more.
_NODE_BYTES = 200
_CANDIDATES, _FEWEST_SAMPLES, _MOST_SAMPLES = 48, 8, 256
_NODES_FOR_A_PROBE = 4


class _Frontier(NamedTuple):
    depth: int
    summaries: list[int]
    weights: NDArray[np.object_]
    """Python's integers, which cannot overflow."""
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
    """For one component. Weights are summed as integers, over the product of their denominators."""

    def __init__(
        self,
        rules: Sequence[Rule],
        shown: set[int],
        weights: Mapping[int, tuple[Fraction, Fraction]],
        held: Literals,
        oracle: Oracle,
    ) -> None:
        self._held, self._oracle, self._fields = held, oracle, Fields(rules, shown)
        order = [each for each in ORDERS[ORDER]([rule.literals for rule in rules]) if each in shown]
        self._variables, self._steps = np.array(order, np.int32), list[Step]()
        self._columns = list(range(len(order)))  # Of the variables, in the order of the steps
        self._made = self._merged = 0
        self._weights, scales = [], []
        for false, true in paced(weights.get(each, _UNWEIGHTED) for each in order):
            scales.append(Fraction(lcm(false.denominator, true.denominator)))
            self._weights.append((int(false * scales[-1]), int(true * scales[-1])))
        self._denominator = _product(scales)

    def total(self, models: Models) -> Fraction:
        total, waiting = (
            0,
            [_Frontier(0, [0], np.array([1], object), models[:, self._variables - 1])],
        )
        while waiting:
            check_time()
            frontier = waiting.pop()
            if frontier.depth == len(self._variables) or not frontier.summaries:
                total += sum(frontier.weights)
            elif (half := len(frontier.weights) // 2) and self._is_too_large(frontier):
                waiting += frontier.some(slice(half, None)), frontier.some(slice(half))
            else:
                waiting.append(self._advanced(frontier))
        return total / self._denominator

    def _is_too_large(self, frontier: _Frontier) -> bool:
        bits: int = self._fields.bits + frontier.weights[0].bit_length()
        return (
            len(frontier.weights) * (_NODE_BYTES + len(self._variables) + bits // 8)
            > _FRONTIER_BYTES
        )

    def _plan_step(self, witnesses: Models) -> None:
        """Where little merges, the next variable is the one that a sample most often forces."""
        depth = len(self._steps)
        candidates = self._columns[depth : depth + _CANDIDATES]
        size = min(len(witnesses) // (_NODES_FOR_A_PROBE * len(candidates)), _MOST_SAMPLES)
        if len(candidates) > 1 and size >= _FEWEST_SAMPLES and 4 * self._merged < self._made:
            sample = witnesses[np.arange(size) * len(witnesses) // size]
            probes = np.concatenate([self._queries(sample, depth, each) for each in candidates])
            are_forced = self._oracle.quickly_refuted(self._held, probes)
            best = depth + int(are_forced.reshape(-1, size).sum(axis=1).argmax())
            self._columns.insert(depth, self._columns.pop(best))
        self._steps.append(self._fields.step(int(self._variables[self._columns[depth]])))

    def _queries(self, witnesses: Models, depth: int, column: int) -> Literals:
        """Each keeps the values so far, and has the other value in that column."""
        variables = self._variables[columns := [*self._columns[:depth], column]]
        queries = np.where(witnesses[:, columns], variables, -variables)
        queries[:, depth] *= -1
        return queries

    def _advanced(self, frontier: _Frontier) -> _Frontier:
        depth, summaries, weights, witnesses = frontier
        if depth == len(self._steps):
            self._plan_step(witnesses)
        step, column = self._steps[depth], self._columns[depth]
        values, size = np.append(witnesses[:, column], ~witnesses[:, column]), len(summaries)
        children = step.after(summaries * 2, values.tolist())

        # A child is known by the first one with its summary, so by one with a witness if any has.
        first_with: dict[int, int] = {}
        firsts = np.fromiter(map(first_with.setdefault, children, count()), np.int64)
        doubtful = np.flatnonzero(firsts[size:] == np.arange(size, 2 * size))
        queries = self._queries(witnesses[doubtful], depth, column)
        is_satisfiable, found = self._oracle.ask(self._held, queries, self._variables)
        rows = np.append(np.arange(size), np.full(size, -1))
        rows[size + doubtful[is_satisfiable]] = np.arange(size, size + len(found))

        factors = np.array(self._weights[column], object)
        is_alive = (rows[firsts] >= 0) & (factors != 0)[values.view(np.uint8)]
        alive, kept = np.flatnonzero(is_alive), ~step.released
        merged = [each & kept for each in compress(children, is_alive.tolist())]
        check_time()
        first_with = {}
        leaders = np.fromiter(map(first_with.setdefault, merged, count()), np.int64)
        leads = leaders == np.arange(len(alive))
        totals = weights[alive % size] * factors[values[alive].view(np.uint8)]
        np.add.at(totals, leaders[~leads], totals[~leads])
        self._made = self._made // 2 + len(alive)
        self._merged = self._merged // 2 + len(alive) - len(first_with)
        witnesses = np.concatenate((witnesses, found))[rows[firsts[alive[leads]]]]
        return _Frontier(depth + 1, list(first_with), totals[leads], witnesses)


def _product(factors: Iterable[Fraction]) -> Fraction:
    """In pairs, since one factor at a time would take quadratic time."""
    terms = [factor**times for factor, times in Counter(factors).items()] or [Fraction(1)]
    while len(terms) > 1:
        pairs = paced(zip(terms[::2], terms[1::2], strict=False), 10)
        terms = [left * right for left, right in pairs] + terms[len(terms) & ~1 :]
    return terms[0]
