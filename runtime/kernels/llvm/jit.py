"""LLVM assembly to a function that Python can call, for the CPU that this runs on."""

import ctypes
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from satc.compiler.deadline import check_time
from satc.compiler.emulator.program import Gate
from satc.compiler.interruptible import call_interruptibly

_INSTRUCTIONS = {Gate.AND: "and", Gate.OR: "or", Gate.AND_NOT: "and", Gate.XOR: "xor"}
_LONGEST_UNINTERRUPTED = 800_000  # characters, for which LLVM takes about a second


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


def target_name() -> str:
    """All that decides whether machine code can be reused."""
    cpu = llvm.get_process_triple(), llvm.get_host_cpu_name(), _host_features()
    return f"{llvm.llvm_version_info} {cpu}"


def assemble(modules: Iterable[str], verify: bool = False) -> list[bytes]:
    """An object file for each module."""
    objects = []
    for text in modules:
        if len(text) > _LONGEST_UNINTERRUPTED:
            objects.append(call_interruptibly("LLVM", _object_file, text, verify))
        else:
            objects.append(_object_file(text, verify))
        check_time()
    return objects


def _object_file(text: str, verify: bool) -> bytes:
    with llvm.parse_assembly(text) as module:
        if verify:
            module.verify()
        return bytes(_new_machine().emit_object(module))


class MachineCode:
    """The function `run` of some object files. It takes 64-bit arguments, and releases the GIL."""

    def __init__(self, objects: list[bytes], arguments: int) -> None:
        self._objects = objects  # LLVM reads them where they are.
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _new_machine())
        for each in objects:
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(each))
        self._engine.finalize_object()
        self.run = self.function("run", arguments)

    def function(self, name: str, arguments: int) -> Callable[..., None]:
        signature = ctypes.CFUNCTYPE(None, *[ctypes.c_uint64] * arguments)
        return signature(self._engine.get_function_address(name))


def _new_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=_host_features(), opt=1, jit=True
    )


@cache
def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot ask every system, and then goes by the CPU's name.
        return ""
