"""When each signal crosses between chips, and on which pin.

Time is in slots of one clock, which each chip counts from when the sync pulse passes it. So a word
keeps its slot from chip to chip, until it has gone round to chip 0, which sees it a lap later.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from satc.compiler.architectures.base import Ring
from satc.compiler.deadline import paced

CLOCKS_A_HOP = 2  # A register at either end of the wire


class Crossing(NamedTuple):
    """One bit that a chip sends."""

    source: int
    value: str
    """An expression on the source."""
    targets: frozenset[int]
    register: str
    """What takes it on each target."""


Phase = Iterable[Crossing]
"""A chip sends its part once it has received all that the earlier phases bring it."""


@dataclass
class Timetable:
    """Of one chip, by slot."""

    sends: dict[int, list[str]] = field(default_factory=dict)
    """The expression for each pin, from pin 0."""
    takes: dict[int, list[tuple[str, int]]] = field(default_factory=lambda: defaultdict(list))
    """Registers, with their pins."""


class Schedule:
    def __init__(self, ring: Ring) -> None:
        self._ring = ring
        self._in_use: set[tuple[int, int]] = set()  # The slots of each chip's outputs
        self.timetables = [Timetable() for _ in range(ring.chips)]
        self.last_slot = 0  # Slot 0 is for a ring at rest.

    def add(self, *phases: Phase) -> int:
        """Returns a slot of its own, in which every chip has all that these phases bring."""
        ready = [self.last_slot + 1] * self._ring.chips
        for phase in phases:
            by_source = defaultdict(list)
            for crossing in paced(phase):
                if targets := crossing.targets - {crossing.source}:
                    by_source[crossing.source].append(crossing._replace(targets=targets))
            earliest = list(ready)
            # Words from late in the ring have a lap to go, so they choose first.
            for source in sorted(by_source, reverse=True):
                bits = sorted(by_source[source], key=self._hops, reverse=True)
                slot = earliest[source]
                for first in paced(range(0, len(bits), self._ring.width)):
                    slot = self._send(bits[first : first + self._ring.width], slot, ready) + 1
        self.last_slot = max(ready)
        return self.last_slot

    def _hops(self, crossing: Crossing) -> int:
        return max((target - crossing.source) % self._ring.chips for target in crossing.targets)

    def _send(self, word: Sequence[Crossing], slot: int, ready: list[int]) -> int:
        """In the first slot from `slot` on in which the whole way is free."""
        chips, source = self._ring.chips, word[0].source

        def slot_at(chip: int) -> int:
            return slot + (CLOCKS_A_HOP * chips if chip < source else 0)

        way = [(source + hop) % chips for hop in range(self._hops(word[0]))]
        while any((chip, slot_at(chip)) in self._in_use for chip in way):
            slot += 1
        self._in_use.update((chip, slot_at(chip)) for chip in way)
        self.timetables[source].sends[slot] = [bit.value for bit in word]
        for pin, bit in enumerate(word):
            for target in bit.targets:
                self.timetables[target].takes[slot_at(target)].append((bit.register, pin))
                ready[target] = max(ready[target], slot_at(target) + 1)
        return slot
