"""The command line, the Python keywords and the refusals all follow from one table of options."""

import inspect
import re

import numpy as np
import pytest

import satc
from satc.runtime.options import options_for
from tests.support.command import satc_command
from tests.support.formulas import pigeonhole
from tests.support.paths import EXAMPLES

SCRIPT = EXAMPLES / "schedule.smt2"


@pytest.mark.parametrize("command", ["compile", "solve", "emulate", "run", "block"])
def test_flags_and_keywords_are_those_of_the_table(command):
    table, text = options_for(command), satc_command(command, "--help").stdout
    assert table.keys() <= inspect.signature(getattr(satc, command)).parameters.keys()
    for name, option in table.items():
        flag = option.flag or f"--{name.replace('_', '-')}"
        section = re.search(rf"^{option.group}:\n(  .*\n)*", text, re.MULTILINE)[0]
        assert (f"\n  {flag} " in section) == (name != "progress"), name
    assert re.search(r"^\S.*:$", text, re.MULTILINE)[0] == "Common options:"


def test_a_block_offers_only_the_architectures_that_it_takes():
    assert options_for("block")["arch"].values.names == ["chain", "zhong", "learn", "walk"]


def test_an_unknown_keyword_is_named():
    with pytest.raises(TypeError, match=r"emulate\(\) got an unexpected keyword argument 'arch'"):
        satc.emulate("nowhere", arch="chain")


@pytest.mark.parametrize("source", [pigeonhole(2), SCRIPT, EXAMPLES / "bakery.mps"])
def test_every_kind_of_input_warns_of_an_option_without_effect(source):
    result = satc.solve(
        source, engine="numpy", jobs=4, theory="host" if source != pigeonhole(2) else None
    )
    assert result.warnings == ("--jobs has no effect on the engine numpy",)


def test_so_does_a_solver(caplog):
    satc.Solver(engine="numpy", jobs=4, order="")
    assert caplog.messages == ["--jobs has no effect on the engine numpy"]


@pytest.mark.parametrize("nothing", [[], set(), np.zeros(0, int), iter(())])
def test_no_assumptions_are_no_option_that_a_script_refuses(nothing):
    assert satc.solve(SCRIPT, assume=nothing, time_limit=0).checks == ("UNKNOWN",) * 2


def test_a_preprocessed_circuit_is_not_exported_unawares(tmp_path):
    clauses = [[1, 2, 3], [-1, 2], [-2, 3, 4], [-3, -4]]
    with pytest.raises(satc.InputError, match="only satc can restore"):
        satc.export(clauses, tmp_path / "block", toolchain="yosys", preprocess=True)
    build = satc.export(clauses, tmp_path / "project", board="ulx3s", preprocess=True)
    assert "only satc run can restore its models" in build.formula.warnings[0]
