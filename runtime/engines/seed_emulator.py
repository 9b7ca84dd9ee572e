"""An emulator of a circuit that searches from a seed. Each lane is a whole copy, with its own."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import Variant
from satc.compiler.emulator.bus import Bus
from satc.compiler.emulator.splitter import Integers
from satc.compiler.errors import EngineError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Command, Register, SeedRegister, Status
from satc.runtime.device import ADVANCE_SECONDS, SEED_LANES, Replies, Steps, Watch, seeds_from
from satc.runtime.engines.bus_batch import assume_each, read_cycles, read_replies
from satc.runtime.engines.gate_copies import GateCopies
from satc.runtime.engines.gate_emulator import GateEmulator
from satc.runtime.kernels import Kernels
from satc.runtime.options import RunOptions
from satc.runtime.session import Session

_BATCH_LANES = 4096
_MOST_STATE_BITS = 2**31
_SHORTEST_ROUND = 16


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
        copies, bus = self._copies(self.lanes)
        _start(bus, seeds_from(session.driver.seed, np.arange(self.lanes)))
        for _ in self._rounds(copies):
            self._show(copies, bus.read(SeedRegister.FEWEST_FALSE).argmin())
            if ((status := bus.read(Register.STATUS)) != Status.BUSY).any():
                break
            yield
        if len(winners := np.flatnonzero(status == Status.SAT)):
            self._show(copies, winners[read_cycles(bus)[winners].argmin()])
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
            yield from self._as_they_end(copies, bus, numbers, watch)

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
            yield from self._as_they_end(copies, bus, numbers, watch)

    def _in_parts(self, count: int) -> list[Integers]:
        return np.split(np.arange(count), range(self._batch_lanes, count, self._batch_lanes))

    def _copies(self, count: int) -> tuple[GateCopies, Bus]:
        self.write(Register.CONTROL, Command.ABORT)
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
                cycles += cycles // 2
            yield

    def _as_they_end(
        self, copies: GateCopies, bus: Bus, numbers: Integers, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        """Lanes that are done make room once they are half of all, or are few anyway."""
        for _ in self._rounds(copies):
            check_time()
            watch()
            done = np.count_nonzero(copies.get("done_o"))
            if done and (2 * done >= copies.count or copies.count <= SEED_LANES):
                replies = read_replies(bus, self._build)
                is_busy = replies.status == Status.BUSY
                yield numbers[~is_busy], replies.some(~is_busy)
                if not len(numbers := numbers[is_busy]):
                    return
                copies.keep(np.flatnonzero(is_busy))

    def _show(self, copies: GateCopies, lane: int | np.integer) -> None:
        """It is stopped, so that reading its counters does not take it past the other lanes."""
        self._gates.state = copies.state_of(int(lane))
        self.write(Register.CONTROL, Command.ABORT)


def _start(bus: Bus, seeds: Integers | int) -> None:
    bus.write(SeedRegister.SEED, seeds)
    bus.write(Register.CONTROL, Command.START)
