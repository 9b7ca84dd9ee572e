"""A formula together with the Verilog of its circuit."""

import hashlib
from dataclasses import dataclass, field

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.formula import Formula
from satc.compiler.rendering import render

TOP = "satc_top"
LANE = "satc_lane"


@dataclass(frozen=True)
class Build:
    """A compiled formula. `arch`, `build_id` and `rtl` are public."""

    arch: str
    build_id: str
    """Sixteen hexadecimal digits, which the circuit's BUILD_ID register repeats."""
    formula: Formula = field(repr=False)
    rtl: dict[str, str] = field(repr=False)
    """The Verilog, by file name."""
    lane: str = field(repr=False)
    order: tuple[int, ...] = field(repr=False)
    edited: tuple[str, ...] = ()
    """The Verilog files that are no longer as satc wrote them."""
    origin: str = field(default="", compare=False)
    """The folder that it was read from, as messages should name it."""


def make_build(formula: Formula, arch: str) -> Build:
    if arch not in ARCHITECTURES:
        raise ValueError(f"arch must be one of {', '.join(ARCHITECTURES)}, not {arch!r}")
    architecture = ARCHITECTURES[arch]
    core = architecture.make_core(formula)
    modules = {"satc_registers": render("common/satc_registers.v"), **core.modules}

    build_id = digest("".join([formula.to_dimacs(), *modules.values()]).encode())[:16]

    modules[TOP] = render(
        "common/satc_top.v",
        arch=arch,
        arch_code=architecture.code,
        build_id=build_id,
        variables=formula.variables,
        clauses=len(formula.clauses),
        load_words=core.load_words,
    )
    rtl = {f"{name}.v": text for name, text in sorted(modules.items())}
    return Build(arch, build_id, formula, rtl, core.lane, core.order)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
