"""From terms to gates, each by the theory that it belongs to."""

from collections.abc import Sequence

from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.logic.gates import FALSE, TRUE, Gates
from satc.compiler.readers.limits import past_limit
from satc.compiler.smt.blasting import Bits, Blaster
from satc.compiler.smt.comparisons import Arithmetic
from satc.compiler.smt.polynomials import Polynomials
from satc.compiler.smt.ranges import Ranges
from satc.compiler.smt.terms import Term, subterms
from satc.compiler.smt.values import NUMBERS

_MOST_BITS = 50_000_000
"""The limit on the bits of all terms together. Wiring takes no gates, but it does take memory."""

Facts = dict[Term, bool]


def lowered(
    gates: Gates, terms: Sequence[Term], definitions: dict[Term, Term], facts: Facts, wired: Ranges
) -> tuple[dict[Term, Bits], Arithmetic]:
    """The signals of every term that is no number. Each term must follow those that it needs."""
    if sum(max(term.sort, 0) for term in terms) > _MOST_BITS:
        raise InputError("the terms have " + past_limit(_MOST_BITS, "bits"))
    bits: dict[Term, Bits] = {}
    arithmetic, blaster = Arithmetic(gates, terms, wired), Blaster(gates)
    polynomials = Polynomials(bits, definitions)
    for term in terms:
        check_time()
        operands = term.operands
        if term.sort in NUMBERS and term.operator == "ite":
            arithmetic.add_choice(term, bits[operands[0]][0])
        elif term.sort in NUMBERS:
            arithmetic.add(term)
        elif operands and operands[0].sort in NUMBERS:
            bits[term] = [arithmetic.compared(term, facts.get(term))]
        elif term.operator == "at_most" and term in facts:
            bound, *weights = term.detail
            weighted = zip(weights, (bits[each][0] for each in operands), strict=True)
            arithmetic.wires.require_at_most(bound, weighted, facts[term])
            bits[term] = [TRUE if facts[term] else FALSE]
        elif (equal := polynomials.truth_of(term)) is not None:
            bits[term] = [TRUE if equal else FALSE]
        else:
            if term in definitions:
                bits[term] = bits[definitions[term]]
            else:
                bits[term] = blaster.bits_of(term, [bits[each] for each in operands])
            polynomials.add(term)
    return bits, arithmetic


def in_dependency_order(roots: Sequence[Term], facts: Facts) -> tuple[list[Term], dict[Term, Term]]:
    """Every subterm, and the variables that can take the bits of a term that comes before them.

    Hardware tools write an assertion that only names a bit-vector for every wire.
    """
    order: dict[Term, None] = {}
    definitions = {}
    for equation, truth in paced(facts.items()):
        if not (truth and equation.operator == "=" and equation.operands[0].sort > 0):
            continue
        # Of two variables, the one declared later is more likely to be the new name.
        sides = sorted(equation.operands, key=lambda t: (t.operator == "variable", t.number))
        body, variable = sides
        if variable.operator == "variable":
            order |= dict.fromkeys(subterms([body], order))
            if variable not in order:
                order[variable] = None
                definitions[variable] = body
    return [*order, *subterms(roots, order)], definitions


def facts_in(asserted: Sequence[Term]) -> Facts:
    """The terms that the assertions make true or false outright."""
    facts: Facts = {}
    stack = [(term, True) for term in reversed(asserted)]
    while stack:
        term, truth = stack.pop()
        if term in facts:
            continue
        facts[term] = truth
        if term.operator == "not":
            stack.append((term.operands[0], not truth))
        elif term.operator == ("and" if truth else "or"):
            stack += ((each, truth) for each in reversed(term.operands))
    return facts
