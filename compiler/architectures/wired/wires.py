"""Named wires, and trees of them that keep every expression short."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from satc.compiler.deadline import paced

_LARGEST_TREE = 256


class Wire(NamedTuple):
    name: str
    value: str


def joined(terms: list[str], operator: str, name: str, wires: list[Wire], fan: int = 64) -> str:
    """The terms joined by an operator. Beyond `fan` terms, partial results are added to `wires`."""
    level = 0
    while len(terms) > fan:
        level += 1
        parts = [
            Wire(f"{name}{level}_{number}", f" {operator} ".join(group))
            for number, group in enumerate(grouped(terms, fan))
        ]
        wires += parts
        terms = [part.name for part in parts]
    return f" {operator} ".join(terms)


def any_of(signals: list[str], name: str, wires: list[Wire]) -> str:
    """An OR of the signals. Verilator is quadratic in a tree of ORs, so comparisons split it."""
    if len(signals) <= _LARGEST_TREE:
        return joined(signals, "|", name, wires)
    parts = [
        Wire(f"{name}0_{number}", f"{{{', '.join(group)}}} != {len(group)}'d0")
        for number, group in enumerate(grouped(signals, 64))
    ]
    wires += parts
    return joined([part.name for part in parts], "|", name, wires)


def grouped(terms: list[str], size: int) -> list[list[str]]:
    return [terms[start : start + size] for start in range(0, len(terms), size)]


def is_false(literal: int) -> str:
    return f"x{literal}_false" if literal > 0 else f"x{-literal}_true"


def value_wires(order: Sequence[int], literals: Container[int]) -> list[Wire]:
    """Declares the wire that `is_false` names for each of the literals."""
    return [
        Wire(is_false(literal), f"{port}[{cell}]")
        for cell, variable in enumerate(paced(order))
        for literal, port in ((-variable, "true_i"), (variable, "false_i"))
        if literal in literals
    ]


def cell_name(variable: int) -> str:
    return f"x{variable}" if variable else "the idle cell"
