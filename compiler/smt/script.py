"""An SMT-LIB script, answered command by command."""

from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO, NamedTuple

from gmpy2 import mpq

from satc.compiler.deadline import OutOfTime, check_time
from satc.compiler.errors import InputError, SatcError
from satc.compiler.formula import Verdict
from satc.compiler.smt.check_sat import Encoder, Inquiry, Question
from satc.compiler.smt.command_stream import read_commands
from satc.compiler.smt.context import Context
from satc.compiler.smt.encoding import Model
from satc.compiler.smt.goals import Goal, grouped
from satc.compiler.smt.problem import Decider, Decision
from satc.compiler.smt.script_options import Options
from satc.compiler.smt.syntax import (
    Expression,
    Group,
    ScriptError,
    Word,
    group,
    head_of,
    located,
    string_literal,
    unexpected,
    unknown,
    word,
    written,
)
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import BOOL, INT, REAL, sort_text, value_text
from satc.compiler.version import VERSION

# Each command's operands, with brackets for one that may be left out. The method that carries a
# command out has its name. These change the context, and so end the last answer's validity.
_CHANGES = {
    "assert": "term",
    "assert-soft": "term [:weight] [weight] [:id] [name]",
    "declare-const": "name sort",
    "declare-fun": "name () sort",
    "define-const": "name sort term",
    "define-fun": "name parameters sort term",
    "define-sort": "name parameters sort",
    "maximize": "term [:id] [name]",
    "minimize": "term [:id] [name]",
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
    "get-objectives": "",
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
_STATEMENTS = ("assert", "assert-soft", "maximize", "minimize")
_STOPS = {"time limit": OutOfTime, "interrupt": KeyboardInterrupt}
_UNSUPPORTED = "unsupported"


class Check(NamedTuple):
    status: Verdict
    cause: str | None = None
    """Why the status is UNKNOWN. If the response was an error, this is its message.

    For SAT, what has stopped the search for the best model."""
    model: dict[str, str] | None = None
    """For SAT, the value of each declared name, in SMT-LIB."""
    objectives: tuple[mpq, ...] = ()
    """For SAT, their values in that model."""


class Script:
    def __init__(
        self, decider: Decider, respond: Callable[[str], object], keeps_names: bool = False
    ) -> None:
        self._keeps_names = keeps_names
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

    def first_question(self, stream: BinaryIO) -> Question:
        """That of the first check, or of all assertions if there is none. An error is raised."""
        for command in read_commands(stream):
            check_time()
            with located(command):
                if isinstance(command, Group) and _only_asks(head_of(command)):
                    continue
                if isinstance(command, Group) and _checked_name(command) in (*_CHECKS, "exit"):
                    return self._question(
                        group(command[1], "a list of terms") if command[1:] else ()
                    )
                self._carry_out(command)
        return self._question(())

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
        elif name in _STATEMENTS or not (name in _CHANGES or name in _REQUESTS or _only_asks(name)):
            # What cannot be read at all may have been meant as an assertion.
            self._forget_answer()
            self._context.scopes.add_gap(command.line)
        return f"(error {string_literal(str(error))})"

    def _forget_answer(self) -> None:
        self._model: Model | None = None
        self._refutation: Inquiry | None = None
        self._assumed: list[tuple[Term, Expression]] = []
        self._cause: str | None = None
        self._goals: Sequence[Goal] = ()

    def _reset(self) -> None:
        self._context = Context()
        self._options = Options()
        self._encoder = Encoder(self._keeps_names)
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
        scopes = self._context.scopes
        goals = grouped(scopes.goals, self._context.terms)
        if len(goals) > 1 and (priority := self._options.priority) != "lex":
            raise InputError(
                f"several objectives are taken in their order (lex), not as {priority}"
            )
        declared = [each for each in scopes.symbols.values() if each.origin == "declared"]
        return Question(list(scopes.assertions), terms, cores, goals, declared)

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
        if decision.cause in _STOPS:  # The search for the best model has kept what it had.
            self._note(_STOPS[decision.cause]())
        values, objectives, self._goals = None, [], question.goals
        if decision.status == "UNKNOWN":
            self._cause = decision.cause or "incomplete"
        elif decision.status == "SAT":
            values = {name.name: text for name, _, text in self._values_of("declared")}
            objectives = [self._current_model()[goal.term] for goal in question.goals]
        cause = self._cause or decision.cause
        self.checks.append(Check(decision.status, cause, values, tuple(objectives)))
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

    def _get_objectives(self) -> str:
        """As z3 writes them. One that a limit has left open is a range, which ends at the best."""
        model, lines = self._current_model(), []
        for goal in self._goals:
            text = value_text(model[goal.term], REAL)
            if self.checks[-1].cause and goal is not self._goals[0]:
                text = "(interval (- oo) oo)"
            elif self.checks[-1].cause:
                text = f"(interval {text} oo)" if goal.maximizes else f"(interval (- oo) {text})"
            lines.append(f" ({goal.label} {text})")
        return "\n".join(["(objectives", *lines, ")"])

    def _get_assignment(self) -> str:
        named = self._values_of("named")
        return _listed(f"({name.text} {text})" for name, term, text in named if term.sort == BOOL)

    def _get_value(self, terms: Expression) -> str:
        model = self._current_model()
        spelled = group(terms, "a list of terms")
        # Programs that drive a solver turn this on, and pysmt takes a bare numeral for an Int.
        with_point = self._options.is_on(":print-success")
        pairs = []
        for each, term in zip(spelled, self._context.read_terms(spelled, None), strict=True):
            is_real = self._numerals_are_real or head_of(each) == "to_real"
            sort = REAL if term.sort == INT and is_real else term.sort
            pairs.append(f"({written(each)} {value_text(model[term], sort, with_point)})")
        return _listed(pairs)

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
