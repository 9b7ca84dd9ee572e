"""Messages to and from the array, through its two mailboxes."""

from collections import deque
from typing import NamedTuple

from satc.compiler.architectures.satin import Satin
from satc.compiler.architectures.satin.network import MAILBOX_BITS, Array, Message
from satc.compiler.registers import Command, Region, Register
from satc.runtime.device import Device

_RING = 1 << MAILBOX_BITS
_GO = 1 << 31


class Received(NamedTuple):
    """A message from the array. These sort by implication level."""

    level: int
    kind: int
    literal: int
    """Twice the variable, plus one if it is negated."""
    unit: int


def _outwards(array: Array) -> list[int]:
    """All units, from the centre. Clauses fill them in this order, to keep routes short."""
    (x, y), width, units = array.centre, array.width, array.bank_units
    banks = sorted(range(array.banks), key=lambda n: abs(n % width - x) + abs(n // width - y))
    return [bank * units + unit for bank in banks for unit in range(units)]


class Mailbox:
    def __init__(self, device: Device, satin: Satin) -> None:
        self._device, array, flit = device, satin.array, satin.flit
        self._at = flit.fields
        self._masks = (1 << flit.level_bits) - 1, (1 << flit.literal_bits) - 1
        self._packed, self._addresses = flit.packed, list(map(flit.address, _outwards(array)))
        self._units = {address: unit for unit, address in enumerate(self._addresses)}
        self._address_mask = (1 << flit.place_bits + flit.unit_bits) - 1
        self._unsent: deque[int] = deque()
        self._end = self._taken = 0
        self.epochs = [0] * array.contexts
        self.received: list[list[Received]] = [[] for _ in range(array.contexts)]

    def send(
        self, kind: Message, context: int, literal: int = 0, unit: int = 0, options: int = 0
    ) -> None:
        address = self._addresses[unit]
        self._unsent.append(
            self._packed(kind, context, self.epochs[context], literal, address, options)
        )

    def let_run(self, awaited: int) -> None:
        """Run until a context in the mask `awaited` is idle, or a mailbox needs the host."""
        device, unsent = self._device, self._unsent
        count = min(len(unsent), (self._taken - self._end - 1) % _RING)
        if count:
            device.write(Register.LOAD_ADDRESS, 2 * self._end)
            words = [word for _ in range(count) for word in divmod(unsent.popleft(), 1 << 32)]
            device.write_each(Register.LOAD_DATA, words)
            self._end = (self._end + count) % _RING
        device.write(Register.LOAD_ADDRESS, _GO)
        device.write(Register.LOAD_DATA, awaited << 16 | self._end)
        device.write(Register.CONTROL, Command.NEXT)

    def collect(self) -> int:
        """Read the messages of an array that has stopped. Returns a bit for each idle context."""
        (summary,) = self._device.read([Region.MODEL])
        self._taken = summary >> 15 & _RING - 1
        first = Region.MODEL + 8
        words = iter(self._device.read(range(first, first + 8 * (summary & _RING - 1), 4)))
        at, (levels, literals) = self._at, self._masks
        for high, low in zip(words, words, strict=True):
            flit = high << 32 | low
            unit = self._units[flit >> at["unit"] & self._address_mask]
            message = Received(
                flit & levels, flit >> at["kind"], flit >> at["literal"] & literals, unit
            )
            self.received[flit >> at["context"] & 1].append(message)
        return 0 if self._unsent else summary >> 30
