"""Integers, counting constraints and objectives in scripts, against z3 and brute force."""

import csv
import random
from itertools import product

import pytest
import z3
from gmpy2 import mpq

import satc
from satc.compiler.linear import System
from satc.compiler.readers import read_formula
from satc.compiler.smt.first_check import first_problem
from satc.runtime.simplex import branching
from satc.runtime.simplex.lattice import Lattice
from satc.runtime.verify.answer_files import check_model
from tests.runtime.smt.test_smt import ONE_SIZE, solved
from tests.support.command import satc_command, satc_json
from tests.support.smt_formulas import (
    random_finite_script,
    random_integer_script,
    verdicts,
    z3_answers,
    z3_count,
    z3_optima,
)

LOADED = {"arch": "hard", **ONE_SIZE}
ROOMY = {"arch": "hard", "max_clauses": 16_000, "max_variables": 4000, "theory": "host"}
INTEGERS = "".join(f"(declare-const {name} Int)" for name in "xyz")
BOOLEANS = "".join(f"(declare-const {name} Bool)" for name in "abcd")
KNAPSACK = """(declare-const gold Int)(declare-const salt Int)(declare-const rain Bool)
(assert (and (>= gold 0) (> salt (- 2)) (<= (+ (* 5 gold) (* 2 salt) (ite rain 3 0)) 11)))
(maximize (+ (* 7 gold) (* 3 salt)))(check-sat)(get-objectives)"""


def agrees_with_z3(seeds, folder, **options):
    for seed in seeds:
        text = random_integer_script(seed, (1, 0, 0.6)[seed % 3])
        assert verdicts(solved(text, folder, **options).responses) == z3_answers(text), seed


def optima_agree_with_z3(seeds, folder, **options):
    for seed in seeds:
        text = random_finite_script(seed, goals=1 + seed % 3)
        if seed % 4 == 3:  # The search then goes through the Simplex.
            text += "(declare-const r Real)(assert (ite p (< 1 r 2) (> r 3)))(assert (= q (< r 4)))"
        result = solved(text + "(check-sat)", folder, **options)
        expected = z3_optima(text, result.values)
        assert result.status == ("UNSAT" if expected is None else "OPTIMAL"), seed
        assert not expected or mpq(result.exact_objective) == expected[0], seed


def test_random_scripts_agree_with_z3(tmp_path):
    agrees_with_z3(range(9), tmp_path, **ROOMY)


def test_random_optima_agree_with_z3(tmp_path):
    optima_agree_with_z3(range(8), tmp_path, **ROOMY)


def test_a_finite_script_has_as_many_models_as_its_formula(tmp_path):
    for seed in range(6):
        (tmp_path / "finite.smt2").write_text(text := random_finite_script(seed))
        options = {name: value for name, value in ROOMY.items() if name != "theory"}
        assert satc.count(tmp_path / "finite.smt2", **options).count == z3_count(text), seed


@pytest.mark.long
@pytest.mark.parametrize("options", [{}, {"arch": "chain"}, {"arch": "hard"}], ids=str)
def test_many_random_scripts(options, tmp_path):
    agrees_with_z3(range(100, 160), tmp_path, **options)
    optima_agree_with_z3(range(100, 160), tmp_path, **options)


@pytest.mark.long
def test_the_corpus(corpus):
    with (corpus / "integers" / "manifest.tsv").open() as manifest:
        for row in csv.DictReader(manifest, delimiter="\t"):
            status = satc.solve(corpus / "integers" / row["file"], time_limit=60).status
            assert status in (row["expected"].upper(), "UNKNOWN"), row["file"]


@pytest.mark.parametrize(
    ("assertion", "verdict"),
    [
        ("(and (= x (* 2 y)) (= x (+ (* 2 z) 1)))", "UNSAT"),
        ("(and (= (mod x 6) 1) (< 1 (mod x 3)))", "UNSAT"),
        ("(= (- (* 1000003 x) (* 999983 y)) 1)", "SAT"),
        ("(and (= (mod x 101) 7) (= (mod x 103) 9) (= (mod x 107) 11) (> x 0))", "SAT"),
        ("(and (<= 27 (+ (* 11 x) (* 13 y)) 45) (<= (- 10) (- (* 7 x) (* 9 y)) 4))", "UNSAT"),
        ("(and (< x r (+ x 1)) (is_int (* 3 r)) (> r 10.5))", "SAT"),
        ("(and (< x r (+ x 1)) (is_int r))", "UNSAT"),
        ("(and (= x (div (- 7) 2) (div 8 (- 2))) (= (mod (- 7) (- 2)) 1 (to_int 1.9)))", "SAT"),
        ("(and (= (sbv_to_int ((_ int_to_bv 3) x)) (- 3)) ((_ divisible 2) x))", "UNSAT"),
    ],
)
def test_integers_without_bounds(assertion, verdict, tmp_path):
    text = f"{INTEGERS}(declare-const r Real)(assert {assertion})(check-sat)"
    assert solved(text, tmp_path, **LOADED).status == verdict


def test_branching_that_does_not_end_gives_unknown_and_no_lasting_lemma(tmp_path, monkeypatch):
    monkeypatch.setattr(branching, "MAX_BRANCHES", 0)
    thin = "(and (<= 27 (+ (* 11 x) (* 13 y)) 45) (<= (- 10) (- (* 7 x) (* 9 y)) 4))"
    result = solved(f"{INTEGERS}(assert {thin})(check-sat)(check-sat)", tmp_path, **LOADED)
    assert (result.checks, "branch and bound" in result.cause) == (("UNKNOWN", "UNKNOWN"), True)


def test_a_lattice_has_the_whole_solutions_of_its_equations():
    for seed in range(150):
        pick = random.Random(seed)
        rows = [[pick.choice([-6, -3, -2, 2, 3, 4, 9]) for _ in range(3)] for _ in range(2)]
        system = System(
            3, tuple(tuple(enumerate(map(mpq, row))) for row in rows), frozenset(range(5))
        )
        point = [mpq(pick.randint(-12, 12), pick.choice([1, 1, 2])) for _ in range(3)]

        def sums(values, rows=rows):
            return [sum(k * values[at] for at, k in enumerate(row)) for row in rows]

        lattice = Lattice(system, dict(enumerate(sums(point), 3)))
        if lattice.contradiction:
            solver = z3.SimpleSolver()
            solver.add(
                *(
                    a == z3.RealVal(str(b))
                    for a, b in zip(sums(z3.Ints("a b c")), sums(point), strict=True)
                )
            )
            assert solver.check() == z3.unsat, seed
        else:
            whole = lattice.nearest(point)
            assert sums(whole) == sums(point), seed
            assert all(each.denominator == 1 for each in whole), seed


@pytest.mark.parametrize(
    ("assertion", "holds"),
    [
        ("((_ at-most 2) a b c d)", lambda values: sum(values) <= 2),
        ("(not ((_ at-least 3) a b c d))", lambda values: sum(values) < 3),
        ("((_ pbeq 2 1 1 1 -1) a b c (not d))", lambda values: sum(values) == 3),
        ("(= 2 (+ (ite a 1 0) (ite b 1 0) (ite c 1 0) (ite d 1 0)))", lambda v: sum(v) == 2),
        ("(> (+ (ite a 0.5 0) (ite b 0.5 0) (ite c 0.5 0) (ite d 0.5 0)) 1)", lambda v: sum(v) > 2),
    ],
)
def test_asserted_counts_become_constraints(assertion, holds, tmp_path):
    (tmp_path / "count.smt2").write_text(f"{BOOLEANS}(assert {assertion})")
    formula = read_formula(tmp_path / "count.smt2")
    assert (formula.variables, formula.clauses, list(formula.names)) == (4, (), list("abcd"))
    for values in product((0, 1), repeat=4):
        model = [each if value else -each for each, value in enumerate(values, 1)]
        assert (formula.first_broken_rule(model) is None) == holds(values)


@pytest.mark.parametrize(
    ("assertions", "has_atoms"),
    [
        ("(assert (<= 0 x y z 9))", False),
        ("(assert (or (= x 1) (= x 5)))(assert (= y (* 2 x) (+ (ite a z (- z)) z)))", True),
        ("(assert (or (= x 1) (= x 5)))(assert (= y (ite a (div x 2) 7)))", False),
        ("(assert (and (>= x 0) (>= y 0) (< (+ x y) 7)))", False),
        ("(assert (and (>= x 0) (< (+ x y) 7)))", True),
        ("(assert (or a (<= 0 x 9)))", True),
    ],
)
def test_bounded_integers_become_wires(assertions, has_atoms):
    problem = first_problem(f"{INTEGERS}{BOOLEANS}{assertions}".encode(), "test")
    assert bool(problem.atoms) == has_atoms


def test_objectives_are_written_as_z3_does(tmp_path):
    text = f"""{BOOLEANS}(declare-const v (_ BitVec 4))(assert (bvult v #xc))(assert (xor a b))
    (assert-soft a :weight 2.5 :id g)(maximize v)(assert-soft b :id g :weight 1.5)(assert-soft b)
    (push)(minimize c)(check-sat)(get-objectives)(pop)(check-sat-assuming (b))(get-objectives)"""
    result = solved(text, tmp_path, **LOADED)
    assert result.responses[1::2] == (
        "(objectives\n (g (/ 3 2))\n (v 11)\n ( 1)\n (c 0)\n)",
        "(objectives\n (g (/ 5 2))\n (v 11)\n ( 0)\n)",
    )
    assert (result.status, result.objective, result.values["v"]) == ("OPTIMAL", 2.5, "#b1011")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(assert (< x 3))(maximize x)", "line 1: an objective takes only"),
        ("(set-option :opt.priority box)(minimize a)(maximize b)", "not as box"),
    ],
)
def test_objectives_that_are_refused(text, cause, tmp_path):
    (tmp_path / "goal.smt2").write_text(f"{INTEGERS}{BOOLEANS}{text}(check-sat)")
    result = satc.solve(tmp_path / "goal.smt2")
    assert (result.status, result.failed, cause in result.responses[0]) == ("UNKNOWN", True, True)


def test_a_limit_keeps_the_best_so_far(tmp_path):
    whole = solved(KNAPSACK, tmp_path, **LOADED)
    result = solved(KNAPSACK, tmp_path, max_cycles=whole.cycles - 1, **LOADED)
    assert (whole.status, whole.objective) == ("OPTIMAL", 16)
    assert (result.status, result.cause) == ("SAT", "cycle limit")
    assert f"(interval {result.objective} oo)" in result.responses[1]


def test_a_model_with_quotients_is_checked(tmp_path):
    script, answer = tmp_path / "odd.smt2", tmp_path / "answer"
    script.write_text("(declare-const n Int)(assert (<= 0 n 15))(assert (= (mod (div n 2) 3) 0))")
    formula = read_formula(script)
    for n in range(16):
        answer.write_text(" ".join(str((at + 1) * (1 if n >> at & 1 else -1)) for at in range(4)))
        low = formula.names["n"].offset
        assert (check_model(formula, answer) is None) == (n + low < 16 and (n + low) // 2 % 3 == 0)


def test_a_finite_script_and_its_build_take_questions_by_name(tmp_path):
    script, build = tmp_path / "knapsack.smt2", tmp_path / "build"
    script.write_text(KNAPSACK)
    satc.compile(script, build)
    assert satc.emulate(build).responses == (
        "sat",
        "(objectives\n ((+ (* 7 gold) (* 3 salt)) 16)\n)",
    )
    result = satc.emulate(build, assume="rain salt=-1")
    assert (result.objective, result.values) == (11, {"gold": 2, "salt": -1, "rain": 1})
    assert satc.emulate(build, assume="gold=1000").status == "UNSAT"
    loads = product(range(3), range(-1, 6), (0, 3))
    expected = sum(5 * gold + 2 * salt + rain <= 11 for gold, salt, rain in loads)
    assert satc_json("count", script)["count"] == expected
    script.write_text("(declare-const a Bool)\n(declare-const n Int)(assert (> n 0))")
    assert "knapsack.smt2:2: the assertions give 'n' no" in satc_command("count", script).stderr
