"""The register map behind AXI4-Lite or a UART, and as a C header. docs/running.md is the manual."""

from satc.compiler.build import Build
from satc.compiler.constraints import Objective
from satc.compiler.emitters.names import c_names
from satc.compiler.rendering import render

FRONT_ENDS = ("axi", "uart")
DEFAULT_BAUD = 460_800

SAMPLES_A_BIT = 5
"""Odd, so that one of them is centred on the bit."""
_CLOCKS_A_BIT = 3 * SAMPLES_A_BIT
_CRC_32 = 0xEDB88320

_MODULES = {
    "axi": ("satc_axi",),
    "uart": ("satc_baud", "satc_uart", "satc_uart_reply", "satc_uart_request", "satc_uart_rx"),
}


def slowest_clock_hz(baud: int) -> float:
    """Of the UART. A slower one shifts the samples too far from the middle of their bits."""
    return float(_CLOCKS_A_BIT * baud)


def front_end_modules(kind: str) -> dict[str, str]:
    """By file name. `satc_axi` and `satc_uart` are masters of the bus of `satc_top`."""
    return _rendered(*_MODULES[kind])


def front_end_top(kind: str) -> dict[str, str]:
    """`satc_axi_top` or `satc_uart_top`: the front end and `satc_top`, on one clock."""
    return _rendered(f"satc_{kind}_top")


def render_header(build: Build) -> str:
    context = dict.fromkeys(("preamble", "room", "simplex", "simplex_offset", "takes_clauses"))
    return render(
        "front_ends/satc.h",
        arch=build.arch,
        arch_code=build.configuration.code,
        seeded=build.can.seeded,
        build_id=build.build_id,
        preprocessed=build.original is not None,
        variables=build.formula.variables,
        clauses=len(build.formula.clauses),
        language=build.source and build.source.format,
        image=build.image(),
        names=c_names(build.formula.names),
        objective=_within_64_bits(build.formula.objective),
        **context | build.configuration.header_context(),
    )


def _within_64_bits(objective: Objective | None) -> Objective | None:
    if objective and objective.margin:
        _, weights, least = objective.sum
        return objective if abs(least) + sum(weights) < 1 << 63 else None
    return None


def _rendered(*modules: str) -> dict[str, str]:
    context = {
        "default_baud": DEFAULT_BAUD,
        "samples": SAMPLES_A_BIT,
        "clocks_a_bit": _CLOCKS_A_BIT,
        "polynomial": f"{_CRC_32:08x}",
    }
    return {f"{name}.v": render(f"front_ends/{name}.v", **context) for name in modules}
