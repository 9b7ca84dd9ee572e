"""The table of kernels: what runs a table of gates, in numpy or as machine code."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import Kernel, Program
from satc.compiler.errors import EngineError

_INTERPRETER_SECONDS = 0.05  # Mostly for loading LLVM
_STRAIGHT_SECONDS_PER_GATE = 50e-6


class KernelKind(NamedTuple):
    engine: str
    """What a result says that it ran on."""
    make: Callable[[Program, int | None, int], Kernel]
    """Takes the lanes that were asked for, and the most threads."""
    seconds_to_make: Callable[[Program], float] = lambda _: 0.0
    is_cached: Callable[[Program, int | None], bool] = lambda _program, _lanes: False
    needs_llvm: bool = False


def _interpreter(program: Program, lanes: int | None, jobs: int) -> Kernel:
    from satc.runtime.kernels.llvm.interpreter import Interpreter
    from satc.runtime.kernels.llvm.native_kernel import NativeKernel, words_for

    return NativeKernel(Interpreter(program, words_for(lanes)), lanes, jobs)


def _straight_code(program: Program, lanes: int | None, jobs: int) -> Kernel:
    from satc.runtime.kernels.llvm.native_kernel import NativeKernel, words_for
    from satc.runtime.kernels.llvm.straight import StraightCode

    return NativeKernel(StraightCode(program, words_for(lanes)), lanes, jobs)


def _has_straight_code(program: Program, lanes: int | None) -> bool:
    from satc.runtime.kernels.llvm.native_kernel import words_for
    from satc.runtime.kernels.llvm.straight import cache_entry

    return cache_entry(program, words_for(lanes)).exists()


KERNELS = {
    "numpy": KernelKind("numpy", lambda program, lanes, _jobs: NumpyKernel(program, lanes)),
    "interpreter": KernelKind(
        "native", _interpreter, lambda _: _INTERPRETER_SECONDS, needs_llvm=True
    ),
    "straight": KernelKind(
        "native",
        _straight_code,
        lambda program: _STRAIGHT_SECONDS_PER_GATE * len(program.operands),
        _has_straight_code,
        needs_llvm=True,
    ),
}


class Kernels(NamedTuple):
    """The kernels of one emulator, from the quickest to make to the quickest to run."""

    names: tuple[str, ...]
    seconds_up_front: float = 0.0
    """It starts with the last that takes less than this to make, or else with the first."""

    def usable(self) -> list[KernelKind]:
        """There is no LLVM for a 32-bit ARM."""
        kinds = [KERNELS[name] for name in self.names]
        if kinds := [each for each in kinds if not each.needs_llvm or find_spec("llvmlite")]:
            return kinds
        raise EngineError("the native engine needs llvmlite; use --engine numpy")


NUMPY = Kernels(("numpy",))
NATIVE = Kernels(("interpreter", "straight"), seconds_up_front=10.0)
AUTO = Kernels((*NUMPY.names, *NATIVE.names))
