"""Sparse Gaussian elimination over the rationals."""

from heapq import heapify, heappop, heappush
from typing import TypeAlias

from gmpy2 import mpq

from satc.compiler.deadline import check_time
from satc.compiler.linear import paced_by

Equation: TypeAlias = dict[int, mpq]
"""A sum that is 0, with no zero coefficient. Keys from 0 up are unknowns, the rest parameters."""

Steps: TypeAlias = list[tuple[int, mpq, Equation]]
"""`(unknown, divisor, sum)`: the unknown is sum / divisor, and the sum has only later unknowns."""

_ZERO, _ONE = mpq(0), mpq(1)


def add_indexed_multiple(
    target: Equation,
    index: int,
    factor: mpq,
    added: Equation,
    occurrences: dict[int, set[int]] | list[set[int]],
) -> None:
    """Add `factor * added` to the target, equation `index`, and update the occurrence lists."""
    for key, coefficient in paced_by(factor, added.items()):
        if key not in target:
            target[key] = factor * coefficient
            occurrences[key].add(index)
        elif total := target[key] + factor * coefficient:
            target[key] = total
        else:
            del target[key]
            occurrences[key].remove(index)


def eliminate(equations: list[Equation], unknowns: int) -> Steps | None:
    """None unless the equations, which are used up, have one solution for any parameters."""
    occurrences: dict[int, set[int]] = {}
    for index, equation in enumerate(equations):
        for key in equation:
            if key in occurrences:
                occurrences[key].add(index)
            else:
                occurrences[key] = {index}

    # After Markowitz: the shortest equation, and in it the rarest unknown, fill in the least.
    queue = [(len(equation), index) for index, equation in enumerate(equations)]
    heapify(queue)
    done = set()
    steps: Steps = []
    while queue:
        length, index = heappop(queue)
        equation = equations[index]
        if length != len(equation) or not length or index in done:
            continue
        done.add(index)
        unknown, fewest = -1, len(equations)
        for key in equation:
            others = occurrences[key]
            others.remove(index)
            if key >= 0 and len(others) < fewest:
                unknown, fewest = key, len(others)
        if unknown < 0:
            return None
        check_time()
        divisor = -equation.pop(unknown)
        steps.append((unknown, divisor, equation))
        for other in occurrences.pop(unknown):
            target = equations[other]
            factor = target.pop(unknown) / divisor
            add_indexed_multiple(target, other, factor, equation, occurrences)
            heappush(queue, (len(target), other))
    return steps if len(steps) == unknowns else None


def solution(steps: Steps, parameter: int) -> dict[int, mpq]:
    """The unknowns that are not 0, when this parameter is 1 and the others are 0."""
    values = {parameter: _ONE}
    for unknown, divisor, terms in reversed(steps):
        total = _ZERO
        for key, coefficient in paced_by(divisor, terms.items()):
            if key in values:
                total += coefficient * values[key]
        if total:
            values[unknown] = total / divisor
    del values[parameter]
    return values
