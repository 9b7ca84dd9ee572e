"""The options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from satc.compiler.architectures import ARCHITECTURES, DEFAULT_ARCHITECTURE
from satc.compiler.architectures.base import SEARCHES
from satc.compiler.architectures.satin import ARRAY_LIMITS
from satc.compiler.architectures.satin.network import TOPOLOGIES
from satc.compiler.architectures.simplex import LARGEST
from satc.compiler.architectures.sizing import MOST, PRESETS
from satc.compiler.build import MOST_CHIPS
from satc.compiler.fpga.ring.spread import DEFAULT_PINS, FEWEST_PINS, MOST_PINS
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers.formats import LANGUAGES
from satc.compiler.smt.circuits import MOST_LEMMA_ROWS, THEORIES
from satc.runtime.engines import ENGINES
from satc.runtime.run import MOST_JOBS, MOST_LANES

Command = Callable[..., None]

_ARRAY_OPTIONS = {
    "unit_literals": "literals in a clause unit. Default: 8",
    "bank_units": "units in a bank, rounded up. Default: to suit the formula",
    "banks": "banks in the array. Default: to suit the formula",
    "contexts": "searches that share the array. Default: 1",
    "buffer_flits": "messages in a router's buffer. Default: 4",
}


def _not_nan(_context: click.Context, _option: click.Parameter, value: float | None) -> Any:
    if value is not None and math.isnan(value):
        raise click.BadParameter("it must be a number")
    return value


def _seconds_option(name: str, meaning: str) -> Callable[[Command], Command]:
    seconds = click.FloatRange(min=0)
    return click.option(name, type=seconds, callback=_not_nan, metavar="SECONDS", help=meaning)


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


relaxed_option = click.option(
    "--relaxed", is_flag=True, help="Accept fewer clauses than the header declares."
)

theory_option = click.option(
    "--theory",
    type=click.Choice(THEORIES),
    help="For SMT and MPS: which Simplex runs. Default: the circuit, if the tableau fits.",
)

compile_options = _together(
    click.option(
        "--arch",
        type=click.Choice(list(ARCHITECTURES)),
        default=DEFAULT_ARCHITECTURE,
        show_default=True,
        help="The circuit to build.",
    ),
    click.option(
        "--order",
        type=click.Choice(["auto", *ORDERS]),
        default="auto",
        show_default=True,
        help="The order of the variables. For chain, auto tries a few.",
    ),
    relaxed_option,
    click.option(
        "--preset",
        type=click.Choice(PRESETS),
        help="For loadable cores and the Simplex core: the search and the sizes as published.",
    ),
    click.option(
        "--search",
        type=click.Choice(SEARCHES),
        help="For lancer, hard and chen: satc's search, or the paper's. Default: improved.",
    ),
    *(
        click.option(
            f"--max-{name}",
            type=click.IntRange(1, most),
            metavar="N",
            help=f"For loadable cores: room for at least N {name}. Default: to suit the formula.",
        )
        for name, most in MOST._asdict().items()
    ),
    *(
        click.option(
            f"--{name.replace('_', '-')}",
            type=click.IntRange(*ARRAY_LIMITS[name]),
            metavar="N",
            help=f"For satin: {meaning}.",
        )
        for name, meaning in _ARRAY_OPTIONS.items()
    ),
    click.option(
        "--topology", type=click.Choice(TOPOLOGIES), help="For satin: the network. Default: mesh."
    ),
    click.option(
        "--format", type=click.Choice(LANGUAGES), help="The language of FILE. Default: by its name."
    ),
    theory_option,
    click.option(
        "--lemma-rows",
        type=click.IntRange(1, MOST_LEMMA_ROWS),
        metavar="N",
        help="For SMT: the SAT circuit's room for lemmas.",
    ),
    *(
        click.option(
            f"--max-{name}",
            type=click.IntRange(1, most),
            metavar="N",
            help=f"For SMT and MPS: a Simplex tableau of N {name}, rounded up.",
        )
        for name, most in vars(LARGEST).items()
    ),
)

formula_option = click.option(
    "--formula", metavar="FILE", help="Run this on a build that loads its problem as data."
)

chips_options = _together(
    click.option(
        "--chips",
        type=click.IntRange(1, MOST_CHIPS),
        default=1,
        metavar="N",
        help="Spread the circuit over a ring of N FPGAs.",
    ),
    click.option(
        "--pins",
        type=click.IntRange(FEWEST_PINS, MOST_PINS),
        metavar="N",
        help=f"The most pins that each uses for the ring. Default: {DEFAULT_PINS}, or the board's.",
    ),
)

preprocess_option = click.option(
    "--preprocess", is_flag=True, help="Simplify with pysat first, and restore the model."
)

question_options = _together(
    click.option("--all", "all_models", is_flag=True, help="Print every model."),
    click.option("--queries", metavar="FILE", help="Answer one line of assumptions after another."),
    click.option(
        "--proof", type=click.Path(path_type=Path), metavar="OUT", help="Write a DRAT refutation."
    ),
)

run_options = _together(
    click.option(
        "--assume", metavar="LITERALS", multiple=True, help='Literals that must hold, as in "3 -7".'
    ),
    click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="auto",
        show_default=True,
        help="What runs the circuit. auto chooses between numpy and native.",
    ),
    click.option(
        "--jobs",
        type=click.IntRange(1, MOST_JOBS),
        metavar="N",
        help="Threads of the native engine. Default: the cores, up to 8.",
    ),
    click.option(
        "--lanes",
        type=click.IntRange(1, MOST_LANES),
        metavar="N",
        help="Copies of the circuit that share the search, over all jobs.",
    ),
    _seconds_option("--time-limit", "Answer UNKNOWN after this long, compiling included."),
    click.option(
        "--max-cycles",
        type=click.IntRange(min=1),
        metavar="N",
        help="Answer UNKNOWN if one circuit needs more than N cycles.",
    ),
    click.option("--evaluations", is_flag=True, help="Count parallel clause evaluations a cycle."),
    click.option(
        "--vcd",
        type=click.Path(path_type=Path),
        metavar="OUT",
        help="Write a waveform. Uses one lane.",
    ),
    click.option(
        "--checkpoint",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Save the search here as it goes, and resume it from here.",
    ),
    _seconds_option(
        "--checkpoint-interval",
        "Between two saves. Default: from a second to a minute, as the run grows.",
    ),
    click.option(
        "--cluster",
        metavar="ADDRESS",
        help="Run on the workers of this Dask scheduler. With local, satc starts its own.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
)
