"""The formula-specific circuit of Zhong, Martonosi, Ashar and Malik."""

from satc.compiler.architectures.base import Core, FormulaSpecific, Lemmas
from satc.compiler.architectures.formula_specific import render_core
from satc.compiler.formula import Formula
from satc.compiler.wiring.layout import lay_out

_MODULES = ("zhong/zhong_array", "zhong/zhong_cell")


def _make_core(formula: Formula, order: str, lemmas: Lemmas | None) -> Core:
    return render_core(formula, lay_out(formula, order), "zhong", _MODULES, lemmas=None)


ZHONG = FormulaSpecific("zhong", 1, _make_core, orders=("occurrence",))
