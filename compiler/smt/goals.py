"""What `minimize`, `maximize` and `assert-soft` ask for, and the one objective that they make."""

from collections.abc import Sequence
from typing import NamedTuple

from satc.compiler.constraints import Objective, Sum
from satc.compiler.smt import number_operators as numbers
from satc.compiler.smt.comparisons import Arithmetic
from satc.compiler.smt.syntax import ScriptError
from satc.compiler.smt.terms import Term, Terms


class Goal(NamedTuple):
    term: Term
    """A number. A soft assertion's is its weight while it is false, and else 0."""
    maximizes: bool
    label: str
    """What `get-objectives` calls it: the term as it was written, or a soft assertion's id."""
    line: int
    is_soft: bool = False


def grouped(goals: Sequence[Goal], terms: Terms) -> list[Goal]:
    """The soft assertions of one id are one goal, which stands where the first of them does."""
    groups: dict[str | int, list[Goal]] = {}
    for place, goal in enumerate(goals):
        groups.setdefault(goal.label if goal.is_soft else place, []).append(goal)
    return [
        group[0]._replace(term=numbers.total(terms, *(each.term for each in group)))
        for group in groups.values()
    ]


def objective_of(goals: Sequence[Goal], arithmetic: Arithmetic) -> tuple[Objective, bool]:
    """Over signals, and whether its value is that of the goal, and not a stand-in.

    An earlier goal comes first: its least step outweighs all that the later ones can gain.
    """
    parts, maximizes = [], goals[0].maximizes
    for goal in goals:
        if not arithmetic.wires.has(total := arithmetic.sums[goal.term]):
            cause = "an objective takes only Booleans, bit-vectors and bounded integers"
            raise ScriptError(goal.line, f"{cause} (assert a lower and an upper bound for each)")
        part, scale = arithmetic.wires.scaled(total)
        parts.append(part if goal.maximizes == maximizes else part.negated())
    whole = parts.pop()
    for part in reversed(parts):
        step = sum(whole.weights) + 1
        whole = Sum.of([*((step * weight, each) for weight, each in part.terms()), *whole.terms()])
    return Objective(whole, maximizes), not parts and scale == 1
