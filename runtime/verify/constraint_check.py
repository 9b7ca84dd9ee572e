"""Checks many cubes against constraints at once, with a bit of a word for each cube."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satc.compiler.constraints import Constraint, Xor
from satc.compiler.deadline import paced

Words = NDArray[Any]


class ConstraintCheck:
    def __init__(self, constraints: Iterable[Constraint], rows: NDArray[np.int32]) -> None:
        """`rows` takes a literal to its row in the `holds` of `met`."""
        alike = defaultdict(list)
        for each in paced(constraints):
            alike[len(each.literals), each[1:]].append(each)
        self._groups = [
            (group[0], rows[np.array([each.literals for each in group], np.int64)].T)
            for group in alike.values()
        ]
        self.size = sum(literals.size for _, literals in self._groups)

    def met(self, holds: Words) -> Iterator[Words]:
        """Words with a 1 for each cube in which a constraint holds, whatever its free cells are."""
        for example, literals in paced(self._groups, 10):
            true, false = holds.take(literals, axis=0), holds.take(-literals, axis=0)
            if isinstance(example, Xor):
                odd = np.bitwise_xor.reduce(true)
                yield np.bitwise_and.reduce(true | false) & (odd if example.is_odd else ~odd)
            elif example.bound == 1 and set(example.weights) == {1}:  # The commonest, done sooner
                any_so_far = np.bitwise_or.accumulate(possible := ~false)
                yield ~np.bitwise_or.reduce(any_so_far[:-1] & possible[1:])
            else:
                yield _fits(~false, example.weights, example.bound)


def _fits(possible: Words, weights: tuple[int, ...], bound: int) -> Words:
    """Adds a column of bits at a time. The start is such that passing the bound overflows."""
    width = max((bound, *weights)).bit_length()
    start = (1 << width) - 1 - bound
    carries, ones = possible[:0], ~np.zeros_like(possible[:1])
    for place in range(width):
        chosen = [at for at, weight in enumerate(weights) if weight >> place & 1]
        column = np.concatenate((carries, possible[chosen], ones[: start >> place & 1]))
        made = [possible[:0]]
        while third := len(column) // 3:
            a, b, c = (column[at * third : (at + 1) * third] for at in range(3))
            made.append(a & b | (a ^ b) & c)
            column = np.concatenate((a ^ b ^ c, column[3 * third :]))
        if len(column) == 2:
            made.append(column[:1] & column[1:])
        carries = np.concatenate(made)
    fits: Words = ~np.bitwise_or.reduce(carries)
    return fits
