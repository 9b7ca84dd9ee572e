"""Picks the machine that runs a circuit of words."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from satc.compiler.emitters.python_code import cycle_code, one_lane_code
from satc.compiler.emulator.bus import IDLE_BUS, Machine
from satc.compiler.emulator.python_machine import Code, PythonMachine, Step
from satc.compiler.ir.words.circuit import Repeat, WordCircuit


def make_machine(circuit: WordCircuit, native: bool, by_cases: bool = True) -> Machine:
    """Cases make it faster to run, and slower to make."""
    idle = IDLE_BUS if by_cases else {}
    if native:
        from satc.runtime.kernels.llvm.native_machine import NativeMachine

        return NativeMachine(circuit, idle)
    names: dict[str, Any] = {"Code": Code}
    exec(one_lane_code(circuit, idle), names)
    code: Code = names["CODE"]
    for repeat in circuit.repeats:
        then = _with_instances(repeat)
        cases = {value: then(step) for value, step in code.cases.items()}
        code = replace(code, cases=cases, any_cycle=then(code.any_cycle))
    return PythonMachine(code)


def _with_instances(repeat: Repeat) -> Callable[[Step], Step]:
    """Makes a step of the outer circuit clock them too."""
    inner, (selectors, cycles) = repeat.circuit, repeat.variants()
    inputs = {inner.ports[port] for port in inner.inputs}
    instances = [
        (
            [0] * len(inner.widths),
            [[0] * memory.depth for memory in inner.memories],
            [pair for pair in parts.items() if pair[0] in inputs],
            [pair for pair in parts.items() if pair[0] not in inputs],
        )
        for parts in repeat.parts
    ]

    @cache
    def step_for(*values: int) -> Step:
        names: dict[str, Step] = {}
        exec(cycle_code(cycles.get(values, inner.cycle)), names)
        return names["cycle"]

    def then(outer: Step) -> Step:
        def step(state: list[int], memories: list[list[int]]) -> None:
            outer(state, memories)
            for its, its_memories, taken, given in instances:
                for own, theirs in taken:
                    its[own] = state[theirs]
                step_for(*[its[part] for part in selectors])(its, its_memories)
                for own, theirs in given:
                    state[theirs] = its[own]

        return step

    return then
