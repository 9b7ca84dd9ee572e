"""What chain saves in cycles, against zhong."""

import csv
import statistics
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.measures import THE_PAPERS, Row, find_formula, run_on

_SUITE = ("aim", "bf", "dubois", "hanoi", "hole", "ii", "jnh", "par", "pret", "ssa")
_MALFORMED = "dubois100.cnf"
_LIMIT = 2_000_000


def suite_rows(corpus: Path) -> Iterator[Row]:
    files = [path for family in _SUITE for path in sorted((corpus / "cnf" / family).glob("*.cnf"))]
    files = [path for path in files if path.name != _MALFORMED]
    with ProcessPoolExecutor() as pool:
        chain, zhong = (
            _count_solved(corpus, files, pool.map(partial(_verdict, each), files))
            for each in ("chain", "zhong")
        )
    measure = f"of {len(files)} DIMACS files, solved within {_LIMIT:,} cycles (a count)"
    yield Row(measure, f"{chain}", f"zhong: {zhong}", chain, 155)


def paper_rows(corpus: Path) -> Iterator[Row]:
    gains = {}
    for name in THE_PAPERS:
        path = find_formula(corpus, name)
        chain, zhong = (run_on(arch, path).cycles or 0 for arch in ("chain", "zhong"))
        print(f"{path.stem}: chain {chain:,} cycles, zhong {zhong:,}", file=sys.stderr)
        gains[path.stem] = chain, zhong
    ours, peer = map(statistics.geometric_mean, zip(*gains.values(), strict=True))
    measure = f"fewer cycles, geometric mean of the paper's {len(gains)}"
    yield Row(measure, f"{ours:,.0f}", f"zhong: {peer:,.0f}", peer / ours, 10)
    name, (chain, zhong) = max(gains.items(), key=lambda item: item[1][0] / item[1][1])
    measure = f"cycles on the worst of them, {name}"
    yield Row(measure, f"{chain:,}", f"zhong: {zhong:,}", chain / zhong, at_most=1.1)


def _verdict(arch: str, path: Path) -> str:
    return run_on(arch, path, _LIMIT, jobs=1).status


def _count_solved(corpus: Path, files: list[Path], verdicts: Iterable[str]) -> int:
    with (corpus / "cnf" / "manifest.tsv").open(newline="") as table:
        rows = csv.DictReader(table, delimiter="\t")
        expected = {corpus / "cnf" / row["file"]: row["status"] for row in rows}
    solved = 0
    for path, verdict in zip(files, verdicts, strict=True):
        if verdict not in ("UNKNOWN", expected[path]):
            sys.exit(f"{path}: satc says {verdict}, which is wrong")
        solved += verdict != "UNKNOWN"
    print(f"{solved} of {len(files)} solved", file=sys.stderr)
    return solved
