"""Which clause is in which units, and which learned ones go when the array is full."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from satc.compiler.architectures.satin.network import Array, Message
from satc.runtime.drivers.satin.mailbox import Post

_VALID, _RIGHT, _LEFT = 1, 2, 4
_FALSE, _IMPLIED = 1, 2


@dataclass(eq=False, slots=True)
class Stored:
    units: range
    glue: int
    """Its literal block distance when it was learned, or 0 if it is of the formula."""


class Clauses:
    def __init__(self, array: Array, post: Post) -> None:
        self._array, self._post = array, post
        self.at: list[Stored | None] = [None] * array.units
        self.learned: list[Stored] = []
        # A byte for each unit, 0 if it is free, and one that is never free after each bank
        self._used = bytearray((bytes(array.bank_units) + b"\1") * array.banks)
        self._from = 0

    def new(self, glue: int = 0) -> Stored:
        """It has no units yet, and cannot be deleted until it has."""
        stored = Stored(range(0), glue)
        if glue:
            self.learned.append(stored)
        return stored

    def place(self, stored: Stored, literals: Sequence[int], context: int) -> bool:
        """False if there is no room. A learned clause has implied its first literal already."""
        glue = stored.glue
        size, per_bank = self._array.unit_literals, self._array.bank_units
        parts = [literals[at : at + size] for at in range(0, max(len(literals), 1), size)]
        found = self._used.find(bytes(len(parts)), 0 if glue else self._from)
        if found < 0:
            return False
        self._from = found + len(parts)
        self._used[found : self._from] = b"\1" * len(parts)
        first = found - found // (per_bank + 1)
        stored.units = range(first, first + len(parts))
        for unit, part in zip(stored.units, parts, strict=True):
            self.at[unit] = stored
            for slot, literal in enumerate(part):
                value = 0 if not glue else _IMPLIED if literal == literals[0] else _FALSE
                self._post.send(Message.ADD_LITERAL, context, literal, unit, 8 << slot | value)
            links = _LEFT * (unit != first) | _RIGHT * (unit != stored.units[-1])
            present = (1 << len(part)) - 1
            self._post.send(Message.ADD_CLAUSE, context, 0, unit, present << 3 | links | _VALID)
        return True

    def delete_worse_half(self, reasons: Container[Stored | None], context: int) -> list[bool]:
        """By glue, and then by age. Returns, for each learned clause in turn, whether it stays."""
        spare = [each for each in self.learned if each.units and each not in reasons]
        spare.sort(key=lambda each: -each.glue)
        doomed = dict.fromkeys(spare[: (len(spare) + 1) // 2])
        for stored in doomed:
            for unit in stored.units:
                self.at[unit] = None
                self._used[unit + unit // self._array.bank_units] = 0
                self._post.send(Message.ADD_CLAUSE, context, 0, unit)
        stays = [stored not in doomed for stored in self.learned]
        self.learned = [stored for stored in self.learned if stored not in doomed]
        return stays
