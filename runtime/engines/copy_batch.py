"""Queries to a circuit with memories, each to a copy of its own in a lane of numpy's arrays."""

import numpy as np

from satc.compiler.build import Build
from satc.compiler.deadline import check_time
from satc.compiler.emulator.bus import Bus
from satc.compiler.emulator.python_machine import PythonMachine
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.readers.queries import Queries
from satc.runtime.device import Replies, Watch
from satc.runtime.engines.bus_batch import assume_each, read_replies
from satc.runtime.kernels.numpy_copies import Copies, bytes_a_lane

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
    assume_each(bus, queries)
    bus.start(limit)
    while count - np.count_nonzero(copies.get("done_o")) > _STRAGGLERS * count:
        check_time()
        watch()
        for _ in range(_ROUND_CLOCKS):
            copies.clock()
    return read_replies(lambda addresses: map(bus.read, addresses), build)
