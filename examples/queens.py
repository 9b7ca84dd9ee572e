"""N queens on an N x N board, none attacking another.

Usage: python queens.py [N]
"""

import argparse
from collections.abc import Iterator
from itertools import combinations, product


def clauses(size: int) -> Iterator[list[int]]:
    def queen(row: int, column: int) -> int:
        return size * row + column + 1

    for row in range(size):
        yield [queen(row, column) for column in range(size)]
    for one, other in combinations(product(range(size), range(size)), 2):
        down, across = other[0] - one[0], other[1] - one[1]
        if down == 0 or across == 0 or down == abs(across):
            yield [-queen(*one), -queen(*other)]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the N-queens puzzle as DIMACS.")
    parser.add_argument("size", type=int, nargs="?", default=8)
    size = parser.parse_args().size
    if size < 1:
        parser.error("the board needs at least one square")

    formula = list(clauses(size))
    print(f"c {size} queens on a board of {size} x {size}, none attacking another.")
    print(f"c Variable {size} * r + c + 1: a queen is in row r and column c, both counted from 0.")
    print("p cnf", size * size, len(formula))
    for clause in formula:
        print(*clause, 0)


if __name__ == "__main__":
    main()
