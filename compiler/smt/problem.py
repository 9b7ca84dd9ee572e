"""What one `check-sat` asks, as the circuits take it, and what they answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from satc.compiler.formula import Clause, Formula, Verdict
from satc.compiler.linear import System


class Atom(NamedTuple):
    """`variable <= bound`, or `<` if it is strict. Its negation is the opposite bound."""

    variable: int
    bound: mpq
    strict: bool


@dataclass(frozen=True)
class Problem:
    formula: Formula
    """The Boolean skeleton, with the lemmas between bounds."""
    system: System
    atoms: dict[int, Atom]
    """The atoms, by their variables in the skeleton."""
    obligations: dict[int, tuple[Clause, ...]]
    """The clauses that justify each literal: each needs a true literal that is justified in turn.

    The key 0 has the assertions. Only the atoms that a walk from there reaches have to hold.
    """


class Decision(NamedTuple):
    status: Verdict
    true: frozenset[int] = frozenset()
    """For SAT, the skeleton's true variables. A gate or atom that nothing needs may be wrong."""
    reals: tuple[mpq, ...] = ()
    """For SAT, the value of each column."""
    cause: str | None = None
    """For UNKNOWN, and for a model that a limit has kept from being shown to be the best."""


class Decider(Protocol):
    def decide(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        """Asking about the same object again keeps its circuit and its lemmas."""

    def optimise(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        """The model that is best by the objective of the problem's formula."""

    def statistics(self) -> dict[str, int | float | str]: ...
