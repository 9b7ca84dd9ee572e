"""Solves one formula by emulating its circuit: build c734b11fa14b5666, satc's zhong architecture.

Run it as `python emulator.py`. It needs numpy and nothing else. The table of gates at the end was
made from the netlist of the Verilog in this folder.
"""

import argparse
import hashlib
import json
import math
import numpy as np
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import accumulate
from numpy.typing import NDArray
from pathlib import Path
from typing import Protocol


# --------------------------------------------------------------------------------------------------
# What the STATUS register of every circuit can say.

class Status(IntEnum):
    IDLE = 0
    BUSY = 1
    SAT = 2
    UNSAT = 3
    ABORTED = 4
    LIMIT = 5
    FULL = 6


# --------------------------------------------------------------------------------------------------
# One clock cycle of a netlist, as a table of two-input gates.
#
# Each signal is a row of 64-bit words, and each bit position is a lane: a copy of the circuit. Rows 0
# and 1 are the constants. Inputs and registers follow, and are the state. Then come the gates.

Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]
Rows = NDArray[np.int32]

ALL_LANES = np.uint64(2**64 - 1)


class Gate(IntEnum):
    AND = 0
    OR = 1
    AND_NOT = 2
    XOR = 3
    COPY = 4


@dataclass(frozen=True)
class Program:
    state_rows: int
    groups: Rows
    """A kind of gate, a first row and a count, for gates that do not depend on each other.

    The last group copies the next values into the registers."""
    operands: Rows
    """Two rows for each gate, in the order of the groups."""
    ports: dict[str, Rows]
    """The rows of each port, all in the state, from the least significant bit up."""

    @property
    def rows(self) -> int:
        return self.state_rows + len(self.operands) - int(self.groups[-1, 2])

    def blank_state(self, words: int = 1) -> Words:
        return np.zeros((self.state_rows, words), np.uint64)

    def get(self, state: Words, port: str) -> int:
        """The port's value in lane 0."""
        bits = (state[self.ports[port], 0] & np.uint64(1)).astype(np.uint8)
        return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")

    def put(self, state: Words, values: dict[str, int]) -> None:
        """Give ports the same values in every lane."""
        for port, value in values.items():
            rows = self.ports[port]
            bits = np.unpackbits(to_bytes(value, -(-len(rows) // 8)), bitorder="little")
            state[rows] = bits[: len(rows), None] * ALL_LANES


class Kernel(Protocol):
    """Something that runs a program."""

    lanes: int
    """How many it runs best at once."""

    def run(self, state: Words, cycles: int) -> None:
        """Clock the state in place, with the inputs held."""


def to_bytes(value: int, count: int) -> Bytes:
    return np.frombuffer(value.to_bytes(count, "little"), np.uint8)


def transposed(matrix: Bytes) -> Bytes:
    """The transpose of a matrix of bits, eight to a byte: from rows of signals to rows of lanes."""
    rows, columns = matrix.shape
    tiles = matrix.reshape(rows // 8, 8, columns).transpose(0, 2, 1).copy().view("<u8")
    for distance, mask in ((7, 0x00AA00AA00AA00AA), (14, 0xCCCC0000CCCC), (28, 0xF0F0F0F0)):
        swapped = (tiles ^ (tiles >> np.uint64(distance))) & np.uint64(mask)
        tiles ^= swapped ^ (swapped << np.uint64(distance))
    return tiles.view(np.uint8).reshape(rows // 8, 8 * columns).T.copy()


# --------------------------------------------------------------------------------------------------
# Runs a program with numpy, a whole group of gates to a call.

_UFUNCS = {
    Gate.AND: np.bitwise_and,
    Gate.OR: np.bitwise_or,
    Gate.AND_NOT: np.bitwise_and,
    Gate.XOR: np.bitwise_xor,
}
# Narrow rows spend their time on calls, and wide ones fall out of the cache.
_MOST_WORDS, _FEWEST_WORDS = 64, 4
_CACHE_BYTES = 4 << 20


class NumpyKernel:
    def __init__(self, program: Program, lanes: int | None = None) -> None:
        self._program = program
        self._most_words = _MOST_WORDS
        while (
            self._most_words > _FEWEST_WORDS and 8 * self._most_words * program.rows > _CACHE_BYTES
        ):
            self._most_words //= 2
        self.lanes = lanes or 64 * self._most_words
        self._plans: dict[int, tuple[Words, list[Callable[[], object]]]] = {}

    def run(self, state: Words, cycles: int) -> None:
        for first in range(0, state.shape[1], self._most_words):
            part = state[2:, first : first + self._most_words]
            words = 1 << (part.shape[1] - 1).bit_length()
            if words not in self._plans:
                self._plans[words] = self._plan(words)
            values, calls = self._plans[words]
            window = values[2 : len(state), : part.shape[1]]
            window[:] = part
            for _ in range(cycles):
                for call in calls:
                    call()
            part[:] = window

    def _plan(self, words: int) -> tuple[Words, list[Callable[[], object]]]:
        """All the rows, and the calls that make one cycle, with every view made beforehand."""
        program = self._program
        values = np.zeros((program.rows, words), np.uint64)
        values[1] = ALL_LANES
        spare = np.empty((program.groups[:, 2].max(), words), np.uint64)
        left, right = program.operands.T.astype(np.intp, order="C")
        calls: list[Callable[[], object]] = []
        done = 0
        for gate, first, count in program.groups.tolist():
            # take() would buffer its output if that lay within its input, so it gets the part
            # of the rows that comes before the group, or for the registers, the part after.
            result, other = values[first : first + count], spare[:count]
            a, b = left[done : done + count], right[done : done + count]
            done += count
            if gate == Gate.COPY:
                gates = values[program.state_rows :]
                calls.append(partial(gates.take, a - program.state_rows, 0, result, "clip"))
                continue
            calls.append(partial(values[:first].take, a, 0, result, "clip"))
            calls.append(partial(values[:first].take, b, 0, other, "clip"))
            if gate == Gate.AND_NOT:
                calls.append(partial(np.invert, other, other))
            calls.append(partial(_UFUNCS[gate], result, other, result))
        return values, calls


# --------------------------------------------------------------------------------------------------
# Parts of one search, each a row of bytes: a state of the circuit, and where it must stop.
#
# The state in which the circuit will come back to a cell is known beforehand: the decisions up to
# that cell as they are now, none beyond it, nothing implied, and control returning. So a task can be
# cut in two at any decision that is on its first try. The left part stops when control returns into
# that cell, and the right part starts with the very next cycle. No cycle is lost or run twice.

Integers = NDArray[np.int64]

COUNTERS = ("cycles_o", "decisions_o", "conflicts_o", "evaluations_o")
REGISTERS = ("status_o", "true_o", "false_o", "first_o", "second_o", "active_o", "returned_o")

_LOW_BITS = np.array([2**count - 1 for count in range(9)], np.uint8)


class TaskFormat:
    """Where each field lies in a row, and the operations that need to know."""

    def __init__(self, program: Program) -> None:
        self._program = program
        ports = {name: program.ports[name] for name in (*COUNTERS, *REGISTERS, "given_i")}
        ports |= {name: np.trim_zeros(ports[name], "b") for name in COUNTERS}
        self.longest_run = 2 ** len(ports["cycles_o"]) - 1
        padded = [np.pad(rows, (0, -len(rows) % 8)) for rows in ports.values()]
        self._rows = np.concatenate(padded)

        sizes = {"totals": 8 * len(COUNTERS), "age": 8}
        sizes |= {name: len(rows) // 8 for name, rows in zip(ports, padded, strict=True)}
        sizes["anchor"] = sizes["first_o"]
        ends = accumulate(sizes.values())
        self._at = {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends)}  # noqa: B905
        self._in_lane = slice(self._at[COUNTERS[0]].start, self._at["given_i"].stop)
        self._counters = slice(self._in_lane.start, self._at[COUNTERS[-1]].stop)
        self._size = -(-sum(sizes.values()) // 8) * 8
        self._place_values = np.array(
            [
                [256**byte * (name == counter) for counter in COUNTERS]
                for name in COUNTERS
                for byte in range(sizes[name])
            ],
            np.int64,
        )

    def field(self, tasks: Bytes, name: str) -> Bytes:
        return tasks[:, self._at[name]]

    def status(self, tasks: Bytes) -> Bytes:
        return self.field(tasks, "status_o")[:, 0]

    def totals(self, tasks: Bytes) -> Integers:
        """The counters, summed over the task and the finished ones just left of it."""
        return self.field(tasks, "totals").view(np.int64)

    def age(self, tasks: Bytes) -> Integers:
        """Cycles since the task's decisions were copied into its anchor."""
        return self.field(tasks, "age").view(np.int64)[:, 0]

    def from_ports(self, ports: dict[str, int]) -> Bytes:
        tasks = np.zeros((1, self._size), np.uint8)
        self.totals(tasks)[0] = [ports[name] for name in COUNTERS]
        for name in REGISTERS:
            field = self.field(tasks, name)
            field[0] = to_bytes(ports[name], field.shape[1])
        return tasks

    def to_ports(self, tasks: Bytes) -> dict[str, int]:
        """Of the first task."""
        ports = dict(zip(COUNTERS, self.totals(tasks)[0].tolist(), strict=True))
        for name in REGISTERS:
            ports[name] = int.from_bytes(self.field(tasks, name)[0].tobytes(), "little")
        return ports

    def into_lanes(self, tasks: Bytes) -> Words:
        state = self._program.blank_state(-(-len(tasks) // 64))
        lanes = np.zeros((64 * state.shape[1], len(self._rows) // 8), np.uint8)
        lanes[: len(tasks)] = tasks[:, self._in_lane]
        state[self._rows] = transposed(lanes).view("<u8")
        return state

    def out_of_lanes(self, state: Words, tasks: Bytes) -> int:
        """Update the tasks, and return the cycles that they ran in all."""
        tasks[:, self._in_lane] = transposed(state[self._rows].view(np.uint8))[: len(tasks)]
        counted = tasks[:, self._counters] @ self._place_values
        tasks[:, self._counters] = 0
        self.totals(tasks)[:] += counted
        self.age(tasks)[:] += counted[:, 0]
        return int(counted[:, 0].sum())

    def open_cells(self, tasks: Bytes) -> Bytes:
        """A bit for each cell at which a task can be cut."""
        # A cell that has control flips without control coming back to it.
        closed = self.field(tasks, "active_o") | self.field(tasks, "returned_o")
        return self.field(tasks, "first_o") & ~(closed | self.field(tasks, "given_i"))

    def cut(self, tasks: Bytes, owners: Integers, cells: Integers) -> Bytes:
        """Cut the tasks `owners` at `cells`. The cuts come in order: in one task, deepest first."""
        parts = np.repeat(tasks, np.bincount(owners, minlength=len(tasks)) + 1, axis=0)
        places = owners + np.arange(1, len(owners) + 1)
        width = self.field(tasks, "given_i").shape[1]
        up_to_cell = _LOW_BITS.take(cells[:, None] + 1 - 8 * np.arange(width), mode="clip")

        rights = tasks[owners]
        for decision, value in (("first_o", "true_o"), ("second_o", "false_o")):
            kept = self.field(rights, decision) & up_to_cell
            self.field(rights, decision)[:] = self.field(rights, value)[:] = kept
        for name in ("active_o", "returned_o", "totals"):
            self.field(rights, name)[:] = 0
        self.field(rights, "returned_o")[np.arange(len(cells)), cells // 8] = 1 << cells % 8

        parts[places] = rights
        self.field(parts, "given_i")[places - 1] = up_to_cell
        return parts


# --------------------------------------------------------------------------------------------------
# Shares one search among many lanes, and still counts the cycles that one circuit would take.
#
# The search is a list of tasks, in the order in which one circuit would run them. The leftmost fill
# the lanes, and the others wait. A finished task hands its totals to its right neighbour, and a
# verdict drops all that is right of it. So the first task is always a state of the one circuit, with
# its true counters, and when that task has a verdict, the search is over.
#
# Work right of a model is wasted. To keep the lanes on the left, a task is cut wherever a decision
# has stood for long, even if that pushes other tasks out of their lanes. "Long" grows with the work
# done, which keeps the waste to a fraction of that work, and makes cuts ever rarer.

_PATIENCE_DIVISOR = 2  # "Long" is a lane's share of the work so far, divided by this.
_ROUNDS_PER_PATIENCE = 4
_ROUND_SECONDS = 0.05
_WAITING_BYTES = 64 << 20


class SharedSearch:
    def __init__(self, program: Program, start: dict[str, int], limit: int = 0) -> None:
        """`start` has the circuit's registers. A `limit` of 0 cycles is none."""
        self._format = TaskFormat(program)
        self._limit = limit
        self._running = self._format.from_ports(start)
        self._waiting: list[Bytes] = []  # A stack, with the leftmost tasks on top
        self._cycle_seconds = _ROUND_SECONDS / 4
        self._overhead_seconds = 0.0
        self.lane_cycles = self.cycles

    @property
    def busy(self) -> bool:
        return bool(self._format.status(self._running)[0] == Status.BUSY)

    @property
    def cycles(self) -> int:
        """Of the one circuit. When the limit has ended the search, they can be past it."""
        return int(self._format.totals(self._running)[0, 0])

    def ports(self) -> dict[str, int]:
        """The registers of the one circuit after `cycles`."""
        return self._format.to_ports(self._running)

    def run_round(self, kernel: Kernel) -> None:
        """Fill the lanes, and run them for a few hundredths of a second at most."""
        started = time.perf_counter()
        cycles, patience = self._pace(kernel.lanes)
        tasks = self._filled(self._running, kernel.lanes)
        tasks = self._filled(self._cut(tasks, kernel.lanes, patience), kernel.lanes)
        state = self._format.into_lanes(tasks)

        before = time.perf_counter()
        kernel.run(state, cycles)
        running = time.perf_counter() - before

        self.lane_cycles += self._format.out_of_lanes(state, tasks)
        self._running = self._merged(self._up_to_verdict(tasks))
        # A round that was cut short by the clock may only be followed by one twice as long.
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        self._overhead_seconds = time.perf_counter() - started - running

    def _pace(self, lanes: int) -> tuple[int, int]:
        """The cycles of the next round, and how long a decision must stand to be worth a cut."""
        patience = self.cycles / (lanes * _PATIENCE_DIVISOR) if lanes > 1 else np.inf
        # A lane whose task ends stays idle until the round does, but each round has its price.
        shortest = min(self._overhead_seconds, 8 * _ROUND_SECONDS) / self._cycle_seconds
        longest = _ROUND_SECONDS / self._cycle_seconds
        wanted = max(shortest, min(patience / _ROUNDS_PER_PATIENCE, longest), 4)
        cycles = int(min(wanted, self._format.longest_run))
        if self._limit:
            cycles = min(cycles, self._limit - self.cycles)
        return cycles, int(min(max(patience, 2 * cycles), 2**62))

    def _filled(self, tasks: Bytes, lanes: int) -> Bytes:
        """The leftmost tasks, at most one for each lane."""
        while len(tasks) < lanes and self._waiting:
            top, wanted = self._waiting.pop(), lanes - len(tasks)
            tasks = np.concatenate((tasks, top[:wanted]))
            if len(top) > wanted:
                self._waiting.append(top[wanted:])
        if len(tasks) > lanes:
            self._waiting.append(tasks[lanes:].copy())
            while (
                len(self._waiting) > 1
                and sum(part.nbytes for part in self._waiting) > _WAITING_BYTES
            ):
                # The task that is now the last goes on through all that is forgotten here.
                del self._waiting[0]
                self._format.field(self._waiting[0], "given_i")[-1] = 0
        return tasks[:lanes]

    def _cut(self, tasks: Bytes, lanes: int, patience: int) -> Bytes:
        form = self._format
        if lanes == 1:
            return tasks
        due = form.age(tasks) >= patience
        busy = form.status(tasks) == Status.BUSY
        candidates = np.flatnonzero(busy if len(tasks) < lanes else busy & due)
        chosen = tasks[candidates]
        which, cells = _set_bits(form.open_cells(chosen))
        changes = form.field(chosen, "first_o") ^ form.field(chosen, "anchor")
        owners = candidates[which]
        wanted = due[owners] & (cells < _lowest_set_bit(changes)[which])

        if (idle := lanes - len(tasks) - np.count_nonzero(wanted)) > 0:
            # Lanes that would be idle take the shallowest cuts, which promise the most work.
            young = np.flatnonzero(~wanted)
            wanted[young[np.argsort(cells[young], kind="stable")[:idle]]] = True

        owners, cells = owners[wanted], cells[wanted]
        order = np.lexsort((-cells, owners))
        order = order[owners[order] + np.arange(1, len(order) + 1) < lanes]  # Those that get a lane
        tasks = form.cut(tasks, owners[order], cells[order])

        renewed = np.flatnonzero(form.age(tasks[: lanes - 1]) >= patience)
        form.field(tasks, "anchor")[renewed] = form.field(tasks, "first_o")[renewed]
        form.age(tasks)[renewed] = 0
        return tasks

    def _up_to_verdict(self, tasks: Bytes) -> Bytes:
        status = self._format.status(tasks)
        # A lane aborts when it comes to the start of its neighbour's task.
        ends = (status != Status.BUSY) & (status != Status.ABORTED)
        if self._limit:
            cycles = np.cumsum(self._format.totals(tasks)[:, 0])
            too_late = cycles >= self._limit + ends
            status[too_late] = Status.LIMIT
            ends |= too_late
        if not ends.any():
            return tasks
        self._waiting.clear()
        return tasks[: ends.argmax() + 1]

    def _merged(self, tasks: Bytes) -> Bytes:
        """Without the finished tasks, whose totals go to the right."""
        form = self._format
        if form.status(tasks)[-1] == Status.ABORTED:
            tasks = self._filled(tasks, len(tasks) + 1)
            tasks = self._up_to_verdict(tasks)
        unfinished = form.status(tasks) != Status.ABORTED
        sums = np.cumsum(form.totals(tasks), axis=0)[unfinished]
        tasks = tasks.compress(unfinished, axis=0)
        form.totals(tasks)[:] = sums
        form.totals(tasks)[1:] -= sums[:-1]
        return tasks


def _set_bits(matrix: Bytes) -> tuple[Integers, Integers]:
    """The row and the column of every bit that is set, in order."""
    places = np.flatnonzero(np.unpackbits(matrix, axis=1, bitorder="little").view(bool))
    return np.divmod(places, 8 * matrix.shape[1])


def _lowest_set_bit(matrix: Bytes) -> Integers:
    """For each row; past its end, if none is set."""
    bits = np.unpackbits(matrix, axis=1, bitorder="little").view(bool)
    lowest: Integers = np.where(matrix.any(axis=1), bits.argmax(axis=1), bits.shape[1])
    return lowest


# --------------------------------------------------------------------------------------------------
# An answer in the form of the SAT competitions.

EXIT_CODES = {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}

_SPELLED_OUT = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE", "UNKNOWN": "UNKNOWN"}
_LINE_LENGTH = 78


def answer_lines(verdict: str, cause: str | None, model: list[int] | None) -> Iterator[str]:
    if cause:
        yield f"c stopped by: {cause}"
    yield f"s {_SPELLED_OUT[verdict]}"
    if model is not None:
        line = "v"
        for word in map(str, (*model, 0)):
            if len(line) + len(word) >= _LINE_LENGTH:
                yield line
                line = "v"
            line += f" {word}"
        yield line


# --------------------------------------------------------------------------------------------------
# Tells whether a file is still as satc wrote it.

def digest(content: bytes) -> str:
    # Version control may have changed the line ends.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


# --------------------------------------------------------------------------------------------------
# The command line of a build's emulator.py.

@dataclass(frozen=True)
class Circuit:
    arch: str
    program: Program
    start: dict[str, int]
    """The registers at the first cycle of a search."""
    variables: int
    order: Rows
    """The variable of each cell."""
    clauses: Rows
    """Literals, with a 0 after each clause. Only used to check a model."""
    sources: dict[str, str]
    """The SHA-256 of each Verilog file that the program was made from."""


def numbers(text: str) -> Rows:
    return np.array(text.split(), np.int32)


def main(circuit: Circuit, folder: Path) -> int:
    options = _options()
    for name, written in circuit.sources.items():
        file = folder / name
        if file.is_file() and digest(file.read_bytes()) != written:
            advice = "this script runs the circuit as it was; `satc emulate` reads it anew"
            print(f"warning: {name} has been edited: {advice}", file=sys.stderr)

    started = time.monotonic()
    search = SharedSearch(circuit.program, circuit.start, options.max_cycles or 0)
    kernel = NumpyKernel(circuit.program, options.lanes)
    cause: str | None = "time limit"
    ports = search.ports()
    try:
        while search.busy and time.monotonic() - started < options.time_limit:
            search.run_round(kernel)
            ports = search.ports()
    except KeyboardInterrupt:
        cause = "interrupt"

    status = Status(ports["status_o"])
    cause = {Status.BUSY: cause, Status.LIMIT: "cycle limit"}.get(status)
    verdict = "UNKNOWN" if cause else status.name
    model = _model(circuit, ports["true_o"]) if status == Status.SAT else None
    cycles = min(ports["cycles_o"], options.max_cycles or ports["cycles_o"])
    if options.json:
        seconds = {"compile": 0.0, "run": time.monotonic() - started}
        answer = {"status": verdict, "cause": cause, "model": model, "cycles": cycles}
        print(json.dumps(answer | {"arch": circuit.arch, "engine": "numpy", "seconds": seconds}))
    else:
        print(f"c cycles {cycles}", *answer_lines(verdict, cause, model), sep="\n")
    return EXIT_CODES[verdict]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Emulate the circuit until it has an answer.")
    parser.add_argument("--lanes", type=int, metavar="N", help="copies that share the search")
    parser.add_argument("--max-cycles", type=int, metavar="N", help="give up after N cycles")
    parser.add_argument("--time-limit", type=float, default=math.inf, metavar="SECONDS")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    options = parser.parse_args()
    for name, most in (("lanes", 2**16), ("max_cycles", 2**48 - 1), ("time_limit", math.inf)):
        value = getattr(options, name)
        if value is not None and not 0 < value <= most:
            parser.error(f"--{name.replace('_', '-')} must be above 0 and at most {most}")
    return options


def _model(circuit: Circuit, true_cells: int) -> list[int]:
    true = {
        variable for cell, variable in enumerate(circuit.order.tolist()) if true_cells >> cell & 1
    }
    model = [each if each in true else -each for each in range(1, circuit.variables + 1)]
    satisfied = False
    for literal in circuit.clauses.tolist():
        if literal == 0 and not satisfied:
            sys.exit("error: the circuit's model does not satisfy the formula")
        satisfied = literal != 0 and (satisfied or model[abs(literal) - 1] == literal)
    return model


# --------------------------------------------------------------------------------------------------
# The circuit

CIRCUIT = Circuit(
    arch="zhong",
    program=Program(
        state_rows=74,
        groups=numbers("""
0 74 6
1 80 9
2 89 4
3 93 4
0 97 3
1 100 3
2 103 6
3 109 3
0 112 8
1 120 3
2 123 52
3 175 3
0 178 5
1 183 5
3 188 3
0 191 11
1 202 4
2 206 20
3 226 3
0 229 16
1 245 6
2 251 24
3 275 3
0 278 14
1 292 11
2 303 3
3 306 3
0 309 16
1 325 11
2 336 9
3 345 3
0 348 12
1 360 20
3 380 3
0 383 8
1 391 15
3 406 3
0 409 9
1 418 6
3 424 3
0 427 8
1 435 5
2 440 3
3 443 3
0 446 8
1 454 6
2 460 2
3 462 3
0 465 8
1 473 7
2 480 1
3 481 3
0 484 5
1 489 5
2 494 3
3 497 3
0 500 5
1 505 6
0 511 2
1 513 5
0 518 2
1 520 2
1 522 2
4 5 69""").reshape(-1, 3),
        operands=numbers("""
5 6 11 12 17 18 26 27 42 43 58 59 5 6 7 8
24 25 16 22 11 12 5 17 13 14 19 20 17 18 18 5
5 12 6 17 12 18 26 27 42 43 58 59 0 0 28 77
44 78 60 79 74 75 10 83 91 92 9 81 23 82 84 6
85 11 15 86 21 87 28 77 44 78 60 79 80 103 84 107
88 108 29 97 104 93 104 109 45 98 61 99 100 76 89 105
106 90 103 80 107 84 108 88 104 26 26 104 27 104 28 104
29 104 30 104 31 104 32 104 33 104 34 104 35 104 36 104
37 104 38 104 39 104 40 104 41 104 42 104 43 104 44 104
45 104 46 104 47 104 48 104 49 104 50 104 51 104 52 104
53 104 54 104 55 104 56 104 57 104 58 104 59 104 60 104
61 104 62 104 63 104 64 104 65 104 66 104 67 104 68 104
69 104 70 104 71 104 72 104 73 104 29 97 45 98 61 99
104 120 30 115 104 175 46 118 62 119 122 102 126 127 116 128
117 129 123 124 30 115 46 118 62 119 81 178 178 86 21 178
31 179 104 188 47 181 178 95 178 111 178 177 178 190 63 182
178 101 121 183 180 130 187 125 81 178 86 178 21 178 178 58
58 178 59 178 60 178 61 178 62 178 63 178 64 178 65 178
66 178 67 178 68 178 69 178 70 178 71 178 72 178 73 178
31 179 47 181 63 182 9 191 9 206 15 192 15 207 193 87
208 87 32 194 104 226 205 94 205 110 205 176 205 189 205 227
48 196 178 228 64 201 195 131 209 210 197 211 198 212 199 213
200 214 18 202 84 202 104 203 85 202 5 202 6 202 12 202
205 42 42 205 43 205 44 205 45 205 46 205 47 205 48 205
49 205 50 205 51 205 52 205 53 205 54 205 55 205 56 205
57 205 32 194 48 196 64 201 253 230 253 232 253 234 33 235
104 275 205 276 49 242 104 246 104 247 104 248 104 249 104 250
178 277 65 244 10 229 16 231 22 233 236 132 258 259 237 260
238 261 239 262 240 263 241 264 243 215 230 253 232 253 234 253
33 235 49 242 65 244 7 292 13 293 19 294 34 281 104 306
104 296 104 297 104 298 104 299 104 300 104 301 205 307 50 284
104 302 178 308 66 291 112 278 113 279 114 280 282 133 283 265
285 159 286 160 287 161 288 162 289 163 290 216 7 292 8 292
293 13 13 293 14 293 294 19 19 294 20 294 292 7 34 281
50 284 66 291 2 338 3 341 104 327 104 344 35 312 104 345
104 329 205 346 51 321 104 335 178 347 67 324 123 336 309 337
309 303 124 339 310 340 325 304 125 342 311 343 125 311 326 305
313 134 314 143 315 144 316 145 317 146 318 147 319 148 320 266
322 164 323 217 35 312 51 321 67 324 36 352 104 380 104 377
205 381 52 356 104 379 178 382 68 359 360 251 361 252 123 362
363 254 364 255 310 365 366 256 367 257 368 369 348 349 353 135
354 149 355 267 357 165 358 218 36 352 52 356 68 359 37 383
104 400 104 406 104 403 205 407 53 387 104 405 178 408 69 390
124 396 384 136 385 150 386 268 388 166 389 219 37 383 53 387
69 390 38 409 104 424 104 421 205 425 54 414 104 423 178 426
70 417 411 137 412 151 413 269 415 167 416 220 23 410 24 410
25 410 38 409 54 414 70 417 39 427 104 443 104 437 205 444
55 431 104 439 178 445 71 434 410 442 428 138 429 152 430 270
432 168 433 221 440 351 441 351 39 427 55 431 71 434 40 446
104 462 104 457 205 463 56 450 104 459 178 464 72 453 351 460
351 461 447 139 448 153 449 271 451 169 452 222 454 351 40 446
56 450 72 453 104 481 104 477 205 482 104 479 178 483 466 140
467 154 468 272 470 170 471 223 473 350 474 350 480 350 41 465
57 469 73 472 104 497 104 491 205 498 104 493 178 499 350 495
484 141 485 155 486 273 487 171 488 224 104 508 104 510 500 142
501 156 502 274 503 172 504 225 104 515 104 517 511 157 512 173
518 158 519 174 391 391 392 392 360 360 361 361 393 393 338 338
394 394 395 395 363 363 364 364 418 418 341 341 397 397 398 398
366 366 367 367 399 399 96 96 494 494 505 505 496 496 184 184
185 185 186 186 204 204 245 245 295 295 328 328 370 370 401 401
419 419 435 435 455 455 475 475 489 489 506 506 513 513 371 371
372 372 373 373 374 374 375 375 376 376 402 402 420 420 436 436
456 456 476 476 490 490 507 507 514 514 520 520 522 522 330 330
331 331 332 332 333 333 334 334 378 378 404 404 422 422 438 438
458 458 478 478 492 492 509 509 516 516 521 521 523 523""").reshape(-1, 2),
        ports={
            "clk_i": numbers("""0"""),
            "rst_i": numbers("""0"""),
            "read_i": numbers("""0"""),
            "write_i": numbers("""0"""),
            "address_i": numbers("""
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0"""),
            "wdata_i": numbers("""
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
            "given_i": numbers("""2 3 4"""),
            "cycles_o": numbers("""
26 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
            "decisions_o": numbers("""
42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
            "conflicts_o": numbers("""
58 59 60 61 62 63 64 65 66 67 68 69 70 71 72 73
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
            "evaluations_o": numbers("""
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
            "status_o": numbers("""23 24 25"""),
            "true_o": numbers("""5 11 17"""),
            "false_o": numbers("""6 12 18"""),
            "first_o": numbers("""7 13 19"""),
            "second_o": numbers("""8 14 20"""),
            "active_o": numbers("""9 15 21"""),
            "returned_o": numbers("""10 16 22"""),
        },
    ),
    start={
        "cycles_o": 0x0,
        "decisions_o": 0x0,
        "conflicts_o": 0x0,
        "evaluations_o": 0x0,
        "status_o": 0x1,
        "true_o": 0x0,
        "false_o": 0x0,
        "first_o": 0x0,
        "second_o": 0x0,
        "active_o": 0x1,
        "returned_o": 0x0,
    },
    variables=3,
    order=numbers("""1 3 2"""),
    clauses=numbers("""1 2 0 -1 3 0 -1 -3 0 -2 3 0"""),
    sources={
        "rtl/satc_activity.v": "8143e2e52fdfb273c25429caf45c7c51c36511be4a9cc87836e3ce795bcd81b8",
        "rtl/satc_core.v": "b44edd5fb9a7cbc949a06268e8c2f31d93a889c46bbb7a59da62f279761bad62",
        "rtl/satc_implications.v": "2e0ad6d09106fd62b1ecbd94630fadaab5c948415a3c34df1a3c44303a2781af",
        "rtl/satc_registers.v": "03c6ac64fbc517ae3cd660e29463394db171f05a73e7b20b90539eb3ed6cbae5",
        "rtl/satc_top.v": "1d132d357f0f01eb60aee253b35855e6f8d98e8a463584b813904414a011424e",
        "rtl/satc_variables.v": "69576f4967df7463fd39fc1d81a7f332d7a1cd470585d9b0054fc7a50e906fa7",
        "rtl/zhong_array.v": "a4dc74ddaa0e88679e5e4d970b348b05745348662f6353d09173c502d783603a",
        "rtl/zhong_cell.v": "03994199c0c4d639ddabc60681fda2a5781e7844343dedb200e60105ce4f4357",
        "emulation/satc_lane.v": "729757969ca6cf2f438b6619892ae8697fb48de6522c817f642409b002831513",
    },
)

if __name__ == "__main__":
    sys.exit(main(CIRCUIT, Path(__file__).parent))
