"""SAT-Hard, by Ustaoglu, Huhn, Sill Torres, Große and Drechsler: SAT-Lancer that learns clauses."""

from dataclasses import replace

from satc.compiler.architectures.base import Cost, Proof
from satc.compiler.architectures.lancer import Lancer
from satc.compiler.architectures.loadable import Sizes
from satc.compiler.formula import Formula
from satc.compiler.passes.width import is_small_and_wide


class Hard(Lancer):
    name, code = "hard", 4
    capabilities = replace(Lancer.capabilities, proof=Proof.LEARNED_CLAUSES)
    paper = Sizes(Lancer.paper.variables, 16_383, 3 * 16_383)
    nanoseconds = 13.652
    learns = True

    @classmethod
    def emulation_cost(cls, formula: Formula) -> Cost:
        """A model counts for ten times its time: where there are many, other circuits do better."""
        query = 3e-4 + 1e-7 * formula.literals
        return Cost(start=1.0, cycle=2e-8, query=query, model=10 * query)

    @classmethod
    def share_of_work(cls, formula: Formula) -> float:
        return 1 / 4 if is_small_and_wide(formula) else 1.0

    def _own_modules(self) -> list[str]:
        return ["hard/hard_room"] + ["hard/hard_restarts"] * (self.search == "improved")
