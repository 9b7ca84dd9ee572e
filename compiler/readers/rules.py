"""Gathers constraints and costs into a formula, for the readers of WCNF, OPB and pysat's types."""

from collections.abc import Iterable, Sequence
from typing import Any

from satc.compiler.constraints import AtMost, Constraint, Objective, Sum
from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_LITERALS, MAX_VARIABLES, past_limit


class Rules:
    """Each new variable is defined both ways, so costs are exact and counts stay as they are."""

    def __init__(self, unknowns: int) -> None:
        self.unknowns = unknowns
        self.variables: int = unknowns
        self.place = ""
        """Where the reader is, for messages."""
        self._clauses: list[Clause] = []
        self._constraints: list[Constraint] = []
        self._literals = 0
        self._conjunctions: dict[frozenset[int], int] = {}
        self._costs: list[tuple[int, int]] = []
        self._fixed_cost = 0

    def add_clause(self, clause: Clause) -> None:
        self._clauses.append(clause)
        self._count(clause)

    def add_constraint(self, constraint: AtMost) -> None:
        """One that is only a clause is kept as that."""
        literals, weights, bound = constraint
        if literals and sum(weights) - min(weights) <= bound < sum(weights):
            self.add_clause(tuple(-each for each in literals))
        else:
            self._constraints.append(constraint)
            self._count(literals)

    def add_soft_clause(self, weight: int, clause: Clause) -> None:
        if clause and weight:
            self._costs.append((weight, self.all_of(-each for each in clause)))
            self._count(())
        else:
            self._fixed_cost += weight

    def add_soft_constraints(self, weight: int, constraints: Sequence[AtMost]) -> None:
        """The weight is paid once, unless all of them hold."""
        self.add_soft_clause(weight, (self.all_of(map(self._holds, constraints)),))

    def cost(self) -> Sum:
        return Sum.of(self._costs, self._fixed_cost)

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal for the conjunction of one or more."""
        inputs: dict[int, None] = dict.fromkeys(literals)
        if len(inputs) == 1:
            return next(iter(inputs))
        if (key := frozenset(inputs)) not in self._conjunctions:
            self._conjunctions[key] = output = self._new_variable()
            self.add_clause((output, *(-each for each in inputs)))
            for each in inputs:
                self.add_clause((-output, each))
        return self._conjunctions[key]

    def formula(self, objective: Objective | None = None, **fields: Any) -> Formula:
        return Formula(
            self.variables,
            tuple(self._clauses),
            constraints=tuple(self._constraints),
            defined=self.variables - self.unknowns,
            objective=objective,
            **fields,
        )

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def _holds(self, constraint: AtMost) -> int:
        holds, total = self._new_variable(), Sum(constraint.literals, constraint.weights)
        opposite = total.at_least(constraint.bound + 1)
        for condition, (literals, weights, bound) in ((holds, constraint), (-holds, opposite)):
            if (excess := sum(weights) - bound) > 0:
                self.add_constraint(
                    AtMost((*literals, condition), (*weights, excess), bound + excess)
                )
        return holds

    def _new_variable(self) -> int:
        if self.variables == MAX_VARIABLES:
            raise self.error(f"with its new ones, {past_limit(MAX_VARIABLES, 'variables')}")
        self.variables += 1
        return self.variables

    def _count(self, literals: Clause) -> None:
        check_time()
        self._literals += len(literals)
        if self._literals > MAX_LITERALS:
            raise self.error(past_limit(MAX_LITERALS, "literals"))
        if len(self._clauses) + len(self._constraints) + len(self._costs) > MAX_CLAUSES:
            raise self.error(past_limit(MAX_CLAUSES, "clauses and constraints"))
