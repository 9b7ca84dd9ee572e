"""A search in one copy of a circuit, through its register map."""

from satc.compiler.emulator.bus import Bus, Machine
from satc.compiler.registers import Region, Register, Status

_ROUND_CLOCKS = 512


class BusSearch:
    def __init__(
        self, image: dict[int, list[int]], ack_timeout: int, order: list[int], limit: int
    ) -> None:
        """`image` is loaded first. `order` has the variable of each cell."""
        self._image, self._ack_timeout, self._order, self._limit = image, ack_timeout, order, limit
        self._ports = {"status_o": int(Status.BUSY), "cycles_o": 0}
        self._started = False

    @property
    def busy(self) -> bool:
        return self._ports["status_o"] == Status.BUSY

    def ports(self) -> dict[str, int]:
        return self._ports

    def run_round(self, machine: Machine) -> None:
        bus = Bus(machine, self._ack_timeout)
        if not self._started:
            bus.reset()
            for address, words in self._image.items():
                bus.write(Register.LOAD_ADDRESS, address)
                for word in words:
                    bus.write(Register.LOAD_DATA, word)
            bus.start(self._limit)
            self._started = True
        machine.run(_ROUND_CLOCKS)
        status, low, high = map(
            bus.read, (Register.STATUS, Register.CYCLES_LOW, Register.CYCLES_HIGH)
        )
        ports = {"status_o": status, "cycles_o": high << 32 | low}
        if status == Status.SAT:
            places = [divmod(variable - 1, 32) for variable in self._order]
            model = {at: bus.read(Region.MODEL + 4 * at) for at in dict(places)}
            bits = (model[at] >> bit & 1 for at, bit in places)
            ports["true_o"] = sum(bit << cell for cell, bit in enumerate(bits))
        self._ports = ports
