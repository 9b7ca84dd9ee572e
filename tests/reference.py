"""The Zhong circuit as a step model on sets, written from its rules and not from the Verilog."""

from collections import Counter
from typing import NamedTuple


class Outcome(NamedTuple):
    status: str
    true_variables: set[int] | None
    cycles: int
    decisions: int
    conflicts: int
    evaluations: int


def run_reference(formula, assumptions=()):
    clauses = [set(clause) for clause in formula if not any(-lit in clause for lit in clause)]
    counts = Counter(abs(literal) for clause in clauses for literal in clause)
    order = sorted(counts, key=lambda variable: (-counts[variable], variable)) or [10**9]
    forced = set(assumptions) | ({order[0], -order[0]} if set() in clauses else set())

    values, decided = set(), set()
    at, returning = 0, False
    cycles = decisions = conflicts = evaluations = 0
    while 0 <= at < len(order):
        variable = order[at]
        implied = forced | {
            literal
            for clause in clauses
            for literal in clause
            if all(-other in values for other in clause - {literal})
        }
        conflict = any(-literal in values for literal in values)
        clear = conflict or returning
        holds = not returning and not decided.isdisjoint((variable, -variable))
        if returning or (holds and conflict):
            returning = variable not in decided
            decided -= {variable, -variable}
            if returning:
                at -= 1
            else:
                decided.add(-variable)
        elif holds:
            at += implied <= values
        elif values.isdisjoint((variable, -variable)):
            decided.add(variable)
            decisions += 1
        else:
            at += 1
        before, values = values, decided | (set() if clear else implied)
        updated = {sign * literal for literal in values - before for sign in (1, -1)}
        evaluations += sum(not clause.isdisjoint(updated) for clause in clauses)
        cycles += 1
        conflicts += conflict
    if at < 0:
        return Outcome("UNSAT", None, cycles, decisions, conflicts, evaluations)
    return Outcome("SAT", values & set(counts), cycles, decisions, conflicts, evaluations)
