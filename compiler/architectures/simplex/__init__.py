"""The Simplex core: alone, for linear programs, or beside a SAT circuit, for SMT."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from satc.compiler.architectures.base import (
    Architecture,
    Capabilities,
    Core,
    DamagedRecord,
    Records,
    read_record,
)
from satc.compiler.architectures.loadable import PRESET
from satc.compiler.architectures.simplex.tables import Answer, Outcome, Table
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.option_table import THEORIES_GROUP, Content, Option
from satc.compiler.option_values import Count
from satc.compiler.rendering import render

if TYPE_CHECKING:
    from satc.compiler.build import Build
    from satc.compiler.linear import System

_FEWEST_BITS, _MOST_BITS = 4, 12
_MOST = 2**_MOST_BITS - 1
_PAPER = 511, 2047
_TYPICAL_LUTS = 14_000
_OWN_MODULES = ("fp_round", "fp_mac", "fp_divide", "simplex_lane", "simplex_pricer")


@dataclass(frozen=True)
class Simplex(Architecture):
    """The tableau, less the objective's row and the values' column. Each size is 2**n - 1."""

    rows: int
    columns: int

    name, code = "simplex", 6
    capabilities = Capabilities(has_memories=True, needs_theory=True)
    options: ClassVar = {"preset": PRESET} | {
        f"max_{name}": Option(
            Count(1, _MOST),
            f"A Simplex tableau of N {name}, rounded up.",
            THEORIES_GROUP,
            Content.ARITHMETIC,
        )
        for name in ("rows", "columns")
    }
    record_names = ("shape",)

    @classmethod
    def for_system(cls, system: "System", options: Mapping[str, Any]) -> "Simplex | None":
        """None if the host's Simplex is to do the work."""
        if options.get("theory") == "host":
            return None
        rows, columns = _PAPER if "preset" in options else (len(system.rows), system.columns)
        sizes = options.get("max_rows", rows), options.get("max_columns", columns)
        core = cls(*(2 ** max(min(each, _MOST).bit_length(), _FEWEST_BITS) - 1 for each in sizes))
        if not core.holds(system) and "theory" in options:
            raise core.refusal(system)
        return core if core.holds(system) else None

    def holds(self, system: "System") -> bool:
        return len(system.rows) <= self.rows and system.columns <= self.columns

    def refusal(self, system: "System") -> InputError:
        rows, columns = len(system.rows), system.columns
        advice = f"compile with --max-rows {max(rows, 1)} --max-columns {max(columns, 1)}"
        return InputError(
            f"a tableau of {rows:,} rows and {columns:,} columns does not fit a Simplex core of"
            f" {self.rows:,} and {self.columns:,}"
            f" ({advice if max(rows, columns) <= _MOST else 'only --theory host takes so many'})"
        )

    def make_core(self, formula: Formula, order: str) -> Core:
        modules = {name: render(f"simplex/{name}.v") for name in _OWN_MODULES}
        modules["satc_ram"] = render("loadable/satc_ram.v")
        modules["simplex_core"] = render(
            "simplex/simplex_core.v",
            prefix=self.name,
            row_bits=self.rows.bit_length(),
            column_bits=self.columns.bit_length(),
            variable_bits=(self.rows + self.columns).bit_length(),
            Table=Table,
            Answer=Answer,
            Outcome=Outcome,
            registers=[],
            memories=[],
            state_names=[],
        )
        return Core(
            modules,
            module="simplex_core",
            summary=f"A Simplex for up to {self.rows} constraints over {self.columns} variables,"
            " behind satc's register map.",
            load_words=Table.RESTS + 2 * (self.columns + 1),
            waits_while="the tableau is being emptied",
        )

    def notes(self) -> list[str]:
        return [f"a Simplex tableau of {self.rows:,} rows and {self.columns:,} columns"]

    @classmethod
    def from_records(cls, records: Records) -> "Simplex":
        core = read_record(cls, records, "shape")
        if {core.rows, core.columns} - {2**n - 1 for n in range(_FEWEST_BITS, _MOST_BITS + 1)}:
            raise DamagedRecord("shape")
        return core

    def parameters(self) -> dict[str, dict[str, int]]:
        widths = {"ROW_BITS": self.rows.bit_length(), "COLUMN_BITS": self.columns.bit_length()}
        return {"simplex_core": widths}

    def estimated_luts(self, formula: Formula) -> int:
        return _TYPICAL_LUTS

    def ack_timeout(self, cells: int) -> int:
        return 8 + (self.rows + 1) * (self.columns + 1) // 4  # It empties four cells a clock.

    def testbench_context(self, build: "Build") -> dict[str, object]:
        from satc.compiler.architectures.simplex.builds import loaded_program

        image, scale, constant = loaded_program(build, self)
        context = {"objective_scale": scale, "objective_constant": constant, "image": image}
        return {"template": "simplex/satc_tb.v", "Answer": Answer, "Outcome": Outcome, **context}

    def header_context(self) -> dict[str, object]:
        names = {"AT": Table, "WORD": Answer, "OUTCOME": Outcome}
        preamble = "simplex/header_preamble.h.j2"
        return {"preamble": preamble, "simplex": self, "simplex_names": names}
