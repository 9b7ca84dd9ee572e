"""The host's side of a search, in terms of the register map alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.architectures.base import Image
from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.errors import EngineError, WrongAnswer
from satc.compiler.registers import (
    COUNTER_BITS,
    MAGIC,
    NOT_COUNTED,
    PROPAGATE_ONLY,
    UNLINKED,
    Command,
    Region,
    Register,
    SeedRegister,
    Status,
)
from satc.runtime.device import Device, Steps, Watch, completed
from satc.runtime.result import Progress
from satc.runtime.verify.models import Cubes

_WORD = 0xFFFF_FFFF
_WORDS_AT_ONCE = 512


class Counters(NamedTuple):
    cycles: int = 0
    decisions: int = 0
    conflicts: int = 0
    evaluations: int = 0

    def plus(self, other: "Counters") -> "Counters":
        return Counters(*map(sum, zip(self, other, strict=True)))


class Driver:
    def __init__(self, device: Device, build: Build, trace: bool = False) -> None:
        """With `trace`, the caller will read the device's trace."""
        self._device, self._build, self._is_tracing = device, build, trace
        self.set_variables(build.formula.variables, build.order)
        self.started = False
        self._share = 0.0
        self.seed = 0
        """Where the searches of a `seeded` circuit start."""
        self.models_passed = 0
        """How often the search has gone on from a model."""
        magic, low, high = self._read(
            [Register.MAGIC, Register.BUILD_ID_LOW, Register.BUILD_ID_HIGH]
        )
        if magic == UNLINKED:
            raise self._broken_ring()
        if magic != MAGIC:
            raise self._error(f"the circuit's MAGIC register reads {magic:#x}, not {MAGIC:#x}")
        if (found := f"{high:08x}{low:08x}") != build.build_id and found != build.circuit_id():
            advice = " (after satc synth, --program loads the right one)" if device.place else ""
            raise self._error(f"the circuit is of build {found}, not {build.build_id}{advice}")
        self.load(build.image())

    def set_variables(self, variables: int, order: Sequence[int]) -> None:
        """How many the formula has, and the one of each cell."""
        self._variables = variables
        self._columns = np.array(order, np.int64) - 1
        self._words = np.flatnonzero(np.bincount(self._columns // 32)).tolist()

    def load(self, image: Image) -> None:
        """An answer that waits is left as it is. Runs that adjoin go as one."""
        if not image:
            return
        self.abort()
        end, unchecked = None, 0
        for address, words in image.items():
            if address != end:
                self._device.write(Register.LOAD_ADDRESS, address)
            for done in range(0, len(words), _WORDS_AT_ONCE):
                part = words[done : done + _WORDS_AT_ONCE]
                self._device.write_each(Register.LOAD_DATA, part)
                if (unchecked := unchecked + len(part)) >= _WORDS_AT_ONCE:
                    unchecked = 0
                    self._check_loaded(address + done + len(part))
            end = address + len(words)
        self._check_loaded(end)

    def start(
        self, max_cycles: int | None = None, assumptions: Iterable[int] | None = None
    ) -> None:
        self.prepare(max_cycles, assumptions)
        if self._build.can.seeded:
            self._device.write(SeedRegister.SEED, self.seed)
        self._device.write(Register.CONTROL, Command.START)
        self.started, self.models_passed, self._share = True, 0, 0.0

    def prepare(self, max_cycles: int | None, assumptions: Iterable[int] | None) -> None:
        """Without `assumptions`, the circuit keeps those that it has."""
        self.abort()  # A busy circuit takes no new question.
        if assumptions is not None:
            self._assume(assumptions)
        self.set_limit(max_cycles)

    def start_propagating(self, assumptions: Iterable[int]) -> None:
        """A search that ends before its first decision, as SAT unless there is a conflict."""
        self.prepare(None, assumptions)
        self._device.write(Register.CONTROL, Command.START | PROPAGATE_ONLY)

    def set_limit(self, max_cycles: int | None) -> None:
        limit = cycle_limit(max_cycles)
        self._device.write(Register.LIMIT_LOW, limit & _WORD)
        self._device.write(Register.LIMIT_HIGH, limit >> 32)

    def go_on(self) -> None:
        """Go on from a model to the next."""
        self._device.write(Register.CONTROL, Command.NEXT)
        self.models_passed += 1

    def abort(self) -> None:
        self._device.write(Register.CONTROL, Command.ABORT)

    def status(self) -> Status:
        (word,) = self._device.read([Register.STATUS])
        if word == UNLINKED:
            raise self._broken_ring()
        if word > max(Status):
            raise self._error(f"the circuit's STATUS register reads {word}, which means nothing")
        if word == Status.UNSAT and not self._build.can.complete:
            raise WrongAnswer("it says UNSAT, which an incomplete search cannot know")
        return Status(word)

    def wait(self, watch: Watch) -> Status:
        """Wait until the search ends."""
        return completed(self.steps(), watch)

    def steps(self) -> Steps[Status]:
        while (status := self.status()) == Status.BUSY:
            yield
            self._device.advance()
        if status in (Status.IDLE, Status.ABORTED):
            raise EngineError(f"the circuit was started, but its status is {status.name}")
        return status

    def counters(self) -> Counters:
        words = self._read(range(Register.CYCLES_LOW, Register.EVALUATIONS_HIGH + 4, 4))
        return Counters(*_wide(words))

    def seed_and_fewest_false(self) -> tuple[int, int | None]:
        """Of a `seeded` circuit. The count is None in the first cycles of a search."""
        seed, fewest = self._read([SeedRegister.SEED, SeedRegister.FEWEST_FALSE])
        return seed, None if fewest == NOT_COUNTED else fewest

    def progress(self) -> Progress:
        before, low, high, decided, flipped = self._read(
            [
                Register.CYCLES_HIGH,
                Register.CYCLES_LOW,
                Register.CYCLES_HIGH,
                Register.PATH_DECIDED,
                Register.PATH_FLIPPED,
            ]
        )
        # Halfway through backtracking, the path can show less than is done.
        self._share = max(self._share, share_done(decided, flipped))
        # A board counts on between the words. If the low one wrapped, it was 0 at some moment.
        return Progress(high << 32 | (low if high == before else 0), self._share)

    def model(self) -> list[int]:
        """A variable that is free, or has no cell, is false."""
        numbers = np.arange(1, self._variables + 1)
        (true,) = self._variable_bits(Region.MODEL)
        model: list[int] = np.where(true, numbers, -numbers).tolist()
        return model

    def literals(self) -> list[bool]:
        """For a literal as an index, whether the circuit has made it true. Entry 0 is spare."""
        true, free = self._variable_bits(Region.MODEL, Region.FREE)
        holds: list[bool] = np.concatenate(([False], true, ~(true | free)[::-1])).tolist()
        return holds

    def assigned(self) -> list[int]:
        """The true literals, by variable. One without a cell counts if it is assumed."""
        words = list(range(-(-self._variables // 32)))
        true, free = self._bits_of(words, Region.MODEL, Region.FREE)
        numbers = np.arange(1, self._variables + 1)
        literals: list[int] = np.where(true, numbers, -numbers)[~free].tolist()
        return literals

    def failed(self, assumptions: Sequence[int]) -> list[int]:
        """After UNSAT, those of its assumptions that the refutation rests on."""
        words = sorted({(abs(each) - 1) // 32 for each in assumptions})
        (failed,) = self._bits_of(words, Region.FAILED)
        return [each for each in dict.fromkeys(assumptions) if failed[abs(each) - 1]]

    def cube(self) -> Cubes:
        true, free = self._variable_bits(Region.MODEL, Region.FREE)[:, self._columns]
        rows = (np.append(bits, False)[: max(len(bits), 1)] for bits in (true, ~(true | free)))
        return Cubes(*(np.packbits(row, bitorder="little")[None] for row in rows))

    def _check_loaded(self, end: int | None) -> None:
        check_time()
        if self._read([Register.LOAD_ADDRESS]) != [end]:
            raise self._error("the circuit has not taken all the words that were loaded")

    def _variable_bits(self, *regions: Region) -> NDArray[np.bool_]:
        """A row for each region."""
        return self._bits_of(self._words, *regions)

    def _bits_of(self, words: list[int], *regions: Region) -> NDArray[np.bool_]:
        read = self._read([region + 4 * number for region in regions for number in words])
        rows = np.zeros((len(regions), self._variables // 32 + 1), "<u4")
        rows[:, words] = np.reshape(read, (len(regions), len(words)))
        bits = np.unpackbits(rows.view(np.uint8), axis=1, bitorder="little")
        return bits.view(bool)[:, : self._variables]

    def _read(self, addresses: Sequence[int]) -> list[int]:
        words = self._device.read(addresses)
        if self._build.configuration.ring and UNLINKED in words:
            self.status()  # Only in STATUS can that word mean nothing else.
        return words

    def _broken_ring(self) -> EngineError:
        return self._error(
            "the ring of chips is broken (are all of them wired, powered and programmed with this"
            " build?)"
        )

    def _error(self, cause: str) -> EngineError:
        return EngineError(f"{self._device.place}: {cause}" if self._device.place else cause)

    def _assume(self, literals: Iterable[int]) -> None:
        words: dict[int, int] = defaultdict(int)
        for literal in literals:
            number, bit = divmod(abs(literal) - 1, 32)
            region = Region.ASSUME_TRUE if literal > 0 else Region.ASSUME_FALSE
            words[region + 4 * number] |= 1 << bit
        self._device.write(Register.CONTROL, Command.CLEAR_ASSUMPTIONS)
        for address, word in words.items():
            self._device.write(address, word)


def cycle_limit(max_cycles: int | None) -> int:
    """The limit as the LIMIT register takes it: 0 is none."""
    return int(max_cycles) if max_cycles and max_cycles < 2**COUNTER_BITS else 0


def share_done(decided: int, flipped: int) -> float:
    """A decision on its second value has half of the space under it behind it."""
    tries = [flipped >> place & 1 for place in range(32) if decided >> place & 1]
    return float(sum(second / 2**depth for depth, second in enumerate(tries, 1)))


def _wide(words: Iterable[int]) -> list[int]:
    pairs = iter(words)
    return [high << 32 | low for low, high in zip(pairs, pairs, strict=True)]
