"""Preprocessing keeps the verdict, and its models lead back to the original's."""

import random
import signal
from itertools import islice

import pytest
from hypothesis import given
from pysat.solvers import Minisat22

from satc.compiler.formula import Formula
from satc.compiler.passes.preprocess import preprocess
from satc.compiler.readers import read_formula
from tests.support.formulas import hard_formulas, odd_formulas, oracle, random_3sat


def some_models(formula):
    """A variable that no clause uses gets any value, as it may from a circuit."""
    generator = random.Random(0)
    used = {abs(literal) for clause in formula.clauses for literal in clause}
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        for model in list(islice(solver.enum_models(), 4)) * 2:
            yield [
                model[each - 1] if each in used else generator.choice((each, -each))
                for each in range(1, formula.variables + 1)
            ]


@given(odd_formulas | hard_formulas)
def test_the_verdict_is_kept_and_models_are_restored(clauses):
    formula = Formula(75, tuple(map(tuple, clauses)))
    result, again = preprocess(formula), preprocess(formula)
    assert result.formula == again.formula
    assert result.formula.variables == 75
    assert oracle(result.formula.clauses) == oracle(clauses)
    if oracle(clauses) == "SAT":
        models = list(some_models(result.formula))
        restored = [result.restore(model) for model in models]
        assert restored == [again.restore(model) for model in models[::-1]][::-1]
        for model in restored:
            assert list(map(abs, model)) == list(range(1, 76))
            assert formula.first_false_clause(model) is None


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
    result = preprocess(formula)
    assert not any(result.formula.clauses)
    assert result.formula.clauses == ()
    assert result.restore([-each for each in range(1, formula.variables + 1)]) == model


@pytest.mark.parametrize("clauses", [[[]], [[1, 2], []], [[1], [-1]]])
def test_settled_as_unsatisfiable(clauses):
    result = preprocess(read_formula(clauses))
    assert not any(result.formula.clauses)
    assert result.formula.clauses == ((),)
    with pytest.raises(ValueError, match="no model"):
        result.restore([])


def test_a_hard_formula_is_left_to_the_circuit():
    assert any(preprocess(read_formula(random_3sat(100, seed=1))).formula.clauses)


def test_ctrl_c_inside_pysat_is_a_keyboard_interrupt_and_works_again(monkeypatch):
    import pysolvers

    def as_pysat_leaves_things(_processor):
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        raise pysolvers.error("Caught keyboard interrupt")

    monkeypatch.setattr("pysat.process.Processor.process", as_pysat_leaves_things)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            preprocess(Formula(1, ((1,),)))
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
