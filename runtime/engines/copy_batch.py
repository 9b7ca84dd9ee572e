"""Queries to a circuit with memories, each to a copy of its own in a lane of numpy's arrays."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from satc.compiler.emulation import IDLE_BUS
from satc.compiler.emulator.python_machine import PythonMachine
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Command, Region, Register, Status
from satc.runtime.device import Replies
from satc.runtime.engines.word_emulator import WordEmulator
from satc.runtime.kernels.numpy_copies import Copies, Lanes, bytes_a_lane

_WORTHWHILE_LANES, _DEFAULT_LANES = 512, 4096
_MOST_BYTES = 1 << 29
_STRAGGLERS = 1 / 16
_ROUND_CLOCKS = 32


def lanes_for(device: WordEmulator, queries: int) -> int:
    """A clock of numpy's costs as much as hundreds in one lane, so few lanes do not pay."""
    if not isinstance(device.machine, PythonMachine) or device.circuit.repeats:
        return 1
    lanes = min(device.wished_lanes or _DEFAULT_LANES, queries)
    lanes = min(lanes, _MOST_BYTES // bytes_a_lane(device.circuit))
    return max(lanes, 1) if device.wished_lanes or lanes >= _WORTHWHILE_LANES else 1


def ask_copies(
    device: WordEmulator,
    queries: Queries,
    order: Sequence[int],
    limit: int,
    watch: Callable[[], object],
) -> Replies:
    """The device must be loaded and idle. The last few to be busy are left so."""
    assert isinstance(device.machine, PythonMachine)
    count = len(queries.starts) - 1
    copies = Copies(device.circuit, count)
    copies.copy_from(device.machine.state, device.machine.memories)

    def access(strobe: str, address: int, word: ArrayLike = 0) -> Lanes:
        copies.put({strobe: 1, "address_i": address, "wdata_i": word})
        copies.clock()
        copies.put(IDLE_BUS)
        while not copies.get("ack_o").all():
            copies.clock()
        return copies.get("rdata_o")

    access("write_i", Register.CONTROL, Command.CLEAR_ASSUMPTIONS)
    for address, words in _assumption_words(queries).items():
        access("write_i", address, words)
    access("write_i", Register.LIMIT_LOW, limit % 2**32)
    access("write_i", Register.LIMIT_HIGH, limit >> 32)
    access("write_i", Register.CONTROL, Command.START)
    while count - np.count_nonzero(copies.get("done_o")) > _STRAGGLERS * count:
        watch()
        for _ in range(_ROUND_CLOCKS):
            copies.clock()

    status, low, high = (
        access("read_i", each)
        for each in (Register.STATUS, Register.CYCLES_LOW, Register.CYCLES_HIGH)
    )
    places = [divmod(variable - 1, 32) for variable in order]
    model = {word: access("read_i", Region.MODEL + 4 * word) for word in dict(places)}
    true = np.zeros((count, max(len(places), 1)), bool)
    for cell, (word, bit) in enumerate(places):
        true[:, cell] = model[word] >> np.uint64(bit) & np.uint64(1)
    cycles = (high << np.uint64(32) | low).astype(np.int64)
    assert not (status == Status.IDLE).any()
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
