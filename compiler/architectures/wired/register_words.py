"""The wires of satc_variables.v: the cells, sorted into the words of the register map."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from satc.compiler.architectures.wired.layout import Layout
from satc.compiler.architectures.wired.wires import Wire, joined
from satc.compiler.deadline import paced


class Word(NamedTuple):
    """Its registers have a bit for each of its variables that has a cell."""

    number: int
    cells: list[tuple[int, int]]
    """Pairs of such a variable and its cell."""
    written: str
    """Their bits of the bus."""
    model: str
    """Their values, each in its place on the bus."""


class Words(NamedTuple):
    each: list[Word]
    partial_models: list[Wire]
    model: str


def wire_words(layout: Layout) -> Words:
    cells: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for variable in sorted(layout.order):
        cells[(variable - 1) // 32].append((variable, layout.cell_of[variable]))
    words = [_word(*each) for each in paced(cells.items())]
    partial_models: list[Wire] = []
    model = joined([f"word{word.number}_model" for word in words], "|", "model", partial_models)
    return Words(words, partial_models, model or "32'd0")


def _word(number: int, cells: list[tuple[int, int]]) -> Word:
    place_of_bit = {(variable - 1) % 32: place for place, (variable, _) in enumerate(cells)}
    written, model = [], []
    for present, run in groupby(reversed(range(32)), key=place_of_bit.__contains__):
        bits = list(run)
        if present:
            written.append(f"assumed[{bits[0]}:{bits[-1]}]")
            model.append(f"word{number}_values[{place_of_bit[bits[0]]}:{place_of_bit[bits[-1]]}]")
        else:
            model.append(f"{len(bits)}'d0")
    return Word(number, cells, ", ".join(written), ", ".join(model))
