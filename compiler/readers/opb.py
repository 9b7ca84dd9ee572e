"""OPB, the format of the pseudo-Boolean competitions, with products and WBO's soft constraints."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from satc.compiler.constraints import AtMost, Objective, Sum, Word
from satc.compiler.deadline import paced
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.garbage import without_collector
from satc.compiler.readers.count_comments import unapplied_comments
from satc.compiler.readers.dimacs import has_cnf_header, parse_dimacs
from satc.compiler.readers.limits import (
    MAX_CLAUSES,
    MAX_DIGITS,
    MAX_LITERALS,
    MAX_VARIABLES,
    past_limit,
)
from satc.compiler.readers.messages import counted, quoted
from satc.compiler.readers.other_formats import other_format
from satc.compiler.readers.rules import Rules
from satc.compiler.readers.text_encoding import plain_text

_DECLARED = re.compile(rb"\s*\*\s*#variable=\s*([0-9]{1,18})(?:\s*#constraint=\s*([0-9]{1,18}))?")
_NUMBERED = re.compile(rb"x[1-9][0-9]{0,6}")
_TOKEN = re.compile(
    rb"""(?P<comment>^[ \t]*\*.*|(?<=;)[ \t]*\*.*)
    |(?P<keyword>[A-Za-z]+[ \t]*:)
    |(?P<number>(?:[-+][ \t]*)?[0-9]+(?![0-9.,]|[eE][-+]?[0-9]))(?:[ \t]*\*)?
    |(?P<literal>(?:~[ \t]*)?[A-Za-z_](?:[\w.^]|\[[-\w,]*\]|\([-\w,]*\)|\{[-\w,]*\})*)
    |(?P<sign>[-+](?=[ \t]*[~A-Za-z_]))
    |(?P<relation>(?:>=|<=|==?|>|<)(?![<=>]))
    |(?P<cost>\[[ \t]*\+?[0-9]+[ \t]*\])
    |(?P<label>@\S+)
    |(?P<end>;)
    |(?P<other>\S+)""",
    re.MULTILINE | re.VERBOSE,
)
_SIGNS = {"\N{GREATER-THAN OR EQUAL TO}": b">=", "\N{LESS-THAN OR EQUAL TO}": b"<="}
_UNSUPPORTED = {
    rb"<?==?>|<==": "implications (==>, <==) are not read (write them with a large coefficient)",
    rb"!=": "!= is not read (write a constraint for < and one for >, with a new variable)",
    rb"[-+]?[0-9]*[.,][0-9]": "numbers must be whole (scale the constraint)",
    rb"[-+]?[0-9]+[eE]": "numbers have no exponent (write all the digits)",
}


class _Token(NamedTuple):
    kind: str
    text: bytes
    line: int


class _Term(NamedTuple):
    coefficient: int
    factors: list[bytes]
    """Literals as they were written."""


class _Statement(NamedTuple):
    line: int
    terms: list[_Term]
    relation: bytes = b""
    bound: int = 0
    cost: int | None = None
    """Of breaking it, if it is soft."""


def parse_opb(data: bytes, name: str, *, relaxed: bool) -> Formula:
    """Real files declare too many constraints, so that is a warning even unless `relaxed`."""
    text = plain_text(data)
    if has_cnf_header(text):
        return parse_dimacs(text, name, relaxed=relaxed)
    for sign, spelling in _SIGNS.items():
        text = text.replace(sign.encode(), spelling)
    with without_collector():
        return _Parser(text, name).parse()


def _tokens(text: bytes) -> Iterator[_Token]:
    line, position = 1, 0
    for found in paced(_TOKEN.finditer(text)):
        line += text.count(b"\n", position, found.start())
        position, kind = found.start(), str(found.lastgroup)
        if kind not in ("comment", "label"):
            yield _Token(kind, found[kind].translate(None, b" \t"), line)
    yield _Token("nothing", b"", line)


class _Parser:
    def __init__(self, text: bytes, name: str) -> None:
        self._text, self._name, self._tokens = text, name, _tokens(text)
        self._next = next(self._tokens)
        self._constraints: list[_Statement] = []
        self._objective: _Statement | None = None
        self._goal = b""
        """min:, max: or soft:"""
        self._top: int | None = None
        self._names: dict[bytes, None] = {}
        self._literals = 0

    def parse(self) -> Formula:
        while self._next.kind != "nothing":
            if self._next.kind == "keyword":
                self._read_goal()
            else:
                self._read_constraint()
        header = _DECLARED.match(self._text)
        variables, constraints = map(int, header.groups(b"0")) if header else (0, 0)
        numbers, warnings = self._numbered(variables), unapplied_comments(self._text, self._name)
        if (found := len(self._constraints)) < constraints:
            cause = f"the file ends after {found} of {counted(constraints, 'constraint')}"
            warnings.append(f"{self._name}:{self._next.line}: {cause}; it may be cut short")
        elif not (header or found or self._goal):
            warnings.append(f"{self._name}:1: the file has no constraints")
        rules = Rules(len(numbers))
        objective = self._fill(rules, numbers)
        names = {name.decode(): Word((number,)) for name, number in paced(numbers.items())}
        return rules.formula(objective, names=names, warnings=tuple(warnings), format="opb")

    def _read_goal(self) -> None:
        line, goal = self._next.line, self._next.text.lower()
        if goal not in (b"min:", b"max:", b"soft:"):
            raise self._unexpected("min:, max:, soft: or a constraint")
        if self._goal:
            raise self._error(f"a second objective, after {quoted(self._goal)} (satc takes one)")
        self._take()
        self._goal = goal
        if goal != b"soft:":
            self._objective = _Statement(line, self._terms(allows_constant=True))
        elif self._next.kind == "number":
            self._top = self._number()
        self._expect("end", "';'")

    def _read_constraint(self) -> None:
        line, cost = self._next.line, None
        if len(self._constraints) == MAX_CLAUSES:
            raise self._error(past_limit(MAX_CLAUSES, "constraints"))
        if self._next.kind == "cost":
            if self._goal != b"soft:":
                raise self._error("a soft constraint needs the line 'soft: ;' above it")
            cost = self._number()
        terms = self._terms()
        relation = self._expect("relation", "a term, or >=, <= or =")
        if self._next.kind != "number":
            raise self._unexpected("an integer on the right side")
        last_line, bound = self._next.line, self._number()
        if self._next.kind == "nothing" or (
            self._next.line > last_line and self._next.kind != "end"
        ):
            raise InputError(f"{self._name}:{last_line}: the constraint has no closing ';'")
        self._expect("end", "';'")
        self._constraints.append(_Statement(line, terms, relation, bound, cost))

    def _terms(self, allows_constant: bool = False) -> list[_Term]:
        terms = []
        while (kind := self._next.kind) in ("number", "sign", "literal"):
            if kind == "number":
                coefficient = self._number()
            else:
                coefficient = -1 if kind == "sign" and self._take() == b"-" else 1
            factors = []
            while self._next.kind == "literal":
                factors.append(self._literal())
            is_constant = self._next.kind == "end" or self._next.text[:1] in (b"+", b"-")
            if not factors and not (allows_constant and is_constant):
                raise self._unexpected(f"a variable after the coefficient {coefficient}")
            terms.append(_Term(coefficient, factors))
        return terms

    def _literal(self) -> bytes:
        self._names[self._next.text.removeprefix(b"~")] = None
        self._literals += 1
        if len(self._names) > MAX_VARIABLES:
            raise self._error(past_limit(MAX_VARIABLES, "variables"))
        if self._literals > MAX_LITERALS:
            raise self._error(past_limit(MAX_LITERALS, "literals"))
        return self._take()

    def _number(self) -> int:
        if len(self._next.text.strip(b"[]+-")) > MAX_DIGITS:
            raise self._error(f"{quoted(self._next.text)} has {past_limit(MAX_DIGITS, 'digits')}")
        return int(self._take().strip(b"[]"))

    def _numbered(self, declared: int) -> dict[bytes, int]:
        """Where all names are x1, x2 and so on, those are their numbers. Else the order is."""
        if declared > MAX_VARIABLES:
            raise InputError(f"{self._name}:1: declares {past_limit(MAX_VARIABLES, 'variables')}")
        if all(map(_NUMBERED.fullmatch, paced(self._names))):
            highest = max((int(name[1:]) for name in self._names), default=0)
            if highest <= MAX_VARIABLES:
                return {b"x%d" % each: each for each in range(1, max(highest, declared) + 1)}
        return {name: number for number, name in enumerate(self._names, 1)}

    def _fill(self, rules: Rules, numbers: dict[bytes, int]) -> Objective | None:
        def literal(text: bytes) -> int:
            return -numbers[text[1:]] if text.startswith(b"~") else numbers[text]

        def sum_of(statement: _Statement) -> Sum:
            rules.place, terms = f"{self._name}:{statement.line}", statement.terms
            products = (
                (coefficient, rules.all_of(map(literal, factors)))
                for coefficient, factors in paced(terms)
                if factors
            )
            return Sum.of(products, sum(each.coefficient for each in terms if not each.factors))

        for statement in self._constraints:
            limits = _limits(sum_of(statement), statement.relation, statement.bound)
            if statement.cost is None:
                for limit in limits:
                    rules.add_constraint(limit)
            else:
                rules.add_soft_constraints(statement.cost, limits)
        if self._objective:
            return Objective(sum_of(self._objective), maximizes=self._goal == b"max:")
        if self._top is not None:
            rules.add_constraint(rules.cost().at_most(self._top - 1))
        return Objective(rules.cost()) if self._goal else None

    def _take(self) -> bytes:
        text, self._next = self._next.text, next(self._tokens)
        return text

    def _expect(self, kind: str, description: str) -> bytes:
        if self._next.kind != kind:
            raise self._unexpected(description)
        return self._take()

    def _unexpected(self, expected: str) -> InputError:
        other = None if self._constraints or self._goal else other_format(self._text[: 1 << 16])
        if other and other.read_as != "opb":
            return self._error(other.refusal("OPB"))
        for sign, cause in _UNSUPPORTED.items():
            if re.match(sign, self._next.text):
                return self._error(f"{quoted(self._next.text)}: {cause}")
        found = quoted(self._next.text) if self._next.text else "the end of the file"
        return self._error(f"expected {expected}, but found {found}")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._name}:{self._next.line}: {cause}")


def _limits(total: Sum, relation: bytes, bound: int) -> list[AtMost]:
    is_strict = b"=" not in relation
    upper = [] if b">" in relation else [total.at_most(bound - is_strict)]
    return upper if b"<" in relation else [*upper, total.at_least(bound + is_strict)]
