"""Formulas that come as Python objects: iterables of clauses, and pysat's classes."""

import operator
import reprlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Formula
from satc.compiler.readers.dimacs import parse_dimacs
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_LITERALS, MAX_VARIABLES, past_limit
from satc.compiler.readers.messages import printable
from satc.compiler.readers.other_formats import WCNF

# Iterable, but what they yield is not what was meant.
_NOT_SEQUENCES = (str, bytes, bytearray, Mapping)
_LITERALS_BETWEEN_CHECKS = 1 << 12


def read_clauses(source: object) -> Formula:
    _refuse_pysat_extensions(source)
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
            raise InputError(f"clause {number}: {past_limit(MAX_CLAUSES, 'clauses')}")
        clause = _read_clause(item, number, MAX_LITERALS - literals)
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


def _refuse_pysat_extensions(source: object) -> None:
    # These classes are recognised by their attributes, to avoid importing pysat.
    if hasattr(source, "soft") and hasattr(source, "hard"):
        raise InputError(WCNF._replace(name=f"a pysat {WCNF.name}").refusal())
    if getattr(source, "atmosts", None):
        raise InputError(
            "this is a pysat CNFPlus with cardinality constraints, not plain CNF"
            " (pysat.card.CardEnc turns them into clauses)"
        )


def _declared_variables(value: object) -> int:
    count = _integer(value)
    if count is None or count < 0:
        raise InputError(f"{_described(value)} is not a number of variables")
    if count > MAX_VARIABLES:
        raise InputError(f"the formula declares {past_limit(MAX_VARIABLES, 'variables')}")
    return count


def _read_clause(item: object, number: int, room: int) -> Clause:
    values = _iterate(item)
    if values is None:
        raise InputError(
            f"clause {number}: {_described(item)} is not a clause"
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
        raise InputError(f"clause {number}: {cause}")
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
