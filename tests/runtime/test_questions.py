"""Assumptions, counts, queries and proofs agree with pysat or brute force, on every engine."""

import os
import random
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import satc
from satc.compiler.emulator import shared_search
from satc.compiler.options import CompileOptions
from satc.compiler.readers import read_formula
from satc.compiler.readers.queries import queries_from
from satc.runtime.options import RunOptions
from satc.runtime.parallel import pool, query_lanes
from satc.runtime.questions import AllModels
from satc.runtime.solve import solve_build
from satc.runtime.verify.answer_files import check_proof
from tests.support.devices import open_session
from tests.support.formulas import (
    FEW,
    all_models,
    assumption_lists,
    oracle,
    pigeonhole,
    random_3sat,
    small_formulas,
)
from tests.support.tools import ENGINES, require_engine

quick_engines = pytest.mark.parametrize("engine", ENGINES[:3])
lane_counts = st.sampled_from([1, 3, 70, None])


def random_queries(variables, count, seed):
    generator = random.Random(seed)
    literals = [each for each in range(-variables, variables + 1) if each]
    return [generator.choices(literals, k=generator.randrange(7)) for _ in range(count)]


def check_answers(clauses, queries, answers):
    assert list(answers.status) == [oracle(clauses + [[lit] for lit in each]) for each in queries]
    for query, status, values in zip(queries, *answers[:2], strict=True):
        model = {number if value else -number for number, value in enumerate(values, 1)}
        assert status != "SAT" or all(
            model & set(each) for each in clauses + [[lit] for lit in query]
        )


@quick_engines
@settings(max_examples=12)
@given(small_formulas, assumption_lists, lane_counts)
@example([[FEW, -FEW]], [3, -3], None)
@example([[], [FEW]], [], None)
def test_models_and_counts_match_brute_force(arch, engine, clauses, assumptions, lanes):
    require_engine(engine)
    expected = all_models(clauses, FEW, assumptions)
    build, options = satc.compile(clauses, arch=arch), {"engine": engine, "lanes": lanes}
    assert satc.emulate(build, assume=assumptions, **options).model in (expected or [None])
    counted = satc.count(build, assume=assumptions, **options)
    assert (counted.status, counted.count) == ("SAT" if expected else "UNSAT", len(expected))
    with satc.Solver(bootstrap_with=clauses, arch=arch, **options) as solver:
        assert sorted(solver.enum_models(assumptions)) == expected


def test_verilator_answers_every_kind_of_question(arch, tmp_path):
    require_engine("verilator")
    clauses, queries = random_3sat(12, seed=4, ratio=3), random_queries(12, 30, seed=1)
    with satc.Solver(bootstrap_with=clauses, arch=arch, engine="verilator") as solver:
        check_answers(clauses, queries, answers := solver.solve_many(queries))
        assert not solver.solve(query := queries[list(answers.status).index("UNSAT")])
        assert set(solver.get_core()) <= set(query)
        assert all_models(clauses, 12, solver.get_core()) == []
        assert sorted(solver.enum_models()) == all_models(clauses, 12) != []
    for engine in ("verilator", "numpy"):
        satc.solve(pigeonhole(4), arch=arch, engine=engine, proof=tmp_path / engine)
    assert (tmp_path / "verilator").read_text() == (tmp_path / "numpy").read_text()


@pytest.mark.parametrize("forgetful", [False, True])
def test_enumeration_has_one_order_and_one_cycle_count(arch, forgetful, monkeypatch):
    require_engine("icarus")
    if forgetful:
        monkeypatch.setattr(shared_search, "_WAITING_BYTES", 0)
    clauses, outcomes = random_3sat(30, seed=2, ratio=3.4), []
    for options in (
        {"engine": "icarus"},
        {"lanes": 4},
        {"engine": "native", "lanes": 900, "jobs": 2},
    ):
        counted = satc.count(clauses, arch=arch, order="occurrence", **options)
        with satc.Solver(bootstrap_with=clauses, arch=arch, **options) as solver:
            outcomes.append((counted.count, counted.cycles, list(solver.enum_models())))
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert outcomes[0][0] == len(outcomes[0][2]) > 50


@quick_engines
def test_a_count_under_a_limit_is_exact_or_unknown(arch, engine):
    require_engine(engine)
    build = satc.compile([[1, 2], [-1, -2], [3, 2]], arch=arch)
    cycles = satc.count(build).cycles
    assert satc.count(build, engine=engine, max_cycles=cycles).count == 3
    for limit in range(1, cycles):
        short = satc.count(build, engine=engine, max_cycles=limit)
        assert (short.status, short.count, short.cycles) == ("UNKNOWN", None, limit)


def test_a_limit_lists_only_the_models_that_one_circuit_finds_within_it():
    build = satc.compile(random_3sat(30, seed=2, ratio=3.4))

    def listed(limit, lanes):
        found = []
        options = RunOptions(max_cycles=limit, lanes=lanes, engine="native")
        solve_build(build, CompileOptions(), AllModels(options, found.append))
        return [model.tolist() for models in found for model in models]

    cycles = satc.count(build).cycles
    for limit in (cycles // 2, cycles * 3 // 4, cycles):
        assert listed(limit, 200) == listed(limit, 1) != []
    assert len(listed(cycles, 200)) == satc.count(build).count


def test_free_and_unused_variables_are_counted_without_being_visited():
    assert satc.count([list(range(1, 201)), [300, -300]]).count == (2**200 - 1) * 2**100


def test_each_part_of_a_long_clause_can_satisfy_it():
    clause = list(range(1, 322))
    assert satc.count([clause, [-1, -2]], order="number").count == 3 * 2**319 - 1


@pytest.mark.parametrize("lanes", [1, 50, None])
@pytest.mark.parametrize("engine", ENGINES[:2])
def test_a_batch_gets_the_answers_that_each_query_would(arch, engine, lanes):
    clauses = [*random_3sat(24, seed=5, ratio=3.5), [30, -30]]
    queries = random_queries(30, 60 if lanes == 1 else 1500, seed=lanes)
    with satc.Solver(bootstrap_with=clauses, arch=arch, engine=engine, lanes=lanes) as solver:
        check_answers(clauses, queries, answers := solver.solve_many(queries))
        limit = int(np.median(answers.cycles))
        limited = solver.solve_many(queries, max_cycles=limit)
    decided = limited.status != "UNKNOWN"
    assert list(limited.cycles) == list(np.minimum(answers.cycles, limit))
    assert list(limited.status[decided]) == list(answers.status[decided])
    assert decided[answers.cycles <= limit].all() and not decided.all()

    build = satc.compile(clauses, arch=arch, order="weight" if arch == "chain" else "auto")
    for at in np.flatnonzero(answers.cycles == 0)[:1]:
        assert "settled by the host" in satc.emulate(build, assume=queries[at]).notes[-1]
    for at in np.flatnonzero(answers.status == "SAT")[:3]:
        single = satc.emulate(build, assume=queries[at])
        assert single.cycles == answers.cycles[at]
        assert [literal > 0 for literal in single.model] == list(answers.models[at])


def test_hard_queries_at_the_end_of_a_batch_share_the_lanes(arch, monkeypatch):
    clauses, queries = random_3sat(70, seed=1, ratio=4.0), random_queries(70, 20, seed=0)
    with satc.Solver(bootstrap_with=clauses, arch=arch, engine="native") as solver:
        expected = solver.solve_many(queries)
        monkeypatch.setattr(query_lanes, "_SHARING_CYCLES", 0)
        assert all(map(np.array_equal, solver.solve_many(queries), expected))


def test_a_batch_with_more_lanes_than_the_kernel_gets_the_same_answers():
    clauses, queries = random_3sat(50, seed=2, ratio=3.8), random_queries(50, 9000, seed=1)
    answers = []
    for lanes in (None, 256):
        with satc.Solver(
            bootstrap_with=clauses, arch="chain", engine="native", lanes=lanes
        ) as each:
            answers.append(each.solve_many(queries))
    assert all(map(np.array_equal, *answers))


def test_a_hard_query_does_not_hold_back_the_answers_before_it(monkeypatch):
    monkeypatch.setattr(query_lanes, "_SHARING_CYCLES", 100)
    monkeypatch.setattr(pool, "SHORTEST_SLICE", 0.5)
    build = satc.compile(pigeonhole(11), arch="zhong")
    with open_session(build, "numpy", assumptions=True) as session:
        answers = session.answers(queries_from([[1, 12], []], 132), None, lambda: None)
        assert list(next(answers)[1].status) == ["UNSAT"]


UNSATISFIABLE = {
    "pigeonhole": pigeonhole(5),
    "random": random_3sat(40, seed=0, ratio=5),
    "units": [[1], [-1, 2], [-2], [3, 4]],
    "empty clause": [[1, 2], []],
    "only the empty clause": [[]],
    "odd clauses": [[1, 1, 7], [-1, 7, 7], [2, -2], [-7, 4], [-4, -7, -7]],
}


@pytest.mark.parametrize("name", UNSATISFIABLE)
def test_every_engine_writes_the_same_valid_proof(arch, name, tmp_path):
    require_engine("icarus")
    build, proofs = satc.compile(UNSATISFIABLE[name], arch=arch), set()
    for options in (
        {"engine": "icarus"},
        {"engine": "numpy", "lanes": 9},
        {"engine": "native", "lanes": 1100, "jobs": 2},
        {"vcd": tmp_path / "with.vcd", "max_cycles": 500},
    ):
        if satc.emulate(build, proof=tmp_path / "proof", **options).status != "UNKNOWN":
            proofs.add((tmp_path / "proof").read_text())
    assert len(proofs) == 1
    assert check_proof(read_formula(UNSATISFIABLE[name]), tmp_path / "proof") is None


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(2, 700))
def test_proofs_of_random_formulas_check(arch, tmp_path_factory, seed, lanes):
    clauses, path = random_3sat(45, seed, ratio=4.6), tmp_path_factory.mktemp("proof") / "out"
    result = satc.solve(clauses, arch=arch, order="occurrence", proof=path, lanes=lanes)
    assert result.status == oracle(clauses)
    if result.status == "UNSAT":
        assert check_proof(read_formula(clauses), path) is None
    else:
        assert list(path.parent.iterdir()) == []
        assert result.warnings == ("no proof: the formula was not refuted",)


def test_a_proof_streams_into_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = threading.Thread(target=lambda: (tmp_path / "copy").write_bytes(pipe.read_bytes()))
    reader.start()
    satc.solve(pigeonhole(6), proof=pipe)
    reader.join()
    assert check_proof(read_formula(pigeonhole(6)), tmp_path / "copy") is None


@settings(max_examples=15)
@given(small_formulas | st.builds(random_3sat, st.just(60), st.integers(0, 999)))
def test_preprocessing_keeps_the_verdict_and_restores_the_model(tmp_path_factory, clauses):
    folder = tmp_path_factory.mktemp("preprocessed")
    build = satc.compile(clauses, folder, preprocess=True, order="weight")
    result = satc.emulate(folder)
    assert result.status == oracle(clauses)
    assert result.status == "UNSAT" or all(set(result.model) & set(each) for each in clauses)
    settled = any(note.startswith("settled by the host") for note in result.notes)
    assert settled == (not any(build.formula.clauses))
    with pytest.raises(satc.InputError, match="number of models"):
        satc.count(folder)


def test_the_script_of_a_preprocessed_build_prints_no_model_of_the_wrong_formula(tmp_path):
    satc.compile(random_3sat(30, seed=1, ratio=3), tmp_path, preprocess=True)
    command = [sys.executable, tmp_path / "emulator.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (10, "s SATISFIABLE")
    assert "no model: the formula was preprocessed" in done.stderr


@pytest.mark.parametrize("text", ["1 0\n-1 0\n", "1 2 0\nmy notes\n", "1 2 0\n-1 10\n"])
def test_a_proof_replaces_only_a_proof(text, tmp_path):
    for _ in range(2):
        satc.solve(pigeonhole(2), proof=tmp_path / "proof")
    (tmp_path / "mine").write_text(text)
    with pytest.raises(satc.EngineError, match="it is not a proof"):
        satc.solve(pigeonhole(2), proof=tmp_path / "mine")
    assert (tmp_path / "mine").read_text() == text


def test_an_option_that_can_have_no_effect_is_named():
    build = satc.compile([[1, 2]], order="weight")
    with pytest.raises(satc.InputError, match="architecture chain, not zhong"):
        satc.count(build, arch="zhong")
    with pytest.raises(satc.InputError, match="order weight, not greedy"):
        satc.count(build, order="greedy")
    warnings = satc.emulate(build, engine="numpy", jobs=2, lanes=9).warnings
    assert warnings == ("--jobs has no effect on the engine numpy",)
