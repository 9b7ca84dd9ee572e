"""`satc emulate` of a block's folder."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from satc.compiler.block.make import Block
from satc.compiler.errors import InputError
from satc.compiler.folders.block_folder import load_block
from satc.compiler.option_table import flag_of, given_options
from satc.compiler.options import CompileOptions
from satc.compiler.readers.formats import DIMACS
from satc.compiler.readers.queries import Queries
from satc.runtime.block.block_lanes import BlockLanes
from satc.runtime.block.block_simulators import simulate
from satc.runtime.block.given_values import input_bits, names_of
from satc.runtime.block.replies import MOST_CYCLES, Bits, Replies, checked_models
from satc.runtime.questions import ManyQueries, OneModel, Outcome, Question
from satc.runtime.result import Answers, Result
from satc.runtime.run import Run

DEADLINE = "deadline"
_OPTIONS = ("assume", "engine", "jobs", "max_cycles", "progress", "time_limit", "vcd")
_AT_A_TIME = 8192


def solve_block(folder: Path, compiling: CompileOptions, question: Question) -> Result:
    options, (block, _) = question.options, load_block(folder)
    others = [
        each for each in (*compiling.given(), *given_options(options)) if each not in _OPTIONS
    ]
    if others or not isinstance(question, OneModel | ManyQueries):
        flag = flag_of(others[0]) if others else question.flag
        raise InputError(f"{flag} is not for a block, which takes --assume or --queries")
    with Run(options) as run:
        fields: dict[str, Any] = {"arch": block.arch, "engine": run.engine.name}
        if options.vcd and run.engine.kernels:
            raise InputError("a block's waveform comes from --engine icarus or verilator")
        run.warnings += [f"{block.file} edited: only solutions can be checked"] * block.is_edited
        with run.limits():
            question.read(replace(block.formula, names=names_of(block), format=DIMACS.name), False)
            queries = _queries_of(question)
            inputs = input_bits(block, queries)
            with run.compiling():
                ask = _opened(block, run, fields)
            step = _AT_A_TIME if run.engine.kernels else max(inputs.shape[1], 1)
            for first in range(0, inputs.shape[1], step):
                part = inputs[:, first : first + step]
                answers = _answers(block, part, ask(part), question.formula.reported)
                if isinstance(question, ManyQueries):
                    question.receive(answers, gives_up_at=DEADLINE)
                else:
                    fields |= _outcome(question, answers)
    return run.result(Result, **fields)


def _queries_of(question: Question) -> Queries:
    if isinstance(question, ManyQueries):
        return question.queries
    return Queries(
        np.array(question.assumptions, np.int32), np.array([0, len(question.assumptions)])
    )


def _opened(block: Block, run: Run, fields: dict[str, Any]) -> Callable[[Bits], Replies]:
    limit = min(run.options.max_cycles or MOST_CYCLES, MOST_CYCLES)
    if not run.engine.kernels:
        run.has_opened = True
        return partial(simulate, block, run.engine, limit=limit, vcd=run.options.vcd)
    lanes = run.enter_context(closing(BlockLanes(block, run.engine.kernels, run.options.jobs)))

    def ask(queries: Bits) -> Replies:
        replies, kernel = lanes.run(queries, limit), lanes.ladder.kernel
        fields.update(engine=lanes.ladder.engine, lanes=kernel.lanes, jobs=kernel.jobs)
        return replies

    return ask


def _answers(block: Block, queries: Bits, replies: Replies, variables: int) -> Answers:
    models = np.zeros((queries.shape[1], variables), bool)
    models[replies.found] = checked_models(block, queries, replies)[1 : variables + 1].T
    best = "OPTIMAL" if block.formula.objective else "SAT"
    status = np.array(["UNKNOWN", "UNSAT", "SAT", best])[2 * replies.found + replies.complete]
    return Answers(status, models, replies.cycles)


def _outcome(question: Question, answers: Answers) -> Outcome:
    formula, status, cycles = question.formula, str(answers.status[0]), int(answers.cycles[0])
    outcome: Outcome = {"status": status, "cycles": cycles, "decisions": None, "conflicts": None}
    if status == "UNKNOWN" or (status == "SAT" and formula.objective):
        outcome["cause"] = "cycle limit" if cycles == question.options.max_cycles else DEADLINE
    if status in ("SAT", "OPTIMAL"):
        model = [at if value else -at for at, value in enumerate(answers.models[0].tolist(), 1)]
        outcome |= {"model": model[: formula.unknowns], "values": formula.values_in(model)}
        if objective := formula.objective:
            outcome["objective"] = value = objective.sum.value(set(model))
            outcome["objective_bound"] = value if status == "OPTIMAL" else objective.value_at(0)
    return outcome
