"""From asserted terms to the problem that the circuits take, and from its solution to a model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from gmpy2 import mpq

from satc.compiler.architectures.base import Capabilities
from satc.compiler.constraints import AtMost, Objective, Word
from satc.compiler.deadline import paced
from satc.compiler.formula import Formula
from satc.compiler.logic.gates import Gates
from satc.compiler.passes.bound import with_bound
from satc.compiler.smt import syntax
from satc.compiler.smt.atoms import bound_lemmas
from satc.compiler.smt.finite import FiniteClauses, NotFinite
from satc.compiler.smt.goals import Goal, objective_of
from satc.compiler.smt.lowering import facts_in, in_dependency_order, lowered
from satc.compiler.smt.problem import Problem
from satc.compiler.smt.ranges import Ranges, bounded_integers, kept_apart
from satc.compiler.smt.scopes import Symbol
from satc.compiler.smt.skeleton import Skeleton
from satc.compiler.smt.terms import Term, subterms
from satc.compiler.smt.values import BOOL, INT, REAL, Value, value_of, zero_of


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
    def __init__(
        self,
        asserted: Sequence[Term],
        optional: Sequence[Term],
        goals: Sequence[Goal] = (),
        declared: Sequence[Symbol] | None = None,
    ) -> None:
        """The `optional` terms hold only while their literals are assumed.

        With `declared` names, nothing is optional. The problem's formula then has those names and
        the script's very models, or `NotFinite` is raised.
        """
        gates, facts = Gates(), facts_in(asserted)
        named = {
            each.meaning: each.word for each in declared or () if isinstance(each.meaning, Term)
        }
        roots = [*asserted, *optional, *(goal.term for goal in goals), *named]
        terms, self._definitions = in_dependency_order(roots, facts if declared is None else {})
        bounded = bounded_integers(terms, facts)
        _check_finite(named, bounded)
        wired = kept_apart(terms, bounded)
        bits, arithmetic = lowered(gates, terms, self._definitions, facts, wired)
        objective, is_plain = objective_of(goals, arithmetic) if goals else (None, True)
        self.objective_is_plain = is_plain
        """Whether the formula's objective, if it has one, has the value of the script's."""
        wires = arithmetic.wires
        words = {
            term: wires.words[term] if term in wired else Word(tuple(bits[term]))
            for term in terms
            if term.operator == "variable" and term not in self._definitions
            if term in bits or term in wired
        }
        required = [*(bits[term][0] for term in asserted), *wires.facts]
        offered = {
            term: bits[term][0] if is_literal(term) else gates.selector(bits[term][0])
            for term in dict.fromkeys(optional)
        }
        numbering: Skeleton | FiniteClauses
        if declared is None:
            sums = [*wires.constraints, *([objective.better_than(0)] if objective else ())]
            counted = [signal for each in sums for signal in each.literals]
            needs = arithmetic.definitions
            numbering = Skeleton(gates, required, list(offered.values()), counted, needs)
        else:
            own = [leaf for term in named for leaf in words[term].literals]
            quotients = (word for term, word in wires.words.items() if term not in named)
            leaves = [*own, *(leaf for word in quotients for leaf in word.literals)]
            numbering = FiniteClauses(gates, leaves, required)
        self._literals = {term: numbering.literal(signal) for term, signal in offered.items()}
        self._words = {
            term: word._replace(
                literals=tuple(numbering.variables.get(x, 0) for x in word.literals)
            )
            for term, word in words.items()
        }
        rules = _rules(wires.constraints, objective, numbering)
        system, atoms, self._columns = arithmetic.atoms.numbered(numbering.variables)
        if isinstance(numbering, Skeleton):
            clauses = tuple(numbering.clauses | dict.fromkeys(bound_lemmas(atoms)))
            formula = replace(rules, variables=len(numbering.variables), clauses=clauses)
            if atoms:  # Each search for a better model is then a check that assumes a bound.
                formula = with_bound(formula, Capabilities())
            self.problem = Problem(formula, system, atoms, numbering.obligations)
        else:
            count, clauses = numbering.formula_parts()
            names = {word.name: self._words[term] for term, word in named.items()}
            formula = replace(rules, variables=count, clauses=clauses, defined=count - len(own))
            self.problem = Problem(replace(formula, names=names), system, atoms, {0: ()})

    def literal(self, term: Term) -> int:
        """What to assume for the term to hold, or 0 if this problem has no such literal."""
        if term in self._literals or not is_literal(term):
            return self._literals.get(term, 0)
        sign, variable = (-1, term.operands[0]) if term.operands else (1, term)
        return sign * self._words.get(variable, Word((0,))).literals[0]

    def model(self, true: Collection[int], reals: Sequence[mpq]) -> Model:
        values: dict[Term, Value] = {}
        for term, word in self._words.items():
            number = int("0" + "".join("01"[each in true] for each in reversed(word.literals)), 2)
            values[term] = {BOOL: bool, INT: mpq}.get(term.sort, int)(number + word.offset)
        # The column of an ite or a div is left out, so that the check works its value out afresh.
        for term, value in zip(self._columns, reals, strict=True):
            if term.operator == "variable":
                values[term] = mpq(value)
        return Model(values, self._definitions)


def is_literal(term: Term) -> bool:
    return (term.operands[0] if term.operator == "not" else term).operator == "variable"


def _check_finite(named: Mapping[Term, syntax.Word], bounded: Ranges) -> None:
    for term, word in named.items():
        if term.sort == REAL:
            raise NotFinite(word.line, f"{syntax.excerpt(word)} is a real")
        if term.sort == INT and term not in bounded:
            cause = f"the assertions give {syntax.excerpt(word)} no lower or no upper bound"
            raise NotFinite(word.line, cause)


def _rules(
    constraints: Sequence[AtMost], objective: Objective | None, numbering: Skeleton | FiniteClauses
) -> Formula:
    """A formula that has only these, with literals in place of their signals."""

    def literals(sign: int, signals: Sequence[int]) -> tuple[int, ...]:
        """A skeleton defines a signal only in the polarity that is asked for."""
        return tuple(sign * numbering.literal(sign * each) for each in paced(signals))

    numbered = tuple(each._replace(literals=literals(-1, each.literals)) for each in constraints)
    if objective:
        total, maximizes = objective.sum, objective.maximizes
        total = total._replace(literals=literals(1 if maximizes else -1, total.literals))
        objective = Objective(total, maximizes)
    return Formula(0, (), constraints=numbered, objective=objective)
