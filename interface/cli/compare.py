"""The compare command."""

import json
import math
import os
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from satc.cli.answering import warn
from satc.cli.options import flag, json_flag
from satc.cli.progress import progress_display
from satc.cli.signals import uninterrupted
from satc.compiler.architectures import ARCHITECTURES, COMPARED_BY_DEFAULT
from satc.compiler.errors import SatcError
from satc.compiler.fpga import estimates
from satc.runtime.compare import defaults
from satc.runtime.options import RunOptions
from satc.runtime.output_files import check_output, write_output

if TYPE_CHECKING:
    from satc.runtime.compare.comparison import Comparison

_FAILED, _WRONG, _INTERRUPTED = 1, 3, 130


def _seconds(_context: click.Context, _option: object, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter("it must be over 0, and finite")
    return value


_seconds_option = partial(click.option, type=float, callback=_seconds, metavar="SECONDS")


@click.command()
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--arch",
    metavar="A,B,...",
    multiple=True,
    help=f"Of {', '.join(ARCHITECTURES)}. Default: {','.join(COMPARED_BY_DEFAULT)}.",
)
@click.option(
    "--solvers",
    metavar="S,T,...",
    multiple=True,
    help=f"pysat's names for them, or none. Default: {','.join(defaults.SOLVERS)}.",
)
@_seconds_option(
    "--time-limit",
    default=defaults.SECONDS,
    show_default=True,
    help="For each run, compiling included.",
)
@flag("max_cycles", help="For each design.")
@flag("jobs")
@flag("relaxed")
@click.option("--synth", is_flag=True, help="Place and route, in place of estimates. It is slow.")
@click.option("--board", metavar="NAME|FILE", help=f"For --synth. Default: {estimates.BOARD}.")
@_seconds_option("--synth-time-limit", help="For each synthesis.")
@click.option("--csv", "table", metavar="FILE", help="Write the rows. With -, print them.")
@click.option("--html", "page", metavar="FILE", help="Write a page with plots. With -, print it.")
@json_flag
def compare(
    files: tuple[str, ...], table: str | None, page: str | None, as_json: bool, **options: Any
) -> None:
    """Which design should be built for these formulas?

    Runs the DIMACS FILES on architectures and on software solvers. Exits with 3 if a verdict is
    wrong, 1 if a file or a run failed, and 130 after Ctrl-C, which keeps the rows so far.
    """
    from satc.reports.comparison_tables import complaints

    outputs = {kind: name for kind, name in (("table", table), ("page", page)) if name is not None}
    _check_destinations(list(outputs.values()), as_json)
    comparison = _prepare(**options)
    for kind, name in outputs.items():
        if name != "-":
            check_output(Path(name), kind, files)
    try:
        with progress_display() as progress:
            comparison.run(files, progress or (lambda _: None))
    except KeyboardInterrupt:
        comparison.interrupted = True
    with uninterrupted():
        written = _report(comparison, outputs, as_json)
    # Last, and on the standard error, so that nothing bad is lost in a long table or a pipe.
    warn(each for file in comparison.files for each in file.warnings)
    for line in complaints(comparison):
        click.echo(line, err=True)
    if comparison.wrong:
        sys.exit(_WRONG)
    if comparison.interrupted:
        sys.exit(_INTERRUPTED)
    if comparison.failed or not written:
        sys.exit(_FAILED)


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
    relaxed: bool,
    synth: bool,
    board: str | None,
    synth_time_limit: float | None,
    **limits: Any,
) -> "Comparison":
    from satc.runtime.compare.comparison import Comparison
    from satc.runtime.compare.software_runs import default_solvers

    if not synth and (board, synth_time_limit) != (None, None):
        raise click.UsageError("--board and --synth-time-limit go with --synth")
    software = _names(solvers) if solvers else default_solvers()
    try:
        return Comparison(
            _names(arch or COMPARED_BY_DEFAULT),
            [] if software == ["none"] else software,
            RunOptions(**limits),
            (estimates.BOARD if board is None else board) if synth else None,
            synth_time_limit,
            bool(relaxed),
        )
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def _names(lists: tuple[str, ...]) -> list[str]:
    return [name for each in lists for name in each.replace(",", " ").split()]


def _report(comparison: "Comparison", outputs: dict[str, str], as_json: bool) -> bool:
    """Whether all files were written. They come first, in case nobody reads the standard output."""
    from satc.reports.comparison_page import as_page
    from satc.reports.comparison_records import as_csv, as_object
    from satc.reports.comparison_text import as_text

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
