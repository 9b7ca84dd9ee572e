"""The view command."""

import os
from pathlib import Path

import click

from satc.building import Recipe, as_build, is_build
from satc.cli.answering import warn
from satc.cli.given import refuse_for_a_build, was_given
from satc.cli.options import relaxed_option
from satc.compiler.build import Build
from satc.compiler.folders.build_folder import language_of_build
from satc.compiler.folders.manifest import shown
from satc.compiler.folders.names import stem_of
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers import read_formula
from satc.compiler.readers.formats import language_of
from satc.compiler.readers.messages import printable
from satc.runtime.output_files import write_output
from satc.runtime.questions import OneModel
from satc.view import viewable as limits
from satc.view.circuit_page import outcome_of, render_page
from satc.view.probes import VIEWABLE
from satc.view.recording import record


@click.command(short_help="Write a page that steps through a small circuit.")
@click.argument("source", metavar="FILE|DIR")
@click.option("-o", "--output", metavar="PAGE", help="Default: NAME.html, for NAME.cnf.")
@click.option(
    "--arch",
    type=click.Choice(VIEWABLE),
    default="zhong",
    show_default=True,
    help="The paper's circuit, or satc's own.",
)
@click.option(
    "--order",
    type=click.Choice(["auto", *ORDERS]),
    default="auto",
    show_default=True,
    help="The order of the cells.",
)
@relaxed_option
@click.option("--assume", metavar="LITERALS", multiple=True, help='As in "3 -7".')
@click.option(
    "--max-cycles",
    type=click.IntRange(1, limits.MOST_CYCLES),
    default=limits.DEFAULT_CYCLES,
    show_default=True,
    metavar="N",
    help="Cut the trace off after N clocks.",
)
def view(
    source: str,
    output: str | None,
    arch: str,
    order: str,
    relaxed: bool,
    assume: tuple[str, ...],
    max_cycles: int,
) -> None:
    """Write a page that steps through a small formula's circuit, clock by clock."""
    if output in ("", "-"):
        raise click.UsageError("-o needs the name of a file")
    name = "<stdin>" if source == "-" else Path(os.path.abspath(source)).name  # noqa: PTH100
    path = Path(output or f"{stem_of('-' if source == '-' else name.removesuffix('.satc'))}.html")
    question = OneModel(" ".join(text.strip().removesuffix(" 0") for text in assume))
    build = _build(source, Recipe(arch, order, relaxed))
    question.read(build.formula, preprocessed=False)
    recording = record(build, question, max_cycles)
    if recording.result.cause == "interrupt":
        raise click.Abort
    write_output(path, "view", render_page(recording, printable(name)))
    warn(recording.result.warnings)
    click.echo(f"{shown(path)}: the {build.arch} circuit, {outcome_of(recording)}")


def _build(source: str, recipe: Recipe) -> Build:
    place = "<stdin>" if source == "-" else printable(source)
    if is_build(source):
        refuse_for_a_build("relaxed")
        limits.check_language(language_of_build(Path(source)), place)
        build = as_build(source, recipe.arch if was_given("arch") else None, recipe.order)
        limits.check_build(build, place)
        return build
    limits.check_language(language_of(source), place)
    formula = read_formula(source, relaxed=recipe.relaxed)
    limits.check_formula(formula, place)
    return recipe.build_from(formula)
