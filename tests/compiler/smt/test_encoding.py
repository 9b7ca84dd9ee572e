"""The size and shape of the problem that a script becomes."""

import pytest

from satc.compiler.errors import InputError
from satc.compiler.smt import functions
from satc.compiler.smt.first_check import first_problem
from satc.compiler.smt.problem import Atom
from tests.support.smt_formulas import random_lra_script, responses_to

DECLARED = "".join(
    [f"(declare-const {name} Real)" for name in "xyz"]
    + [f"(declare-const {name} Bool)" for name in "pqrs"]
)
DEPTH = 10_000


def problem_of(*assertions, before=""):
    text = DECLARED + before + "".join(f"(assert {each})" for each in assertions)
    return first_problem(text.encode(), "test")


def test_clauses_need_no_gates():
    formula = problem_of("(and (or p (or q r)) (and (=> p q s) (or s (and p r))))").formula
    assert (formula.variables, sorted(map(len, formula.clauses))) == (4, [2, 2, 3, 3])


def test_a_shared_gate_has_clauses_for_one_polarity():
    formula = problem_of("(or r (and p q))", "(or s (and q p))").formula
    assert (formula.variables, len(formula.clauses)) == (5, 4)


def test_proportional_sums_share_a_row_and_opposite_atoms_a_variable():
    problem = problem_of("(or p (<= (* 0.5 x) (+ (/ y 3) 1)))", "(or q (< (+ 12 (* 4 y)) (* 6 x)))")
    assert problem.system.rows == (((0, 3), (1, -2)),)
    assert list(problem.atoms.values()) == [Atom(2, 6, False)]


def test_one_real_is_a_bound_on_its_column():
    problem = problem_of("(> (+ x (* (- 2) z)) (+ x 4))")
    assert (problem.system.columns, problem.system.rows) == (1, ())
    assert problem.atoms == {1: Atom(0, -2, True)}


def test_lemmas_chain_neighbouring_bounds_and_are_no_obligations():
    problem = problem_of("(or (<= x 2) (< x 1) (<= x 1) (< y 0))")
    lemmas = set(problem.formula.clauses) - set(problem.obligations[0])
    assert lemmas == {(-2, 3), (-3, 1)}


def test_an_ite_over_constants_needs_no_arithmetic():
    problem = problem_of("(< (+ (ite p 1 (ite q 2 3)) (ite r 4 5)) 7)")
    assert (problem.system.columns, problem.atoms) == (0, {})


def test_a_long_sum_of_ites_takes_columns():
    problem = problem_of("(< (+ (ite p x 1) (ite q y 1) (ite r z 1)) 0)")
    assert problem.system.columns == 6


def test_only_present_assertions_are_encoded():
    assert problem_of("p", before="(push)(assert (< x y))(pop)") == problem_of("p")


def test_every_clause_is_an_obligation_or_a_lemma():
    for seed in range(60):
        problem = first_problem(random_lra_script(seed).encode(), "random")
        clauses = set(problem.formula.clauses)
        obliged = {clause for each in problem.obligations.values() for clause in each}
        assert all(a == -b for a, b in obliged - clauses)  # Literals of a constraint
        for a, b in clauses - obliged:
            assert problem.atoms[-a].variable == problem.atoms[b].variable
        used = {variable for variable, _, _ in problem.atoms.values()}
        used |= {column for row in problem.system.rows for column, _ in row}
        assert used == set(range(problem.system.variables))


@pytest.mark.parametrize(
    ("opening", "core", "closing", "whole"),
    [
        ("(and p (or q ", "r", "))", "{}"),
        ("(let ((x (+ x x))) ", "(> x 0)", ")", "{}"),
        ("(ite p 1 ", "x", ")", "(< {} 0)"),
        ("(bvnot ", "(ite p #b0 #b1)", ")", "(= {} #b1)"),
    ],
)
def test_deep_nesting(opening, core, closing, whole):
    count = DEPTH // len(closing)
    assert problem_of(whole.format(opening * count + core + closing * count)).formula.clauses


def test_a_deep_term_is_checked_and_written_back():
    term = "(- " * DEPTH + "x" + ")" * DEPTH
    responses = responses_to(f"{DECLARED}(assert (= {term} 1))(check-sat)(get-value ({term}))")
    assert responses == ["sat", f"(({term} 1))"]


def test_a_deep_sum_of_many_reals_is_one_row():
    declared = "".join(f"(declare-const v{i} Real)" for i in range(DEPTH))
    total = "".join(f"(+ v{i} " for i in range(DEPTH)) + "0" + ")" * DEPTH
    assert list(map(len, problem_of(f"(< {total} 1)", before=declared).system.rows)) == [DEPTH]


def chain_of(length, body):
    return "(define-fun f0 ((a Real)) Real (+ a 1))" + "".join(
        f"(define-fun f{i + 1} ((a Real)) Real {body.replace('f', f'f{i}')})" for i in range(length)
    )


def test_calls_are_shared():
    problem = problem_of("(< (f2000 x) 0)", before=chain_of(2000, "(+ (f a) (f a))"))
    assert problem.atoms == {1: Atom(0, -1, True)}


def test_calls_that_cannot_be_shared_meet_a_limit(monkeypatch):
    monkeypatch.setattr(functions, "MAX_EXPANSION", 1000)
    with pytest.raises(InputError, match="expands to more than 1,000 terms"):
        problem_of("(< (f60 x) 0)", before=chain_of(60, "(f (f a))"))


def test_constants_cannot_fill_the_memory():
    with pytest.raises(InputError, match="digits"):
        problem_of("(let ((x 10)) " + "(let ((x (* x x))) " * 60 + "(> x 0)" + ")" * 61)
