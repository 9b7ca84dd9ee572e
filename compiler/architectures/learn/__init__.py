"""A formula-specific circuit that analyses conflicts, and learns clauses into programmable rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from satc.compiler.architectures.base import (
    Capabilities,
    Core,
    Cost,
    DamagedRecord,
    LemmaLoader,
    Proof,
    Records,
    read_record,
)
from satc.compiler.architectures.learn.reasons import wire_reasons
from satc.compiler.architectures.wired import Wired
from satc.compiler.architectures.wired.area import Terms
from satc.compiler.architectures.wired.spare_rows import RowLoader, SpareRows
from satc.compiler.architectures.wired.wires import Wire, joined
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.fpga.estimates import TYPICAL_CLOCK, PowerLaw
from satc.compiler.passes.essential_clauses import used_variables

_DEFAULT_ROWS, _DEFAULT_ROWS_WITH_LEMMAS = 16, 64
_MOST_ROWS, _MOST_ROW_CELLS = 1024, 500_000
_LUTS_OF_A_ROW_CELL = 4.5
_MODULES = ("control", "restarts", "activity", "cells", "analysis", "count", "reasons")


@dataclass(frozen=True)
class Rows:
    count: int = _DEFAULT_ROWS
    lemma_literals: tuple[int, ...] = ()
    """Those that a lemma of the host's can have. Empty if it loads none."""

    @property
    def for_lemmas(self) -> SpareRows | None:
        """A quarter of the rows stay free for learning."""
        spare = SpareRows(self.count - self.count // 4, self.lemma_literals)
        return spare if spare.rows and spare.literals else None


@dataclass(frozen=True)
class Learn(Wired):
    rows: Rows = Rows()

    name, code = "learn", 8
    capabilities = Capabilities(
        counts=False, proof=Proof.LEARNED_CLAUSES, takes_lemmas=True, learns_into_rows=True
    )
    orders = ("weight",)
    record_names = ("rows",)
    luts = Terms(1100, 70, 2.0, 3.0, 4.0)
    clock = PowerLaw(53.5, TYPICAL_CLOCK.exponent)
    area_is_rough = True  # Both estimates are set by three formulas, and not fitted.
    trace_module = "learn/learn_report"

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "Learn":
        default = _DEFAULT_ROWS_WITH_LEMMAS if lemma_literals else _DEFAULT_ROWS
        if (count := options.get("lemma_rows", default)) > _MOST_ROWS:
            raise InputError(f"--lemma-rows is at most {_MOST_ROWS:,} for {cls.name}")
        return cls(rows=Rows(count, lemma_literals))

    @property
    def can(self) -> Capabilities:
        return replace(self.capabilities, needs_theory=bool(self.rows.for_lemmas))

    @classmethod
    def emulation_cost(cls, formula: Formula) -> Cost:
        """With the default rows, in the emulator's one fast lane."""
        size = cls.size_of(formula) + _DEFAULT_ROWS * len(used_variables(formula))
        return Cost(0.5 + 2e-4 * size, 5e-7 + 5e-11 * size, query=1e-4, gigabytes=4e-6 * size)

    def make_core(self, formula: Formula, order: str) -> Core:
        layout, rows, lemmas = self.layout(formula, order), self.rows.count, self.rows.for_lemmas
        if rows * layout.cells > _MOST_ROW_CELLS:
            raise InputError(
                f"a circuit of {layout.cells:,} variables has room for"
                f" {_MOST_ROW_CELLS // layout.cells:,} rows, not {rows:,} (--lemma-rows sets them)"
            )
        names = [*_MODULES, *(("rows", "row") if rows else ()), *(("lemmas",) if lemmas else ())]
        core = self.render_core(
            formula,
            layout,
            ["common/satc_arbiter", *(f"learn/learn_{name}" for name in names)],
            rows=rows,
            order=layout.order or (0,),
            count_bits=layout.cells.bit_length(),
            reasons=wire_reasons(layout),
            selected_literals={sign: _of_selected_rows(sign, rows) for sign in ("pos", "neg")},
            lemmas=lemmas,
            bit_of={literal: bit for bit, literal in enumerate(self.rows.lemma_literals)},
        )
        words = lemmas.load_words if lemmas else 0
        return replace(core, load_words=words, loading_keeps_answer=bool(lemmas), pauses=True)

    def notes(self) -> list[str]:
        note, lemmas = f"{self.rows.count:,} rows for learned clauses", self.rows.for_lemmas
        return [f"{note}, of which lemmas may take {lemmas.rows:,}" if lemmas else note]

    def records(self) -> Records:
        return {"rows": vars(self.rows)}

    @classmethod
    def from_records(cls, records: Records) -> "Learn":
        rows = read_record(Rows, records, "rows")
        if not 0 <= rows.count <= _MOST_ROWS or set(map(type, rows.lemma_literals)) - {int}:
            raise DamagedRecord("rows")
        return cls(rows=rows)

    def parameters(self) -> dict[str, dict[str, int]]:
        return {"learn_lemmas": {"ROWS": self.rows.count}} if self.rows.for_lemmas else {}

    def estimated_luts(self, formula: Formula) -> int:
        row_cells = self.rows.count * len(used_variables(formula))
        return super().estimated_luts(formula) + round(row_cells * _LUTS_OF_A_ROW_CELL)

    def size_advice(self) -> str:
        return "; fewer --lemma-rows make it smaller" if self.rows.count else ""

    def lemma_loader(self, formula: Formula) -> LemmaLoader | None:
        return RowLoader(lemmas) if (lemmas := self.rows.for_lemmas) else None

    def options_to_rebuild(self) -> dict[str, Any]:
        return {"lemma_rows": self.rows.count}


def _of_selected_rows(sign: str, rows: int) -> tuple[list[Wire], str]:
    """The wires and the value of the OR over the selected rows' literals of one sign."""
    wires = [
        Wire(f"selected_{sign}{row}", f"selected[{row}] ? {sign}{row} : NONE")
        for row in range(rows)
    ]
    return wires, joined([wire.name for wire in wires], "|", f"any_{sign}", wires, fan=4)
