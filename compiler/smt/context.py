"""The commands that declare, define and assert."""

from collections.abc import Sequence

from satc.compiler.smt import number_operators as numbers
from satc.compiler.smt.elaboration import Elaboration, names_given, pairs_of
from satc.compiler.smt.functions import Function
from satc.compiler.smt.goals import Goal
from satc.compiler.smt.scopes import Assertion, Scopes, Symbol
from satc.compiler.smt.sorts import read_sort
from satc.compiler.smt.syntax import (
    Expression,
    Group,
    ScriptError,
    excerpt,
    group,
    head_of,
    located,
    numeral,
    unexpected,
    word,
    written,
)
from satc.compiler.smt.terms import Term, Terms
from satc.compiler.smt.values import BOOL, INT, REAL, Sort


class Context:
    def __init__(self) -> None:
        self.terms = Terms()
        self.scopes = Scopes()
        self.keeps_text = False

    def declare_const(self, name: Expression, sort: Expression) -> None:
        variable = self.terms.variable(self._sort(sort))
        self.scopes.define(Symbol(word(name, "symbol"), variable, "declared"))

    def declare_fun(self, name: Expression, parameters: Expression, sort: Expression) -> None:
        if group(parameters, "a list of sorts"):
            cause = f"uninterpreted functions are not supported: {excerpt(name)}"
            raise ScriptError(name.line, cause)
        self.declare_const(name, sort)

    def define_const(self, name: Expression, sort: Expression, body: Expression) -> None:
        self.define_fun(name, Group(), sort, body)

    def define_fun(
        self, name: Expression, parameters: Expression, sort: Expression, body: Expression
    ) -> None:
        elaboration = Elaboration(self.terms, self.scopes)
        sorts: list[Sort] = []
        for position, (each, spelled) in enumerate(pairs_of(parameters, "(name sort)").items()):
            sorts.append(self._sort(spelled))
            elaboration.bind(each, self.terms.make("parameter", sorts[-1], detail=position))
        term = elaboration.term(body, self._sort(sort))
        meaning = Function(self.terms, sorts, term) if sorts else term
        self._define_all(
            [Symbol(word(name, "symbol"), meaning, "defined"), *elaboration.named.values()]
        )

    def define_sort(self, name: Expression, parameters: Expression, sort: Expression) -> None:
        names = [word(each, "symbol").name for each in group(parameters, "a list of names")]
        self.scopes.define_sort(word(name, "symbol"), read_sort(sort, self.scopes.sorts, names))

    def assert_(self, formula: Expression) -> None:
        (term,) = self.read_terms([formula], BOOL)
        names, inner = [], formula
        while isinstance(inner, Group) and head_of(inner) == "!":
            names += names_given(inner)
            inner = inner[1]
        text = written(formula) if self.keeps_text else None
        self.scopes.add(Assertion(term, names[0] if names else None, formula.line, text))

    def assert_soft(self, formula: Expression, *attributes: Expression) -> None:
        given = _attributes(attributes, (":weight", ":dweight", ":id"))
        weight = numbers.whole(self.terms, 1)
        if (spelled := given.get(":weight", given.get(":dweight"))) is not None:
            (weight,) = self.read_terms([spelled], REAL)
            if not weight.is_constant:
                raise unexpected(spelled, "a constant weight")
        (term,) = self.read_terms([formula], BOOL)
        cost = self.terms.make("ite", weight.sort, term, numbers.whole(self.terms, 0), weight)
        label = word(given[":id"], "symbol").name if ":id" in given else ""
        self.scopes.add_goal(Goal(cost, False, label, formula.line, is_soft=True))

    def minimize(self, term: Expression, *attributes: Expression) -> None:
        self._add_goal(term, attributes, maximizes=False)

    def maximize(self, term: Expression, *attributes: Expression) -> None:
        self._add_goal(term, attributes, maximizes=True)

    def push(self, levels: Expression | None = None) -> None:
        self.scopes.push(1 if levels is None else numeral(levels))

    def pop(self, levels: Expression | None = None) -> None:
        self.scopes.pop(1 if levels is None else numeral(levels))

    def reset_assertions(self) -> None:
        self.scopes.clear()

    def read_terms(self, expressions: Sequence[Expression], sort: Sort | None) -> list[Term]:
        elaboration = Elaboration(self.terms, self.scopes)
        terms = [elaboration.term(each, sort) for each in expressions]
        self._define_all(list(elaboration.named.values()))
        return terms

    def _add_goal(
        self, spelled: Expression, attributes: Sequence[Expression], maximizes: bool
    ) -> None:
        """As in z3, a bit-vector is unsigned. True counts as 1."""
        _attributes(attributes, (":id",))
        terms, (term,) = self.terms, self.read_terms([spelled], None)
        if term.sort == BOOL:
            term = terms.make("ite", INT, term, numbers.whole(terms, 1), numbers.whole(terms, 0))
        elif term.sort > 0:
            with located(spelled):
                term = numbers.of_vector(False, terms, term)
        self.scopes.add_goal(Goal(term, maximizes, written(spelled), spelled.line))

    def _define_all(self, symbols: list[Symbol]) -> None:
        """A command that fails must leave no name behind."""
        for symbol in symbols:
            self.scopes.check_free(symbol.word)
        for symbol in symbols:
            self.scopes.define(symbol)

    def _sort(self, expression: Expression) -> Sort:
        return read_sort(expression, self.scopes.sorts).sort


def _attributes(parts: Sequence[Expression], known: Sequence[str]) -> dict[str, Expression]:
    given = {}
    for place, part in list(enumerate(parts))[::2]:
        if (keyword := word(part, "keyword").text) not in known:
            raise unexpected(part, " or ".join(known))
        if place + 1 == len(parts):
            raise ScriptError(part.line, f"{keyword} needs a value after it")
        if keyword in given:
            raise ScriptError(part.line, f"{keyword} is given twice")
        given[keyword] = parts[place + 1]
    return given
