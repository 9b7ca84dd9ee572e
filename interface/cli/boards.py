"""The run and board commands."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from satc.building import OtherFormula
from satc.cli.answering import ask_and_exit, warn
from satc.cli.options import (
    formula_option,
    question_options,
    relaxed_option,
    run_options,
    theory_option,
)
from satc.compiler.build import with_own_id
from satc.compiler.emitters.front_ends import DEFAULT_BAUD
from satc.compiler.errors import EngineError
from satc.compiler.folders.build_folder import load_build
from satc.runtime.device import DeviceOptions
from satc.runtime.engines import ENGINES, open_device
from satc.runtime.questions import Question
from satc.runtime.result import Progress, Result

_FOR_EMULATORS = (
    *("engine", "jobs", "lanes", "evaluations", "vcd", "proof"),
    *("checkpoint", "checkpoint_interval", "cluster"),
)


def _address(_context: click.Context, _option: click.Parameter, text: str | None) -> int | None:
    try:
        return None if text is None else int(text, 0)
    except ValueError:
        raise click.BadParameter("it must be a number, such as 0x40000000") from None


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--port", metavar="DEV", help="The board's serial port, such as /dev/ttyUSB0.")
@click.option("--baud", type=int, metavar="N", help=f"Default: the project's, or {DEFAULT_BAUD}.")
@click.option("--memory", metavar="DEV", help="For AXI, on the SoC itself: /dev/uioN or /dev/mem.")
@click.option(
    "--base",
    callback=_address,
    metavar="ADDRESS",
    help="Of the circuit in that memory. Default: the project's in /dev/mem, and else 0.",
)
@click.option("--board", metavar="B", help="Which of the projects in DIR, if it has several.")
@click.option("--program", is_flag=True, help="First load the bitstream, with openFPGALoader.")
@click.option(
    "--cable",
    "cables",
    metavar="BUS:DEVICE",
    multiple=True,
    help="The board to program, as lsusb numbers it. Give one for each chip, in order.",
)
@click.option("--count", "counting", is_flag=True, help="Count the models.")
@formula_option
@relaxed_option
@theory_option
@question_options
@run_options
def run(folder: str, max_cycles: int | None, **options: Any) -> None:
    """Run the build or project DIR on a board. Prints and exits as solve does."""
    from satc.runtime.on_board import Connection, ask_board

    if options["queries"] is not None and (options["all_models"] or options["counting"]):
        raise click.UsageError("--queries cannot be combined with --all or --count")
    other = OtherFormula(*map(options.pop, ("formula", "relaxed", "theory")))
    if other.source == options["queries"] == "-":
        raise click.UsageError("--queries and --formula cannot both read the standard input")
    try:
        connection = Connection(
            **{each.name: options.pop(each.name) for each in fields(Connection)}
        )
    except ValueError as error:
        raise click.UsageError(str(error)) from None

    def ask(question: Question, progress: Callable[[Progress], object] | None) -> Result:
        seconds = options["time_limit"]
        return ask_board(folder, other, connection, question, seconds, max_cycles, progress)

    ask_and_exit(ask, **options)


run.params = [each for each in run.params if each.name not in _FOR_EMULATORS]


@click.command(short_help="Stand in for a board, on a pseudo-terminal.")
@click.argument("folder", metavar="DIR")
@click.option(
    "--engine",
    type=click.Choice(ENGINES),
    default="native",
    show_default=True,
    help="What runs the circuit behind the UART.",
)
def board(folder: str, engine: str) -> None:
    """Serve the emulated design of DIR on a pseudo-terminal, as a board for run --port.

    Prints the terminal's path once it is ready, and serves until Ctrl-C.
    """
    if not hasattr(os, "openpty"):
        raise EngineError("satc board needs pseudo-terminals, which this system does not have")
    from satc.runtime.engines.hardware.virtual import VirtualBoard, pseudo_terminal

    with suppress(KeyboardInterrupt):
        build = with_own_id(load_build(Path(folder)))
        with (
            closing(open_device(build, engine, DeviceOptions(assumptions=True))) as device,
            pseudo_terminal() as (terminal, path),
        ):
            virtual = VirtualBoard(device)
            warn(device.warnings)
            click.echo(path)
            virtual.serve(terminal)
