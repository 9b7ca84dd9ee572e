"""The bus of `satc_top`, worked clock by clock as a host would."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from satc.compiler.errors import EngineError
from satc.compiler.registers import Command, Register

IDLE_BUS = {"rst_i": 0, "read_i": 0, "write_i": 0}


class Clocked(Protocol):
    """A circuit's ports. A value is an int, or an array with an int for each copy."""

    def put(self, values: Mapping[str, Any]) -> None:
        """Set inputs."""

    def get(self, port: str) -> Any:
        """An output, as it was before the last clock edge."""

    def clock(self) -> None: ...


class Machine(Clocked, Protocol):
    """One copy of a circuit."""

    def run(self, cycles: int) -> list[int]:
        """With the bus idle, until `done_o` at most. Returns `trace_o`'s words, but for zeros."""


class Bus:
    def __init__(
        self, machine: Clocked, ack_timeout: int, after_clock: Callable[[], object] = lambda: None
    ) -> None:
        """`ack_timeout` is in clocks. With 0, `ack_o` is known to come in the very next one."""
        self._machine, self._ack_timeout, self._after_clock = machine, ack_timeout, after_clock
        self._unanswered = False

    def clock(self) -> None:
        self._machine.clock()
        self._after_clock()

    def reset(self) -> None:
        self._strobe({"rst_i": 1})

    def write(self, address: int, word: Any) -> None:
        self._access({"write_i": 1, "address_i": address, "wdata_i": word})

    def read(self, address: int) -> Any:
        self._access({"read_i": 1, "address_i": address})
        if not self._ack_timeout:
            self.clock()  # Outputs are sampled at the clock edge.
        return self._machine.get("rdata_o")

    def start(self, limit: int) -> None:
        """Start a search of at most so many cycles. 0 is no limit."""
        self.write(Register.LIMIT_LOW, limit % 2**32)
        self.write(Register.LIMIT_HIGH, limit >> 32)
        self.write(Register.CONTROL, Command.START)

    def timed_out(self) -> EngineError:
        return EngineError(f"the circuit gave no ack_o within {self._ack_timeout:,} clocks")

    def _access(self, inputs: Mapping[str, Any]) -> None:
        if self._unanswered:  # The last one was interrupted, perhaps before the circuit saw it.
            self._machine.put(IDLE_BUS)
            self._await_ack()
        self._unanswered = True
        self._strobe(inputs)
        if self._ack_timeout and not self._await_ack():
            raise self.timed_out()
        self._unanswered = False

    def _strobe(self, inputs: Mapping[str, Any]) -> None:
        self._machine.put(inputs)
        self.clock()
        self._machine.put(IDLE_BUS)

    def _await_ack(self) -> bool:
        for _ in range(self._ack_timeout):
            self.clock()
            if np.all(self._machine.get("ack_o")):
                return True
        return False
