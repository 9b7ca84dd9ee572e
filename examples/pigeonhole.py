"""One pigeon more than there are holes, and no two may share: unsatisfiable, and hard to refute.

Usage: python pigeonhole.py [HOLES]
"""

import argparse
from collections.abc import Iterator
from itertools import combinations


def clauses(holes: int) -> Iterator[list[int]]:
    def sits(pigeon: int, hole: int) -> int:
        return holes * pigeon + hole + 1

    pigeons = range(holes + 1)
    for pigeon in pigeons:
        yield [sits(pigeon, hole) for hole in range(holes)]
    for hole in range(holes):
        for one, other in combinations(pigeons, 2):
            yield [-sits(one, hole), -sits(other, hole)]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a pigeonhole formula as DIMACS.")
    parser.add_argument("holes", type=int, nargs="?", default=6)
    holes = parser.parse_args().holes
    if holes < 1:
        parser.error("there must be at least one hole")

    formula = list(clauses(holes))
    print(f"c {holes + 1} pigeons in {holes} holes, no two in the same one.")
    print(f"c Variable {holes} * p + h + 1: pigeon p sits in hole h, both counted from 0.")
    print("p cnf", (holes + 1) * holes, len(formula))
    for clause in formula:
        print(*clause, 0)


if __name__ == "__main__":
    main()
