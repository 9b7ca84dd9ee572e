"""The host's side of a search, in terms of the register map alone."""

from collections.abc import Iterable
from typing import NamedTuple

from satc.compiler.build import Build
from satc.compiler.errors import EngineError
from satc.compiler.registers import COUNTER_BITS, MAGIC, Command, Region, Register, Status
from satc.runtime.device import Device
from satc.runtime.result import Progress

_WORD = 0xFFFF_FFFF


class Counters(NamedTuple):
    cycles: int = 0
    decisions: int = 0
    conflicts: int = 0
    evaluations: int = 0


class Driver:
    def __init__(self, device: Device, build: Build) -> None:
        self._device = device
        self._variables = build.formula.variables
        self._words = sorted({(variable - 1) // 32 for variable in build.order})
        magic, low, high = device.read(
            [Register.MAGIC, Register.BUILD_ID_LOW, Register.BUILD_ID_HIGH]
        )
        if magic != MAGIC:
            raise EngineError(f"the circuit's MAGIC register reads {magic:#x}, not {MAGIC:#x}")
        if (found := f"{high:08x}{low:08x}") != build.build_id:
            raise EngineError(f"the circuit is of build {found}, not {build.build_id}")

    def start(self, max_cycles: int | None = None) -> None:
        limit = max_cycles if max_cycles and max_cycles < 2**COUNTER_BITS else 0
        self._device.write(Register.LIMIT_LOW, limit & _WORD)
        self._device.write(Register.LIMIT_HIGH, limit >> 32)
        self._device.write(Register.CONTROL, Command.START)

    def abort(self) -> None:
        self._device.write(Register.CONTROL, Command.ABORT)

    def status(self) -> Status:
        (word,) = self._device.read([Register.STATUS])
        if word > max(Status):
            raise EngineError(f"the circuit's STATUS register reads {word}, which means nothing")
        return Status(word)

    def counters(self) -> Counters:
        words = self._device.read(range(Register.CYCLES_LOW, Register.EVALUATIONS_HIGH + 4, 4))
        return Counters(*_wide(words))

    def progress(self) -> Progress:
        low, high, decided, flipped = self._device.read(
            [
                Register.CYCLES_LOW,
                Register.CYCLES_HIGH,
                Register.PATH_DECIDED,
                Register.PATH_FLIPPED,
            ]
        )
        # A decision on its second try has half of the space under it behind it.
        tries = [flipped >> cell & 1 for cell in range(32) if decided >> cell & 1]
        share = sum(second / 2**depth for depth, second in enumerate(tries, 1))
        return Progress(high << 32 | low, share)

    def model(self) -> list[int]:
        """A variable that has no cell is false."""
        words = self._device.read([Region.MODEL + 4 * number for number in self._words])
        model = list(range(-1, -self._variables - 1, -1))
        for number, word in zip(self._words, words, strict=True):
            for index in range(32 * number, min(32 * number + 32, self._variables)):
                if word >> index % 32 & 1:
                    model[index] = index + 1
        return model


def _wide(words: Iterable[int]) -> list[int]:
    pairs = iter(words)
    return [high << 32 | low for low, high in zip(pairs, pairs, strict=True)]
