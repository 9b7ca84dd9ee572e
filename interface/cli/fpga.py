"""The commands that take a circuit to an FPGA."""

from typing import Any

import click

from satc import fpga
from satc.building import is_build
from satc.cli.answering import warn
from satc.cli.given import refuse_for_a_build, was_given
from satc.cli.options import compile_options
from satc.cli.progress import progress_display
from satc.compiler.emitters.toolchains import DEFAULT_CLOCK_MHZ, TOOLCHAINS
from satc.compiler.readers.messages import printable


@click.command()
@click.argument("source", metavar="FILE|DIR")
@click.option("--toolchain", type=click.Choice(list(TOOLCHAINS)), required=True)
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write.")
@click.option("--clock-mhz", type=float, default=DEFAULT_CLOCK_MHZ, show_default=True)
@click.option("--part", help="The FPGA, as the toolchain names it.")
@compile_options
def export(source: str, output: str, arch: str, **options: Any) -> None:
    """Write RTL, a testbench, a clock constraint and a batch script for a toolchain."""
    if is_build(source):
        refuse_for_a_build("order")
    asked_for = arch if was_given("arch") else None
    with progress_display():
        build = fpga.export(source, output, arch=asked_for, **options)
    warn(build.formula.warnings)
    click.echo(f"{printable(output)}: a project for {options['toolchain']}; see its README.md")
