"""A propositional formula in conjunctive normal form."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Clause = tuple[int, ...]
Verdict = Literal["SAT", "UNSAT", "UNKNOWN"]


@dataclass(frozen=True)
class Formula:
    """Clauses exactly as they were read, with tautologies and repeated literals still in them."""

    variables: int
    """Variables are 1 to this number, whether or not a clause uses them."""
    clauses: tuple[Clause, ...]
    projection: tuple[int, ...] | None = None
    """The variables that `c p show` or `c ind` lines name, in rising order."""
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What the reader accepted but found suspect."""
    count_comments: tuple[str, ...] = field(default=(), compare=False)
    """The lines with weights and the like, which would change a count."""

    @cached_property
    def literals(self) -> int:
        """Their number, in all clauses together."""
        return sum(map(len, self.clauses))

    def first_false_clause(self, model: Iterable[int]) -> int | None:
        """The number, from 1, of the first clause that has none of the model's literals."""
        literals = set(model)
        for number, clause in enumerate(self.clauses, 1):
            if literals.isdisjoint(clause):
                return number
        return None

    def to_dimacs(self) -> str:
        lines = [f"p cnf {self.variables} {len(self.clauses)}"]
        if self.projection is not None:
            lines.append(" ".join(map(str, ("c p show", *self.projection, 0))))
        lines += (" ".join(map(str, (*clause, 0))) for clause in self.clauses)
        return "\n".join(lines) + "\n"
