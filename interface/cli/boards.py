"""The run and board commands."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from satc.cli.answering import all_flag, answer, queries_flag, question_flag, warn
from satc.cli.options import Command, flag, flags, json_flag
from satc.compiler.build import with_own_id
from satc.compiler.emulation import Variant
from satc.compiler.errors import EngineError
from satc.compiler.folders.build_folder import load_build
from satc.runtime.options import RunOptions, options_for
from satc.runtime.run import Run


@click.command(cls=Command)
@click.argument("folder", metavar="DIR")
@flags(options_for("run"))
@question_flag("--count", "counting", is_flag=True, help="Count the models.")
@all_flag
@queries_flag
@json_flag
def run(folder: str, **options: Any) -> None:
    """Run the build or project DIR on a board. Prints and exits as solve does."""
    from satc.runtime.on_board import check_connection, solve_on_board

    try:
        check_connection(options["port"], options["memory"])
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    answer(solve_on_board, folder, **options)


@click.command(short_help="Stand in for a board, on a pseudo-terminal.")
@click.argument("folder", metavar="DIR")
@flag("engine", help="What runs the circuit behind the UART. Default: native.")
def board(folder: str, engine: str | None) -> None:
    """Serve the emulated design of DIR on a pseudo-terminal, as a board for run --port.

    Prints the terminal's path once it is ready, and serves until Ctrl-C.
    """
    if not hasattr(os, "openpty"):
        raise EngineError("satc board needs pseudo-terminals, which this system does not have")
    from satc.runtime.engines.hardware.virtual import VirtualBoard, pseudo_terminal

    with suppress(KeyboardInterrupt):
        build = with_own_id(load_build(Path(folder)))
        with (
            Run(RunOptions(engine=engine or "native")) as run,
            pseudo_terminal() as (terminal, path),
        ):
            device = run.open(build, Variant(assumptions=True))
            virtual = VirtualBoard(device)
            warn(device.warnings)
            click.echo(path)
            virtual.serve(terminal)
