"""A system of constraints as the Simplex core takes it: scaled, in doubles, and as words."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
from gmpy2 import mpq

from satc.compiler.architectures.base import Image
from satc.compiler.architectures.simplex import Simplex
from satc.compiler.architectures.simplex.tables import Table
from satc.compiler.deadline import check_time, paced
from satc.compiler.linear import Bound, Bounds, Form, LinearProgram, System

STRICTNESS = 2.0**-20
"""How far within a strict bound the core keeps. It only shapes proposals, never an answer."""

_LARGEST = 1e90
_SCALING_PASSES = 60
_USUAL_BOUNDS = -4, 10  # As powers of two

Constants = Iterable[tuple[int, mpq]]
"""Variables, each with a value that it may be bounded by."""


class FloatingSystem:
    """The core's variable `v + 1` is variable `v` over `scales[v]`, which is a power of two."""

    def __init__(self, system: System, core: Simplex, constants: Constants) -> None:
        self.system, self._core = system, core
        values: dict[int, set[mpq]] = defaultdict(set)
        for variable, value in constants:
            values[variable].add(value)
        self.scales: list[float] = _scales(system, values)
        # If every bound is 0, the margins are all the size that the values have.
        has_size = any(any(each) for each in values.values())
        self._margins = [STRICTNESS if has_size else 1.0] * system.variables
        for variable, each in values.items():  # Two strict bounds must leave room between them.
            for low, high in pairwise(sorted(each)):
                room = _power_of_two(as_float(high - low) / self.scales[variable] / 4)
                self._margins[variable] = min(self._margins[variable], room)

    def limit(self, variable: int, bound: Bound | None, upper: bool) -> float:
        if bound is None:
            return math.inf if upper else -math.inf
        return as_float(bound.value) / self.scales[variable] + bound.slack * self._margins[variable]

    def exact(self, variable: int, bound: Bound | None) -> Bound:
        """Where the core's variable is when it rests on that bound, or on none."""
        if bound is None:
            return Bound(mpq(0))
        return Bound(
            bound.value + bound.slack * mpq(self._margins[variable] * self.scales[variable])
        )

    def limits(self, variable: int, bounds: Bounds) -> tuple[float, float]:
        lower = self.limit(variable, bounds.lower.get(variable), upper=False)
        upper = self.limit(variable, bounds.upper.get(variable), upper=True)
        return lower, max(lower, upper)

    def objective_scale(self, objective: Form) -> float:
        sizes = [abs(as_float(cost)) * self.scales[column] for column, cost in objective]
        return _power_of_two(max(sizes, default=1.0))

    def image(self, bounds: Bounds, objective: Form | None) -> Image:
        """The first basis, in which each column rests at a bound if it has one."""
        scales, (columns, rows) = self.scales, (self.system.columns, self.system.rows)
        limits = [self.limits(variable, bounds) for variable in paced(range(len(scales)))]
        rests = [next(filter(math.isfinite, pair), 0.0) for pair in limits[:columns]]
        image: Image = {
            Table.SHAPE: [len(rows) | columns << 16 | (objective is not None) << 31],
            Table.BOUNDS: words_of([-math.inf, math.inf, *(x for pair in limits for x in pair)]),
            Table.BASICS: [0, *range(columns + 1, len(scales) + 1)],
            Table.NONBASICS: list(range(columns + 1)),
            Table.RESTS: words_of([0.0, *rests]),
        }
        first = objective or (), self.objective_scale(objective or ())
        for number, (row, scale) in enumerate([first, *zip(rows, scales[columns:], strict=True)]):
            check_time()
            cells = {column: as_float(each) * scales[column] / scale for column, each in row}
            start = Table.CELLS + 2 * number * (self._core.columns + 1)
            if value := math.fsum(cell * rests[column] for column, cell in cells.items()):
                image[start] = words_of([value])
            image |= {start + 2 * (column + 1): words_of([cell]) for column, cell in cells.items()}
        return image


def minimised(program: LinearProgram) -> Form:
    return tuple(
        (column, -cost if program.maximise else cost) for column, cost in program.objective
    )


def constants_of(bounds: Bounds) -> Constants:
    return [(variable, bound.value) for side in bounds for variable, bound in side.items()]


def as_float(number: mpq) -> float:
    """Within a range in which products stay finite."""
    try:
        return max(-_LARGEST, min(float(number), _LARGEST))
    except OverflowError:
        return _LARGEST if number > 0 else -_LARGEST


def words_of(doubles: Iterable[float]) -> list[int]:
    values = list(doubles)
    return list(struct.unpack(f">{2 * len(values)}I", struct.pack(f">{len(values)}d", *values)))


def doubles_of(words: list[int]) -> tuple[float, ...]:
    return struct.unpack(f">{len(words) // 2}d", struct.pack(f">{len(words)}I", *words))


def _scales(system: System, constants: Mapping[int, set[mpq]]) -> list[float]:
    """The core's tolerances are absolute, so each row and column gets entries around 1.

    Then all are scaled alike, if the bounds would be far from that.
    """
    entries = [
        (row, column, _logarithm(each))
        for row, form in enumerate(paced(system.rows), system.columns)
        for column, each in form
    ]
    logs = np.zeros(system.variables)
    if entries:
        rows, columns, sizes = map(np.array, zip(*entries, strict=True))
        counts = np.bincount(np.concatenate((rows, columns)), minlength=len(logs)).clip(min=1)
        for _ in range(_SCALING_PASSES):
            logs += np.bincount(rows, sizes + logs[columns] - logs[rows], len(logs)) / counts
            logs -= np.bincount(columns, sizes + logs[columns] - logs[rows], len(logs)) / counts
    if bounds := [_logarithm(x) - logs[v] for v, each in constants.items() for x in each if x]:
        usual = np.median(bounds)
        logs += usual - np.clip(usual, *_USUAL_BOUNDS)
    scales: list[float] = np.exp2(logs.round().clip(-200, 200)).tolist()
    return scales


def _logarithm(number: mpq) -> float:
    return math.log2(max(abs(as_float(number)), 1 / _LARGEST))


def _power_of_two(size: float) -> float:
    return math.ldexp(0.5, math.frexp(size)[1]) if size else 1.0
