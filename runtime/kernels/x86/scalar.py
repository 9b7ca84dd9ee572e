"""The integer instructions of x86-64 that circuits of words need. See Intel's manual, volume 2."""

from collections.abc import Hashable
from typing import NamedTuple

RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 = range(16)
ADD, OR, AND, SUB, XOR, CMP = 0, 1, 4, 5, 6, 7
SHL, SHR = 4, 5
BELOW, EQUAL, NOT_EQUAL, GREATER = 2, 4, 5, 15
"""Conditions. Their lowest bit negates them."""

_LOADS = {1: b"\x0f\xb6", 2: b"\x0f\xb7", 4: b"\x8b", 8: b"\x8b"}


class Place(NamedTuple):
    """`size` bytes at `base + offset`, or that row of an array of them."""

    offset: int
    size: int
    base: int = RDI
    row: int | None = None
    """A register."""


def is_immediate(number: int) -> bool:
    return number < 1 << 31


class Assembler:
    def __init__(self) -> None:
        self._code = bytearray()
        self.labels: dict[Hashable, int] = {}
        self._jumps: list[tuple[int, Hashable]] = []

    def code(self) -> bytes:
        for end, label in self._jumps:
            self._code[end - 4 : end] = _signed(self.labels[label] - end, 4)
        return bytes(self._code)

    def label(self, label: Hashable) -> None:
        self.labels[label] = len(self._code)

    def jump(self, label: Hashable, condition: int | None = None) -> None:
        self._to(label, b"\xe9" if condition is None else bytes([0x0F, 0x80 | condition]))

    def call(self, label: Hashable) -> None:
        self._to(label, b"\xe8")

    def ret(self) -> None:
        self._code.append(0xC3)

    def push(self, register: int) -> None:
        self._code += bytes([0x40 | register >> 3, 0x50 | register & 7])

    def pop(self, register: int) -> None:
        self._code += bytes([0x40 | register >> 3, 0x58 | register & 7])

    def move(self, target: int, source: int) -> None:
        self._on_registers(b"\x8b", target, source)

    def move_if(self, condition: int, target: int, source: int) -> None:
        self._on_registers(bytes([0x0F, 0x40 | condition]), target, source)

    def set_if(self, condition: int, target: int) -> None:
        self._on_registers(bytes([0x0F, 0x90 | condition]), 0, target)
        self._on_registers(_LOADS[1], target, target)

    def constant(self, target: int, number: int) -> None:
        """It leaves the flags as they are."""
        is_wide = number >= 1 << 32
        self._code += bytes([0x40 | is_wide << 3 | target >> 3, 0xB8 | target & 7])
        self._code += number.to_bytes(8 if is_wide else 4, "little")

    def operate(self, operation: int, target: int, source: int) -> None:
        self._on_registers(bytes([operation << 3 | 3]), target, source)

    def operate_with(self, operation: int, target: int, immediate: int) -> None:
        is_short = immediate < 128
        self._on_registers(b"\x83" if is_short else b"\x81", operation, target)
        self._code += _signed(immediate, 1 if is_short else 4)

    def multiply(self, target: int, source: int) -> None:
        self._on_registers(b"\x0f\xaf", target, source)

    def shift(self, direction: int, target: int, distance: int | None = None) -> None:
        """Without a distance, by RCX."""
        self._on_registers(b"\xd3" if distance is None else b"\xc1", direction, target)
        if distance is not None:
            self._code.append(distance)

    def load(self, target: int, place: Place) -> None:
        """With zeros above. It leaves the flags as they are."""
        self._on_memory(_LOADS[place.size], target, place)

    def store(self, place: Place, source: int) -> None:
        self._code += b"\x66" * (place.size == 2)
        self._on_memory(b"\x88" if place.size == 1 else b"\x89", source, place)

    def store_immediate(self, place: Place, number: int) -> None:
        self._code += b"\x66" * (place.size == 2)
        self._on_memory(b"\xc6" if place.size == 1 else b"\xc7", 0, place)
        self._code += number.to_bytes(min(place.size, 4), "little")

    def _to(self, label: Hashable, opcode: bytes) -> None:
        self._code += opcode + bytes(4)
        self._jumps.append((len(self._code), label))

    def _on_registers(self, opcode: bytes, register: int, other: int) -> None:
        self._code.append(0x48 | register >> 3 << 2 | other >> 3)
        self._code += opcode
        self._code.append(0xC0 | (register & 7) << 3 | other & 7)

    def _on_memory(self, opcode: bytes, register: int, place: Place) -> None:
        offset, size, base, row = place
        code, index, is_near = self._code, RSP if row is None else row, offset < 128
        code.append(0x40 | (size == 8) << 3 | register >> 3 << 2 | index >> 3 << 1 | base >> 3)
        code += opcode
        mode = (0x40 if is_near else 0x80) | (register & 7) << 3
        if row is None and base & 7 != RSP:
            code.append(mode | base & 7)
        else:
            code += bytes([mode | RSP, (size.bit_length() - 1) << 6 | (index & 7) << 3 | base & 7])
        code += _signed(offset, 1 if is_near else 4)


def _signed(number: int, size: int) -> bytes:
    return number.to_bytes(size, "little", signed=True)
