"""The emulator of circuits with memories, which works on whole words."""

from collections.abc import Iterator, Sequence

import numpy as np

from satc.compiler.build import Build
from satc.compiler.emulation import Variant, word_circuit
from satc.compiler.emulator.python_machine import PythonMachine
from satc.compiler.emulator.splitter import Integers
from satc.compiler.readers.queries import Queries
from satc.compiler.registers import Status
from satc.runtime.device import Replies, Watch
from satc.runtime.engines.copy_batch import ask_copies, copies_for
from satc.runtime.engines.emulator import Emulator
from satc.runtime.engines.waveform import CLOCK, Waveform, is_signal
from satc.runtime.kernels import Kernels
from satc.runtime.kernels.machines import make_machine
from satc.runtime.options import RunOptions
from satc.runtime.session import Session


class WordEmulator(Emulator):
    def __init__(
        self, build: Build, kernels: Kernels, options: RunOptions, variant: Variant
    ) -> None:
        # Writing a waveform takes longer than the cycles do, so machine code would gain nothing.
        kernel = kernels.usable()[0 if options.vcd else -1]
        self.engine = kernel.engine
        self._most_copies = options.lanes
        self._ack_timeout = build.ack_timeout
        circuit = self._circuit = word_circuit(build, variant, every_signal=bool(options.vcd))
        machine = make_machine(circuit, kernel, by_cases=not options.vcd)
        trace = variant.trace and not build.can.needs_host  # Such a driver makes its own.
        waveform, ports = None, circuit.ports
        if options.vcd:
            widths = {name: circuit.widths[ports[name]] for name in filter(is_signal, ports)}
            self._values = dict.fromkeys(widths, 0)
            clocks = [name for name in widths if ports[name] == ports[CLOCK]]
            waveform = Waveform(options.vcd, widths, clocks)
        self._burst = None if trace or waveform else getattr(machine, "access_each", None)
        super().__init__(machine, build.ack_timeout, trace, waveform)

    def write(self, address: int, word: int) -> None:
        self.write_each(address, [word])

    def write_each(self, address: int, words: Sequence[int]) -> None:
        if self._in_a_burst("write_i", [address] * len(words), words) is None:
            for word in words:
                super().write(address, word)

    def read(self, addresses: Sequence[int]) -> list[int]:
        words = self._in_a_burst("read_i", addresses, [0] * len(addresses))
        return words or super().read(addresses)

    def replies(
        self, session: Session, queries: Queries, limit: int, watch: Watch
    ) -> Iterator[tuple[Integers, Replies]]:
        """If a search does not depend on those before it, each can run in a copy of the circuit."""
        machine, (literals, starts) = self._machine, queries
        copies = copies_for(self._circuit, len(starts) - 1, self._most_copies)
        can = session.build.can
        if copies == 1 or not isinstance(machine, PythonMachine) or can.needs_host or can.remembers:
            yield from super().replies(session, queries, limit, watch)
            return
        self.lanes = copies
        for first in range(0, len(starts) - 1, copies):
            session.driver.abort()
            some = Queries(literals, starts[first : first + copies + 1])
            replies = ask_copies(self._circuit, machine, session.build, some, limit, watch)
            is_busy = replies.status == Status.BUSY
            yield first + np.flatnonzero(~is_busy), replies.some(~is_busy)
            stragglers = first + np.flatnonzero(is_busy)
            for numbers, alone in super().replies(session, queries.some(stragglers), limit, watch):
                yield stragglers[numbers], alone

    def _in_a_burst(
        self, strobe: str, addresses: Sequence[int], words: Sequence[int]
    ) -> list[int] | None:
        """Machine code makes many accesses in one call. None if this machine cannot."""
        if not (self._burst and addresses):
            return None
        read: list[int] = self._burst(strobe, addresses, words, self._ack_timeout)
        if not self._machine.get("ack_o"):
            raise self._bus.timed_out()
        return read

    def _changed_signals(self) -> list[str]:
        before = self._values
        self._values = {name: self._machine.get(name) for name in before}
        return [name for name, value in self._values.items() if value != before[name]]
