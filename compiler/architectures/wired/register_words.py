"""The wires of satc_variables.v: the cells, sorted into the words of the register map."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire, joined
from satc.compiler.deadline import paced


class Word(NamedTuple):
    number: int
    cells: list[tuple[int, int]]
    """Pairs of a bit and its cell."""
    model: str


class Words(NamedTuple):
    each: list[Word]
    partial_models: list[Wire]
    model: str


def wire_words(layout: Layout) -> Words:
    cells: dict[int, dict[int, int]] = defaultdict(dict)
    for variable in sorted(layout.order):
        number, bit = divmod(variable - 1, 32)
        cells[number][bit] = layout.cell_of[variable]
    words = [
        Word(number, list(bits.items()), _model(bits)) for number, bits in paced(cells.items())
    ]
    partial_models: list[Wire] = []
    model = joined([f"word{word.number}_model" for word in words], "|", "model", partial_models)
    return Words(words, partial_models, model or "32'd0")


def _model(cells: dict[int, int]) -> str:
    parts = []
    for present, run in groupby(reversed(range(32)), key=cells.__contains__):
        bits = list(run)
        parts += [f"true_i[{cells[bit]}]" for bit in bits] if present else [f"{len(bits)}'d0"]
    return ", ".join(parts)
