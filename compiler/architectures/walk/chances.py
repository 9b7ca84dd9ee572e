"""What the shape of a formula says of a walk: the chances to steer it by, and its prospects."""

from typing import NamedTuple

from satc.compiler.formula import Formula

CHANCE_BITS = 6
CERTAIN = 2**CHANCE_BITS
FIRST_TURN_CLOCKS = 1024


class Chances(NamedTuple):
    """In parts of `CERTAIN`."""

    flip: int
    """That a variable of a false clause flips, if nothing holds it back."""
    breaks: tuple[int, ...]
    """That a clause lets its only true literal flip. Several take turns."""


class _Random(NamedTuple):
    """What holds for random formulas whose clauses have one length."""

    break_chance: int
    threshold: float
    """With more clauses a variable, there is seldom a model."""
    refutable: int
    """Up to so many variables, a complete circuit is done in about a second."""


_RANDOM = {
    3: _Random(27, 4.27, 260),
    4: _Random(24, 9.93, 90),
    5: _Random(22, 21.1, 55),
    6: _Random(21, 43.4, 40),
    7: _Random(20, 87.8, 32),
}
_FLIP_IF_RANDOM = 62
_OF_OTHERS = Chances(48, (24, 16, 8, 4, 40, 32, 24, 4))
_MOST_REPEATED_SCOPES = 0.1
_LARGEST_EASY_COLOURING = 1000  # Variables
# With more, one clique is a pigeonhole problem that no complete circuit refutes in good time.
_MOST_REFUTABLE_COLOURS = 11


def chances_for(formula: Formula) -> Chances:
    if kind := _random_kind(formula):
        return Chances(_FLIP_IF_RANDOM, (kind.break_chance,))
    if colours := _colours(formula):  # Fitted to the best chances for 3 and for 18 colours
        return Chances(_OF_OTHERS.flip, (in_parts(1 / colours + 0.04),))
    return _OF_OTHERS


def prospects(formula: Formula) -> float:
    """Its share of the work under `--arch auto`."""
    if formula.objective:
        return 0.0
    if not (kind := _random_kind(formula)):
        if formula.variables <= _LARGEST_EASY_COLOURING or not (colours := _colours(formula)):
            return 0.0
        return 2.0 if colours > _MOST_REFUTABLE_COLOURS else 1 / 4
    if formula.variables <= kind.refutable:
        return 0.0
    if len(formula.clauses) > 1.05 * kind.threshold * formula.variables:
        return 1 / 8
    return 4.0 if formula.variables > 1.6 * kind.refutable else 1 / 4


def _random_kind(formula: Formula) -> _Random | None:
    """Clauses of one length, of which few have the same variables, as those of a gate do."""
    lengths = set(map(len, formula.clauses))
    if formula.constraints or len(lengths) != 1 or lengths.isdisjoint(_RANDOM):
        return None
    scopes = {frozenset(map(abs, clause)) for clause in formula.clauses}
    is_random = len(scopes) >= (1 - _MOST_REPEATED_SCOPES) * len(formula.clauses)
    return _RANDOM[min(lengths)] if is_random else None


def _colours(formula: Formula) -> int | None:
    """If each clause offers a choice among the same number of variables, or forbids a pair."""
    choices = set()
    for clause in formula.clauses:
        if len(clause) > 2 and min(clause) > 0:
            choices.add(len(clause))
        elif len(clause) != 2 or max(clause) > 0:
            return None
    return min(choices) if len(choices) == 1 and not formula.constraints else None


def in_parts(chance: float) -> int:
    return min(max(round(chance * CERTAIN), 1), CERTAIN - 1)
