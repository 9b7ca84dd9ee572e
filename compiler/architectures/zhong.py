"""The formula-specific circuit of Zhong, Martonosi, Ashar and Malik."""

from satc.compiler.architectures.base import Architecture, Core
from satc.compiler.formula import Formula
from satc.compiler.rendering import render
from satc.compiler.wiring.activity import wire_activity
from satc.compiler.wiring.implications import wire_implications
from satc.compiler.wiring.layout import by_occurrence
from satc.compiler.wiring.words import wire_words

_MODULES = {
    "satc_core": "zhong",
    "zhong_array": "zhong",
    "zhong_cell": "zhong",
    "satc_implications": "common",
    "satc_variables": "common",
    "satc_activity": "common",
}


def _make_core(formula: Formula) -> Core:
    layout = by_occurrence(formula)
    context = {
        "variables": formula.variables,
        "cells": layout.cells,
        "implications": wire_implications(formula, layout),
        "words": wire_words(layout),
        "activity": wire_activity(layout),
    }
    modules = {name: render(f"{folder}/{name}.v", **context) for name, folder in _MODULES.items()}
    return Core(modules, render("zhong/satc_lane.v", **context), layout.order)


ZHONG = Architecture("zhong", 1, _make_core)
