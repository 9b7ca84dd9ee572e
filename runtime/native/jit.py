"""LLVM assembly to a function that Python can call, for the CPU that this runs on."""

import ctypes
from collections.abc import Iterable
from functools import cache

import llvmlite.binding as llvm

from satc.compiler.deadline import check_time
from satc.templates.emulator.program import Gate

_INSTRUCTIONS = {Gate.AND: "and", Gate.OR: "or", Gate.AND_NOT: "and", Gate.XOR: "xor"}


@cache
def vector_words() -> int:
    """How many 64-bit words the widest vector holds: AVX-512, AVX2, or else NEON and SSE2."""
    features = _host_features().split(",")
    return 8 if "+avx512f" in features else 4 if "+avx2" in features else 2


def gate_lines(gate: Gate, result: str, a: str, b: str, vector: str) -> str:
    """`result = gate(a, b)` in LLVM assembly."""
    if gate == Gate.AND_NOT:
        negation = f"{result}.not = xor {vector} {b}, splat (i64 -1)"
        return f"{negation}\n{result} = and {vector} {a}, {result}.not"
    return f"{result} = {_INSTRUCTIONS[gate]} {vector} {a}, {b}"


class MachineCode:
    """The function `run` of some modules. It takes 64-bit arguments, and releases the GIL."""

    def __init__(self, modules: Iterable[str], arguments: int) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            cpu=llvm.get_host_cpu_name(), features=_host_features(), opt=1, jit=True
        )
        context = self._context = llvm.create_context()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly("", context), machine)
        for module in modules:  # LLVM cannot be interrupted, so it gets small pieces.
            self._engine.add_module(llvm.parse_assembly(module, context))
            self._engine.finalize_object()
            check_time()
        signature = ctypes.CFUNCTYPE(None, *[ctypes.c_uint64] * arguments)
        self.run = signature(self._engine.get_function_address("run"))

    def __del__(self) -> None:
        if hasattr(self, "_engine"):
            self._engine.close()  # Before its context


@cache
def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot ask every system, and then goes by the CPU's name.
        return ""
