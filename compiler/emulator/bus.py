"""One copy of a circuit, worked through its bus as a host would."""

from collections.abc import Mapping
from typing import Protocol

from satc.compiler.emulator.status import Status

_ROUND_CLOCKS = 512


class Machine(Protocol):
    def put(self, values: Mapping[str, int]) -> None:
        """Set inputs."""

    def get(self, port: str) -> int:
        """An output, as it was before the last clock edge."""

    def clock(self) -> None: ...

    def run(self, cycles: int) -> list[int]:
        """With the bus idle, until `done_o` at most. Returns `trace_o`'s words, but for zeros."""


class BusSearch:
    def __init__(
        self, names: dict[str, int], image: dict[int, list[int]], order: list[int], limit: int
    ) -> None:
        """`names` has the addresses and commands of the register map. `image` is loaded first."""
        self._names, self._image, self._order, self._limit = names, image, order, limit
        self._ports = {"status_o": int(Status.BUSY), "cycles_o": 0}
        self._started = False

    @property
    def busy(self) -> bool:
        return self._ports["status_o"] == Status.BUSY

    def ports(self) -> dict[str, int]:
        return self._ports

    def run_round(self, machine: Machine) -> None:
        names = self._names
        if not self._started:
            self._start(machine)
        machine.run(_ROUND_CLOCKS)
        status, low, high = (
            _access(machine, "read_i", names[name])
            for name in ("STATUS", "CYCLES_LOW", "CYCLES_HIGH")
        )
        ports = {"status_o": status, "cycles_o": high << 32 | low}
        if status == Status.SAT:
            places = [divmod(variable - 1, 32) for variable in self._order]
            words = {at: _access(machine, "read_i", names["MODEL"] + 4 * at) for at in dict(places)}
            bits = (words[at] >> bit & 1 for at, bit in places)
            ports["true_o"] = sum(bit << cell for cell, bit in enumerate(bits))
        self._ports = ports

    def _start(self, machine: Machine) -> None:
        def write(register: str, word: int) -> None:
            _access(machine, "write_i", self._names[register], word)

        for level in (1, 0):
            machine.put({"rst_i": level})
            machine.clock()
        for address, words in self._image.items():
            write("LOAD_ADDRESS", address)
            for word in words:
                write("LOAD_DATA", word)
        write("LIMIT_LOW", self._limit % 2**32)
        write("LIMIT_HIGH", self._limit >> 32)
        write("CONTROL", self._names["START"])
        self._started = True


def _access(machine: Machine, strobe: str, address: int, word: int = 0) -> int:
    machine.put({strobe: 1, "address_i": address, "wdata_i": word})
    machine.clock()
    machine.put({strobe: 0})
    while not machine.get("ack_o"):
        machine.clock()
    return machine.get("rdata_o")
