"""The configuration of a build for SMT, which has two circuits."""

from dataclasses import dataclass, replace

from satc.compiler.architectures.base import Architecture, Capabilities, Core, Records
from satc.compiler.architectures.simplex import Simplex
from satc.compiler.formula import Formula

SIMPLEX_OFFSET = 1 << 17
"""Where the core's register map begins, in a build that also has a SAT circuit."""
_OF_THE_SAT_CIRCUIT = (
    *("name", "code", "orders", "size_advice", "variable_room", "image", "check_fit"),
    *("options_to_rebuild", "testbench_context"),
)


@dataclass(frozen=True)
class WithSimplex(Architecture):
    """A SAT circuit and a Simplex core behind one bus. It goes by the SAT circuit's name."""

    sat: Architecture
    simplex: Simplex

    def __post_init__(self) -> None:
        for name in _OF_THE_SAT_CIRCUIT:
            object.__setattr__(self, name, getattr(self.sat, name))

    @property
    def can(self) -> Capabilities:
        return replace(self.sat.can, splitter=None, has_memories=True, needs_theory=True)

    def make_core(self, formula: Formula, order: str) -> Core:
        raise NotImplementedError("it is joined from two finished builds")

    def notes(self) -> list[str]:
        return self.sat.notes() + self.simplex.notes()

    def records(self) -> Records:
        return self.simplex.records() | self.sat.records()

    def parameters(self) -> dict[str, dict[str, int]]:
        return self.sat.parameters() | self.simplex.parameters()

    def estimated_luts(self, formula: Formula) -> int:
        return self.sat.estimated_luts(formula) + self.simplex.estimated_luts(formula)

    def ack_timeout(self, cells: int) -> int:
        return max(self.sat.ack_timeout(cells), self.simplex.ack_timeout(cells))

    def header_context(self) -> dict[str, object]:
        own = {"preamble": None, "simplex_offset": SIMPLEX_OFFSET}
        return self.simplex.header_context() | own | self.sat.header_context()
