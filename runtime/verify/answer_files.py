"""Checks of anyone's answer: a model against the clauses, or a DRAT proof through dratify.

A check returns None if the answer holds, or else the cause. A file that cannot be opened or
unpacked is an `InputError`, since it says nothing about the answer.
"""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from pathlib import Path

from satc.compiler.deadline import check_time
from satc.compiler.formula import Formula
from satc.compiler.readers.formats import read_text
from satc.compiler.readers.limits import MAX_BYTES
from satc.compiler.readers.messages import counted, printable, quoted
from satc.compiler.readers.text_encoding import plain_text

_NUMBER = re.compile(rb"0{1,18}|[-+]?0{0,18}[1-9][0-9]{0,17}")
_BINARY_START = re.compile(rb"a[^\0]*\0|d[^\0]+\0")
_BINARY_STEP = re.compile(rb"([ad])((?:[\x80-\xff]{0,8}[\x01-\x7f])*)\0")
_SHOWN_LENGTH = 60

_Step = tuple[str, str, list[int]]
"""Where it is in the proof, "a" to add or "d" to delete, and the clause."""


class _Refused(Exception):
    """The file does not hold an answer that could be checked."""


def check_model(
    formula: Formula, path: str | os.PathLike[str], assumptions: Sequence[int] = ()
) -> str | None:
    """A model may leave variables out, if it still has a literal of every clause."""
    data, name = read_text(path)
    text = plain_text(data)
    literals = _json_literals if text.lstrip().startswith((b"{", b"[")) else _text_literals
    model: set[int] = set()
    try:
        for where, literal in literals(text, name):
            if not 0 < abs(literal) <= formula.variables:
                size = counted(formula.variables, "variable")
                return f"{where}: {literal} names an unknown variable (the formula has {size})"
            if -literal in model:
                return f"{where}: the model has both {-literal} and {literal}"
            model.add(literal)
    except _Refused as refusal:
        return str(refusal)

    if number := formula.first_false_clause(model):
        clause = formula.clauses[number - 1]
        left_out = [abs(literal) for literal in clause if -literal not in model]
        if left_out:
            cause = f"the model leaves out variable {left_out[0]}"
            return f"clause {number} ({_shown(clause)}) is not satisfied: {cause}"
        return f"clause {number} ({_shown(clause)}) is false"
    missing = [literal for literal in assumptions if literal not in model]
    return f"the model lacks the assumption {missing[0]}" if missing else None


def check_proof(
    formula: Formula, path: str | os.PathLike[str], assumptions: Sequence[int] = ()
) -> str | None:
    """A proof may leave out its last step, the empty clause, if unit propagation gives it."""
    from dratify import CNF, DRATChecker, from_dimacs

    clauses = CNF(formula.variables)
    for clause in (*formula.clauses, *((literal,) for literal in assumptions)):
        clauses.add_dimacs(clause)
    checker = DRATChecker(clauses)
    new_variables: dict[int, int] = {}

    def encoded(literal: int) -> int:
        # The checker's tables grow to the highest variable, so new ones are numbered densely.
        if abs(literal) > formula.variables:
            unused = formula.variables + len(new_variables) + 1
            variable = new_variables.setdefault(abs(literal), unused)
            literal = variable if literal > 0 else -variable
        return from_dimacs(literal)

    try:
        for where, kind, literals in _proof_steps(path):
            check_time()
            lemma = list(map(encoded, literals))
            if kind == "d" and _is_unit(lemma, checker.prop.val):
                continue
            if not checker.check_step(kind, lemma):
                return f"{where}: '{_shown(literals)}' does not follow (it is neither RUP nor RAT)"
            if checker.result.reached_empty:
                return None
    except _Refused as refusal:
        return str(refusal)
    if checker.check_step("a", []):
        return None
    return f"{_name(path)}: the proof ends before the empty clause follows (it may be cut short)"


def _is_unit(clause: list[int], values: bytearray) -> bool:
    """Whether at most one literal is not false. Such a clause must outlive its deletion.

    dratify keeps the literal that a deleted clause implied, and then accepts its opposite as RAT,
    which would refute a satisfiable formula.
    """
    from dratify.lits import F

    return len({each for each in clause if each >= len(values) or values[each] != F}) <= 1


def _name(path: str | os.PathLike[str]) -> str:
    return "<stdin>" if path == "-" else printable(os.fsdecode(path))


def _shown(clause: Sequence[int]) -> str:
    return printable(" ".join(map(str, (*clause, 0))), _SHOWN_LENGTH)


def _number(word: bytes, where: str) -> int:
    if not _NUMBER.fullmatch(word):
        raise _Refused(f"{where}: {quoted(word)} is not a literal")
    return int(word)


def _lines_of_words(lines: Iterable[bytes], name: str) -> Iterator[tuple[str, list[bytes]]]:
    for number, line in enumerate(lines, 1):
        words = line.split()
        if words and not words[0].startswith((b"c", b"C")):
            yield f"{name}:{number}", words


def _text_literals(text: bytes, name: str) -> Iterator[tuple[str, int]]:
    closed = found = False
    for where, words in _lines_of_words(BytesIO(text), name):
        # MiniSat writes a bare SAT or UNSAT where the competitions have an `s` line.
        if words[0].lower() in (b"s", b"sat", b"unsat", b"indet"):
            if words[-1].lower() not in (b"sat", b"satisfiable"):
                raise _Refused(f"{where}: the answer is {quoted(b' '.join(words))}, not a model")
            continue
        for word in words[1:] if words[0].lower() == b"v" else words:
            literal = _number(word, where)
            if closed:
                raise _Refused(f"{where}: {quoted(word)} follows the closing 0 (give one model)")
            found, closed = True, literal == 0
            if literal:
                yield where, literal
    if not found:
        raise _Refused(f"{name}: there is no model in it")


def _json_literals(text: bytes, name: str) -> Iterator[tuple[str, int]]:
    try:
        answer = json.loads(text.decode(errors="replace"))
    except json.JSONDecodeError as error:
        raise _Refused(f"{name}:{error.lineno}: not one JSON value: {error.msg}") from None
    except (ValueError, RecursionError):
        raise _Refused(f"{name}: the JSON has too long a number or too deep a nesting") from None
    if isinstance(answer, dict):
        if answer.get("status", "SAT") != "SAT":
            raise _Refused(f"{name}: the answer is {_as_json(answer['status'])}, not a model")
        answer = answer.get("model")
    if not isinstance(answer, list):
        raise _Refused(f'{name}: there is no model in it (a list of literals under "model")')
    for literal in answer:
        if type(literal) is not int:
            raise _Refused(f"{name}: {_as_json(literal)} is not a literal")
        yield name, literal


def _as_json(value: object) -> str:
    return printable(json.dumps(value), _SHOWN_LENGTH)


def _proof_steps(path: str | os.PathLike[str]) -> Iterator[_Step]:
    if _is_long_text(path):
        with Path(path).open("rb") as lines:
            yield from _text_steps(lines, _name(path))
        return
    data, name = read_text(path)
    if _BINARY_START.match(data):
        yield from _binary_steps(data, name)
    else:
        yield from _text_steps(BytesIO(plain_text(data)), name)


def _is_long_text(path: str | os.PathLike[str]) -> bool:
    """Proofs outgrow the size limit of other input. Plain ones are then read a line at a time."""
    try:
        if path == "-" or Path(path).stat().st_size <= MAX_BYTES:
            return False
        with Path(path).open("rb") as stream:
            start = stream.read(1 << 16)
    except (OSError, ValueError):  # The usual reader reports the error.
        return False
    return b"\n" in start and b"\0" not in start


def _text_steps(lines: Iterable[bytes], name: str) -> Iterator[_Step]:
    start, kind = "", "a"
    clause: list[int] = []
    for where, words in _lines_of_words(lines, name):
        for word in words:
            if word == b"d" and not start:
                start, kind = where, "d"
            elif literal := _number(word, where):
                start = start or where
                clause.append(literal)
            else:
                yield start or where, kind, clause
                start, kind, clause = "", "a", []
    if start:
        raise _Refused(f"{start}: the last clause has no closing 0 (the proof may be cut short)")


def _binary_steps(data: bytes, name: str) -> Iterator[_Step]:
    """A literal is twice its variable, plus 1 if negative, in groups of 7 bits, lowest first."""
    position = number = 0
    while position < len(data):
        number += 1
        where = f"{name}: step {number}"
        step = _BINARY_STEP.match(data, position)
        if not step:
            raise _Refused(f"{where}: the binary proof is cut short or corrupt")
        clause = []
        code = shift = 0
        for byte in step[2]:
            code |= (byte & 0x7F) << shift
            shift += 7
            if byte < 0x80:
                if code == 1:
                    raise _Refused(f"{where}: -0 is not a literal")
                clause.append(-(code >> 1) if code & 1 else code >> 1)
                code = shift = 0
        yield where, step[1].decode(), clause
        position = step.end()
