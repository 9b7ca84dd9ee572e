"""Queries to a circuit with memories, each to a copy of its own in a lane of numpy's arrays."""

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulator.bus import Bus
from satc.compiler.emulator.python_machine import PythonMachine
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Command, Region, Register
from satc.runtime.device import Replies, Watch
from satc.runtime.kernels.numpy_copies import Copies, Lanes, bytes_a_lane

_WORTHWHILE_LANES, _DEFAULT_LANES = 512, 4096
_MOST_BYTES = 1 << 29
_STRAGGLERS = 1 / 16
_ROUND_CLOCKS = 32


def copies_for(circuit: WordCircuit, queries: int, asked: int | None) -> int:
    """A clock in numpy costs as much as hundreds in one copy, so few copies are not worth it."""
    copies = min(asked or _DEFAULT_LANES, queries, _MOST_BYTES // bytes_a_lane(circuit))
    is_worth_it = (asked or copies >= _WORTHWHILE_LANES) and not circuit.repeats
    return max(copies, 1) if is_worth_it else 1


def ask_copies(
    circuit: WordCircuit,
    original: PythonMachine,
    build: Build,
    queries: Queries,
    limit: int,
    watch: Watch,
) -> Replies:
    """The original must be loaded and idle. The last few copies to be busy are left so."""
    count = len(queries.starts) - 1
    copies = Copies(circuit, count)
    copies.copy_from(original.state, original.memories)
    bus = Bus(copies, build.ack_timeout)
    bus.write(Register.CONTROL, Command.CLEAR_ASSUMPTIONS)
    for address, words in _assumption_words(queries).items():
        bus.write(address, words)
    bus.start(limit)
    while count - np.count_nonzero(copies.get("done_o")) > _STRAGGLERS * count:
        check_time()
        watch()
        for _ in range(_ROUND_CLOCKS):
            copies.clock()
    status, low, high = map(bus.read, (Register.STATUS, Register.CYCLES_LOW, Register.CYCLES_HIGH))
    places = [divmod(variable - 1, 32) for variable in build.order]
    model = {word: bus.read(Region.MODEL + 4 * word) for word in dict(places)}
    true = np.zeros((count, max(len(places), 1)), bool)
    for cell, (word, bit) in enumerate(places):
        true[:, cell] = model[word] >> np.uint64(bit) & np.uint64(1)
    cycles = (high << np.uint64(32) | low).astype(np.int64)
    return Replies(status.astype(np.uint8), cycles, np.packbits(true, axis=1, bitorder="little"))


def _assumption_words(queries: Queries) -> dict[int, Lanes]:
    """By address, a word for each lane."""
    count = len(queries.starts) - 1
    literals = queries.literals[queries.starts[0] : queries.starts[-1]].astype(np.int64)
    lanes = np.repeat(np.arange(count), np.diff(queries.starts))
    numbers, bits = np.divmod(np.abs(literals) - 1, 32)
    regions = np.where(literals > 0, Region.ASSUME_TRUE, Region.ASSUME_FALSE)
    addresses, rows = np.unique(regions + 4 * numbers, return_inverse=True)
    words = np.zeros((len(addresses), count), np.int64)
    np.bitwise_or.at(words, (rows, lanes), 1 << bits)
    return dict(zip(addresses.tolist(), words, strict=True))
