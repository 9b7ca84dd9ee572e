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


def _effects(constraint, values):
    """What a constraint implies, the free literals that it asks for, and whether it is reduced.

    It implies both values of a variable if it is broken.
    """
    literals = constraint.literals
    free = [each for each in literals if values.isdisjoint((each, -each))]
    is_odd = len(values.intersection(literals)) % 2
    if hasattr(constraint, "is_odd"):
        last = free if is_odd != constraint.is_odd else [-each for each in free]
        broken = {literals[0], -literals[0]} if not free and is_odd != constraint.is_odd else set()
        implied = set(last) if len(free) == 1 else broken
        return implied, {*free, *(-each for each in free)}, len(free) < len(literals)
    weight = dict(zip(literals, constraint.weights, strict=True))
    room = constraint.bound - sum(weight[each] for each in literals if each in values)
    if room < 0:
        return {literals[0], -literals[0]}, set(), False
    implied = {-each for each in free if weight[each] > room}
    asked = {-each for each in free} if sum(map(weight.get, free)) > room else set()
    return implied, asked, room < constraint.bound


def run_chain_reference(formula, order, assumptions=(), constraints=()):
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
        effects = [_effects(each, values) for each in constraints]
        implied = implied.union(*(its for its, _, _ in effects))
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
            in_open = in_open.union(*(asked for _, asked, _ in effects))
            in_reduced = in_reduced.union(*(asked for _, asked, reduced in effects if reduced))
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
        evaluations += sum(not updated.isdisjoint(each.literals) for each in constraints)
        evaluations += sum(not clause.isdisjoint(updated) for clause in clauses)


def reference_for(build, assumptions=()):
    if build.arch == "zhong":
        return run_zhong_reference(build.formula.clauses, assumptions)
    formula = build.formula
    return run_chain_reference(formula.clauses, build.order, assumptions, formula.constraints)
