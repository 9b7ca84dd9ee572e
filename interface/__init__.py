"""Compile a SAT formula into a circuit, emulate it, and export it as Verilog.

The names in `__all__` are the public API, and will keep working. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from satc.compiler.version import VERSION

if TYPE_CHECKING:
    from satc.api import compile, count, emulate, load, run, sample, solve
    from satc.compiler.build import Build
    from satc.compiler.errors import BuildError, EngineError, InputError, SatcError, VerilogError
    from satc.runtime.block.block_report import BlockReport
    from satc.runtime.block.making import block
    from satc.runtime.flows.block_routing import BlockSynthesis
    from satc.runtime.flows.export import export
    from satc.runtime.flows.flow import Synthesis
    from satc.runtime.flows.synth import synth
    from satc.runtime.result import Answers, Interrupted, Progress, Result, Samples, TheoryResult
    from satc.solver import Solver

__version__ = VERSION
__all__ = [
    "Answers",
    "BlockReport",
    "BlockSynthesis",
    "Build",
    "BuildError",
    "EngineError",
    "InputError",
    "Interrupted",
    "Progress",
    "Result",
    "Samples",
    "SatcError",
    "Solver",
    "Synthesis",
    "TheoryResult",
    "VerilogError",
    "block",
    "compile",
    "count",
    "emulate",
    "export",
    "load",
    "run",
    "sample",
    "solve",
    "synth",
]

_HOMES = (
    "satc.compiler.errors",
    "satc.runtime.result",
    "satc.api",
    "satc.solver",
    "satc.runtime.flows.synth",
    "satc.runtime.flows.export",
    "satc.runtime.block.making",
)


def __getattr__(name: str) -> object:
    """Names are imported on first use, so that the command line can take over Ctrl-C before."""
    if name in __all__:
        for home in map(import_module, _HOMES):
            if name in vars(home):
                return vars(home)[name]
    raise AttributeError(f"module 'satc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
