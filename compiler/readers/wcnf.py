"""WCNF, of the MaxSAT Evaluations: with a `p wcnf` header, or since 2022 with `h` lines."""

import re
from dataclasses import replace
from decimal import Decimal
from io import BytesIO
from typing import NamedTuple

from satc.compiler.constraints import Objective, Sum
from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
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

_HEADER = re.compile(rb"p\s+wcnf\+?\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+(\S+))?", re.IGNORECASE)
_COMMENT = re.compile(rb"(?:^|\s)[cC].*")
_WEIGHT = re.compile(rb"[-+]?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?")
_LITERAL = re.compile(rb"0|[-+]?[1-9][0-9]*")
_RELATIONS = (b"<=", b">=")


class _Header(NamedTuple):
    variables: int
    clauses: int
    top: int | None
    """From this weight up, a clause is hard."""


class _Entry(NamedTuple):
    line: int
    weight: int | None
    """None if it is hard."""
    literals: Clause
    relation: bytes = b""
    bound: int = 0
    coefficients: tuple[int, ...] = ()


def parse_wcnf(data: bytes, name: str, *, relaxed: bool, all_soft: bool) -> Formula:
    """With `all_soft`, plain DIMACS is unweighted MaxSAT. Otherwise it is what it says."""
    text = plain_text(data)
    if not has_cnf_header(text):
        return _Parser(name).parse(text, relaxed)
    plain = parse_dimacs(text, name, relaxed=relaxed)
    if not all_soft:
        return plain
    rules = Rules(plain.variables)
    rules.place = name
    for clause in plain.clauses:
        rules.add_soft_clause(1, clause)
    formula = rules.formula(Objective(rules.cost()), warnings=plain.warnings, format="wcnf")
    return replace(formula, constraints=plain.constraints)


class _Parser:
    def __init__(self, name: str) -> None:
        self._name, self._line = name, 0
        self._header: _Header | None = None
        self._entries: list[_Entry] = []
        self._variables = self._literals = 0
        self._warnings: dict[str, str] = {}

    def parse(self, text: bytes, relaxed: bool) -> Formula:
        for number, line in enumerate(BytesIO(text), 1):
            check_time()
            if content := _COMMENT.sub(b"", line).strip():
                self._line = number
                if content[:1] in b"pP":
                    self._read_header(content)
                else:
                    self._read_entry(content)
        if self._header:
            self._compare_with(self._header, relaxed)
        elif not self._entries:
            self._warnings["empty"] = f"{self._name}:1: the file has no clauses"
        rules = Rules(self._variables)
        for number, weight, literals, relation, bound, coefficients in self._entries:
            rules.place = f"{self._name}:{number}"
            if relation:
                total = Sum.of(zip(coefficients, literals, strict=True))
                limit = total.at_most(bound) if relation == b"<=" else total.at_least(bound)
                if weight is None:
                    rules.add_constraint(limit)
                else:
                    rules.add_soft_constraints(weight, [limit])
            elif weight is None:
                rules.add_clause(literals)
            else:
                rules.add_soft_clause(weight, literals)
        warnings = (*self._warnings.values(), *unapplied_comments(text, self._name))
        return rules.formula(Objective(rules.cost()), warnings=warnings, format="wcnf")

    def _read_header(self, line: bytes) -> None:
        if not (found := _HEADER.fullmatch(line)):
            advice = "write 'p wcnf VARIABLES CLAUSES TOP'"
            raise self._unexpected(line, f"{quoted(line)} is not a header ({advice})")
        if self._header or self._entries:
            raise self._error("a header follows other lines (give one formula, with it on top)")
        top = self._weight(found[3]) if found[3] else None
        self._header = _Header(int(found[1]), int(found[2]), top)
        if self._header.variables > MAX_VARIABLES:
            raise self._error(f"declares {past_limit(MAX_VARIABLES, 'variables')}")
        if self._header.clauses > MAX_CLAUSES:
            raise self._error(f"declares {past_limit(MAX_CLAUSES, 'clauses')}")
        self._variables = self._header.variables

    def _read_entry(self, line: bytes) -> None:
        first, *words = line.split(maxsplit=MAX_LITERALS - self._literals + 3)
        if first.lower() != b"h" and not _WEIGHT.fullmatch(first):
            advice = "a clause begins with its weight, or with h if it is hard"
            raise self._unexpected(line, f"{quoted(first)} is not a weight ({advice})")
        weight = None if first.lower() == b"h" else self._weight(first)
        if weight and self._header and self._header.top and weight >= self._header.top:
            weight = None
        if len(self._entries) == MAX_CLAUSES:
            raise self._error(past_limit(MAX_CLAUSES, "clauses"))
        if len(words) > 1 and words[-2] in _RELATIONS:  # As pysat's WCNFPlus writes them
            self._read_constraint(weight, words[:-2], words[-2], self._integer(words[-1]))
        elif words[-1:] == [b"0"]:
            self._entries.append(_Entry(self._line, weight, self._literals_of(words[:-1])))
        else:
            self._literals_of(words)
            raise self._error("no closing 0 (a line has a weight or h, the literals, and 0)")

    def _read_constraint(
        self, weight: int | None, words: list[bytes], relation: bytes, bound: int
    ) -> None:
        coefficients = (1,) * len(words)
        if words[:1] == [b"w"]:
            terms = [each.rpartition(b"*") for each in words[1:]]
            coefficients = tuple(self._integer(each or b"1") for each, _, _ in terms)
            words = [each for _, _, each in terms]
        literals = self._literals_of(words)
        self._entries.append(_Entry(self._line, weight, literals, relation, bound, coefficients))

    def _literals_of(self, words: list[bytes]) -> Clause:
        self._literals += len(words)
        if self._literals > MAX_LITERALS:
            raise self._error(past_limit(MAX_LITERALS, "literals"))
        for word in words:
            if not _LITERAL.fullmatch(word):
                raise self._error(f"{quoted(word)} is not a literal (use non-zero integers)")
            if word == b"0":
                raise self._error("more follows the closing 0 (give each clause a line)")
            if len(word) > MAX_DIGITS or abs(int(word)) > MAX_VARIABLES:
                limit = past_limit(MAX_VARIABLES, "variables")
                raise self._error(f"literal {quoted(word)} needs {limit}")
        literals = tuple(map(int, words))
        if (highest := max(map(abs, literals), default=0)) > self._variables:
            if self._header:
                cause = f"variable {highest} is above the {self._header.variables} that the header"
                self._warn("variables", f"{cause} declares; the count is raised")
            self._variables = highest
        return literals

    def _weight(self, word: bytes) -> int:
        if (weight := self._integer(word)) < 0:
            cause = f"the weight {quoted(word)} is negative"
            raise self._error(f"{cause} (a line begins with its weight)")
        return weight

    def _integer(self, word: bytes) -> int:
        if word.isdigit() and len(word) <= MAX_DIGITS:
            return int(word)
        if not _WEIGHT.fullmatch(word):
            raise self._error(f"{quoted(word)} is not a number")
        if (
            len(word) > 2 * MAX_DIGITS
            or (number := Decimal(word.decode())).adjusted() >= MAX_DIGITS
        ):
            raise self._error(f"{quoted(word)} has {past_limit(MAX_DIGITS, 'digits')}")
        if number != int(number):
            raise self._error(f"{quoted(word)} is not a whole number (scale all the weights)")
        return int(number)

    def _compare_with(self, header: _Header, relaxed: bool) -> None:
        found = len(self._entries)
        if found > header.clauses:
            cause = f"{counted(found, 'clause')}, but the header declares {header.clauses}"
            self._warn("clauses", f"{cause}; all are read")
        elif found < header.clauses:
            cause = f"the file ends after {found} of {counted(header.clauses, 'clause')}"
            if not relaxed:
                raise self._error(f"{cause}; it may be cut short (--relaxed reads it as it is)")
            self._warn("clauses", cause)

    def _warn(self, kind: str, message: str) -> None:
        self._warnings.setdefault(kind, f"{self._name}:{self._line}: {message}")

    def _unexpected(self, line: bytes, cause: str) -> InputError:
        other = None if self._header or self._entries else other_format(line)
        return self._error(other.refusal("WCNF") if other and other.read_as != "wcnf" else cause)

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._name}:{self._line}: {cause}")
