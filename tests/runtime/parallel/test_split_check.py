"""A splitter is a twin of the Verilog's backtracking, so each run holds it against the netlist."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satc
from satc.compiler.architectures import wired
from satc.compiler.emulator import split_check
from satc.compiler.emulator.split_check import SplitCheck
from tests.support.formulas import hard_formulas, pigeonhole, random_3sat
from tests.support.slices import answers_to

NEVER_FLIPS = "flips   = undone & decided_q;", "flips   = NONE;"
FAULTS = {
    "no flip": ("chain", *NEVER_FLIPS),
    "a flip stays a decision": ("chain", "decided_q & ~undone | decides", "decided_q | decides"),
    "a jump of two levels": ("chain", "level <= level - 1'b1;", "level <= level >> 1;"),
    "implications outlive it": ("zhong", "contradiction | (|returned);", "1'b0;"),
}


def change_the_templates(monkeypatch, old, new):
    render = wired.render
    monkeypatch.setattr(wired, "render", lambda *a, **k: render(*a, **k).replace(old, new))


@pytest.mark.parametrize("engine", ["numpy", "native"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_circuit_that_backtracks_otherwise_is_an_error(fault, engine, monkeypatch):
    arch, old, new = FAULTS[fault]
    change_the_templates(monkeypatch, old, new)
    with pytest.raises(satc.EngineError, match=r"does not backtrack as .*Splitter predicts"):
        satc.solve(
            pigeonhole(5), arch=arch, order="number", engine=engine, lanes=64, max_cycles=10**5
        )


def test_no_way_of_sharing_a_search_goes_unchecked(tmp_path, monkeypatch):
    change_the_templates(monkeypatch, *NEVER_FLIPS)
    build = satc.compile(pigeonhole(3), tmp_path / "build", order="weight")
    assert satc.emulate(build, lanes=1, max_cycles=2000).cause == "cycle limit"
    for ask in (
        lambda: satc.emulate(build, lanes=64),
        lambda: satc.count(build),
        lambda: satc.emulate(build, proof=tmp_path / "proof"),
        lambda: satc.emulate(build, checkpoint=tmp_path / "checkpoint"),
        lambda: answers_to(build, [[]]),
        lambda: satc.compile(random_3sat(60, seed=1, ratio=5)),  # The trial of orders
        lambda: satc.Solver(bootstrap_with=pigeonhole(3)).solve(),
    ):
        with pytest.raises(satc.EngineError, match="does not backtrack"):
            ask()
    script = [sys.executable, tmp_path / "build" / "emulator.py"]
    done = subprocess.run(script, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("error: the circuit does not backtrack")


def test_splits_from_a_checkpoint_are_checked_too(tmp_path, monkeypatch):
    change_the_templates(monkeypatch, *NEVER_FLIPS)
    build, path = satc.compile(pigeonhole(3), order="weight"), tmp_path / "checkpoint"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(split_check, "_SPLITS_TO_CHECK", 0)
        assert satc.emulate(build, lanes=64, max_cycles=6, checkpoint=path).cause == "cycle limit"
    with pytest.raises(satc.EngineError, match="does not backtrack"):
        satc.emulate(build, lanes=1, max_cycles=5000, checkpoint=path)


@settings(max_examples=5)
@given(hard_formulas, st.sampled_from([2, 7, 64, 300]), st.booleans())
def test_every_split_of_a_sound_circuit_passes(arch, clauses, lanes, is_counting):
    build, checks = satc.compile(clauses, arch=arch, order="number"), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(split_check, "_SPLITS_TO_CHECK", 10**9)
        check_round = SplitCheck.check_round
        patch.setattr(SplitCheck, "check_round", lambda *a: checks.append(check_round(*a)))
        ask = satc.count if is_counting else satc.emulate
        checked = ask(build, engine="numpy", lanes=lanes, evaluations=True)
    assert checks
    assert checked.cycles == ask(build, engine="numpy", lanes=1).cycles
