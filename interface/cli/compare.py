"""The compare command."""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from satc.cli.answering import warn
from satc.cli.options import relaxed_option
from satc.cli.progress import progress_display
from satc.cli.signals import uninterrupted
from satc.comparing import defaults
from satc.compiler import clock
from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.errors import SatcError
from satc.runtime.run import MOST_JOBS

if TYPE_CHECKING:
    from satc.comparing.comparison import Comparison

_FAILED, _WRONG, _INTERRUPTED = 1, 3, 130


@click.command()
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--arch",
    metavar="A,B,...",
    multiple=True,
    help=f"Of {', '.join(ARCHITECTURES)}. Default: {','.join(defaults.ARCHITECTURES)}.",
)
@click.option(
    "--solvers",
    metavar="S,T,...",
    multiple=True,
    help=f"pysat's names for them, or none. Default: {','.join(defaults.SOLVERS)}.",
)
@click.option(
    "--time-limit",
    type=float,
    default=defaults.SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="For each run, compiling included.",
)
@click.option("--max-cycles", type=click.IntRange(min=1), metavar="N", help="For each design.")
@click.option("--jobs", type=click.IntRange(1, MOST_JOBS), metavar="N", help="Of the emulator.")
@relaxed_option
@click.option("--synth", is_flag=True, help="Place and route, in place of estimates. It is slow.")
@click.option("--board", metavar="NAME|FILE", help=f"For --synth. Default: {clock.BOARD}.")
@click.option("--synth-time-limit", type=float, metavar="SECONDS", help="For each synthesis.")
@click.option("--csv", "table", metavar="FILE", help="Write the rows. With -, print them.")
@click.option("--html", "page", metavar="FILE", help="Write a page with plots. With -, print it.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def compare(
    files: tuple[str, ...], table: str | None, page: str | None, as_json: bool, **options: Any
) -> None:
    """Which design should be built for these formulas?

    Runs the DIMACS FILES on architectures and on software solvers. Exits with 3 if a verdict is
    wrong, 1 if a file or a run failed, and 130 after Ctrl-C, which keeps the rows so far.
    """
    from satc.comparing.outputs import check_output

    outputs = {kind: name for kind, name in (("table", table), ("page", page)) if name is not None}
    _check_destinations(list(outputs.values()), as_json)
    comparison = _prepare(**options)
    for kind, name in outputs.items():
        if name != "-":
            check_output(Path(name), kind, files)
    with suppress(KeyboardInterrupt), progress_display() as progress:
        comparison.run(files, progress)
    with uninterrupted():
        written = _report(comparison, outputs, as_json)
    _complain(comparison)
    if comparison.wrong:
        sys.exit(_WRONG)
    sys.exit(
        _INTERRUPTED if comparison.interrupted else _FAILED * (comparison.failed or not written)
    )


def _check_destinations(names: list[str], as_json: bool) -> None:
    if "" in names:
        raise click.UsageError("--csv and --html need the name of a file, or -")
    if names.count("-") + as_json > 1:
        raise click.UsageError("only one of --json, --csv and --html can have the standard output")
    if len(set(map(os.path.realpath, names))) < len(names):
        raise click.UsageError("--csv and --html need a file each")
    if sys.stdout is None:
        raise click.ClickException("the standard output is closed")


def _prepare(
    arch: tuple[str, ...],
    solvers: tuple[str, ...],
    time_limit: float,
    max_cycles: int | None,
    jobs: int | None,
    **rest: Any,
) -> "Comparison":
    from satc.comparing.api import prepare
    from satc.comparing.circuits import Limits

    try:
        limits = Limits(time_limit, max_cycles, jobs)
        return prepare(arch or defaults.ARCHITECTURES, solvers or None, limits, **rest)
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def _report(comparison: "Comparison", outputs: dict[str, str], as_json: bool) -> bool:
    """Whether all files were written. They come first, in case nobody reads the standard output."""
    from satc.comparing.outputs import write_output
    from satc.comparing.page import as_page
    from satc.comparing.records import as_csv, as_object
    from satc.comparing.text import as_text

    written, printed = True, None
    for kind, name in outputs.items():
        text = {"table": as_csv, "page": as_page}[kind](comparison)
        if name == "-":
            printed = text.encode()
        elif comparison.files:  # An early Ctrl-C leaves an earlier report as it is.
            try:
                write_output(Path(name), kind, text)
            except SatcError as error:
                click.echo(f"error: {error}", err=True)
                written = False
    if printed is None:
        text = f"{json.dumps(as_object(comparison))}\n" if as_json else as_text(comparison)
        printed = text.encode(sys.stdout.encoding, "backslashreplace")
    click.echo(printed, nl=False)
    return written


def _complain(comparison: "Comparison") -> None:
    """Last, and on the standard error, so that nothing bad is lost in a long table or a pipe."""
    from satc.comparing.cells import complaints

    warn(each for file in comparison.files for each in file.warnings)
    for line in complaints(comparison):
        click.echo(line, err=True)
