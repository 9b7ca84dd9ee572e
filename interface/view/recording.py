"""Runs one copy of a circuit, and notes when each probed wire changes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satc.compiler.build import TOP, Build, Choice
from satc.compiler.emulation import Variant, single_program
from satc.compiler.errors import BuildError
from satc.runtime.device import DeviceOptions
from satc.runtime.engines.emulator import Emulator
from satc.runtime.kernels.ladder import KernelLadder
from satc.runtime.questions import Question
from satc.runtime.result import Result
from satc.runtime.run import RunOptions, run
from satc.view.probes import probes_of

_CORE = f"{TOP}.u_core"


class Recording(NamedTuple):
    build: Build
    assumptions: tuple[int, ...]
    result: Result
    toggles: dict[str, list[list[int]]]
    """For each bit of each probe, the clocks in which it differs from the clock before.

    The first clock of the search is 1, and before it every wire counts as 0."""


def record(build: Build, question: Question, max_cycles: int) -> Recording:
    """The search is driven, and its model checked, like any other."""
    build = replace(build, choice=Choice(build.choice.order))  # A page does not tell of the trial.
    recorder = _Recorder(build)
    options = RunOptions("numpy", DeviceOptions(board=lambda _: recorder), None, max_cycles, None)
    result = run(lambda: build, build.arch, question, options)
    return Recording(build, question.assumptions, result, recorder.toggles)


class _Recorder(Emulator):
    def __init__(self, build: Build) -> None:
        program = single_program(build, Variant(), every_signal=True)
        self.toggles: dict[str, list[list[int]]] = {}
        rows: list[int] = []
        probes = probes_of(build, lambda path: f"{_CORE}.{path}" in program.ports)
        for name, paths in probes.items():
            if missing := [path for path in paths if f"{_CORE}.{path}" not in program.ports]:
                raise BuildError(
                    f"{build.origin}: its circuit has no signal {missing[0]} (compile it anew)"
                )
            own = [row for path in paths for row in program.ports[f"{_CORE}.{path}"].tolist()]
            self.toggles[name] = [[] for _ in own]
            rows += own
        self._rows = np.array(rows)
        self._wires = [wire for probe in self.toggles.values() for wire in probe]
        self._levels = np.zeros(len(rows), np.uint64)
        self._clocks = 0
        super().__init__(program, KernelLadder(program, "numpy", lanes=1, jobs=1), trace=False)

    def advance(self) -> None:
        self._run_alone()

    def _clock(self, cycles: int = 1, **inputs: int) -> None:
        for _ in range(cycles):
            super()._clock(**inputs)
            if self._program.get(self._state, f"{_CORE}.run_i"):
                self._clocks += 1
                before, self._levels = self._levels, self._state[self._rows, 0] & np.uint64(1)
                for wire in np.flatnonzero(before != self._levels).tolist():
                    self._wires[wire].append(self._clocks)
