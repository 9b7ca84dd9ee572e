"""satc's own formula-specific circuit, which picks its decisions and backtracks in one clock."""

from satc.compiler.architectures.base import Architecture, Core
from satc.compiler.architectures.formula_specific import render_core
from satc.compiler.formula import Formula
from satc.compiler.wiring.demand import wire_demand
from satc.compiler.wiring.layout import lay_out

_MODULES = ("chain_cells", "chain_arbiter", "chain_path", "satc_demand")


def _make_core(formula: Formula, order: str) -> Core:
    layout = lay_out(formula, order)
    context = {"demand": wire_demand(layout), "level_bits": layout.cells.bit_length()}
    return render_core(formula, layout, "chain", _MODULES, **context)


CHAIN = Architecture("chain", 2, _make_core, orders=("weight", "occurrence", "greedy"))
