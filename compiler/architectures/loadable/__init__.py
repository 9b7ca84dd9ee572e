"""What the circuits that take their formula as data share."""

from abc import abstractmethod
from typing import Any, NamedTuple

from satc.compiler.architectures.base import Architecture
from satc.compiler.formula import Formula
from satc.compiler.option_table import Content, Option
from satc.compiler.option_values import Count, OneOf
from satc.compiler.readers.limits import MAX_VARIABLES

GROUP = "Loadable cores"
FEWEST_VARIABLE_BITS = 6  # Two words of variables


class Sizes(NamedTuple):
    variables: int
    clauses: int
    literals: int


MOST = Sizes(variables=MAX_VARIABLES, clauses=2**22 - 1, literals=2**24)

PRESET = Option(
    OneOf(("paper",)), "The search and the sizes as published, also of the Simplex core.", GROUP
)
ROOM_OPTIONS = {
    f"max_{name}": Option(
        Count(1, most),
        f"Room for at least N {name}. Default: to suit the formula.",
        GROUP,
        Content.CLAUSES,
    )
    for name, most in MOST._asdict().items()
}


class Loadable(Architecture):
    variables: int
    """Its room for them: 2**n - 1."""

    @property
    @abstractmethod
    def room(self) -> tuple[int, int, int]:
        """For variables, for clauses, and for the rows that hold their literals."""

    @property
    def variable_bits(self) -> int:
        return self.variables.bit_length()

    def ack_timeout(self, cells: int) -> int:
        return 8 + self.variables // 32  # Clearing the assumptions takes a clock a word.

    def variable_room(self, formula: Formula) -> int:
        return self.variables

    def has_room_of(self, other: Architecture) -> bool:
        assert isinstance(other, Loadable)
        return all(ours >= theirs for ours, theirs in zip(self.room, other.room, strict=True))

    def top_module(self) -> dict[str, Any]:
        """Fields of its `Core`."""
        return {
            "summary": f"A solver for formulas of up to {self.variables} variables and"
            f" {self.room[1]} clauses: satc's {self.name} circuit.",
            "waits_while": "the assumptions are being cleared",
        }


def encoded(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


def is_depth(rows: int) -> bool:
    """Whether satc makes memories of so many rows."""
    return rows in {2**bits for bits in range(2, 27)}
