"""Prints the figures of compiler/clock.py, and their errors.

They are fitted to the routed circuits in docs/performance.md, so run it again when those change.
The sizes are the estimated ones, as they will be in use. It needs SATC_CORPUS, and a few seconds.
"""

import os
import re
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import satc
from benchmarks.measures import find_formula
from benchmarks.papers import paper_build
from satc.compiler.area import estimated_luts
from satc.compiler.fpga.estimates import TYPICAL_LUTS, PowerLaw
from satc.compiler.readers import read_formula
from satc.runtime.compare.hardware_costs import estimate

Floats = NDArray[np.float64]

_MEASURED = Path(__file__).parent.parent / "docs" / "performance.md"
_CORES = ("lancer", "hard", "chen")
_SMALL_CORES = r"sized for\s+(\S+), `lancer` reaches (\d+) MHz, `hard` (\d+) and `chen` (\d+)"


def fit_circuits(corpus: Path, text: str) -> None:
    names: list[str] = []
    rows = []
    for name, arch, _, _, mhz, _, seconds, *_ in _table(text, "Formula | Circuit | Cycles"):
        names.append(name or names[-1])
        luts = estimated_luts(read_formula(find_formula(corpus, names[-1])), arch)
        rows.append((arch, luts, float(mhz), float(seconds.replace(",", ""))))
    archs, sizes, clocks, times = map(np.array, zip(*rows, strict=True))
    families = np.array([find_formula(corpus, name).parent.name for name in names])
    for arch in dict.fromkeys(archs):
        own = archs == arch
        _fit_power_law(f"MHz of {arch}", sizes[own], clocks[own], families[own])
    _fit_power_law("seconds of synthesis", sizes, times, families)


def fit_cores(corpus: Path, text: str) -> None:
    routed = [
        (paper_build(arch, search), float(mhz))
        for arch, search, *_, mhz in _table(text, "Core | Search | LUTs")
    ]
    name, *small = re.findall(_SMALL_CORES, text)[0]
    for arch, mhz in zip(_CORES, small, strict=True):
        routed.append((satc.compile(find_formula(corpus, name), arch=arch), float(mhz)))
    # chen's two searches are one circuit.
    builds, clocks = zip(*{each[0].build_id: each for each in routed}.values(), strict=True)
    terms = np.array(
        [[*(each.arch == arch for arch in _CORES), estimate(each).ram_blocks] for each in builds],
        np.float64,
    )
    periods = 1e3 / np.array(clocks)
    fitted, unseen = _least_squares(terms, periods, np.arange(len(periods)))
    print("nanoseconds:", dict(zip((*_CORES, "RAM block"), fitted.round(3).tolist(), strict=True)))
    _print_errors(periods / unseen, "core")


def _fit_power_law(what: str, luts: Floats, values: Floats, families: NDArray[np.str_]) -> None:
    terms = np.column_stack([np.ones(len(luts)), np.log(luts / TYPICAL_LUTS)])
    (typical, exponent), unseen = _least_squares(terms, np.log(values), families)
    law = PowerLaw(round(float(np.exp(typical)), 1), round(float(exponent), 2))
    print(f"{what}: {law}, from {luts.min():,} to {luts.max():,} LUTs")
    _print_errors(np.exp(unseen) / values, "family")


def _least_squares(
    terms: Floats, values: Floats, groups: NDArray[np.generic]
) -> tuple[Floats, Floats]:
    """The weights, and each value as a fit without its group predicts it."""
    unseen = np.empty(len(values))
    for group in set(groups):
        out = groups == group
        unseen[out] = terms[out] @ np.linalg.lstsq(terms[~out], values[~out], rcond=None)[0]
    return np.linalg.lstsq(terms, values, rcond=None)[0].astype(np.float64), unseen


def _print_errors(ratios: Floats, left_out: str) -> None:
    errors = np.abs(ratios - 1).tolist()
    print(
        f"  of {len(errors)}, each {left_out} left out in turn: median error"
        f" {statistics.median(errors):.0%}, worst {max(errors):.0%}"
    )


def _table(text: str, head: str) -> list[Sequence[str]]:
    _, _, *lines = text[text.index(f"| {head}") :].partition("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


if __name__ == "__main__":
    folder = Path(os.environ.get("SATC_CORPUS") or sys.exit("SATC_CORPUS is not set"))
    fit_circuits(folder, _MEASURED.read_text())
    fit_cores(folder, _MEASURED.read_text())
