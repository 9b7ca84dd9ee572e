"""What the chips tell each other in a round. The names are those of templates/ring/."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from satc.compiler.build import Ring
from satc.compiler.fpga.ring.link_schedule import Crossing, Phase

_REQUEST = {"index": 18, "wdata": 32, "write_true": 0, "write_false": 0, "clear_assumptions": 0}


def access_phases(ring: Ring, keys: Sequence[str]) -> list[Phase]:
    """Chip 0 sends a request, and the answer gathers each chip's bits on its way back.

    First each chip sends its key to the next, which thereby knows that it is wired to that chip.
    """
    chips = range(ring.chips)
    following = [{(chip + 1) % ring.chips} for chip in chips]
    handshake = [
        Crossing(chip, f"1'b{bit}", frozenset(following[chip]), f"key[{at}]")
        for chip in chips
        for at, bit in enumerate(reversed(keys[chip]))
    ]
    request = [bit for name, bits in _REQUEST.items() for bit in _bits(0, name, bits, chips, name)]
    answers = [
        [
            *_bits(chip, "answer", 32, following[chip], "answer_so_far"),
            *_bits(chip, "linked", 0, following[chip], "linked_so_far"),
        ]
        for chip in chips[1:]
    ]
    return [handshake, request, *answers]


def first_phase(
    guests: Sequence[Iterable[str]], homes: Mapping[int, tuple[int, int]]
) -> Iterator[Crossing]:
    """The commands, and values for the clauses of other chips. A home is a chip and a cell."""
    for name in ("restart", "resume"):
        yield from _bits(0, name, 0, range(len(guests)), name)
    targets: dict[str, set[int]] = {}
    for chip, names in enumerate(guests):
        for name in names:
            targets.setdefault(name, set()).add(chip)
    for name, chips in targets.items():
        variable, value = name[1:].split("_")
        chip, cell = homes[int(variable)]
        yield Crossing(chip, f"is_{value}[{cell}]", frozenset(chips), name)


def _chain_phases(chips: range, row: Sequence[int]) -> list[Phase]:
    bid_bits = 2 + len(row).bit_length()
    return [_to_all(chips, {"conflict": 0, "unsettled": 0, "bid": bid_bits})]


def _zhong_phases(chips: range, row: Sequence[int]) -> list[Phase]:
    flags = _to_all(chips, {"conflict": 0, "unsettled": 0, "returned": 0})
    control = []
    for chip in chips:
        flags += _bits(chip, f"chip{chip}_decides", 0, {0})
    # Control that leaves the row at either end gives the verdict, which chip 0 has.
    for cell, (left, right) in enumerate(pairwise((0, *row, 0))):
        if cell:
            control += _bits(left, f"cell{cell - 1}_to_right", 0, {right})
        if cell < len(row):
            control += _bits(right, f"cell{cell}_to_left", 0, {left})
    return [flags, control]


LATER_PHASES: dict[str, Callable[[range, Sequence[int]], list[Phase]]] = {
    "chain": _chain_phases,
    "zhong": _zhong_phases,
}
"""Of a step, by architecture. They take the chips, and the chip of each cell."""


def _to_all(chips: range, widths: Mapping[str, int]) -> list[Crossing]:
    return [
        bit
        for chip in chips
        for name, width in widths.items()
        for bit in _bits(chip, f"chip{chip}_{name}", width, chips)
    ]


def _bits(
    source: int, value: str, width: int, targets: Iterable[int], register: str | None = None
) -> list[Crossing]:
    """A width of 0 is a scalar's."""
    selects = [f"[{bit}]" for bit in range(width)] or [""]
    chips = frozenset(targets)
    return [Crossing(source, value + at, chips, (register or value) + at) for at in selects]
