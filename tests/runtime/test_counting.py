"""Counts with projections, weights and multipliers, against brute force."""

import csv
import json
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from math import comb, prod

import pytest
from click.testing import CliRunner
from pysat.formula import CNF

import satc
from satc.cli.commands import satc as commands
from satc.compiler.architectures import names_with
from satc.compiler.constraints import Objective, Sum, Xor
from satc.compiler.formula import Comment, Formula
from satc.runtime.counting import frontier
from tests.support.formulas import all_models, random_3sat
from tests.support.rules import random_rules
from tests.support.tools import require_engine

WEIGHTS = "c p weight 1 0.25 0\nc p weight -1 0.75 0\nc p weight 2 0.5 0\nc p weight -2 0.5 0\n"


def with_weights(formula, shown, weights=None, multiplier=1):
    lines = [f"c p weight {literal} {weight} 0" for literal, weight in (weights or {}).items()]
    comments = (Comment(each, "") for each in (*lines, f"c MUST MULTIPLY BY {multiplier}"))
    return replace(formula, projection=shown, count_comments=tuple(comments))


def check_random_counts(build, models, variables, seeds, **options):
    """One circuit serves for all, since it depends on neither the projection nor the weights."""
    for generator in map(random.Random, seeds):
        every = range(1, variables + 1)
        shown = sorted(generator.sample(every, generator.randint(0, variables)))
        shown = None if generator.random() < 0.25 else tuple(shown)
        weighted = [
            each for each in (every if shown is None else shown) if generator.random() < 0.5
        ]
        weights = {
            sign * each: Fraction(generator.randint(-2, 9), generator.randint(1, 12))
            for each in weighted[: generator.choice((0, variables))]
            for sign in (1, -1)
        }
        assumed = [generator.choice((1, -1)) * each for each in generator.choices(every, k=2)]
        assumed, multiplier = assumed[: generator.randint(0, 2)], generator.choice((1, 6))
        projected = {
            tuple(each for each in model if shown is None or abs(each) in shown)
            for model in models
            if set(assumed) <= set(model)
        }
        expected = sum(prod(weights.get(each, 1) for each in model) for model in projected)
        formula = with_weights(build.formula, shown, weights, multiplier)
        result = satc.count(replace(build, formula=formula), assume=assumed, **options)
        assert (result.count, result.status) == (
            expected * multiplier,
            "SAT" if projected else "UNSAT",
        )
        assert type(result.count) is (Fraction if weights else int)


def sparse_clauses(seed, variables=11):
    """With units, unused variables and several components, now and then."""
    generator = random.Random(seed)
    clauses = [
        [generator.choice((1, -1)) * generator.randint(1, variables) for _ in range(length)]
        for length in generator.choices((1, 2, 3, 4), (1, 8, 12, 4), k=generator.randint(3, 22))
    ]
    return [*clauses, [variables, -variables]]


@pytest.mark.parametrize("seed", range(4))
def test_random_clauses(seed):
    clauses = sparse_clauses(seed)
    build = satc.compile(clauses, order="weight")
    check_random_counts(build, all_models(clauses, 11), 11, range(8 * seed, 8 * seed + 8), lanes=64)


@pytest.mark.parametrize(("seed", "arch"), [(1, "chain"), (2, "chain"), (3, "zhong"), (4, "hard")])
def test_random_constraints(seed, arch):
    formula, models = random_rules(seed)
    check_random_counts(satc.compile(formula, arch=arch), models, 9, range(6), lanes=64)


@pytest.mark.long
@pytest.mark.parametrize("arch", names_with("counts"))
def test_many_random_problems_on_each_architecture(arch):
    room = {"banks": 4, "bank_units": 1024} if arch == "satin" else {}  # A model takes a clause.
    for seed in range(12):
        clauses, (formula, models) = sparse_clauses(100 + seed), random_rules(100 + seed)
        seeds = range(6 * seed, 6 * seed + 6)
        build = satc.compile(clauses, arch=arch, **room)
        check_random_counts(build, all_models(clauses, 11), 11, seeds)
        check_random_counts(satc.compile(formula, arch=arch, **room), models, 9, seeds)


def test_a_frontier_that_outgrows_its_memory_is_taken_in_parts(monkeypatch):
    monkeypatch.setattr(frontier, "_FRONTIER_BYTES", 1500)
    clauses = random_3sat(11, seed=3, ratio=1.5)
    check_random_counts(
        satc.compile(clauses, order="weight"), all_models(clauses, 11), 11, range(4)
    )


def test_the_order_may_change_on_the_way(monkeypatch):
    monkeypatch.setattr(frontier, "_NODES_FOR_A_PROBE", 1)
    monkeypatch.setattr(frontier, "_FEWEST_SAMPLES", 1)
    clauses = random_3sat(11, seed=1, ratio=2.2)
    build = satc.compile(clauses, order="weight")
    check_random_counts(build, all_models(clauses, 11), 11, range(10, 16))


def test_equal_remainders_and_components_are_counted_once():
    path = tuple((-left, -right) for left, right in pairwise(range(1, 41)))
    choice = Sum.of((1, each) for each in range(41, 71)).at_most(9)
    formula = Formula(400, path, constraints=(choice, Xor.of(range(71, 101))))
    result = satc.count(with_weights(formula, tuple(range(1, 301))), lanes=64)
    fibonacci = 267_914_296
    assert result.count == fibonacci * sum(comb(30, each) for each in range(10)) * 2**29 * 2**200


@pytest.fixture(scope="module")
def one_of_four():
    clauses = ((1, 2, 3, 4), *((-left, -right) for left, right in combinations(range(1, 5), 2)))
    return satc.compile(with_weights(Formula(4, clauses), (1, 2)), order="weight")


@pytest.mark.parametrize("engine", ["numpy", "icarus"])
def test_a_cycle_limit_is_for_all_queries_together(one_of_four, engine):
    require_engine(engine)
    cycles = satc.count(one_of_four, engine="native").cycles
    assert satc.count(one_of_four, engine=engine, max_cycles=cycles).count == 3
    for limit in (1, cycles // 2, cycles - 1):
        short = satc.count(one_of_four, engine=engine, max_cycles=limit)
        assert (short.count, short.cause, short.cycles) == (None, "cycle limit", limit)


def test_a_checkpoint_is_refused_before_it_is_made(one_of_four, tmp_path):
    with pytest.raises(satc.InputError, match="--checkpoint is for a count without"):
        satc.count(one_of_four, checkpoint=tmp_path / "saved")
    assert not (tmp_path / "saved").exists()


@pytest.mark.parametrize(
    ("comments", "count", "in_json", "lines"),
    [
        (WEIGHTS, Fraction(5, 8), "5/8", ["wmc", "log10-estimate -0.204119982655925", "frac 5/8"]),
        ("c MUST MULTIPLY BY 8 0", 24, 24, ["mc", "log10-estimate 1.38021124171161", "int 24"]),
        ("c p show 1 0", 2, 2, ["pmc", "log10-estimate 0.301029995663981", "int 2"]),
        ("c ind 1 0\nc w 1 1\nc w -1 -1", 0, "0/1", ["pwmc", "log10-estimate -inf", "frac 0/1"]),
        ("c weights -3 -4 1 1", -10, "-10/1", ["wmc", "neglog10-estimate 1", "frac -10/1"]),
    ],
)
def test_a_file_its_build_and_pysats_object_agree(tmp_path, comments, count, in_json, lines):
    (path := tmp_path / "f.cnf").write_text(f"p cnf 2 1\n1 2 0\n{comments}\n")
    satc.compile(path, tmp_path / "built")
    for source in (tmp_path / "built", CNF(from_file=str(path))):
        result = satc.count(source, engine="numpy")
        assert (result.count, result.warnings) == (count, ())
    assert json.loads(run("count", path, "--json"))["count"] == in_json
    kind, estimate, exact = lines
    expected = ["s SATISFIABLE", f"c s type {kind}", f"c s {estimate}", f"c s exact arb {exact}"]
    assert run("count", path).splitlines()[-4:] == expected


@pytest.mark.parametrize(
    ("comments", "counts"), [(WEIGHTS, ["5/8", "1/2", "0/1", "0/1"]), ("", [3, 2, 0, 0])]
)
def test_each_query_gets_its_count(tmp_path, comments, counts):
    (path := tmp_path / "f.cnf").write_text(f"p cnf 3 1\n1 2 0\n{comments}")
    (queries := tmp_path / "queries").write_text("\n2\n-1 -2\n-3\n")
    output = run("count", path, "--queries", queries, "--assume", "3", "--json")
    answers = [json.loads(line) for line in output.splitlines()]
    assert [each["count"] for each in answers] == counts
    assert [each["status"] for each in answers] == ["SAT", "SAT", "UNSAT", "UNSAT"]


def test_only_a_count_looks_at_the_comments(tmp_path):
    (path := tmp_path / "f.cnf").write_text("p cnf 2 1\n1 2 0\nc p show 1 0\nc p weight 1 half 0\n")
    listed = json.loads(run("solve", path, "--all", "--json").splitlines()[-1])
    assert listed["count"] == 3
    assert "only satc count" in listed["warnings"][0]


@pytest.mark.long
def test_the_competitions_weighted_files(corpus):
    with (corpus / "counting" / "manifest.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if "track4" in row["file"]]
    assert rows
    for row in rows:
        assert satc.count(corpus / "counting" / row["file"]).count == Fraction(row["expected"])


def run(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False).stdout


def test_wide_constraints_are_counted_without_visiting_their_models(tmp_path):
    ones = Sum.of((1, each) for each in range(1, 41))
    rules = Formula(40, (), constraints=(ones.at_most(20), Xor.of(range(1, 41))))
    expected = sum(comb(40, odd) for odd in range(1, 20, 2))
    assert satc.count(rules, max_cycles=100_000).count == expected
    satc.compile(replace(rules, objective=Objective(ones)), tmp_path, order="number")
    assert satc.count(tmp_path, max_cycles=100_000).count == expected


def test_a_circuit_that_cannot_go_on_from_a_model_counts_by_queries():
    rules, models = random_rules(3)
    assert satc.count(rules, arch="learn").count == len(models) > 1
