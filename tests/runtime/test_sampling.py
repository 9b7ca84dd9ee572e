"""Samples are solutions, distinct, repeatable, and all of them if there are too few."""

import json
from dataclasses import replace

import numpy as np
import pytest

import satc
from satc.compiler.formula import Formula
from satc.compiler.readers import read_formula
from tests.support.command import satc_command
from tests.support.formulas import all_models, pigeonhole, random_3sat
from tests.support.paths import EXAMPLES
from tests.support.rules import random_rules
from tests.support.tools import require_engine

LOOSE = random_3sat(30, seed=2, ratio=2)
SMALL = [*random_3sat(8, seed=4, ratio=2), [10, -10]]
PRODUCT = """
module product (input [6:0] a, input [6:0] b, input [7:0] tag, output ok, output [7:0] sum);
  assign ok = (({7'd0, a} * b) & 14'h3f) == 14'd41;
  assign sum = a + b;
endmodule
"""


@pytest.fixture(scope="module")
def walker():
    return satc.compile(LOOSE, arch="walk")


def test_samples_are_distinct_solutions():
    samples = satc.sample(LOOSE, 5000, assume=[3, -4])
    assert (samples.status, len(samples), samples.exhausted) == ("SAT", 5000, False)
    assert samples.notes[-1].startswith("solutions found: 5,000 by walk")
    assert len(np.unique(samples.models, axis=0)) == 5000
    assert samples[-2:] == [samples[4998], samples[-1]]
    assert not any(set(each).isdisjoint(rule) for each in samples for rule in (*LOOSE, [3], [-4]))


@pytest.mark.parametrize(
    "options",
    [{"lanes": 7, "engine": "numpy"}, pytest.param({"engine": "icarus"}, marks=pytest.mark.long)],
)
def test_the_seed_alone_decides_them(walker, options):
    require_engine(options["engine"])
    first = list(satc.sample(walker, 8, seed=1, time_limit=60))
    assert list(satc.sample(walker, 8, seed=1, time_limit=60, **options)) == first
    assert not any(each in first for each in satc.sample(walker, 8, seed=2, time_limit=60))


@pytest.mark.parametrize("arch", [None, "chain", pytest.param("hard", marks=pytest.mark.long)])
@pytest.mark.parametrize("projection", [None, (2, 3, 5, 8, 9)])
def test_too_few_are_all_given(arch, projection):
    formula = replace(read_formula(SMALL), projection=projection)
    samples = satc.sample(formula, 2000, arch=arch, assume=[-1])
    models, columns = all_models(SMALL, 10, [-1]), projection or range(1, 11)
    shown = sorted(tuple(model[each - 1] for each in columns) for model in samples)
    assert shown == sorted({tuple(model[each - 1] for each in columns) for model in models})
    assert all(each in models for each in samples)
    assert samples.exhausted
    assert any("no others exist" in each for each in samples.notes)


@pytest.mark.parametrize("projection", [None, tuple(range(1, 14))])
def test_solutions_that_chance_misses_are_found(projection):
    """Each variable implies the next, so a random value settles half of the others."""
    ladder = [[-each, each + 1] for each in range(1, 40)]
    formula = Formula(40, tuple(map(tuple, ladder)), projection)
    samples = satc.sample(formula, 100, arch="chain")
    assert (len(samples), samples.exhausted) == (14 if projection else 41, True)


@pytest.mark.parametrize("seed", range(2))
def test_constraints(seed):
    formula, models = random_rules(seed)
    assert sorted(satc.sample(formula, 600, engine="numpy")) == models


def test_no_solution():
    samples = satc.sample(pigeonhole(3))
    assert (samples.status, list(samples), samples.exhausted) == ("UNSAT", [], True)


def test_a_walk_alone_does_not_claim_to_have_them_all():
    samples = satc.sample([[1, 2], [-1, -2]], 5, arch="walk", time_limit=60)
    assert (sorted(samples), samples.exhausted, samples.cause) == ([[-1, 2], [1, -2]], False, None)
    assert "cannot tell" in samples.notes[-1]


def test_another_circuit_draws_where_the_walk_finds_none():
    """Long chains of equalities, which a walk must bring into line one flip at a time."""
    chains = [range(first, first + 120) for first in range(1, 481, 120)]
    clauses = [[s * x, -s * (x + 1)] for each in chains for x in each[:-1] for s in (1, -1)]
    samples = satc.sample(replace(read_formula(clauses), projection=(1, 121, 241, 361)), 9)
    assert len({tuple(each) for each in samples}) == 9
    assert "0 by walk" in samples.notes[-1]
    assert f"by {samples.arch} under random assumptions" in samples.notes[-1]


def test_a_checker_is_sampled_by_name(tmp_path):
    (path := tmp_path / "product.v").write_text(PRODUCT)
    done = satc_command("sample", path, "-n", 300, "--seed", 3, "--json", "--assume", "tag[7]")
    *lines, summary = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, summary["samples"], summary["exhausted"]) == (10, 300, False)
    values = [each["values"] for each in lines]
    assert values == list(satc.sample(path, 300, seed=3, assume="tag[7]"))
    assert len({tuple(each.values()) for each in values}) == 300
    for each in values:
        assert each["a"] * each["b"] % 64 == 41
        assert (each["sum"], each["tag"] >> 7) == (each["a"] + each["b"], 1)
    assert len({each["tag"] for each in values}) > 100


def test_a_limit_keeps_what_was_drawn():
    samples = satc.sample(satc.compile([list(range(1, 61))], arch="walk"), 10**9, time_limit=0.5)
    assert samples.cause == "time limit"
    assert samples.status == ("SAT" if len(samples) else "UNKNOWN")
    assert len(np.unique(samples.models, axis=0)) == samples.samples


def test_refusals():
    with pytest.raises(ValueError, match="n must be an int of at least 1"):
        satc.sample(SMALL, 0)
    with pytest.raises(satc.InputError, match="preprocessing could lose solutions"):
        satc.sample(SMALL, preprocess=True)
    with pytest.raises(satc.InputError, match="sampling is not for"):
        satc.sample(EXAMPLES / "schedule.smt2")
