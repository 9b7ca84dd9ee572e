"""An architecture, a kernel and an engine come in through their tables, with no edit to satc."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings

import satc
from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.base import Architecture, Capabilities, Core
from satc.compiler.architectures.wired.layout import lay_out
from satc.compiler.architectures.wired.register_words import wire_words
from satc.compiler.emulator.program import ALL_LANES, NO_ROWS, Gate, Kernel
from satc.compiler.option_table import Option
from satc.compiler.option_values import Count
from satc.compiler.rendering import render
from satc.runtime.engines import ENGINES, emulator_engine
from satc.runtime.kernels import KERNELS, KernelKind, Kernels
from tests.runtime.engines.test_engines import check_against_reference, lane_counts
from tests.support.formulas import (
    all_models,
    as_dimacs,
    hard_formulas,
    odd_formulas,
    oracle,
    pigeonhole,
    random_3sat,
)
from tests.support.paths import ROOT
from tests.support.slices import answers_to, facts, random_queries
from tests.support.tools import require, require_engine

COUNTER = """
module satc_core #(parameter COUNT_EVALUATIONS = 0, parameter TRACE = 0) (
  input  wire clk_i, input wire restart_i, input wire resume_i, input wire run_i,
  output wire sat_o, output wire unsat_o, output wire full_o,
  output wire decision_o, output wire conflict_o, output wire [31:0] evaluations_o,
  output wire [31:0] path_decided_o, output wire [31:0] path_flipped_o, output wire [31:0] trace_o,
  input  wire read_free_i, input wire [15:0] word_i, input wire [31:0] wdata_i,
  input  wire write_true_i, input wire write_false_i, input wire clear_assumptions_i,
  output wire [31:0] model_o, input wire load_i, input wire [31:0] load_address_i
);
  localparam CELLS  = {cells};
  localparam STRIDE = {stride};
  reg  [CELLS-1:0] x;
  wire [CELLS-1:0] assumed_true, assumed_false;
  wire [CELLS-1:0] following = x + STRIDE;
  wire holds = ~resume_i & ~|(assumed_true & ~x | assumed_false & x) & {clauses};

  always @(posedge clk_i) begin
    if (restart_i) x <= 0;
    else if (conflict_o) x <= following;
  end
  assign conflict_o = run_i & ~holds;
  assign sat_o      = run_i & holds;
  assign unsat_o    = conflict_o & following == 0;
  assign {{full_o, decision_o, evaluations_o, path_decided_o, path_flipped_o, trace_o}} = 0;

  satc_variables u_variables (
    .clk_i(clk_i), .word_i(word_i), .wdata_i(wdata_i), .write_true_i(write_true_i),
    .write_false_i(write_false_i), .clear_i(clear_assumptions_i), .model_o(model_o),
    .true_i(read_free_i ? {{CELLS{{1'b0}}}} : x),
    .assumed_true_o(assumed_true), .assumed_false_o(assumed_false)
  );
endmodule
"""


@dataclass(frozen=True)
class Brute(Architecture):
    """Tries one assignment a clock. An odd stride meets each of them once."""

    stride: int

    name, code = "brute", 1000
    options = {"skip": Option(Count(0, 9), "Take 2 N + 1 steps at once.", "Brute force")}  # noqa: RUF012

    @classmethod
    def configure(cls, formula, options, lemma_literals=()):
        return cls(2 * options.get("skip", 0) + 1)

    def make_core(self, formula, order):
        layout = lay_out(formula, "number")
        clauses = (
            " | ".join(f"{'~' * (each < 0)}x[{layout.cell_of[abs(each)]}]" for each in clause)
            for clause in layout.clauses.values()
        )
        holds = " & ".join(f"({each})" for each in clauses)
        context = {"prefix": "satc", "ring": None, "cells": layout.cells}
        context["variables"] = formula.variables
        modules = {
            "satc_core": COUNTER.format(cells=layout.cells, stride=self.stride, clauses=holds),
            "satc_variables": render(
                "common/satc_variables.v", words=wire_words(layout), **context
            ),
        }
        return Core(modules, layout.order)

    def estimated_luts(self, formula):
        return 900 + sum(map(len, formula.clauses))


class Guess(Brute):
    name, code = "guess", 1001
    capabilities = Capabilities(complete=False)


@pytest.fixture
def toys(monkeypatch):
    for each in (Brute, Guess):
        monkeypatch.setitem(ARCHITECTURES, each.name, each)


SATISFIABLE = random_3sat(7, seed=1, ratio=3)


@pytest.mark.parametrize("engine", ["numpy", "native", "icarus"])
def test_a_toy_architecture_solves_and_counts(toys, engine):
    require_engine(engine)
    for clauses in (SATISFIABLE, pigeonhole(2)):
        assert satc.solve(clauses, arch="brute", engine=engine).status == oracle(clauses)
    result = satc.count(SATISFIABLE, arch="brute", skip=2, assume=[-1], engine=engine)
    assert result.count == len(all_models(SATISFIABLE, 7, [-1])) > 0


def test_a_toy_architecture_is_saved_reloaded_and_exported(toys, tmp_path):
    require("iverilog", "vvp")
    build = satc.compile(SATISFIABLE, tmp_path / "build", arch="brute", skip=3)
    assert satc.load(tmp_path / "build") == build
    assert build.configuration == Brute(stride=7)
    result = satc.emulate(tmp_path / "build")
    script = [sys.executable, tmp_path / "build" / "emulator.py", "--json"]
    alone = json.loads(subprocess.run(script, capture_output=True, check=False).stdout)
    assert (alone["model"], alone["cycles"]) == (result.model, result.cycles)

    satc.export(tmp_path / "build", tmp_path / "project", board="icebreaker")
    assert satc.emulate(tmp_path / "project").model == result.model
    satc.export(tmp_path / "build", block := tmp_path / "block", toolchain="vivado")
    sources = [block / "tb" / "satc_tb.v", *block.glob("rtl/*.v")]
    subprocess.run(["iverilog", "-o", block / "bench", *sources], check=True)
    assert "PASS" in subprocess.check_output(["vvp", block / "bench"], text=True)


def test_a_toy_architecture_has_its_flags(tmp_path):
    (tmp_path / "f.cnf").write_text(as_dimacs(SATISFIABLE))
    program = (
        "from tests.test_extending import ARCHITECTURES, Brute; from satc.cli import main;"
        " ARCHITECTURES['brute'] = Brute; main()"
    )

    def run(*arguments):
        command = [sys.executable, "-c", program, "solve", tmp_path / "f.cnf", *arguments]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)

    assert re.search(r"Brute force:\n +--skip N +Take 2 N \+ 1", run("--help").stdout)
    assert run("--arch", "brute", "--skip", "4").returncode == 10


def test_what_a_toy_does_not_declare_is_refused(toys, tmp_path):
    for options, message in (
        ({"proof": tmp_path / "proof"}, "brute .* writes no proof"),
        ({"chips": 2}, "--chips is for chain and zhong"),
        ({"checkpoint": tmp_path / "checkpoint"}, "--checkpoint is for chain and zhong"),
        ({"order": "weight"}, "takes no --order"),
        ({"banks": 2}, "--banks is not for brute, only for satin"),
        ({"arch": "chain", "skip": 1}, "--skip is not for chain, only for brute, guess"),
    ):
        with pytest.raises(satc.InputError, match=message):
            satc.solve(pigeonhole(2), **{"arch": "brute"} | options)
    with pytest.raises(ValueError, match="skip must be an int from 0 to 9"):
        satc.compile(SATISFIABLE, arch="brute", skip=10)


def test_an_incomplete_architecture_never_says_unsat(toys):
    assert satc.solve(SATISFIABLE, arch="guess").status == "SAT"
    with pytest.raises(satc.EngineError, match="incomplete search cannot know"):
        satc.solve(pigeonhole(2), arch="guess")
    with pytest.raises(satc.InputError, match="guess cannot count"):
        satc.count(SATISFIABLE, arch="guess")


class GroupKernel(Kernel):
    """The plainest way through a table of gates."""

    def __init__(self, program, lanes, _jobs):
        self._program, self.lanes = program, lanes or 100

    def run(self, state, cycles, watch=NO_ROWS):
        rows = np.zeros((self._program.rows, state.shape[1]), np.uint64)
        rows[: len(state)], rows[1], samples = state, ALL_LANES, []
        for _ in range(cycles):
            pairs = self._program.operands
            for gate, first, count in self._program.groups:
                (a, b), pairs = rows[pairs[:count].T], pairs[count:]
                results = {Gate.AND: a & b, Gate.OR: a | b, Gate.AND_NOT: a & ~b, Gate.XOR: a ^ b}
                rows[first : first + count] = results.get(gate, a)
            samples.append(rows[watch])
        state[2:] = rows[2 : len(state)]
        return np.array(samples)


@pytest.fixture(scope="module")
def toy_engine():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(KERNELS, "groups", KernelKind("toy", GroupKernel))
        patch.setitem(ENGINES, "toy", emulator_engine("toy", Kernels(("groups",))))
        yield "toy"


@settings(max_examples=10)
@given(odd_formulas | hard_formulas, lane_counts)
def test_a_toy_kernel_passes_the_test_of_the_engines(toy_engine, arch, clauses, lanes):
    check_against_reference(clauses, arch, engine=toy_engine, lanes=lanes)


def test_a_toy_kernel_answers_every_kind_of_question(toy_engine, arch, tmp_path):
    build, queries = satc.compile(random_3sat(14, 2, 3), arch=arch), random_queries(14, 30, 0)
    counted = satc.count(build, engine=toy_engine, checkpoint=tmp_path / "checkpoint")
    assert (counted.engine, facts(counted)) == ("toy", facts(satc.count(build)))
    ours, theirs = (answers_to(build, queries, engine=each) for each in (toy_engine, "numpy"))
    assert all(map(np.array_equal, ours, theirs))
    for engine in (toy_engine, "numpy"):
        satc.solve(pigeonhole(3), arch=arch, engine=engine, proof=tmp_path / engine)
    assert (tmp_path / toy_engine).read_text() == (tmp_path / "numpy").read_text()
