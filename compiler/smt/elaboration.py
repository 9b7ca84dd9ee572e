"""From the spelling of a term to the term: names, literals, `let` and annotations."""

import re
from collections import defaultdict
from collections.abc import Sequence

from gmpy2 import mpq, mpz

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.smt.functions import Function
from satc.compiler.smt.nesting import Nested, finished
from satc.compiler.smt.operators import OPERATORS, applied
from satc.compiler.smt.scopes import Scopes, Symbol
from satc.compiler.smt.sorts import read_sort
from satc.compiler.smt.syntax import (
    Expression,
    Group,
    ScriptError,
    Word,
    excerpt,
    group,
    head_of,
    integer,
    located,
    unexpected,
    unknown,
    word,
)
from satc.compiler.smt.terms import Term, Terms, checked_width
from satc.compiler.smt.values import BOOL, INT, REAL, Sort, sort_text

_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")
"""To the standard it is a name. z3 reads it as a number, unless it has been declared."""


class Elaboration:
    """Turns the expressions of one command into terms."""

    def __init__(self, terms: Terms, scopes: Scopes) -> None:
        self._terms = terms
        self._scopes = scopes
        self._bound: defaultdict[str, list[Term]] = defaultdict(list)
        self._leaves = 0
        self.named: dict[str, Symbol] = {}
        """Names from `:named`, which enter the scope only if the whole command is accepted."""

    def bind(self, name: str, term: Term) -> None:
        self._bound[name].append(term)

    def term(self, expression: Expression, sort: Sort | None = None) -> Term:
        term = finished(self._term(expression))
        if sort is not None:
            _check_sort(expression, term, sort)
        return term

    def _term(self, expression: Expression) -> Nested[Term]:
        if isinstance(expression, Word):
            return self._leaf(expression)
        if not expression:
            raise unexpected(expression, "a term")
        head = expression[0]
        if isinstance(head, Word) and head.kind == "reserved":
            return (yield from self._special_form(head, expression))
        name, indices = _identifier(head)
        function = self._function(name, bool(indices))
        operands = []
        for part in expression[1:]:
            operands.append(
                self._leaf(part) if isinstance(part, Word) else (yield self._term(part))
            )
        try:
            if function is None:
                return applied(self._terms, name.name, indices, operands)
            wanted = function.parameters
            if len(operands) != len(wanted) or not all(map(_has_sort, operands, wanted)):
                sorts = " ".join(map(sort_text, wanted))
                raise InputError(f"{excerpt(name)} takes operands of the sorts ({sorts})")
            return function.call(tuple(operands))
        except InputError as error:
            raise ScriptError(expression.line, str(error)) from None

    def _special_form(self, head: Word, form: Group) -> Nested[Term]:
        if head.text == "let":
            return (yield from self._let(form))
        if head.text == "_":
            return self._indexed_constant(form)
        if head.text == "as":
            term = yield self._term(group(form, "(as name sort)", 3)[1])
            _check_sort(form[1], term, read_sort(form[2], self._scopes.sorts).sort)
            return term
        if head.text != "!":
            raise unknown(head, "function")
        if len(form) < 3:
            raise unexpected(form, "(! term :attribute ...)")
        term = yield self._term(form[1])
        for name in names_given(form):
            if term.is_open:
                raise ScriptError(name.line, "a named term cannot mention a parameter")
            if name.name in self.named:
                raise ScriptError(name.line, f"{excerpt(name)} names two terms")
            self.named[name.name] = Symbol(name, term, "named")
        return term

    def _let(self, form: Group) -> Nested[Term]:
        _, bindings, body = group(form, "(let ((name term) ...) term)", 3)
        values: dict[str, Term] = {}
        for name, value in pairs_of(bindings, "(name term)").items():
            values[name] = yield self._term(value)
        # Only now, since the bindings of one let do not see each other.
        for name, term in values.items():
            self.bind(name, term)
        result = yield self._term(body)
        for name in values:
            self._bound[name].pop()
        return result

    def _leaf(self, leaf: Word) -> Term:
        self._leaves += 1
        if not self._leaves % 1024:
            check_time()
        if leaf.kind == "symbol":
            return self._constant_named(leaf)
        with located(leaf):
            if leaf.kind in ("numeral", "decimal"):
                return self._number(leaf.text)
            if leaf.kind == "bits":
                digits, bits = leaf.text[2:], 1 if leaf.text[1] == "b" else 4
                width = checked_width(len(digits) * bits)
                return self._terms.constant(int(digits, 1 << bits), width)
        if leaf.kind == "string":
            raise ScriptError(leaf.line, f"strings are not supported: {excerpt(leaf)}")
        raise unexpected(leaf, "a term")

    def _number(self, text: str) -> Term:
        whole, _, fraction = text.partition(".")
        value = mpq(mpz(whole + fraction, 10), mpz(10) ** len(fraction))
        return self._terms.constant(value, REAL if fraction else INT)

    def _constant_named(self, leaf: Word) -> Term:
        name = leaf.name
        if bound := self._bound.get(name):
            return bound[-1]
        symbol = self._scopes.symbols.get(name) or self.named.get(name)
        if symbol and isinstance(symbol.meaning, Term):
            return symbol.meaning
        if name in ("true", "false"):
            return self._terms.constant(name == "true", BOOL)
        if name in ("and", "or"):  # z3 writes no parentheses around an empty list of operands.
            return applied(self._terms, name, (), ())
        if not (symbol or name in self._scopes.refused) and _NEGATIVE.fullmatch(leaf.text):
            with located(leaf):
                return self._number(leaf.text)
        if symbol or (name in OPERATORS and name not in self._scopes.refused):
            raise ScriptError(leaf.line, f"{excerpt(leaf)} is a function and needs operands")
        raise self._undefined(leaf, "constant")

    def _indexed_constant(self, form: Group) -> Term:
        name, indices = _identifier(form)
        if name.name in OPERATORS:
            with located(form):
                return applied(self._terms, name.name, indices, ())
        if not re.fullmatch("bv[0-9]+", name.name) or len(indices) != 1:
            raise unknown(name, "indexed constant")
        with located(form):
            width = checked_width(indices[0])
        return self._terms.constant(int(mpz(name.name[2:], 10)) % (1 << width), width)

    def _function(self, name: Word, is_indexed: bool) -> Function | None:
        """The defined function of that name, or None for a built-in operator."""
        symbol = None if is_indexed else self._scopes.symbols.get(name.name)
        is_bound = bool(self._bound.get(name.name))
        if symbol and isinstance(symbol.meaning, Function) and not is_bound:
            return symbol.meaning
        if name.name in OPERATORS and name.name not in self._scopes.refused:
            return None
        if symbol or is_bound:
            raise ScriptError(name.line, f"{excerpt(name)} is a constant and takes no operands")
        raise self._undefined(name, "function")

    def _undefined(self, name: Word, thing: str) -> ScriptError:
        if refusal := self._scopes.refused.get(name.name):
            # Only the first cause, or a chain of definitions would repeat them all.
            cause = refusal.cause.partition(" (so ")[0]
            return ScriptError(name.line, f"{cause} (so {excerpt(name)} has no meaning)")
        return unknown(name, thing)


def pairs_of(expression: Expression, form: str) -> dict[str, Expression]:
    """The bindings of a let, or the parameters of a function."""
    pairs = {}
    for pair in group(expression, f"({form} ...)"):
        first, second = group(pair, form, 2)
        name = word(first, "symbol")
        if name.name in pairs:
            raise ScriptError(name.line, f"{excerpt(name)} is bound twice in one list")
        pairs[name.name] = second
    return pairs


def names_given(annotated: Group) -> list[Word]:
    """The names in the `:named` attributes of `(! term ...)`. Other attributes are ignored."""
    word(annotated[2], "keyword")
    names = []
    for position, part in enumerate(annotated[2:], 3):
        if isinstance(part, Word) and part.text == ":named":
            if position == len(annotated):
                raise ScriptError(part.line, ":named needs a symbol after it")
            names.append(word(annotated[position], "symbol"))
    return names


def _identifier(expression: Expression) -> tuple[Word, Sequence[int]]:
    if isinstance(expression, Word):
        return word(expression, "symbol"), ()
    if head_of(expression) == "as" and len(expression) == 3:
        return word(expression[1], "symbol"), ()
    if head_of(expression) != "_" or len(expression) < 3:
        raise unexpected(expression, "the name of a function")
    return word(expression[1], "symbol"), [integer(each) for each in expression[2:]]


def _has_sort(term: Term, sort: Sort) -> bool:
    return term.sort == sort or (term.sort, sort) == (INT, REAL)


def _check_sort(expression: Expression, term: Term, sort: Sort) -> None:
    if not _has_sort(term, sort):
        cause = f"{excerpt(expression)} has the sort {sort_text(term.sort)}, not {sort_text(sort)}"
        raise ScriptError(expression.line, cause)
