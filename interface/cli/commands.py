"""The commands, and their help."""

from dataclasses import fields
from typing import Any

import click

from satc import api
from satc.building import OtherFormula, Recipe, is_build
from satc.cli.answering import answer, warn
from satc.cli.boards import board, run
from satc.cli.check import check
from satc.cli.compare import compare
from satc.cli.fpga import export, synth
from satc.cli.given import refuse_for_a_build
from satc.cli.options import (
    chips_options,
    compile_options,
    formula_option,
    preprocess_option,
    question_options,
    relaxed_option,
    run_options,
    theory_option,
)
from satc.cli.progress import progress_display
from satc.cli.view import view
from satc.compiler.architectures.simplex import SIMPLEX
from satc.compiler.architectures.sizing import DesignWishes
from satc.compiler.area import estimated_luts, fullest_chip
from satc.compiler.folders.names import stem_of
from satc.compiler.fpga.boards.capacity import room_for
from satc.compiler.readers.messages import printable
from satc.compiler.smt.circuits import TheoryWishes
from satc.compiler.version import VERSION
from satc.runtime.run import build_notes

_SIZES = [field.name for kind in (DesignWishes, TheoryWishes) for field in fields(kind)]
_NOT_FOR_COUNTING = ("preprocess", *(field.name for field in fields(TheoryWishes)))


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, message="satc %(version)s")
def satc() -> None:
    """Compile a SAT formula into a circuit, emulate it, and export it as Verilog.

    A FILE is DIMACS CNF, SMT-LIB (.smt2) or a linear program (.mps), plain or compressed, or - for
    the standard input. A DIR is a folder that compile or synth wrote. Begin with: satc solve FILE
    """


@satc.command()
@click.argument("file")
@compile_options
@preprocess_option
@chips_options
@question_options
@run_options
def solve(file: str, **options: Any) -> None:
    """Compile FILE and emulate its circuit.

    Exits with 10 if it is satisfiable, 20 if it is not, 0 if that is unknown, and 1 on an error.
    For SMT-LIB and MPS it is 0, or 1 after an error.
    """
    answer(file, _recipe(options), **options)


@satc.command("compile", short_help="Write the Verilog, a testbench and an emulator for FILE.")
@click.argument("file")
@click.option("-o", "--output", metavar="DIR", help="Default: NAME.satc, for NAME.cnf.")
@compile_options
@preprocess_option
@chips_options
def compile_(file: str, output: str | None, **options: Any) -> None:
    """Write the build folder of FILE: Verilog, a testbench and emulator.py."""
    if output is None:
        output = f"{stem_of(file)}.satc"
    with progress_display():
        build = api.compile(file, output, **options)
    warn(build.formula.warnings)
    sizes = f"{build.formula.variables:,} variables and {len(build.formula.clauses):,} clauses"
    what = "a Simplex core" if build.arch == SIMPLEX else f"the {build.arch} circuit for {sizes}"
    click.echo(f"{printable(output)}: {what}")
    notes = []
    if not (build.design or build.source):
        luts = fullest_chip(estimated_luts(build.formula, build.arch), options["chips"])
        chips = "each" if build.ring else "one"
        notes.append(f"an estimated {luts:,} LUTs on {chips} ECP5; {room_for(luts)}")
    if build.choice.order:
        notes.append(f"order {build.choice.order}")
    for note in (*notes, *build_notes(build)):
        click.echo(f"  {note}")


@satc.command()
@click.argument("folder", metavar="DIR")
@formula_option
@relaxed_option
@theory_option
@question_options
@run_options
def emulate(
    folder: str, formula: str | None, relaxed: bool, theory: str | None, **options: Any
) -> None:
    """Run the Verilog of the build folder DIR. Prints and exits as solve does."""
    answer(folder, OtherFormula(formula, relaxed, theory), **options)


@satc.command()
@click.argument("source", metavar="FILE|DIR")
@compile_options
@preprocess_option
@formula_option
@run_options
def count(source: str, formula: str | None, **options: Any) -> None:
    """Count the models over all declared variables. Exits as solve does."""
    if is_build(source):
        refuse_for_a_build("arch", "order", "preprocess", *_SIZES, *["relaxed"] * (not formula))
    elif formula is not None:
        raise click.UsageError("--formula goes with a build's folder")
    recipe = _recipe(options)
    other = OtherFormula(formula, recipe.relaxed)
    answer(source, other if is_build(source) else recipe, counting=True, **options)


# Accepted, so that the error can say why they do not go with counting.
for _option in count.params:
    if isinstance(_option, click.Option) and _option.name in _NOT_FOR_COUNTING:
        _option.hidden = True


def _recipe(options: dict[str, Any]) -> Recipe:
    names = dict.fromkeys([*(field.name for field in fields(Recipe)), *_SIZES])
    return Recipe.of(**{name: options.pop(name) for name in names if name in options})


satc.add_command(check)
satc.add_command(run)
satc.add_command(board)
satc.add_command(export)
satc.add_command(synth)
satc.add_command(compare)
satc.add_command(view)
