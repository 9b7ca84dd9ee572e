"""Gives a variable to a run of literals that many long clauses have, such as a crossbar's row."""

from collections import Counter
from dataclasses import replace
from itertools import combinations

from satc.compiler.deadline import paced
from satc.compiler.formula import Formula

_SHORTEST_PART, _FEWEST_USES = 6, 6  # Below these, its cell would cost more than it saves.
_MOST_CLAUSES = 2000  # Each is compared with each other.


def with_shared_parts(rules: Formula) -> Formula:
    """The new variables come last, and follow from the others by propagation."""
    long = {at: frozenset(it) for at, it in enumerate(rules.clauses) if len(it) > _SHORTEST_PART}
    pairs = combinations(list(long.values())[:_MOST_CLAUSES], 2)
    common = Counter(part for a, b in paced(pairs) if len(part := a & b) >= _SHORTEST_PART)
    clauses, variables = list(rules.clauses), rules.variables
    for part, _ in paced(common.most_common(_MOST_CLAUSES)):
        users = [
            at
            for at, whole in long.items()
            if part <= whole and 2 * len(part.intersection(clauses[at])) > len(part)
        ]
        if len(users) >= _FEWEST_USES:
            variables += 1
            for at in users:
                clauses[at] = (*(each for each in clauses[at] if each not in part), variables)
            literals = sorted(part, key=abs)
            clauses += (-variables, *literals), *((variables, -each) for each in literals)
    return replace(rules, variables=variables, clauses=tuple(clauses))
