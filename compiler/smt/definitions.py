"""Assertions that only name a bit-vector, as hardware tools write one for every wire."""

from collections.abc import Iterator, Sequence

from satc.compiler.deadline import paced
from satc.compiler.smt.terms import Term, subterms


def in_dependency_order(
    asserted: Sequence[Term], others: Sequence[Term]
) -> tuple[list[Term], dict[Term, Term]]:
    """Every subterm, and the variables that can take the bits of a term that comes before them."""
    order: dict[Term, None] = {}
    definitions = {}
    for equation in paced(_equations(asserted)):
        # Of two variables, the one declared later is more likely to be the new name.
        sides = sorted(equation.operands, key=lambda t: (t.operator == "variable", t.number))
        body, variable = sides
        if variable.operator == "variable":
            order |= dict.fromkeys(subterms([body], order))
            if variable not in order:
                order[variable] = None
                definitions[variable] = body
    return [*order, *subterms([*asserted, *others], order)], definitions


def _equations(asserted: Sequence[Term]) -> Iterator[Term]:
    seen = set()
    stack = list(reversed(asserted))
    while stack:
        term = stack.pop()
        if term in seen:
            continue
        seen.add(term)
        if term.operator == "and":
            stack += reversed(term.operands)
        elif term.operator == "=" and term.operands[0].sort > 0:
            yield term
