"""The options of a run, and the table of all options, which the CLI and the API derive from."""

import inspect
import logging
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from satc.compiler.architectures import ARCHITECTURES, all_architectures, names_with
from satc.compiler.emitters.front_ends import DEFAULT_BAUD
from satc.compiler.option_table import (
    COMMON,
    Content,
    Option,
    check_fields,
    flag_of,
    option,
    options_of,
)
from satc.compiler.option_values import (
    Callback,
    Count,
    Duration,
    File,
    Number,
    OneOf,
    Several,
    Switch,
    Text,
)
from satc.compiler.options import READING, CompileOptions, compile_options
from satc.compiler.readers import StrPath
from satc.compiler.registers import SEED_BITS
from satc.runtime.engines import ENGINES
from satc.runtime.result import Progress

LOCAL, AUTO_ARCH = "local", "auto"
QUESTION, ENGINE, LONG_SEARCH, BOARD = "Question", "Engine", "Long searches", "Board"

# These have their meaning on one circuit, so they tie a run to it, unless it says --arch auto.
_TIES_BY_DEFAULT = ("order", "max_cycles", "lanes", "lemma_rows")
# These cannot follow a run from one circuit to another.
_TIES = ("vcd", "evaluations", "chips", "pins", "checkpoint", "cluster")

_Function = TypeVar("_Function", bound=Callable[..., Any])

_common, _engine, _board = (partial(option, group=each) for each in (COMMON, ENGINE, BOARD))
_question = partial(option, group=QUESTION, needs=Content.PROPOSITIONAL)
_long_search = partial(option, group=LONG_SEARCH, needs=Content.PROPOSITIONAL)


@dataclass(frozen=True)
class RunOptions:
    time_limit: float | None = _common(
        Duration(), "Answer UNKNOWN after this long, compiling included."
    )
    max_cycles: int | None = _common(Count(), "Answer UNKNOWN if one circuit needs over N cycles.")
    progress: Callable[[Progress], object] | None = _common(Callback(), "Ten calls a second.")

    formula: Any = _question(
        Text("FILE"), "Run this on a build that loads its problem as data.", needs=Content.ANY
    )
    assume: Iterable[int | str] | str = _question(
        Several("LITERALS"), 'What must hold, as in "3 -7" or "req=0x13 -busy".', default=()
    )
    seed: int | None = _question(
        Count(0, 2**SEED_BITS - 1), "Where a random search starts. Default: 0."
    )
    proof: Path | None = _question(File("OUT"), "Write a DRAT refutation.")
    witness: Path | None = _question(File("OUT"), "For AIGER: write the run to the bad state.")

    engine: str = _engine(
        OneOf(ENGINES),
        "What runs the circuit. Default: auto, numpy and then native.",
        default="auto",
    )
    jobs: int | None = _engine(Count(1, 256), "Native threads. Default: the cores, up to 8.")
    lanes: int | None = _engine(Count(1, 2**16), "Copies that share the search, over all jobs.")
    evaluations: bool = _engine(
        Switch(), "Count parallel clause evaluations a cycle.", needs=Content.PROPOSITIONAL
    )
    vcd: Path | None = _engine(File("OUT"), "Write a waveform. Uses one lane.")

    checkpoint: Path | None = _long_search(File("FILE"), "Save the search here, and resume it.")
    checkpoint_interval: float | None = _long_search(
        Duration(), "Between two saves. Default: from a second to a minute, as the run grows."
    )
    cluster: str | None = _long_search(
        Text("ADDRESS"), f"Run on this Dask scheduler's workers. With {LOCAL}, satc starts its own."
    )

    port: StrPath | None = _board(Text("DEV"), "The board's serial port, such as /dev/ttyUSB0.")
    baud: int | None = _board(Number("N"), f"Default: the project's, or {DEFAULT_BAUD}.")
    memory: StrPath | None = _board(Text("DEV"), "For AXI, on the SoC: /dev/uioN or /dev/mem.")
    base: int | None = _board(
        Number("ADDRESS"),
        "The circuit's address there. Default: the project's in /dev/mem, and else 0.",
    )
    board: str | None = _board(Text("B"), "Which of the projects in DIR, if it has several.")
    program: bool = _board(Switch(), "First load the bitstream, with openFPGALoader.")
    cables: Sequence[str] = _board(
        Several("BUS:DEVICE"),
        "The board to program, as lsusb numbers it. Give one for each chip, in order.",
        default=(),
        flag="--cable",
    )

    warn: Callable[[str], object] = logging.getLogger("satc").warning
    """Gets the warnings that should not wait for the result of a run that may take days."""

    def __post_init__(self) -> None:
        check_fields(self)
        if self.checkpoint_interval is not None and self.checkpoint is None:
            raise ValueError("--checkpoint-interval goes with --checkpoint")
        for name in ("checkpoint", "witness"):
            if getattr(self, name) in (Path("-"), Path()):
                raise ValueError(f"{flag_of(name)} needs the name of a file")
        if self.cluster is not None and not (isinstance(self.cluster, str) and self.cluster):
            raise ValueError(f"--cluster takes {LOCAL}, or a scheduler's address as HOST:PORT")
        if self.baud is not None and (self.port is None or self.baud < 1):
            raise ValueError("--baud goes with --port, and must be at least 1")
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
    asking = {"time_limit", "max_cycles", "progress", "assume", "seed"}
    emulating = asking | group(ENGINE, LONG_SEARCH)
    of_a_build = {"formula", "relaxed", "theory", *READING}
    loading = (each for each in all_architectures().values() if each.capabilities.loads_formula)
    not_for_a_block = {"steps", "preprocess", "chips", "pins", "theory", "max_rows", "max_columns"}
    not_for_a_block |= {name for architecture in loading for name in architecture.options}
    names = {
        "compile": compiling,
        "block": compiling - not_for_a_block,
        "solve": compiling | emulating | {"proof", "witness"},
        "emulate": of_a_build | emulating | {"proof", "witness"},
        "count": compiling | of_a_build | emulating,
        "sample": compiling | (asking - {"max_cycles"}) | {"engine", "jobs", "lanes"},
        "run": of_a_build | asking | group(BOARD),
        "Solver": compiling | {"engine", "jobs", "lanes", "seed"},
    }[command]
    if command == "block":
        wired = [name for name in ARCHITECTURES if name not in names_with("loads_formula")]
        table["arch"] = replace(table["arch"], values=OneOf(wired))
    elif command != "compile":
        table["arch"] = _arch_of_a_run()
    return {name: each for name, each in table.items() if name in names}


def as_records(keywords: dict[str, Any]) -> tuple[CompileOptions, RunOptions]:
    """The options of a run, for which the default architecture is `auto`."""
    names = compile_options()
    for_compiling = {name: each for name, each in keywords.items() if name in names}
    for_running = {name: each for name, each in keywords.items() if name not in names}
    arch = keywords.get("arch")
    if arch is None or _arch_of_a_run().values.checked("arch", arch) == AUTO_ARCH:
        ties = _TIES if arch else _TIES + _TIES_BY_DEFAULT
        tied_by = next((flag_of(name) for name in ties if keywords.get(name)), None)
        compiling = CompileOptions.of(**for_compiling | {"arch": None})
        compiling = replace(compiling, arch_is_open=not tied_by, tied_by=tied_by)
    else:
        compiling = CompileOptions.of(**for_compiling)
    return compiling, RunOptions(**for_running)


def _arch_of_a_run() -> Option:
    return replace(
        options_of(CompileOptions)["arch"],
        values=OneOf((AUTO_ARCH, *ARCHITECTURES)),
        help=f"The circuit to run. Default: {AUTO_ARCH}, which chooses by the formula and by how"
        " its search goes.",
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
