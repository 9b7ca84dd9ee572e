"""The commands that take a circuit to an FPGA."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import satc
from satc.cli.answering import warn
from satc.cli.options import Command, flag, flags, json_flag, refuse_for_a_build
from satc.cli.progress import progress_display
from satc.cli.signals import alarm
from satc.compiler.emitters.front_ends import FRONT_ENDS
from satc.compiler.emitters.toolchains import TOOLCHAINS
from satc.compiler.folders.build_folder import is_build
from satc.compiler.folders.project_folder import find_project
from satc.compiler.fpga.boards.board_file import BUILT_IN
from satc.compiler.readers.messages import printable
from satc.runtime.flows.block_routing import BlockSynthesis
from satc.runtime.flows.flow import ChipSynthesis, Synthesis
from satc.runtime.options import options_for

# Only satc can restore the models of a preprocessed circuit.
_compile_flags = flags(
    {name: each for name, each in options_for("compile").items() if name != "preprocess"}
)
_board_option = click.option(
    "--board", metavar="NAME|FILE", help=f"{', '.join(BUILT_IN)}, or your own .toml file."
)


@click.command(cls=Command)
@click.argument("source", metavar="FILE|DIR")
@_board_option
@click.option("--toolchain", type=click.Choice(list(TOOLCHAINS)), help="For RTL with no pins.")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write.")
@click.option("--clock-mhz", type=float, metavar="F", help="Default: 50, or less for a board.")
@click.option("--part", metavar="PART", help="The FPGA, as the --toolchain names it.")
@click.option(
    "--front-end", type=click.Choice(FRONT_ENDS), help="With --toolchain: what its ports speak."
)
@click.option(
    "--name", metavar="NAME", help="With --toolchain: the top module, and the others' prefix."
)
@_compile_flags
def export(source: str, output: str, **options: Any) -> None:
    """Write a project for a board, or RTL and a script for a toolchain."""
    if options["board"] is None and options["toolchain"] is None:
        raise click.UsageError("give --board, or --toolchain for RTL with no pins")
    refuse_for_a_build(options, ["order"] if is_build(source) else [])
    with progress_display():
        build = satc.export(source, output, **options)
    warn(build.formula.warnings)
    target = printable(options["board"] or options["toolchain"])
    what = "an export"
    if project := find_project(Path(output)):
        what = "a project"
        target += f" at {project.clock_mhz:.4g} MHz"
    click.echo(f"{printable(output)}: {what} for {target}; see its README.md")


@click.command(cls=Command)
@click.argument("source", metavar="FILE|DIR")
@_board_option
@click.option("-o", "--output", metavar="DIR", help="Default: NAME.BOARD, or DIR/boards/BOARD.")
@click.option("--clock-mhz", type=float, metavar="F", help="Default: as fast as timing allows.")
@click.option("--seed", type=int, default=1, metavar="N", help="Of the placer. Default: 1.")
@click.option("--force", is_flag=True, help="Try even if the estimate says that it does not fit.")
@flag("time_limit", help="Fail after this long.")
@_compile_flags
@json_flag
def synth(source: str, output: str | None, as_json: bool, **options: Any) -> None:
    """Make a bitstream for a board. Its clock meets timing, or the command fails.

    For a block's DIR, find its routed clock and the time of a query, by default on ulx3s.
    """
    if options["board"] is None and not is_build(source):
        raise click.UsageError(f"give --board: {', '.join(BUILT_IN)}, or a .toml file")
    refuse_for_a_build(options, ["order"] if is_build(source) else [])
    with alarm(options["time_limit"]), progress_display() as progress:
        result = satc.synth(source, output, progress=progress, **options)
    warn(result.warnings)
    if as_json:
        click.echo(json.dumps(asdict(result), default=str))
    else:
        click.echo(_summary(result) if isinstance(result, Synthesis) else _block_summary(result))


def _block_summary(result: BlockSynthesis) -> str:
    worst = "worst" if result.exhaustive else "worst observed"
    return (
        f"{printable(str(result.folder))}: routed for {result.board}, in {result.seconds:.0f} s\n"
        f"  {result.luts:,} LUTs, {result.flip_flops:,} registers,"
        f" reaches {result.fmax_mhz:.2f} MHz\n"
        f"  a query at {result.clock_mhz:.2f} MHz: median {result.median_microseconds:.3g} us,"
        f" {worst} {result.worst_microseconds:.3g} us"
    )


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
