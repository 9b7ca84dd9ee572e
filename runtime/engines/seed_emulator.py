"""An emulator of a circuit that searches from a seed. Each lane is a whole copy, with its own."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import Variant
from satc.compiler.emulator.bus import Bus
from satc.compiler.emulator.program import Bytes
from satc.compiler.emulator.splitter import Integers
from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Command, Register, SeedRegister, Status
from satc.runtime.device import ADVANCE_SECONDS, SEED_LANES, Replies, Steps, Watch, seeds_from
from satc.runtime.engines.bus_batch import assume_each, read_replies
from satc.runtime.engines.gate_copies import GateCopies
from satc.runtime.engines.gate_emulator import GateEmulator
from satc.runtime.kernels import Kernels
from satc.runtime.options import RunOptions
from satc.runtime.session import Session

_BATCH_LANES = 8192
_MOST_STATE_BITS = 2**31
_SHORTEST_ROUND = 32
_DELIVERY_SECONDS = 0.5


class SeedEmulator(GateEmulator):
    """The bus works one copy. After each round of a search, that is the lane which is in front."""

    def __init__(
        self, build: Build, kernels: Kernels, options: RunOptions, variant: Variant
    ) -> None:
        self.lanes, self._build = options.lanes or SEED_LANES, build
        super().__init__(build, kernels, options, variant, self.lanes, options.jobs)
        most = _MOST_STATE_BITS // self._gates.program.state_rows
        if self.lanes > most:
            self.close()
            raise EngineError(f"a circuit of this size can have at most {most:,} lanes")
        self._batch_lanes = min(options.lanes or _BATCH_LANES, most)

    def verdict(self, session: Session) -> Steps[Status]:
        """The seed with the fewest cycles wins, and among equals the first."""
        session.driver.abort()
        copies, bus = self._copies(self.lanes)
        _start(bus, seeds_from(session.driver.seed, np.arange(self.lanes)))
        for _ in self._rounds(copies):
            self._show(copies, bus.read(SeedRegister.FEWEST_FALSE).argmin())
            if ((status := bus.read(Register.STATUS)) != Status.BUSY).any():
                break
            yield
        if len(winners := np.flatnonzero(status == Status.SAT)):
            cycles = read_replies(copies.read_each, self._build).cycles
            self._show(copies, winners[cycles[winners].argmin()])
        else:
            self._show(copies, bus.read(SeedRegister.FEWEST_FALSE).argmin())
        return session.driver.status()

    def replies(
        self, session: Session, queries: Queries, limit: int, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        session.driver.prepare(limit, ())
        for numbers in self._in_parts(len(queries.starts) - 1):
            copies, bus = self._copies(len(numbers))
            assume_each(bus, queries.some(numbers))
            _start(bus, session.driver.seed)
            yield from self._as_they_end(copies, numbers, watch)

    def replies_to_seeds(
        self,
        session: Session,
        assumptions: Sequence[int],
        seeds: Integers,
        limit: int,
        watch: Watch,
    ) -> Iterator[tuple[Integers, Replies]]:
        session.driver.prepare(limit, assumptions)
        for numbers in self._in_parts(len(seeds)):
            copies, bus = self._copies(len(numbers))
            _start(bus, seeds[numbers])
            yield from self._as_they_end(copies, numbers, watch)

    def _in_parts(self, count: int) -> list[Integers]:
        return np.split(np.arange(count), range(self._batch_lanes, count, self._batch_lanes))

    def _copies(self, count: int) -> tuple[GateCopies, Bus]:
        """Of the one copy, which must not be busy."""
        copies = GateCopies(self._gates.program, self._kernel, self._gates.state, count)
        return copies, Bus(copies, ack_timeout=0)

    def _rounds(self, copies: GateCopies) -> Iterator[None]:
        """A kernel does not stop at `done_o`, so the rounds start short."""
        cycles = _SHORTEST_ROUND
        while True:
            began = time.perf_counter()
            copies.run(cycles)
            self.lane_cycles += cycles * copies.count
            self.jobs = self._ladder.kernel.jobs
            if time.perf_counter() - began < ADVANCE_SECONDS / 2:
                cycles += cycles // 4
            yield

    def _as_they_end(
        self, copies: GateCopies, numbers: Integers, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        """Copies that are done make room once they are half of all, and are read together later."""
        ended: list[tuple[Integers, Bytes]] = []
        due = time.perf_counter() + _DELIVERY_SECONDS
        for _ in self._rounds(copies):
            is_done, is_due = copies.get("done_o") != 0, time.perf_counter() > due
            if 2 * np.count_nonzero(is_done) >= copies.count or (is_due and is_done.any()):
                saved = copies.saved()
                ended.append((numbers[is_done], saved[is_done]))
                if len(numbers := numbers[~is_done]):
                    copies.restore(saved[~is_done])
            if ended and (is_due or not len(numbers)):
                theirs, saved = map(np.concatenate, zip(*ended, strict=True))
                done, _ = self._copies(1)
                done.restore(saved)
                yield theirs, read_replies(done.read_each, self._build)
                ended, due = [], time.perf_counter() + _DELIVERY_SECONDS
            if not len(numbers):
                return
            check_time()
            watch()

    def _show(self, copies: GateCopies, lane: int | np.integer) -> None:
        """It is stopped, so that reading its counters does not take it past the other lanes."""
        self._gates.state = copies.state_of(int(lane))
        self.write(Register.CONTROL, Command.ABORT)


def _start(bus: Bus, seeds: Integers | int) -> None:
    bus.write(SeedRegister.SEED, seeds)
    bus.write(Register.CONTROL, Command.START)
