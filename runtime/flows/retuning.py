"""Gives a routed design another clock, by changing nothing but the settings of its PLL."""

import json
import re

from satc.compiler.errors import EngineError
from satc.compiler.fpga.boards.pll import Clock


def retuned_ecp5(config: str, routed: Clock, final: Clock) -> str:
    """Edit nextpnr's textual configuration. Reading its routed netlist back would lose a wire."""
    for old, new in zip(_words(routed), _words(final), strict=True):
        config, count = re.subn(f"^{old}$", new, config, flags=re.MULTILINE)
        if count != 1:
            raise _not_found()
    return config


def retuned_ice40(netlist: str, routed: Clock, final: Clock) -> str:
    """Edit the routed netlist that nextpnr wrote, and will read again."""
    design = json.loads(netlist)
    cells = (cell for module in design["modules"].values() for cell in module["cells"].values())
    pll: dict[str, str] = next(
        (cell["parameters"] for cell in cells if cell["type"] == "ICESTORM_PLL"), {}
    )
    for name, value in routed.parameters().items():
        if name not in pll or int(pll[name], 2) != value:
            raise _not_found()
        pll[name] = f"{final.parameters()[name]:0{len(pll[name])}b}"
    return json.dumps(design)


def _words(clock: Clock) -> list[str]:
    """The configuration holds each divider less one."""
    return [
        f"word: {name} {value - name.endswith('_DIV'):07b}"
        for name, value in clock.parameters().items()
    ]


def _not_found() -> EngineError:
    return EngineError(
        "this nextpnr writes the PLL's settings in a form that satc does not know, so the clock"
        " cannot be chosen after routing (give --clock-mhz)"
    )
