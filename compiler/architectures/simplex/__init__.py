"""The Simplex core: its size, its Verilog, and where its tables lie."""

from dataclasses import dataclass
from enum import IntEnum

from satc.compiler.architectures.base import Core
from satc.compiler.errors import InputError
from satc.compiler.linear import System
from satc.compiler.rendering import render

SIMPLEX = "simplex"
CODE = 6
MOST_ROWS = MOST_COLUMNS = 4095
_FEWEST_BITS = 4
_OWN_MODULES = ("fp_round", "fp_mac", "fp_divide", "simplex_lane", "simplex_pricer")


class Table(IntEnum):
    """Addresses for LOAD_ADDRESS."""

    SHAPE = 0 << 28
    CELLS = 1 << 28
    BOUNDS = 2 << 28
    BASICS = 3 << 28
    NONBASICS = 4 << 28
    RESTS = 5 << 28


class Answer(IntEnum):
    """Words of the region MODEL."""

    OUTCOME = 0
    TARGET = 1
    ENTERING = 2
    ENTRIES = 3
    OBJECTIVE = 4
    ENTRY_VARIABLES = 1 << 12
    NONBASICS = 1 << 13
    RESTS = 1 << 14


class Outcome(IntEnum):
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2


@dataclass(frozen=True)
class Shape:
    """Of the tableau, less the objective's row and the values' column. Each is 2**n - 1."""

    rows: int
    columns: int

    @classmethod
    def around(cls, rows: int, columns: int) -> "Shape":
        return cls(*(2 ** max(count.bit_length(), _FEWEST_BITS) - 1 for count in (rows, columns)))

    def holds(self, system: System) -> bool:
        return len(system.rows) <= self.rows and system.columns <= self.columns

    def refusal(self, system: System) -> InputError:
        rows, columns = len(system.rows), system.columns
        advice = f"compile with --max-rows {max(rows, 1)} --max-columns {max(columns, 1)}"
        return InputError(
            f"a tableau of {rows:,} rows and {columns:,} columns does not fit a Simplex core of"
            f" {self.rows:,} and {self.columns:,}"
            f" ({advice if LARGEST.holds(system) else 'only --theory host takes so many'})"
        )

    @property
    def wipe_clocks(self) -> int:
        return (self.rows + 1) * (self.columns + 1) // 4


PAPER = Shape(511, 2047)
LARGEST = Shape(MOST_ROWS, MOST_COLUMNS)


def make_core(shape: Shape) -> Core:
    modules = {name: render(f"simplex/{name}.v") for name in _OWN_MODULES}
    modules["satc_ram"] = render("loadable/satc_ram.v")
    modules["simplex_core"] = render(
        "simplex/simplex_core.v",
        prefix=SIMPLEX,
        row_bits=shape.rows.bit_length(),
        column_bits=shape.columns.bit_length(),
        variable_bits=(shape.rows + shape.columns).bit_length(),
        Table=Table,
        Answer=Answer,
        Outcome=Outcome,
        registers=[],
        memories=[],
        state_names=[],
    )
    return Core(modules, load_words=Table.RESTS + 2 * (shape.columns + 1))
