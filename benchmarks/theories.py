"""SMT-LIB scripts and linear programs, against the corpus's answers and the paper of Chen et al."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.measures import SATC, Figure, Row, check_verdict, manifest

_SECONDS = 60
_CYCLES_A_MILLISECOND = 100_000  # The paper's 100 MHz
_NETLIB = {
    "afiro": 0.150,
    "blend": 2.488,
    "brandy": 69.11,
    "lotfi": 5.528,
    "scagr7": 8.586,
    "scfxm1": 80.349,
    "scorpion": 29.296,
}
_SMT = {
    "constraints-cooking07": 14.381,
    "constraints-temporal-machine-shop-2-3-A03": 7.720,
    "constraints-tms-2-3-light-05": 102.695,
    "gasburner-prop3-1": 0.245,
    "pursuit-safety-1": 0.419,
}


def netlib_rows(corpus: Path) -> Iterator[Row | Figure]:
    answers, errors = {}, []
    for row in manifest(corpus / "lp"):
        answer = answers[Path(row["file"]).stem] = _solve(corpus / "lp" / row["file"], ())
        if row["objective"]:
            errors.append(abs(answer["core_objective"] / float(row["objective"]) - 1))
    measure = f"relative error of the core's own objective, the worst of {len(errors)} programs"
    yield Figure(measure, f"{max(errors):.1e}", max(errors), at_most=1e-6)
    yield _repairs(f"{len(answers)} programs", list(answers.values()), at_most=0.05)
    ratios = []
    for name, milliseconds in _NETLIB.items():
        ours, theirs = answers[name]["cycles"], milliseconds * _CYCLES_A_MILLISECOND
        ratios.append((ours, theirs))
        yield Row(f"cycles, {name}", f"{ours:,}", f"the paper: {theirs:,.0f}", ours / theirs)
    ours, theirs = map(statistics.geometric_mean, zip(*ratios, strict=True))
    peer = f"the paper: {theirs:,.0f}"
    yield Row("cycles, geometric mean of those", f"{ours:,.0f}", peer, ours / theirs, at_most=1.2)


def smt_paper_rows(corpus: Path) -> Iterator[Row]:
    theirs = statistics.geometric_mean(_SMT.values()) * _CYCLES_A_MILLISECOND
    for options in (("--arch", "chain"), ("--arch", "chen", "--preset", "paper")):
        answers = [_solve(corpus / "smt" / "qf_lra" / f"{name}.smt2", options) for name in _SMT]
        if any(each["theory"] != "circuit" or each["cause"] for each in answers):
            sys.exit("one of the paper's cases did not go through both cores to its end")
        ours = statistics.geometric_mean(each["cycles"] for each in answers)
        cases = f"the paper's five cases, `{' '.join(options)}`"
        peer = f"the paper: {theirs:,.0f}"
        yield Row(
            f"fewer cycles, geometric mean of {cases}", f"{ours:,.0f}", peer, theirs / ours, 3
        )
        yield _repairs(cases, answers, at_most=0)


def smt_rows(corpus: Path) -> Iterator[Row | Figure]:
    files = [corpus / "smt" / row["file"] for row in manifest(corpus / "smt")]
    for folder, goal in (("qf_bv", 15), ("qf_lra", 75)):
        figure, answers = _solved([each for each in files if each.parent.name == folder], goal)
        yield figure
        if folder == "qf_lra":
            yield _repairs("those", answers, at_most=0.05)


def integer_rows(corpus: Path) -> Iterator[Figure]:
    folder = corpus / "integers"
    yield _solved([folder / row["file"] for row in manifest(folder)], 18)[0]


def _solved(files: list[Path], goal: int) -> tuple[Figure, list[dict[str, Any]]]:
    """How many of one folder's files are answered in time, and all the results."""
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(_solve_afresh, files))
        by_z3 = sum(pool.map(_z3_solves, files))
    solved = [each for each in answers if each["status"] != "UNKNOWN" and each["in_time"]]
    by_host = sum(bool(each["notes"]) for each in solved)
    folder = files[0].parent.name
    measure = f"of {len(files)} {folder} files, solved within {_SECONDS} s, the defaults"
    ours = f"{len(solved)}, of which {by_host} by encoding alone"
    return Figure(measure, ours, len(solved), goal, peer=f"z3: {by_z3}"), answers


def _solve_afresh(path: Path) -> dict[str, Any]:
    """On one job and an empty cache. `in_time` is of the whole process."""
    started = time.perf_counter()
    with TemporaryDirectory() as cache:
        answer = _solve(path, ("--time-limit", str(_SECONDS), "--jobs", "1"), SATC_CACHE=cache)
    return answer | {"in_time": time.perf_counter() - started <= _SECONDS}


def _z3_solves(path: Path) -> bool:
    command = [str(Path(sys.executable).with_name("z3")), f"-T:{_SECONDS}", str(path)]
    responses = subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()
    verdicts = [each.upper() for each in responses if each in ("sat", "unsat")]
    if verdicts:
        check_verdict(path, verdicts[0], "z3")
    return bool(verdicts)


def _repairs(what: str, answers: list[dict[str, Any]], at_most: float) -> Row:
    totals = sum((Counter(each["statistics"]) for each in answers), Counter[str]())
    repairs, proposals = totals["repairs"], totals["proposals"]
    peer = f"{proposals:,} proposals"
    return Row(f"repairs, {what}", f"{repairs:,}", peer, repairs / proposals, at_most=at_most)


def _solve(path: Path, options: tuple[str, ...], **environment: str) -> dict[str, Any]:
    """Only a time limit among the options excuses UNKNOWN."""
    command = [*SATC, "solve", str(path), "--json", *options]
    answer: dict[str, Any] = json.loads(
        subprocess.check_output(command, env=os.environ | environment)
    )
    seconds = sum(answer["seconds"].values())
    print(path.name, answer["status"], f"{seconds:.1f} s", answer["statistics"], file=sys.stderr)
    if answer["status"] != "UNKNOWN" or "--time-limit" not in options:
        check_verdict(path, answer["status"])
    return answer
