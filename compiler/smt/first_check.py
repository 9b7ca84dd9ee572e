"""A script as the table of formats reads it: up to its first check, with nothing solved."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.readers.messages import printable
from satc.compiler.smt.check_sat import Encoder, Question
from satc.compiler.smt.encoding import Encoding
from satc.compiler.smt.finite import NotFinite
from satc.compiler.smt.problem import Decision, Problem
from satc.compiler.smt.script import Script
from satc.compiler.smt.syntax import ScriptError


def first_problem(data: bytes, name: str) -> Problem:
    """What a build has circuits for."""
    with _errors_in(name):
        return Encoder(keeps_names=True).encoding_of(_first_question(data)).problem


def first_formula(data: bytes, name: str, user: str) -> Formula:
    """The check's assumptions are asserted too. `user` is what needs a formula, for the refusal."""
    with _errors_in(name):
        question = _first_question(data)
        asserted = [*(each.term for each in question.assertions), *question.assumptions]
        try:
            encoding = Encoding(asserted, (), question.goals, question.declared)
        except NotFinite as error:
            cause = f"{error.cause}, and {user} is not for reals or unbounded integers"
            raise ScriptError(error.line, cause) from None
    stand_in = "the objective that is shown is the script's, scaled to one whole number"
    return replace(
        encoding.problem.formula, warnings=(stand_in,) * (not encoding.objective_is_plain)
    )


def _first_question(data: bytes) -> Question:
    return Script(_NoDecider(), lambda _: None).first_question(io.BytesIO(data))


@contextmanager
def _errors_in(name: str) -> Iterator[None]:
    try:
        yield
    except ScriptError as error:
        raise InputError(f"{printable(name)}:{error.line}: {error.cause}") from None
    except InputError as error:
        raise InputError(f"{printable(name)}: {error}") from None


class _NoDecider:
    def decide(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        return Decision("UNKNOWN")

    optimise = decide

    def statistics(self) -> dict[str, int | float | str]:
        return {}
