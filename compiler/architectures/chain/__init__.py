"""satc's own formula-specific circuit, which picks its decisions and backtracks in one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from satc.compiler.architectures.base import (
    Capabilities,
    Core,
    DamagedRecord,
    LemmaLoader,
    Proof,
    Records,
    read_record,
)
from satc.compiler.architectures.chain.demand import Demand, wire_demand
from satc.compiler.architectures.chain.splitter import ChainSplitter
from satc.compiler.architectures.wired import Wired
from satc.compiler.architectures.wired.area import Terms
from satc.compiler.architectures.wired.gates import is_smaller_than_clauses
from satc.compiler.architectures.wired.layout import SMALL_CLAUSES, SMALL_VARIABLES, Layout, lay_out
from satc.compiler.architectures.wired.recovery import recover
from satc.compiler.architectures.wired.spare_rows import RowLoader, SpareRows
from satc.compiler.architectures.wired.wires import names_in, needed_wires
from satc.compiler.constraints import Constraint
from satc.compiler.formula import Formula
from satc.compiler.fpga.ring.chip_wiring import ChipWiring
from satc.compiler.fpga.ring.crossings import to_all
from satc.compiler.fpga.ring.link_schedule import Phase
from satc.compiler.passes.encode import encode
from satc.compiler.passes.width import is_small_and_wide

if TYPE_CHECKING:
    from satc.compiler.block.task import Task

_DEFAULT_LEMMA_ROWS = 32
_LUTS_OF_A_LEMMA_BIT = 0.7


@dataclass(frozen=True)
class Chain(Wired):
    lemmas: SpareRows | None = None

    name, code = "chain", 2
    capabilities = Capabilities(
        proof=Proof.DECIDED_CELLS, splitter=ChainSplitter, spreads=True, takes_lemmas=True
    )
    orders = ("weight", "occurrence", "greedy")
    record_names = ("ring", "lemmas")
    luts = Terms(948.83, 43.55, 0.42, 1.88, 2.65, 3.0, 4.84, 3.9, 0.22)
    ring_modules = ("chain/chain_cells", "common/satc_arbiter", "common/satc_path")

    @classmethod
    def configure(
        cls, formula: Formula, options: Mapping[str, Any], lemma_literals: tuple[int, ...] = ()
    ) -> "Chain":
        rows = options.get("lemma_rows", _DEFAULT_LEMMA_ROWS)
        return cls(lemmas=SpareRows(rows, lemma_literals) if lemma_literals else None)

    @classmethod
    def has_gate(cls, constraint: Constraint, options: Mapping[str, Any]) -> bool:
        return is_smaller_than_clauses(constraint)

    @property
    def can(self) -> Capabilities:
        if self.lemmas:
            return replace(self.capabilities, splitter=None, needs_theory=True)
        return super().can

    @classmethod
    def share_of_work(cls, formula: Formula) -> float:
        """On a large formula it seldom finds what a circuit that learns has not."""
        return 1.0 if is_small_and_wide(formula) else 1 / (4 + cls.size_of(formula) / 1000)

    def layout(self, formula: Formula, order: str) -> Layout:
        layout = super().layout(formula, order)
        is_small = formula.variables <= SMALL_VARIABLES and len(formula.clauses) <= SMALL_CLAUSES
        return layout if is_small else recover(layout)

    def make_core(self, formula: Formula, order: str) -> Core:
        layout, lemmas = self.layout(formula, order), self.lemmas
        modules = [*self.ring_modules, "chain/satc_demand"]
        modules += ("chain/satc_lemmas", "chain/satc_lemma_row") if lemmas else ()
        context = {"demand": wire_demand(layout), "level_bits": layout.cells.bit_length()}
        core = self.render_core(
            formula, layout, modules, lemmas=lemmas, cell_of=layout.cell_of, **context
        )
        words = lemmas.load_words if lemmas else 0
        return replace(core, load_words=words, loading_keeps_answer=bool(lemmas))

    @classmethod
    def block_search(cls, task: "Task", options: Mapping[str, Any]) -> list[str]:
        from satc.compiler.architectures.chain.block_search import block_modules

        formula = encode(task.rules, is_smaller_than_clauses)
        layout = lay_out(formula, options.get("order", cls.orders[0]))
        return block_modules(task, formula, recover(layout))

    def notes(self) -> list[str]:
        return [f"{self.lemmas.rows:,} spare rows for lemmas"] if self.lemmas else super().notes()

    def records(self) -> Records:
        return {"lemmas": asdict(self.lemmas)} if self.lemmas else super().records()

    @classmethod
    def from_records(cls, records: Records) -> Wired:
        if "lemmas" not in records:
            return super().from_records(records)
        lemmas = read_record(SpareRows, records, "lemmas")
        if not 0 < lemmas.rows < 2**16 or set(map(type, lemmas.literals)) != {int}:
            raise DamagedRecord("lemmas")
        return cls(lemmas=lemmas)

    def parameters(self) -> dict[str, dict[str, int]]:
        return {"satc_lemmas": {"ROWS": self.lemmas.rows}} if self.lemmas else {}

    def estimated_luts(self, formula: Formula) -> int:
        bits = self.lemmas.rows * len(self.lemmas.literals) if self.lemmas else 0
        return super().estimated_luts(formula) + round(bits * _LUTS_OF_A_LEMMA_BIT)

    def lemma_loader(self, formula: Formula) -> LemmaLoader | None:
        return RowLoader(self.lemmas) if self.lemmas else None

    def options_to_rebuild(self) -> dict[str, Any]:
        return {"lemma_rows": self.lemmas.rows} if self.lemmas else {}

    def chip_modules(self, chip: ChipWiring, formula: Formula) -> dict[str, Any]:
        values, clauses, cells, _ = wire_demand(chip.layout)
        cells = cells[: chip.cells]
        used = names_in(wire.value for cell in cells for wire in (*cell.wires, *cell.ports))
        clauses = needed_wires(clauses, used)
        own, guests = chip.own_and_guests(values, used)
        demand = Demand(own, clauses, cells, guests)
        return super().chip_modules(chip, formula) | {"chain/satc_demand": demand}

    def ring_phases(self, chips: range, chip_of_cell: Sequence[int]) -> list[Phase]:
        bid_bits = 2 + len(chip_of_cell).bit_length()
        return [to_all(chips, {"conflict": 0, "unsettled": 0, "bid": bid_bits})]
