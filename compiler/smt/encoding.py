"""From asserted terms to the problem that the circuits take, and from its solution to a model."""

from collections.abc import Collection, Sequence

from gmpy2 import mpq

from satc.compiler.formula import Formula
from satc.compiler.smt.atoms import bound_lemmas
from satc.compiler.smt.definitions import in_dependency_order
from satc.compiler.smt.gates import Gates
from satc.compiler.smt.lowering import lowered
from satc.compiler.smt.model import Model
from satc.compiler.smt.problem import Problem
from satc.compiler.smt.skeleton import Skeleton
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import BOOL, Value


class Encoding:
    def __init__(self, asserted: Sequence[Term], optional: Sequence[Term]) -> None:
        """The `optional` terms hold only while their literals are assumed."""
        gates = Gates()
        terms, self._definitions = in_dependency_order(asserted, optional)
        bits, arithmetic = lowered(gates, terms, self._definitions)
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
            if term.operator == "variable" and term not in self._definitions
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
        return Model(values, self._definitions)


def is_literal(term: Term) -> bool:
    return (term.operands[0] if term.operator == "not" else term).operator == "variable"
