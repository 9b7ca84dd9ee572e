"""N queens on an N x N board, none attacking another.

Usage: python queens.py [N] [--knf]
"""

import argparse
from collections import defaultdict
from itertools import combinations, product


def rows(size: int) -> list[list[int]]:
    """The variables of each row, of which at least one is true."""
    return [[size * row + column + 1 for column in range(size)] for row in range(size)]


def lines(size: int) -> list[list[int]]:
    """The variables of each row, column and diagonal, of which at most one is true."""
    squares = defaultdict(list)
    for r, c in product(range(size), range(size)):
        for line in (("row", r), ("column", c), ("falling", r - c), ("rising", r + c)):
            squares[line].append(size * r + c + 1)
    return [line for line in squares.values() if len(line) > 1]


def clauses(size: int) -> list[list[int]]:
    pairs = sorted(pair for line in lines(size) for pair in combinations(line, 2))
    return rows(size) + [[-one, -other] for one, other in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the N-queens puzzle as DIMACS.")
    parser.add_argument("size", type=int, nargs="?", default=8)
    parser.add_argument("--knf", action="store_true", help="state each line as one constraint")
    options = parser.parse_args()
    size = options.size
    if size < 1:
        parser.error("the board needs at least one square")

    formula = rows(size) if options.knf else clauses(size)
    counts = lines(size) if options.knf else []
    print(f"c {size} queens on a board of {size} x {size}, none attacking another.")
    print(f"c Variable {size} * r + c + 1: a queen is in row r and column c, both counted from 0.")
    print("p", "knf" if options.knf else "cnf", size * size, len(formula) + len(counts))
    for clause in formula:
        print(*clause, 0)
    for line in counts:  # KNF has only "at least": all squares but one are empty.
        print("k", len(line) - 1, *(-each for each in line), 0)


if __name__ == "__main__":
    main()
