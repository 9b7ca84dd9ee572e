"""A gate for a constraint: from the wires `x7_true` and `x7_false` to the literals that it implies.

A gate implies all that follows from its constraint alone, in one wave. It takes no variable to
have both values. `common/gate.v.j2` lays its wires out.
"""

from collections.abc import Sequence
from typing import NamedTuple

from satc.compiler.architectures.wired.adders import exceeding
from satc.compiler.architectures.wired.wires import (
    Wire,
    Wires,
    implication_name,
    is_false,
    is_true,
    literal_text,
)
from satc.compiler.constraints import Constraint, Xor

FEWEST_COUNTED = 5
"""With fewer literals, a count is smaller as clauses."""
FEWEST_IN_XOR = 3


class GateWires(NamedTuple):
    text: str
    """The constraint, for a comment."""
    wires: list[Wire]
    """Each reads only values and earlier ones."""
    implies: dict[int, str]
    """The wire that implies each literal."""
    conflict: str | None
    """Without this wire, a broken constraint shows by implying a literal that is false."""


def wire_gate(name: str, constraint: Constraint) -> GateWires:
    """The names of its wires begin with `name`. The constraint has a literal at least."""
    wires, conflict = Wires(name), None
    if isinstance(constraint, Xor):
        conditions = _xor_conditions(wires, constraint)
    else:
        conditions = {-each: "1'b1" for each in constraint.too_heavy()}
        rest = constraint.reduced()
        negated, true = [-each for each in rest.literals], list(map(is_true, rest.literals))
        if rest.is_clause:
            conditions |= zip(negated, wires.of_others("all_true", true, "&"), strict=True)
        elif rest.bound == 1:
            conditions |= zip(negated, wires.of_others("any_true", true, "|"), strict=True)
        elif negated or rest.bound < 0:
            rooms = [rest.bound - weight for weight in rest.weights]
            over = exceeding(wires, "true", rest.weights, true, {rest.bound, *rooms})
            conflict = over[rest.bound]
            for literal, room, itself in zip(negated, rooms, true, strict=True):
                conditions[literal] = f"{over[room]} & ~{itself}"
    implies = {each: wires.add(implication_name(each), its) for each, its in conditions.items()}
    conflict = conflict and wires.add("conflict", conflict)
    needed = wires.needed_for([*implies.values(), conflict or ""])
    return GateWires(described(constraint), needed, implies, conflict)


def is_smaller_than_clauses(constraint: Constraint) -> bool:
    """An encoding with new variables is always larger, since each of those needs a cell."""
    if isinstance(constraint, Xor):
        return len(constraint.literals) >= FEWEST_IN_XOR
    rest = constraint.reduced()
    return len(rest.literals) >= FEWEST_COUNTED or len(set(rest.weights)) > 1


def described(constraint: Constraint) -> str:
    texts = list(map(literal_text, constraint.literals))
    if isinstance(constraint, Xor):
        return f"an {'odd' if constraint.is_odd else 'even'} number of {', '.join(texts)}"
    if set(constraint.weights) != {1}:
        terms = (f"{weight}*{text}" for weight, text in zip(constraint.weights, texts, strict=True))
        return f"a sum of at most {constraint.bound}: {', '.join(terms)}"
    if 2 * sum(each < 0 for each in constraint.literals) > len(texts):
        negated = (literal_text(-each) for each in constraint.literals)
        return f"at least {len(texts) - constraint.bound} of {', '.join(negated)}"
    return f"at most {constraint.bound} of {', '.join(texts)}"


def wire_assigned(wires: Wires, variables: Sequence[int]) -> list[str]:
    return [wires.add(f"has_x{each}", f"{is_true(each)} | {is_false(each)}") for each in variables]


def _xor_conditions(wires: Wires, xor: Xor) -> dict[int, str]:
    true = list(map(is_true, xor.literals))
    odd = wires.add("odd", wires.tree("odd", true, "^"))
    others_assigned = wires.of_others("has_all", wire_assigned(wires, xor.literals), "&")
    conditions = {}
    for variable, itself, assigned in zip(xor.literals, true, others_assigned, strict=True):
        is_last = wires.add(f"has_all_but_x{variable}", assigned)
        others_odd = wires.add(f"odd_but_x{variable}", f"{odd} ^ {itself}")
        fits = -variable if xor.is_odd else variable
        conditions[fits] = f"{is_last} & {others_odd}"
        conditions[-fits] = f"{is_last} & ~{others_odd}"
    return conditions
