"""What a script needs of the machinery that answers it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from satc.compiler.formula import Verdict
from satc.compiler.smt.problem import Problem


class Decision(NamedTuple):
    status: Verdict
    true: frozenset[int] = frozenset()
    """For SAT, the skeleton's true variables. A gate or atom that nothing needs may be wrong."""
    reals: tuple[mpq, ...] = ()
    """For SAT, the value of each column."""
    cause: str | None = None
    """For UNKNOWN."""


class Decider(Protocol):
    def decide(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        """Asking about the same object again keeps its circuit and its lemmas."""

    def statistics(self) -> dict[str, int | float | str]: ...
