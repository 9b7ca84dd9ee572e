"""The whole solutions of linear equations, by Euclid's algorithm on their coefficients (Knuth)."""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from gmpy2 import gcd, lcm, mpq

from satc.compiler.deadline import check_time
from satc.compiler.linear import Bound, System

CONSTANT = -1
Sum = dict[int, mpq]
"""By column, parameter or `CONSTANT`. Parameters are numbered from the system's variables on."""


class _Step(NamedTuple):
    unknown: int
    value: Sum
    """Over the unknowns of later steps, and free ones."""
    origins: frozenset[int]
    """The variables whose equations it follows from."""


class Lattice:
    """Each solution is given by free unknowns: whole ones, and those of the reals that are left."""

    def __init__(self, system: System, fixed: Mapping[int, mpq]) -> None:
        """`fixed` has the values of some of the system's variables."""
        self.contradiction: frozenset[int] | None = None
        """Some of those, if they cannot have their values while the integers are whole."""
        self._system = system
        self._reals = set(range(system.columns)) - system.integers
        self._steps: list[_Step] = []
        self._step_of: dict[int, int] = {}
        self._parameters: dict[int, Sum] = {}
        for variable in sorted(fixed):
            terms = (*system.form_of(variable), (CONSTANT, -fixed[variable]))
            equation, origins = self._expressed(terms)
            if not self._solve(equation, origins := origins | {variable}):
                self.contradiction = origins
                return

    def rounding_error(self, variable: int) -> mpq:
        """The most that `nearest` moves it."""
        total, _ = self._expressed(self._system.form_of(variable))
        total.pop(CONSTANT, None)
        return mpq(sum(abs(k) for each, k in total.items() if each not in self._reals)) / 2

    def steps_over(self, variable: int, lower: Bound, upper: Bound) -> frozenset[int] | None:
        """If the variable has no value within these bounds, the fixed ones that are the cause."""
        total, origins = self._expressed(self._system.form_of(variable))
        start = total.pop(CONSTANT, mpq(0))
        if not total or not self._reals.isdisjoint(total):
            return None
        stride = _divisor(total)
        least = lower.value + (start - lower.value) % stride
        least += stride * (Bound(least) < lower)
        return origins if Bound(least) > upper else None

    def nearest(self, point: Sequence[mpq]) -> tuple[mpq, ...]:
        """From a solution in rationals, the one whose whole unknowns are the nearest."""
        values = {**dict(enumerate(point)), CONSTANT: mpq(1)}
        for parameter, total in self._parameters.items():
            values[parameter] = _evaluate(total, values)
        values |= {each: mpq(round(x)) for each, x in values.items() if each not in self._reals}
        for unknown, total, _ in reversed(self._steps):
            values[unknown] = _evaluate(total, values)
        return tuple(values[column] for column in range(len(point)))

    def _expressed(self, terms: Iterable[tuple[int, mpq]]) -> tuple[Sum, frozenset[int]]:
        total, origins, step_of = dict(terms), frozenset[int](), self._step_of
        heapify(waiting := [step_of[each] for each in total if each in step_of])
        while waiting:
            step = self._steps[heappop(waiting)]
            if factor := total.pop(step.unknown):
                origins |= step.origins
            for unknown, coefficient in step.value.items() if factor else ():
                if unknown not in total and unknown in step_of:
                    heappush(waiting, step_of[unknown])
                total[unknown] = total.get(unknown, 0) + factor * coefficient
        return {unknown: each for unknown, each in total.items() if each}, origins

    def _solve(self, equation: Sum, origins: frozenset[int]) -> bool:
        """Add the steps that make the sum 0. False if no whole numbers do."""
        constant = equation.pop(CONSTANT, mpq(0))
        if not equation:
            return not constant
        reals, divisor = self._reals.intersection(equation), _divisor(equation)
        if not reals and constant % divisor:
            return False
        while True:
            check_time()
            unknown = min(reals or equation, key=lambda each: (abs(equation[each]), each))
            least = equation.pop(unknown)
            if reals or abs(least) == divisor:
                value = {each: -k / least for each, k in (*equation.items(), (CONSTANT, constant))}
                self._add(_Step(unknown, value, origins))
                return True
            quotients = {each: mpq(round(k / least)) for each, k in equation.items()}
            parameter = self._system.variables + len(self._parameters)
            self._parameters[parameter] = {unknown: mpq(1), **quotients}
            value = {parameter: mpq(1), **{each: -k for each, k in quotients.items()}}
            self._add(_Step(unknown, value, frozenset()))
            rests = ((each, k - quotients[each] * least) for each, k in equation.items())
            equation = {each: rest for each, rest in rests if rest} | {parameter: least}

    def _add(self, step: _Step) -> None:
        self._step_of[step.unknown] = len(self._steps)
        self._steps.append(step)


def _evaluate(total: Sum, values: Mapping[int, mpq]) -> mpq:
    return mpq(sum(coefficient * values[unknown] for unknown, coefficient in total.items()))


def _divisor(total: Sum) -> mpq:
    """The greatest number that all coefficients are whole multiples of."""
    numerators, denominators = zip(*(k.as_integer_ratio() for k in total.values()), strict=True)
    return mpq(gcd(0, *numerators), lcm(1, *denominators))
