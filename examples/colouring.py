"""Colour a graph so that neighbours differ. The Petersen graph needs three colours.

Usage: python colouring.py [COLOURS]
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import combinations

import networkx as nx


def clauses(graph: nx.Graph[int], colours: int) -> Iterator[list[int]]:
    """The graph's nodes must count from 0, as `nx.convert_node_labels_to_integers` makes them."""

    def has(node: int, colour: int) -> int:
        return colours * node + colour + 1

    for node in graph:
        yield [has(node, colour) for colour in range(colours)]
        for one, other in combinations(range(colours), 2):
            yield [-has(node, one), -has(node, other)]
    # Sorted, so that the output does not depend on how networkx lists the edges.
    for node, neighbour in sorted(map(sorted, graph.edges)):
        for colour in range(colours):
            yield [-has(node, colour), -has(neighbour, colour)]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a graph colouring problem as DIMACS.")
    parser.add_argument("colours", type=int, nargs="?", default=3)
    colours = parser.parse_args().colours
    if colours < 1:
        parser.error("there must be at least one colour")

    graph = nx.petersen_graph()
    formula = list(clauses(graph, colours))
    print(f"c The Petersen graph in {colours} colours, with no edge between two of the same.")
    print(f"c Variable {colours} * n + k + 1: node n has colour k, both counted from 0.")
    print("p cnf", colours * len(graph), len(formula))
    for clause in formula:
        print(*clause, 0)


if __name__ == "__main__":
    main()
