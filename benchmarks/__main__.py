"""Prints the table of docs/performance.md. Arguments choose some of the groups."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.hardware import hardware_rows
from benchmarks.overheads import memory_rows, scaling_rows, startup_rows
from benchmarks.search import paper_rows, suite_rows
from benchmarks.software import pigeonhole_rows, queens_rows, sudoku_rows
from benchmarks.speed import jobs_rows, speed_rows

_ON_THE_CORPUS = {
    "speed": speed_rows,
    "jobs": jobs_rows,
    "suite": suite_rows,
    "paper": paper_rows,
    "hardware": hardware_rows,
    "pigeonhole": pigeonhole_rows,
}
_ON_GENERATED_FORMULAS = {
    "sudoku": sudoku_rows,
    "queens": queens_rows,
    "startup": startup_rows,
    "scaling": scaling_rows,
    "memory": memory_rows,
}


def main(names: list[str]) -> None:
    groups = _ON_THE_CORPUS | _ON_GENERATED_FORMULAS
    if unknown := set(names) - groups.keys():
        sys.exit(f"there is no benchmark {min(unknown)}; choose from {', '.join(groups)}")
    corpus = os.environ.get("SATC_CORPUS")
    print("| Measure | satc | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SATC_CACHE"] = str(Path(scratch, "cache"))
        for name in names or groups:
            folder = corpus if name in _ON_THE_CORPUS else scratch
            if not folder:
                print(f"| {name}: not run, since SATC_CORPUS is not set | | | | | |")
                continue
            for row in groups[name](Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
