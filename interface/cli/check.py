"""The check command."""

import sys
from typing import Any

import click

from satc.cli.answering import warn
from satc.cli.options import Command, flags
from satc.compiler.options import READING, CompileOptions
from satc.compiler.readers import read_formula
from satc.compiler.readers.queries import parse_assumptions
from satc.runtime.options import option_table
from satc.runtime.verify.answer_files import check_model, check_proof


@click.command(cls=Command)
@click.argument("file")
@click.option("--proof", metavar="P", help="A refutation in DRAT, LRAT, FRAT or RUP.")
@click.option("--model", metavar="M", help="A solver's output, satc's JSON, or bare literals.")
@click.option(
    "--assume",
    metavar="LITERALS",
    multiple=True,
    help='Literals that count as unit clauses, as in "3 -7".',
)
@flags({name: option_table()[name] for name in ("format", "relaxed", *READING)})
def check(
    file: str, proof: str | None, model: str | None, assume: tuple[str, ...], **reading: Any
) -> None:
    """Verify a proof or a model of FILE, from any solver.

    Give the options with which FILE was read for that answer. A proof is checked by drat-trim if
    that is on PATH, and else by the slower dratify.

    Exits with 0 if it holds, and with 1 if it does not or cannot be read.
    """
    answers = [path for path in (proof, model) if path is not None]
    if len(answers) != 1:
        raise click.UsageError("give exactly one of --proof and --model")
    if file == answers[0] == "-":
        raise click.UsageError("the formula and the answer cannot both be the standard input")
    formula = read_formula(file, **CompileOptions.of(**reading).given())
    warn(formula.warnings)
    assumptions = [
        each for text in assume for each in parse_assumptions(text, formula.unknowns, formula.names)
    ]
    if proof is None:
        cause = check_model(formula, answers[0], assumptions, _remark)
    else:
        cause = check_proof(formula, proof, assumptions, _remark)
    if cause is not None:
        click.echo(f"c {cause}\ns NOT VERIFIED")
        sys.exit(1)
    click.echo("s VERIFIED")


def _remark(text: str) -> None:
    click.echo(f"c {text}")
