"""`satc.Solver` does what pysat's solvers do."""

import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver

import satc
from satc.compiler.architectures import names_with
from satc.compiler.readers import read_formula
from satc.runtime.run import Run
from satc.runtime.verify.answer_files import check_proof
from tests.support.formulas import few_literals, oracle, pigeonhole, random_3sat, small_formulas
from tests.support.tools import ENGINES, require_engine


def script(solver_class):
    seen = []
    with solver_class(name="m22", bootstrap_with=[[-1, 2], [-2, 3]]) as solver:
        seen += solver.get_model(), solver.get_core(), solver.solve(), solver.get_core()
        solver.add_clause([-3, 4])
        seen += solver.solve(assumptions=[1, 6]), solver.get_model()[:4], solver.nof_vars()
        seen += solver.solve(assumptions=[5, 1, -4]), sorted(solver.get_core()), solver.get_model()
        solver.append_formula(CNF(from_clauses=[[5, 6]]))
        seen += solver.nof_clauses(), solver.get_status(), sorted(solver.enum_models([2]))
        seen += solver.solve([2]), sorted(solver.enum_models()), solver.solve(), solver.get_core()
    return seen


def test_a_pysat_script_works_with_its_import_changed():
    assert script(satc.Solver) == script(Solver)


@pytest.mark.parametrize("engine", ENGINES[:3])
@settings(max_examples=12)
@given(small_formulas, st.lists(few_literals, max_size=8, unique_by=abs))
def test_a_core_is_minimal(arch, engine, clauses, assumptions):
    require_engine(engine)

    def verdict(literals):
        return oracle(clauses + [[literal] for literal in literals])

    with satc.Solver(bootstrap_with=clauses, arch=arch, engine=engine) as solver:
        assert solver.solve(assumptions) == (verdict(assumptions) == "SAT")
        core = solver.get_core() or []
    assert set(core) <= set(assumptions)
    assert verdict(core) == verdict(assumptions) or not core
    assert all(verdict(set(core) - {literal}) == "SAT" for literal in core)
    assert bool(core) == (verdict([]) != verdict(assumptions))


def test_contradictory_assumptions_are_their_own_core():
    solver = satc.Solver(bootstrap_with=[[1, 2]])
    for variable in (1, 9):
        assert solver.solve([2, variable, -variable]) is False
        assert solver.get_core() == [variable, -variable]


def test_clauses_can_be_added_in_the_middle_of_an_enumeration():
    solver, models = satc.Solver(bootstrap_with=[[1, 2, 3]]), []
    for model in solver.enum_models():
        if not models:
            solver.add_clause([-model[0]])
        models.append(model)
    assert len({tuple(model) for model in models}) == len(models) > 3
    assert {model[0] for model in models[1:]} == {-models[0][0]}


def test_budgets_and_interrupts_give_none_and_leave_it_usable():
    solver = satc.Solver(bootstrap_with=[[200, *clause] for clause in pigeonhole(13)])
    for budget in (solver.conf_budget, solver.prop_budget):
        budget(50)
        assert (solver.solve_limited([-200]), solver.get_status()) == (None, None)
        budget(-1)
    threading.Timer(0.2, solver.interrupt).start()
    assert solver.solve_limited([-200], expect_interrupt=True) is None
    solver.clear_interrupt()
    assert solver.solve_limited([200]) is True


def test_a_proof_on_request(tmp_path):
    with satc.Solver(bootstrap_with=pigeonhole(4), with_proof=True) as solver:
        assert solver.solve() is False
        (tmp_path / "proof").write_text("\n".join(solver.get_proof()))
    assert check_proof(read_formula(pigeonhole(4)), tmp_path / "proof") is None


def test_a_proof_under_assumptions_ends_in_the_clause_that_forbids_the_core():
    clauses = [[30, -31, *clause] for clause in pigeonhole(4)]
    with satc.Solver(bootstrap_with=clauses, with_proof=True) as solver:
        assert solver.solve([-30, 32, 31]) is False
        lemmas = [line.split()[:-1] for line in solver.get_proof() if line[0] != "d"]
    assert lemmas[-1] == ["30", "-31"]
    with Solver(bootstrap_with=clauses) as checker:
        for lemma in lemmas:
            assert not checker.propagate([-int(each) for each in lemma])[0]
            checker.add_clause(list(map(int, lemma)))


@pytest.mark.skipif(not names_with("propagates"), reason="no circuit propagates")
@pytest.mark.parametrize("arch", ["auto", "zhong"])
def test_propagation_agrees_with_pysat(arch):
    clauses = [[-1, 2], [-2, 3], [-3, -4], [4, 5, -1], [6], [-6, 7], [-8, 1], [-8, 4]]

    def script(solver):
        seen, questions = [], ([], [1], [-3, 6], [8], [-7], [1, -1], [12, 2])
        for assumptions in questions:
            is_consistent, implied = solver.propagate(assumptions, phase_saving=2)
            seen += is_consistent, is_consistent and sorted(implied)
        seen += map(solver.solve, questions)  # What a search learns would change those lists.
        return seen + [solver.add_clause([each], no_return=False) for each in (1, -3, 9)]

    with satc.Solver(bootstrap_with=clauses, arch=arch) as ours:
        assert script(ours) == script(Solver(bootstrap_with=clauses))
        assert ours.get_status() is False


@pytest.fixture
def opened(monkeypatch):
    """The architecture of each circuit that is opened."""
    opened, open_device = [], Run.open
    noting = lambda run, build, *rest: opened.append(build.arch) or open_device(run, build, *rest)  # noqa: E731
    monkeypatch.setattr(Run, "open", noting)
    return opened


def test_many_single_questions_move_to_a_loadable_core_and_a_batch_moves_back(opened):
    with satc.Solver(bootstrap_with=[[1, 2], [-1, -2]]) as solver:
        assert all(solver.solve([1]) for _ in range(120))
        assert opened == ["chain", "hard"]
        assert set(solver.solve_many([[1, 2]] * 10_000).status) == {"UNSAT"}
    assert opened == ["chain", "hard", "chain"]


def test_a_loop_of_adding_and_solving_opens_few_circuits(opened):
    with satc.Solver() as solver, Solver() as peer:
        for number, clause in enumerate(random_3sat(30, seed=4, ratio=5)):
            for each in (solver, peer):
                each.add_clause([*clause, 31 + number])
            selectors = range(-31, -32 - number, -1)
            assert solver.solve(selectors) == peer.solve(list(selectors))
        assert solver.get_status() is False
    assert opened == ["chain", "hard"]


def test_an_enumeration_is_projected_as_in_pysat():
    ours, theirs = (each(bootstrap_with=[[1, 2, 3], [-1, -3]]) for each in (satc.Solver, Solver))
    found = [sorted(each.enum_models([2], projection=[3, 1])) for each in (ours, theirs)]
    assert found[0] == found[1] == [[-3, -1], [-3, 1], [3, -1]]
    for projection in ([1, 1], [0], [9]):
        with pytest.raises(ValueError, match="projection"):
            next(satc.Solver(bootstrap_with=[[1]]).enum_models(projection=projection))


@pytest.mark.parametrize("arch", ["chain", "hard"])
def test_solve_lifts_a_budget(arch):
    with satc.Solver(bootstrap_with=[[99, *each] for each in pigeonhole(5)], arch=arch) as solver:
        solver.conf_budget(1)
        assert solver.solve_limited([99]) is True
        assert solver.solve_limited([-99]) is None
        assert solver.solve([99]) is True
        assert solver.solve_limited([-99]) is False


def test_a_forked_process_can_use_the_solver():
    with satc.Solver(bootstrap_with=pigeonhole(8), jobs=2, engine="native") as solver:
        assert solver.solve() is False
        child = multiprocessing.get_context("fork").Process(target=solver.solve, daemon=True)
        child.start()
        child.join(60)
        assert child.exitcode == 0


def test_solve_many_takes_and_returns_arrays():
    solver = satc.Solver(bootstrap_with=[[1, 2], [-1, 3]])
    status, models, cycles = solver.solve_many(np.array([[1, 0], [1, -3], [-1, 0]]))
    assert list(status) == ["SAT", "UNSAT", "SAT"]
    assert models.tolist() == [[True, False, True], [False] * 3, [False, True, False]]
    assert cycles.shape == (3,)
    assert solver.solve_many([]).models.shape == (0, 3)
    with pytest.raises(satc.InputError, match="query 2"):
        solver.solve_many([[1], [4]])


def test_a_core_is_of_the_formula_that_was_solved():
    solver = satc.Solver(bootstrap_with=[[1, 2], [-1, -2]])
    assert solver.solve([1, 2]) is False
    assert solver.add_clause([-1], no_return=False) is True
    assert solver.get_core() == [1, 2]
    assert (solver.solve([1, -1]), solver.get_core()) == (False, [1])
    assert solver.add_clause([1], no_return=False) is False
    assert (solver.solve([2, -2]), solver.get_core()) == (False, None)


def test_phases_are_followed_as_far_as_they_can_be():
    solver = satc.Solver(bootstrap_with=[[1, 2]])
    solver.set_phases([-1, 2, 3])
    assert (solver.solve(), solver.get_model()) == (True, [-1, 2, 3])
    solver.set_phases([3, -1, -2])
    assert (solver.solve(), solver.get_model()) == (True, [-1, 2, 3])
    solver.set_phases([1, -3], hard=True)
    assert (solver.solve(), solver.get_model()) == (True, [1, -2, -3])


def test_options_are_checked_at_once():
    with satc.Solver(bootstrap_with=[[1]], order="auto", native_card=False) as solver:
        assert solver.solve()
    with pytest.raises(ValueError, match="order must be"):
        satc.Solver(order="best")


def test_an_enumeration_is_in_the_statistics():
    clauses = [[1, 2, 3], [-1, -2], [-2, -3]]
    expected = satc.count(clauses, order="weight")
    with satc.Solver(bootstrap_with=clauses) as solver:
        assert len(list(solver.enum_models())) == expected.count
        stats = solver.accum_stats()
        assert (stats["cycles"], stats["decisions"]) == (expected.cycles, expected.decisions)
        assert solver.time_accum() > 0


@pytest.mark.parametrize("arch", ["chain", "hard"])
def test_threads_that_share_a_solver_get_their_own_verdicts(arch):
    solver = satc.Solver(bootstrap_with=[[1, 2], [-1, -2], [2, 3]], arch=arch)
    questions = {
        "sat": lambda: solver.solve([1]),
        "unsat": lambda: not solver.solve([1, 2]),
        "limited": lambda: solver.solve_limited([-1]),
        "batch": lambda: solver.solve_many([[1], [1, 2]]).status.tolist() == ["SAT", "UNSAT"],
        "growing": lambda: solver.add_clause([2, 3]) is None if solver.nof_clauses() < 6 else True,
    }
    with ThreadPoolExecutor(len(questions)) as threads:
        right = threads.map(lambda ask: [ask() for _ in range(40)], questions.values())
        assert dict(zip(questions, map(all, right), strict=True)) == dict.fromkeys(questions, True)


def test_threads_that_share_an_enumeration_find_each_model_once():
    solver = satc.Solver(bootstrap_with=[[1, 2, 3], [-3, 4]], arch="hard")
    with ThreadPoolExecutor(2) as threads:
        found = [
            each
            for some in threads.map(list, [solver.enum_models(), solver.enum_models()])
            for each in some
        ]
    assert len(found) == len(set(map(tuple, found))) == 10


@pytest.mark.parametrize("arch", ["chain", "hard"])
def test_constraints_mix_with_later_clauses_and_variables(arch):
    models = list(product(*((-each, each) for each in range(1, 10))))
    with satc.Solver(arch=arch) as solver:
        solver.add_atmost(range(1, 9), 3)
        solver.add_xor_clause([1, 2, 3, 4, 5, -6], value=False)
        assert not solver.solve([1, 2, 3, 4, -8])
        assert set(solver.get_core()) < {1, 2, 3, 4, -8}
        solver.add_atmost([-1, -2, 9], 4, weights=[2, 3, 4])
        solver.add_clause([9, 7])
        assert (solver.solve(), len(solver.get_model()), solver.nof_vars()) == (True, 9, 9)
        found = sorted(map(tuple, solver.enum_models()))
    assert found == [
        model
        for model in models
        if sum(each > 0 for each in model[:8]) <= 3
        and sum(each in model for each in (1, 2, 3, 4, 5, -6)) % 2 == 0
        and 2 * (-1 in model) + 3 * (-2 in model) + 4 * (9 in model) <= 4
        and (9 in model or 7 in model)
    ]
