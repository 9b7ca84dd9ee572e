"""What chain saves in cycles, against zhong."""

import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.measures import THE_PAPERS, Figure, Row, find_formula, run_on

_SUITE = ("aim", "bf", "dubois", "hanoi", "hole", "ii", "jnh", "par", "pret", "ssa")
MALFORMED = "dubois100.cnf"
SUITE_LIMIT = 2_000_000


def suite_files(corpus: Path) -> list[Path]:
    files = [path for family in _SUITE for path in sorted((corpus / "cnf" / family).glob("*.cnf"))]
    return [path for path in files if path.name != MALFORMED]


def suite_rows(corpus: Path) -> Iterator[Figure]:
    files = suite_files(corpus)
    with ProcessPoolExecutor() as pool:
        chain, zhong = (sum(pool.map(partial(solves, arch), files)) for arch in ("chain", "zhong"))
    measure = f"of {len(files)} DIMACS files, solved within {SUITE_LIMIT:,} cycles"
    yield Figure(measure, f"{chain}", chain, at_least=155, peer=f"zhong: {zhong}")


def paper_rows(corpus: Path) -> Iterator[Row]:
    gains = {}
    for name in THE_PAPERS:
        path = find_formula(corpus, name)
        chain, zhong = (run_on(arch, path).cycles for arch in ("chain", "zhong"))
        print(f"{path.stem}: chain {chain:,} cycles, zhong {zhong:,}", file=sys.stderr)
        gains[path.stem] = chain, zhong
    ours, peer = map(statistics.geometric_mean, zip(*gains.values(), strict=True))
    measure = f"fewer cycles, geometric mean of the paper's {len(gains)}"
    yield Row(measure, f"{ours:,.0f}", f"zhong: {peer:,.0f}", peer / ours, 10)
    name, (chain, zhong) = max(gains.items(), key=lambda item: item[1][0] / item[1][1])
    measure = f"cycles on the worst of them, {name}"
    yield Row(measure, f"{chain:,}", f"zhong: {zhong:,}", chain / zhong, at_most=1.1)


def solves(arch: str, path: Path) -> bool:
    return run_on(arch, path, SUITE_LIMIT, jobs=1).status != "UNKNOWN"
