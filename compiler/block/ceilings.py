"""How much an objective can still reach, given which of its literals are false.

Of literals that exclude each other only the heaviest counts. A matching is thus bounded by its rows
and by its columns, and a search soon knows that its solution is the best.
"""

from collections import defaultdict
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from satc.compiler.block.definitions import Definitions
from satc.compiler.constraints import AtMost, Sum
from satc.compiler.deadline import paced
from satc.compiler.formula import Clause, Formula

_LARGEST_GROUP = 1024


class Term(NamedTuple):
    """It counts unless all its literals are false."""

    weight: int
    literals: tuple[int, ...]


Ceiling = list[Term]
"""In a solution, it is the sum itself, without its `least`."""


def ceilings(gain: Sum, rules: Formula) -> list[Ceiling]:
    """One or two, the lower first."""
    weights = dict(zip(gain.literals, gain.weights, strict=True))
    rivals = _rivals(weights, rules)
    first, second = sorted((_ceiling(weights, rivals) for _ in range(2)), key=highest)
    helps = len(second) < len(weights) and highest(second) <= 2 * highest(first)
    return [first, second] if helps else [first]


def highest(ceiling: Ceiling) -> int:
    return sum(term.weight for term in ceiling)


def over_choices(gain: Sum, wires: Definitions, rules: Formula) -> Sum:
    """A wire such as "this row has a grant" gives way to the grants, if at most one can be true."""
    choices = {each: _alternatives(each, wires) for each in paced(gain.literals)}
    rivals = _rivals({each for its in choices.values() for each in its}, rules)
    return Sum.of(
        (weight, each)
        for weight, literal in gain.terms()
        for its in [choices[literal]]
        for each in (sorted(its) if all(its <= rivals[one] for one in its) else [literal])
    )


def _alternatives(literal: int, wires: Definitions) -> set[int]:
    """It is the OR of these."""
    seen, found, waiting = set[int](), set[int](), [literal]
    while waiting:
        if (each := waiting.pop()) not in seen:
            seen.add(each)
            cubes = wires[abs(each)][each > 0] if abs(each) in wires else ()
            if cubes and all(len(cube) == 1 for cube in cubes):
                waiting += (only for (only,) in cubes)
            else:
                found.add(each)
    return found


def _rivals(literals: Container[int], rules: Formula) -> dict[int, set[int]]:
    """For each, those that cannot be true with it, and itself if there are any."""
    groups: list[Clause] = [(-each[0], -each[1]) for each in rules.clauses if len(each) == 2]
    for constraint in rules.constraints:
        if isinstance(constraint, AtMost):
            terms = zip(constraint.literals, constraint.weights, strict=True)
            groups.append(tuple(each for each, weight in terms if 2 * weight > constraint.bound))
    rivals: dict[int, set[int]] = defaultdict(set)
    for group in paced(groups):
        members = [each for each in group if each in literals][:_LARGEST_GROUP]
        for member in members:
            rivals[member].update(members)
    return rivals


def _ceiling(weights: dict[int, int], rivals: dict[int, set[int]]) -> Ceiling:
    """The rivalries that it uses are taken out, so the next one has others."""
    terms, left = [], dict(weights)
    for literal in paced(weights):
        if literal not in left:
            continue
        group, candidates = [literal], rivals[literal] & left.keys() - {literal}
        while candidates:
            group.append(min(candidates, key=abs))
            candidates &= rivals[group[-1]] - {group[-1]}
        for member in group:
            rivals[member] -= set(group)
            del left[member]
        for low, high in pairwise(sorted({0, *map(weights.__getitem__, group)})):
            terms.append(Term(high - low, tuple(each for each in group if weights[each] >= high)))
    return terms
