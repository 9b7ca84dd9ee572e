"""SAT-Hard, by Ustaoglu, Huhn, Sill Torres, Große and Drechsler: SAT-Lancer that learns clauses."""

from dataclasses import replace

from satc.compiler.architectures.base import Proof
from satc.compiler.architectures.lancer import Lancer
from satc.compiler.architectures.loadable import Sizes


class Hard(Lancer):
    name, code = "hard", 4
    capabilities = replace(Lancer.capabilities, proof=Proof.LEARNED_CLAUSES)
    paper = Sizes(Lancer.paper.variables, 16_383, 3 * 16_383)
    nanoseconds = 13.652
    learns = True

    def _own_modules(self) -> list[str]:
        return ["hard/hard_room"] + ["hard/hard_restarts"] * (self.search == "improved")
