"""Preprocessing keeps the verdict, and its models lead back to the original's."""

import random
from itertools import islice

import pytest
from hypothesis import given
from pysat.solvers import Minisat22

from satc.compiler.errors import EngineError
from satc.compiler.formula import Formula
from satc.compiler.passes.preprocess import preprocess, restore_model, simplify
from satc.compiler.readers import read_formula
from tests.support.formulas import hard_formulas, odd_formulas, oracle, random_3sat


def some_models(formula):
    """A variable that no clause uses gets any value, as it may from a circuit."""
    generator = random.Random(0)
    used = {abs(literal) for clause in formula.clauses for literal in clause}
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        for model in list(islice(solver.enum_models(), 4)):
            yield [
                model[each - 1] if each in used else generator.choice((each, -each))
                for each in range(1, formula.variables + 1)
            ]


@given(odd_formulas | hard_formulas)
def test_the_verdict_is_kept_and_models_are_restored(clauses):
    formula = Formula(75, tuple(map(tuple, clauses)))
    left, _ = simplify(formula)
    assert oracle(left) == oracle(clauses)
    for model in some_models(Formula(75, left)):
        again, restored = simplify(formula, model)
        assert again == left
        assert list(map(abs, restored)) == list(range(1, 76))
        assert formula.first_false_clause(restored) is None


@pytest.mark.parametrize(
    ("formula", "model"),
    [
        (Formula(0, ()), []),
        (Formula(2, ()), [-1, -2]),
        (Formula(2, ((1, -1),)), [-1, -2]),
        (Formula(4, ((1, 1), (-1, 3))), [1, -2, 3, -4]),
    ],
)
def test_settled_as_satisfiable(formula, model):
    assert simplify(formula, []) == ((), model)


@pytest.mark.parametrize("clauses", [[[]], [[1, 2], []], [[1], [-1]]])
def test_settled_as_unsatisfiable(clauses):
    assert preprocess(read_formula(clauses)).clauses == ((),)


def test_a_hard_formula_is_left_to_the_circuit():
    assert any(preprocess(read_formula(random_3sat(100, seed=1))).clauses)


def test_a_model_is_not_restored_through_another_simplification():
    formula = Formula(2, ((1, 2),))
    with pytest.raises(EngineError, match="in another way"):
        restore_model(formula, formula, [1, 2])
