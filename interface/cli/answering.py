"""What solve, emulate, count and run have in common: ask, print, and exit."""

import logging
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import click

from satc.cli.options import GroupedOption, literals_of
from satc.cli.progress import progress_display
from satc.cli.signals import alarm
from satc.cli.streams import Stream
from satc.compiler.emulator.answer import EXIT_CODES
from satc.compiler.options import CompileOptions
from satc.compiler.readers.queries import read_queries
from satc.reports.results import (
    as_competition_text,
    as_json_text,
    as_program_text,
    as_summary_of_queries,
    as_summary_of_script,
)
from satc.runtime.options import QUESTION, as_records
from satc.runtime.questions import AllModels, ManyQueries, OneModel, Question
from satc.runtime.result import Interrupted, ProgramResult, Result, TheoryResult

question_flag = partial(click.option, cls=GroupedOption, group=QUESTION)
all_flag = question_flag("--all", "all_models", is_flag=True, help="Print every model.")
queries_flag = question_flag(
    "--queries", metavar="FILE", help="Answer one line of assumptions after another."
)


def answer(
    solve: Callable[[Any, CompileOptions, Question], Result],
    source: str,
    *,
    as_json: bool,
    counting: bool = False,
    all_models: bool = False,
    queries: str | None = None,
    samples: int | None = None,
    **keywords: Any,
) -> NoReturn:
    """`keywords` has the values of the flags that come from the table of options."""
    keywords |= {"assume": literals_of(keywords["assume"])}
    try:
        compiling, options = as_records(keywords)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    if all_models + (queries is not None) + (options.proof is not None) > 1:
        raise click.UsageError("--all, --queries and --proof cannot be combined")
    if queries is not None and options.evaluations:
        raise click.UsageError("--queries cannot be combined with --evaluations")
    if queries == "-" and "-" in (source, options.formula):
        raise click.UsageError("--queries and the formula cannot both read the standard input")
    if Path("-") in (options.proof, options.vcd):
        raise click.UsageError("--proof and --vcd need a file: the standard output has the answer")
    if sys.stdout is None:
        raise click.ClickException("the standard output is closed")

    question: Question
    stream = Stream(sys.stdout.buffer, as_json, options.max_cycles, lambda: question.formula)
    batch: Any = None
    if queries is not None and counting:
        from satc.runtime.counting.question import ManyCounts

        question = batch = ManyCounts(options, partial(read_queries, queries), stream.count)
    elif queries is not None:
        question = batch = ManyQueries(options, partial(read_queries, queries), stream.answers)
    elif samples:
        from satc.runtime.sampling.question import Sample

        question = Sample(options, samples, stream.models)
    elif all_models:
        question = AllModels(options, stream.models)
    elif counting:
        from satc.runtime.counting.question import Count

        question = Count(options)
    else:
        question = OneModel(options)
    # Answers that stream onto the terminal would garble the progress line.
    streaming = bool(all_models or samples or queries is not None) and sys.stdout.isatty()
    try:
        with alarm(options.time_limit), progress_display(hidden=streaming) as progress:
            question.options = replace(options, progress=progress)
            question.respond = None if as_json else partial(_respond, bool(progress))
            result = solve(source, compiling, question)
    except Interrupted as interrupt:
        result = interrupt.result
    warn(result.warnings)
    if isinstance(result, TheoryResult):
        _finish(result, as_json)
    if batch:
        if result.cause and isinstance(batch, ManyQueries):
            for answers in batch.answers_from(stream.written):
                stream.answers(answers, result.cause)
        for _ in range(stream.written, batch.size):
            stream.count({"cause": result.cause})
        if result.cause and not batch.size:
            warn([f"no answers: the {result.cause} came before the queries were read"])
        click.echo(as_summary_of_queries(result), err=as_json)
        sys.exit(0)
    click.echo(as_json_text(result) if as_json else as_competition_text(result, question.formula))
    sys.exit(EXIT_CODES[result.status])


def _respond(has_progress_line: bool, text: str) -> None:
    if has_progress_line and sys.stdout.isatty():  # It is painted again below the text.
        click.echo("\r\x1b[K", nl=False, err=True)
    click.echo(text)


def _finish(result: TheoryResult, as_json: bool) -> NoReturn:
    """A script's standard output has only its responses."""
    if as_json:
        click.echo(as_json_text(result))
    elif isinstance(result, ProgramResult):
        click.echo(as_program_text(result))
    else:
        click.echo(as_summary_of_script(result), err=True)
    sys.exit(int(result.failed))


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn([record.getMessage()])


EARLY_WARNINGS = _Warnings()
"""Prints the warnings that do not wait for a result."""


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        with suppress(OSError):  # A log on a full disk must not cost the answer.
            click.echo(f"warning: {warning}", err=True)
