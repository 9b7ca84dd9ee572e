"""Finds the gates among clauses: the variables that follow from lower ones."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from typing import NamedTuple

from satc.compiler.deadline import paced
from satc.compiler.formula import Clause
from satc.compiler.logic.bdd import Cube

_MOST_INPUTS = 8  # Of any gate but an AND


class Definition(NamedTuple):
    """For any values of its inputs, a cube of exactly one of the two sides holds."""

    false: tuple[Cube, ...]
    true: tuple[Cube, ...]

    @property
    def inputs(self) -> set[int]:
        return {abs(literal) for side in self for cube in side for literal in cube}


Definitions = Mapping[int, Definition]
"""In rising order, which is also that of their dependence."""


def find_definitions(
    clauses: Iterable[Clause], may_be_defined: Callable[[int], bool]
) -> tuple[Definitions, list[Clause]]:
    """Also the clauses that are no part of a definition."""
    by_highest: dict[int, list[Clause]] = defaultdict(list)
    for clause in paced(clauses):
        by_highest[max(map(abs, clause), default=0)].append(clause)
    definitions, others = {}, list[Clause]()
    for variable, its in paced(sorted(by_highest.items())):
        if variable and may_be_defined(variable):
            # An encoder writes a gate's clauses together, before or after those that use it.
            first, last = (_defining_count(variable, each) for each in (its, its[::-1]))
            if first or last:
                definitions[variable] = _as_sides(
                    variable, its[-last:] if last > first else its[:first]
                )
                its = its[:-last] if last > first else its[first:]
        others += its
    return definitions, others


def cone(definitions: Definitions, roots: Iterable[int], stops: Container[int] = ()) -> list[int]:
    """The defined variables that the roots depend on, themselves included, in rising order."""
    found, waiting = set[int](), list(roots)
    while waiting:
        if (each := abs(waiting.pop())) in definitions and each not in found and each not in stops:
            found.add(each)
            waiting += definitions[each].inputs
    return sorted(found)


def _as_sides(variable: int, clauses: list[Clause]) -> Definition:
    sides: tuple[list[Cube], list[Cube]] = ([], [])
    for clause in clauses:
        sides[variable in clause].append(tuple(-each for each in clause if abs(each) != variable))
    return Definition(*map(tuple, sides))


def _defining_count(variable: int, clauses: list[Clause]) -> int:
    """So many of the first clauses define the variable, or 0."""
    return _count_of_and(variable, clauses) or _count_by_truth_table(variable, clauses)


def _count_of_and(variable: int, clauses: list[Clause]) -> int:
    longest = next((each for each in clauses if len(each) != 2), ())
    if not longest or longest not in (first := clauses[: len(longest)]):
        return 0
    output = variable if variable in longest else -variable
    wanted = {frozenset(longest if each == output else (-output, -each)) for each in longest}
    return len(first) * (set(map(frozenset, first)) == wanted)


def _count_by_truth_table(variable: int, clauses: list[Clause]) -> int:
    everywhere = (1 << (1 << _MOST_INPUTS)) - 1
    columns: dict[int, int] = {}
    forced = [0, 0]
    for count, clause in enumerate(clauses, 1):
        rows = everywhere
        for literal in set(clause) - {variable, -variable}:
            if literal not in columns:
                if (place := len(columns) // 2) == _MOST_INPUTS:
                    return 0
                columns[literal] = everywhere // ((1 << (1 << place)) + 1)
                columns[-literal] = everywhere ^ columns[literal]
            rows &= columns[-literal]
        forced[variable in clause] |= rows
        if forced[0] & forced[1]:
            return 0
        if forced[0] | forced[1] == everywhere:
            return count
    return 0
