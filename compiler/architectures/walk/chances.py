"""The chances that steer a walk, chosen from the shape of the formula."""

from typing import NamedTuple

from satc.compiler.formula import Formula

CHANCE_BITS = 6
CERTAIN = 2**CHANCE_BITS
TURN_CLOCK_BITS = 10


class Chances(NamedTuple):
    """In parts of `CERTAIN`."""

    flip: int
    """That a variable of a false clause flips, if nothing holds it back."""
    breaks: tuple[int, ...]
    """That a clause lets its only true literal flip. Several take turns."""


_OF_RANDOM_FORMULAS = {3: Chances(62, (27,))}
"""By the length of the clauses."""
_OF_OTHERS = Chances(48, (24, 16, 8, 4, 40, 32, 24, 4))
_MOST_REPEATED_SCOPES = 0.1


def chances_for(formula: Formula) -> Chances:
    if looks_random(formula):
        return _OF_RANDOM_FORMULAS[len(formula.clauses[0])]
    return _OF_OTHERS


def looks_random(formula: Formula) -> bool:
    """Clauses of one length, of which few have the same variables, as those of a gate do."""
    lengths = set(map(len, formula.clauses))
    if formula.constraints or len(lengths) != 1 or lengths.isdisjoint(_OF_RANDOM_FORMULAS):
        return False
    scopes = {frozenset(map(abs, clause)) for clause in formula.clauses}
    return len(scopes) >= (1 - _MOST_REPEATED_SCOPES) * len(formula.clauses)


def in_parts(chance: float) -> int:
    return min(max(round(chance * CERTAIN), 1), CERTAIN - 1)
