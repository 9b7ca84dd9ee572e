"""The host's side of the Simplex core, in terms of the register map alone."""

from collections.abc import Callable, Iterable

from satc.compiler.architectures.base import Image
from satc.compiler.architectures.simplex.floating_system import doubles_of, words_of
from satc.compiler.architectures.simplex.tables import Answer, Outcome, Table
from satc.compiler.build import Build
from satc.compiler.errors import EngineError
from satc.compiler.registers import Region, Status
from satc.runtime.device import Device
from satc.runtime.drivers.register_driver import Counters, Driver


class SimplexCore:
    """Variables are numbered as in a `System`."""

    def __init__(self, device: Device, build: Build, watch: Callable[[], object]) -> None:
        self._device, self._watch = device, watch
        self._driver = Driver(device, build)
        self._limits: list[int] = []
        """The words of its table of bounds, which a new tableau leaves as they are."""

    def load(self, image: Image) -> None:
        limits = image[Table.BOUNDS]
        if self._limits:
            changes = self._changes(0, limits)
            image = {at: words for at, words in image.items() if at != Table.BOUNDS} | changes
        self._limits = list(limits)
        self._driver.load(image)

    def set_limits(self, limits: dict[int, tuple[float, float]]) -> None:
        image: Image = {}
        for variable, pair in limits.items():
            image |= self._changes(4 * (variable + 1), words_of(pair))
        self._driver.load(image)

    def solve(self, max_cycles: int) -> Outcome | None:
        """Run the core. None at the cycle limit, which may stop it mid-pivot: then load again."""
        self._driver.start(max_cycles)
        return self._outcome()

    def go_on(self) -> Outcome | None:
        """Continue after an infeasible row, to look for further ones."""
        self._driver.go_on()
        return self._outcome()

    def counters(self) -> Counters:
        """The counts since `solve`, in which `decisions` counts pivots."""
        return self._driver.counters()

    def infeasible_row(self) -> list[int]:
        """The infeasible row's basic variable, and then the variables of its entries."""
        target, count = self._read([Answer.TARGET, Answer.ENTRIES])
        entries = self._read(range(Answer.ENTRY_VARIABLES, Answer.ENTRY_VARIABLES + count))
        return [variable - 1 for variable in (target, *entries)]

    def nonbasics(self, columns: int) -> dict[int, float]:
        """The nonbasic variables with their values, in the order of the columns."""
        variables = self._read(Answer.NONBASICS + 1 + each for each in range(columns))
        rests = doubles_of(self._read(Answer.RESTS + 2 + each for each in range(2 * columns)))
        return {variable - 1: rest for variable, rest in zip(variables, rests, strict=True)}

    def entering_column(self) -> int:
        return self._read([Answer.ENTERING])[0] - 1

    def objective(self) -> float:
        return doubles_of(self._read([Answer.OBJECTIVE, Answer.OBJECTIVE + 1]))[0]

    def _changes(self, start: int, words: list[int]) -> Image:
        """Note the words as part of the table of bounds, and give the doubles that are new."""
        image: Image = {}
        for place in range(start, start + len(words), 2):
            if (double := words[place - start : place - start + 2]) != self._limits[
                place : place + 2
            ]:
                image[Table.BOUNDS + place] = self._limits[place : place + 2] = double
        return image

    def _outcome(self) -> Outcome | None:
        if self._driver.wait(self._watch) != Status.SAT:
            return None
        (word,) = self._read([Answer.OUTCOME])
        if word > max(Outcome):
            raise EngineError(f"the Simplex core's outcome reads {word}, which means nothing")
        return Outcome(word)

    def _read(self, words: Iterable[int]) -> list[int]:
        return self._device.read([Region.MODEL + 4 * word for word in words])
