"""Many queries at once: each runs in a lane of its own, and a lane that is done takes the next."""

import math
import time

import numpy as np

from satc.compiler.emulator.program import Bytes, Kernel, Program, Rows, Words, transposed
from satc.compiler.emulator.shared_search import SharedSearch
from satc.compiler.emulator.splitter import COUNTERS, Integers, TaskFormat, registers_of
from satc.compiler.emulator.status import Status
from satc.compiler.readers.queries import Queries
from satc.runtime.device import Replies

_IDLE = -1
_ROUND_SECONDS = 0.05
# About what a shared search spends before it has the lanes busy, in cycles of all lanes
_SHARING_CYCLES = 1000


def no_replies(lane: Program, queries: Queries) -> Replies:
    count, width = len(queries.starts) - 1, -(-len(lane.ports["true_o"]) // 8)
    status = np.full(count, Status.BUSY, np.uint8)
    return Replies(status, np.zeros(count, np.int64), np.zeros((count, width), np.uint8))


def ready_from(status: Bytes, start: int, most: int) -> slice:
    """The replies from there on, up to the first that is still open."""
    is_open = np.append(status[start : start + most] == Status.BUSY, True)
    return slice(start, start + int(is_open.argmax()))


def capped(cycles: Integers, limit: int) -> Integers:
    return cycles.clip(max=limit or np.iinfo(np.int64).max)


class Batch:
    """The literals of the queries are those of cells: cell 0 is 1 or -1, and 0 is to be ignored."""

    def __init__(
        self,
        program: Program,
        form: TaskFormat,
        start: dict[str, int],
        queries: Queries,
        limit: int,
    ) -> None:
        self._program, self._format, self._queries = program, form, queries
        self._limit = limit
        self._start = program.blank_state()
        program.put(self._start, start)
        self._cells = len(program.ports["true_o"])
        self._counter_rows = program.ports["cycles_o"][:16]
        self._report_rows = _padded(np.append(self._counter_rows, program.ports["status_o"]))

        self._state = program.blank_state(0)
        self._query_of = np.zeros(0, np.int64)  # For each lane
        self._next = self._delivered = self._begun = 0
        self._cycles_since_refill = 0
        self._shared: tuple[int, SharedSearch] | None = None  # The lane that it came from
        self._cycle_seconds, self._overhead_seconds = _ROUND_SECONDS / 4, 0.0

        self._status, self._cycles, self._true = no_replies(program, queries)
        self.lane_cycles = 0

    @property
    def busy(self) -> bool:
        return self._delivered < len(self._status)

    @property
    def working(self) -> bool:
        return self._next < len(self._status) or bool((self._query_of != _IDLE).any())

    def take_replies(self, most: int) -> Replies:
        """The next replies in the queries' order, as far as they are ready."""
        part = ready_from(self._status, self._delivered, most)
        self._delivered = part.stop
        return Replies(
            self._status[part], capped(self._cycles[part], self._limit), self._true[part]
        )

    def break_off(self) -> tuple[Replies, dict[str, int] | None]:
        """All replies, with BUSY for open ones, and the registers of the first that is open.

        That one leaves its lane. It is given only if it is hard, or there is no reply to show.
        """
        if not self._shared and (self._status == Status.BUSY).all():
            self._share_first()
        ports = None
        if self._shared:
            (lane, search), self._shared = self._shared, None
            ports, self._query_of[lane] = search.ports(), _IDLE
        return Replies(self._status, capped(self._cycles, self._limit), self._true), ports

    def go_on_with(self, queries: Queries) -> None:
        """After `break_off`. If they begin with those in the lanes, these need not start anew."""
        lanes = np.flatnonzero(self._query_of != _IDLE)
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
        self._queries, self._next, self._delivered = queries, len(lanes), 0
        self._status, self._cycles, self._true = no_replies(self._program, queries)
        self._cycles[: len(lanes)] = cycles
        self._query_of[:] = _IDLE
        self._query_of[lanes] = np.arange(len(lanes))

    def run_round(self, kernel: Kernel) -> None:
        if self._shared:
            self._run_shared(*self._shared, kernel)
            return
        started = time.perf_counter()
        self._refill(kernel.lanes)
        lanes = np.flatnonzero(self._query_of != _IDLE)
        if self._cycles_since_refill > _SHARING_CYCLES * len(lanes) and kernel.lanes > 1:
            # A few hard queries have the lanes to themselves.
            self._share_first()
            return
        cycles = self._round_length()
        before = time.perf_counter()
        kernel.run(self._state, cycles)
        running = time.perf_counter() - before
        self._collect(lanes)
        self._cycles_since_refill += cycles
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        self._overhead_seconds = time.perf_counter() - started - running

    def _round_length(self) -> int:
        """The length at which idle lanes and the price of rounds cost the same."""
        typical = max(self.lane_cycles / self._begun, self._cycles_since_refill)
        best = math.sqrt(2 * typical * self._overhead_seconds / self._cycle_seconds)
        return int(
            max(4, min(best, _ROUND_SECONDS / self._cycle_seconds, self._format.longest_run))
        )

    def _refill(self, lanes: int) -> None:
        waiting = len(self._status) - self._next
        in_use = int(np.count_nonzero(self._query_of != _IDLE))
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
        bits[self._queries.literals[starts[0] : starts[-1]], np.repeat(chosen, np.diff(starts))] = (
            True
        )
        rows = np.packbits(bits, axis=1, bitorder="little").view("<u8")
        self._state ^= (self._state ^ self._start) & rows[0]
        self._state[self._program.ports["assumed_true_o"]] |= rows[1 : self._cells + 1]
        self._state[self._program.ports["assumed_false_o"]] |= rows[: self._cells : -1]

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
            true = _by_lane(self._state, _padded(self._program.ports["true_o"]))
            self._true[queries[found]] = true[lanes[found]]

    def _share_first(self) -> None:
        lanes = np.flatnonzero(self._query_of != _IDLE)
        lane = int(lanes[self._query_of[lanes].argmin()])
        query, program = self._query_of[lane], self._program
        state = self._state[:, lane // 64, None] >> np.uint64(lane % 64)
        ports = {port: program.get(state, port) for port in registers_of(program)}
        ports |= dict.fromkeys(COUNTERS, 0) | {"cycles_o": int(self._cycles[query])}
        self._shared = lane, SharedSearch(self._format, ports, self._limit)

    def _run_shared(self, lane: int, search: SharedSearch, kernel: Kernel) -> None:
        before = search.lane_cycles
        search.run_round(kernel)
        self.lane_cycles += search.lane_cycles - before
        if search.busy:
            return
        query, ports, self._shared = self._query_of[lane], search.ports(), None
        self._status[query] = ports["status_o"]
        self._cycles[query] = search.cycles
        self._true[query] = list(ports["true_o"].to_bytes(self._true.shape[1], "little"))
        self._query_of[lane] = _IDLE


def _padded(rows: Rows) -> Rows:
    """To whole bytes, with the row of zeros."""
    return np.pad(rows, (0, -len(rows) % 8))


def _by_lane(state: Words, rows: Rows) -> Bytes:
    return transposed(state[rows].view(np.uint8))
