"""Named wires, and trees of them that keep every expression short."""

import re
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from satc.compiler.deadline import check_time, paced

_LARGEST_TREE = 256
_LEAF = 3  # With one more input, so many terms fill a LUT.
_NAME = re.compile(r"\w+")


class Wire(NamedTuple):
    name: str
    value: str


class Wires:
    """The wires of one gate, whose names all begin with its own."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._values: dict[str, str] = {}

    def add(self, name: str, value: str) -> str:
        self._values[name := f"{self._prefix}_{name}"] = value
        return name

    def tree(self, name: str, terms: Sequence[str], operator: str, first: int = 1) -> str:
        """An expression that joins the terms. Its parts get names such as `any_1to3`."""
        if len(terms) < 2:
            return "".join(terms)
        parts = (self._part(name, some, operator, at) for some, at in _halves(terms, first))
        return f" {operator} ".join(parts)

    def of_others(self, name: str, terms: Sequence[str], operator: str) -> list[str]:
        """For each term, an expression that joins all the others: three gates a term in all."""

        def spread(some: Sequence[str], first: int, outside: list[str]) -> list[str]:
            if len(some) == 1:
                return [f" {operator} ".join(outside) or f"1'b{operator == '&':d}"]
            if len(outside) > 1:
                span = f"{first}to{first + len(some) - 1}"
                outside = [self.add(f"{name}_beside_{span}", f" {operator} ".join(outside))]
            left, right = _halves(some, first)
            return [
                *spread(*left, [*outside, self._part(name, right[0], operator, right[1])]),
                *spread(*right, [*outside, self._part(name, left[0], operator, left[1])]),
            ]

        return spread(terms, 1, [])

    def needed_for(self, expressions: Iterable[str]) -> list[Wire]:
        return needed_wires([Wire(*each) for each in self._values.items()], names_in(expressions))

    def _part(self, name: str, terms: Sequence[str], operator: str, first: int) -> str:
        if len(terms) == 1:
            return terms[0]
        part = f"{name}_{first}to{first + len(terms) - 1}"
        if (known := f"{self._prefix}_{part}") in self._values:
            return known
        check_time()
        return self.add(part, self.tree(name, terms, operator, first))


def _halves(terms: Sequence[str], first: int) -> list[tuple[Sequence[str], int]]:
    """Each with the number of its first term."""
    leaves = -(-len(terms) // _LEAF)
    middle = _LEAF * (leaves // 2) or 1
    return [(terms[:middle], first), (terms[middle:], first + middle)]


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


def is_true(literal: int) -> str:
    return is_false(-literal)


def negation(signal: str) -> str:
    return signal[1:] if signal.startswith("~") else f"~{signal}"


def literal_text(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"~x{-literal}"


def implication_name(literal: int) -> str:
    return f"implies_x{literal}" if literal > 0 else f"implies_not_x{-literal}"


def names_in(expressions: Iterable[str]) -> set[str]:
    return {name for text in paced(expressions) for name in _NAME.findall(text)}


def needed_wires(wires: Sequence[Wire], used: set[str]) -> list[Wire]:
    """Those that `used` names, which grows by what they read. A wire reads only earlier ones."""
    kept = []
    for wire in reversed(wires):
        if wire.name in used:
            kept.append(wire)
            used.update(_NAME.findall(wire.value))
    return kept[::-1]


def literals_read(expressions: Iterable[str], literals: Iterable[int]) -> list[int]:
    """Of those literals and their negations, the ones whose `is_false` occurs."""
    names = names_in(expressions)
    return [each for one in literals for each in (one, -one) if is_false(each) in names]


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
