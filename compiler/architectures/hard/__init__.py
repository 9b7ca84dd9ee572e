"""SAT-Hard, by Ustaoglu, Huhn, Sill Torres, Große and Drechsler: SAT-Lancer that learns clauses."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from satc.compiler.architectures.base import Capabilities, Core, Cost, DamagedRecord, Proof, Records
from satc.compiler.architectures.hard import wiring
from satc.compiler.architectures.lancer import END_WORD, Lancer
from satc.compiler.architectures.loadable import MOST, Sizes
from satc.compiler.architectures.loadable.memory_core import MemoryCore
from satc.compiler.formula import Formula
from satc.compiler.passes.width import is_small_and_wide
from satc.compiler.rendering import render

_UNITS = (
    *("search", "schedule", "attach", "propagate", "decide", "analyse", "minimise", "learn"),
    *("reduce", "report", "assignment", "database", "order"),
)
_STARTING_AFRESH = replace(Lancer.capabilities, proof=Proof.LEARNED_CLAUSES)
_FEWEST_LEARNED, _AMPLE_LEARNED = 500, 30_000
_NANOSECONDS, _TYPICAL_LUTS = 20.261, 5700
_VARIABLES_A_TERM, _CLAUSES_A_TERM = 32, 64  # Of an objective, for the counters over its cores


@dataclass(frozen=True)
class Hard(Lancer):
    incremental: bool = False
    """The improved search is, but not in the builds of satc 0.1."""

    name, code = "hard", 4
    capabilities = replace(
        _STARTING_AFRESH, remembers=True, propagates=True, names_failed_assumptions=True
    )
    paper = Sizes(Lancer.paper.variables, 16_383, 3 * 16_383)

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "Hard":
        core = super().configure(formula, options, lemma_literals)
        if formula.objective and core.search == "improved" and "preset" not in options:
            terms = len(formula.objective.sum.literals)
            room = {
                "max_variables": min(formula.variables + _VARIABLES_A_TERM * terms, MOST.variables),
                "max_clauses": min(core.clauses + _CLAUSES_A_TERM * terms, MOST.clauses),
            }
            core = super().configure(formula, room | dict(options), lemma_literals)
        return cls(core.search, *core.room, incremental=core.search == "improved")

    @classmethod
    def room_to_learn(cls, needed: Sizes, search: str) -> tuple[int, int]:
        fewest = max(needed.variables, _FEWEST_LEARNED)
        if search == "published":  # It sweeps over all clauses, so more would slow it down.
            return max(fewest, needed.clauses // 4), 16
        return max(fewest, needed.clauses // 2, min(4 * needed.clauses, _AMPLE_LEARNED)), 20

    @property
    def can(self) -> Capabilities:
        return self.capabilities if self.incremental else _STARTING_AFRESH

    @property
    def nanoseconds(self) -> float:
        return _NANOSECONDS if self.incremental else super().nanoseconds

    def estimated_luts(self, formula: Formula) -> int:
        return _TYPICAL_LUTS if self.incremental else super().estimated_luts(formula)

    def make_core(self, formula: Formula, order: str) -> Core:
        if not self.incremental:
            return self.render_core(
                "hard/published", ["hard/hard_room"], self.rows, second_word=END_WORD
            )
        shared: dict[str, Any] = vars(wiring)
        core = self.render_core("hard/improved", [], self.rows, **shared)
        units = {f"hard_{name}": render(f"hard/hard_{name}.v", **shared) for name in _UNITS}
        return replace(core, modules=core.modules | units)

    def leaves_room(self, clauses: int, words: int) -> bool:
        return 4 * clauses <= 3 * self.clauses and 4 * words <= 3 * self.rows

    @classmethod
    def from_records(cls, records: Records) -> MemoryCore:
        if not isinstance(design := records.get("design"), dict):
            raise DamagedRecord("design")
        return super().from_records({"design": {"incremental": False} | design})

    @classmethod
    def emulation_cost(cls, formula: Formula) -> Cost:
        """A model counts for ten times its time: where there are many, other circuits do better."""
        query = 3e-4 + 1e-7 * formula.literals
        return Cost(start=0.8, cycle=5e-9, query=query, search=3 * query, model=10 * query)

    @classmethod
    def share_of_work(cls, formula: Formula) -> float:
        return 1 / 5 if is_small_and_wide(formula) else 1.0
