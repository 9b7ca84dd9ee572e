"""Picks the machine that runs a circuit of words."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from satc.compiler.emitters.python_code import cycle_code, one_lane_code
from satc.compiler.emulator.bus import IDLE_BUS, Machine
from satc.compiler.emulator.python_machine import Code, PythonMachine, Step
from satc.compiler.ir.words.circuit import Repeat, WordCircuit
from satc.runtime.kernels import KernelKind
from satc.runtime.kernels.native_machine import NativeMachine
from satc.runtime.kernels.word_layout import Layout
from satc.runtime.kernels.x86.word_code import X86WordCode, suits


def make_machine(circuit: WordCircuit, kernel: KernelKind, by_cases: bool = True) -> Machine:
    """Cases make it faster to run, and slower to make."""
    idle = IDLE_BUS if by_cases else {}
    layout = Layout(circuit)
    if kernel.needs_x86 and suits(layout):
        return NativeMachine(layout, X86WordCode(layout, idle))
    if kernel.needs_x86 or kernel.needs_llvm:
        from satc.runtime.kernels.llvm.word_module import llvm_word_code

        return NativeMachine(layout, llvm_word_code(layout, idle))
    names: dict[str, Any] = {"Code": Code}
    exec(one_lane_code(circuit, idle), names)
    code: Code = names["CODE"]
    for repeat in circuit.repeats:
        then = _with_instances(repeat)
        cases = {value: then(step) for value, step in code.cases.items()}
        resting = code.resting and (*code.resting[:2], then(code.resting[2]))
        code = replace(code, cases=cases, resting=resting, any_cycle=then(code.any_cycle))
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
