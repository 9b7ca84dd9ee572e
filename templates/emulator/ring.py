"""The search of a circuit on several chips: in one lane, and through its bus."""

from satc.templates.emulator.program import Kernel, Program
from satc.templates.emulator.status import Status

_ROUND_CLOCKS = 512


class RingSearch:
    def __init__(self, program: Program, bus: dict[str, int], order: list[int], limit: int) -> None:
        """`bus` has the addresses and the commands of the register map, by name."""
        self._program, self._bus, self._order, self._limit = program, bus, order, limit
        self._state = program.blank_state()
        self._ports = {"status_o": int(Status.BUSY), "cycles_o": 0}
        self._started = False

    @property
    def busy(self) -> bool:
        return self._ports["status_o"] == Status.BUSY

    def ports(self) -> dict[str, int]:
        return self._ports

    def run_round(self, kernel: Kernel) -> None:
        def access(strobe: str, address: int, word: int = 0) -> int:
            self._program.put(self._state, {strobe: 1, "address_i": address, "wdata_i": word})
            kernel.run(self._state, 1)
            self._program.put(self._state, {strobe: 0})
            while not self._program.get(self._state, "ack_o"):
                kernel.run(self._state, 1)
            return self._program.get(self._state, "rdata_o")

        bus = self._bus
        if not self._started:
            for level in (1, 0):
                self._program.put(self._state, {"rst_i": level})
                kernel.run(self._state, 1)
            access("write_i", bus["LIMIT_LOW"], self._limit % 2**32)
            access("write_i", bus["LIMIT_HIGH"], self._limit >> 32)
            access("write_i", bus["CONTROL"], bus["START"])
            self._started = True
        kernel.run(self._state, _ROUND_CLOCKS)
        status, low, high = (
            access("read_i", bus[name]) for name in ("STATUS", "CYCLES_LOW", "CYCLES_HIGH")
        )
        ports = {"status_o": status, "cycles_o": high << 32 | low}
        if status == Status.SAT:
            places = [divmod(variable - 1, 32) for variable in self._order]
            words = {at: access("read_i", bus["MODEL"] + 4 * at) for at in dict(places)}
            bits = (words[at] >> bit & 1 for at, bit in places)
            ports["true_o"] = sum(bit << cell for cell, bit in enumerate(bits))
        self._ports = ports
