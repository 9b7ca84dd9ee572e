"""What satc costs besides the search: starting, compiling, and memory."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measures import SATC, Figure, Row, medians, solve_process, usage, write_random_3sat

_IMPORTS = "import numpy, jinja2, click, networkx"
_EARLY_SECONDS, _LATE_SECONDS = 25, 75


def startup_rows(scratch: Path) -> Iterator[Row]:
    file = write_random_3sat(scratch / "small.cnf", 100)
    ours, peer = medians(
        lambda: solve_process(file).seconds,
        lambda: usage([sys.executable, "-c", _IMPORTS]).seconds,
        repeats=11,
    )
    measure = "whole process, 100 clauses"
    yield Row(measure, f"{ours:.2f} s", f"`{_IMPORTS}`: {peer:.2f} s", ours / peer, at_most=1.5)


def scaling_rows(scratch: Path) -> Iterator[Row | Figure]:
    peaks = {}

    def compile_seconds(clauses: int) -> float:
        file = write_random_3sat(scratch / f"{clauses}.cnf", clauses)
        shutil.rmtree(build := file.with_suffix(".satc"), ignore_errors=True)
        used = usage([*SATC, "compile", str(file), "-o", str(build)])
        peaks[clauses] = used.peak_bytes / 1e6
        return used.seconds

    def icarus_seconds() -> float:
        verilog = map(str, sorted(scratch.glob("10000.satc/rtl/*.v")))
        return usage(["iverilog", "-o", str(scratch / "10000.vvp"), *verilog]).seconds

    short, peer, long = medians(
        lambda: compile_seconds(10_000), icarus_seconds, lambda: compile_seconds(100_000), repeats=3
    )
    small, large = "compile, 10,000 clauses", "compile, 100,000 clauses"
    yield Row(small, f"{short:.1f} s", f"iverilog: {peer:.1f} s", short / peer, at_most=0.7)
    yield Row(large, f"{long:.1f} s", f"10,000: {short:.1f} s", long / short, at_most=11)
    peak = peaks[100_000]
    yield Figure(f"{large}, memory", f"{peak:.0f} MB", peak, at_most=800, unit="MB")


def memory_rows(scratch: Path) -> Iterator[Row]:
    file = write_random_3sat(scratch / "endless.cnf", 2000)
    # These options get all compiling done before the first sample.
    command = [*SATC, "solve", str(file), "--order", "weight", "--engine", "native"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as search:
        try:
            early = _megabytes_after(_EARLY_SECONDS, search.pid)
            late = _megabytes_after(_LATE_SECONDS - _EARLY_SECONDS, search.pid)
            if search.poll() is not None:
                sys.exit("the search ended before its memory was measured")
        finally:
            search.terminate()
    measure = f"memory after {_LATE_SECONDS} s of searching"
    peer = f"after {_EARLY_SECONDS} s: {early:.0f} MB"
    yield Row(measure, f"{late:.0f} MB", peer, late / early, at_most=1.1)


def _megabytes_after(seconds: float, process: int) -> float:
    time.sleep(seconds)
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process)])) * 1024 / 1e6
