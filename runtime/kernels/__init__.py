"""The table of kernels: what runs a table of gates, in numpy or as machine code."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import Kernel, Program
from satc.compiler.errors import EngineError
from satc.runtime.kernels.native_kernel import NativeKernel, words_for
from satc.runtime.kernels.x86 import cpu


class KernelKind(NamedTuple):
    engine: str
    """What a result says that it ran on."""
    make: Callable[[Program, int | None, int], Kernel]
    """Takes the lanes that were asked for, and the most threads."""
    seconds: float = 0.0
    seconds_per_gate: float = 0.0
    """With `seconds`, about how long making one takes."""
    is_cached: Callable[[Program, int | None], bool] = lambda _program, _lanes: False
    needs_llvm: bool = False
    needs_x86: bool = False

    def seconds_to_make(self, program: Program) -> float:
        return self.seconds + self.seconds_per_gate * len(program.operands)


def _interpreter(program: Program, lanes: int | None, jobs: int) -> Kernel:
    from satc.runtime.kernels.llvm.interpreter import Interpreter

    return NativeKernel(Interpreter(program, _llvm_words(lanes)), lanes, jobs)


def _straight_code(program: Program, lanes: int | None, jobs: int) -> Kernel:
    from satc.runtime.kernels.llvm.straight import StraightCode

    return NativeKernel(StraightCode(program, _llvm_words(lanes)), lanes, jobs)


def _has_straight_code(program: Program, lanes: int | None) -> bool:
    from satc.runtime.kernels.llvm.straight import cache_entry

    return cache_entry(program, _llvm_words(lanes)).exists()


def _llvm_words(lanes: int | None) -> int:
    from satc.runtime.kernels.llvm.jit import vector_words

    return words_for(lanes, vector_words())


def _x86_code(program: Program, lanes: int | None, jobs: int) -> Kernel:
    from satc.runtime.kernels.x86.code import X86Code

    widest = cpu.vector_words()
    return NativeKernel(X86Code(program, words_for(lanes, widest), widest == 8), lanes, jobs)


KERNELS = {
    "numpy": KernelKind("numpy", lambda program, lanes, _jobs: NumpyKernel(program, lanes)),
    "interpreter": KernelKind("native", _interpreter, 0.08, needs_llvm=True),
    "straight": KernelKind("native", _straight_code, 0.08, 50e-6, _has_straight_code, True),
    "x86": KernelKind("native", _x86_code, 0.04, 2e-6, needs_x86=True),
}


class Kernels(NamedTuple):
    """The kernels of one emulator, from the slowest to run to the quickest."""

    names: tuple[str, ...]
    seconds_up_front: float = 0.0
    """It starts with the last that takes less than this to make, or else with the first."""

    def without_straight_code(self) -> "Kernels":
        """Those that take no longer to make for more gates, if there are any."""
        names = tuple(name for name in self.names if not KERNELS[name].seconds_per_gate)
        return self._replace(names=names or self.names)

    def usable(self) -> list[KernelKind]:
        """A 32-bit ARM has no LLVM."""
        kinds = [KERNELS[name] for name in self.names]
        kinds = [each for each in kinds if not each.needs_x86 or cpu.vector_words()]
        if kinds := [each for each in kinds if not each.needs_llvm or find_spec("llvmlite")]:
            return kinds
        raise EngineError("the native engine needs llvmlite; use --engine numpy")


NUMPY = Kernels(("numpy",))
NATIVE = Kernels(("interpreter", "straight", "x86"), seconds_up_front=10.0)
AUTO = Kernels((*NUMPY.names, *NATIVE.names))
