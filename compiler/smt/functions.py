"""Defined functions. A call within a definition waits until its operands are known."""

from collections.abc import Sequence

from satc.compiler.errors import InputError
from satc.compiler.readers.limits import past_limit
from satc.compiler.smt.nesting import Nested, finished
from satc.compiler.smt.terms import Term, Terms, subterms
from satc.compiler.smt.values import Sort

MAX_EXPANSION = 500_000
"""Terms that one call may visit. A chain of n definitions can stand for 2**n different terms."""


class _Closed:
    def __contains__(self, term: object) -> bool:
        return isinstance(term, Term) and not term.is_open


class Function:
    def __init__(self, terms: Terms, parameters: Sequence[Sort], body: Term) -> None:
        self.parameters = list(parameters)
        self._terms = terms
        self._body = body
        self._open_terms = subterms([body], _Closed())
        self._results: dict[tuple[Term, ...], Term] = {}

    def call(self, operands: tuple[Term, ...]) -> Term:
        if any(each.is_open for each in operands):
            return self._terms.make("call", self._body.sort, *operands, detail=self)
        return finished(self._expanded(operands, [MAX_EXPANSION]))

    def _expanded(self, operands: tuple[Term, ...], budget: list[int]) -> Nested[Term]:
        if operands in self._results:
            return self._results[operands]
        budget[0] -= len(self._open_terms)
        if budget[0] < 0:
            raise InputError("this call expands to " + past_limit(MAX_EXPANSION, "terms"))
        new: dict[Term, Term] = {}
        for term in self._open_terms:
            parts = tuple(new.get(each, each) for each in term.operands)
            if term.operator == "parameter":
                new[term] = operands[term.detail]
            elif term.operator == "call":
                new[term] = yield term.detail._expanded(parts, budget)
            else:
                new[term] = self._terms.make(term.operator, term.sort, *parts, detail=term.detail)
        return self._results.setdefault(operands, new.get(self._body, self._body))
