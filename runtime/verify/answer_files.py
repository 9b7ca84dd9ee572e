"""Checks of anyone's answer: a model against the clauses, or a proof through a DRAT checker.

A check returns None if the answer holds, or else the cause. A file that cannot be opened or
unpacked, or is in an unknown format, is an `InputError`, since it says nothing about the answer.
"""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from io import BytesIO

from satc.compiler.deadline import check_time
from satc.compiler.formula import Formula
from satc.compiler.readers.formats import read_text
from satc.compiler.readers.messages import counted, printable, quoted
from satc.compiler.readers.text_encoding import plain_text
from satc.runtime.verify.answer_text import (
    SHOWN_LENGTH,
    Rejected,
    lines_of_words,
    literal_of,
    shown_clause,
)
from satc.runtime.verify.drat_checkers import best_checker
from satc.runtime.verify.proof_formats import Step, read_proof, unread_format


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
    except Rejected as refusal:
        return str(refusal)

    if number := formula.first_false_clause(model):
        clause = formula.clauses[number - 1]
        left_out = [abs(literal) for literal in clause if -literal not in model]
        if left_out:
            cause = f"the model leaves out variable {left_out[0]}"
            return f"clause {number} ({shown_clause(clause)}) is not satisfied: {cause}"
        return f"clause {number} ({shown_clause(clause)}) is false"
    missing = [literal for literal in assumptions if literal not in model]
    return f"the model lacks the assumption {missing[0]}" if missing else None


def check_proof(
    formula: Formula,
    path: str | os.PathLike[str],
    assumptions: Sequence[int] = (),
    remark: Callable[[str], object] = lambda _: None,
) -> str | None:
    """A proof may leave out its last step, the empty clause, if unit propagation gives it.

    `remark` is told the proof's format, and what checks it.
    """
    units = ((literal,) for literal in assumptions)
    premises = Formula(formula.variables, (*formula.clauses, *units))
    checker, check = best_checker()
    new_variables: dict[int, int] = {}
    has_witness = False

    def renamed(literal: int) -> int:
        # A checker's tables grow to the highest variable, so new ones are numbered densely.
        if abs(literal) <= formula.variables:
            return literal
        unused = formula.variables + len(new_variables) + 1
        return new_variables.setdefault(abs(literal), unused) * (1 if literal > 0 else -1)

    def prepared(step: Step) -> Step:
        nonlocal has_witness
        check_time()
        if 0 in step.clause:
            raise Rejected(f"{step.where}: -0 is not a literal")
        has_witness = has_witness or _has_witness(step.clause)
        return Step(step.where, step.kind, list(map(renamed, step.clause)))

    try:
        proof = read_proof(path, formula.clauses)
        hints = "" if proof.format == "DRAT" else " without its hints"
        remark(f"a proof in {proof.format}, checked by {checker}{hints}")
        check(premises, proof._replace(steps=map(prepared, proof.steps)))
    except Rejected as rejection:
        if has_witness:
            raise unread_format(proof.name, "DPR, LPR or DSR") from None
        return str(rejection)
    return None


def _has_witness(clause: list[int]) -> bool:
    """The formats that go beyond RAT append an assignment, which repeats the first literal."""
    if not clause or clause.count(clause[0]) == 1:
        return False
    start = clause.index(clause[0], 1)
    return not set(clause[start:]) <= set(clause[:start])


def _text_literals(text: bytes, name: str) -> Iterator[tuple[str, int]]:
    closed = found = False
    for where, words in lines_of_words(BytesIO(text), name):
        # MiniSat writes a bare SAT or UNSAT where the competitions have an `s` line.
        if words[0].lower() in (b"s", b"sat", b"unsat", b"indet"):
            if words[-1].lower() not in (b"sat", b"satisfiable"):
                raise Rejected(f"{where}: the answer is {quoted(b' '.join(words))}, not a model")
            continue
        for word in words[1:] if words[0].lower() == b"v" else words:
            literal = literal_of(word, where)
            if closed:
                raise Rejected(f"{where}: {quoted(word)} follows the closing 0 (give one model)")
            found, closed = True, literal == 0
            if literal:
                yield where, literal
    if not found:
        raise Rejected(f"{name}: there is no model in it")


def _json_literals(text: bytes, name: str) -> Iterator[tuple[str, int]]:
    try:
        answer = json.loads(text.decode(errors="replace"))
    except json.JSONDecodeError as error:
        raise Rejected(f"{name}:{error.lineno}: not one JSON value: {error.msg}") from None
    except (ValueError, RecursionError):
        raise Rejected(f"{name}: the JSON has too long a number or too deep a nesting") from None
    if isinstance(answer, dict):
        if answer.get("status", "SAT") != "SAT":
            raise Rejected(f"{name}: the answer is {_as_json(answer['status'])}, not a model")
        answer = answer.get("model")
    if not isinstance(answer, list):
        raise Rejected(f'{name}: there is no model in it (a list of literals under "model")')
    for literal in answer:
        if type(literal) is not int:
            raise Rejected(f"{name}: {_as_json(literal)} is not a literal")
        yield name, literal


def _as_json(value: object) -> str:
    return printable(json.dumps(value), SHOWN_LENGTH)
