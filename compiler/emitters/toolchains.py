"""The files that take a build through an FPGA toolchain, as a module without pins."""

import re
from dataclasses import dataclass

from satc.compiler.build import TOP, Build
from satc.compiler.emitters.front_ends import (
    DEFAULT_BAUD,
    FRONT_ENDS,
    front_end_modules,
    front_end_top,
    render_header,
    slowest_clock_hz,
)
from satc.compiler.emitters.fusesoc import CORE_FILE, core_name, render_core
from satc.compiler.emitters.module_names import checked_name, renamer
from satc.compiler.emitters.testbench import TESTBENCH, render_testbench
from satc.compiler.errors import InputError
from satc.compiler.rendering import render

HEADER = "satc.h"
DEFAULT_CLOCK_MHZ = 50.0
_SLOWEST_MHZ, _FASTEST_MHZ = 0.1, 1000.0

# Parts and file names go into scripts unquoted, so they hold nothing that a script would act on.
_PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,99}")
_PORT = re.compile(r"^ *(?:input|output) +wire +(\[.*?\])? *(\w+)", re.MULTILINE)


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
    build: Build,
    toolchain: str,
    *,
    clock_mhz: float = DEFAULT_CLOCK_MHZ,
    part: str | None = None,
    front_end: str | None = None,
    name: str | None = None,
) -> dict[str, str]:
    """The text of every file of an export, by its relative path. `name` is the top module's."""
    if toolchain not in TOOLCHAINS:
        raise InputError(f"the toolchain must be one of {', '.join(TOOLCHAINS)}, not {toolchain!r}")
    if part is None:
        part = TOOLCHAINS[toolchain].default_part
    script, constraint = _templates_for(toolchain, part)
    check_clock(clock_mhz)
    check_file_names(build)

    modules = build.rtl | (_front_end(front_end, clock_mhz) if front_end else {})
    files = {f"rtl/{name}": text for name, text in modules.items()}
    top = f"satc_{front_end}_top" if front_end else TOP
    clock = "aclk" if front_end == "axi" else "clk_i"
    ports = _PORT.findall(modules.get(f"{top}.v", ""))
    context = {
        "top": top,
        "clock": clock,
        "ports": [f"{name}[*]" if bits else name for bits, name in ports if name != clock],
        "front_end": front_end,
        "ring": build.configuration.ring,
        "language": build.source and build.source.format,
        "sources": list(files),
        "toolchain": toolchain,
        "part": part,
        "script": script,
        "constraint": constraint,
        "netlist": f"{top}.json",
        "statistics": "utilization.rpt",
        "clock_mhz": f"{clock_mhz:g}",
        "period_ns": f"{1000 / clock_mhz:.3f}",
    }
    files[CORE_FILE] = render_core(build, top, list(files))
    for file in (script, constraint, "README.md"):
        files[file] = render(f"toolchains/{file}", **context)
    files[TESTBENCH] = render_testbench(build)
    files[HEADER] = render_header(build)
    return files if name is None else _named(files, checked_name(name), top, core_name(build))


def _named(files: dict[str, str], name: str, top: str, core: str) -> dict[str, str]:
    """Two exports with other names clash in no module, C identifier or FuseSoC core."""
    header, prefixes = files[HEADER], {"satc_": f"{name}_", "SATC_": f"{name.upper()}_"}
    header = re.sub(r"\b(satc|SATC)_", lambda found: prefixes[found[0]], header)
    files = files | {HEADER: header, CORE_FILE: files[CORE_FILE].replace(core, f"{core}_{name}")}
    rename = renamer(name, files.values(), top)

    def renamed(text: str) -> str:
        return re.sub(r"\bsatc(\.h|\.core)\b", rf"{name}\1", rename(text))

    return {renamed(file): renamed(text) for file, text in files.items()}


def check_file_names(build: Build) -> None:
    for name in build.rtl:
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError(
                f"a script cannot name the Verilog file {name!r}; rename it with letters, digits,"
                " '_', '-' and '.' only"
            )


def _front_end(kind: str, clock_mhz: float) -> dict[str, str]:
    if kind not in FRONT_ENDS:
        raise InputError(f"the front end must be one of {', '.join(FRONT_ENDS)}, not {kind!r}")
    modules = front_end_modules(kind) | front_end_top(kind)
    if kind == "uart":
        if clock_mhz < (needed := slowest_clock_hz(DEFAULT_BAUD) / 1e6):
            raise InputError(f"the UART needs a clock of at least {needed:g} MHz")
        # The baud rate must be right at the clock that the constraint asks for.
        hertz, top = f"CLOCK_HZ = {round(clock_mhz * 1e6)}", "satc_uart_top.v"
        modules[top] = re.sub(r"CLOCK_HZ = \d+", hertz, modules[top], count=1)
    return modules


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


def check_clock(mhz: float) -> float:
    is_number = isinstance(mhz, int | float) and not isinstance(mhz, bool)
    if not (is_number and _SLOWEST_MHZ <= mhz <= _FASTEST_MHZ):
        raise InputError(
            f"the clock must be from {_SLOWEST_MHZ:g} to {_FASTEST_MHZ:g} MHz, not {mhz!r}"
        )
    return mhz
