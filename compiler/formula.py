"""A propositional problem: clauses, and perhaps constraints, names and an objective."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from satc.compiler.aig import Unrolling
from satc.compiler.constraints import Constraint, Objective, Sum, Word

if TYPE_CHECKING:
    from satc.compiler.checker import Checker

Clause = tuple[int, ...]
Verdict = Literal["SAT", "UNSAT", "UNKNOWN"]


class Comment(NamedTuple):
    text: str
    place: str
    """The file and the line, as messages name them."""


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
    count_comments: tuple[Comment, ...] = field(default=(), compare=False)
    """The lines with weights and the like, which change a count."""
    constraints: tuple[Constraint, ...] = ()
    """They must hold as well. In a build, these are the ones that the circuit has gates for."""
    encoded: tuple[Constraint, ...] = ()
    """Constraints that have become clauses, and are kept to check models."""
    defined: int = 0
    """So many of the last variables are no part of an answer. They follow from the others, but for
    an objective's `margin`."""
    names: Mapping[str, Word] = field(default_factory=dict, hash=False)
    sums: Mapping[str, Sum] = field(default_factory=dict, compare=False)
    """Names that equal a sum of other literals, which makes a better objective than their bits."""
    objective: Objective | None = None
    unrolling: Unrolling | None = field(default=None, hash=False)
    """If it says that a circuit reaches a bad state."""
    checker: "Checker | None" = field(default=None, compare=False, repr=False)
    """The gates that it was made from, if it was. A build's folder does not keep them."""
    format: str = field(default="cnf", compare=False)
    """The one that it was read from, whose custom the answer follows."""

    @property
    def unknowns(self) -> int:
        """The variables of an answer are 1 to this number."""
        return self.variables - self.defined

    @cached_property
    def reported(self) -> int:
        """An answer, its names and its objective need the variables 1 to this number."""
        named = (abs(each) for word in self.names.values() for each in word.literals)
        weighed = map(abs, self.objective.sum.literals if self.objective else ())
        return max(self.unknowns, max(named, default=0), max(weighed, default=0))

    @cached_property
    def literals(self) -> int:
        """Their number, in all clauses and constraints together."""
        return sum(map(len, self.clauses)) + sum(len(each.literals) for each in self.constraints)

    @cached_property
    def shapes(self) -> dict[Constraint, int]:
        """One of each set of constraints that differ only in their literals, and their number."""
        alike = [(len(each.literals), each[1:]) for each in self.constraints]
        examples = dict(zip(alike, self.constraints, strict=True))
        return {examples[shape]: times for shape, times in Counter(alike).items()}

    def first_broken_rule(self, model: Collection[int]) -> str | None:
        """What the model does not satisfy, as in "clause 7"."""
        if clause := self.first_false_clause(model):
            return f"clause {clause}"
        literals, constraints = set(model), enumerate((*self.constraints, *self.encoded), 1)
        return next(
            (f"constraint {at}" for at, each in constraints if not each.holds(literals)), None
        )

    def values_in(self, model: Iterable[int]) -> dict[str, int]:
        literals = set(model)
        return {name: word.as_sum().value(literals) for name, word in self.names.items()}

    def first_false_clause(self, model: Iterable[int]) -> int | None:
        """The number, from 1, of the first clause that has none of the model's literals."""
        literals = set(model)
        for number, clause in enumerate(self.clauses, 1):
            if literals.isdisjoint(clause):
                return number
        return None

    def identity(self) -> str:
        """A text that differs for formulas whose clauses or constraints do."""
        return self.to_dimacs() + "".join(f"{tuple(each)}\n" for each in self.constraints)

    def to_dimacs(self) -> str:
        lines = [f"p cnf {self.variables} {len(self.clauses)}"]
        if self.projection is not None:
            lines.append(" ".join(map(str, ("c p show", *self.projection, 0))))
        lines += (" ".join(map(str, (*clause, 0))) for clause in self.clauses)
        return "\n".join(lines) + "\n"
