"""Named wires, and trees of them that keep every expression short."""

from typing import NamedTuple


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


def grouped(terms: list[str], size: int) -> list[list[str]]:
    return [terms[start : start + size] for start in range(0, len(terms), size)]
