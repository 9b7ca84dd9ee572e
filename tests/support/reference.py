"""The circuits as step models on sets, written from their rules and not from the Verilog."""

from collections import Counter
from typing import NamedTuple


class Outcome(NamedTuple):
    status: str
    true_variables: set[int] | None
    cycles: int
    decisions: int
    conflicts: int
    evaluations: int


def run_zhong_reference(formula, assumptions=()):
    clauses = [set(clause) for clause in formula if not any(-lit in clause for lit in clause)]
    counts = Counter(abs(literal) for clause in clauses for literal in clause)
    order = sorted(counts, key=lambda variable: (-counts[variable], variable)) or [10**9]
    forced = set(assumptions) | ({order[0], -order[0]} if set() in clauses else set())

    forced |= set() if counts else set(order)  # The idle cell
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


def run_chain_reference(formula, order, assumptions=()):
    """`order` is the variable of each cell."""
    clauses = [set(clause) for clause in formula if not any(-lit in clause for lit in clause)]
    assumptions = assumptions if order else [10**9]  # The idle cell
    levels = [set()]  # The literals of each level
    first_tries = []
    cycles = decisions = conflicts = evaluations = 0
    while True:
        cycles += 1
        values = set().union(*levels)
        open_clauses = [clause for clause in clauses if clause.isdisjoint(values)]
        rests = [{lit for lit in clause if -lit not in values} for clause in open_clauses]
        implied = set(assumptions).union(*(rest for rest in rests if len(rest) == 1))
        if set() in rests or any(-literal in implied | values for literal in implied):
            conflicts += 1
            if not first_tries:
                return Outcome("UNSAT", None, cycles, decisions, conflicts, evaluations)
            levels.pop()
            new = {-first_tries.pop()}
        elif not (new := implied - values):
            in_open = set().union(*rests)
            pairs = zip(rests, open_clauses, strict=True)
            in_reduced = set().union(*(rest for rest, clause in pairs if rest != clause))
            candidates = (
                [each for each in order if {each, -each} <= in_reduced]
                or [each for each in order if {each, -each} & in_reduced]
                or [each for each in order if {each, -each} & in_open]
            )
            if not candidates:
                true = values & set(order)
                return Outcome("SAT", true, cycles, decisions, conflicts, evaluations)
            first_tries.append(candidates[0] if candidates[0] in in_open else -candidates[0])
            levels.append(set())
            new = {first_tries[-1]}
            decisions += 1
        levels[-1] |= new
        updated = new | {-literal for literal in new}
        evaluations += sum(not clause.isdisjoint(updated) for clause in clauses)


def reference_for(build, assumptions=()):
    if build.arch == "zhong":
        return run_zhong_reference(build.formula.clauses, assumptions)
    return run_chain_reference(build.formula.clauses, build.order, assumptions)
