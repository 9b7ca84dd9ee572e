"""An emulator of a circuit without memories whose search lanes cannot share."""

import time
from collections.abc import Iterator

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.emulator.bus import Bus, Machine
from satc.compiler.emulator.program import Program
from satc.compiler.emulator.splitter import Integers
from satc.compiler.errors import VerilogError
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import Replies, Watch
from satc.runtime.engines.bus_batch import assume_each, read_replies
from satc.runtime.engines.gate_copies import GateCopies
from satc.runtime.engines.gate_emulator import GateEmulator
from satc.runtime.engines.handover import Handover
from satc.runtime.kernels import Kernels
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.options import RunOptions
from satc.runtime.session import Session

# About how long the fast lane takes to make. It is made when the run has lasted a part of that.
_SECONDS, _SECONDS_PER_GATE, _SECONDS_PER_LITERAL = 1.5, 5e-6, 4e-4
_SOONER = 4
_MOST_GATES_OF_STRAIGHT_CODE = 200_000  # Beyond, it leaves the CPU's caches and gains little.

_FEWEST_QUERIES, _DEFAULT_LANES, _MOST_STATE_BITS = 8, 2048, 2**30
_ROUND_CYCLES, _FEWEST_CYCLES = 16, 256
_GATES_OF_A_FAST_CYCLE = 2000  # In all lanes, they take as long as a cycle of the fast lane.


class OneLaneEmulator(GateEmulator):
    """A long search moves from the table of gates to code that is made for one lane.

    The queries of a batch each get a lane of the table, and the last few go one by one.
    """

    def __init__(
        self, build: Build, kernels: Kernels, options: RunOptions, variant: Variant
    ) -> None:
        self._build, self._kernels, self._options, self._variant = build, kernels, options, variant
        self._batch_ladder: KernelLadder | None = None
        super().__init__(build, kernels, options, variant)
        self._gate_count = len(self._gates.program.operands)
        self._seconds_to_make = _SECONDS + _SECONDS_PER_GATE * self._gate_count
        self._seconds_to_make += _SECONDS_PER_LITERAL * build.formula.literals
        if not any(each.needs_llvm for each in kernels.usable()):
            self._handover.offer(None)

    def advance(self) -> None:
        if self._handover.is_open and self._handover.seconds_run > self._seconds_to_make / _SOONER:
            self.take_fast_lane()
        super().advance()

    def take_fast_lane(self) -> bool:
        """False if it is no faster."""
        from satc.runtime.kernels.llvm.one_lane import one_lane_machine

        began = time.perf_counter()
        try:
            machine = one_lane_machine(word_circuit(self._build, self._variant))
        except VerilogError:  # What is a loop among whole words need not be one among their bits.
            machine = None
        if has_moved := self._handover.offer(machine):
            self.engine = "native"
        self.compile_seconds += time.perf_counter() - began
        return has_moved

    def replies(
        self, session: Session, queries: Queries, limit: int, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        count, can, asked = len(queries.starts) - 1, self._build.can, self._options.lanes
        lanes = min(asked or _DEFAULT_LANES, _MOST_STATE_BITS // self._gates.program.state_rows)
        is_worth_it = lanes > 1 and count >= (2 if asked else _FEWEST_QUERIES)
        if can.remembers or can.needs_theory or not is_worth_it:
            yield from super().replies(session, queries, limit, watch)
            return
        for first in range(0, count, lanes):
            numbers = np.arange(first, min(first + lanes, count))
            replies = self._ask_lanes(queries.some(numbers), limit, watch)
            is_busy = replies.status == Status.BUSY
            yield numbers[~is_busy], replies.some(~is_busy)
            last = numbers[is_busy]
            for places, alone in super().replies(session, queries.some(last), limit, watch):
                yield last[places], alone

    def close(self) -> None:
        if self._batch_ladder:
            self._batch_ladder.close()
        super().close()

    def _kernels_for(self, program: Program, kernels: Kernels) -> Kernels:
        is_large = len(program.operands) > _MOST_GATES_OF_STRAIGHT_CODE
        return kernels.without_straight_code() if is_large else kernels

    def _bus_machine(self) -> Machine:
        self._handover = Handover(self._gates)
        return self._handover

    def _ask_lanes(self, queries: Queries, limit: int, watch: Watch) -> Replies:
        """Those that are too few to be worth a cycle of the table are left busy."""
        program, count, options = self._gates.program, len(queries.starts) - 1, self._options
        if not self._batch_ladder:
            self._batch_ladder = KernelLadder(program, self._kernels, options.lanes, options.jobs)
        copies = GateCopies(program, self._batch_ladder.best, program.blank_state(), count)
        bus = Bus(copies, self._build.ack_timeout)
        bus.reset()
        assume_each(bus, queries)
        bus.start(limit)
        has_fast_lane = any(each.needs_llvm for each in self._kernels.usable())
        few = self._gate_count // _GATES_OF_A_FAST_CYCLE * has_fast_lane
        cycles, busy = 0, count
        while busy > (few if cycles >= _FEWEST_CYCLES else 0):
            check_time()
            watch()
            copies.run(_ROUND_CYCLES)
            cycles, busy = (
                cycles + _ROUND_CYCLES,
                count - int(np.count_nonzero(copies.get("done_o"))),
            )
        self.lanes = max(self.lanes, count)
        if self._batch_ladder.engine != "numpy":
            self.engine = self._batch_ladder.engine
        return read_replies(lambda addresses: map(bus.read, addresses), self._build)
