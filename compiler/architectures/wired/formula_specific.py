"""What the circuits that have their formula in their wiring share."""

from satc.compiler.architectures.base import Core
from satc.compiler.architectures.wired.activity import wire_activity
from satc.compiler.architectures.wired.implications import wire_implications
from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.register_words import wire_words
from satc.compiler.formula import Formula
from satc.compiler.rendering import render

_COMMON = ("satc_implications", "satc_variables", "satc_activity", "satc_trace")


def render_core(
    formula: Formula, layout: Layout, folder: str, own_modules: tuple[str, ...], **context: object
) -> Core:
    context |= {
        "prefix": "satc",
        "ring": None,
        "variables": formula.variables,
        "cells": layout.cells,
        "implications": wire_implications(formula, layout),
        "words": wire_words(layout),
        "activity": wire_activity(layout),
    }
    paths = (*(f"common/{name}" for name in _COMMON), f"{folder}/satc_core", *own_modules)
    modules = {path.partition("/")[2]: render(f"{path}.v", **context) for path in paths}
    return Core(modules, render(f"{folder}/satc_lane.v", **context), layout.order)
