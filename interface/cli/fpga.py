"""The commands that take a circuit to an FPGA."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import satc
from satc.building import is_build
from satc.cli.answering import warn
from satc.cli.given import refuse_for_a_build, was_given
from satc.cli.options import chips_options, compile_options
from satc.cli.progress import progress_display
from satc.cli.signals import alarm
from satc.compiler.emitters.front_ends import FRONT_ENDS
from satc.compiler.emitters.toolchains import TOOLCHAINS
from satc.compiler.folders.project_folder import find_project
from satc.compiler.fpga.boards.catalogue import BUILT_IN
from satc.compiler.readers.messages import printable
from satc.runtime.flows.synthesis import ChipSynthesis, Synthesis

_board_option = click.option(
    "--board", metavar="NAME|FILE", help=f"{', '.join(BUILT_IN)}, or your own .toml file."
)


@click.command()
@click.argument("source", metavar="FILE|DIR")
@_board_option
@click.option("--toolchain", type=click.Choice(list(TOOLCHAINS)), help="For a block with no pins.")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write.")
@click.option(
    "--clock-mhz", type=float, metavar="F", help="Default: 50 for a block, less for a board."
)
@click.option("--part", metavar="PART", help="A block's FPGA, as the toolchain names it.")
@click.option("--front-end", type=click.Choice(FRONT_ENDS), help="What a block's ports speak.")
@compile_options
@chips_options
def export(source: str, output: str, **options: Any) -> None:
    """Write a project for a board, or a block for a toolchain."""
    if options["board"] is None and options["toolchain"] is None:
        raise click.UsageError("give --board, or --toolchain for a block with no pins")
    with progress_display():
        build = satc.export(source, output, **_as_given(source, options))
    warn(build.formula.warnings)
    target = printable(options["board"] or options["toolchain"])
    what = "block"
    if project := find_project(Path(output)):
        what = "project"
        target += f" at {project.clock_mhz:.4g} MHz"
    click.echo(f"{printable(output)}: a {what} for {target}; see its README.md")


@click.command()
@click.argument("source", metavar="FILE|DIR")
@_board_option
@click.option("-o", "--output", metavar="DIR", help="Default: NAME.BOARD, or DIR/boards/BOARD.")
@click.option("--clock-mhz", type=float, metavar="F", help="Default: as fast as timing allows.")
@click.option("--seed", type=int, default=1, metavar="N", help="Of the placer. Default: 1.")
@click.option("--force", is_flag=True, help="Try even if the estimate says that it does not fit.")
@click.option(
    "--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="Fail after this long."
)
@compile_options
@chips_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def synth(source: str, output: str | None, as_json: bool, **options: Any) -> None:
    """Make a bitstream for a board. Its clock meets timing, or the command fails."""
    if options["board"] is None and not is_build(source):
        raise click.UsageError(f"give --board: {', '.join(BUILT_IN)}, or a .toml file")
    if math.isnan(options["time_limit"] or 0):
        raise click.BadParameter("it must be a number", param_hint="'--time-limit'")
    with alarm(options["time_limit"]), progress_display() as progress:
        result = satc.synth(source, output, progress=progress, **_as_given(source, options))
    warn(result.warnings)
    click.echo(json.dumps(asdict(result), default=str) if as_json else _summary(result))


def _as_given(source: str, options: dict[str, Any]) -> dict[str, Any]:
    """A build keeps its own architecture and chips, so their defaults must not count as wishes."""
    if is_build(source):
        refuse_for_a_build("order")
    return options | {name: None for name in ("arch", "chips") if not was_given(name)}


def _summary(result: Synthesis) -> str:
    lines = [
        f"{printable(str(result.folder))}: {result.board} at {result.clock_mhz:.2f} MHz,"
        f" in {result.seconds:.0f} s"
    ]
    return "\n".join(lines + [_row(chip) for chip in result.chips])


def _row(chip: ChipSynthesis) -> str:
    return (
        f"  {printable(str(chip.bitstream))}: {chip.luts:,} LUTs, {chip.flip_flops:,} registers,"
        f" {chip.ram_blocks:,} RAM blocks, reaches {chip.fmax_mhz:.2f} MHz"
    )
