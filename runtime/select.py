"""`--arch auto`: which circuits take a question, and in what order. `race.py` gives them turns."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.base import Capabilities
from satc.compiler.formula import Formula
from satc.compiler.options import CompileOptions
from satc.compiler.passes.bound import needs_cores
from satc.compiler.readers.limits import MAX_CLAUSES
from satc.runtime.race import Contender

_WIRED_QUESTION_SECONDS = 0.01  # Setting up the lanes for one search
_WORTH_OF_LANES_SECONDS = 3.0  # A solver that gets one batch is likely to get more.
_ENCODING_SECONDS_A_CLAUSE = 2e-5  # For a constraint without a gate
_WORTH_OF_A_SAMPLER_SECONDS = 2.0
_MOST_DOUBLINGS = 20


@dataclass(frozen=True)
class Needs:
    """What a question asks of a circuit."""

    queries: int = 0
    """Of a batch."""
    all_models: bool = False
    complete: bool = False
    samples: bool = False
    """A circuit that searches from seeds goes first, and need not meet the other needs."""
    proof: bool = False
    propagation: bool = False
    one_circuit: bool = False
    """What a circuit has begun cannot be taken back."""
    order: str = "auto"
    """The order of the variables that suits the question, if a trial could not tell."""

    def are_met_by(self, can: Capabilities) -> bool:
        return not (
            (self.all_models and not (can.counts and can.complete))
            or ((self.complete or self.queries) and not can.complete)
            or (self.proof and not can.proof)
            or (self.propagation and not can.propagates)
        )


class History(NamedTuple):
    """What has happened to a formula before this question."""

    ready: str | None
    """The architecture of the circuit that is open, if that has the whole formula."""
    questions: int
    """Since a circuit was last opened."""
    is_growing: bool
    """Clauses have just been added, so more are likely to be."""
    wirings: int
    """How often it has been compiled into a circuit's wiring."""


def contenders_for(formula: Formula, compiling: CompileOptions, needs: Needs) -> list[Contender]:
    """The one that is the quickest to get going comes first."""
    if not compiling.arch_is_open:
        return [Contender(compiling.architecture, compiling.architecture.emulation_cost(formula))]
    able = _in_order(_able(formula, needs), needs)
    return _samplers(formula, able[0], needs) + able if needs.samples else able


def for_another_question(
    contenders: list[Contender], needs: Needs, history: History
) -> list[Contender]:
    """The same for a formula that is asked again and again, where a start serves many questions."""

    def start_of(contender: Contender) -> float:
        start, is_ready = contender.cost.start, contender.name == history.ready
        if contender.architecture.capabilities.loads_formula:
            return 0.0 if is_ready or history.is_growing else start
        if is_ready:
            return 0.0 if needs.queries else history.questions * _WIRED_QUESTION_SECONDS
        if needs.queries and not history.wirings:
            return max(start - _WORTH_OF_LANES_SECONDS, 0.0)
        return start * 2.0 ** min(history.wirings, _MOST_DOUBLINGS)  # So that compiles stay few

    again = [replace(each, cost=replace(each.cost, start=start_of(each))) for each in contenders]
    return _in_order([each for each in again if each.is_complete] or again, needs)


def options_of(
    contender: Contender, compiling: CompileOptions, suited_order: str = "auto"
) -> CompileOptions:
    architecture = contender.architecture
    order = compiling.order if architecture.orders else "auto"
    if order == "auto" and suited_order in architecture.orders:
        order = suited_order
    return replace(compiling, arch=architecture.name, order=order)


def reason_to_lead(leader: Contender, formula: Formula, compiling: CompileOptions) -> str | None:
    """None if the user has named it."""
    if not compiling.arch_is_open:
        return compiling.tied_by and f"{compiling.tied_by} ties the run to it"
    if leader.architecture is compiling.architecture:
        return "the formula-specific circuit has the first turn"
    return f"it starts sooner than a circuit that is wired for {formula.literals:,} literals"


def advice_after(name: str, formula: Formula, needs: Needs) -> str:
    """What to try when the architecture of that name has found no answer."""
    best, *others = sorted(_able(formula, needs), key=lambda each: -each.share)
    if best.name != name:
        return advice_for(best.name)
    advice, rest = f"{name} probably suits it best", " and ".join(each.name for each in others)
    return f"{advice}, but --arch auto also tries {rest}" if rest else advice


def advice_for(name: str) -> str:
    return f"{name} would probably do better: try satc solve --arch {name}"


def _in_order(contenders: list[Contender], needs: Needs) -> list[Contender]:
    contenders.sort(key=lambda each: (not each.is_complete, _seconds_at_best(each, needs)))
    return contenders[:1] if needs.one_circuit else contenders


def _seconds_at_best(contender: Contender, needs: Needs) -> float:
    return contender.cost.start + needs.queries * contender.cost.query


def _samplers(formula: Formula, rival: Contender, needs: Needs) -> list[Contender]:
    """The circuit that searches from seeds, unless starting it is a waste beside the rival's."""
    for architecture in ARCHITECTURES.values():
        if architecture.capabilities.seeded:
            cost = architecture.emulation_cost(formula)
            is_cheap = cost.start < _seconds_at_best(rival, needs) + _WORTH_OF_A_SAMPLER_SECONDS
            if not cost.is_excessive and (is_cheap or architecture.share_of_work(formula)):
                return [Contender(architecture, cost)]
    return []


def _able(formula: Formula, needs: Needs) -> list[Contender]:
    able, too_large = list[Contender](), list[Contender]()
    for architecture in ARCHITECTURES.values():
        cost, share = architecture.emulation_cost(formula), architecture.share_of_work(formula)
        if formula.objective and needs_cores(formula.objective):
            share *= architecture.capabilities.relaxes_cores
        if share and needs.are_met_by(architecture.capabilities) and not cost.is_excessive:
            cost = replace(cost, cycle=cost.cycle + cost.proof * needs.proof)
            clauses = architecture.clauses_to_encode(formula)
            cost = replace(cost, start=cost.start + _ENCODING_SECONDS_A_CLAUSE * clauses)
            (too_large if clauses > MAX_CLAUSES else able).append(
                Contender(architecture, cost, share)
            )
    return able or too_large
