"""Which clause is in which units, and which learned ones are deleted when the array is full."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from satc.compiler.architectures.satin.network import Array, Message
from satc.runtime.drivers.satin.mailbox import Mailbox

_VALID, _RIGHT, _LEFT = 1, 2, 4
_FALSE, _IMPLIED = 1, 2


@dataclass(eq=False, slots=True)
class Stored:
    units: range
    glue: int
    """Its literal block distance when it was learned, or 0 for a clause of the formula."""


class ClauseStore:
    def __init__(self, array: Array, mailbox: Mailbox) -> None:
        self._array, self._mailbox = array, mailbox
        self.at: list[Stored | None] = [None] * array.units
        self.learned: list[Stored] = []
        # A byte for each unit, 0 if it is free, and one that is never free after each bank
        self._used = bytearray((bytes(array.bank_units) + b"\1") * array.banks)
        self._from = 0

    def new(self, glue: int = 0) -> Stored:
        """A clause with no units yet. It cannot be deleted until it is placed."""
        stored = Stored(range(0), glue)
        if glue:
            self.learned.append(stored)
        return stored

    def place(self, stored: Stored, literals: Sequence[int], context: int) -> bool:
        """Load a clause, or return False if full. A learned one has implied its first literal."""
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
                self._mailbox.send(Message.ADD_LITERAL, context, literal, unit, 8 << slot | value)
            links = _LEFT * (unit != first) | _RIGHT * (unit != stored.units[-1])
            present = (1 << len(part)) - 1
            self._mailbox.send(Message.ADD_CLAUSE, context, 0, unit, present << 3 | links | _VALID)
        return True

    def delete_worse_half(self, reasons: Container[Stored | None], context: int) -> list[bool]:
        """Delete by highest glue, then oldest. Returns whether each learned clause stays."""
        spare = [each for each in self.learned if each.units and each not in reasons]
        spare.sort(key=lambda each: -each.glue)
        deleted = dict.fromkeys(spare[: (len(spare) + 1) // 2])
        for stored in deleted:
            for unit in stored.units:
                self.at[unit] = None
                self._used[unit + unit // self._array.bank_units] = 0
                self._mailbox.send(Message.ADD_CLAUSE, context, 0, unit)
        stays = [stored not in deleted for stored in self.learned]
        self.learned = [stored for stored in self.learned if stored not in deleted]
        return stays
