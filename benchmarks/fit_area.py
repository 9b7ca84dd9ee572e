"""Prints the architectures' weights of area, fitted to Yosys's counts for random formulas.

Run it again when a circuit changes. It takes about ten minutes. With the argument `satin` it fits
the table for arrays instead, to small ones, and takes as long. With `gates` it fits the weights of
chain's gates, given its others.
"""

import json
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import satc
from benchmarks.routing import luts_in
from satc.compiler.architectures.chain import Chain
from satc.compiler.architectures.satin import Satin
from satc.compiler.architectures.satin.area import ArrayTerms, array_terms_of
from satc.compiler.architectures.wired import Wired
from satc.compiler.architectures.wired.area import Terms, terms_of
from satc.compiler.constraints import AtMost, Constraint, Xor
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
# Variables, constraints, literals in each, and their bound or highest weight
_GATE_SHAPES = (
    (40, 30, 8, "at most", 1),
    (40, 20, 16, "at most", 15),
    (36, 30, 4, "xor", 0),
    (36, 12, 12, "xor", 0),
    (36, 14, 12, "at most", 3),
    (48, 6, 40, "at most", 20),
    (30, 8, 10, "weights", 7),
    (30, 3, 24, "weights", 1000),
)
_FOR_OTHER_FAMILIES = (2, 6)  # Two of those shapes
_ARRAY_OPTIONS = "banks", "bank_units", "unit_literals", "contexts", "topology", "max_variables"
_ARRAYS = (
    (1, 4, 2, 1, "mesh", 63),
    (1, 32, 2, 1, "mesh", 1023),
    (1, 16, 8, 1, "mesh", 63),
    (1, 8, 8, 2, "mesh", 255),
    (1, 8, 12, 1, "mesh", 65_535),
    (2, 8, 4, 1, "mesh", 63),
    (2, 16, 3, 2, "mesh", 127),
    (4, 4, 4, 2, "butterfly", 4095),
    (6, 4, 2, 1, "mesh", 63),
    (5, 4, 2, 1, "butterfly", 63),
)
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


def random_gates(variables: int, constraints: int, size: int, kind: str, number: int) -> Formula:
    generator = random.Random(size)

    def constraint() -> Constraint:
        chosen = generator.sample(range(1, variables + 1), size)
        literals = tuple(each * generator.choice((-1, 1)) for each in chosen)
        if kind == "weights":
            weights = tuple(generator.randint(1, number) for _ in literals)
            return AtMost(literals, weights, sum(weights) // 2)
        return Xor.of(literals) if kind == "xor" else AtMost(literals, (1,) * size, number)

    gates = tuple(constraint() for _ in range(constraints))
    return replace(random_formula(variables, {3: variables}), constraints=gates)


def synthesised(build: satc.Build, family: str) -> int:
    """The LUTs of the circuit and its UART. For an iCE40, the logic cells that they pack into."""
    programs = find_programs("yosys") | find_programs("nextpnr-ice40")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "block")
        satc.export(build, folder, toolchain="yosys", front_end="uart")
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
    print(build.configuration, family, luts, file=sys.stderr)
    return luts


def fitted(terms: list[Any], luts: list[int], known: Sequence[float] = ()) -> list[float]:
    # Dividing by the count makes the errors relative ones.
    shares = np.array(terms) / np.array(luts)[:, None]
    rest = 1 - shares[:, : len(known)] @ np.array(known)
    costs = np.append(known, np.linalg.lstsq(shares[:, len(known) :], rest, rcond=None)[0])
    print(f"off by {abs(shares @ costs - 1).max():.0%} at most", file=sys.stderr)
    return [round(float(cost), 2) for cost in costs]


def fit_arrays() -> None:
    options: list[Any] = [dict(zip(_ARRAY_OPTIONS, each, strict=True)) for each in _ARRAYS]
    builds = [satc.compile([], arch="satin", **each) for each in options]
    arrays = [each for build in builds if isinstance(each := build.configuration, Satin)]
    terms = [array_terms_of(each.array, each.variable_bits) for each in arrays]
    print(ArrayTerms(*fitted(terms, [synthesised(build, "ecp5") for build in builds])))


def _terms(build: satc.Build) -> Terms:
    wired = build.configuration
    assert isinstance(wired, Wired)
    return terms_of(wired.layout(build.formula, "number"))


def fit_formulas() -> None:
    formulas = [random_formula(*shape) for shape in _SHAPES]
    ratios = defaultdict(list)
    for arch in ("zhong", "chain"):
        builds = [satc.compile(formula.clauses, arch=arch) for formula in formulas]
        luts = [synthesised(build, "ecp5") for build in builds]
        print(arch, Terms(*fitted([_terms(build) for build in builds], luts)))
        for family, at in product(list(_SYNTHESIS)[1:], _FOR_OTHER_FAMILIES):
            ratios[family].append(synthesised(builds[at], family) / luts[at])
    print({family: round(statistics.geometric_mean(each), 2) for family, each in ratios.items()})


def fit_gates() -> None:
    builds = [satc.compile(random_gates(*shape), order="weight") for shape in _GATE_SHAPES]
    luts = [synthesised(build, "ecp5") for build in builds]
    known = Chain.luts[: Terms._fields.index("grouped_literal")]
    print(Terms(*fitted([_terms(build) for build in builds], luts, known)))


if __name__ == "__main__":
    {"satin": fit_arrays, "gates": fit_gates, "": fit_formulas}["".join(sys.argv[1:])]()
