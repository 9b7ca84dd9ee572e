"""The routed clocks and times of synthesis that fit_clock.py fits, kept in two CSV files.

Run as a program, it routes each design that they list and writes the new figures into them. That
needs SATC_CORPUS, and takes hours unless the benchmarks `routed` and `papers` have just run.
"""

import csv
from pathlib import Path

import satc
from benchmarks.measures import corpus_folder, find_formula
from benchmarks.papers import paper_build
from benchmarks.routing import route_all, route_builds

CIRCUITS = Path(__file__).with_name("routed_circuits.csv")
CORES = Path(__file__).with_name("routed_cores.csv")


def read_rows(file: Path) -> list[dict[str, str]]:
    with file.open(newline="") as table:
        return list(csv.DictReader(table))


def core_build(corpus: Path, row: dict[str, str]) -> satc.Build:
    """A core is sized for one formula, or for all those of its paper."""
    if row["sized_for"] == "paper":
        return paper_build(row["arch"], row["search"])
    formula = find_formula(corpus, row["sized_for"])
    return satc.compile(formula, arch=row["arch"], search=row["search"])


def measure_again(corpus: Path) -> None:
    circuits = read_rows(CIRCUITS)
    routed = route_all(corpus, [(row["formula"], row["arch"]) for row in circuits])
    for row in circuits:
        circuit = routed[row["formula"], row["arch"]]
        row |= {"mhz": f"{circuit.fmax_mhz:.1f}", "cpu_seconds": f"{circuit.cpu_seconds:.0f}"}
    _write_rows(CIRCUITS, circuits)

    cores = read_rows(CORES)
    builds = [core_build(corpus, row) for row in cores]
    for row, core in zip(cores, route_builds(builds), strict=True):
        row["mhz"] = f"{core.fmax_mhz:.1f}"
    _write_rows(CORES, cores)


def _write_rows(file: Path, rows: list[dict[str, str]]) -> None:
    with file.open("w", newline="") as table:
        writer = csv.DictWriter(table, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    measure_again(corpus_folder())
