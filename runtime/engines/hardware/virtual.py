"""A board for those who have none: the UART's netlist before an engine, on a pseudo-terminal.

The UART waits for its bus however long that takes, so the two need no common clock, and a search
runs at the engine's full speed.
"""

import os
import select
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import NoReturn

from satc.compiler.emitters.front_ends import SAMPLES_A_BIT, front_end_modules
from satc.compiler.emulator.program import Program
from satc.compiler.ir.bits.lower import lower
from satc.compiler.registers import Register, Status
from satc.compiler.rendering import render
from satc.compiler.verilog.reader import read_netlist
from satc.runtime.device import Device
from satc.runtime.kernels import NATIVE
from satc.runtime.kernels.ladder import KernelLadder

_TOP = "satc_virtual_uart"
_BITS = 10  # A byte, between its start bit and its stop bit
_IDLE = 2**_BITS - 1
_READ = 1
_BYTES_AT_ONCE = 56


class VirtualBoard:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._program = _uart_program()
        self._kernel = KernelLadder(self._program, NATIVE, lanes=1, jobs=1).kernel
        self._state = self._program.blank_state()
        self._program.put(self._state, {"rst_i": 1})
        self._kernel.run(self._state, 1)
        self._program.put(self._state, {"rst_i": 0})
        self._levels = self._level_count = 0
        self._may_be_busy = False
        self._pass_a_byte(_IDLE)

    def serve(self, terminal: int) -> NoReturn:
        while True:
            wait = 0 if self._may_be_busy else None
            while select.select([terminal], [], [], wait)[0]:
                replies = self.receive(os.read(terminal, _BYTES_AT_ONCE))
                with suppress(BlockingIOError):  # As on a real line, what no one reads is lost.
                    os.write(terminal, replies)
                wait = 0
            self.advance()

    def receive(self, data: bytes) -> bytes:
        """What the UART sends from the first of these bytes until it falls silent."""
        for byte in data:
            self._pass_a_byte(1 << _BITS - 1 | byte << 1)
        while self._pass_a_byte(_IDLE) or self._pass_a_byte(_IDLE):
            pass
        return bytes(self._sent_bytes())

    def advance(self) -> None:
        if self._may_be_busy and self._device.read([Register.STATUS]) == [Status.BUSY]:
            self._device.advance()
        else:
            self._may_be_busy = False

    def _pass_a_byte(self, levels: int) -> bool:
        """Clock the UART for the time of one byte, and return whether it did anything."""
        program, state = self._program, self._state
        inputs = {"rx_i": levels, "answer_i": 0}
        if access := program.get(state, "access_o"):
            address = program.get(state, "address_o")
            inputs["answer_i"] = 1
            if access == _READ:
                (inputs["rdata_i"],) = self._device.read([address])
            else:
                self._device.write(address, program.get(state, "wdata_o"))
                self._may_be_busy = True
        program.put(state, inputs)
        self._kernel.run(state, _BITS * SAMPLES_A_BIT)
        sent = program.get(state, "tx_o")
        self._levels |= sent << self._level_count
        self._level_count += _BITS
        return bool(access) or sent != _IDLE

    def _sent_bytes(self) -> Iterator[int]:
        while self._level_count:
            starts = not self._levels & 1
            if starts:
                yield self._levels >> 1 & 0xFF
            self._levels >>= _BITS if starts else 1
            self._level_count -= _BITS if starts else 1


@contextmanager
def pseudo_terminal() -> Iterator[tuple[int, str]]:
    """The board's end, and the path of the host's."""
    # The host's end stays open here too, or the terminal would hang up after its first client.
    ours, theirs = os.openpty()
    try:
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        yield ours, os.ttyname(theirs)
    finally:
        os.close(theirs)
        os.close(ours)


@cache
def _uart_program() -> Program:
    files = front_end_modules("uart")
    files[f"{_TOP}.v"] = render(f"front_ends/{_TOP}.v", samples=SAMPLES_A_BIT)
    return lower(read_netlist(files, _TOP))
