"""Many models at once, which go through a table, read as each does alone."""

import json

import numpy as np
import pytest

from satc.compiler.formula import Formula
from satc.reports.model_forms import model_form


@pytest.mark.parametrize("variables", [0, 1, 8, 45])
def test_many_models_read_as_each_alone(variables):
    models = np.random.default_rng(variables).random((1100, variables)) < 0.5
    for format in ("cnf", "wcnf"):
        form = model_form(Formula(variables, (), format=format))
        assert form.texts(models)[:50] == form.texts(models[:50])
    numbers, texts = (
        np.arange(1, variables + 1),
        model_form(Formula(variables, ()), True).texts(models),
    )
    assert list(map(json.loads, texts)) == np.where(models, numbers, -numbers).tolist()
