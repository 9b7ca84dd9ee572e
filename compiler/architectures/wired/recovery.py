"""Finds the at-most-one groups and the XORs that a formula spells out as clauses.

Their gates give exactly the signals that the clauses would, so a search takes the same cycles, and
its proof holds for the clauses.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import prod

from satc.compiler.architectures.wired.gates import FEWEST_COUNTED, FEWEST_IN_XOR
from satc.compiler.architectures.wired.layout import Gate, Layout
from satc.compiler.constraints import AtMost, Constraint, Xor
from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Clause

_LONGEST_XOR = 12
_STEPS_A_CLAUSE = 50  # Finding cliques is hard, so the search has a budget.

_Found = Iterator[tuple[Constraint, list[int]]]
"""Each constraint, with the numbers of the clauses that say the same."""


def recover(layout: Layout) -> Layout:
    found = [*_groups(layout.clauses), *_xors(layout.clauses)]
    counts = (each.constraint for each in layout.gates), (each for each, _ in found)
    groups = [each.reduced() for some in counts for each in some if isinstance(each, AtMost)]
    found += _at_least_one(layout.clauses, [each for each in groups if each.bound == 1])
    recovered = (
        Gate(f"g{number}", constraint, tuple(sorted(clauses)))
        for number, (constraint, clauses) in enumerate(found, 1)
    )
    return replace(layout, gates=(*layout.gates, *recovered))


def _groups(clauses: dict[int, Clause]) -> _Found:
    """Cliques of literals that exclude each other, grown greedily from the pairs that are left."""
    rivals: dict[int, set[int]] = defaultdict(set)
    left: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for number, clause in paced(clauses.items()):
        if len(clause) == 2:
            a, b = -max(clause), -min(clause)
            rivals[a].add(b)
            rivals[b].add(a)
            left[a, b].append(number)
    budget = _STEPS_A_CLAUSE * len(left)
    for a, b in list(left):
        if (a, b) not in left or min(len(rivals[a]), len(rivals[b])) < FEWEST_COUNTED - 1:
            continue
        check_time()
        group, common = [a, b], rivals[a] & rivals[b]
        budget -= min(len(rivals[a]), len(rivals[b])) + len(common) ** 2
        for literal in sorted(common, key=lambda each: (-len(rivals[each] & common), each)):
            if literal in common:
                group.append(literal)
                common &= rivals[literal]
        pairs = [pair for pair in combinations(sorted(group), 2) if pair in left]
        if len(group) >= FEWEST_COUNTED and len(pairs) > 2 * len(group) - 3:
            numbers = [number for pair in pairs for number in left.pop(pair)]
            yield AtMost(tuple(sorted(group, key=abs)), (1,) * len(group), 1), numbers
        if budget < 0:
            return


def _at_least_one(clauses: dict[int, Clause], groups: list[AtMost]) -> _Found:
    """The clauses that make a group an exactly-one. Their gates share wires with the group's."""
    by_literals = {frozenset(group.literals): group for group in groups}
    sizes = set(map(len, by_literals))
    for number, clause in clauses.items():
        if len(clause) in sizes and (group := by_literals.get(frozenset(clause))):
            negated = tuple(-each for each in group.literals)
            yield AtMost(negated, group.weights, len(clause) - 1), [number]


def _xors(clauses: dict[int, Clause]) -> _Found:
    """An XOR is all clauses over its variables with an odd, or an even, number of negations."""
    alike: dict[frozenset[int], list[int]] = defaultdict(list)
    short = {at: each for at, each in clauses.items() if FEWEST_IN_XOR <= len(each) <= _LONGEST_XOR}
    products = list(map(abs, map(prod, short.values())))  # A quick way to rule most clauses out
    counts = Counter(products)
    for (number, clause), product in zip(paced(short.items()), products, strict=True):
        if counts[product] >= 1 << FEWEST_IN_XOR - 1:
            alike[frozenset(map(abs, clause))].append(number)
    for variables, numbers in paced(alike.items()):
        needed = 1 << len(variables) - 1
        for is_odd in (False, True) if len(numbers) >= needed else ():
            its = [at for at in numbers if sum(each < 0 for each in clauses[at]) % 2 != is_odd]
            if len({frozenset(clauses[at]) for at in its}) == needed:
                yield Xor(tuple(sorted(variables)), is_odd), its
