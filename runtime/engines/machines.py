"""Picks the machine that runs a circuit of words."""

from importlib.util import find_spec
from typing import Any

from satc.compiler.emitters.python_code import one_lane_code
from satc.compiler.emulation import IDLE_BUS
from satc.compiler.errors import EngineError
from satc.compiler.words.circuit import WordCircuit
from satc.templates.emulator.bus import Machine
from satc.templates.emulator.machine import Code, PythonMachine


def has_llvm(engine: str) -> bool:
    """Whether the engine is to use it. A 32-bit ARM has none."""
    if engine == "native" and not find_spec("llvmlite"):
        raise EngineError("the native engine needs llvmlite; use --engine numpy")
    return engine != "numpy" and bool(find_spec("llvmlite"))


def make_machine(circuit: WordCircuit, native: bool, by_cases: bool = True) -> Machine:
    """Cases make it faster to run, and slower to make."""
    idle = IDLE_BUS if by_cases else {}
    if native:
        from satc.runtime.native.words import NativeMachine

        return NativeMachine(circuit, idle)
    names: dict[str, Any] = {"Code": Code}
    exec(one_lane_code(circuit, idle), names)
    return PythonMachine(names["CODE"])
