"""From asserted terms to the problem that the circuits take, and from its solution to a model."""

from collections.abc import Collection, Sequence

from gmpy2 import mpq

from satc.compiler.formula import Formula
from satc.compiler.logic.gates import Gates
from satc.compiler.smt.atoms import bound_lemmas
from satc.compiler.smt.lowering import in_dependency_order, lowered
from satc.compiler.smt.problem import Problem
from satc.compiler.smt.skeleton import Skeleton
from satc.compiler.smt.terms import Term, subterms
from satc.compiler.smt.values import BOOL, Value, value_of, zero_of


class Model:
    """The exact value of any term, given those of the variables."""

    def __init__(self, variables: dict[Term, Value], definitions: dict[Term, Term]) -> None:
        """Variables that are left out are false or 0. A definition may use those before it."""
        self._values = variables
        for variable, body in definitions.items():
            variables[variable] = self[body]

    def __getitem__(self, root: Term) -> Value:
        values = self._values
        for term in subterms([root], values):
            if term.operands:
                operands = [values[each] for each in term.operands]
                sorts = [each.sort for each in term.operands]
                values[term] = value_of(term.operator, term.sort, term.detail, operands, sorts)
            else:
                values[term] = term.detail if term.is_constant else zero_of(term.sort)
        return values[root]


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
