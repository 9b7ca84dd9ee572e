"""What an architecture is: a way from a formula to the Verilog behind the register map."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from satc.compiler.formula import Formula

if TYPE_CHECKING:
    from satc.compiler.architectures.satin.network import Array

Image = dict[int, list[int]]
"""What the host loads: runs of words, by the address of their first."""

SEARCHES = ("improved", "published")


@dataclass(frozen=True)
class Core:
    modules: dict[str, str]
    """The text of `satc_core` and of every module under it, by module name."""
    lane: str = ""
    """The text of `satc_lane`, through which the lanes of an emulator share one search."""
    order: tuple[int, ...] = ()
    """The variable of each cell."""
    load_words: int = 0
    """The size of the memory that the host loads."""


@dataclass(frozen=True)
class Lemmas:
    """Spare rows, into which the host loads clauses."""

    rows: int
    literals: tuple[int, ...]
    """Those that such a clause can have, in the order of a row's bits."""

    @property
    def stride(self) -> int:
        """In words, from one row to the next."""
        return 1 << max(((len(self.literals) - 1) // 32).bit_length(), 1)


@dataclass(frozen=True)
class FormulaSpecific:
    """Its formula is in its wiring."""

    name: str
    code: int
    """What the KIND register says. A code is never reused."""
    make_core: Callable[[Formula, str, Lemmas | None], Core]
    """Takes the name of an order of the variables. Only chain has spare rows."""
    orders: tuple[str, ...]
    """The orders that are worth a trial, the likeliest first."""


class Sizes(NamedTuple):
    variables: int
    clauses: int
    literals: int


@dataclass(frozen=True)
class Design:
    """All that decides the Verilog of a loadable architecture."""

    search: str
    variables: int
    clauses: int
    rows: int
    """Of the memory whose size follows from the number of literals."""
    array: "Array | None" = None
    """Of satin, whose clauses are then its units."""

    @property
    def variable_bits(self) -> int:
        return self.variables.bit_length()

    @property
    def clause_bits(self) -> int:
        return self.clauses.bit_length()

    @property
    def row_bits(self) -> int:
        return (self.rows - 1).bit_length()


class Loadable(ABC):
    """It takes any formula that fits, as data."""

    name: str
    code: int
    rows_are: str
    """What `Design.rows` counts, for messages."""
    row_parameter: str
    learns = False

    @abstractmethod
    def make_core(self, design: Design) -> Core: ...

    @abstractmethod
    def image(self, formula: Formula, design: Design, order: str) -> Image: ...

    def widths(self, design: Design) -> dict[str, int]:
        """The parameters of its `satc_core`."""
        widths = {"VARIABLE_BITS": design.variable_bits, "CLAUSE_BITS": design.clause_bits}
        return widths | {self.row_parameter: design.row_bits}

    def default_order(self, search: str) -> str:
        """Empty if the circuit finds its own."""
        return ""

    def most_variables(self, search: str) -> int:
        return 2**20 - 1


class InMemories(Loadable):
    """It has its clauses in block RAM, and its whole search in hardware."""

    paper: Sizes

    @abstractmethod
    def needs(self, formula: Formula, search: str) -> tuple[Sizes, int]:
        """The formula's sizes as it is loaded, and its rows."""

    @abstractmethod
    def rows_for(self, sizes: Sizes) -> int:
        """Enough for any formula of these sizes."""


Architecture = FormulaSpecific | Loadable
