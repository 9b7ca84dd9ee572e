"""An SMT-LIB script, answered command by command."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO, NamedTuple

from satc.compiler.deadline import OutOfTime, check_time
from satc.compiler.errors import InputError, SatcError
from satc.compiler.formula import Verdict
from satc.compiler.readers.messages import printable
from satc.compiler.smt.check_sat import Encoder, Inquiry, Question
from satc.compiler.smt.command_stream import read_commands
from satc.compiler.smt.context import Context
from satc.compiler.smt.encoding import Model
from satc.compiler.smt.problem import Decider, Decision, Problem
from satc.compiler.smt.script_options import Options
from satc.compiler.smt.syntax import (
    Expression,
    Group,
    ScriptError,
    Word,
    group,
    head_of,
    string_literal,
    unexpected,
    unknown,
    word,
    written,
)
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import BOOL, sort_text, value_text
from satc.compiler.version import VERSION

# Each command's operands, with brackets for one that may be left out. The method that carries a
# command out has its name. These change the context, and so end the last answer's validity.
_CHANGES = {
    "assert": "term",
    "declare-const": "name sort",
    "declare-fun": "name () sort",
    "define-const": "name sort term",
    "define-fun": "name parameters sort term",
    "define-sort": "name parameters sort",
    "pop": "[levels]",
    "push": "[levels]",
    "reset-assertions": "",
}
_REQUESTS = {
    "check-sat": "",
    "check-sat-assuming": "terms",
    "echo": "string",
    "exit": "",
    "get-assertions": "",
    "get-assignment": "",
    "get-info": "keyword",
    "get-model": "",
    "get-option": "keyword",
    "get-proof": "",
    "get-unsat-assumptions": "",
    "get-unsat-core": "",
    "get-value": "terms",
    "model-add": "name parameters sort term",
    "model-del": "name",
    "reset": "",
    "set-info": "keyword [value]",
    "set-logic": "name",
    "set-option": "keyword value",
}
_CHECKS = ("check-sat", "check-sat-assuming")
_UNSUPPORTED = "unsupported"


class Check(NamedTuple):
    status: Verdict
    cause: str | None = None
    """Why the status is UNKNOWN. If the response was an error, this is its message."""
    model: dict[str, str] | None = None
    """For SAT, the value of each declared name, in SMT-LIB."""


class Script:
    def __init__(self, decider: Decider, respond: Callable[[str], object]) -> None:
        self.failed = False
        self.checks: list[Check] = []
        self._decider = decider
        self._respond = respond
        self._ended = self._out_of_time = False
        self._interrupt: KeyboardInterrupt | None = None
        self._reset()

    def run(self, stream: BinaryIO) -> None:
        for command in read_commands(stream):
            try:
                response = self._carry_out(command)
            except SatcError as error:
                response = self._report(command, error)
            if response is not None:
                self._respond(response)
            if self._interrupt:
                raise self._interrupt
            if self._ended:
                return

    def _carry_out(self, command: Group | ScriptError) -> str | None:
        if isinstance(command, ScriptError):
            raise command
        name = _checked_name(command)
        method = name.replace("-", "_")
        was_verbose = self._options.is_on(":print-success")
        response: str | None = None
        if name in _CHANGES:
            getattr(self._context, "assert_" if name == "assert" else method)(*command[1:])
            # Declarations leave a model valid: a new constant can have any value.
            if not name.startswith(("declare", "define")):
                self._forget_answer()
        else:
            response = getattr(self, f"_{method}")(*command[1:])
        is_verbose = self._options.is_on(":print-success") or (was_verbose and name == "reset")
        return "success" if response is None and is_verbose else response

    def _report(self, command: Group | ScriptError, error: SatcError) -> str:
        self.failed = True
        if not isinstance(error, ScriptError):
            error = ScriptError(command.line, " ".join(str(error).splitlines()))
        name = head_of(command) if isinstance(command, Group) else None
        if name in _CHECKS:
            self._forget_answer()
            self.checks.append(Check("UNKNOWN", str(error)))
        elif name and name.startswith(("declare-", "define-")):
            if isinstance(command, Group) and len(command) > 1 and isinstance(command[1], Word):
                self._context.scopes.refuse(command[1], error)
        elif name == "assert" or not (name in _CHANGES or name in _REQUESTS or _only_asks(name)):
            # What cannot be read at all may have been meant as an assertion.
            self._forget_answer()
            self._context.scopes.add_gap(command.line)
        return f"(error {string_literal(str(error))})"

    def _forget_answer(self) -> None:
        self._model: Model | None = None
        self._refutation: Inquiry | None = None
        self._assumed: list[tuple[Term, Expression]] = []
        self._cause: str | None = None

    def _reset(self) -> None:
        self._context = Context()
        self._options = Options()
        self._encoder = Encoder()
        self._numerals_are_real = False
        self._forget_answer()

    def _exit(self) -> None:
        self._ended = True

    def _echo(self, text: Expression) -> str:
        return word(text, "string").text

    def _set_logic(self, name: Expression) -> None:
        self._numerals_are_real = word(name, "symbol").name.endswith(("LRA", "NRA", "RDL"))

    def _set_info(self, keyword: Expression, _: Expression | None = None) -> None:
        word(keyword, "keyword")

    def _model_add(self, *_: Expression) -> None:
        """z3's note of a name that it has eliminated or brought in. It constrains nothing."""

    _model_del = _model_add

    def _set_option(self, keyword: Expression, value: Expression) -> str | None:
        if not self._options.set(keyword, value):
            return _UNSUPPORTED
        self._context.scopes.global_names = self._options.is_on(":global-declarations")
        self._context.keeps_text = self._options.is_on(":produce-assertions")
        return None

    def _get_option(self, keyword: Expression) -> str:
        return self._options.get(keyword) or _UNSUPPORTED

    def _get_info(self, keyword: Expression) -> str:
        name = word(keyword, "keyword").text
        if name == ":all-statistics":
            return _listed(_statistic(*each) for each in self._decider.statistics().items())
        if name == ":reason-unknown":
            if self._cause is None:
                raise InputError("there is no reason to give: the last answer was not 'unknown'")
            return f"({name} {string_literal(self._cause)})"
        value = {
            ":name": '"satc"',
            ":version": string_literal(VERSION),
            ":authors": '"the satc developers"',
            ":error-behavior": "continued-execution",
            ":assertion-stack-levels": str(self._context.scopes.depth),
        }.get(name)
        return f"({name} {value})" if value else _UNSUPPORTED

    def _question(self, assumptions: Sequence[Expression]) -> Question:
        terms = self._context.read_terms(assumptions, BOOL)
        cores = self._options.is_on(":produce-unsat-cores")
        return Question(list(self._context.scopes.assertions), terms, cores)

    def _check_sat(self) -> str:
        return self._check_sat_assuming(Group())

    def _check_sat_assuming(self, assumptions: Expression) -> str:
        self._forget_answer()
        spelled = group(assumptions, "a list of terms")
        question = self._question(spelled)
        self._assumed = list(zip(question.assumptions, spelled, strict=True))
        try:
            decision = self._decide(question)
        except (OutOfTime, KeyboardInterrupt) as stop:
            decision = Decision("UNKNOWN", cause=self._note(stop))
        values = None
        if decision.status == "UNKNOWN":
            self._cause = decision.cause or "incomplete"
        elif decision.status == "SAT":
            values = {name.name: text for name, _, text in self._values_of("declared")}
        self.checks.append(Check(decision.status, self._cause, values))
        return decision.status.lower()

    def _decide(self, question: Question) -> Decision:
        if self._out_of_time:
            raise OutOfTime
        inquiry = Inquiry(self._decider, question, self._encoder.encoding_of(question))
        decision, model = inquiry.decide()
        if decision.status == "SAT" and (gaps := self._context.scopes.gaps):
            return Decision("UNKNOWN", cause=f"the command on line {gaps[0]} was rejected")
        self._model = model
        self._refutation = inquiry if decision.status == "UNSAT" else None
        return decision

    def _note(self, stop: BaseException) -> str:
        if isinstance(stop, KeyboardInterrupt):
            self._interrupt = stop
            return "interrupt"
        self._out_of_time = True
        return "time limit"

    def _current_model(self) -> Model:
        if self._model is None:
            raise InputError("there is no model: that needs 'sat' for the present assertions")
        return self._model

    def _values_of(self, origin: str, with_point: bool = False) -> list[tuple[Word, Term, str]]:
        model = self._current_model()
        return [
            (name, term, value_text(model[term], term.sort, with_point))
            for name, term, each_origin in self._context.scopes.symbols.values()
            if each_origin == origin and isinstance(term, Term)
        ]

    def _get_model(self) -> str:
        # Under other logics, other solvers read (define-fun x () Real 1) as ill-sorted.
        lines = [
            f"  (define-fun {name.text} () {sort_text(term.sort)} {text})"
            for name, term, text in self._values_of("declared", not self._numerals_are_real)
        ]
        return "\n".join(["(", *lines, ")"])

    def _get_assignment(self) -> str:
        named = self._values_of("named")
        return _listed(f"({name.text} {text})" for name, term, text in named if term.sort == BOOL)

    def _get_value(self, terms: Expression) -> str:
        model = self._current_model()
        spelled = group(terms, "a list of terms")
        # Programs that drive a solver turn this on, and pysmt takes a bare numeral for an Int.
        with_point = self._options.is_on(":print-success")
        return _listed(
            f"({written(each)} {value_text(model[term], term.sort, with_point)})"
            for each, term in zip(spelled, self._context.read_terms(spelled, None), strict=True)
        )

    def _get_assertions(self) -> str:
        texts = [each.text for each in self._context.scopes.assertions]
        if not self._context.keeps_text or None in texts:
            raise InputError("this needs (set-option :produce-assertions true) before any assert")
        return _listed(map(str, texts))

    def _get_proof(self) -> str:
        return _UNSUPPORTED

    def _get_unsat_core(self) -> str:
        question = self._current_refutation().question
        if not question.selects_named:
            raise InputError("this needs (set-option :produce-unsat-cores true) before check-sat")
        return self._needed_of([(a.term, a.name) for a in question.assertions if a.name])

    def _get_unsat_assumptions(self) -> str:
        return self._needed_of(self._assumed)

    def _current_refutation(self) -> Inquiry:
        if self._refutation is None:
            raise InputError("there is no core: that needs 'unsat' for the present assertions")
        return self._refutation

    def _needed_of(self, candidates: Sequence[tuple[Term, Expression]]) -> str:
        inquiry = self._current_refutation()
        try:
            if not self._out_of_time:
                inquiry.minimise([term for term, _ in candidates])
        except (OutOfTime, KeyboardInterrupt) as stop:
            self._note(stop)
        spellings: dict[Term, Expression] = {}
        for term, spelling in candidates:
            spellings.setdefault(term, spelling)
        needed = set(inquiry.needed)
        return _listed(written(each) for term, each in spellings.items() if term in needed)


def _checked_name(command: Group) -> str:
    if not command or not isinstance(command[0], Word):
        raise unexpected(command, "a command")
    name = command[0].text
    form = _CHANGES.get(name, _REQUESTS.get(name))
    if form is None:
        raise unknown(command[0], "command")
    most = len(form.split())
    if not most - form.count("[") <= len(command) - 1 <= most:
        raise unexpected(command, _listed([name, *form.split()]))
    return name


def _only_asks(name: str | None) -> bool:
    """Whether a command, even one that only other solvers have, leaves the assertions alone."""
    return name is not None and name.startswith(("get-", "eval", "simplify"))


def _listed(items: Iterable[str]) -> str:
    return f"({' '.join(items)})"


def _statistic(name: str, value: int | float | str) -> str:
    if isinstance(value, str):
        text = string_literal(value)
    else:
        text = f"{value:.6f}" if isinstance(value, float) else str(value)
    return f":{name.replace('_', '-').replace(' ', '-')} {text}"


class _NoDecider:
    def decide(self, problem: Problem, assumptions: Sequence[int]) -> Decision:
        return Decision("UNKNOWN")

    def statistics(self) -> dict[str, int | float | str]:
        return {}


def first_problem(data: bytes, name: str) -> Problem:
    """The problem of the first check, or of all assertions if there is none. Nothing is solved."""
    script = Script(_NoDecider(), lambda _: None)
    assumptions: Sequence[Expression] = ()
    line = 1
    try:
        for command in read_commands(io.BytesIO(data)):
            check_time()
            line = command.line
            if isinstance(command, Group) and _checked_name(command) in (*_CHECKS, "exit"):
                assumptions = group(command[1], "a list of terms") if command[1:] else ()
                break
            if not (isinstance(command, Group) and _only_asks(head_of(command))):
                script._carry_out(command)
        return script._encoder.encoding_of(script._question(assumptions)).problem
    except ScriptError as error:
        raise InputError(f"{printable(name)}:{error.line}: {error.cause}") from None
    except InputError as error:
        raise InputError(f"{printable(name)}:{line}: {error}") from None
