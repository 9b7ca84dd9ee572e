"""A script that runs one of pysat's solvers. It reads a task in JSON, and prints how it goes."""

import json
import signal
import sys
import time
from pathlib import Path

MARK = "satc: "
"""Starts its own lines. A solver may print others."""

_GRACE_SECONDS = 2
_LONGEST_ALARM = 10**8


def main(folder: Path) -> None:
    from pysat.solvers import Solver

    task = json.loads((folder / "task").read_text())
    if task["limit"] is not None and task["limit"] < _LONGEST_ALARM:
        # It ends this process even if the one that should do so has been killed.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(task["limit"]) + _GRACE_SECONDS)

    started = time.perf_counter()
    solver = Solver(name=task["solver"])
    for clause in task["clauses"]:
        solver.add_clause(clause)
    print(f"\n{MARK}{time.perf_counter() - started}", flush=True)

    started = time.perf_counter()
    count = sum(1 for _ in solver.enum_models()) if task["count"] else None
    satisfiable = solver.solve() if count is None else count > 0
    seconds = time.perf_counter() - started
    model = solver.get_model() if satisfiable and count is None else None
    answer = {"satisfiable": satisfiable, "seconds": seconds, "model": model, "count": count}
    (folder / "answer").write_text(json.dumps(answer))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
