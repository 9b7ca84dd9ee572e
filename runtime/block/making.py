"""`satc.block`: from rules to a block's folder, with its latency measured."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import asdict, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from satc.compiler.block.make import LONGEST_DEADLINE, Block, make_block
from satc.compiler.block.ports import Wanted, with_ports
from satc.compiler.deadline import failing_after
from satc.compiler.emitters.fusesoc import render_block_core
from satc.compiler.emitters.module_names import checked_name
from satc.compiler.errors import InputError
from satc.compiler.folders.block_folder import save_block
from satc.compiler.folders.manifest import BLOCK
from satc.compiler.folders.writing import check_writable
from satc.compiler.formula import Formula
from satc.compiler.option_values import Duration
from satc.compiler.options import CompileOptions
from satc.compiler.passes.unroll import HasLatches
from satc.compiler.readers import Source, StrPath
from satc.compiler.readers.formats import format_of, name_of, stem_of
from satc.compiler.readers.queries import Queries, check_assumptions, read_queries
from satc.compiler.rendering import render
from satc.runtime.block.block_lanes import BlockLanes
from satc.runtime.block.block_report import BlockReport, report_of
from satc.runtime.block.given_values import input_bits, names_of
from satc.runtime.block.latency import measure
from satc.runtime.block.replies import Bits, checked_models
from satc.runtime.kernels import AUTO
from satc.runtime.options import takes_options

_TEST_CASES, _LONGEST_TEST_CASE = 64, 100_000


@takes_options("block")
def block(
    source: Source,
    output: StrPath | None = None,
    *,
    given: Wanted = (),
    find: Wanted = (),
    deadline: int | None = None,
    name: str | None = None,
    queries: StrPath | Iterable[Mapping[str, int] | Iterable[int | str]] | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], object] | None = None,
    **options: Any,
) -> BlockReport:
    """Write a folder with a solver for fixed rules as one Verilog file, and measure its latency.

    `given` and `find` have names of the rules, or ranges of variables such as "req=1-16". With
    `deadline`, every answer comes within so many clocks. `queries`, a file or values by name, are
    the inputs that the statistics are about. `name` is by default the file's with _block, and
    `output` that name. `progress` is told of each stage.
    """
    name = checked_name(_default_name(source) if name is None else name)
    if deadline is not None and not (
        isinstance(deadline, Integral) and 0 < deadline <= LONGEST_DEADLINE
    ):
        raise InputError(f"the deadline must be from 2 to 2**31 - 1 clocks, not {deadline!r}")
    if time_limit is not None:
        Duration().checked("time_limit", time_limit)
    compiling, folder = CompileOptions.of(**options), Path(name if output is None else output)
    check_writable(folder, BLOCK)
    with failing_after(time_limit, "block"):
        formula, ports = with_ports(_read_rules(source, compiling), given, find)
        clocks = deadline and int(deadline)
        made = make_block(formula, ports, name, clocks, compiling.architecture, compiling.given())
        inputs = None if queries is None else _inputs(made, queries)
        with closing(BlockLanes(made, AUTO)) as lanes:
            tally, exhaustive = measure(made, lanes, inputs, progress or (lambda _: None))
            cases = _test_cases(made, lanes, inputs, tally.worst_input)
    report = report_of(made, folder, lanes, tally, exhaustive, inputs is not None)
    if deadline is None and not compiling.architecture.capabilities.complete:
        endless = f"{made.arch} never ends where there is no solution, so give it a --deadline"
        report = replace(report, warnings=(*report.warnings, endless))
    context = made.shape._asdict() | {
        "cases": cases,
        "report": report.lines(),
        "example": report.worst_query,
        "has_objective": formula.objective is not None,
    }
    files = {
        f"{name}_tb.v": render("block/testbench.v", **context),
        f"{name}.core": render_block_core(name),
        "README.md": render("block/README.md", **context),
    }
    latency = {
        key: value
        for key, value in asdict(report).items()
        if key.endswith(("_cycles", "exhaustive"))
    }
    save_block(made, folder, files, latency)
    return report


def _default_name(source: Source) -> str:
    """Not the file's own, which a checker's module has."""
    stem = stem_of(Path(source)) if isinstance(source, str | PathLike) else "solver"
    return re.sub("^(?=[0-9])|[^A-Za-z0-9]+", "_", stem[:80]) + "_block"


def _read_rules(source: Source, options: CompileOptions) -> Formula:
    form = format_of(source, options.format).as_formula("a block")
    options.check_suits(form)
    try:
        rules, _ = form.read(source, options.given())
    except HasLatches:
        raise InputError(
            f"{name_of(source)}: a block keeps no state, so its rules can have no latches"
        ) from None
    if not isinstance(rules, Formula):
        raise InputError(
            f"{name_of(source)}: a block has finitely many wires, so its rules can have no reals or"
            " unbounded integers"
        )
    return replace(rules, unrolling=None, projection=None)


def _inputs(made: Block, queries: StrPath | Iterable[Any]) -> Bits:
    variables, names = made.formula.unknowns, names_of(made)
    if isinstance(queries, str | PathLike):
        read = read_queries(queries, variables, names)
    else:
        rows = [
            check_assumptions(each, variables, f"query {at}", names)
            for at, each in enumerate(queries, 1)
        ]
        literals = np.array([each for row in rows for each in row], np.int32)
        read = Queries(literals, np.cumsum([0, *map(len, rows)]))
    if len(read.starts) < 2:
        raise InputError("--queries has no query")
    return input_bits(made, read)


def _test_cases(made: Block, lanes: BlockLanes, given: Bits | None, worst: Bits) -> list[Any]:
    """The worst input, some of the user's, and others from sparse to dense."""
    chances = np.random.default_rng(0).random((len(worst), _TEST_CASES))
    parts = [worst[:, None], chances < np.linspace(0, 1, _TEST_CASES)]
    queries = np.hstack(parts if given is None else [*parts, given[:, :_TEST_CASES]])
    queries = queries[:, list({each.tobytes(): at for at, each in enumerate(queries.T)}.values())]
    replies = lanes.run(queries, _LONGEST_TEST_CASE)
    checked_models(made, queries, replies)
    columns = (queries, replies.outputs, replies.found, replies.complete, replies.cycles)
    return list(zip(*(each.T[replies.answered].tolist() for each in columns), strict=True))
