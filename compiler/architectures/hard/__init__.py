"""SAT-Hard, by Ustaoglu, Huhn, Sill Torres, Große and Drechsler: SAT-Lancer that learns clauses."""

from satc.compiler.architectures.base import Design, Sizes
from satc.compiler.architectures.lancer import LANCER, Lancer


class Hard(Lancer):
    name, code = "hard", 4
    paper = Sizes(LANCER.paper.variables, 16_383, 3 * 16_383)
    learns = True

    def _helpers(self, design: Design) -> tuple[str, ...]:
        return ("hard/hard_room", *(["hard/hard_restarts"] * (design.search == "improved")))


HARD = Hard()
