"""`--arch auto` for a script, by the costs and shares of `select.py`.

Lemmas and checks come one after another, so circuits do not race. The first keeps the script until
its counted work would have paid for a loadable core, which then has the rest.
"""

from dataclasses import replace

from satc.compiler.architectures import FALLBACK_ARCHITECTURE
from satc.compiler.formula import Formula
from satc.compiler.options import CompileOptions
from satc.runtime.race import Contender
from satc.runtime.select import Needs, advice_for, contenders_for, options_of, reason_to_lead

_LANES = 256  # The cost of a wired circuit's cycle assumes that so many share its search.


class Turns:
    def __init__(self, compiling: CompileOptions) -> None:
        self.options = self._given = compiling
        """Those of the circuit that has the turn."""
        self.reason: str | None = None
        self._successor: Contender | None = None
        self._has_begun = False
        self._work = self._budget = self._cycle_cost = 0.0

    @property
    def advice(self) -> str | None:
        """What to try when a limit has stopped a circuit that was named."""
        if self._given.arch_is_open or self.options.architecture.name == FALLBACK_ARCHITECTURE:
            return None
        return advice_for(FALLBACK_ARCHITECTURE)

    def before_building(self, skeleton: Formula, lemma_literals: tuple[int, ...]) -> None:
        if self._has_begun and not self._successor:
            return
        contenders = contenders_for(skeleton, self._given, Needs())
        if len(contenders) > 1:
            contenders = [_with_spare_rows(each, skeleton, lemma_literals) for each in contenders]
        leader = min(contenders, key=lambda each: each.cost.start)
        self.options = options_of(leader, self._given)
        self.reason = reason_to_lead(leader, skeleton, self._given)
        self._successor = None if _loads(leader) else next(filter(_loads, contenders), None)
        self._work += leader.cost.start * self._has_begun
        self._has_begun = True
        if self._successor:
            self._budget = self._successor.delay * leader.share
            self._cycle_cost = leader.cost.cycle
            if self._work > self._budget:
                self.move_on("would have to be compiled again and again")

    def record(self, name: str, reason: str | None) -> None:
        """Which circuit has answered a check that had a race of its own."""
        self.options, self.reason = replace(self.options, arch=name), reason
        self._has_begun, self._successor = False, None

    def cycles_left(self, most: int) -> int:
        if not self._successor:
            return most
        return min(most, 1 + max(int((self._budget - self._work) / self._cycle_cost), 0))

    def count(self, cycles: int) -> None:
        self._work += cycles * self._cycle_cost

    def move_on(self, why: str) -> bool:
        """False if no other circuit is left."""
        if not self._successor:
            return False
        self.reason = f"{self.options.architecture.name} had the first turn, and {why}"
        self.options, self._successor = options_of(self._successor, self._given), None
        return True


def _loads(contender: Contender) -> bool:
    return contender.architecture.capabilities.loads_formula


def _with_spare_rows(
    contender: Contender, skeleton: Formula, literals: tuple[int, ...]
) -> Contender:
    """A row costs what a clause of all the literals would, and a circuit with rows has one lane."""
    if _loads(contender) or not literals:
        return contender
    configuration = contender.architecture.configure(skeleton, {}, literals)
    rows = (literals,) * configuration.options_to_rebuild().get("lemma_rows", 0)
    cost = configuration.emulation_cost(replace(skeleton, clauses=skeleton.clauses + rows))
    return replace(contender, cost=replace(cost, cycle=cost.cycle * _LANES))
