"""What one `check-sat` asks, as the circuits take it."""

from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from satc.compiler.formula import Clause, Formula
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
