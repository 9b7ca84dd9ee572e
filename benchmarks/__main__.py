"""Prints the tables of docs/performance.md. Arguments choose some of the groups."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.blocks import block_rows
from benchmarks.checkers import checker_rows
from benchmarks.circuits import aiger_rows, stuck_at_rows
from benchmarks.counting import counting_rows
from benchmarks.defaults import corpus_rows, industrial_rows, kissat_rows
from benchmarks.gates import gate_rows
from benchmarks.hardware import estimate_rows, hardware_rows, routed_table
from benchmarks.learn import (
    learn_cycle_rows,
    learn_lane_rows,
    learn_routed_rows,
    learn_smt_rows,
    learn_suite_rows,
)
from benchmarks.loadable import emulation_rows, large_rows, xilinx_rows
from benchmarks.local_search import cycle_rows, hard_formula_rows, klima_rows, sampling_rows
from benchmarks.overheads import memory_rows, scaling_rows, startup_rows
from benchmarks.papers import paper_tables
from benchmarks.rules import rules_rows
from benchmarks.satin import gain_rows, large_array_rows, solving_table, speed_row, unit_area_rows
from benchmarks.search import paper_rows, suite_rows
from benchmarks.software import queens_rows, sudoku_rows
from benchmarks.speed import jobs_rows, speed_rows
from benchmarks.spread import checkpoint_rows, projection_rows, spread_rows
from benchmarks.theories import integer_rows, netlib_rows, smt_paper_rows, smt_rows

_ON_THE_CORPUS = {
    "kissat": kissat_rows,
    "corpus": corpus_rows,
    "industrial": industrial_rows,
    "speed": speed_rows,
    "jobs": jobs_rows,
    "suite": suite_rows,
    "paper": paper_rows,
    "hardware": hardware_rows,
    "estimate": estimate_rows,
    "learn-suite": learn_suite_rows,
    "learn-cycles": learn_cycle_rows,
    "learn-smt": learn_smt_rows,
    "learn-lane": learn_lane_rows,
    "learn-routed": learn_routed_rows,
    "loadable": emulation_rows,
    "large": large_rows,
    "netlib": netlib_rows,
    "smt-paper": smt_paper_rows,
    "smt": smt_rows,
    "integers": integer_rows,
    "rules": rules_rows,
    "counting": counting_rows,
    "checkers": checker_rows,
    "aiger": aiger_rows,
    "stuck-at": stuck_at_rows,
    "walk-cycles": cycle_rows,
    "walk-klima": klima_rows,
    "walk-hard": hard_formula_rows,
    "satin-gains": gain_rows,
    "satin-large": large_array_rows,
    "satin-speed": speed_row,
}
_ON_GENERATED_FORMULAS = {
    "sudoku": sudoku_rows,
    "blocks": block_rows,
    "queens": queens_rows,
    "gates": gate_rows,
    "startup": startup_rows,
    "scaling": scaling_rows,
    "memory": memory_rows,
    "spread": spread_rows,
    "projection": projection_rows,
    "checkpoints": checkpoint_rows,
    "sampling": sampling_rows,
    "xilinx": xilinx_rows,
    "satin-unit": unit_area_rows,
}


def main(names: list[str]) -> None:
    groups: dict[str, Callable[[Path], Iterable[object]]]
    groups = {**_ON_THE_CORPUS, **_ON_GENERATED_FORMULAS}
    groups |= {"papers": paper_tables, "routed": routed_table, "satin": solving_table}
    if unknown := set(names) - groups.keys():
        sys.exit(f"there is no benchmark {min(unknown)}; choose from {', '.join(groups)}")
    corpus = os.environ.get("SATC_CORPUS")
    print("| Measure | satc | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SATC_CACHE"] = str(Path(scratch, "cache"))
        for name in names or groups:
            folder = scratch if name in _ON_GENERATED_FORMULAS else corpus
            if not folder:
                print(f"| {name}: not run, since SATC_CORPUS is not set | | | | | |")
                continue
            for row in groups[name](Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
