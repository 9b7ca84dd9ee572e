"""lancer, hard and chen against pysat and brute force, in both of their searches."""

import random

import pytest
from hypothesis import given, settings
from pysat.solvers import Minisat22

import satc
from satc.compiler.build import with_formula
from satc.compiler.readers import read_formula
from satc.runtime.race import Race
from satc.runtime.verify.proof import refutation_of
from tests.support.command import satc_command
from tests.support.devices import all_models_of, one_model, open_session
from tests.support.formulas import (
    FEW,
    all_models,
    as_dimacs,
    assumption_lists,
    hard_formulas,
    odd_formulas,
    oracle,
    pigeonhole,
    random_3sat,
    small_formulas,
)
from tests.support.tools import CORES, ENGINES_VERILATOR_LONG, require_engine

ROOM = {"max_variables": 127, "max_clauses": 500, "max_literals": 4000}
TIGHT = {"max_literals": 760}
DROPPED, KEPT = 5, 9


@pytest.fixture(scope="module", params=CORES, ids="-".join)
def core(request):
    """One circuit, which takes one formula after another."""
    arch, search = request.param
    build = satc.compile([], arch=arch, search=search, **ROOM)
    with open_session(build, "native") as session:
        yield session


def ask(session, clauses, question):
    session.take(with_formula(session.build, read_formula(clauses)))
    question.read(session.build.formula, False)
    return question.answer(Race.of(session), lambda: None)


def mixed_formula(seed):
    """With clauses that chen must split, and near the threshold."""
    generator = random.Random(seed)
    lengths = [2] * 8 + [3] * 60 + [4] * 20 + [6] * 10 + [11] * 4 + [1]
    return [
        [each * generator.choice((-1, 1)) for each in generator.sample(range(1, 23), length)]
        for length in lengths
    ]


@settings(max_examples=120)
@given(odd_formulas | hard_formulas)
def test_verdicts_agree_with_pysat(core, clauses):
    assert ask(core, clauses, one_model())["status"] == oracle(clauses)


def test_verdicts_under_assumptions_agree_with_pysat(core):
    verdicts = set()
    for seed in range(80):
        clauses = mixed_formula(seed)
        assumed = random.Random(seed).sample([*range(-22, 0), *range(1, 23)], seed % 4)
        verdicts.add(verdict := ask(core, clauses, one_model(assumed))["status"])
        assert verdict == oracle(clauses + [[each] for each in assumed]), seed
    assert verdicts == {"SAT", "UNSAT"}


@settings(max_examples=60)
@given(small_formulas, assumption_lists)
def test_every_model_comes_once(core, clauses, assumed):
    found = []
    outcome = ask(
        core, clauses, all_models_of(assumed, lambda models: found.extend(models.tolist()))
    )
    expected = [[each > 0 for each in model] for model in all_models(clauses, FEW, assumed)]
    assert (outcome["count"], sorted(found)) == (len(expected), expected)


def test_counts_agree_with_pysat_where_the_search_has_conflicts(core):
    for seed, count in COUNTS.items():
        assert ask(core, countable(seed), all_models_of())["count"] == count, seed


def test_added_clauses_count_as_part_of_the_formula(core):
    clauses = [[1, -1], [2, 2, 3], *mixed_formula(3), *random_3sat(40, 2, ratio=3)]
    ask(core, [], one_model())
    for end in range(20, len(clauses), 20):
        added = read_formula(clauses[end - 20 : end])
        assert core.add_clauses(added.clauses, added.variables)
        assert not core.add_clauses([(1,), (-1,), (128,)], 128)
        assert not core.add_clauses([(1, 2, 3)] * 5000, 3)
        assert core.build.formula == read_formula(clauses[:end])
        status = core.solve([], None, lambda: None).name
        assert status == oracle(clauses[:end])
        if status == "SAT":
            assert core.build.formula.first_false_clause(core.model([])) is None
    assert status == "UNSAT"


def countable(seed):
    return random_3sat(30, seed, ratio=3.6) if seed % 2 else mixed_formula(seed)[8:]


def pysat_count(clauses):
    with Minisat22(bootstrap_with=clauses) as solver:
        return sum(1 for _ in solver.enum_models())


COUNTS = {seed: pysat_count(countable(seed)) for seed in range(10)}


def test_a_search_of_a_newly_loaded_formula_does_not_depend_on_those_before_it(core):
    cycles = []
    for clauses in (pigeonhole(4), random_3sat(40, 1), pigeonhole(5), pigeonhole(4)):
        ask(core, clauses, one_model())
        cycles.append(core.driver.counters())
    core.solve([], 300, lambda: None)
    if core.build.can.remembers:
        core.take(core.build)
    core.solve([], None, lambda: None)
    assert cycles[0] == cycles[-1] == core.driver.counters()


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_every_engine_takes_the_same_cycles(core, engine):
    """In Icarus, a row that was never written would show as x."""
    require_engine(engine)
    questions = [(pigeonhole(3), []), (mixed_formula(5)[30:], [4, -9]), ([[1, 2], [-1, 3, 70]], [])]
    with open_session(core.build, engine) as other:
        for clauses, assumed in questions:
            first, second = (
                (ask(each, clauses, one_model(assumed)), each.driver.counters())
                for each in (core, other)
            )
            assert first == second
        assert ask(other, [[1, 2], [-2, 3]], all_models_of())["count"] == 4


# ---- A memory that fills


@pytest.mark.parametrize("search", ["improved", pytest.param("published", marks=pytest.mark.long)])
@pytest.mark.parametrize(
    "room", [{"max_literals": 4000}, pytest.param(TIGHT, marks=pytest.mark.long)]
)
def test_hard_deletes_clauses_and_goes_on(search, room, tmp_path):
    """First the clauses run out, and then the words."""
    formulas = [random_3sat(50, seed, ratio=4.4) for seed in range(12)]
    build = satc.compile(formulas[0], arch="hard", search=search, max_clauses=255, **room)
    events, verdicts = [], set()
    with open_session(build, "native", trace=True) as session:
        for clauses in [*formulas, pigeonhole(6) + [[43, 44]] * 90]:
            session.device.trace.clear()
            outcome = ask(session, clauses, one_model())
            events += session.device.trace
            verdicts.add(verdict := outcome.get("status", outcome.get("cause")))
            assert verdict == oracle(clauses) or (verdict, room) == ("memory full", TIGHT)
            if verdict == "UNSAT":
                lines = refutation_of(session.build).lines_for(session.device.trace)
                assert is_refutation(clauses, lines, tmp_path)
        counted = ask(session, countable(1) + [[31, 32]] * 125, all_models_of())
        assert counted["count"] == 3 * COUNTS[1]
    assert {"SAT", "UNSAT"} <= verdicts
    assert min(events.count(DROPPED), events.count(KEPT)) > 50


def is_refutation(clauses, proof, folder):
    (folder / "f.cnf").write_text(as_dimacs(clauses))
    (folder / "f.drat").write_text(proof)
    return satc_command("check", "f.cnf", "--proof", "f.drat", cwd=folder).returncode == 0


@pytest.mark.parametrize("search", ["improved", "published"])
def test_a_memory_with_no_room_for_the_reasons_is_full(search):
    clauses = pigeonhole(4) + [[21, 22]] * 17
    result = satc.solve(clauses, arch="hard", search=search, max_clauses=63)
    assert (len(clauses), result.status, result.cause) == (62, "UNKNOWN", "memory full")
    with satc.Solver(bootstrap_with=clauses, arch="hard", search=search, max_clauses=63) as solver:
        assert solver.solve_limited() is None
        with pytest.raises(satc.SatcError, match="memory is full"):
            solver.solve()


@pytest.mark.parametrize(("arch", "search"), [each for each in CORES if each[0] != "chen"])
def test_proofs_pass_the_checker(arch, search, tmp_path):
    build = satc.compile([], arch=arch, search=search, **ROOM)
    with open_session(build, "native", trace=True) as session:
        for clauses in (pigeonhole(5), random_3sat(30, 2, ratio=7), [[1], [-1]], [[1, 2], []]):
            assert ask(session, clauses, one_model(proof=tmp_path / "proof"))["status"] == "UNSAT"
            assert is_refutation(clauses, (tmp_path / "proof").read_text(), tmp_path)


def test_chen_refuses_a_proof(tmp_path):
    with pytest.raises(satc.InputError, match=r"chen .* writes no proof"):
        satc.solve([[1], [-1]], arch="chen", proof=tmp_path / "proof")
    assert not list(tmp_path.iterdir())


def test_chen_jumps_over_decisions_that_do_not_matter():
    idle = [[2 * pair + 1, 2 * pair + 2] for pair in range(12)]
    clauses = idle + [[each + 24 * (1 if each > 0 else -1) for each in c] for c in pigeonhole(3)]
    alone = satc.solve(pigeonhole(3), arch="chen", search="published")
    result = satc.solve(clauses, arch="chen", search="published")
    assert (result.status, result.conflicts) == ("UNSAT", alone.conflicts)
    assert result.decisions > alone.decisions
