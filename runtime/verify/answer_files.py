"""Checks of anyone's answer: a model against the clauses, or a proof through a DRAT checker.

A check returns None if the answer holds, or else the cause. A file that cannot be opened or
unpacked, or is in an unknown format, is an `InputError`, since it says nothing about the answer.
"""

import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from io import BytesIO

from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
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
from satc.runtime.verify.definitions import filled_in
from satc.runtime.verify.drat_checkers import best_checker
from satc.runtime.verify.proof_formats import Step, read_proof, unread_format

_COST_LINE = re.compile(rb"^o[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_WITNESS_LINE = re.compile(rb"^b[0-9]", re.MULTILINE)
_BITS = re.compile(rb"[01]*")


def check_model(
    formula: Formula,
    path: str | os.PathLike[str],
    assumptions: Sequence[int] = (),
    remark: Callable[[str], object] = lambda _: None,
) -> str | None:
    """A model may leave variables out, if it still has a literal of every clause.

    Where there is more than clauses, those variables are false. `remark` is told the objective.
    """
    data, name = read_text(path)
    text = plain_text(data)
    is_json = text.lstrip().startswith((b"{", b"["))
    if formula.unrolling and _WITNESS_LINE.search(text):
        raise InputError(f"{name}: check reads no AIGER witness (give the output of solve --json)")
    model: set[int] = set()
    try:
        literals = _json_literals(text, name) if is_json else _text_literals(text, name, formula)
        for where, literal in literals:
            if not 0 < abs(literal) <= formula.unknowns:
                size = counted(formula.unknowns, "variable")
                return f"{where}: {literal} names an unknown variable (the formula has {size})"
            if -literal in model:
                return f"{where}: the model has both {-literal} and {literal}"
            model.add(literal)
    except Rejected as refusal:
        return str(refusal)

    if formula.constraints or formula.defined or formula.objective:
        model = filled_in(formula, model)
    if number := formula.first_false_clause(model):
        clause = formula.clauses[number - 1]
        left_out = [abs(literal) for literal in clause if -literal not in model]
        if left_out:
            cause = f"the model leaves out variable {left_out[0]}"
            return f"clause {number} ({shown_clause(clause)}) is not satisfied: {cause}"
        if formula.format != Formula.format:  # The file has other lines among its clauses.
            return f"the clause {shown_clause(clause)} is false"
        return f"clause {number} ({shown_clause(clause)}) is false"
    if broken := next((each for each in formula.constraints if not each.holds(model)), None):
        variables = printable(" ".join(str(abs(each)) for each in broken.literals), SHOWN_LENGTH)
        return f"the constraint on the variables {variables} does not hold"
    if missing := [literal for literal in assumptions if literal not in model]:
        return f"the model lacks the assumption {missing[0]}"
    if formula.objective:
        value, claimed = formula.objective.sum.value(model), _claimed_value(text, is_json)
        if claimed not in (None, str(value)):
            return (
                f"the objective is {value}, but the answer says {printable(claimed, SHOWN_LENGTH)}"
            )
        remark(f"the objective is {value}; whether another model is better is not checked")
    return None


def check_proof(
    formula: Formula,
    path: str | os.PathLike[str],
    assumptions: Sequence[int] = (),
    remark: Callable[[str], object] = lambda _: None,
) -> str | None:
    """A proof may leave out its last step, the empty clause, if unit propagation gives it.

    `remark` is told the proof's format, and what checks it.
    """
    if formula.constraints:
        raise InputError("a DRAT proof is of clauses, and the formula has other constraints too")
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


def _claimed_value(text: bytes, is_json: bool) -> str | None:
    if is_json:
        answer = json.loads(text.decode(errors="replace"))
        value = answer.get("objective") if isinstance(answer, dict) else None
        return None if value is None else json.dumps(value)
    claims = _COST_LINE.findall(text)
    return claims[-1].decode(errors="replace") if claims else None


def _text_literals(text: bytes, name: str, formula: Formula) -> Iterator[tuple[str, int]]:
    lines = list(lines_of_words(BytesIO(_COST_LINE.sub(b"", text)), name))
    values = [(where, words[1:]) for where, words in lines if words[0].lower() == b"v"]
    are_bits = formula.format == "wcnf" and all(
        _BITS.fullmatch(b" ".join(each)) for _, each in values
    )
    closed = found = False
    for where, words in lines:
        # MiniSat writes a bare SAT or UNSAT where the competitions have an `s` line.
        if words[0].lower() in (b"s", b"sat", b"unsat", b"indet"):
            if words[-1].lower() not in (b"sat", b"satisfiable", b"found"):
                raise Rejected(f"{where}: the answer is {quoted(b' '.join(words))}, not a model")
            continue
        is_v_line = words[0].lower() == b"v"
        found |= is_v_line and formula.format != Formula.format  # Only DIMACS has a closing 0.
        if is_v_line and are_bits:
            if where == values[-1][0]:  # Some solvers print each better model.
                bits = enumerate(b"".join(words[1:])[: formula.unknowns], 1)
                yield from ((where, each if bit == ord("1") else -each) for each, bit in bits)
            continue
        for word in words[is_v_line:]:
            literal = _named(word, formula) or literal_of(word, where)
            if closed:
                raise Rejected(f"{where}: {quoted(word)} follows the closing 0 (give one model)")
            found, closed = True, literal == 0
            if literal:
                yield where, literal
    if not found:
        raise Rejected(f"{name}: there is no model in it")


def _named(word: bytes, formula: Formula) -> int | None:
    """As in `v x1 -x2`."""
    is_negated = word.startswith((b"-", b"~"))
    named = formula.format == "opb" and formula.names.get(
        word[is_negated:].decode(errors="replace")
    )
    return (-1 if is_negated else 1) * named.literals[0] if named else None


def _json_literals(text: bytes, name: str) -> Iterator[tuple[str, int]]:
    try:
        answer = json.loads(text.decode(errors="replace"))
    except json.JSONDecodeError as error:
        raise Rejected(f"{name}:{error.lineno}: not one JSON value: {error.msg}") from None
    except (ValueError, RecursionError):
        raise Rejected(f"{name}: the JSON has too long a number or too deep a nesting") from None
    if isinstance(answer, dict):
        if answer.get("status", "SAT") not in ("SAT", "OPTIMAL"):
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
