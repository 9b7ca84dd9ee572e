"""One `check-sat`: its encoding, its checked answer, and the reasons for `unsat`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from satc.compiler.deadline import OutOfTime, check_time, paced
from satc.compiler.errors import EngineError, InputError
from satc.compiler.smt.encoding import Encoding, Model, is_literal
from satc.compiler.smt.goals import Goal
from satc.compiler.smt.problem import Decider, Decision
from satc.compiler.smt.scopes import Assertion, Symbol
from satc.compiler.smt.terms import Term


class Question(NamedTuple):
    assertions: Sequence[Assertion]
    assumptions: Sequence[Term]
    selects_named: bool
    """Whether named assertions can be left out, as a core needs."""
    goals: Sequence[Goal] = ()
    declared: Sequence[Symbol] = ()

    @property
    def fixed(self) -> list[Term]:
        return [each.term for each in self.assertions if not (self.selects_named and each.name)]

    @property
    def named(self) -> list[Term]:
        return [each.term for each in self.assertions if self.selects_named and each.name]


class Encoder:
    """Reuses the last encoding where it can, since the decider then keeps its circuit."""

    def __init__(self, keeps_names: bool) -> None:
        """If it `keeps_names`, a finite question gets the formula that a build has."""
        self._keeps_names = keeps_names
        self._last: Encoding | None = None
        self._assertions: object = None
        self._literals: list[Term] = []

    def encoding_of(self, question: Question) -> Encoding:
        fixed, named, goals = question.fixed, question.named, question.goals
        if (fixed, named, goals) != self._assertions:
            self._assertions, self._last, self._literals = (fixed, named, goals), None, []
            if self._keeps_names and not (named or question.assumptions):
                with suppress(InputError):  # A skeleton may still do, and is smaller.
                    self._last = Encoding(fixed, (), goals, question.declared)
        if self._last is None or not all(map(self._last.literal, question.assumptions)):
            self._last = Encoding(fixed, [*named, *self._literals, *question.assumptions], goals)
            self._literals += filter(is_literal, question.assumptions)
        return self._last


class Inquiry:
    def __init__(self, decider: Decider, question: Question, encoding: Encoding) -> None:
        self._decider = decider
        self.question = question
        self._encoding = encoding
        self.needed = list(dict.fromkeys([*question.named, *question.assumptions]))
        """After `unsat`, an unsatisfiable core of these terms."""

    def decide(self) -> tuple[Decision, Model | None]:
        decision = self._decide(self.needed, wants_best=bool(self.question.goals))
        if decision.status != "SAT":
            return decision, None
        model, assertions = (
            self._encoding.model(decision.true, decision.reals),
            self.question.assertions,
        )
        for assertion in (
            assertions if decision.cause else paced(assertions)
        ):  # The best so far is kept.
            if not model[assertion.term]:
                raise _false_model(f"the assertion on line {assertion.line}")
        if not all(model[term] for term in self.question.assumptions):
            raise _false_model("an assumption")
        return decision, model

    def minimise(self, candidates: Sequence[Term]) -> None:
        """Shrink the core by dropping candidates. `needed` stays a core, even if interrupted."""
        # Halving finds a few among many in few steps, and costs at most twice the steps otherwise.
        needed = set(self.needed)
        blocks = [[term for term in dict.fromkeys(candidates) if term in needed]]
        while blocks and (block := blocks.pop()):
            dropped = set(block)
            rest = [term for term in self.needed if term not in dropped]
            decision = self._decide(rest)
            if decision.status == "UNSAT":
                self.needed = rest
            elif decision.cause == "interrupt":
                raise KeyboardInterrupt
            elif decision.cause == "time limit":
                raise OutOfTime
            elif half := len(block) // 2:
                blocks += (block[:half], block[half:])

    def _decide(self, terms: Sequence[Term], wants_best: bool = False) -> Decision:
        check_time()
        literals = list(dict.fromkeys(map(self._encoding.literal, terms)))
        ask = self._decider.optimise if wants_best else self._decider.decide
        return ask(self._encoding.problem, literals)


def _false_model(part: str) -> EngineError:
    return EngineError(f"the model that was found makes {part} false; this is a fault in satc")
