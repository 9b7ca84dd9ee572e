"""Solves one formula by emulating its circuit: build 93cab30416ba49c8, satc's zhong architecture.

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
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import accumulate
from math import gcd
from numpy.typing import NDArray
from pathlib import Path
from typing import Any, NamedTuple, Protocol


# --------------------------------------------------------------------------------------------------
# What a formula can have besides clauses: counting constraints, named words, and an objective.
#
# Where a model is asked for, it is the set of its true literals.

Terms = Iterable[tuple[int, int]]
"""Pairs of a weight and a literal."""


class Sum(NamedTuple):
    """`least`, plus the weights of the true literals. Those are positive, one for a variable."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    least: int = 0

    @classmethod
    def of(cls, terms: Terms, constant: int = 0) -> "Sum":
        """From any weights, and variables that may repeat."""
        of_variable: Counter[int] = Counter()
        for weight, literal in terms:
            of_variable[abs(literal)] += weight if literal > 0 else -weight
            constant += weight * (literal < 0)
        kept = {variable: weight for variable, weight in of_variable.items() if weight}
        literals = (variable if weight > 0 else -variable for variable, weight in kept.items())
        least = constant + sum(weight for weight in kept.values() if weight < 0)
        return cls(tuple(literals), tuple(map(abs, kept.values())), least)

    def terms(self) -> Terms:
        return zip(self.weights, self.literals, strict=True)

    def negated(self) -> "Sum":
        return Sum.of(((-weight, literal) for weight, literal in self.terms()), -self.least)

    def value(self, model: Container[int]) -> int:
        return self.least + sum(weight for weight, literal in self.terms() if literal in model)

    def at_most(self, bound: int) -> "AtMost":
        return AtMost(self.literals, self.weights, bound - self.least)

    def at_least(self, bound: int) -> "AtMost":
        return self.negated().at_most(-bound)


class AtMost(NamedTuple):
    """A bound on the weights of the true literals. `Sum.at_most` makes one from any terms."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    bound: int

    def holds(self, model: Container[int]) -> bool:
        return Sum(self.literals, self.weights).value(model) <= self.bound

    def too_heavy(self) -> list[int]:
        """The literals that would break it alone."""
        terms = zip(self.literals, self.weights, strict=True)
        return [literal for literal, weight in terms if weight > self.bound]

    def reduced(self) -> "AtMost":
        """What it says of the other literals, with small weights. None is left if it must hold."""
        terms = zip(self.literals, self.weights, strict=True)
        light = {literal: weight for literal, weight in terms if weight <= self.bound}
        literals, weights, ones = tuple(light), light.values(), (1,) * len(light)
        if not light or sum(weights) <= self.bound:
            return AtMost((), (), min(self.bound, 0))
        if sum(weights) - min(weights) <= self.bound:
            return AtMost(literals, ones, len(light) - 1)
        if sum(sorted(weights)[:2]) > self.bound:
            return AtMost(literals, ones, 1)
        unit = gcd(*weights)
        return AtMost(literals, tuple(each // unit for each in weights), self.bound // unit)

    @property
    def weight_bits(self) -> int:
        """The bits that are set in all its weights. Each takes a full adder."""
        return sum(map(int.bit_count, self.weights))

    @property
    def is_clause(self) -> bool:
        """Whether it is a count that only keeps its literals from all being true."""
        return set(self.weights) == {1} and self.bound == len(self.weights) - 1


class Xor(NamedTuple):
    """Whether an odd number of the variables is true."""

    literals: tuple[int, ...]
    """Positive, and each only once."""
    is_odd: bool

    @classmethod
    def of(cls, literals: Iterable[int], is_odd: bool = True) -> "Xor":
        """From any literals."""
        given = list(literals)
        unpaired = (each for each, count in Counter(map(abs, given)).items() if count % 2)
        return cls(tuple(unpaired), is_odd ^ bool(sum(each < 0 for each in given) % 2))

    def holds(self, model: Container[int]) -> bool:
        return sum(each in model for each in self.literals) % 2 == self.is_odd


Constraint = AtMost | Xor


class Word(NamedTuple):
    """What a name stands for: a number in binary, or with one bit a Boolean."""

    literals: tuple[int, ...]
    """From the least significant bit up."""
    is_signed: bool = False
    offset: int = 0
    """Added to the number, as for an integer whose range does not start at 0."""
    first_index: int = 0
    index_step: int = 1
    """How the user numbers the bits. Verilog's `[1:4]` has the first index 4, and the step -1."""
    is_integer: bool = False
    """It was declared with no width, so a value beyond its bits is false, and no mistake."""

    @property
    def indices(self) -> range:
        return range(
            self.first_index,
            self.first_index + self.index_step * len(self.literals),
            self.index_step,
        )

    def as_sum(self) -> Sum:
        weights = [1 << place for place in range(len(self.literals))]
        weights[-1:] = (-each if self.is_signed else each for each in weights[-1:])
        return Sum.of(zip(weights, self.literals, strict=True), self.offset)


class Objective(NamedTuple):
    sum: Sum
    maximizes: bool = False
    margin: tuple[int, ...] = ()
    """In a build: the variables of a binary number, by which the value beats the worst at least."""
    adder_variables: int = 0
    """If the bound has become clauses, so many variables follow the margin's for those."""

    @property
    def costs(self) -> Sum:
        """What a model's value falls short of the ideal one, in which nothing is paid for."""
        literals, weights, _ = self.sum
        return Sum(tuple(-each for each in literals) if self.maximizes else literals, weights)

    def value_at(self, cost: int) -> int:
        return self.sum.least + (sum(self.sum.weights) - cost if self.maximizes else cost)

    def margin_for(self, cost: int | None) -> tuple[int, ...]:
        """The assumptions that allow at most that cost, or any."""
        margin = 0 if cost is None else sum(self.sum.weights) - cost
        return tuple(each if margin >> at & 1 else -each for at, each in enumerate(self.margin))

    def better_than(self, value: int) -> AtMost:
        return self.sum.at_least(value + 1) if self.maximizes else self.sum.at_most(value - 1)


# --------------------------------------------------------------------------------------------------
# An answer in the form of the SAT competitions.

EXIT_CODES = {"SAT": 10, "UNSAT": 20, "OPTIMAL": 30, "UNKNOWN": 0}

_SPELLED_OUT = {
    "SAT": "SATISFIABLE",
    "UNSAT": "UNSATISFIABLE",
    "OPTIMAL": "OPTIMUM FOUND",
    "UNKNOWN": "UNKNOWN",
}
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


def never_ends(name: str, limits: str) -> str:
    """The warning for an incomplete circuit that has no limit."""
    return f"{name} cannot end on an unsatisfiable formula; {limits} would stop it"


# --------------------------------------------------------------------------------------------------
# Tells whether a file is still as satc wrote it.

def digest(content: bytes) -> str:
    # Version control may have changed the line ends.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


# --------------------------------------------------------------------------------------------------
# The errors that satc raises on purpose. Anything else is a fault in satc.

class SatcError(Exception):
    """Something the user can fix. The message says where, what, and what to do."""


class InputError(SatcError):
    """A formula that cannot be read, or is past a limit."""


class VerilogError(SatcError):
    """Verilog that is malformed or outside the subset that the emulators read."""


class BuildError(SatcError):
    """A folder that cannot be read as a build, or cannot be written."""


class EngineError(SatcError):
    """An engine that is missing, failed, or gave an answer that does not hold."""


class WrongAnswer(EngineError):
    """A circuit's answer has failed its check."""

    def __str__(self) -> str:
        return f"the circuit is wrong: {super().__str__()}"


# --------------------------------------------------------------------------------------------------
# The register map that every architecture shares. docs/registers.md is its manual.

MAGIC = int.from_bytes(b"SATC", "big")
UNLINKED = int.from_bytes(b"LINK", "big")
"""What every register of a circuit on several chips reads while their ring is broken."""
MAP_VERSION = 1
COUNTER_BITS = 48


class Region(IntEnum):
    """Byte addresses of the four quarters of the map. The last three hold a bit a variable."""

    REGISTERS = 0x00000
    MODEL = 0x40000
    ASSUME_TRUE = 0x80000
    ASSUME_FALSE = 0xC0000
    FREE = ASSUME_TRUE  # What is read there
    FAILED = ASSUME_FALSE


class Register(IntEnum):
    """Byte addresses of 32-bit words. A wide value has its high word after its low one."""

    MAGIC = 0x00
    KIND = 0x04
    BUILD_ID_LOW = 0x08
    BUILD_ID_HIGH = 0x0C
    VARIABLES = 0x10
    CONTROL = 0x14
    STATUS = 0x18
    CYCLES_LOW = 0x20
    CYCLES_HIGH = 0x24
    DECISIONS_LOW = 0x28
    DECISIONS_HIGH = 0x2C
    CONFLICTS_LOW = 0x30
    CONFLICTS_HIGH = 0x34
    EVALUATIONS_LOW = 0x38
    EVALUATIONS_HIGH = 0x3C
    LIMIT_LOW = 0x40
    LIMIT_HIGH = 0x44
    PATH_DECIDED = 0x48
    PATH_FLIPPED = 0x4C
    LOAD_ADDRESS = 0x50
    LOAD_DATA = 0x54
    LOAD_WORDS = 0x58


class SeedRegister(IntEnum):
    """Only a circuit that is `seeded` has these."""

    SEED = 0x60
    FEWEST_FALSE = 0x64


SEED_BITS = 32
NOT_COUNTED = 2**32 - 1
"""What FEWEST_FALSE reads in the first cycles of a search."""


class Command(IntEnum):
    """Bits of a write to CONTROL."""

    START = 1
    ABORT = 2
    CLEAR_ASSUMPTIONS = 4
    NEXT = 8


PROPAGATE_ONLY = 16
"""Beside START, for a circuit that `propagates`."""


class Status(IntEnum):
    """What the STATUS register can say."""

    IDLE = 0
    BUSY = 1
    SAT = 2
    UNSAT = 3
    ABORTED = 4
    LIMIT = 5
    FULL = 6


CAUSES = {Status.LIMIT: "cycle limit", Status.FULL: "memory full"}


# --------------------------------------------------------------------------------------------------
# The command line of a build's emulator.py.

class Search(Protocol):
    @property
    def busy(self) -> bool: ...

    def run_round(self, kernel: Any, /) -> None: ...

    def ports(self) -> dict[str, int]:
        """`status_o` and `cycles_o`, and with a model `true_o`."""


@dataclass(frozen=True)
class Circuit:
    arch: str
    complete: bool
    """It can say UNSAT."""
    make_kernel: Callable[[int | None], object]
    """Takes the number of lanes, and gives what the search runs on."""
    begin: Callable[[list[int], int], Search]
    """Takes the order, and a limit on the cycles or 0."""
    variables: int
    unknowns: int
    """The first so many variables make an answer. The others follow from them."""
    order: NDArray[np.int32]
    """The variable of each cell."""
    clauses: NDArray[np.int32]
    """Literals, with a 0 after each clause. Only used to check a model."""
    constraints: list[Constraint]
    names: dict[str, Word]
    objective: Sum | None
    sources: dict[str, str]
    """The SHA-256 of each Verilog file that the program was made from."""
    preprocessed: bool
    """The clauses are a simplification, whose models are not those of the user's formula."""


def numbers(text: str) -> NDArray[np.int32]:
    return np.array(text.split(), np.int32)


def main(circuit: Circuit, folder: Path) -> int:
    options = _options()
    for name, written in circuit.sources.items():
        file = folder / name
        if file.is_file() and digest(file.read_bytes()) != written:
            advice = "this script runs the circuit as it was; `satc emulate` reads it anew"
            print(f"warning: {name} has been edited: {advice}", file=sys.stderr)
    if not (circuit.complete or options.max_cycles or options.time_limit < math.inf):
        print(f"warning: {never_ends(circuit.arch, '--time-limit')}", file=sys.stderr)

    started = time.monotonic()
    search = circuit.begin(circuit.order.tolist(), options.max_cycles or 0)
    kernel = circuit.make_kernel(options.lanes)
    cause: str | None = "time limit"
    ports = search.ports()
    try:
        while search.busy and time.monotonic() - started < options.time_limit:
            search.run_round(kernel)
            ports = search.ports()
    except KeyboardInterrupt:
        cause = "interrupt"
    except SatcError as error:
        sys.exit(f"error: {error}")

    status = Status(ports["status_o"])
    cause = cause if status == Status.BUSY else CAUSES.get(status)
    verdict = "UNKNOWN" if cause else status.name
    model = _model(circuit, ports["true_o"]) if status == Status.SAT else None
    if model is not None and circuit.preprocessed:
        model, advice = None, "only `satc emulate` can restore it"
        print(f"warning: no model: the formula was preprocessed, and {advice}", file=sys.stderr)
    true, values, objective = set(model or ()), None, None
    if model is not None:
        model = model[: circuit.unknowns]
        values = {name: word.as_sum().value(true) for name, word in circuit.names.items()}
        if circuit.objective:
            objective, advice = circuit.objective.value(true), "`satc emulate` finds the best"
            print(f"warning: this is only the first model: {advice}", file=sys.stderr)
    cycles = min(ports["cycles_o"], options.max_cycles or ports["cycles_o"])
    if options.json:
        seconds = {"compile": 0.0, "run": time.monotonic() - started}
        answer = {"status": verdict, "cause": cause, "model": model, "cycles": cycles}
        answer |= {"values": values} if circuit.names else {}
        answer |= {"objective": objective} if circuit.objective else {}
        print(json.dumps(answer | {"arch": circuit.arch, "engine": "numpy", "seconds": seconds}))
    else:
        lines = [f"c cycles {cycles}"] + [f"o {objective}"] * (objective is not None)
        lines += answer_lines(verdict, cause, model)
        lines += (f"c {json.dumps(name)} = {value}" for name, value in (values or {}).items())
        print(*lines, sep="\n")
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
    literals = set(model)
    if not all(each.holds(literals) for each in circuit.constraints):
        sys.exit("error: the circuit's model breaks a constraint")
    return model


# --------------------------------------------------------------------------------------------------
# One clock cycle of a netlist, as a table of two-input gates.
#
# Each signal is a row of 64-bit words, and each bit position is a lane: a copy of the circuit. Rows 0
# and 1 are the constants. Inputs and registers follow, and are the state. Then come the gates.

Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]
Rows = NDArray[np.int32]

ALL_LANES = np.uint64(2**64 - 1)
NO_ROWS = np.zeros(0, np.int32)


class Gate(IntEnum):
    AND = 0
    OR = 1
    AND_NOT = 2
    XOR = 3
    COPY = 4


@dataclass(frozen=True, eq=False)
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
    """Something that runs a program. A subclass needs only `lanes` and `run`."""

    lanes: int
    """How many it runs best at once."""
    jobs: int = 1

    def run(self, state: Words, cycles: int, watch: Rows = NO_ROWS) -> Words:
        """Clock the state in place, with the inputs held. Returns each cycle's `watch` rows."""

    def run_about(self, state: Words, cycles: int) -> None:
        """Like `run`, but some lanes may get fewer cycles, and others up to twice as many."""
        self.run(state, cycles)

    def close(self) -> None:
        """Leave no thread behind."""
        return


def to_bytes(value: int, count: int) -> Bytes:
    return np.frombuffer(value.to_bytes(count, "little"), np.uint8)


def transposed(matrix: Bytes) -> Bytes:
    """The transpose of a matrix of bits, eight to a byte: from rows of signals to rows of lanes."""
    rows, columns = matrix.shape
    bits = matrix.reshape(rows // 8, 8, columns).swapaxes(0, 1).copy()
    for distance, mask in ((4, 0x0F), (2, 0x33), (1, 0x55)):  # Within each tile of 8 by 8
        low, high = bits.reshape(4 // distance, 2, distance * bits[0].size).swapaxes(0, 1)
        swapped = (low >> distance ^ high) & mask
        high ^= swapped
        low ^= swapped << distance
    return bits.transpose(2, 0, 1).copy().reshape(8 * columns, rows // 8)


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


class NumpyKernel(Kernel):
    def __init__(self, program: Program, lanes: int | None = None) -> None:
        self._program = program
        self._most_words = _MOST_WORDS
        while (
            self._most_words > _FEWEST_WORDS and 8 * self._most_words * program.rows > _CACHE_BYTES
        ):
            self._most_words //= 2
        self.lanes = lanes or 64 * self._most_words
        self._plans: dict[int, tuple[Words, list[Callable[[], object]]]] = {}

    def run(self, state: Words, cycles: int, watch: Rows = NO_ROWS) -> Words:
        samples = np.empty((cycles, len(watch), state.shape[1]), np.uint64)
        for first in range(0, state.shape[1], self._most_words):
            columns = slice(first, first + self._most_words)
            part = state[2:, columns]
            words = 1 << (part.shape[1] - 1).bit_length()
            if words not in self._plans:
                self._plans[words] = self._plan(words)
            values, calls = self._plans[words]
            window = values[2 : len(state), : part.shape[1]]
            window[:] = part
            for cycle in range(cycles):
                for call in calls:
                    call()
                if len(watch):
                    samples[cycle, :, columns] = values[watch, : part.shape[1]]
            part[:] = window
        return samples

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
# Tasks: parts of one search, each a row of bytes with a state of the circuit and where to stop.
#
# The state in which a circuit will be after it has backtracked over a decision is known beforehand.
# So a task can be split at any decision that is on its first value. The left task stops when it
# backtracks over that decision, and the right one starts with the next cycle. No cycle is lost or run
# twice. A splitter predicts what the Verilog does, so `SplitCheck` holds it against the netlist.

Integers = NDArray[np.int64]

COUNTERS = ("cycles_o", "decisions_o", "conflicts_o", "evaluations_o")

_LOW_BITS = np.array([2**count - 1 for count in range(9)], np.uint8)


class Splits(NamedTuple):
    """Decisions at which tasks can be split."""

    owners: Integers
    """The task of each."""
    places: Integers
    """Where each decision is in its task, in the architecture's own terms. Older ones are lower."""
    depths: Integers
    """The less deep, the more work a split is likely to give."""
    standing: NDArray[np.bool_]
    """Whether the decision was there already at the task's last `mark`."""


def registers_of(lane: Program) -> list[str]:
    """The ports of a lane's program that are its state, without the counters."""
    return [
        port for port in lane.ports if port.endswith("_o") and port not in (*COUNTERS, "trace_o")
    ]


class Splitter(ABC):
    """Lays out the rows of tasks. An architecture's subclass says how to split them."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._registers = registers_of(program)
        ports = {name: program.ports[name] for name in (*COUNTERS, *self._registers, "given_i")}
        ports |= {name: np.trim_zeros(ports[name], "b") for name in COUNTERS}
        self.longest_run = 2 ** len(ports["cycles_o"]) - 1
        padded = [np.pad(rows, (0, -len(rows) % 8)) for rows in ports.values()]
        self._rows = np.concatenate(padded)

        sizes = {"totals": 8 * len(COUNTERS), "age": 8, "name": 8}
        sizes |= {name: len(rows) // 8 for name, rows in zip(ports, padded, strict=True)}
        sizes["mark"] = sizes["true_o"]
        ends = dict(zip(sizes, accumulate(sizes.values()), strict=True))
        self._at = {name: slice(end - sizes[name], end) for name, end in ends.items()}
        self._in_lane = slice(ends["name"], ends["given_i"])
        self._counters = slice(ends["name"], ends[COUNTERS[-1]])
        self._size = -(-ends["mark"] // 8) * 8
        self._place_values = np.array(
            [
                [256**byte * (name == counter) for counter in COUNTERS]
                for name in COUNTERS
                for byte in range(sizes[name])
            ],
            np.int64,
        )

    @abstractmethod
    def possible_splits(self, tasks: Bytes) -> Splits: ...

    @abstractmethod
    def mark(self, tasks: Bytes, which: Integers) -> None:
        """Note these tasks' decisions, to tell later which of them still stand."""

    @abstractmethod
    def backtrack(self, tasks: Bytes, places: Integers) -> Bytes:
        """Make each task the right task of a split. Returns `given_i` for the left tasks."""

    @abstractmethod
    def stops(self, tasks: Bytes) -> Integers:
        """The place at which its `given_i` stops each task."""

    def predicted(self, tasks: Bytes) -> dict[str, Bytes]:
        """The fields that `backtrack` must get exactly right."""
        return {name: self.field(tasks, name) for name in (*self._registers, "totals")}

    def field(self, tasks: Bytes, name: str) -> Bytes:
        return tasks[:, self._at[name]]

    def status(self, tasks: Bytes) -> Bytes:
        return self.field(tasks, "status_o")[:, 0]

    def totals(self, tasks: Bytes) -> Integers:
        """The counters, summed over the task and the finished ones just left of it."""
        return self.field(tasks, "totals").view(np.int64)

    def age(self, tasks: Bytes) -> Integers:
        """Cycles since the task's last `mark`."""
        return self.field(tasks, "age").view(np.int64)[:, 0]

    def name(self, tasks: Bytes) -> Integers:
        """A number that stays with the task."""
        return self.field(tasks, "name").view(np.int64)[:, 0]

    def lasting_fields(self) -> dict[str, int]:
        """The sizes of the fields that say what is left to do. The rest only guide the splits."""
        names = sorted(("totals", "given_i", *self._registers))
        return {name: self._at[name].stop - self._at[name].start for name in names}

    def blank(self, count: int) -> Bytes:
        return np.zeros((count, self._size), np.uint8)

    def from_ports(self, ports: dict[str, int]) -> Bytes:
        tasks = self.blank(1)
        self.totals(tasks)[0] = [ports[name] for name in COUNTERS]
        for name in self._registers:
            field = self.field(tasks, name)
            field[0] = to_bytes(ports[name], field.shape[1])
        return tasks

    def to_ports(self, tasks: Bytes, limit: int = 0) -> dict[str, int]:
        """The registers of the first task. Its cycles can be past the `limit`, if that is not 0."""
        ports = dict(zip(COUNTERS, self.totals(tasks)[0].tolist(), strict=True))
        for name in self._registers:
            ports[name] = int.from_bytes(self.field(tasks, name)[0].tobytes(), "little")
        if limit and ports["cycles_o"] >= limit + (ports["status_o"] != Status.BUSY):
            ports["status_o"] = Status.LIMIT
        return ports

    def into_lanes(self, tasks: Bytes) -> Words:
        state = self.program.blank_state(-(-len(tasks) // 64))
        lanes = np.zeros((64 * state.shape[1], len(self._rows) // 8), np.uint8)
        lanes[: len(tasks)] = tasks[:, self._in_lane]
        state[self._rows] = transposed(lanes).view("<u8")
        return state

    def out_of_lanes(self, state: Words, tasks: Bytes) -> int:
        """Update the tasks, and return the cycles that they ran in all."""
        tasks[:, self._in_lane] = transposed(state.take(self._rows, 0).view(np.uint8))[: len(tasks)]
        counted = tasks[:, self._counters] @ self._place_values
        tasks[:, self._counters] = 0
        self.totals(tasks)[:] += counted
        self.age(tasks)[:] += counted[:, 0]
        return int(counted[:, 0].sum())

    def merged(self, tasks: Bytes, kept: NDArray[np.bool_]) -> Bytes:
        """The tasks that are kept, each with the totals of those that go just left of it."""
        sums = np.cumsum(self.totals(tasks), axis=0)[kept]
        tasks = tasks.compress(kept, axis=0)
        self.totals(tasks)[:] = sums
        self.totals(tasks)[1:] -= sums[:-1]
        return tasks

    def right_tasks(self, tasks: Bytes, places: Integers) -> tuple[Bytes, Bytes]:
        """What follows the backtrack at each place, and the `given_i` that stops a task there."""
        rights = tasks.copy()
        given = self.backtrack(rights, places)
        self.totals(rights)[:] = 0
        self.field(rights, "resume_o")[:] = 0
        return rights, given

    def split(self, tasks: Bytes, owners: Integers, places: Integers, first_name: int) -> Bytes:
        """The splits come in order: by task, and in one task the newest decision first."""
        rights, given = self.right_tasks(tasks[owners], places)
        self.name(rights)[:] = first_name + np.arange(len(rights))
        tasks = np.repeat(tasks, np.bincount(owners, minlength=len(tasks)) + 1, axis=0)
        positions = owners + np.arange(1, len(owners) + 1)
        tasks[positions] = rights
        self.field(tasks, "given_i")[positions - 1] = given
        return tasks


def low_bits(counts: Integers, width: int) -> Bytes:
    """For each count, a row of `width` bytes with that many of its lowest bits set."""
    return _LOW_BITS.take(counts[:, None] - 8 * np.arange(width), mode="clip")


def unpacked(matrix: Bytes) -> NDArray[np.bool_]:
    return np.unpackbits(matrix, axis=1, bitorder="little").view(bool)


# --------------------------------------------------------------------------------------------------
# Holds a splitter against the netlist, before any result of its splits is used.

_SPLITS_TO_CHECK = 16


class SplitCheck:
    """The right task of a split counts only once the left one has backtracked to its start.

    So the first tasks that end are run again, up to the very cycle of that backtrack. The circuit
    must then be in the state that the splitter predicts.
    """

    def __init__(self, splitter: Splitter) -> None:
        self._splitter = splitter
        self.remaining = _SPLITS_TO_CHECK

    def check_round(self, kernel: Kernel, before: Bytes, after: Bytes) -> None:
        splitter = self._splitter
        ended = splitter.status(after) == Status.ABORTED
        if not ended.any():
            return
        chosen = np.flatnonzero(ended)[:: np.count_nonzero(ended) // _SPLITS_TO_CHECK + 1]
        tasks = before[chosen]
        lengths = (splitter.totals(after[chosen]) - splitter.totals(tasks))[:, 0]
        predicted, _ = splitter.right_tasks(tasks, splitter.stops(tasks))

        state, now, clocked = splitter.into_lanes(tasks), tasks.copy(), 0
        for length in sorted(set(lengths.tolist())):
            kernel.run(state, length - clocked)
            splitter.out_of_lanes(state, now)
            tasks[lengths == length], clocked = now[lengths == length], length

        # Registers may differ for one clock, if that clock overwrites them before they matter.
        both = np.concatenate((tasks, predicted))
        splitter.status(both)[:] = Status.BUSY
        splitter.field(both, "given_i")[:] = splitter.totals(both)[:] = 0
        kernel.run(state := splitter.into_lanes(both), 1)
        splitter.out_of_lanes(state, both)
        for name, values in splitter.predicted(both).items():
            if not np.array_equal(values[: len(tasks)], values[len(tasks) :]):
                raise EngineError(
                    f"the circuit does not backtrack as {type(splitter).__name__} predicts"
                    f" ({name} differs), so lanes cannot share its search"
                    " (--lanes 1 with an --order never splits it)"
                )
        self.remaining = max(self.remaining - len(chosen), 0)


# --------------------------------------------------------------------------------------------------
# Shares one search among many lanes, and still counts the cycles that one circuit would take.
#
# The search is a list of tasks, in the order in which one circuit would run them. The leftmost fill
# the lanes, and the others wait. A finished task hands its totals to its right neighbour, and a
# verdict drops all that is right of it. So the first task is always a state of the one circuit, with
# its true counters, and when that task has a verdict, the search is over.
#
# Work right of a model is wasted. To keep the lanes on the left, a task is split wherever a decision
# has stood for the split age, even if that pushes other tasks out of their lanes. The split age grows
# with the work done, which keeps the waste to a fraction of it, and makes splits ever rarer.
#
# The tasks can also be a part of a larger search. An idle task then marks each gap in the list, and
# gathers the totals of the tasks that finish before it.

_SPLIT_AGE_DIVISOR = 2  # The split age is a lane's share of the work so far, divided by this.
_HORIZON_DIVISOR = 4  # Lanes work ahead by some multiple of the work that sets the split age.
_ROUNDS_PER_SPLIT_AGE = 4
_ROUND_SECONDS = 0.05
_WAITING_BYTES = 16 << 20

Findings = dict[int, list[Any]]
"""What tasks have found on their way, by task."""


class Collector:
    """Takes what the lanes find on their way. This one takes nothing: it serves for one model."""

    max_split_age = math.inf
    longest_round = math.inf

    def run(self, kernel: Kernel, state: Words, cycles: int) -> None:
        kernel.run_about(state, cycles)

    def collect(self, splitter: Splitter, tasks: Bytes) -> Iterable[tuple[int, Any]]:
        """The findings of the round that has just run, each with its lane."""
        return ()

    def condensed(self, findings: Findings) -> Findings:
        return findings


class SharedSearch:
    def __init__(
        self,
        splitter: Splitter,
        start: dict[str, int],
        limit: int = 0,
        collector: Collector | None = None,
        check: SplitCheck | None = None,
        horizon: float = math.inf,
    ) -> None:
        """`start` has the circuit's registers. A `limit` of 0 cycles is none.

        From `horizon` cycles on, the search may be given up. The lanes then stay closer to the one
        circuit, at the price of more splits.
        """
        self._splitter, self._limit, self._horizon = splitter, limit, horizon
        self._collector, self._check = collector or Collector(), check or SplitCheck(splitter)
        self.load(splitter.from_ports(start), {}, (0, 0))

    def load(self, tasks: Bytes, findings: Findings, history: tuple[int, int]) -> None:
        """Go on with other tasks, which the search takes over. `findings` is by their indices.

        `history` is the cycles of all lanes so far, and how far the one circuit is.
        """
        self._splitter.name(tasks)[:] = np.arange(len(tasks))
        self._names, self._findings, self._history = len(tasks), findings, history
        self._has_gaps = bool((self._splitter.status(tasks) == Status.IDLE).any())
        self._passed: list[Bytes] = []  # Idle tasks with nothing left before them
        self._running = tasks
        self._waiting: list[Bytes] = []  # A stack, with the leftmost tasks on top
        self._parked = 0  # So many at its bottom lie beyond the limit.
        self.lane_cycles = 0
        if len(tasks) == 1:  # Short rounds at the start fill the lanes soonest.
            self._cycle_seconds, self._overhead_seconds = _ROUND_SECONDS / 4, 0.0
            self._task_cycles = math.inf  # How long a task lasts, to judge by the last round

    def unload(self) -> tuple[Bytes, Findings]:
        """All tasks, and their findings by their indices."""
        tasks = np.concatenate((*self._passed, self._running, *reversed(self._waiting)))
        findings, names = self._collector.condensed(self._findings), self._splitter.name(tasks)
        finders = np.flatnonzero(np.isin(names, list(findings))).tolist() if findings else ()
        return tasks, {at: findings[int(names[at])] for at in finders}

    @property
    def busy(self) -> bool:
        is_open = self._splitter.status(self._running)[0] == Status.BUSY
        return bool(is_open) and not 0 < self._limit <= self.cycles

    @property
    def cycles(self) -> int:
        """How far the one circuit is. If the limit has ended the search, it can be past that."""
        return int(self._splitter.totals(self._running)[0, 0])

    def ports(self) -> dict[str, int]:
        """The registers of the one circuit after `cycles`."""
        return self._splitter.to_ports(self._running, self._limit)

    def run_round(self, kernel: Kernel, cycles: int | None = None) -> None:
        """Fill the lanes, and run them for so many cycles, or for a few hundredths of a second."""
        started, splitter = time.perf_counter(), self._splitter
        split_age = min(self._split_age(kernel.lanes), self._collector.max_split_age)
        cycles = cycles or self._round_length(split_age)
        if self._limit:
            cycles = min(cycles, self._limit - self.cycles)
            self._park()
        tasks = self._filled(self._running, kernel.lanes)
        if kernel.lanes > 1:
            tasks = self._split(tasks, kernel.lanes, max(split_age, 2 * cycles))
        tasks = self._filled(tasks, kernel.lanes)
        unchecked = tasks.copy() if self._check.remaining else None
        state = splitter.into_lanes(tasks)

        before = time.perf_counter()
        self._collector.run(kernel, state, cycles)
        running = time.perf_counter() - before

        work = splitter.out_of_lanes(state, tasks)
        self.lane_cycles += work
        ended = np.count_nonzero(splitter.status(tasks) == Status.ABORTED)
        self._task_cycles = work / ended if ended else math.inf
        if unchecked is not None:
            started -= time.perf_counter()  # The check is no part of what a round costs.
            self._check.check_round(kernel, unchecked, tasks)
            started += time.perf_counter()
        names = splitter.name(tasks)
        for lane, finding in self._collector.collect(splitter, tasks):
            self._findings.setdefault(int(names[lane]), []).append(finding)
        self._running = self._past_gaps(self._merged(self._up_to_verdict(tasks)))
        # One quick round must not make the next one endless.
        self._cycle_seconds = max(running / cycles, self._cycle_seconds / 4, 1e-9)
        self._overhead_seconds = time.perf_counter() - started - running

    def _split_age(self, lanes: int) -> float:
        work, cycles = self._history[0] + self.lane_cycles, max(self._history[1], self.cycles)
        # Work that may yet turn out to be wasted must not feed on itself.
        useful = min(work, 32 * cycles, max(self._horizon, cycles) / _HORIZON_DIVISOR)
        return useful / (lanes * _SPLIT_AGE_DIVISOR) if lanes > 1 else math.inf

    def _round_length(self, split_age: float) -> int:
        # A lane whose task ends stays idle until the round does, but each round has its price.
        shortest = min(self._overhead_seconds, 8 * _ROUND_SECONDS) / self._cycle_seconds
        longest = _ROUND_SECONDS / self._cycle_seconds
        balanced = max(
            split_age / _ROUNDS_PER_SPLIT_AGE, math.sqrt(min(split_age, 1e18) * shortest)
        )
        # Near the end of a search, tasks are far shorter than the split age.
        affordable = math.sqrt(2 * min(self._task_cycles, 1e18) * shortest)
        best = max(shortest, min(balanced, affordable, longest), 4)
        return int(min(best, self._splitter.longest_run // 2, self._collector.longest_round))

    def _park(self) -> None:
        """What is known to lie beyond the limit leaves the lanes, and is kept for a higher one."""
        at = int(np.cumsum(self._splitter.totals(self._running)[:, 0]).searchsorted(self._limit))
        if at < len(self._running):
            self._waiting.append(self._running[at:])
            self._running, self._parked = self._running[:at], len(self._waiting)

    def _filled(self, tasks: Bytes, lanes: int, parked_too: bool = False) -> Bytes:
        """The leftmost tasks, at most one for each lane."""
        waiting = self._waiting
        while len(tasks) < lanes and len(waiting) > (0 if parked_too else self._parked):
            top, lacking = waiting.pop(), lanes - len(tasks)
            tasks = np.concatenate((tasks, top[:lacking]))
            if len(top) > lacking:
                waiting.append(top[lacking:])
        self._parked = min(self._parked, len(waiting))
        if len(tasks) > lanes:
            waiting.append(tasks[lanes:].copy())
            self._bound_memory()
        return tasks[:lanes]

    def _bound_memory(self) -> None:
        """The last tasks go, and the one before them runs on to the end of the search instead."""
        waiting = self._waiting
        while (
            not self._has_gaps
            and len(waiting) > 1
            and sum(part.nbytes for part in waiting) > _WAITING_BYTES
        ):
            self._drop(waiting.pop(0))
            self._parked = max(self._parked - 1, 0)
            self._splitter.field(waiting[0], "given_i")[-1] = 0

    def _drop(self, tasks: Bytes) -> None:
        for name in self._splitter.name(tasks).tolist() if self._findings else ():
            self._findings.pop(name, None)

    def _split(self, tasks: Bytes, lanes: int, split_age: float) -> Bytes:
        """A task is looked at when it reaches the split age, and is then marked anew."""
        splitter = self._splitter
        owners, places = self._choose_splits(tasks, lanes, splitter.age(tasks) >= split_age)
        tasks = splitter.split(tasks, owners, places, self._names)
        self._names += len(owners)
        # The task in the last lane may have had splits that found no lane.
        looked_at = np.flatnonzero(splitter.age(tasks[: lanes - 1]) >= split_age)
        splitter.mark(tasks, looked_at)
        splitter.age(tasks)[looked_at] = 0
        return tasks

    def _choose_splits(
        self, tasks: Bytes, lanes: int, old: np.ndarray
    ) -> tuple[Integers, Integers]:
        busy = self._splitter.status(tasks) == Status.BUSY
        candidates = np.flatnonzero(busy if len(tasks) < lanes else busy & old)
        splits = self._splitter.possible_splits(tasks[candidates])
        owners = candidates[splits.owners]
        chosen = old[owners] & splits.standing
        if (idle := lanes - len(tasks) - np.count_nonzero(chosen)) > 0:
            others = np.flatnonzero(~chosen)
            chosen[others[np.argsort(splits.depths[others], kind="stable")[:idle]]] = True
        owners, places = owners[chosen], splits.places[chosen]
        order = np.lexsort((-places, owners))
        gets_a_lane = owners[order] + np.arange(1, len(order) + 1) < lanes
        return owners[order[gets_a_lane]], places[order[gets_a_lane]]

    def _up_to_verdict(self, tasks: Bytes) -> Bytes:
        if not (ends := is_verdict(self._splitter.status(tasks))).any():
            return tasks
        kept = ends.argmax() + 1
        for part in (tasks[kept:], *self._waiting):
            self._drop(part)
        self._waiting, self._parked = [], 0
        return tasks[:kept]

    def _merged(self, tasks: Bytes) -> Bytes:
        """Without the finished tasks, whose totals and findings go to the right."""
        splitter = self._splitter
        if splitter.status(tasks)[-1] == Status.ABORTED:  # Its neighbour is waiting.
            tasks = self._up_to_verdict(self._filled(tasks, len(tasks) + 1, parked_too=True))
        unfinished = splitter.status(tasks) != Status.ABORTED
        if findings := self._findings:
            names = splitter.name(tasks).tolist()
            for at in np.flatnonzero(~unfinished).tolist():
                if found := findings.pop(names[at], None):
                    found += findings.get(names[at + 1], ())
                    findings[names[at + 1]] = found
        return splitter.merged(tasks, unfinished)

    def _past_gaps(self, tasks: Bytes) -> Bytes:
        while self._splitter.status(tasks)[0] == Status.IDLE:
            if not len(rest := self._filled(tasks[1:], max(len(tasks) - 1, 1))):
                break
            self._passed.append(tasks[:1])
            tasks = rest
        return tasks


def is_verdict(status: Bytes) -> np.ndarray:
    """ABORTED is none: a lane aborts when it comes to the start of its neighbour's task."""
    verdicts: np.ndarray = (status > Status.BUSY) & (status != Status.ABORTED)
    return verdicts


# --------------------------------------------------------------------------------------------------
# Splitting a search of the zhong circuit, in which a decision's place is its cell.

class ZhongSplitter(Splitter):
    def possible_splits(self, tasks: Bytes) -> Splits:
        first = self.field(tasks, "first_o")
        # A cell that has control flips without control coming back to it.
        closed = self.field(tasks, "active_o") | self.field(tasks, "returned_o")
        is_open = unpacked(first & ~(closed | self.field(tasks, "given_i")))
        owners, cells = np.divmod(np.flatnonzero(is_open), is_open.shape[1])

        changes = first ^ self.field(tasks, "mark")
        unchanged = np.where(
            changes.any(axis=1), unpacked(changes).argmax(axis=1), is_open.shape[1]
        )
        return Splits(owners, cells, cells, cells < unchanged[owners])

    def mark(self, tasks: Bytes, which: Integers) -> None:
        self.field(tasks, "mark")[which] = self.field(tasks, "first_o")[which]

    def backtrack(self, tasks: Bytes, places: Integers) -> Bytes:
        """The decisions up to the cell stay, nothing is implied, and control is coming back."""
        width = self.field(tasks, "given_i").shape[1]
        up_to_cell = low_bits(places + 1, width)
        for decision, value in (("first_o", "true_o"), ("second_o", "false_o")):
            kept = self.field(tasks, decision) & up_to_cell
            self.field(tasks, decision)[:] = self.field(tasks, value)[:] = kept
        self.field(tasks, "active_o")[:] = 0
        self.field(tasks, "returned_o")[:] = up_to_cell ^ low_bits(places, width)
        return up_to_cell

    def stops(self, tasks: Bytes) -> Integers:
        cells: Integers = np.count_nonzero(unpacked(self.field(tasks, "given_i")), axis=1) - 1
        return cells


# --------------------------------------------------------------------------------------------------
# The circuit

START = {  # The registers at the first cycle of a search
    "cycles_o": 0x0,
    "decisions_o": 0x0,
    "conflicts_o": 0x0,
    "evaluations_o": 0x0,
    "status_o": 0x1,
    "resume_o": 0x0,
    "true_o": 0x0,
    "false_o": 0x0,
    "first_o": 0x0,
    "second_o": 0x0,
    "active_o": 0x1,
    "returned_o": 0x0,
}

PROGRAM = Program(
    state_rows=75,
    groups=numbers("""
0 75 28
1 103 9
2 112 4
3 116 3
0 119 15
1 134 3
2 137 6
3 143 3
0 146 17
1 163 3
2 166 52
3 218 3
0 221 17
1 238 5
3 243 9
0 252 21
1 273 4
2 277 20
3 297 15
0 312 24
1 336 13
2 349 24
3 373 9
0 382 22
1 404 22
2 426 12
3 438 3
0 441 23
1 464 28
0 492 7
1 499 30
0 529 2
1 531 9
0 540 1
1 541 2
2 543 3
1 546 1
2 547 2
1 549 2
2 551 1
2 552 3
1 555 1
3 556 2
4 5 70""").reshape(-1, 3),
    operands=numbers("""
5 6 11 12 17 18 4 26 44 45 46 47 48 49 50 51
52 53 54 55 56 57 60 61 62 63 64 65 66 67 68 69
70 71 72 73 28 29 30 31 32 33 34 35 36 37 38 39
40 41 43 44 59 60 27 28 25 24 14 13 20 19 12 11
17 5 8 7 6 5 18 17 22 16 18 5 5 12 6 17
12 18 43 44 59 60 27 28 15 104 21 105 43 79 80 81
82 83 84 85 59 86 87 88 89 90 91 92 27 93 94 95
96 97 98 99 9 108 76 75 111 10 115 114 23 103 15 104
21 105 9 108 107 11 106 6 45 100 61 101 29 102 121 122
123 124 125 126 127 128 129 130 131 132 80 121 87 125 110 139
46 121 62 125 94 129 109 140 106 138 30 129 118 137 137 145
134 77 142 112 141 113 138 106 139 110 140 109 137 27 27 137
28 137 29 137 30 137 31 137 32 137 33 137 34 137 35 137
36 137 37 137 38 137 39 137 40 137 41 137 42 137 43 137
44 137 45 137 46 137 47 137 48 137 49 137 50 137 51 137
52 137 53 137 54 137 55 137 56 137 57 137 58 137 59 137
60 137 61 137 62 137 63 137 64 137 65 137 66 137 67 137
68 137 69 137 70 137 71 137 72 137 73 137 74 137 46 121
62 125 30 129 137 163 146 147 148 149 150 151 123 146 127 148
82 146 89 148 131 150 48 152 50 146 64 153 66 148 96 150
32 157 34 150 137 220 167 166 165 164 170 169 171 161 172 162
47 155 48 152 50 146 63 156 64 153 66 148 31 160 32 157
34 150 119 221 120 221 133 221 84 225 91 226 52 227 54 225
68 228 70 226 98 229 36 234 38 229 117 221 144 221 219 221
221 246 221 247 221 248 137 249 137 250 137 251 238 168 221 135
173 237 239 136 120 221 133 221 119 221 221 59 59 221 60 221
61 221 62 221 63 221 64 221 65 221 66 221 67 221 68 221
69 221 70 221 71 221 72 221 73 221 74 221 49 230 51 231
52 227 54 225 58 222 65 232 67 233 68 228 70 226 74 223
33 235 35 236 36 234 38 229 42 224 56 255 72 256 40 261
116 273 143 273 218 273 243 273 244 273 273 297 245 273 273 298
273 299 273 300 273 301 221 302 221 303 221 304 221 305 221 306
137 307 137 308 137 309 137 310 137 311 252 16 253 22 254 10
281 280 282 264 283 265 284 266 285 267 286 268 288 269 270 174
271 175 272 177 273 43 43 273 44 273 45 273 46 273 47 273
48 273 49 273 50 273 51 273 52 273 53 273 54 273 55 273
56 273 57 273 58 273 18 274 106 274 107 274 5 274 6 274
12 274 137 276 53 257 55 258 56 255 69 259 71 260 72 256
37 262 39 263 40 261 7 338 13 336 19 337 273 373 273 374
273 375 221 376 221 377 221 378 137 379 137 380 137 381 137 339
137 340 137 341 137 342 137 343 137 344 137 345 277 372 278 372
279 372 350 349 351 315 352 316 353 317 354 318 355 319 356 320
357 321 358 322 359 323 361 324 365 325 326 287 327 289 328 290
329 292 330 296 331 176 332 178 333 179 334 181 335 185 336 13
337 19 338 7 7 338 8 338 13 336 14 336 19 337 20 337
278 372 279 372 277 372 57 312 73 313 41 314 2 426 3 427
137 428 273 438 221 439 137 440 137 404 137 405 137 406 137 407
137 408 137 409 137 410 137 411 137 412 137 413 137 414 137 415
137 416 137 417 137 418 137 419 137 420 382 168 383 166 384 167
385 360 386 362 387 363 388 291 389 293 390 294 429 168 430 382
431 166 432 383 433 167 434 384 391 180 392 182 393 183 394 202
395 203 396 204 397 205 398 206 399 207 400 209 401 154 402 158
403 159 137 467 137 468 137 469 137 470 137 471 137 472 137 489
442 441 464 435 444 364 445 295 465 436 466 437 473 366 474 367
475 368 476 369 477 370 478 371 446 184 447 186 448 187 449 188
450 189 451 190 452 191 453 192 454 193 455 194 456 195 457 197
458 201 459 208 460 210 461 211 462 213 463 217 137 501 137 502
499 78 503 490 504 491 492 196 493 198 494 199 495 212 496 214
497 215 137 531 529 200 530 216 24 540 25 540 23 540 544 540
543 443 545 443 547 443 548 443 546 443 549 498 551 498 550 498
552 498 0 0 26 0 505 505 506 506 473 473 474 474 500 500
426 426 507 507 508 508 475 475 476 476 532 532 427 427 509 509
510 510 477 477 478 478 533 533 557 557 554 554 555 555 553 553
556 556 240 240 241 241 242 242 275 275 346 346 347 347 421 421
348 348 422 422 423 423 479 479 424 424 480 480 481 481 511 511
425 425 512 512 513 513 514 514 515 515 516 516 517 517 518 518
519 519 520 520 521 521 534 534 522 522 535 535 536 536 541 541
523 523 482 482 483 483 484 484 485 485 486 486 487 487 524 524
488 488 525 525 526 526 537 537 527 527 538 538 539 539 542 542
528 528""").reshape(-1, 2),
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
        "status_o": numbers("""23 24 25"""),
        "resume_o": numbers("""26"""),
        "cycles_o": numbers("""
27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
        "decisions_o": numbers("""
43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
        "conflicts_o": numbers("""
59 60 61 62 63 64 65 66 67 68 69 70 71 72 73 74
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
        "evaluations_o": numbers("""
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"""),
        "true_o": numbers("""5 11 17"""),
        "false_o": numbers("""6 12 18"""),
        "first_o": numbers("""7 13 19"""),
        "second_o": numbers("""8 14 20"""),
        "active_o": numbers("""9 15 21"""),
        "returned_o": numbers("""10 16 22"""),
    },
)

CIRCUIT = Circuit(
    arch="zhong",
    complete=True,
    make_kernel=lambda lanes: NumpyKernel(PROGRAM, lanes),
    begin=lambda order, limit: SharedSearch(ZhongSplitter(PROGRAM), START, limit),
    variables=3,
    unknowns=3,
    order=numbers("""1 3 2"""),
    clauses=numbers("""1 2 0 -1 3 0 -1 -3 0 -2 3 0"""),
    constraints=[
    ],
    names={
    },
    objective=None,
    sources={
        "rtl/satc_activity.v": "8143e2e52fdfb273c25429caf45c7c51c36511be4a9cc87836e3ce795bcd81b8",
        "rtl/satc_core.v": "0c4be63812eca7595a1651d12b454f389e0afd62b8d1601ef2061cebac18fd2f",
        "rtl/satc_implications.v": "2e0ad6d09106fd62b1ecbd94630fadaab5c948415a3c34df1a3c44303a2781af",
        "rtl/satc_registers.v": "b8cec59b1ec1731e8c5633cad6891f1cf38747e8ce70495e8142b3e986a057d1",
        "rtl/satc_top.v": "d7ff8391b05f7f2096e2fdeaff05b41e421b1c5507c5d9483f40531dd59396ef",
        "rtl/satc_trace.v": "d02e1fa63dcf6ea03c7155ba9bfc41bb9a65cdcd0254a30ea223f66057375cea",
        "rtl/satc_variables.v": "65d23ab1a5521f1621f784229b96412a4a58d00a191a0ab13717dd3b8e7e69e9",
        "rtl/zhong_array.v": "ba5ae10cb956266cdd1987da09cf9ac2d5f37a10b82ee42aae065d4b092e791b",
        "rtl/zhong_cell.v": "03994199c0c4d639ddabc60681fda2a5781e7844343dedb200e60105ce4f4357",
        "emulation/satc_lane.v": "1b9549f0fc8f950e36fd930ff114ec5fed62df86bd27fb4d89a3e5504dc64c3b",
    },
    preprocessed=False,
)

if __name__ == "__main__":
    sys.exit(main(CIRCUIT, Path(__file__).parent))
