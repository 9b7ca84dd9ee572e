"""Prints the tables of compiler/area.py, fitted to Yosys's counts for random formulas.

Run it again when a circuit changes. It takes about ten minutes.
"""

import json
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np

import satc
from benchmarks.routing import luts_in
from satc.compiler.area import Terms, terms_of
from satc.compiler.formula import Formula
from satc.runtime.flows.programs import find_programs
from satc.runtime.processes import run_tool

# Variables, and how many clauses have each length
_SHAPES = (
    (4, {2: 4, 3: 2}),
    (16, {3: 40}),
    (24, {2: 150, 8: 10}),
    (30, {4: 60, 5: 40}),
    (36, {2: 30, 3: 170}),
    (40, {6: 30, 12: 15}),
    (56, {2: 60, 3: 60, 4: 20}),
    (60, {2: 350}),
    (80, {3: 110}),
    (140, {2: 160, 3: 40, 5: 15}),
)
_FOR_OTHER_FAMILIES = (2, 6)  # Two of those shapes
_SYNTHESIS = {
    "ecp5": "synth_ecp5 -nowidelut",
    "ice40": "synth_ice40",
    "xc7": "synth_xilinx -flatten",
    "max10": "synth_intel -family max10",
}


def random_formula(variables: int, lengths: dict[int, int]) -> Formula:
    generator = random.Random(variables)
    chosen = [
        generator.sample(range(1, variables + 1), length)
        for length, clauses in lengths.items()
        for _ in range(clauses)
    ]
    signed = (tuple(each * generator.choice((-1, 1)) for each in clause) for clause in chosen)
    return Formula(variables, tuple(signed))


def synthesised(formula: Formula, arch: str, family: str) -> int:
    """The LUTs of the circuit and its UART. For an iCE40, the logic cells that they pack into."""
    programs = find_programs("yosys") | find_programs("nextpnr-ice40")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "block")
        satc.export(formula.clauses, folder, toolchain="yosys", arch=arch, front_end="uart")
        (script,) = folder.glob("*.ys")
        script.write_text(script.read_text().replace(_SYNTHESIS["ecp5"], _SYNTHESIS[family]))
        run_tool([*programs["yosys"], "-q", "-s", script.name], folder)
        luts = luts_in(next(folder.glob("*.rpt")).read_text())
        if family == "ice40":
            (netlist,) = folder.glob("satc*.json")
            options = "--up5k", "--pack-only", "--json", netlist.name, "--report", "packed"
            run_tool([*programs["nextpnr-ice40"], *options], folder)
            packed = json.loads((folder / "packed").read_text())
            luts = packed["utilization"]["ICESTORM_LC"]["used"]
    print(arch, family, terms_of(formula), luts, file=sys.stderr)
    return luts


def main() -> None:
    formulas = [random_formula(*shape) for shape in _SHAPES]
    ratios = defaultdict(list)
    for arch in ("zhong", "chain"):
        luts = np.array([synthesised(formula, arch, "ecp5") for formula in formulas])
        terms = np.array([terms_of(formula) for formula in formulas])
        # Dividing by the count makes the errors relative ones.
        costs = np.linalg.lstsq(terms / luts[:, None], np.ones(len(luts)), rcond=None)[0]
        print(arch, Terms(*(round(float(cost), 2) for cost in costs)))
        for family, at in product(list(_SYNTHESIS)[1:], _FOR_OTHER_FAMILIES):
            ratios[family].append(synthesised(formulas[at], arch, family) / luts[at])
    print({family: round(statistics.geometric_mean(each), 2) for family, each in ratios.items()})


if __name__ == "__main__":
    main()
