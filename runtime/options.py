"""The options of a run, and the table of all options, which the CLI and the API derive from."""

import inspect
import logging
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from satc.compiler.emitters.front_ends import DEFAULT_BAUD
from satc.compiler.option_table import (
    COMMON,
    Address,
    Callback,
    Content,
    Count,
    Duration,
    File,
    OneOf,
    Option,
    Several,
    Switch,
    Values,
    check_fields,
    option,
    options_of,
)
from satc.compiler.options import CompileOptions, compile_options
from satc.runtime.engines import ENGINES
from satc.runtime.result import Progress

LOCAL = "local"
QUESTION, ENGINE, LONG_SEARCH, BOARD = "Question", "Engine", "Long searches", "Board"

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class RunOptions:
    time_limit: float | None = option(
        Duration(), "Answer UNKNOWN after this long, compiling included.", COMMON
    )
    max_cycles: int | None = option(
        Count(), "Answer UNKNOWN if one circuit needs more than N cycles.", COMMON
    )
    progress: Callable[[Progress], object] | None = option(
        Callback(), "Is called about ten times a second.", COMMON
    )

    formula: Any = option(
        Values(), "Run this on a build that loads its problem as data.", QUESTION, metavar="FILE"
    )
    assume: Iterable[int] | str = option(
        Several(),
        'Literals that must hold, as in "3 -7".',
        QUESTION,
        Content.PROPOSITIONAL,
        metavar="LITERALS",
        default=(),
        neutral="",
    )
    proof: Path | None = option(
        File(), "Write a DRAT refutation.", QUESTION, Content.PROPOSITIONAL, metavar="OUT"
    )

    engine: str = option(
        OneOf(ENGINES),
        "What runs the circuit. Default: auto, which chooses between numpy and native.",
        ENGINE,
        default="auto",
    )
    jobs: int | None = option(
        Count(1, 256), "Threads of the native engine. Default: the cores, up to 8.", ENGINE
    )
    lanes: int | None = option(
        Count(1, 2**16), "Copies of the circuit that share the search, over all jobs.", ENGINE
    )
    evaluations: bool = option(
        Switch(),
        "Count parallel clause evaluations a cycle.",
        ENGINE,
        Content.PROPOSITIONAL,
        default=False,
    )
    vcd: Path | None = option(File(), "Write a waveform. Uses one lane.", ENGINE, metavar="OUT")

    checkpoint: Path | None = option(
        File(),
        "Save the search here as it goes, and resume it from here.",
        LONG_SEARCH,
        Content.PROPOSITIONAL,
        metavar="FILE",
    )
    checkpoint_interval: float | None = option(
        Duration(),
        "Between two saves. Default: from a second to a minute, as the run grows.",
        LONG_SEARCH,
    )
    cluster: str | None = option(
        Values(),
        f"Run on the workers of this Dask scheduler. With {LOCAL}, satc starts its own.",
        LONG_SEARCH,
        Content.PROPOSITIONAL,
        metavar="ADDRESS",
    )

    port: Path | str | None = option(
        Values(), "The board's serial port, such as /dev/ttyUSB0.", BOARD, metavar="DEV"
    )
    baud: int | None = option(Count(), f"Default: the project's, or {DEFAULT_BAUD}.", BOARD)
    memory: Path | str | None = option(
        Values(), "For AXI, on the SoC itself: /dev/uioN or /dev/mem.", BOARD, metavar="DEV"
    )
    base: int | None = option(
        Address(),
        "The circuit's address in that memory. Default: the project's in /dev/mem, and else 0.",
        BOARD,
    )
    board: str | None = option(
        Values(), "Which of the projects in DIR, if it has several.", BOARD, metavar="B"
    )
    program: bool = option(
        Switch(), "First load the bitstream, with openFPGALoader.", BOARD, default=False
    )
    cables: Sequence[str] = option(
        Several(),
        "The board to program, as lsusb numbers it. Give one for each chip, in order.",
        BOARD,
        metavar="BUS:DEVICE",
        default=(),
        flag="--cable",
    )

    warn: Callable[[str], object] = logging.getLogger("satc").warning
    """Gets the warnings that should not wait for the result of a run that may take days."""

    def __post_init__(self) -> None:
        check_fields(self)
        if self.checkpoint_interval is not None and self.checkpoint is None:
            raise ValueError("--checkpoint-interval goes with --checkpoint")
        if self.checkpoint in (Path("-"), Path()):
            raise ValueError("--checkpoint needs the name of a file")
        if self.cluster is not None and not (isinstance(self.cluster, str) and self.cluster):
            raise ValueError(f"--cluster takes {LOCAL}, or a scheduler's address as HOST:PORT")
        if self.baud is not None and self.port is None:
            raise ValueError("--baud goes with --port")
        if self.base is not None and (self.memory is None or not 0 <= self.base < 2**62):
            raise ValueError("--base goes with --memory, and must be an address")
        if self.cables and not self.program:
            raise ValueError("--cable goes with --program")
        if not all(re.fullmatch("[0-9]{1,3}:[0-9]{1,3}", each) for each in self.cables):
            raise ValueError("--cable takes a USB bus and device as lsusb shows them, as in 1:7")

    @property
    def long_search(self) -> str | None:
        """The flag that asks for a checkpoint or a cluster, if one does."""
        return "--checkpoint" if self.checkpoint else "--cluster" if self.cluster else None


def option_table() -> dict[str, Option]:
    return compile_options() | options_of(RunOptions)


def options_for(command: str) -> dict[str, Option]:
    """The options that a command takes, and so does the function of the same name."""
    table = option_table()

    def group(*groups: str) -> set[str]:
        return {name for name, each in table.items() if each.group in groups}

    compiling = set(compile_options())
    asking = {"time_limit", "max_cycles", "progress", "assume"}
    emulating = asking | group(ENGINE, LONG_SEARCH)
    of_a_build = {"formula", "relaxed", "theory"}
    names = {
        "compile": compiling,
        "solve": compiling | emulating | {"proof"},
        "emulate": of_a_build | emulating | {"proof"},
        "count": compiling | of_a_build | emulating,
        "run": of_a_build | asking | group(BOARD),
        "Solver": compiling | {"engine", "jobs", "lanes"},
    }[command]
    return {name: each for name, each in table.items() if name in names}


def as_records(keywords: dict[str, Any]) -> tuple[CompileOptions, RunOptions]:
    for_compiling = compile_options().keys() & keywords.keys()
    return (
        CompileOptions.of(
            **{name: each for name, each in keywords.items() if name in for_compiling}
        ),
        RunOptions(**{name: each for name, each in keywords.items() if name not in for_compiling}),
    )


def takes_options(command: str) -> Callable[[_Function], _Function]:
    """Makes the `**options` of a public function those of a command, in its signature too."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()

        @wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            known = {*options_for(command), *(each.name for each in own)}
            if unknown := keywords.keys() - known:
                raise TypeError(
                    f"{function.__qualname__}() got an unexpected keyword argument {min(unknown)!r}"
                )
            return function(*arguments, **keywords)

        options = (
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=each.default)
            for name, each in options_for(command).items()
        )
        vars(checked)["__signature__"] = signature.replace(parameters=[*own, *options])
        return cast(_Function, checked)

    return decorate
