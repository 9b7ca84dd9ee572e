"""The formula-specific circuit of Zhong, Martonosi, Ashar and Malik."""

from satc.compiler.architectures.base import Core, FormulaSpecific, Lemmas
from satc.compiler.architectures.wired.formula_specific import render_core
from satc.compiler.architectures.wired.layout import lay_out
from satc.compiler.formula import Formula

_MODULES = ("zhong/zhong_array", "zhong/zhong_cell")


def _make_core(formula: Formula, order: str, lemmas: Lemmas | None) -> Core:
    return render_core(formula, lay_out(formula, order), "zhong", _MODULES, lemmas=None)


ZHONG = FormulaSpecific("zhong", 1, _make_core, orders=("occurrence",))
