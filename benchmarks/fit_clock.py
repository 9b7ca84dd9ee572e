"""Prints the constants of satc's estimates of clocks and of synthesis time, and their errors.

They are fitted to the designs in routed_*.csv, so run it again after routed_data.py.
The sizes are the estimated ones, as they will be in use. It needs SATC_CORPUS, and a few seconds.
"""

import statistics
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.measures import corpus_folder, estimated_luts, find_formula
from benchmarks.routed_data import CIRCUITS, CORES, core_build, read_rows
from satc.compiler.fpga.estimates import TYPICAL_LUTS, PowerLaw
from satc.runtime.compare.design_runs import estimate

Floats = NDArray[np.float64]

_CORES = ("lancer", "hard", "chen")


def fit_circuits(corpus: Path) -> None:
    rows = []
    for row in read_rows(CIRCUITS):
        path, arch = find_formula(corpus, row["formula"]), row["arch"]
        luts = estimated_luts(path, arch)
        rows.append((arch, path.parent.name, luts, float(row["mhz"]), float(row["cpu_seconds"])))
    archs, families, sizes, clocks, times = map(np.array, zip(*rows, strict=True))
    for arch in dict.fromkeys(archs):
        own = archs == arch
        _fit_power_law(f"MHz of {arch}", sizes[own], clocks[own], families[own])
    _fit_power_law("seconds of synthesis", sizes, times, families)


def fit_cores(corpus: Path) -> None:
    routed = [
        (core_build(corpus, row), float(row["mhz"]), _logic_of(row)) for row in read_rows(CORES)
    ]
    # chen's two searches are one circuit.
    builds, clocks, logics = zip(*{each[0].build_id: each for each in routed}.values(), strict=True)
    terms = np.array(
        [
            [*(logic == arch for arch in _CORES), estimate(build).ram_blocks]
            for build, logic in zip(builds, logics, strict=True)
        ],
        np.float64,
    )
    periods = 1e3 / np.array(clocks)
    fitted, unseen = _least_squares(terms, periods, np.arange(len(periods)))
    print("nanoseconds:", dict(zip((*_CORES, "RAM block"), fitted.round(3).tolist(), strict=True)))
    _print_errors(periods / unseen, "core")


def _logic_of(row: dict[str, str]) -> str:
    """The published hard is lancer with more states."""
    return "lancer" if (row["arch"], row["search"]) == ("hard", "published") else row["arch"]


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


if __name__ == "__main__":
    fit_circuits(corpus_folder())
    fit_cores(corpus_folder())
