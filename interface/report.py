"""A result as text."""

import json

from satc.compiler.version import VERSION
from satc.runtime.result import Result
from satc.templates.emulator.answer import answer_lines


def as_json_text(result: Result) -> str:
    seconds = {phase: round(value, 6) for phase, value in result.seconds._asdict().items()}
    return json.dumps(vars(result) | {"seconds": seconds})


def as_competition_text(result: Result) -> str:
    engine = f"engine {result.engine}, lanes {result.lanes}, jobs {result.jobs}"
    per_cycle = result.evaluations_per_cycle
    statistics = {
        "cycles": result.cycles,
        "decisions": result.decisions,
        "conflicts": result.conflicts,
        "clause evaluations a cycle": None if per_cycle is None else f"{per_cycle:.2f}",
        "seconds": f"{result.seconds.compile:.2f} to compile, {result.seconds.run:.2f} to run",
    }
    lines = [f"c satc {VERSION}, arch {result.arch}, {engine}"]
    lines += (f"c {name} {value}" for name, value in statistics.items() if value is not None)
    lines += answer_lines(result.status, result.cause, result.model)
    return "\n".join(lines)
