"""From terms to gates, each by the theory that it belongs to."""

from collections.abc import Iterator, Sequence

from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.logic.gates import FALSE, TRUE, Gates
from satc.compiler.readers.limits import past_limit
from satc.compiler.smt.blasting import Bits, Blaster
from satc.compiler.smt.comparisons import Arithmetic
from satc.compiler.smt.polynomials import Polynomials
from satc.compiler.smt.terms import Term, subterms
from satc.compiler.smt.values import REAL

_MOST_BITS = 50_000_000
"""The limit on the bits of all terms together. Wiring takes no gates, but it does take memory."""


def lowered(
    gates: Gates, terms: Sequence[Term], definitions: dict[Term, Term]
) -> tuple[dict[Term, Bits], Arithmetic]:
    """The signals of every term that is not real. Each term must follow those that it needs."""
    if sum(max(term.sort, 0) for term in terms) > _MOST_BITS:
        raise InputError("the terms have " + past_limit(_MOST_BITS, "bits"))
    bits: dict[Term, Bits] = {}
    arithmetic, blaster = Arithmetic(gates, terms), Blaster(gates)
    polynomials = Polynomials(bits, definitions)
    for term in terms:
        check_time()
        operands = term.operands
        if term.sort == REAL and term.operator == "ite":
            arithmetic.add_choice(term, bits[operands[0]][0])
        elif term.sort == REAL:
            arithmetic.add(term)
        elif operands and operands[0].sort == REAL:
            bits[term] = [arithmetic.compared(term.operator, *operands)]
        elif (equal := polynomials.truth_of(term)) is not None:
            bits[term] = [TRUE if equal else FALSE]
        else:
            if term in definitions:
                bits[term] = bits[definitions[term]]
            else:
                bits[term] = blaster.bits_of(term, [bits[each] for each in operands])
            polynomials.add(term)
    return bits, arithmetic


def in_dependency_order(
    asserted: Sequence[Term], others: Sequence[Term]
) -> tuple[list[Term], dict[Term, Term]]:
    """Every subterm, and the variables that can take the bits of a term that comes before them.

    Hardware tools write an assertion that only names a bit-vector for every wire.
    """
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
