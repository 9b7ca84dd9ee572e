"""Many queries at once: each runs in a lane of its own, and a lane that is done takes the next."""

import math
import time

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel, Program, Rows, Words, transposed
from satc.compiler.emulator.splitter import Integers
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import Replies
from satc.runtime.parallel.leases import Setup
from satc.runtime.parallel.tasks import Tasks

_IDLE = -1
_ROUND_SECONDS = 0.05
# About what a shared search spends before it has the lanes busy, in cycles of all lanes
_SHARING_CYCLES = 1000
# A round costs the host as much as hundreds of a small circuit's cycles. If the queries take no
# more than that, more lanes share the cost.
_SHORT_CYCLES, _WIDEST, _MOST_WIDENED_BITS = 400, 2048, 1 << 24


def no_replies(lane: Program, queries: Queries) -> Replies:
    count, width = len(queries.starts) - 1, -(-len(lane.ports["true_o"]) // 8)
    status = np.full(count, Status.BUSY, np.uint8)
    return Replies(status, np.zeros(count, np.int64), np.zeros((count, width), np.uint8))


class QueryLanes:
    """The literals of the queries are those of cells: cell 0 is 1 or -1, and 0 is to be ignored."""

    def __init__(self, setup: Setup, may_widen: bool) -> None:
        """With `may_widen`, a large batch of short queries can have more lanes than the kernel."""
        self._splitter, self._limit = setup.splitter, setup.limit
        self._program = program = setup.splitter.program
        self._widest = min(_WIDEST, _MOST_WIDENED_BITS // program.state_rows) * may_widen
        program.put(start := program.blank_state(), setup.start)
        self._set_at_start = np.flatnonzero(start)
        self._cells = len(program.ports["true_o"])
        self._counter_rows = program.ports["cycles_o"][:16]
        self._report_rows = _padded(np.append(self._counter_rows, program.ports["status_o"]))
        self._true_rows = _padded(program.ports["true_o"])
        self._state = program.blank_state(0)
        self._query_of = np.zeros(0, np.int64)  # For each lane
        self._queries = Queries(np.zeros(0, np.int32), np.zeros(1, np.int64))
        self._status, self._cycles, self._true = no_replies(program, self._queries)
        self._next = self._begun = self._cycles_since_refill = self.lane_cycles = 0
        self._are_hard = False
        self._cycle_seconds, self._overhead_seconds = _ROUND_SECONDS / 4, 0.0

    @property
    def has_unbegun(self) -> bool:
        return self._next < len(self._status)

    @property
    def busy(self) -> bool:
        """False also if the queries in the lanes are so hard that each should have all lanes."""
        return not self._are_hard and (self.has_unbegun or bool(len(self._lanes_in_use())))

    def load(self, queries: Queries) -> None:
        """If they begin with those in the lanes, these need not start anew."""
        lanes = self._lanes_in_use()
        lanes = lanes[self._query_of[lanes].argsort()][: len(queries.starts) - 1]
        ours, theirs = (
            self._queries.some(self._query_of[lanes]),
            queries.some(np.arange(len(lanes))),
        )
        if not (
            np.array_equal(ours.starts, theirs.starts) and (ours.literals == theirs.literals).all()
        ):
            lanes = lanes[:0]
        cycles = self._cycles[self._query_of[lanes]]
        self._queries, self._next, self._are_hard = queries, len(lanes), False
        self._status, self._cycles, self._true = no_replies(self._program, queries)
        self._cycles[: len(lanes)] = cycles
        self._query_of[:] = _IDLE
        self._query_of[lanes] = np.arange(len(lanes))

    def unload(self) -> tuple[Replies, dict[int, Tasks]]:
        """All replies, with BUSY for open ones, and the hard queries, which leave their lanes.

        If there is no reply, the first query counts as hard, so that the slice is not lost.
        """
        lanes, splitter = self._lanes_in_use(), self._splitter
        if not self._are_hard:
            count = int((self._status == Status.BUSY).all())
            lanes = lanes[self._query_of[lanes].argsort()[:count]]
        hard = {}
        if len(lanes):
            splitter.out_of_lanes(self._state, rows := splitter.blank(len(self._query_of)))
            splitter.totals(rows)[:] = 0
            splitter.totals(rows)[lanes, 0] = self._cycles[self._query_of[lanes]]
            hard = {int(self._query_of[lane]): Tasks(rows[[lane]], {}) for lane in lanes}
            self._query_of[lanes] = _IDLE
        cycles = self._cycles.clip(max=self._limit) if self._limit else self._cycles
        return Replies(self._status, cycles, self._true), hard

    def run_round(self, kernel: Kernel) -> None:
        started = time.perf_counter()
        are_short = self._begun > _WIDEST and self.lane_cycles < _SHORT_CYCLES * self._begun
        self._refill(kernel.lanes * max(self._widest * are_short // kernel.lanes, 1))
        self._narrow(kernel.lanes)
        lanes = self._lanes_in_use()
        if self._cycles_since_refill > _SHARING_CYCLES * len(lanes) and kernel.lanes > 1:
            self._are_hard = True
            return
        cycles = self._round_length()
        before = time.perf_counter()
        kernel.run(self._state, cycles)
        running = time.perf_counter() - before
        self._collect(lanes)
        self._cycles_since_refill += cycles
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        # The kernel spends about as much as the rest on moving the state in and out.
        self._overhead_seconds = 2 * (time.perf_counter() - started - running)

    def _lanes_in_use(self) -> Integers:
        return np.flatnonzero(self._query_of != _IDLE)

    def _round_length(self) -> int:
        """The length at which idle lanes and the price of rounds cost the same."""
        typical = max(self.lane_cycles / self._begun, self._cycles_since_refill)
        best = math.sqrt(2 * typical * self._overhead_seconds / self._cycle_seconds)
        return int(
            max(4, min(best, _ROUND_SECONDS / self._cycle_seconds, self._splitter.longest_run))
        )

    def _refill(self, lanes: int) -> None:
        waiting = len(self._status) - self._next
        in_use = len(self._lanes_in_use())
        count = max(min(lanes - in_use, waiting), 0)
        if not count:
            return
        if (words := -(-(in_use + count) // 64) - self._state.shape[1]) > 0:
            self._state = np.pad(self._state, ((0, 0), (0, words)))
            self._query_of = np.pad(self._query_of, (0, 64 * words), constant_values=_IDLE)
        chosen = np.flatnonzero(self._query_of == _IDLE)[:count]
        self._query_of[chosen] = np.arange(self._next, self._next + count)
        starts = self._queries.starts[self._next : self._next + count + 1]
        self._next += count
        self._begun += count
        self._cycles_since_refill = 0

        # Row 0 stands for the lanes themselves, and takes the literals that are to be ignored.
        bits = np.zeros((2 * self._cells + 1, len(self._query_of)), bool)
        bits[0, chosen] = True
        literals = self._queries.literals[starts[0] : starts[-1]].astype(np.intp)
        bits.ravel()[literals * bits.shape[1] + np.repeat(chosen, np.diff(starts))] = True
        rows = np.packbits(bits, axis=1, bitorder="little").view("<u8")
        self._state &= ~rows[0]
        self._state[self._set_at_start] |= rows[0]
        self._state[self._program.ports["assumed_true_o"]] |= rows[1 : self._cells + 1]
        self._state[self._program.ports["assumed_false_o"]] |= rows[: self._cells : -1]

    def _narrow(self, fewest: int) -> None:
        """Once half of the lanes are idle, the last queries move together."""
        is_idle, width = self._query_of == _IDLE, len(self._query_of)
        needed = -(-max(width - int(is_idle.sum()), fewest) // 64) * 64
        if 2 * needed <= width:
            kept = is_idle.argsort(kind="stable")[:needed]
            by_lane = _by_lane(self._state, _padded(np.arange(len(self._state), dtype=np.int32)))
            self._state = transposed(by_lane[kept])[: len(self._state)].view("<u8")
            self._query_of = self._query_of[kept]
            self._cycle_seconds *= needed / width

    def _collect(self, lanes: Integers) -> None:
        queries = self._query_of[lanes]
        report = _by_lane(self._state, self._report_rows)[lanes]
        self._state[self._counter_rows] = 0
        counted = report[:, :2].view("<u2")[:, 0]
        self._cycles[queries] += counted
        self.lane_cycles += int(counted.sum())

        status = report[:, 2]
        if self._limit:
            status[self._cycles[queries] >= self._limit + (status != Status.BUSY)] = Status.LIMIT
        self._status[queries] = status
        self._query_of[lanes[status != Status.BUSY]] = _IDLE
        if (found := status == Status.SAT).any():
            true = _by_lane(self._state, self._true_rows)
            self._true[queries[found]] = true[lanes[found]]


def _padded(rows: Rows) -> Rows:
    """The rows, filled up to whole bytes with the row of zeros."""
    return np.pad(rows, (0, -len(rows) % 8))


def _by_lane(state: Words, rows: Rows) -> Bytes:
    return transposed(state.take(rows, axis=0).view(np.uint8))
