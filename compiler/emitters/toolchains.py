"""The files that take a build through an FPGA toolchain, as a block without pins."""

import re
from dataclasses import dataclass

from satc.compiler.build import TOP, Build
from satc.compiler.emitters.testbench import TESTBENCH, render_testbench
from satc.compiler.errors import InputError
from satc.compiler.rendering import render

DEFAULT_CLOCK_MHZ = 50.0
_SLOWEST_MHZ, _FASTEST_MHZ = 0.1, 1000.0

# Parts and file names go into scripts unquoted, so they hold nothing that a script would act on.
_PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,99}")


@dataclass(frozen=True)
class Toolchain:
    default_part: str
    parts: str
    """What its parts are called, for messages."""
    families: dict[str, tuple[str, ...]]
    """For each pattern that a part may begin with, the templates in templates/toolchains/."""


TOOLCHAINS = {
    "vivado": Toolchain(
        "xc7a100tcsg324-1",
        "an AMD part, which begins with xc, xa or xq",
        {"x[caq]": ("vivado.tcl", "clock.xdc")},
    ),
    "quartus": Toolchain(
        "10M50DAF484C7G",
        "an Altera part, which begins with a digit, EP or A",
        {r"\d|ep|a": ("quartus.tcl", "clock.sdc")},
    ),
    "yosys": Toolchain(
        "LFE5U-85F",
        "an ECP5 part, which begins with LFE5, or an iCE40 part, which begins with iCE40",
        {"lfe5": ("yosys.ys", "clock.lpf"), "ice40": ("yosys.ys", "clock.pcf")},
    ),
}


def export_files(
    build: Build, toolchain: str, *, clock_mhz: float = DEFAULT_CLOCK_MHZ, part: str | None = None
) -> dict[str, str]:
    """The text of every file of an export, by its relative path."""
    if toolchain not in TOOLCHAINS:
        raise InputError(f"the toolchain must be one of {', '.join(TOOLCHAINS)}, not {toolchain!r}")
    if part is None:
        part = TOOLCHAINS[toolchain].default_part
    script, constraint = _templates_for(toolchain, part)
    _check_clock(clock_mhz)
    for name in build.rtl:
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError(
                f"a script cannot name the Verilog file {name!r}; rename it with letters, digits,"
                " '_', '-' and '.' only"
            )

    files = {f"rtl/{name}": text for name, text in build.rtl.items()}
    context = {
        "top": TOP,
        "sources": list(files),
        "toolchain": toolchain,
        "part": part,
        "script": script,
        "constraint": constraint,
        "clock_mhz": f"{clock_mhz:g}",
        "period_ns": f"{1000 / clock_mhz:.3f}",
    }
    for name in (script, constraint, "README.md"):
        files[name] = render(f"toolchains/{name}", **context)
    files[TESTBENCH] = render_testbench(build)
    return files


def _templates_for(name: str, part: str) -> tuple[str, ...]:
    toolchain = TOOLCHAINS[name]
    if isinstance(part, str) and _PLAIN_NAME.fullmatch(part):
        for prefix, templates in toolchain.families.items():
            if re.match(prefix, part, re.IGNORECASE):
                return templates
    raise InputError(
        f"{part!r} is not a part for {name}; give {toolchain.parts}, such as"
        f" {toolchain.default_part}"
    )


def _check_clock(mhz: float) -> None:
    is_number = isinstance(mhz, int | float) and not isinstance(mhz, bool)
    if not (is_number and _SLOWEST_MHZ <= mhz <= _FASTEST_MHZ):
        raise InputError(
            f"the clock must be from {_SLOWEST_MHZ:g} to {_FASTEST_MHZ:g} MHz, not {mhz!r}"
        )
