"""Which chip gets which variable: loads that are about equal, and few clauses across chips."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise

import networkx

from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.deadline import check_time, paced

_LONGEST_CLIQUE = 16  # A longer clause ties its variables together in a line.


def partition(
    layout: Layout, loads: Mapping[int, float], shares: Sequence[float], in_a_row: bool
) -> list[list[int]]:
    """The variables of each chip, in the cells' order. Each chip gets one at least.

    A chip's load is in proportion to its share. `in_a_row` says that neighbouring cells are wired.
    """
    graph: networkx.Graph[int] = networkx.Graph()
    graph.add_nodes_from(layout.order)
    for clause in paced(layout.rules):
        variables = [abs(literal) for literal in clause]
        if len(clause) > _LONGEST_CLIQUE:
            _tie(graph, pairwise(variables), 1)
        elif len(clause) > 1:
            _tie(graph, combinations(variables, 2), 1 / (len(clause) - 1))
    if in_a_row:
        _tie(graph, pairwise(layout.order), 1)
    return [sorted(part, key=layout.cell_of.__getitem__) for part in _divide(graph, loads, shares)]


def _tie(graph: "networkx.Graph[int]", pairs: Iterable[tuple[int, int]], weight: float) -> None:
    for a, b in pairs:
        graph.add_edge(a, b, weight=weight + graph.get_edge_data(a, b, {"weight": 0})["weight"])


def _divide(
    graph: "networkx.Graph[int]", loads: Mapping[int, float], shares: Sequence[float]
) -> list[set[int]]:
    if len(shares) == 1:
        return [set(graph)]
    middle = len(shares) // 2
    wanted = sum(loads[node] for node in graph) * sum(shares[:middle]) / sum(shares)
    counts = range(middle, len(graph) - (len(shares) - middle) + 1)
    # Kernighan and Lin only improve on what they are given, so they get two different starts.
    starts = list(networkx.utils.cuthill_mckee_ordering(graph)), list(graph)
    left = min(
        (_bisect(graph, start, loads, wanted, counts) for start in starts),
        key=lambda side: networkx.cut_size(graph, side, weight="weight"),
    )
    halves = (left, shares[:middle]), (set(graph) - left, shares[middle:])
    return [part for side, its in halves for part in _divide(_only(graph, side), loads, its)]


def _bisect(
    graph: "networkx.Graph[int]",
    start: list[int],
    loads: Mapping[int, float],
    wanted: float,
    counts: range,
) -> set[int]:
    """A side whose load is near `wanted`, and whose size is one of the `counts`."""
    size, load = 0, 0.0
    while size < counts[0] or (size < counts[-1] and load + loads[start[size]] / 2 < wanted):
        size, load = size + 1, load + loads[start[size]]
    check_time()
    sides = set(start[:size]), set(start[size:])
    one, other = networkx.community.kernighan_lin_bisection(graph, sides, seed=0)
    side = set(min(one, other, key=lambda each: (len(each) != size, len(each ^ sides[0]))))

    # Their swaps keep the sizes but not the loads. The cheapest moves fix that.
    excess = sum(loads[node] for node in side) - wanted
    giving = side if excess > 0 else set(graph) - side
    movable = len(side) - counts[0] if excess > 0 else counts[-1] - len(side)
    costs = {
        node: sum(edge["weight"] * (1 if to in giving else -1) for to, edge in graph[node].items())
        for node in paced(sorted(giving))
    }
    excess = abs(excess)
    for _ in range(movable):
        check_time()
        if not (light := [node for node in costs if loads[node] < 2 * excess]):
            break
        moved = min(light, key=lambda node: costs[node] / loads[node])
        side ^= {moved}
        excess -= loads[moved]
        del costs[moved]
        for neighbour in costs.keys() & graph[moved]:
            costs[neighbour] -= 2 * graph[moved][neighbour]["weight"]
    return side


def _only(graph: "networkx.Graph[int]", nodes: set[int]) -> "networkx.Graph[int]":
    part = graph.copy()
    part.remove_nodes_from(set(graph) - nodes)
    return part
