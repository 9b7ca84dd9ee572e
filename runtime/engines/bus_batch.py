"""Questions to many copies of a circuit at once, through their buses."""

from collections.abc import Callable, Iterable
from typing import Any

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


def read_replies(read: Callable[[list[int]], Iterable[NDArray[Any]]], build: Build) -> Replies:
    """`read` takes addresses. The reply of a copy that is still busy says nothing but that."""
    numbers, bits = np.divmod(np.array(build.order or (1,)) - 1, 32)
    numbers, places = np.unique(numbers, return_inverse=True)
    counters = Register.STATUS, Register.CYCLES_LOW, Register.CYCLES_HIGH
    status, low, high, *model = read([*counters, *(Region.MODEL + 4 * numbers).tolist()])
    words = np.column_stack(model).astype("<u4")
    true = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little").take(
        32 * places + bits, 1
    )
    cycles = high.astype(np.int64) << 32 | low.astype(np.int64)
    return Replies(status.astype(np.uint8), cycles, np.packbits(true, axis=1, bitorder="little"))
