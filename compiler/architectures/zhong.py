"""The formula-specific circuit of Zhong, Martonosi, Ashar and Malik."""

from satc.compiler.architectures.base import Architecture, Core
from satc.compiler.architectures.formula_specific import render_core
from satc.compiler.formula import Formula
from satc.compiler.wiring.layout import lay_out


def _make_core(formula: Formula, order: str) -> Core:
    return render_core(formula, lay_out(formula, order), "zhong", ("zhong_array", "zhong_cell"))


ZHONG = Architecture("zhong", 1, _make_core, orders=("occurrence",))
