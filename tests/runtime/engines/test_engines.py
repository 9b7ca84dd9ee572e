"""Every engine, with any lanes and jobs, gives the answer and the counts of the one circuit."""

import sys

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pysat.formula import CNF

import satc
from satc.compiler.emulator import shared_search
from satc.runtime import kernels
from tests.support.devices import plain_build
from tests.support.formulas import hard_formulas, odd_formulas, oracle, pigeonhole, random_3sat
from tests.support.reference import reference_for
from tests.support.tools import ENGINES, require_engine

lane_counts = st.sampled_from([1, 2, 3, 7, 64, 65, 513, 1500, None])


def essentials(result):
    return result.status, result.model, result.cycles, result.decisions, result.conflicts


def check_against_reference(clauses, arch, **options):
    build = plain_build(clauses, arch)
    result, expected = satc.emulate(build, evaluations=True, **options), reference_for(build)
    assert result.status == expected.status == oracle(clauses)
    assert (result.cycles, result.decisions, result.conflicts) == expected[2:5]
    assert result.evaluations_per_cycle == expected.evaluations / expected.cycles
    if result.status == "SAT":
        assert {literal for literal in result.model if literal > 0} == expected.true_variables


@pytest.mark.parametrize("engine", ["numpy", "native", "icarus"])
@settings(max_examples=20)
@given(odd_formulas | hard_formulas, lane_counts, st.integers(1, 3))
@example([], None, 1)
@example([[]], None, 1)
@example([[1], [-1]], 2, 1)
@example([[3, -3]], 2, 1)
@example([list(range(-300, 0))], None, 2)
def test_engine_follows_the_reference(arch, engine, clauses, lanes, jobs):
    require_engine(engine)
    check_against_reference(clauses, arch, engine=engine, lanes=lanes, jobs=jobs)


@pytest.mark.parametrize(
    "clauses",
    [
        random_3sat(20, seed=2),
        [[1, -1], [], [2, 40]],
        pytest.param(random_3sat(50, seed=1), marks=pytest.mark.long),
    ],
)
def test_all_four_engines_agree(arch, clauses):
    for engine in ENGINES:
        require_engine(engine)
    results = [satc.solve(clauses, arch=arch, engine=engine) for engine in ENGINES]
    assert [result.engine for result in results] == list(ENGINES)
    assert results[0].status == oracle(clauses)
    assert all(essentials(result) == essentials(results[0]) for result in results)


@settings(max_examples=3)
@given(st.integers(0, 10**6), st.integers(2, 3000), st.integers(1, 3))
def test_long_searches_do_not_depend_on_lanes_or_jobs(arch, seed, lanes, jobs):
    build = plain_build(clauses := random_3sat(100, seed), arch)
    alone = satc.emulate(build, engine="native", lanes=1)
    shared = satc.emulate(build, engine="native", lanes=lanes, jobs=jobs)
    assert alone.status == oracle(clauses)
    assert essentials(shared) == essentials(alone)
    assert shared.lane_cycles >= alone.lane_cycles == alone.cycles


@pytest.mark.parametrize("engine", ["numpy", "native", "icarus"])
@pytest.mark.parametrize("clauses", [pigeonhole(4), random_3sat(40, 3)], ids=["unsat", "sat"])
def test_the_cycle_limit_is_exact(arch, engine, clauses):
    require_engine(engine)
    expected = reference_for(build := satc.compile(clauses, arch=arch))
    for lanes in (1, 100) if engine != "icarus" else (1,):
        enough = satc.emulate(build, engine=engine, lanes=lanes, max_cycles=expected.cycles)
        assert (enough.status, enough.cycles) == (expected.status, expected.cycles)
        for limit in (1, 2, expected.cycles // 2, expected.cycles - 1):
            short = satc.emulate(build, engine=engine, lanes=lanes, max_cycles=limit)
            assert (short.status, short.cause, short.model) == ("UNKNOWN", "cycle limit", None)
            assert short.cycles == limit


def test_counts_at_a_limit_are_exact_or_absent():
    build = satc.compile(pigeonhole(6), arch="zhong")
    for limit in range(1000, 30_000, 4000):
        alone = satc.emulate(build, lanes=1, max_cycles=limit)
        shared = satc.emulate(build, lanes=200, max_cycles=limit)
        assert alone.decisions > 0
        assert (shared.decisions, shared.conflicts) in [essentials(alone)[3:], (None, None)]


def test_a_limit_beyond_the_counter_is_no_limit():
    assert satc.solve(pigeonhole(3), max_cycles=2**48 + 1).status == "UNSAT"


@pytest.mark.parametrize("clauses", [pigeonhole(7), random_3sat(100, 5)], ids=["unsat", "sat"])
def test_forgetting_the_waiting_tasks_loses_no_cycle(arch, clauses, monkeypatch):
    expected = satc.emulate(build := plain_build(clauses, arch), engine="native", lanes=1)
    monkeypatch.setattr(shared_search, "_WAITING_BYTES", 0)
    result = satc.emulate(build, engine="native", lanes=16)
    assert essentials(result) == essentials(expected)


@pytest.mark.parametrize("x86", [True, False])
def test_auto_changes_kernels_in_the_middle_of_a_search(monkeypatch, x86):
    if not x86:
        monkeypatch.setattr(kernels.cpu, "vector_words", lambda: 0)
        for name, seconds in (("interpreter", 0.002), ("straight", 0.05)):
            sooner = kernels.KERNELS[name]._replace(seconds=seconds, seconds_per_gate=0)
            monkeypatch.setitem(kernels.KERNELS, name, sooner)
    result = satc.solve(pigeonhole(8), arch="chain")
    assert (result.engine, result.status) == ("native", "UNSAT")
    assert result.cycles == satc.solve(pigeonhole(8), arch="chain", engine="native").cycles


def test_progress_rises_towards_the_whole_space(arch):
    seen = []
    result = satc.solve(
        pigeonhole(7),
        arch=arch,
        engine="numpy",
        lanes=8 if arch == "chain" else 32,
        progress=seen.append,
    )
    assert seen == sorted(seen)
    assert [step.share for step in seen] == sorted(step.share for step in seen)
    assert seen[0].share == 0 < seen[-1].share < 1
    assert seen[-1].cycles < result.cycles


def test_a_pysat_formula_keeps_its_unused_variables():
    formula = CNF(from_clauses=[[1, 2], [-1]])
    formula.nv = 5
    assert satc.solve(formula).model == [-1, 2, -3, -4, -5]


def test_ctrl_c_reaches_the_caller_with_the_result_so_far():
    def interrupt(progress):
        if progress.cycles > 1000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        satc.solve(pigeonhole(12), progress=interrupt)
    result = caught.value.result
    assert (result.status, result.cause) == ("UNKNOWN", "interrupt")
    assert result.cycles > 1000


@pytest.mark.parametrize(
    "option",
    [
        {"engine": "gpu"},
        {"arch": "x"},
        {"order": "x"},
        {"lanes": 0},
        {"lanes": 10**9},
        {"jobs": -1},
        {"max_cycles": 0},
        {"time_limit": -1},
        {"time_limit": float("nan")},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(option):
    with pytest.raises(ValueError, match=f"^{next(iter(option))} must be"):
        satc.solve([[1]], **option)


@pytest.mark.parametrize("lanes", [5, 300])
def test_cuts_far_below_the_recorded_path_are_exact(lanes):
    """Ninety decisions come before the hard part, which is more than a task offers at a time."""
    easy = [[each, each + 1] for each in range(1, 180, 2)]
    hard = [[lit + 200 if lit > 0 else lit - 200 for lit in each] for each in pigeonhole(6)]
    build = satc.compile(easy + [[-179, *clause] for clause in hard], order="number")
    shared, alone = satc.emulate(build, lanes=lanes), satc.emulate(build, lanes=1)
    assert alone.decisions > 500
    assert essentials(shared) == essentials(alone)


def test_a_circuit_with_its_ports_in_banks(arch):
    clauses = [[-each, -each - 1] for each in range(1, 1100, 2)] + random_3sat(12, seed=1, ratio=2)
    build = plain_build([*clauses, list(range(1, 300))], arch)
    result, expected = satc.emulate(build, assume=[1099, -513]), reference_for(build, [1099, -513])
    assert (result.status, result.cycles) == (expected.status, expected.cycles)
    assert {literal for literal in result.model if literal > 0} == expected.true_variables


def test_without_llvmlite_only_the_native_engine_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "llvmlite", None)
    monkeypatch.setattr(kernels.cpu, "vector_words", lambda: 0)
    result = satc.solve(pigeonhole(6), arch="zhong")
    assert (result.status, result.engine) == ("UNSAT", "numpy")
    with pytest.raises(satc.EngineError, match="needs llvmlite"):
        satc.solve([[1]], engine="native")
