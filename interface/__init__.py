"""Compile a SAT formula into a circuit, emulate it, and export it as Verilog.

The names in `__all__` are the public API, and will keep working. Submodules are internal.
"""

from satc.api import compile, emulate, export, load, solve
from satc.compiler.build import Build
from satc.compiler.errors import BuildError, EngineError, InputError, SatcError, VerilogError
from satc.compiler.version import VERSION
from satc.runtime.result import Interrupted, Progress, Result

__version__ = VERSION
__all__ = [
    "Build",
    "BuildError",
    "EngineError",
    "InputError",
    "Interrupted",
    "Progress",
    "Result",
    "SatcError",
    "VerilogError",
    "compile",
    "emulate",
    "export",
    "load",
    "solve",
]
