"""The counting competition's files, against the corpus's counts."""

import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from benchmarks.measures import SATC, Figure, manifest, usage

_SECONDS, _IN_TIME = 60, 8


def counting_rows(corpus: Path) -> Iterator[Figure]:
    rows, in_time = manifest(corpus / "counting"), 0
    for row in rows:
        path = corpus / "counting" / row["file"]
        used = usage([*SATC, "count", str(path), "--json", "--time-limit", str(_SECONDS)])
        if (count := json.loads(used.output)["count"]) is None:
            yield Figure(path.stem, "unfinished", used.seconds)
            continue
        if Fraction(count) != Fraction(row["expected"]):
            sys.exit(f"{path}: satc counts {count}, but the answer is {row['expected']}")
        in_time += used.seconds <= _SECONDS
        yield Figure(path.stem, f"{used.seconds:.1f} s", used.seconds)
    measure = f"of {len(rows)} files, counted exactly within {_SECONDS} s each"
    yield Figure(measure, f"{in_time}", in_time, at_least=_IN_TIME)
