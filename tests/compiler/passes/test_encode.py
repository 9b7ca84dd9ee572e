"""Constraints as clauses have the same models, each just once."""

import json
import random
from dataclasses import replace

import pytest
from pysat.solvers import Minisat22

import satc
from satc.compiler.constraints import AtMost, Objective, Sum, Word, Xor
from satc.compiler.formula import Formula
from satc.compiler.passes import encode as encoding
from satc.compiler.passes.encode import encode
from tests.support.rules import random_rules


def models_of(formula):
    every_variable = [[each, -each] for each in range(1, formula.variables + 1)]
    if () in formula.clauses:
        return []
    with Minisat22(bootstrap_with=[*formula.clauses, *every_variable]) as solver:
        solver.solve(range(1, formula.variables + 1))
        return sorted(model[: formula.unknowns] for model in solver.enum_models())


def test_random_constraints():
    for seed in range(150):
        formula, models = random_rules(seed)
        assert models_of(encode(formula)) == models, seed


@pytest.mark.parametrize("widest", [0, 24])
@pytest.mark.parametrize("most", range(11))
def test_each_encoding_of_a_count(most, widest, monkeypatch):
    monkeypatch.setattr(encoding, "_WIDEST_COUNTER", widest)
    monkeypatch.setattr(encoding, "_PLAIN_CLAUSES_A_LITERAL", 0)
    literals = [each * random.Random(each).choice((1, -1)) for each in range(1, 11)]
    count = Sum.of((1, each) for each in literals).at_most(most)
    expected = [each for each in models_of(Formula(10, ())) if len({*each} & {*literals}) <= most]
    assert models_of(encode(Formula(10, (), constraints=(count,)))) == expected


def test_adders_take_the_place_of_large_encodings(monkeypatch):
    for limit in ("_LARGEST_COUNTER", "_CLAUSES_A_BIT", "_SHARED_NODES", "_NODES_A_BIT"):
        monkeypatch.setattr(encoding, limit, 0)
    for seed in range(150, 190):
        formula, models = random_rules(seed)
        assert models_of(encode(formula)) == models, seed


def test_the_estimate_of_the_clauses_is_near():
    generator, literals = random.Random(0), tuple(range(1, 61))
    counts = [AtMost(literals, (1,) * 60, most) for most in (1, 5, 30, 55, 59)]
    weights = [tuple(generator.randint(1, top) for _ in literals) for top in (3, 10**6)]
    for each in (Xor.of(literals), *counts, *(AtMost(literals, w, sum(w) // 2) for w in weights)):
        formula = Formula(60, (), constraints=(each,))
        estimate = encoding.estimated_clauses(formula, lambda _: False)
        assert estimate / 2.5 < len(encode(formula).clauses) < 2.5 * estimate, each


@pytest.mark.parametrize("arch", ["chain", "zhong", "hard"])
def test_answers_have_only_the_users_variables(arch):
    for seed in range(4):
        formula, models = random_rules(seed)
        build = satc.compile(formula, arch=arch)
        assert satc.count(build).count == len(models)
        assert satc.emulate(build).model in (models or [None])


def test_a_build_keeps_its_rules(tmp_path):
    names = {"byte": Word((1, 2, -3), is_signed=True, offset=10), "a name\n": Word((4,))}
    objective = Objective(names["byte"].as_sum(), maximizes=True)
    formula = replace(random_rules(1)[0], names=names, objective=objective)
    assert (
        satc.compile(formula, tmp_path / "build").formula == satc.load(tmp_path / "build").formula
    )

    manifest = json.loads((path := tmp_path / "build" / "manifest.json").read_text())
    assert manifest["format_version"] == 2
    manifest["rules"]["names"]["byte"]["literals"] = [1, "2"]
    path.write_text(json.dumps(manifest))
    with pytest.raises(satc.BuildError, match='"rules" is missing or malformed'):
        satc.load(tmp_path / "build")


def test_a_model_has_its_values_by_name():
    names = {"small": Word((1, 2, -3), is_signed=True, offset=10), "flag": Word((3,))}
    result = satc.solve(Formula(3, ((1,), (-2,), (-3,)), names=names))
    assert result.values == {"small": 10 + 1 - 4, "flag": 0}
