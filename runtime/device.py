"""What every engine offers: a circuit behind its register map."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from satc.compiler.deadline import check_time
from satc.compiler.emulator.splitter import Integers
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import SEED_BITS, Status
from satc.runtime.verify.models import Cubes

if TYPE_CHECKING:
    from satc.runtime.parallel.checkpoint import Checkpoint
    from satc.runtime.session import Session

ADVANCE_SECONDS = 0.1
SEED_LANES = 256
"""A `seeded` circuit's by default. They decide which seed wins, so they cannot follow the CPU."""
_SEED_STEP = 0x9E3779B9  # 2**32 over the golden ratio

Watch = Callable[[], object]
"""Called about ten times a second while the circuit runs."""

_Outcome = TypeVar("_Outcome")
Steps = Generator[None, None, _Outcome]
"""Work that pauses about as often, so that it can be watched, stopped, or left for a while."""


def completed(steps: Steps[_Outcome], watch: Watch) -> _Outcome:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: _Outcome = end.value
            return outcome
        check_time()
        watch()


def seeds_from(seed: int, places: Integers) -> Integers:
    """A sequence that begins with `seed`. Those of nearby seeds are far from overlapping."""
    seeds: Integers = (seed + _SEED_STEP * places.astype(np.int64)) % 2**SEED_BITS
    return seeds


class Replies(NamedTuple):
    """What a circuit says to some queries, a row for each."""

    status: NDArray[np.uint8]
    cycles: NDArray[np.int64]
    true: NDArray[np.uint8]
    """A bit for each cell."""

    def some(self, rows: Integers | NDArray[np.bool_]) -> "Replies":
        return Replies(self.status[rows], self.cycles[rows], self.true[rows])


class Device(ABC):
    """A device needs only `write`, `read`, `advance` and `close`.

    Enumeration and batches go through those one search at a time, unless it has a faster way.
    """

    engine: str
    """The engine that is doing the work, which `auto` changes as it goes."""
    place: str | None = None
    """Where a board is connected, as messages should name it."""
    compile_seconds: float = 0.0
    """Time spent making code since the device was opened. It is not part of the run."""
    lanes: int = 1
    jobs: int = 1
    lane_cycles: int = 0
    """Cycles summed over the lanes, if several shared the search."""
    horizon = math.inf
    """The cycles after which another circuit may take over the next search. Only speed changes."""
    interleaves = False
    """No query of a batch waits for a harder one."""
    warnings: tuple[str, ...] = ()
    checkpoint: "Checkpoint | None" = None
    """Where a device whose lanes share a search resumes and saves its one question."""

    def __init__(self) -> None:
        self.trace: list[int] = []
        """What `trace_o` has shown, but for zeros. The caller may empty it."""

    @abstractmethod
    def write(self, address: int, word: int) -> None:
        """Write one register."""

    def write_each(self, address: int, words: Sequence[int]) -> None:
        """Write one register, again and again."""
        for word in words:
            self.write(address, word)

    @abstractmethod
    def read(self, addresses: Sequence[int]) -> list[int]:
        """Read registers. A busy circuit may go on meanwhile."""

    @abstractmethod
    def advance(self) -> None:
        """Let the circuit run until `done_o`, or for about `ADVANCE_SECONDS`."""

    @abstractmethod
    def close(self) -> None:
        """Leave no thread, process or temporary file behind."""

    def finish(self) -> tuple[str, ...]:
        """Called after the last question, answered or not. Returns notes for its result."""
        return ()

    def verdict(self, session: "Session") -> Steps[Status]:
        """How a search that has been started ends."""
        return session.driver.steps()

    def cubes(self, session: "Session", limit: int) -> Iterator[Cubes | None]:
        """The models of a search that has been started, in the circuit's order. None is a pause."""
        driver = session.driver
        while (status := driver.status()) in (Status.BUSY, Status.SAT):
            if status == Status.BUSY:
                yield None
                self.advance()
                continue
            yield driver.cube()
            if limit and driver.counters().cycles == limit:
                return
            driver.go_on()

    def count(self, session: "Session", assumptions: Sequence[int], limit: int) -> Steps[int]:
        """The number of those models. Each is checked."""
        count = 0
        for cubes in self.cubes(session, limit):
            if cubes:
                session.space.check(cubes, assumptions)
                count += session.space.count(cubes, assumptions)
            yield
        return count

    def replies(
        self, session: "Session", queries: Queries, limit: int, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        """Replies as they are found, each time with the numbers of their queries, from 0."""
        for number, (start, stop) in enumerate(pairwise(queries.starts.tolist())):
            check_time()
            status = session.solve(queries.literals[start:stop].tolist(), limit, watch)
            yield np.array([number]), _reply(session, status, limit)

    def replies_to_seeds(
        self,
        session: "Session",
        assumptions: Sequence[int],
        seeds: Integers,
        limit: int,
        watch: Watch,
    ) -> Iterator[tuple[Integers, Replies]]:
        """The same for one search from each seed, if the circuit is `seeded`."""
        for number, seed in enumerate(seeds.tolist()):
            check_time()
            session.driver.seed = seed
            status = session.solve(assumptions, limit, watch)
            yield np.array([number]), _reply(session, status, limit)


def _reply(session: "Session", status: Status, limit: int) -> Replies:
    # The lanes of a virtual board may have run past the limit.
    cycles = limit if status == Status.LIMIT else session.driver.counters().cycles
    return Replies(np.array([status], np.uint8), np.array([cycles]), session.driver.cube().true)
