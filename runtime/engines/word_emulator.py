"""The emulators of circuits with memories, which work on whole words."""

import time
from collections.abc import Sequence
from pathlib import Path

from satc.compiler.build import TOP, Build
from satc.compiler.deadline import check_time
from satc.compiler.emulation import IDLE_BUS, word_circuit
from satc.compiler.errors import EngineError
from satc.runtime.device import Device, DeviceOptions
from satc.runtime.engines.emulator import ADVANCE_SECONDS, variant_for
from satc.runtime.engines.waveform import CLOCK, Waveform
from satc.runtime.kernels.machines import has_llvm, make_machine


class WordEmulator(Device):
    def __init__(self, build: Build, engine: str, options: DeviceOptions) -> None:
        super().__init__()
        native = has_llvm(engine) and not (
            options.vcd and engine == "auto"
        )  # Writing takes longer.
        self.engine = "native" if native else "numpy"
        self.wished_lanes = options.lanes
        self.circuit = word_circuit(build, variant_for(options), every_signal=bool(options.vcd))
        self.machine = make_machine(self.circuit, native, by_cases=not options.vcd)
        self._patience, self._tracing = build.ack_patience, options.trace and not build.array
        sees_each_clock = self._tracing or options.vcd
        self._at_once = None if sees_each_clock else getattr(self.machine, "access_each", None)
        self._unanswered = False
        self._slice = 64
        self.machine.put({"rst_i": 1})
        self._clock()
        self.machine.put(IDLE_BUS)

    def write(self, address: int, word: int) -> None:
        self._access_each("write_i", [address], [word])

    def write_each(self, address: int, words: Sequence[int]) -> None:
        self._access_each("write_i", [address] * len(words), words)

    def read(self, addresses: Sequence[int]) -> list[int]:
        return self._access_each("read_i", addresses, [0] * len(addresses))

    def advance(self) -> None:
        until = time.perf_counter() + ADVANCE_SECONDS
        while (began := time.perf_counter()) < until:
            self._run(self._slice)
            if self.machine.get("done_o"):
                return
            if time.perf_counter() - began < ADVANCE_SECONDS / 20:
                self._slice = min(2 * self._slice, 1 << 24)

    def close(self) -> None:
        pass

    def _access_each(
        self, strobe: str, addresses: Sequence[int], words: Sequence[int]
    ) -> list[int]:
        if self._at_once and addresses:
            read: list[int] = self._at_once(strobe, addresses, words, self._patience)
            if not self.machine.get("ack_o"):
                raise self._no_ack()
            return read
        read = []
        for address, word in zip(addresses, words, strict=True):
            self._access({strobe: 1, "address_i": address, "wdata_i": word})
            read.append(self.machine.get("rdata_o"))
        return read

    def _no_ack(self) -> EngineError:
        return EngineError(f"the circuit gave no ack_o within {self._patience:,} clocks")

    def _access(self, inputs: dict[str, int]) -> None:
        machine = self.machine
        if self._unanswered:  # It was interrupted, perhaps before the circuit saw it.
            machine.put(IDLE_BUS)
            for _ in range(self._patience):
                self._clock()
        self._unanswered = True
        machine.put(inputs)
        self._clock()
        machine.put(IDLE_BUS)
        for _ in range(self._patience):
            self._clock()
            if machine.get("ack_o"):
                self._unanswered = False
                return
        raise self._no_ack()

    def _clock(self) -> None:
        self.machine.clock()
        if self._tracing and (word := self.machine.get("trace_o")):
            self.trace.append(word)

    def _run(self, cycles: int) -> None:
        self.trace += self.machine.run(cycles)


class TracedWordEmulator(WordEmulator):
    """Writes every signal to a waveform. The rows of memories are not signals."""

    def __init__(self, build: Build, engine: str, options: DeviceOptions, path: Path) -> None:
        self._path = path
        self._waveform: Waveform | None = None
        self._values: dict[str, int] = {}
        super().__init__(build, engine, options)

    def close(self) -> None:
        if self._waveform:
            self._waveform.close()

    def _clock(self) -> None:
        super()._clock()
        ports, before = self.circuit.ports, self._values
        values = {name: self.machine.get(name) for name in ports if name.startswith(f"{TOP}.")}
        if self._waveform is None:
            widths = {name: self.circuit.widths[ports[name]] for name in values}
            clocks = [name for name in values if ports[name] == ports[CLOCK]]
            self._waveform = Waveform(self._path, widths, clocks)
        changed = [name for name, value in values.items() if before.get(name) != value]
        self._waveform.add_clock(changed, values.__getitem__)
        self._values = values

    def _run(self, cycles: int) -> None:
        for _ in range(cycles):
            check_time()
            self._clock()
            if self.machine.get("done_o"):
                return
