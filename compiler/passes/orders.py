"""Static variable orders. Each takes the clauses, and breaks ties by number."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import accumulate, combinations

from satc.compiler.constraints import Constraint, Xor
from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Clause

Order = Callable[[Collection[Clause]], list[int]]

# Weights halve with each literal. They are integers, so that no rounding decides an order.
_LONGEST_WEIGHED = 20
_MOST_RIVALS = 32


def stand_ins(constraints: Iterable[Constraint]) -> Iterator[Clause]:
    """Clauses that tie the variables about as the constraints do, for an order to go by."""
    for constraint in paced(constraints):
        negated = tuple(-each for each in constraint.literals)
        if isinstance(constraint, Xor):
            yield from (negated, constraint.literals) * min(1 << max(len(negated) - 2, 0), 4)
            continue
        heaviest = sorted(zip(constraint.weights, negated, strict=True), key=lambda each: -each[0])
        sums = accumulate(weight for weight, _ in heaviest)
        length = 1 + sum(each <= constraint.bound for each in sums)
        step = _MOST_RIVALS if length == 2 else length
        for first in range(0, len(heaviest), step):  # The last run overlaps, to be as long.
            start = max(min(first, len(heaviest) - step), 0)
            run = [each for _, each in heaviest[start : start + step]]
            yield from combinations(run, min(length, len(run)))


def by_number(clauses: Collection[Clause]) -> list[int]:
    return sorted({abs(literal) for clause in paced(clauses) for literal in clause})


def by_occurrence(clauses: Collection[Clause]) -> list[int]:
    """The most frequent variable comes first."""
    counts = Counter(abs(literal) for clause in paced(clauses) for literal in clause)
    return sorted(counts, key=lambda variable: (-counts[variable], variable))


def by_weight(clauses: Collection[Clause]) -> list[int]:
    """Two-sided Jeroslow-Wang: first the variables in many short clauses, in both polarities."""
    weights = literal_weights(clauses)

    def score(variable: int) -> int:
        true, false = weights[variable], weights[-variable]
        return 64 * true * false + _weight(0) * (true + false)

    return sorted(by_number(clauses), key=lambda variable: -score(variable))


def greedily(clauses: Collection[Clause]) -> list[int]:
    """Always pick the variable that brings the most clauses closest to being fully placed."""
    missing = [{abs(literal) for literal in clause} for clause in paced(clauses)]
    clauses_of: dict[int, list[set[int]]] = defaultdict(list)
    scores: dict[int, int] = defaultdict(int)
    for clause in paced(missing):
        for variable in clause:
            clauses_of[variable].append(clause)
            scores[variable] += _weight(len(clause))
    heap = sorted((-score, variable) for variable, score in scores.items())
    order = []
    while heap:
        score, variable = heapq.heappop(heap)
        if scores.get(variable) != -score:  # Placed already, or in the heap with a better score
            continue
        check_time()
        order.append(variable)
        del scores[variable]
        for clause in clauses_of[variable]:
            clause.remove(variable)
            gain = _weight(len(clause)) - _weight(len(clause) + 1)
            for other in clause if gain else ():
                scores[other] += gain
                heapq.heappush(heap, (-scores[other], other))
    return order


def by_bandwidth(clauses: Collection[Clause]) -> list[int]:
    """Variables that share a clause stay close: Cuthill-McKee on the incidence graph."""
    import networkx  # Slow to import, and only this order needs it

    graph: networkx.Graph[int] = networkx.Graph()
    graph.add_nodes_from(by_number(clauses))
    for node, clause in enumerate(paced(clauses), 1):
        graph.add_edges_from((-node, abs(literal)) for literal in clause)
    return [node for node in paced(networkx.utils.cuthill_mckee_ordering(graph)) if node > 0]


def literal_weights(clauses: Collection[Clause]) -> dict[int, int]:
    weights: dict[int, int] = defaultdict(int)
    for clause in paced(clauses):
        for literal in clause:
            weights[literal] += _weight(len(clause))
    return weights


def _weight(length: int) -> int:
    return 1 << max(_LONGEST_WEIGHED - length, 0)


ORDERS: dict[str, Order] = {
    "weight": by_weight,
    "occurrence": by_occurrence,
    "greedy": greedily,
    "bandwidth": by_bandwidth,
    "number": by_number,
}
