"""Runs one copy of a circuit, and notes when each probed wire changes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satc.compiler.build import TOP, Build, Choice
from satc.compiler.emulation import Variant, single_program
from satc.compiler.emulator.gate_machine import GateMachine
from satc.compiler.errors import BuildError
from satc.runtime.engines import Engine
from satc.runtime.engines.emulator import Emulator
from satc.runtime.questions import Question
from satc.runtime.result import Result
from satc.runtime.solve import solve_formula
from satc.view.probes import probes_of

_CORE = f"{TOP}.u_core"


class Recording(NamedTuple):
    build: Build
    assumptions: tuple[int, ...]
    result: Result
    toggles: dict[str, list[list[int]]]
    """For each bit of each probe, the clocks in which it differs from the clock before.

    The first clock of the search is 1, and before it every wire counts as 0."""


def record(build: Build, question: Question) -> Recording:
    """The search is driven, and its model checked, like any other."""
    build = replace(build, choice=Choice(build.choice.order))  # A page does not tell of the trial.
    recorder = _Recorder(build)
    result = solve_formula(
        lambda: build, build.arch, question, Engine("numpy", lambda *_: recorder)
    )
    return Recording(build, question.assumptions, result, recorder.toggles)


class _Recorder(Emulator):
    engine = "numpy"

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
        self._gates = GateMachine(program)
        super().__init__(self._gates, ack_timeout=0, trace=False)
        self._sees_each_clock = True

    def _after_clock(self) -> None:
        if self._gates.get(f"{_CORE}.run_i"):
            self._clocks += 1
            before, self._levels = self._levels, self._gates.state[self._rows, 0] & np.uint64(1)
            for wire in np.flatnonzero(before != self._levels).tolist():
                self._wires[wire].append(self._clocks)
