"""A VCD file of every signal of `satc_top`, a clock at a time."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from satc.compiler.build import TOP
from satc.compiler.deadline import paced
from satc.runtime.output_files import blaming

CLOCK = f"{TOP}.clk_i"

_PERIOD_NS = 10


def is_signal(port: str) -> bool:
    """Whether it is one of the Verilog's own. The rows of a memory are none."""
    return port.startswith(f"{TOP}.")


class Waveform:
    def __init__(self, path: Path, widths: Mapping[str, int], clocks: list[str]) -> None:
        """`clocks` are the names that the clock has in the modules."""
        from vcd import VCDWriter  # Slow to import

        self._path = path
        with blaming(path):
            self._file = path.open("w", encoding="utf-8")
        self._writer = VCDWriter(self._file, timescale="1 ns", date="")
        self._clocks, self._time = clocks, 0
        self._variables = {}
        try:
            for name, width in paced(widths.items()):
                scope, _, leaf = name.rpartition(".")
                self._variables[name] = self._writer.register_var(scope, leaf, "wire", width)
        except BaseException:
            self._file.close()
            raise

    def add_clock(self, changed: Iterable[str], value_of: Callable[[str], int]) -> None:
        """The values are what the signals were from the last rising edge until this one."""
        now, self._time = self._time, self._time + _PERIOD_NS
        with blaming(self._path):
            for name in changed if now else self._variables:
                self._writer.change(self._variables[name], now, value_of(name))
            for moment, level in ((now, 1), (now + _PERIOD_NS // 2, 0)):
                for name in self._clocks:
                    self._writer.change(self._variables[name], moment, level)

    def close(self) -> None:
        with blaming(self._path), self._file:
            self._writer.close(self._time)
