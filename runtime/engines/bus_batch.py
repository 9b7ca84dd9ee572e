"""Questions to many copies of a circuit at once, through their buses."""

import numpy as np
from numpy.typing import NDArray

from satc.compiler.build import Build
from satc.compiler.emulator.bus import Bus
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Command, Region, Register
from satc.runtime.device import Replies


def assume_each(bus: Bus, queries: Queries) -> None:
    """Give each copy the assumptions of its query."""
    count = len(queries.starts) - 1
    literals = queries.literals[queries.starts[0] : queries.starts[-1]].astype(np.int64)
    lanes = np.repeat(np.arange(count), np.diff(queries.starts))
    numbers, bits = np.divmod(np.abs(literals) - 1, 32)
    regions = np.where(literals > 0, Region.ASSUME_TRUE, Region.ASSUME_FALSE)
    addresses, rows = np.unique(regions + 4 * numbers, return_inverse=True)
    words = np.zeros((len(addresses), count), np.int64)
    np.bitwise_or.at(words, (rows, lanes), 1 << bits)
    bus.write(Register.CONTROL, Command.CLEAR_ASSUMPTIONS)
    for address, word in zip(addresses.tolist(), words, strict=True):
        bus.write(address, word)


def read_cycles(bus: Bus) -> NDArray[np.int64]:
    low, high = map(bus.read, (Register.CYCLES_LOW, Register.CYCLES_HIGH))
    cycles: NDArray[np.int64] = high.astype(np.int64) << 32 | low.astype(np.int64)
    return cycles


def read_replies(bus: Bus, build: Build) -> Replies:
    """Those of copies that are still busy mean nothing but that."""
    status, cycles = bus.read(Register.STATUS).astype(np.uint8), read_cycles(bus)
    numbers, bits = np.divmod(np.array(build.order or (1,)) - 1, 32)
    numbers, places = np.unique(numbers, return_inverse=True)
    words = np.column_stack([bus.read(Region.MODEL + 4 * each) for each in numbers.tolist()])
    values = np.unpackbits(words.astype("<u4").view(np.uint8), axis=1, bitorder="little")
    true = values.take(32 * places + bits, axis=1)
    return Replies(status, cycles, np.packbits(true, axis=1, bitorder="little"))
