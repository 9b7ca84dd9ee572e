"""Bounded model checking: can an assertion of a Verilog design fail within so many clocks?

Yosys turns the design into AIGER, satc finds the first bad step, and the run to it is printed with
a row for each signal. The design must have only one clock.

Usage: python model_check.py DESIGN.v [--steps K] [-D NAME]
"""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import satc

TO_AIGER = (
    "prep -flatten -auto-top; async2sync; memory_map; techmap; opt -fast -keepdc;"
    " setundef -undriven -anyseq; dffunmap; aigmap; opt_clean"
)


def check(design: Path, steps: int, defines: list[str]) -> satc.Result:
    reader = " ".join(["verilog -formal", *(f"-D{name}" for name in defines)])
    with TemporaryDirectory() as folder:
        circuit = Path(folder, "design.aig")
        # With -B, a design that asserts nothing passes. Without, its outputs would count as bad.
        writing = ["-b", "aiger -symbols -B", "-o", str(circuit)]
        if subprocess.call(["yosys", "-q", "-f", reader, "-p", TO_AIGER, *writing, design]):
            sys.exit(2)
        return satc.solve(circuit, steps=steps)


def main() -> None:
    parser = argparse.ArgumentParser(description="Look for a run that breaks an assertion.")
    parser.add_argument("design", type=Path)
    parser.add_argument("--steps", type=int, default=10)
    parser.add_argument("-D", dest="defines", metavar="NAME", action="append", default=[])
    options = parser.parse_args()

    result = check(options.design, options.steps, options.defines)
    if result.status == "UNSAT":
        print(f"No assertion fails in the steps 0 to {options.steps}.")
        return
    if result.step is None:
        sys.exit(f"No answer: {result.cause}.")
    rows: dict[str, list[object]] = {"step": [*range(result.step + 1)]}
    for name_at_step, value in (result.values or {}).items():
        rows.setdefault(name_at_step.rsplit("@", 1)[0], []).append(value)
    print(f"An assertion fails at step {result.step}.")
    for name, values in rows.items():
        print(name.ljust(max(map(len, rows))), *(f"{each:4}" for each in values))
    sys.exit(1)


if __name__ == "__main__":
    main()
