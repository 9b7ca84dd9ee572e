"""`--arch auto`: which circuits take a question, and in what order. `race.py` gives them turns."""

from dataclasses import dataclass, replace

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.base import Capabilities
from satc.compiler.formula import Formula
from satc.compiler.options import CompileOptions
from satc.runtime.race import Contender


@dataclass(frozen=True)
class Needs:
    """What a question asks of a circuit."""

    queries: int = 1
    all_models: bool = False
    proof: bool = False
    one_circuit: bool = False
    """What a circuit has begun cannot be taken back."""

    def are_met_by(self, can: Capabilities) -> bool:
        lists_models = can.counts and can.complete
        return (lists_models or not self.all_models) and bool(can.proof or not self.proof)


def contenders_for(formula: Formula, compiling: CompileOptions, needs: Needs) -> list[Contender]:
    """The one that is the quickest to get going comes first."""
    if not compiling.arch_is_open:
        return [Contender(compiling.architecture, compiling.architecture.emulation_cost(formula))]
    able = _able(formula, needs)
    able.sort(key=lambda each: each.cost.start + needs.queries * each.cost.query)
    return able[:1] if needs.one_circuit else able


def options_of(contender: Contender, compiling: CompileOptions) -> CompileOptions:
    architecture = contender.architecture
    order = compiling.order if architecture.orders else "auto"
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
        return f"{best.name} would probably do better: try satc solve --arch {best.name}"
    advice, rest = f"{name} probably suits it best", " and ".join(each.name for each in others)
    return f"{advice}, but --arch auto also tries {rest}" if rest else advice


def _able(formula: Formula, needs: Needs) -> list[Contender]:
    able = []
    for architecture in ARCHITECTURES.values():
        cost, share = architecture.emulation_cost(formula), architecture.share_of_work(formula)
        if share and needs.are_met_by(architecture.capabilities) and not cost.is_excessive:
            cost = replace(cost, cycle=cost.cycle + cost.proof * needs.proof)
            able.append(Contender(architecture, cost, share))
    return able
