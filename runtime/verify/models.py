"""Models in bulk: checked against the formula, counted, and expanded from cubes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.build import Build
from satc.compiler.deadline import check_time, paced
from satc.compiler.emulator.program import ALL_LANES, Bytes, transposed
from satc.compiler.emulator.splitter import unpacked
from satc.compiler.errors import WrongAnswer
from satc.runtime.verify.constraint_check import ConstraintCheck

Models = NDArray[np.bool_]
"""A row for each model, in which column 0 is variable 1."""

_BITS_AT_ONCE = 1 << 24


class Cubes(NamedTuple):
    """Models as the circuit has them, a bit for each cell. A cell with neither value is free."""

    true: Bytes
    false: Bytes


class ModelSpace:
    def __init__(self, build: Build) -> None:
        self._variables = build.formula.variables
        self._columns = np.array(build.order, np.int64) - 1
        self.at_once = max(min(_BITS_AT_ONCE // max(self._variables, 1), 2048), 1)
        """How many models go into one array, to bound its memory."""

        self.cell_literals = np.zeros(2 * self._variables + 1, np.int32)
        """For a literal as an index: its cell plus one, with its sign. 0 if it has no cell."""
        self.cell_literals[self._columns + 1] = numbers = np.arange(1, len(self._columns) + 1)
        self.cell_literals[-self._columns - 1] = -numbers
        by_length = defaultdict(list)
        for clause in paced(build.formula.clauses):
            if set(clause).isdisjoint([-literal for literal in clause]):
                by_length[len(clause)].append(clause)
        self._clauses = [
            self.cell_literals[np.array(each, np.int64)] for each in by_length.values()
        ]
        self._constraints = ConstraintCheck(build.formula.constraints, self.cell_literals)

    def check(self, cubes: Cubes, assumptions: Sequence[int] = ()) -> None:
        """Every clause and constraint must hold, whatever the free cells are."""
        cells = len(self._columns)
        literals = sum(clauses.size for clauses in self._clauses) + self._constraints.size + 1
        step = 64 * max(min(_BITS_AT_ONCE // 32 // literals, 32), 1)
        for first in range(0, len(cubes.true), step):
            check_time()
            true, false = (part[first : first + step] for part in cubes)
            # Repeating the last model fills the last word.
            rows = np.minimum(np.arange(-(-len(true) // 64) * 64), len(true) - 1)
            true, false = (transposed(part[rows]).view("<u8")[:cells] for part in (true, false))
            holds = np.concatenate((np.zeros((1, len(rows) // 64), np.uint64), true, false[::-1]))
            any_true = (np.bitwise_or.reduce(holds.take(each.T, axis=0)) for each in self._clauses)
            met = chain(any_true, self._constraints.met(holds))
            if (true & false).any() or any(each.min() != ALL_LANES for each in met):
                raise WrongAnswer("one of its models is not a model")
        for literal in assumptions:
            if (cell := abs(int(self.cell_literals[literal])) - 1) >= 0:
                values = cubes.true if literal > 0 else cubes.false
                if not (values[:, cell // 8] >> cell % 8 & 1).all():
                    raise WrongAnswer(f"it ignores the assumption {literal}")

    def models(self, true: Bytes) -> Models:
        """With every free variable false."""
        cells = unpacked(np.pad(true, ((0, 0), (0, 1))))
        # A variable without a cell gets the last column, which is padding.
        models: Models = cells.take(self.cell_literals[1 : self._variables + 1] - 1, axis=1)
        return models

    def count(self, cubes: Cubes, assumptions: Sequence[int]) -> int:
        free = Counter(self.free_variables(cubes, assumptions))
        return sum(count << size for size, count in free.items())

    def free_variables(self, cubes: Cubes, assumptions: Sequence[int]) -> list[int]:
        """The number of free variables in each cube."""
        assigned = unpacked(cubes.true | cubes.false)[:, : len(self._columns)].sum(axis=1)
        unassumed = self._variables - len({abs(each) for each in self.without_cells(assumptions)})
        return [unassumed - size for size in assigned.tolist()]

    def spelled_out(self, cubes: Cubes, assumptions: Sequence[int]) -> Iterator[Models]:
        """Expand the cubes into models, with every assignment of their free variables."""
        outside = np.array(self.without_cells(assumptions), np.int64)
        for first in range(0, len(cubes.true), self.at_once):
            true, false = (self.models(part[first : first + self.at_once]) for part in cubes)
            true[:, outside[outside > 0] - 1] = false[:, -outside[outside < 0] - 1] = True
            free = ~(true | false)
            if not free.any():
                yield true
                continue
            for model, its_free in zip(true, free, strict=True):
                yield from self._completions(model, np.flatnonzero(its_free))

    def without_cells(self, literals: Sequence[int]) -> list[int]:
        return [literal for literal in literals if not self.cell_literals[literal]]

    def _completions(self, model: Models, free: NDArray[np.intp]) -> Iterator[Models]:
        quick, slow = np.split(free, [self.at_once.bit_length() - 1])
        block = np.tile(model, (1 << len(quick), 1))
        block[:, quick] = np.arange(len(block))[:, None] >> np.arange(len(quick)) & 1
        for values in product((False, True), repeat=len(slow)):
            check_time()
            block[:, slow] = values
            yield block.copy()
