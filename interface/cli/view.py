"""The view command."""

import os
from pathlib import Path
from typing import Any

import click

from satc.cli.answering import warn
from satc.cli.options import flag, literals_of, refuse_for_a_build
from satc.compiler.architectures import VIEWED_BY_DEFAULT
from satc.compiler.build import Build
from satc.compiler.folders.build_folder import as_build, format_of_build, is_build
from satc.compiler.folders.manifest import shown
from satc.compiler.option_values import Count, OneOf
from satc.compiler.options import CompileOptions
from satc.compiler.readers.formats import VERILOG, format_of, stem_of
from satc.compiler.readers.messages import printable
from satc.runtime.options import RunOptions
from satc.runtime.order_trial import compile_best
from satc.runtime.output_files import write_output
from satc.runtime.questions import OneModel
from satc.view import viewable
from satc.view.circuit_page import outcome_of, render_page
from satc.view.probes import VIEWABLE
from satc.view.recording import record


@click.command(short_help="Write a page that steps through a small circuit.")
@click.argument("source", metavar="FILE|DIR")
@click.option("-o", "--output", metavar="PAGE", help="Default: NAME.html, for NAME.cnf.")
@flag("arch", values=OneOf(VIEWABLE), help=f"The circuit to show. Default: {VIEWED_BY_DEFAULT}.")
@flag("order")
@flag("relaxed")
@flag("require")
@flag("top")
@flag("param")
@flag("define")
@flag("assume")
@flag(
    "max_cycles",
    values=Count(1, viewable.MOST_CYCLES),
    help=f"Cut the trace off after N clocks. Default: {viewable.DEFAULT_CYCLES}.",
)
def view(
    source: str, output: str | None, assume: tuple[str, ...], max_cycles: int | None, **options: Any
) -> None:
    """Write a page that steps through a small formula's circuit, clock by clock."""
    if output in ("", "-"):
        raise click.UsageError("-o needs the name of a file")
    name = "<stdin>" if source == "-" else Path(os.path.abspath(source)).name  # noqa: PTH100
    path = Path(output or f"{stem_of('-' if source == '-' else name.removesuffix('.satc'))}.html")
    limit = max_cycles or viewable.DEFAULT_CYCLES
    question = OneModel(RunOptions(assume=literals_of(assume), max_cycles=limit))
    build = _build(source, options)
    question.read(build.formula, preprocessed=False)
    recording = record(build, question)
    if recording.result.cause == "interrupt":
        raise click.Abort
    write_output(path, "view", render_page(recording, printable(name)))
    warn(recording.result.warnings)
    click.echo(f"{shown(path)}: the {build.arch} circuit, {outcome_of(recording)}")


def _build(source: str, options: dict[str, Any]) -> Build:
    place = "<stdin>" if source == "-" else printable(source)
    if is_build(source):
        refuse_for_a_build(options, ["relaxed", *VERILOG.own_options])
        viewable.check_format(format_of_build(source), place)
        build = as_build(source, CompileOptions.of(**options))
        viewable.check_build(build, place)
        return build
    viewable.check_format(format_of(source), place)
    compiling = CompileOptions.of(**options | {"arch": options["arch"] or VIEWED_BY_DEFAULT})
    return compile_best(source, compiling, lambda formula: viewable.check_formula(formula, place))
