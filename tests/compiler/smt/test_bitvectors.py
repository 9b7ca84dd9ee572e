"""Bit-vector operators, as constants and as gates, against z3."""

from itertools import product

import pytest
import z3
from pysat.solvers import Minisat22

from satc.compiler.smt.first_check import first_problem
from satc.compiler.smt.problem import Decision
from tests.support.smt_formulas import (
    BINARY,
    OVERFLOWS,
    RELATIONS,
    random_bv_script,
    responses_to,
    z3_answers,
)

UNARY = (
    *("bvnot", "bvneg", "bvnego", "(_ extract 0 0)", "(_ repeat 1)", "(_ repeat 5)"),
    *(
        f"(_ {name} {count})"
        for name in ("zero_extend", "sign_extend", "rotate_left", "rotate_right")
        for count in (0, 1, 5)
    ),
)


class ClauseDecider:
    def decide(self, problem, assumptions):
        with Minisat22() as solver:
            for clause in problem.formula.clauses:
                solver.add_clause(clause)
            if not solver.solve(assumptions):
                return Decision("UNSAT")
            return Decision("SAT", frozenset(each for each in solver.get_model() if each > 0))


def answers(text):
    return responses_to(text, ClauseDecider())


def declared(width):
    return "".join(f"(declare-const {name} (_ BitVec {width}))" for name in "abc")


def z3_values(terms):
    text = "".join(f"(simplify {term})" for term in terms)
    return z3.Z3_eval_smtlib2_string(z3.main_ctx().ref(), text).split()


@pytest.mark.parametrize(
    "form",
    [
        *(f"({name} {{0}})" for name in UNARY),
        *(
            f"({name} {{0}} {{1}})"
            for name in (*BINARY, *RELATIONS, *OVERFLOWS, "concat", "bvcomp", "=", "distinct")
        ),
    ],
)
@pytest.mark.parametrize("width", [1, 3])
def test_every_operator_on_every_value(form, width):
    pairs = list(product([f"#b{value:0{width}b}" for value in range(1 << width)], repeat=2))
    values = z3_values(form.format(*pair) for pair in pairs)
    # Constants take other paths through folding and blasting, so each operand is tried both ways.
    claims = " ".join(
        f"(=> (and (= a {a}) (= b {b})) (= {value} "
        + " ".join(form.format(*operands) for operands in product(("a", a), ("b", b)))
        + "))"
        for (a, b), value in zip(pairs, values, strict=True)
    )
    assert answers(f"{declared(width)}(assert (not (and {claims})))(check-sat)") == ["unsat"]


@pytest.mark.parametrize("operator", ["bvmul", "bvudiv", "bvurem"])
def test_constant_operands_give_what_variables_give(operator):
    claims = " ".join(
        f"(=> (= b (_ bv{k} 6)) (= ({operator} a b) ({operator} a (_ bv{k} 6))))" for k in range(64)
    )
    assert answers(f"{declared(6)}(assert (not (and {claims})))(check-sat)") == ["unsat"]


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_random_scripts_agree_with_z3(first):
    for seed in range(first, first + 40):
        text = random_bv_script(seed)
        assert answers(text) == z3_answers(text), seed


@pytest.mark.parametrize(
    "identity",
    [
        "(= (bvmul a b) (bvmul b a))",
        "(= (bvmul a (bvadd b c)) (bvadd (bvmul c a) (bvmul a b)))",
        "(= (bvshl (bvmul a b) c) (bvmul a (bvshl b c)))",
        "(= (bvneg a) (bvadd (bvnot a) #x0001))",
        "(distinct a (bvadd a #x0001))",
        "(= ((_ extract 15 0) (concat a b)) b)",
    ],
)
def test_identities_need_no_search(identity):
    problem = first_problem(f"{declared(16)}(assert (not {identity}))".encode(), "test")
    assert problem.formula.clauses == ((),)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("(= b (bvadd a #x1)) (= c (bvmul b b)) (= c #x9) (bvult a #x3)", "((a #b0010))"),
        ("(= a (bvnot b)) (= b (bvadd a #x1)) (bvult a #x8)", "((a #b0111))"),
        ("(= a a) (= a (bvmul a #x2))", "((a #b0000))"),
    ],
)
def test_equations_that_name_wires(equations, expected):
    text = f"{declared(4)}(assert (and {equations}))(check-sat)(get-value (a))"
    assert answers(text) == ["sat", expected]


@pytest.mark.parametrize(
    ("width", "term", "cause"),
    [
        (4096, "(bvmul a b)", "1,000,000 clauses"),
        (4096, "(bvudiv a b)", "1,000,000 clauses"),
        (4, "((_ repeat 1000000) a)", "1,000,000 bits"),
        (4, "((_ extract 4 1) a)", "4 > i >= j"),
        (4, "(_ bv0 0)", "at least 1 bit"),
        (4, "(bvadd a #b1)", "not (_ BitVec 4) and (_ BitVec 1)"),
        (4, "(extract a)", "(_ extract numeral numeral)"),
    ],
)
def test_refusals(width, term, cause):
    responses = answers(f"{declared(width)}(assert (bvult c {term}))(check-sat)")
    assert cause in responses[0]
    assert "sat" not in responses
