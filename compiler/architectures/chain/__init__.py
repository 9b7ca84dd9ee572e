"""satc's own formula-specific circuit, which picks its decisions and backtracks in one clock."""

from dataclasses import replace

from satc.compiler.architectures.base import Core, FormulaSpecific, Lemmas
from satc.compiler.architectures.chain.demand import wire_demand
from satc.compiler.architectures.wired.formula_specific import render_core
from satc.compiler.architectures.wired.layout import lay_out
from satc.compiler.formula import Formula

_MODULES = ("chain/chain_cells", "chain/chain_arbiter", "common/satc_path", "chain/satc_demand")


def _make_core(formula: Formula, order: str, lemmas: Lemmas | None) -> Core:
    layout = lay_out(formula, order)
    context = {"demand": wire_demand(layout), "level_bits": layout.cells.bit_length()}
    if not lemmas:
        return render_core(formula, layout, "chain", _MODULES, lemmas=None, **context)
    modules = (*_MODULES, "chain/satc_lemmas", "chain/satc_lemma_row")
    core = render_core(
        formula, layout, "chain", modules, lemmas=lemmas, cell_of=layout.cell_of, **context
    )
    return replace(core, lane="", load_words=lemmas.stride * (lemmas.rows + 1))


CHAIN = FormulaSpecific("chain", 2, _make_core, orders=("weight", "occurrence", "greedy"))
