"""The command that makes a solver block."""

import json
from dataclasses import asdict
from typing import Any

import click

import satc
from satc.cli.answering import warn
from satc.cli.options import Command, flag, flags, json_flag
from satc.cli.progress import progress_display
from satc.cli.signals import alarm
from satc.compiler.readers.messages import printable
from satc.runtime.options import options_for


@click.command(
    cls=Command, short_help="Make a solver for the rules in FILE, to put into your design."
)
@click.argument("file")
@click.option(
    "--given", metavar="NAMES", multiple=True, help="What a query gives: req,mask or req=1-16."
)
@click.option(
    "--find", metavar="NAMES", multiple=True, help="What its answer has. Default: the rest."
)
@click.option(
    "--deadline", type=int, metavar="N", help="Answer within N clocks, with the best so far."
)
@click.option("--name", metavar="NAME", help="Of the top module. Default: NAME_block, for NAME.v.")
@click.option("-o", "--output", metavar="DIR", help="Default: the name.")
@click.option("--queries", metavar="FILE", help="Typical inputs, to measure the latency on.")
@flag("time_limit", help="Fail after this long.")
@flags(options_for("block"))
@json_flag
def block(file: str, output: str | None, as_json: bool, **options: Any) -> None:
    """Make a solver for the rules in FILE, as one Verilog file with a handshake on each side.

    It reports the area, and the clocks from a query to its answer.
    """
    with alarm(options["time_limit"]), progress_display() as progress:
        report = satc.block(file, output, progress=progress, **options)
    warn(report.warnings)
    if as_json:
        click.echo(json.dumps(asdict(report), default=str))
        return
    click.echo(
        f"{printable(str(report.folder / report.name))}.v: a block; see the README.md beside it"
    )
    for line in report.lines():
        click.echo(f"  {line}")
