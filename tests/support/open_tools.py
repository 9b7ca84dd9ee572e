"""Stands in for Yosys, nextpnr and the packers: python open_tools.py TOOL ARGUMENTS...

Each call is appended to the file $CALLS. The design takes $LUTS, and reaches $FMAX MHz. Its
bitstream is the settings of its PLL, in the form that the real nextpnr gives them.
"""

import json
import os
import re
import shutil
import sys
import time
from pathlib import Path


def option(name):
    return sys.argv[sys.argv.index(name) + 1]


def nextpnr(ice40):
    module = Path("board/satc_clock.v").read_text()
    settings = re.findall(r"\.(DIV.|FILTER_RANGE|CLK[IO]\w+) *\((?:(\d)'d)?(\d+)\)", module)
    pll = {name: f"{int(n) - name.endswith('_DIV'):0{bits or 7}b}" for name, bits, n in settings}
    if "--no-place" in sys.argv:
        design = json.loads(Path(option("--json")).read_text())
        pll = design["modules"]["top"]["cells"]["pll"]["parameters"]
    else:
        report(ice40, float(re.search(r"clock of (\S+) MHz", module)[1]))
    if "--write" in sys.argv:
        cells = {"pll": {"type": "ICESTORM_PLL", "parameters": pll}}
        Path(option("--write")).write_text(json.dumps({"modules": {"top": {"cells": cells}}}))
    words = "".join(f"word: {name} {value}\n" for name, value in pll.items())
    Path(option("--asc" if ice40 else "--textcfg")).write_text(words)


def yosys():
    top = Path(sys.argv[-1]).stem
    cells = {str(each): {"type": "LUT4"} for each in range(int(os.environ["LUTS"]))}
    Path(f"out/{top}.json").write_text(json.dumps({"modules": {top: {"cells": cells}}}))


def report(ice40, mhz):
    (top,) = json.loads(Path(option("--json")).read_text())["modules"].values()
    luts = len(top["cells"])
    if ice40:
        print("Info:      500 LCs used as LUT4 and DFF\nInfo:       67 LCs used as DFF only")
        print(f"Info: \t ICESTORM_LC: {luts}/ 5280 1%\nInfo: \t ICESTORM_RAM: 3/ 30 10%")
    else:
        print("Info: \t DP16KD: 3/ 208 1%\nInfo: \t TRELLIS_FF: 567/ 83640 0%")
        print(f"Info: \t TRELLIS_COMB: {luts}/ 83640 1%")
    print("Info: Placed 7 cells based on constraints.", flush=True)
    for count in range(2000 * (os.environ["FMAX"] == "congested")):
        print(f"Info:     iter={count} wires=9000 overused=7 overuse=7 archfail=NA")
    if luts > 100_000 or os.environ["FMAX"] == "never":
        Path(os.environ["CALLS"]).with_suffix(".pid").write_text(str(os.getpid()))
        time.sleep(100)
    # Each further chip of a ring is a little slower.
    fmax = float(os.environ["FMAX"]) - int("0" + re.sub(r"\D", "", option("--json")))
    clocks = {
        "$glbnet$clk": {"achieved": fmax, "constraint": mhz},
        "oscillator": {"achieved": 300, "constraint": 25},
    }
    Path(option("--report")).write_text(json.dumps({"fmax": clocks}))


def main(tool):
    if "-V" in sys.argv:
        version = os.environ["VERSION"]
        print(f"Yosys {version} (git)" if tool == "yosys" else f"(Version nextpnr-{version})")
        return
    with Path(os.environ["CALLS"]).open("a") as calls:
        print(*sys.argv[1:], sep="\t", file=calls)
    if tool.startswith("nextpnr"):
        nextpnr(ice40=tool.endswith("ice40"))
    elif tool == "yosys":
        yosys()
    elif tool.endswith("pack"):
        shutil.copy(*sys.argv[-2:])


if __name__ == "__main__":
    main(sys.argv[1])
