"""The best answer, against brute force and RC2."""

import json
import random
import subprocess
from dataclasses import replace

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import satc
from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.constraints import Objective, Sum
from satc.compiler.emitters.front_ends import render_header
from satc.compiler.formula import Formula
from satc.compiler.options import CompileOptions
from satc.compiler.passes import bound
from satc.compiler.readers.queries import queries_from
from satc.runtime.best import queries, search
from satc.runtime.options import RunOptions
from satc.runtime.questions import ManyQueries
from satc.runtime.solve import solve_source
from tests.support.command import satc_command
from tests.support.formulas import pigeonhole
from tests.support.paths import EXAMPLES
from tests.support.rules import random_rules
from tests.support.serial_lines import write_files
from tests.support.tools import ENGINES, require, require_engine
from tests.templates.test_header import STRICT

SOLVERS = [name for name, each in ARCHITECTURES.items() if each.capabilities.complete]
SMALL = "h 1 2 0\nh -1 -3 0\n5 1 0\n3 -1 0\n4 3 0\n2 -1 -2 0\n"


def random_problem(seed, variables=6):
    """A formula with an objective, and the value of each of its models."""
    generator = random.Random(seed)
    formula, models = random_rules(seed, variables)
    scale = generator.choice((1, 9, 9, 300))
    terms = [
        (
            generator.randint(-scale, scale),
            generator.randint(1, variables) * generator.choice((1, -1)),
        )
        for _ in range(2 * variables)
    ]
    objective = Objective(Sum.of(terms, 7), maximizes=seed % 2 == 1)
    values = {
        tuple(model): 7 + sum(weight for weight, each in terms if each in model) for model in models
    }
    return replace(formula, objective=objective), values


def check(result, formula, values, assumed=()):
    values = {model: value for model, value in values.items() if set(assumed) <= set(model)}
    if not values:
        assert (result.status, result.objective) == ("UNSAT", None)
        return
    best = (max if formula.objective.maximizes else min)(values.values())
    assert (result.status, result.objective, result.objective_bound) == ("OPTIMAL", best, best)
    assert values[tuple(result.model)] == best


def random_wcnf(seed, heaviest):
    generator, formula = random.Random(seed), WCNF()
    for number in range(60):
        variables = generator.sample(range(1, 19), 3 if number < 25 else generator.randint(1, 2))
        clause = [each * generator.choice((1, -1)) for each in variables]
        formula.append(clause, None if number < 25 else generator.randint(1, heaviest))
    return formula


@pytest.fixture(scope="module")
def core():
    return satc.compile([[1]], arch="hard", max_variables=4000, max_clauses=30000)


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(core, seed):
    formula, values = random_problem(seed)
    assumed = [1, -2][: seed % 3]
    check(satc.emulate(core, formula=formula, assume=assumed), formula, values, assumed)


@pytest.mark.parametrize("has_bound", [True, False])
@pytest.mark.parametrize("heaviest", [1, 20, 10**6])
def test_against_rc2(core, monkeypatch, heaviest, has_bound):
    monkeypatch.setattr(search, "_FIRST_TURN", 0.003)
    monkeypatch.setattr(bound, "_MOST_WEIGHT_BITS", 1000 * has_bound)
    formula = random_wcnf(heaviest, heaviest)
    result = satc.emulate(core, formula=formula)
    with RC2(formula) as peer:
        assert peer.compute()
        assert (result.status, result.objective) == ("OPTIMAL", peer.cost)
    broken = [set(each).isdisjoint(result.model) for each in formula.soft]
    assert sum(map(int.__mul__, formula.wght, broken)) == result.objective


@pytest.mark.long
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("arch", [*SOLVERS, "auto"])
def test_every_architecture_and_engine(arch, engine):
    require_engine(engine)
    # Verilator takes many minutes to build a bank of the default size.
    sizes = {"bank_units": 16} if arch == "satin" else {}
    for seed in 2, 3:
        formula, values = random_problem(seed, 4)
        check(satc.solve(formula, arch=arch, engine=engine, **sizes), formula, values)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("best")
    (folder / "small.wcnf").write_text(SMALL)
    satc.compile(folder / "small.wcnf", folder / "build", order="number")
    return folder


def test_a_build_is_optimised_and_counted(folder):
    done = satc_command("emulate", folder / "build")
    lines = [line for line in done.stdout.splitlines() if line[0] != "c"]
    costs = [int(line.removeprefix("o ")) for line in lines[:-2]]
    assert costs == sorted(set(costs), reverse=True)
    assert (lines[-3:], done.returncode) == (["o 5", "s OPTIMUM FOUND", "v 011"], 30)
    assert satc.count(folder / "build").count == satc.count(folder / "small.wcnf").count == 4


def test_the_c_header_reads_and_bounds_the_cost(folder):
    require("gcc")
    build = satc.load(folder / "build")
    objective = build.formula.objective
    program = """
    #include <stdio.h>
    #include "satc.h"
    static uint32_t memory[SATC_MAP_BYTES / 4];
    int main(void) {
        int32_t literals[SATC_COST_LITERALS], *each, *end = satc_cost_literals(literals, 2);
        memory[SATC_AT_MODEL / 4] = 1;
        printf("%d", (int)SATC_OBJECTIVE(satc_cost(memory)));
        for (each = literals; each < end; each++) printf(" %d", *each);
        return 0;
    }
    """
    write_files(folder, {"satc.h": render_header(build), "main.c": program})
    subprocess.run(["gcc", "-std=c99", *STRICT, "main.c"], cwd=folder, check=True)
    printed = subprocess.check_output([folder / "a.out"]).split()
    assert list(map(int, printed)) == [7, *objective.margin_for(2)]


def test_the_examples(core):
    knapsack = satc.emulate(core, formula=EXAMPLES / "knapsack.opb", assume="-fft")
    assert (knapsack.objective, knapsack.values["cpu"], knapsack.values["uart"]) == (-21, 1, 0)
    assert satc.emulate(core, formula=EXAMPLES / "partition.wcnf").objective == 24


def test_each_query_gets_its_best(folder):
    done = satc_command(
        "emulate", folder / "build", "--queries", "-", "--json", input="1\n1 3\n-3 2\n"
    )
    answers = list(map(json.loads, done.stdout.splitlines()))
    assert [(each["status"], each["objective"], each["model"]) for each in answers] == [
        ("OPTIMAL", 7, [1, -2, -3]),
        ("UNSAT", None, None),
        ("OPTIMAL", 9, answers[2]["model"]),
    ]


@pytest.mark.parametrize("arch", ["chain", "hard"])
def test_a_hard_query_holds_up_no_other(monkeypatch, arch):
    monkeypatch.setattr(queries, "_FIRST_PASS", 1e-6)
    ended, end = [], queries.BestBatch._end

    def note_and_end(batch, some, by):
        ended.extend(each.number for each in some)
        end(batch, some, by)

    monkeypatch.setattr(queries.BestBatch, "_end", note_and_end)
    clauses = tuple((*each, 31) for each in pigeonhole(5))  # A way out, at a cost
    formula = Formula(31, clauses, objective=Objective(Sum.of([(1, 31)])))
    asked, found = queries_from([[], [31], [-31], [31, 1]], 31), []
    question = ManyQueries(RunOptions(jobs=1), lambda *_: asked, found.append)
    solve_source(formula, CompileOptions(arch=arch), question)
    assert set(ended[:2]) == {1, 3}
    statuses = [status for answers in found for status in answers.status]
    assert statuses == ["OPTIMAL", "OPTIMAL", "UNSAT", "OPTIMAL"]


def test_a_query_that_assumes_an_unused_variable_both_ways_has_no_model():
    formula, found = Formula(2, (), objective=Objective(Sum.of([(1, 1)]))), []
    asked = queries_from([[2, -2], [2]], 2)
    solve_source(
        formula, CompileOptions(), ManyQueries(RunOptions(), lambda *_: asked, found.append)
    )
    assert [status for answers in found for status in answers.status] == ["UNSAT", "OPTIMAL"]


@pytest.mark.parametrize("round_seconds, max_cycles", [(1, None), (1e-8, None), (1, 12)])
def test_lanes_take_many_queries(monkeypatch, round_seconds, max_cycles):
    monkeypatch.setattr(queries, "_ROUND_SECONDS", round_seconds)
    formula, values = random_problem(3)
    asked, found = [[one, -other] for one in range(1, 7) for other in (1, 2)], []
    options = RunOptions(max_cycles=max_cycles, jobs=1, lanes=64)
    question = ManyQueries(options, lambda *_: queries_from(asked, 6), found.append)
    solve_source(formula, CompileOptions(order="number"), question)
    rows = [row for answers in found for row in zip(*answers, strict=True)]
    for query, (status, bits, cycles) in zip(asked, rows, strict=True):
        possible = [value for model, value in values.items() if set(query) <= set(model)]
        model = tuple(each if bits[each - 1] else -each for each in range(1, 7))
        if status in ("SAT", "UNKNOWN"):
            assert cycles == max_cycles
        elif possible:
            assert (status, values[model]) == ("OPTIMAL", max(possible))
        else:
            assert status == "UNSAT"
        assert status in ("UNSAT", "UNKNOWN") or (model in values and set(query) <= set(model))
    assert {"UNSAT", "SAT" if max_cycles else "OPTIMAL"} <= {status for status, *_ in rows}


def test_a_limit_keeps_the_best_so_far(folder):
    build = satc.load(folder / "build")
    whole = satc.emulate(build)
    assert satc.emulate(build, max_cycles=whole.cycles).status == "OPTIMAL"
    result = satc.emulate(build, max_cycles=whole.cycles - 1)
    assert (result.status, result.cause, result.cycles) == ("SAT", "cycle limit", whole.cycles - 1)
    assert result.objective_bound < result.objective == 5


def test_an_interrupt_keeps_the_best_so_far():
    pigeons = WCNF()
    for pigeon in range(0, 210, 14):
        pigeons.append(range(pigeon + 1, pigeon + 15), 1)
        for hole in range(1, 15):
            pigeons.extend([[-pigeon - hole, -other - hole] for other in range(0, pigeon, 14)])

    def interrupt(progress):
        if progress.cycles > 100_000:
            raise KeyboardInterrupt

    with pytest.raises(satc.Interrupted) as caught:
        satc.solve(pigeons, arch="hard", progress=interrupt)
    result = caught.value.result
    assert (result.status, result.cause) == ("SAT", "interrupt")
    assert result.objective == sum(set(each).isdisjoint(result.model) for each in pigeons.soft)


@pytest.mark.parametrize("option", ["preprocess", "proof", "checkpoint"])
def test_what_cannot_go_with_an_objective_is_refused(folder, option):
    with pytest.raises(satc.InputError, match=option):
        satc.solve(folder / "small.wcnf", **{option: option == "preprocess" or folder / "out"})
