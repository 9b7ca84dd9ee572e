"""From terms to gates: connectives here, and the rest by the theory that it belongs to."""

from collections.abc import Sequence

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.readers.limits import past_limit
from satc.compiler.smt.blasting import Bits, Blaster
from satc.compiler.smt.comparisons import Arithmetic
from satc.compiler.smt.gates import FALSE, TRUE, Gates
from satc.compiler.smt.polynomials import Polynomials
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import BOOL, REAL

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
        elif term.sort == BOOL and all(each.sort == BOOL for each in operands):
            bits[term] = [_connective(gates, term, [bits[each][0] for each in operands])]
        elif term.operator == "=" and (equal := polynomials.are_equal(*operands)) is not None:
            bits[term] = [TRUE if equal else FALSE]
        else:
            if term in definitions:
                bits[term] = bits[definitions[term]]
            else:
                bits[term] = blaster.bits_of(term, [bits[each] for each in operands])
            polynomials.add(term)
    return bits, arithmetic


def _connective(gates: Gates, term: Term, inputs: list[int]) -> int:
    match term.operator:
        case "variable":
            return gates.leaf()
        case "constant":
            return TRUE if term.detail else FALSE
        case "not":
            return -inputs[0]
        case "and":
            return gates.all_of(inputs)
        case "or":
            return gates.any_of(inputs)
        case "xor":
            return gates.xor(*inputs)
        case "=":
            return -gates.xor(*inputs)
        case "ite":
            return gates.ite(*inputs)
    raise AssertionError(term.operator)
