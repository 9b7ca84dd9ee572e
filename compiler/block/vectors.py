"""Expressions of several bits, as Verilog."""

from collections.abc import Iterable
from itertools import groupby

from satc.compiler.architectures.wired.wires import Wire, grouped

Bit = tuple[str, int | None]
"""A vector and a place in it, or an expression and None."""

_ADDENDS = 4


def concatenated(bits: Iterable[Bit]) -> str:
    """From the least significant bit up. Neighbours in a vector become one select."""
    parts = []
    shifted = (
        (name, None if place is None else place - at) for at, (name, place) in enumerate(bits)
    )
    at = 0
    for (name, shift), run in groupby(shifted):
        count = len(list(run))
        if shift is None:
            parts += [name] * count
        else:
            parts.append(f"{name}[{at + shift + count - 1}" + f":{at + shift}" * (count > 1) + "]")
        at += count
    return f"{{{', '.join(reversed(parts))}}}" if len(parts) > 1 else "".join(parts)


def weighted(terms: Iterable[tuple[int, str]], width: int, name: str, wires: list[Wire]) -> str:
    """The sum of the weights whose conditions hold. Partial sums are added to `wires`."""
    addends = [f"({condition} ? {width}'d{weight} : {width}'d0)" for weight, condition in terms]
    while len(addends) > _ADDENDS:
        groups, addends = grouped(addends, _ADDENDS), []
        for group in groups:
            addends.append(f"{name}_part{len(wires)}")
            wires.append(Wire(f"[{width - 1}:0] {addends[-1]}", " + ".join(group)))
    return " + ".join(addends) or f"{width}'d0"
