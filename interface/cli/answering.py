"""What solve, emulate, count and run have in common: ask, print, and exit."""

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import click

from satc.building import OtherFormula, Recipe, ask_build, ask_formula
from satc.cli.progress import progress_display
from satc.cli.signals import alarm
from satc.cli.streams import Stream
from satc.compiler.architectures.simplex import SIMPLEX
from satc.compiler.emulator.answer import EXIT_CODES
from satc.compiler.readers.queries import read_queries
from satc.reports.results import (
    as_competition_text,
    as_json_text,
    as_program_text,
    as_summary_of_queries,
    as_summary_of_script,
)
from satc.runtime.device import DeviceOptions
from satc.runtime.parallel.options import Slicing
from satc.runtime.questions import AllModels, ManyQueries, OneModel, Question
from satc.runtime.result import Interrupted, Progress, Result, TheoryResult
from satc.runtime.run import RunOptions

Ask = Callable[[Question, Callable[[Progress], object] | None], Result]


def answer(
    source: str,
    recipe: Recipe | OtherFormula,
    *,
    engine: str,
    jobs: int | None,
    lanes: int | None,
    time_limit: float | None,
    max_cycles: int | None,
    evaluations: bool,
    vcd: Path | None,
    checkpoint: Path | None,
    checkpoint_interval: float | None,
    cluster: str | None,
    queries: str | None = None,
    proof: Path | None = None,
    **asked: Any,
) -> NoReturn:
    """Without a recipe, the source is a build folder."""
    if asked.get("all_models", False) + (queries is not None) + (proof is not None) > 1:
        raise click.UsageError("--all, --queries and --proof cannot be combined")
    reads_input = (source if isinstance(recipe, Recipe) else recipe.source) == "-"
    if queries is not None and (evaluations or (reads_input and queries == "-")):
        what = "--evaluations" if evaluations else "a formula on the standard input too"
        raise click.UsageError(f"--queries cannot be combined with {what}")
    if Path("-") in (proof, vcd):
        raise click.UsageError("--proof and --vcd need a file: the standard output has the answer")
    try:
        slicing = Slicing(checkpoint, checkpoint_interval, cluster, lambda text: warn([text]))
    except ValueError as error:
        raise click.UsageError(str(error)) from None

    def ask(question: Question, progress: Callable[[Progress], object] | None) -> Result:
        device = DeviceOptions(jobs, lanes, evaluations, vcd)
        options = RunOptions(engine, device, time_limit, max_cycles, progress, slicing)
        if isinstance(recipe, Recipe):
            return ask_formula(source, recipe, question, options)
        return ask_build(source, recipe, question, options)

    ask_and_exit(ask, time_limit=time_limit, queries=queries, proof=proof, **asked)


def ask_and_exit(
    ask: Ask,
    *,
    assume: tuple[str, ...],
    time_limit: float | None,
    as_json: bool,
    counting: bool = False,
    all_models: bool = False,
    queries: str | None = None,
    proof: Path | None = None,
) -> NoReturn:
    if sys.stdout is None:
        raise click.ClickException("the standard output is closed")
    stream = Stream(sys.stdout.buffer, as_json)
    literals = " ".join(text.strip().removesuffix(" 0") for text in assume)
    question: Question
    if queries is not None:
        question = ManyQueries(literals, partial(read_queries, queries), stream.answers)
    elif all_models or counting:
        question = AllModels(literals, stream.models if all_models else None)
    else:
        question = OneModel(literals, proof)
        question.respond = None if as_json else click.echo

    # Answers that stream onto the terminal would tear the progress line.
    streaming = (all_models or queries is not None) and sys.stdout.isatty()
    try:
        with alarm(time_limit), progress_display(hidden=streaming) as progress:
            result = ask(question, progress)
    except Interrupted as interrupt:
        result = interrupt.result
    warn(result.warnings)
    if isinstance(result, TheoryResult):
        _finish(result, as_json)
    if isinstance(question, ManyQueries):
        if result.cause:
            stream.unanswered(question.count, result.cause)
        if result.cause and not question.count:
            warn([f"no answers: the {result.cause} came before the queries were read"])
        click.echo(as_summary_of_queries(result), err=as_json)
        sys.exit(0)
    click.echo(as_json_text(result) if as_json else as_competition_text(result))
    sys.exit(EXIT_CODES[result.status])


def _finish(result: TheoryResult, as_json: bool) -> NoReturn:
    """A script's standard output has only its responses."""
    if as_json:
        click.echo(as_json_text(result))
    elif result.arch == SIMPLEX:
        click.echo(as_program_text(result))
    else:
        click.echo(as_summary_of_script(result), err=True)
    sys.exit(int(result.failed))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        with suppress(OSError):  # A log on a full disk must not cost the answer.
            click.echo(f"warning: {warning}", err=True)
