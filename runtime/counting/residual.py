"""What is left of a formula once some literals hold, and the parts into which that falls."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

from satc.compiler.constraints import AtMost, Constraint, Xor
from satc.compiler.deadline import check_time, paced
from satc.compiler.formula import Clause, Formula
from satc.compiler.passes.essential_clauses import essential_clauses


class Or(NamedTuple):
    literals: Clause


Rule = Or | Constraint
"""Only its open literals are kept, so a bound or a parity no longer says when it holds."""


class Residual(NamedTuple):
    fixed: set[int]
    """Literals that hold in every model."""
    rules: list[Rule]


def residual_of(formula: Formula, assumptions: Sequence[int]) -> Residual:
    """The formula must have a model under the assumptions."""
    clauses = list(essential_clauses(formula).values())
    fixed = _propagated([*clauses, *((each,) for each in assumptions)])
    rules: list[Rule] = [
        Or(tuple(each for each in clause if -each not in fixed))
        for clause in paced(clauses)
        if fixed.isdisjoint(clause)
    ]
    for rule in paced(formula.constraints):
        kept = [at for at, each in enumerate(rule.literals) if fixed.isdisjoint((each, -each))]
        literals = tuple(rule.literals[at] for at in kept)
        if isinstance(rule, Xor):
            rules.append(Xor(literals, rule.is_odd))
        else:
            rules.append(AtMost(literals, tuple(rule.weights[at] for at in kept), rule.bound))
    return Residual(fixed, [each for each in rules if each.literals])


def connected(rules: Sequence[Rule], apart: Collection[int] = ()) -> list[list[Rule]]:
    """The groups of rules that share variables, not counting the variables `apart`."""
    rules_of = _occurrences(set(map(abs, each.literals)) for each in rules)
    groups, seen = [], set[int]()
    for first in paced(range(len(rules))):
        if first in seen:
            continue
        seen.add(first)
        members = [first]
        for member in members:
            check_time()
            for variable in map(abs, rules[member].literals):
                if variable not in apart:
                    members += (new := [at for at in rules_of.pop(variable, ()) if at not in seen])
                    seen.update(new)
        groups.append([rules[at] for at in sorted(members)])
    return groups


def variables_of(rules: Iterable[Rule]) -> set[int]:
    return {abs(each) for rule in paced(rules) for each in rule.literals}


def _propagated(clauses: list[Clause]) -> set[int]:
    clauses_of, lengths = _occurrences(clauses), list(map(len, clauses))
    due, fixed = [clause[0] for clause in clauses if len(clause) == 1], set[int]()
    while due:
        check_time()
        if (literal := due.pop()) in fixed:
            continue
        fixed.add(literal)
        for at in clauses_of.get(-literal, ()):
            lengths[at] -= 1
            if lengths[at] == 1:
                due += (each for each in clauses[at] if -each not in fixed)
    return fixed


def _occurrences(rows: Iterable[Iterable[Hashable]]) -> dict[Hashable, list[int]]:
    places = defaultdict(list)
    for at, row in enumerate(paced(rows)):
        for each in row:
            places[each].append(at)
    return places
