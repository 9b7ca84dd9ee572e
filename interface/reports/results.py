"""A result as text."""

import json
from collections.abc import Iterator
from dataclasses import fields
from itertools import groupby
from operator import itemgetter

import numpy as np

from satc.compiler.emulator.answer import answer_lines
from satc.compiler.formula import Formula
from satc.compiler.readers.messages import printable
from satc.compiler.readers.named_values import spelled
from satc.compiler.version import VERSION
from satc.reports.counts import count_in_json, count_lines, count_statistic
from satc.reports.model_forms import model_form
from satc.runtime.result import Result, Samples, TheoryResult


def as_json_text(result: Result) -> str:
    seconds = {phase: round(value, 6) for phase, value in result.seconds._asdict().items()}
    shown = {each.name: getattr(result, each.name) for each in fields(result) if each.repr}
    return json.dumps(shown | {"seconds": seconds, "count": count_in_json(result.count)})


def as_competition_text(result: Result, formula: Formula) -> str:
    per_cycle = result.evaluations_per_cycle
    statistics = {
        **count_statistic(result.count),
        "samples": result.samples if isinstance(result, Samples) else None,
        "seed": result.seed,
        "fewest false clauses": result.fewest_false,
        "cycles": result.cycles,
        "decisions": result.decisions,
        "conflicts": result.conflicts,
        "clause evaluations a cycle": None if per_cycle is None else f"{per_cycle:.2f}",
    }
    lines = _about_the_run(result)
    lines += (f"c {name} {value}" for name, value in statistics.items() if value is not None)
    if result.safe_steps is not None:
        return "\n".join((*lines, *_answer_in_steps(result)))
    if result.objective != result.objective_bound:
        lines.append(f"c no model is better than {result.objective_bound}")
    lines += answer_lines(result.status, result.cause, None)
    if result.model is not None:
        form = model_form(formula)
        (text,) = form.texts(np.array([result.model], int) > 0)
        lines += text.decode().splitlines() + value_lines(result.values or {}) * (
            not form.has_names
        )
    lines += count_lines(result.count, result.count_type)
    return "\n".join(lines)


def _answer_in_steps(result: Result) -> Iterator[str]:
    """The witness takes the place of the model."""
    if result.step is not None:
        yield f"c first bad step {result.step}"
    elif last := result.safe_steps:
        yield f"c no bad state in the steps 0 to {last - 1}, which says nothing of later steps"
    else:
        yield "c no step has been settled"
    yield from answer_lines(result.status, result.cause, None)
    at_steps = ((*name.rpartition("@"), value) for name, value in (result.values or {}).items())
    for step, values in groupby(at_steps, itemgetter(2)):
        yield f"c step {step}: " + " ".join(
            f"{spelled(name)}={value}" for name, *_, value in values
        )
    yield from (result.witness or "").splitlines()


def value_lines(values: dict[str, int]) -> list[str]:
    return [f"c {spelled(name)} = {_with_hexadecimal(value)}" for name, value in values.items()]


def _with_hexadecimal(value: int) -> str:
    return f"{value} ({value:#x})" if value > 9 else str(value)


def as_summary_of_queries(result: Result) -> str:
    stopped = [f"c stopped by: {result.cause}"] if result.cause else []
    return "\n".join(_about_the_run(result) + stopped)


def as_summary_of_script(result: TheoryResult) -> str:
    lines = _about_the_theory(result)
    if result.exact_objective is not None:
        is_best = result.status == "OPTIMAL"
        lines.append(f"c {'optimal' if is_best else 'best so far'}: {result.exact_objective}")
    return "\n".join(f";{line[1:]}" for line in lines)


def as_program_text(result: TheoryResult) -> str:
    lines = [*_about_the_theory(result), f"s {result.status}"]
    if result.objective is not None:
        lines.append(f"o {result.objective!r}")
    lines += (f"v {printable(name)} {value!r}" for name, value in (result.values or {}).items())
    return "\n".join(lines)


def _about_the_theory(result: TheoryResult) -> list[str]:
    counts = {"cycles": result.cycles, **result.statistics}
    said = [f"{name.replace('_', ' ')} {count}" for name, count in counts.items() if count]
    stopped = [f"c stopped by: {printable(result.cause)}"] if result.cause else []
    return (
        _about_the_run(result, ("arch", "theory", "engine"))
        + [f"c {', '.join(said)}"] * bool(said)
        + stopped
    )


def _about_the_run(
    result: Result, names: tuple[str, ...] = ("arch", "order", "engine", "lanes", "jobs")
) -> list[str]:
    setup = [f"{name} {value}" for name in names if (value := getattr(result, name))]
    return [
        f"c satc {VERSION}, {', '.join(setup)}",
        *[f"c circuit {result.arch}: {result.arch_reason}"] * bool(result.arch_reason),
        *(f"c {note}" for note in result.notes),
        *[f"c {result.advice}"] * bool(result.advice),
        f"c seconds {result.seconds.compile:.2f} to compile, {result.seconds.run:.2f} to run",
    ]
