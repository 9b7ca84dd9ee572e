"""The commands, and their help."""

import logging
import sys
from importlib import import_module
from typing import Any

import click

from satc.cli.answering import EARLY_WARNINGS, all_flag, answer, queries_flag, warn
from satc.cli.options import Command, flags, json_flag, refuse_for_a_build
from satc.cli.progress import progress_display
from satc.cli.signals import uninterrupted
from satc.compiler.folders.build_folder import format_of_build, is_build
from satc.compiler.fpga.estimates import fullest_chip
from satc.compiler.option_table import Content
from satc.compiler.options import READING
from satc.compiler.readers.formats import stem_of
from satc.compiler.readers.messages import counted, printable
from satc.compiler.version import VERSION
from satc.runtime.options import AUTO_ARCH, options_for
from satc.runtime.sampling import DEFAULT_SAMPLES
from satc.runtime.solve import solve_build, solve_source

# Accepted, so that the error can say why they do not go with counting
_NOT_FOR_COUNTING = [
    name
    for name, option in options_for("count").items()
    if Content.ARITHMETIC in option.needs or name == "preprocess"
]
_MODULE_OF_COMMAND = {
    "block": "block",
    "board": "boards",
    "check": "check",
    "compare": "compare",
    "export": "fpga",
    "run": "boards",
    "synth": "fpga",
    "view": "view",
}


class _Commands(click.Group):
    """A command in a module of its own is imported on use, so that the others start sooner."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *_MODULE_OF_COMMAND})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # For a misspelt name, click suggests one of those that it has.
        for name in [cmd_name] if cmd_name in self.list_commands(ctx) else _MODULE_OF_COMMAND:
            if name not in self.commands:
                with uninterrupted():
                    module = import_module(f"satc.cli.{_MODULE_OF_COMMAND[name]}")
                self.add_command(getattr(module, name))
        return self.commands.get(cmd_name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, message="satc %(version)s")
def satc() -> None:
    """Compile a SAT formula into a circuit, emulate it, and export it as Verilog.

    A FILE is DIMACS CNF, WCNF, OPB, KNF, AIGER, a checker in Verilog (.v), SMT-LIB (.smt2) or a
    linear program (.mps), plain or compressed, or - for the standard input. A DIR is a folder that
    compile, synth or block wrote. Begin with: satc solve FILE
    """
    logging.getLogger("satc").addHandler(EARLY_WARNINGS)


@satc.command(cls=Command)
@click.argument("file")
@flags(options_for("solve"))
@all_flag
@queries_flag
@json_flag
def solve(file: str, **options: Any) -> None:
    """Compile FILE and emulate its circuit.

    Exits with 10 if it is satisfiable, 20 if it is not, 0 if that is unknown, and 1 on an error.
    With an objective, 30 says that the answer is the best. For SMT-LIB and MPS it is 0, or 1 after
    an error.
    """
    answer(solve_source, file, **options)


@satc.command(
    "compile", cls=Command, short_help="Write the Verilog, a testbench and an emulator for FILE."
)
@click.argument("file")
@click.option("-o", "--output", metavar="DIR", help="Default: NAME.satc, for NAME.cnf.")
@flags(options_for("compile"))
def compile_(file: str, output: str | None, **options: Any) -> None:
    """Write the build folder of FILE: Verilog, a testbench and emulator.py."""
    from satc import api

    if output is None:
        output = f"{stem_of(file)}.satc"
    with progress_display():
        build = api.compile(file, output, **options)
    formula, ring = build.formula, build.configuration.ring
    warn(formula.warnings)
    numbers = {"variable": formula.variables, "clause": len(formula.clauses)}
    sizes = " and ".join(f"{n:,} {thing}{'s' * (n != 1)}" for thing, n in numbers.items())
    if formula.constraints:
        sizes += f", with gates for {counted(len(formula.constraints), 'constraint')}"
    has_clauses = Content.CLAUSES in format_of_build(build).has
    what = f"the {build.arch} circuit for {sizes}" if has_clauses else "a Simplex core"
    click.echo(f"{printable(output)}: {what}")
    notes = []
    if not (build.can.loads_formula or build.source):
        from satc.compiler.fpga.boards.capacity import room_for

        luts = fullest_chip(build.configuration.estimated_luts(formula), ring.chips if ring else 1)
        chips = "each" if ring else "one"
        notes.append(f"an estimated {luts:,} LUTs on {chips} ECP5; {room_for(luts)}")
    if build.choice.order:
        notes.append(f"order {build.choice.order}")
    for note in (*notes, *build.notes()):
        click.echo(f"  {note}")


@satc.command(cls=Command)
@click.argument("folder", metavar="DIR")
@flags(options_for("emulate"))
@all_flag
@queries_flag
@json_flag
def emulate(folder: str, **options: Any) -> None:
    """Run the Verilog of the build or block DIR. Prints and exits as solve does."""
    answer(solve_build, folder, **options)


@satc.command(cls=Command)
@click.argument("source", metavar="FILE|DIR")
@flags(options_for("count"), hidden=_NOT_FOR_COUNTING)
@queries_flag
@json_flag
def count(source: str, **options: Any) -> None:
    """Count the models, with any projection and weights. Exits as solve does."""
    if is_build(source):
        harmless = ("format", "relaxed", *READING) if options["formula"] else ("format",)
        refuse_for_a_build(
            options, (name for name in options_for("compile") if name not in harmless)
        )
    elif options["formula"] is not None:
        raise click.UsageError("--formula goes with a build's folder")
    answer(solve_build if is_build(source) else solve_source, source, counting=True, **options)


@satc.command(cls=Command, short_help="Print distinct solutions, drawn at random.")
@click.argument("source", metavar="FILE|DIR")
@click.option(
    "-n",
    "samples",
    type=click.IntRange(1),
    default=DEFAULT_SAMPLES,
    metavar="N",
    help=f"How many. Default: {DEFAULT_SAMPLES}.",
)
@flags(options_for("sample"), hidden=_NOT_FOR_COUNTING)
@json_flag
def sample(source: str, **options: Any) -> None:
    """Print N distinct solutions, drawn at random, or all if there are fewer.

    The same --seed gives the same ones. They are not uniform. Exits as solve does.
    """
    if is_build(source):
        refuse_for_a_build(options, (name for name in options_for("compile") if name != "format"))
    options["arch"] = options["arch"] or AUTO_ARCH
    answer(solve_build if is_build(source) else solve_source, source, **options)


@satc.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", metavar="[SMTBMC OPTIONS] FILE", nargs=-1, type=click.UNPROCESSED)
def smtbmc(arguments: tuple[str, ...]) -> None:
    """Run yosys-smtbmc with satc as its solver.

    FILE is from Yosys's write_smt2, after memory_map. The options and the exit status are those of
    yosys-smtbmc, such as -t STEPS, -i and --dump-vcd FILE. -S OPTION goes to satc solve.
    """
    from satc.runtime.smtbmc import run_smtbmc

    sys.exit(run_smtbmc(arguments))
