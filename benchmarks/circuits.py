"""AIGER files and the example of stuck-at faults, against the corpus's answers."""

import json
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from benchmarks.measures import SATC, Figure, Row, Usage, manifest, usage
from satc.compiler.readers.aiger import parse_aiger

_STEPS, _SECONDS, _STUCK_AT_SECONDS = 12, 60, 300
_STUCK_AT = Path(__file__).parents[1] / "examples" / "stuck_at.py"


def aiger_rows(corpus: Path) -> Iterator[Row | Figure]:
    runs: dict[Path, Usage] = {}
    for path, expected in _files(corpus, ".aag", ".aig"):
        limits = "--steps", str(_STEPS), "--time-limit", str(_SECONDS)
        runs[path] = usage([*SATC, "solve", str(path), "--json", *limits])
        step = json.loads(runs[path].output)["step"]
        if expected == "readable":
            expected = _spelled(_first_bad_step(path))
        if runs[path].verdict != "UNKNOWN" and _spelled(step) != expected:
            sys.exit(f"{path}: satc says {_spelled(step)}, but the answer is {expected}")
    right = sum(each.verdict != "UNKNOWN" for each in runs.values())
    yield Figure(f"of {len(runs)} AIGER files, answered rightly", f"{right}", right, len(runs))

    hwmcc = {path: each for path, each in runs.items() if path.parent.name == "hwmcc08"}
    in_time = sum(each.verdict != "UNKNOWN" and each.seconds <= _SECONDS for each in hwmcc.values())
    measure = f"of {len(hwmcc)} HWMCC'08 files, checked to step {_STEPS} within {_SECONDS} s each"
    yield Figure(measure, f"{in_time}", in_time, at_least=len(hwmcc))
    ours = sum(each.cpu_seconds for each in hwmcc.values())
    by_abc = (["yosys-abc", "-c", f'read "{path}"; bmc3 -F {_STEPS + 1}'] for path in hwmcc)
    theirs = sum(usage(command).cpu_seconds for command in by_abc)
    peer = f"ABC's `bmc3`: {theirs:.2f} s"
    yield Row("CPU time of those together", f"{ours:.1f} s", peer, theirs / ours)


def stuck_at_rows(corpus: Path) -> Iterator[Figure]:
    for path, expected in _files(corpus, ".bench"):
        used = usage([sys.executable, str(_STUCK_AT), str(path)])
        found = used.output.decode().partition("\n")[0].removeprefix("# ")
        if not found.startswith(f"{expected},"):
            sys.exit(f"{path}: the example finds {found}, but there are {expected}")
        ours = f"{used.seconds:.1f} s"
        yield Figure(
            f"{path.stem}: {found}", ours, used.seconds, at_most=_STUCK_AT_SECONDS, unit="s"
        )


def _files(corpus: Path, *suffixes: str) -> list[tuple[Path, str]]:
    folder = corpus / "circuits"
    rows = ((folder / row["file"], row["expected"]) for row in manifest(folder))
    return [(path, expected) for path, expected in rows if path.suffix in suffixes]


def _spelled(step: int | None) -> str:
    return "safe" if step is None else f"bad at step {step}"


def _first_bad_step(path: Path) -> int | None:
    """By trying the inputs in turn, for the small files that the manifest has no answer for."""
    aig, _ = parse_aiger(path.read_bytes(), path.name)
    states = set(product(*((0, 1) if reset is None else (reset,) for _, reset in aig.latches)))
    for step in range(_STEPS + 1):
        following = set()
        for state in states:
            for vector in product((1, 0), repeat=aig.inputs):
                (values,) = aig.simulate(state, [vector])
                if all(values[each] for each in aig.constraints):
                    if any(values[each] for each in aig.bad):
                        return step
                    following.add(tuple(values[each.next] for each in aig.latches))
        states = following
    return None
