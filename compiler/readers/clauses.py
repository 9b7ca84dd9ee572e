"""Formulas that come as Python objects: iterables of clauses, and pysat's classes."""

import math
import operator
import reprlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from satc.compiler.constraints import AtMost, Objective, Sum
from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.readers.dimacs import parse_dimacs
from satc.compiler.readers.limits import (
    MAX_CLAUSES,
    MAX_DIGITS,
    MAX_LITERALS,
    MAX_VARIABLES,
    past_limit,
)
from satc.compiler.readers.messages import counted, printable
from satc.compiler.readers.rules import Rules

# Iterable, but what they yield is not what was meant.
_NOT_SEQUENCES = (str, bytes, bytearray, Mapping)
_LITERALS_BETWEEN_CHECKS = 1 << 12
_TOO_LARGE = 10**MAX_DIGITS


def read_clauses(source: object) -> Formula:
    is_extended = hasattr(source, "soft") or getattr(source, "atmosts", None)
    return _read_pysat_extension(source) if is_extended else _read_plain(source)


def _read_plain(source: object, kind: str = "clause") -> Formula:
    items = _iterate(source)
    if items is None:
        raise InputError(
            f"{_described(source)} is not a formula (give a path, a list of clauses or a pysat CNF)"
        )
    clauses: list[Clause] = []
    literals = 0
    variables = _declared_variables(getattr(source, "nv", 0))
    for number, item in enumerate(items, 1):
        check_time()
        if number > MAX_CLAUSES:
            raise InputError(f"{kind} {number}: {past_limit(MAX_CLAUSES, 'clauses')}")
        clause = _read_clause(item, f"{kind} {number}", MAX_LITERALS - literals)
        if clause:
            variables = max(variables, max(clause), -min(clause))
        literals += len(clause)
        clauses.append(clause)
    return replace(_commented(source, variables), clauses=tuple(clauses))


def _commented(source: object, variables: int) -> Formula:
    """No clauses yet, but what the comment lines say that pysat keeps from a file."""
    comments = [each for each in getattr(source, "comments", ()) if str(each).startswith("c")]
    if not comments:
        return Formula(variables, ())
    text = "\n".join([f"p cnf {variables} 0", *(each.splitlines()[0] for each in comments)])
    read = parse_dimacs(text.encode(errors="replace"), "the CNF's comments")
    projection = read.projection and tuple(each for each in read.projection if each <= variables)
    return Formula(variables, (), projection, count_comments=read.count_comments)


def check_formula(formula: Formula) -> None:
    """Anyone can construct a `Formula`, so it gets the checks that other input gets."""
    declared = _declared_variables(formula.variables)
    used = read_clauses(formula.clauses).variables
    if used > declared:
        raise InputError(f"the formula uses variable {used}, but declares only {declared}")
    if not all(1 <= variable <= declared for variable in formula.projection or ()):
        raise InputError(f"the formula's projection is not within its {declared} variables")


def read_at_most(literals: object, bound: object, weights: object, place: str) -> AtMost:
    """As pysat has it: without weights, each literal counts as 1."""
    terms = _read_clause(literals, place, MAX_LITERALS)
    given = [_weight(each, place) for each in _iterate(weights) or ()] or [1] * len(terms)
    if len(given) != len(terms):
        raise InputError(f"{place}: {len(given)} weights for {counted(len(terms), 'literal')}")
    return Sum.of(zip(given, terms, strict=True)).at_most(_weight(bound, place))


def _read_pysat_extension(source: Any) -> Formula:
    """`WCNF`, `WCNFPlus` and `CNFPlus` are known by their attributes, to avoid importing pysat."""
    is_weighted = hasattr(source, "soft")
    required = _read_plain(source.hard if is_weighted else source.clauses)
    wished = _read_plain(source.soft if is_weighted else (), "soft clause")
    limits = {}
    for number, each in enumerate(getattr(source, "atms" if is_weighted else "atmosts", ()), 1):
        place = f"constraint {number}"
        if len(parts := list(_iterate(each) or ())) not in (2, 3):
            raise InputError(f"{place}: {_described(each)} is not [literals, bound]")
        limits[place] = read_at_most(parts[0], parts[1], parts[2] if parts[2:] else (), place)
    used = (abs(each) for limit in limits.values() for each in limit.literals)
    rules = Rules(max(_declared_variables(source.nv), required.variables, wished.variables, *used))
    for clause in required.clauses:
        rules.add_clause(clause)
    for place, limit in limits.items():
        rules.place = place
        rules.add_constraint(limit)
    if not is_weighted:
        return rules.formula()
    if len(source.wght) != len(wished.clauses):
        raise InputError(f"{len(source.wght)} weights for {len(wished.clauses)} soft clauses")
    for number, (weight, clause) in enumerate(zip(source.wght, wished.clauses, strict=True), 1):
        rules.place = f"soft clause {number}"
        rules.add_soft_clause(_weight(weight, rules.place), clause)
    return rules.formula(Objective(rules.cost()), format="wcnf")


def _weight(value: Any, place: str) -> int:
    """pysat keeps what a file has as 2.0 in a `Decimal`."""
    is_finite = isinstance(value, float | Decimal) and math.isfinite(value)
    number = int(value) if is_finite and value == int(value) else _integer(value)
    if number is None:
        raise InputError(f"{place}: {_described(value)} is not a whole number (scale the weights)")
    if abs(number) >= _TOO_LARGE:
        raise InputError(f"{place}: a number has {past_limit(MAX_DIGITS, 'digits')}")
    return number


def _declared_variables(value: object) -> int:
    count = _integer(value)
    if count is None or count < 0:
        raise InputError(f"{_described(value)} is not a number of variables")
    if count > MAX_VARIABLES:
        raise InputError(f"the formula declares {past_limit(MAX_VARIABLES, 'variables')}")
    return count


def _read_clause(item: object, place: str, room: int) -> Clause:
    values = _iterate(item)
    if values is None:
        raise InputError(
            f"{place}: {_described(item)} is not a clause"
            " (give a list of lists of integers, such as [[1, -2], [2]])"
        )
    clause: list[int] = []
    for count, value in enumerate(values, 1):
        literal = value if type(value) is int else _integer(value)
        if literal is None:
            cause = f"{_described(value)} is not a literal (use non-zero integers)"
        elif literal == 0:
            cause = "0 is not a literal (variables count from 1, and a list needs no closing 0)"
        elif abs(literal) > MAX_VARIABLES:
            cause = f"a literal needs {past_limit(MAX_VARIABLES, 'variables')}"
        elif count > room:
            cause = past_limit(MAX_LITERALS, "literals")
        else:
            clause.append(literal)
            if count % _LITERALS_BETWEEN_CHECKS == 0:
                check_time()
            continue
        raise InputError(f"{place}: {cause}")
    return tuple(clause)


def _iterate(value: Any) -> Iterator[object] | None:
    if type(value) not in (list, tuple) and isinstance(value, _NOT_SEQUENCES):
        return None
    try:
        items: Iterator[object] = iter(value)
    except TypeError:
        return None
    return items


def _integer(value: Any) -> int | None:
    # True would pass for variable 1. numpy's booleans are no subclass of bool.
    if type(value).__name__ in ("bool", "bool_"):
        return None
    try:
        return int(operator.index(value))
    except TypeError:
        return None


def _described(value: object) -> str:
    try:
        return f"{printable(reprlib.repr(value))} ({type(value).__name__})"
    except ValueError:  # an integer with too many digits to print
        return f"a huge {type(value).__name__}"
