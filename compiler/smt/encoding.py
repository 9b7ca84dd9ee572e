"""From asserted terms to the problem that the circuits take, and from its solution to a model."""

from collections.abc import Collection, Sequence

from gmpy2 import mpq

from satc.compiler.deadline import check_time
from satc.compiler.formula import Formula
from satc.compiler.smt.arithmetic import Arithmetic
from satc.compiler.smt.atoms import bound_lemmas
from satc.compiler.smt.blasting import Bits, Blaster
from satc.compiler.smt.gates import FALSE, TRUE, Gates
from satc.compiler.smt.model import Model
from satc.compiler.smt.problem import Problem
from satc.compiler.smt.skeleton import Skeleton
from satc.compiler.smt.terms import Term, subterms
from satc.compiler.smt.values import BOOL, REAL, Value


class Encoding:
    def __init__(self, asserted: Sequence[Term], optional: Sequence[Term]) -> None:
        """The `optional` terms hold only while their literals are assumed."""
        gates = Gates()
        bits, arithmetic = _lowered(gates, subterms([*asserted, *optional]))
        offered = {
            term: bits[term][0] if is_literal(term) else gates.selector(bits[term][0])
            for term in dict.fromkeys(optional)
        }
        facts = [bits[term][0] for term in asserted]
        skeleton = Skeleton(gates, facts, list(offered.values()), arithmetic.definitions)
        system, atoms, self._columns = arithmetic.atoms.numbered(skeleton.variables)
        clauses = skeleton.clauses | dict.fromkeys(bound_lemmas(atoms))
        formula = Formula(len(skeleton.variables), tuple(clauses))
        self.problem = Problem(formula, system, atoms, skeleton.obligations)
        self._literals = {term: skeleton.literal(signal) for term, signal in offered.items()}
        self._variables = {
            term: [skeleton.variables.get(leaf, 0) for leaf in leaves]
            for term, leaves in bits.items()
            if term.operator == "variable"
        }

    def literal(self, term: Term) -> int:
        """What to assume for the term to hold, or 0 if this problem has no such literal."""
        if term in self._literals or not is_literal(term):
            return self._literals.get(term, 0)
        sign, variable = (-1, term.operands[0]) if term.operands else (1, term)
        return sign * self._variables.get(variable, [0])[0]

    def model(self, true: Collection[int], reals: Sequence[mpq]) -> Model:
        values: dict[Term, Value] = {}
        for term, variables in self._variables.items():
            number = int("".join("01"[each in true] for each in reversed(variables)), 2)
            values[term] = bool(number) if term.sort == BOOL else number
        # The column of an ite is left out, so that the check works its value out afresh.
        for term, value in zip(self._columns, reals, strict=True):
            if term.operator == "variable":
                values[term] = mpq(value)
        return Model(values)


def is_literal(term: Term) -> bool:
    return (term.operands[0] if term.operator == "not" else term).operator == "variable"


def _lowered(gates: Gates, terms: Sequence[Term]) -> tuple[dict[Term, Bits], Arithmetic]:
    """The signals of every term that is not real."""
    arithmetic, blaster = Arithmetic(gates, terms), Blaster(gates)
    bits: dict[Term, Bits] = {}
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
        else:
            bits[term] = blaster.bits_of(term, [bits[each] for each in operands])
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
