"""What the chips tell each other in a round. The names are those of templates/ring/."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from satc.compiler.architectures.base import Ring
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
    request = [
        bit for name, bits in _REQUEST.items() for bit in bits_of(0, name, bits, chips, name)
    ]
    answers = [
        [
            *bits_of(chip, "answer", 32, following[chip], "answer_so_far"),
            *bits_of(chip, "linked", 0, following[chip], "linked_so_far"),
        ]
        for chip in chips[1:]
    ]
    return [handshake, request, *answers]


def first_phase(
    guests: Sequence[Iterable[str]], homes: Mapping[int, tuple[int, int]]
) -> Iterator[Crossing]:
    """The commands, and values for the clauses of other chips. A home is a chip and a cell."""
    for name in ("restart", "resume"):
        yield from bits_of(0, name, 0, range(len(guests)), name)
    targets: dict[str, set[int]] = {}
    for chip, names in enumerate(guests):
        for name in names:
            targets.setdefault(name, set()).add(chip)
    for name, chips in targets.items():
        variable, value = name[1:].split("_")
        chip, cell = homes[int(variable)]
        yield Crossing(chip, f"is_{value}[{cell}]", frozenset(chips), name)


def to_all(chips: range, widths: Mapping[str, int]) -> list[Crossing]:
    return [
        bit
        for chip in chips
        for name, width in widths.items()
        for bit in bits_of(chip, f"chip{chip}_{name}", width, chips)
    ]


def bits_of(
    source: int, value: str, width: int, targets: Iterable[int], register: str | None = None
) -> list[Crossing]:
    """A width of 0 is a scalar's."""
    selects = [f"[{bit}]" for bit in range(width)] or [""]
    chips = frozenset(targets)
    return [Crossing(source, value + at, chips, (register or value) + at) for at in selects]
