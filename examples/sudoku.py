"""A Sudoku of size 4 or 9.

The rules are the same for every puzzle of a size. The clues are single literals, so they can be
added as unit clauses, as here, or given as assumptions to one circuit built from the rules.

Usage: python sudoku.py [4|9] [--knf]
"""

import argparse
from collections.abc import Iterator
from itertools import combinations, product
from math import isqrt

PUZZLES = {
    4: ["..3.", "3..1", "2..4", ".4.."],
    9: [
        ".5...97..",
        "3......5.",
        "2..56..1.",
        "6....5.27",
        "9.5...1.6",
        "73.1....4",
        ".6..42..5",
        ".7......9",
        "..27...4.",
    ],
}


def holds(size: int, row: int, column: int, digit: int) -> int:
    """The variable that says that a cell holds a digit."""
    return size * (size * row + column) + digit


def groups(size: int) -> Iterator[list[int]]:
    """Exactly one of each is true: a cell has one digit, and a row, column or box each digit."""
    side = isqrt(size)
    digits = range(1, size + 1)
    cells = list(product(range(size), range(size)))
    rows = [[(r, c) for r, c in cells if r == i] for i in range(size)]
    columns = [[(r, c) for r, c in cells if c == i] for i in range(size)]
    boxes = [[(r, c) for r, c in cells if r // side * side + c // side == i] for i in range(size)]

    for cell in cells:
        yield [holds(size, *cell, digit) for digit in digits]
    for group, digit in product(rows + columns + boxes, digits):
        yield [holds(size, *cell, digit) for cell in group]


def rules(size: int) -> Iterator[list[int]]:
    """The groups as clauses."""
    for group in groups(size):
        yield group
        yield from ([-one, -other] for one, other in combinations(group, 2))


def clues(puzzle: list[str]) -> list[int]:
    """One literal for each given digit. A dot is an empty cell."""
    return [
        holds(len(puzzle), row, column, int(mark))
        for row, marks in enumerate(puzzle)
        for column, mark in enumerate(marks)
        if mark != "."
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a Sudoku as DIMACS.")
    parser.add_argument("size", type=int, nargs="?", default=4, choices=PUZZLES)
    parser.add_argument("--knf", action="store_true", help="state at-most-one as one constraint")
    options = parser.parse_args()
    size = options.size

    formula = list(groups(size) if options.knf else rules(size))
    counts = list(groups(size)) if options.knf else []
    formula += ([clue] for clue in clues(PUZZLES[size]))
    print("c A Sudoku: first the rules, then these clues as unit clauses.")
    for marks in PUZZLES[size]:
        print("c  ", *marks)
    print(f"c Variable {size * size} * r + {size} * c + d: row r, column c (from 0) holds digit d.")
    print("p", "knf" if options.knf else "cnf", size**3, len(formula) + len(counts))
    for group in counts:  # KNF has only "at least": all but one are false.
        print("k", size - 1, *(-each for each in group), 0)
    for clause in formula:
        print(*clause, 0)


if __name__ == "__main__":
    main()
