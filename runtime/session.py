"""One build, open on one engine, and the questions that can be put to it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import DeviceOptions, Replies
from satc.runtime.drivers import driver_for
from satc.runtime.drivers.base import cycle_limit
from satc.runtime.engines import open_device
from satc.runtime.engines.copy_batch import ask_copies, lanes_for
from satc.runtime.engines.lane_emulator import SharedEmulator
from satc.runtime.engines.word_emulator import WordEmulator
from satc.runtime.result import Answers
from satc.runtime.verify.models import Cubes, ModelSpace

Watch = Callable[[], object]
"""Called about ten times a second while the circuit runs."""

_VERDICTS = np.array([each.name if "SAT" in each.name else "UNKNOWN" for each in Status])


class Session:
    def __init__(self, build: Build, engine: str, options: DeviceOptions) -> None:
        self._trace = options.trace
        self.device = options.board(build) if options.board else open_device(build, engine, options)
        try:
            self.take(build)
        except BaseException:
            self.device.close()
            raise

    def take(self, build: Build) -> None:
        """It must be of the circuit that is open. A loadable one can so get another formula."""
        self.build, self._with_cells = build, set(build.order)
        self._space: ModelSpace | None = None
        self.driver = driver_for(self.device, build, self._trace)

    @property
    def space(self) -> ModelSpace:
        self._space = self._space or ModelSpace(self.build)
        return self._space

    def wind_up(self) -> tuple[str, ...]:
        """After the last question, answered or not. Returns notes for its result."""
        return ()

    def close(self) -> None:
        self.device.close()

    def contradiction_outside(self, assumptions: Sequence[int]) -> int | None:
        """A variable that is assumed both ways, but has no cell for the circuit to see that."""
        literals = set(assumptions)
        both = (each for each in assumptions if -each in literals)
        return next((abs(each) for each in both if abs(each) not in self._with_cells), None)

    def solve(self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch) -> Status:
        self.driver.start(max_cycles, assumptions)
        return self.driver.wait(watch)

    def model(self, assumptions: Sequence[int]) -> list[int]:
        """After SAT. A variable that the circuit leaves free is false, unless it is assumed."""
        model = self.driver.model()
        for literal in assumptions:
            if abs(literal) not in self._with_cells:
                model[abs(literal) - 1] = literal
            elif model[abs(literal) - 1] != literal:
                raise EngineError(
                    f"the circuit is wrong: its model ignores the assumption {literal}"
                )
        if (clause := self.build.formula.first_false_clause(model)) is not None:
            raise EngineError(f"the circuit is wrong: its model does not satisfy clause {clause}")
        return model

    def cubes(
        self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch
    ) -> Iterator[Cubes]:
        """All models, in the circuit's order. If none is left out, its status ends as UNSAT."""
        device, driver = self.device, self.driver
        driver.start(max_cycles, assumptions)
        while (status := driver.status()) in (Status.BUSY, Status.SAT):
            check_time()
            watch()
            if status == Status.SAT:
                yield self._checked(driver.cube(), assumptions)
                if max_cycles and driver.counters().cycles == max_cycles:
                    return
                driver.go_on()
            elif not isinstance(device, SharedEmulator):
                device.advance()
            elif (found := device.advance_past_models()) is not None:
                yield self._checked(Cubes(found[:, 0], found[:, 1]), assumptions)

    def count(self, assumptions: Sequence[int], max_cycles: int | None, watch: Watch) -> int:
        """The number of those models."""
        cubes = self.cubes(assumptions, max_cycles, watch)
        return sum(self.space.count(each, assumptions) for each in cubes)

    def answers(self, queries: Queries, max_cycles: int | None, watch: Watch) -> Iterator[Answers]:
        """In the queries' order, some at a time."""
        done = 0
        if isinstance(self.device, SharedEmulator):
            of_cells = Queries(self.space.cell_literals[queries.literals], queries.starts)
            stream = self._in_lanes(self.device, of_cells, cycle_limit(max_cycles), watch)
        elif isinstance(self.device, WordEmulator) and not self.build.array:
            stream = self._in_copies(self.device, queries, max_cycles, watch)
        else:
            stream = self._one_by_one(queries, max_cycles, watch)
        for replies in stream:
            if count := len(replies.status):
                starts = queries.starts[done : done + count + 1]
                yield self._answers(
                    replies, queries.literals[starts[0] : starts[-1]], np.diff(starts)
                )
                done += count
            check_time()
            watch()

    def _in_lanes(
        self, device: SharedEmulator, queries: Queries, limit: int, watch: Watch
    ) -> Iterator[Replies]:
        return device.replies(queries, limit, self.space.at_once)

    def _in_copies(
        self, device: WordEmulator, queries: Queries, limit: int | None, watch: Watch
    ) -> Iterator[Replies]:
        """A search does not depend on those before it, so its lane makes no difference."""

        def look_up() -> None:
            check_time()
            watch()

        literals, starts = queries
        device.lanes = lanes = lanes_for(device, len(starts) - 1)
        if lanes == 1:
            yield from self._one_by_one(queries, limit, watch)
            return
        for first in range(0, len(starts) - 1, lanes):
            self.driver.abort()
            part = Queries(literals, starts[first : first + lanes + 1])
            replies = ask_copies(device, part, self.build.order, cycle_limit(limit), look_up)
            for lane in np.flatnonzero(replies.status == Status.BUSY).tolist():
                (alone,) = self._one_by_one(Queries(literals, part.starts[lane:][:2]), limit, watch)
                replies.status[lane], replies.cycles[lane] = alone.status[0], alone.cycles[0]
                replies.true[lane] = alone.true[0]
            yield replies

    def _one_by_one(self, queries: Queries, limit: int | None, watch: Watch) -> Iterator[Replies]:
        for start, stop in pairwise(queries.starts.tolist()):
            status = self.solve(queries.literals[start:stop].tolist(), limit, watch)
            cycles = np.array([self.driver.counters().cycles])
            if status == Status.LIMIT:  # The lanes of a virtual board may have run past it.
                cycles[:] = limit
            yield Replies(np.array([status], np.uint8), cycles, self.driver.cube().true)

    def _checked(self, cubes: Cubes, assumptions: Sequence[int]) -> Cubes:
        self.space.check(cubes, assumptions)
        return cubes

    def _answers(self, replies: Replies, literals: np.ndarray, lengths: np.ndarray) -> Answers:
        status, cycles = replies.status.copy(), replies.cycles.copy()
        true = replies.true[status == Status.SAT]
        self.space.check(Cubes(true, ~true))
        models = self.space.models(replies.true)

        rows, columns = np.repeat(np.arange(len(status)), lengths), np.abs(literals) - 1
        outside = self.space.cell_literals[literals] == 0
        models[rows[outside & (literals > 0)], columns[outside & (literals > 0)]] = True
        unmet = models[rows, columns] != (literals > 0)
        settled = rows[unmet & outside]  # Assumed both ways, and without a cell
        status[settled], cycles[settled] = Status.UNSAT, 0
        if (status[rows[unmet]] == Status.SAT).any():
            raise EngineError("the circuit is wrong: a model ignores one of its assumptions")
        models[status != Status.SAT] = False
        return Answers(_VERDICTS[status], models, cycles)
