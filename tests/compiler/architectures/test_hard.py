"""hard's improved search from one question to the next, against pysat."""

import random
from collections import Counter
from contextlib import ExitStack

import pytest
from pysat.solvers import Minisat22

import satc
from satc.compiler.build import with_formula
from satc.compiler.formula import Formula
from satc.compiler.readers import read_formula
from satc.compiler.registers import Status
from tests.support.devices import open_session
from tests.support.formulas import oracle, pigeonhole, random_3sat
from tests.support.tools import require_engine

ROOMS = {
    "ample": {"max_variables": 127, "max_clauses": 2000, "max_literals": 30_000},
    "few clauses": {"max_clauses": 255, "max_literals": 3000},
    "few words": {"max_clauses": 500, "max_literals": 500},
}


@pytest.fixture(scope="module")
def sessions():
    builds = {name: satc.compile([], arch="hard", **room) for name, room in ROOMS.items()}
    with ExitStack() as stack:
        yield {
            name: stack.enter_context(open_session(each, "native")) for name, each in builds.items()
        }


def load(session, clauses):
    session.take(with_formula(session.build, read_formula(clauses)))
    return session


def solve(session, assumed=(), limit=None):
    return session.solve(assumed, limit, lambda: None)


def literals(generator, variables, count):
    chosen = generator.sample(range(1, variables + 1), count)
    return tuple(each * generator.choice((-1, 1)) for each in chosen)


def converse(session, seed, rounds=25):
    """Random questions and additions, some of them after a search that was cut short anywhere."""
    generator, variables, outcomes = random.Random(seed), 20, []
    load(session, [])
    with Minisat22() as peer:
        for _ in range(rounds):
            variables += generator.randrange(4) * (variables < 50)
            lengths = generator.choices((1, 2, 3, 5), (1, 8, 200, 10), k=generator.randrange(18))
            clauses = [literals(generator, variables, length) for length in lengths]
            if not session.add_clauses(clauses, variables):
                break
            peer.append_formula(clauses)
            assumed = literals(generator, variables, generator.randrange(7))
            assumed += (-assumed[0],) if len(assumed) == 6 and generator.random() < 0.3 else ()
            status = solve(session, assumed, generator.choice((None, generator.randrange(1, 3000))))
            outcomes.append((status.name, session.driver.counters()))
            if status == Status.SAT:
                session.model(assumed)
            elif status == Status.UNSAT:
                failed = session.failed_assumptions()
                assert set(failed) <= set(assumed)
                assert not peer.solve(failed)
            if generator.random() < 0.3:
                is_quiet, true = session.propagate(assumed)
                outcomes.append((f"propagated: {is_quiet}", true))
                assert is_quiet or not peer.solve(assumed)
                assert not any(peer.solve([*assumed, -each]) for each in true)
            if generator.random() < 0.2:
                assumed = literals(generator, variables, variables - 8)
                cubes = list(session.cubes(assumed, None, lambda: None))
                count = sum(session.space.count(each, assumed) for each in cubes)
                assert count == count_of(peer, assumed, variables)
    return outcomes


def count_of(peer, assumed, variables):
    if not peer.solve(assumed):
        return 0
    free = [each for each in range(1, variables + 1) if not {each, -each} & set(assumed)]
    return (
        sum(count_of(peer, (*assumed, each), variables) for each in (free[0], -free[0]))
        if free
        else 1
    )


@pytest.mark.parametrize("room", ROOMS)
def test_answers_stay_right_as_the_formula_grows(sessions, room):
    seen = Counter(name for seed in range(25) for name, _ in converse(sessions[room], seed))
    assert min(seen[name] for name in ("SAT", "UNSAT", "LIMIT", "propagated: False")) > 5, seen


@pytest.mark.parametrize(
    "engine", ["numpy", "icarus", pytest.param("verilator", marks=pytest.mark.long)]
)
def test_every_engine_remembers_the_same(sessions, engine):
    require_engine(engine)
    with open_session(sessions["few words"].build, engine) as other:
        assert converse(other, 3, rounds=8) == converse(sessions["few words"], 3, rounds=8)


def test_what_was_learned_spares_the_next_search_its_conflicts(sessions):
    session = load(sessions["ample"], [[*clause, -100] for clause in pigeonhole(6)])
    assert solve(session, [100, 99]) == Status.UNSAT
    assert session.driver.counters().conflicts > 100
    assert session.add_clauses([(101, 102)], 102)
    assert solve(session, [101, 100]) == Status.UNSAT
    assert (session.driver.counters().conflicts, session.failed_assumptions()) == (0, [100])
    assert solve(session) == Status.SAT


def test_short_searches_add_up_to_a_long_one(sessions):
    session = load(sessions["ample"], pigeonhole(6))
    ends = [solve(session, limit=20_000).name for _ in range(200)]
    assert (ends[5], ends[-1]) == ("LIMIT", "UNSAT")


def test_propagation_alone_is_minisats(sessions):
    quiet = Counter()
    for seed in range(60):
        generator = random.Random(seed)
        clauses = [
            *random_3sat(30, seed, ratio=2),
            *(literals(generator, 30, 2) for _ in range(15)),
        ]
        clauses += [literals(generator, 30, 1)]
        assumed = literals(generator, 30, 4)
        session = load(sessions["ample"], Formula(30, tuple(map(tuple, clauses))))
        is_quiet, true = session.propagate(assumed)
        with Minisat22(bootstrap_with=clauses) as peer:
            expected, its_true = peer.propagate(assumed)
        assert (is_quiet, set(true)) == (expected, set(its_true) if expected else set()), seed
        assert session.driver.counters().decisions == 0
        quiet[is_quiet] += 1
    assert min(quiet[True], quiet[False]) > 10


def test_learned_clauses_make_way_for_added_ones(sessions):
    hard = [[*clause, -60] for clause in pigeonhole(6)]
    for room in ("few clauses", "few words"):
        session = load(sessions[room], hard)
        assert solve(session, [60], 300_000) == Status.LIMIT
        assert session.add_clauses([(-number, number + 1) for number in range(1, 55)], 60)
        assert (solve(session, [1, -55]), session.failed_assumptions()) == (Status.UNSAT, [1, -55])
        assert solve(session, [-1]).name == oracle([*session.build.formula.clauses, [-1]])


def test_a_formula_may_not_grow_into_all_the_room_to_learn(sessions):
    session = load(sessions["few clauses"], [])
    assert session.add_clauses([(1, 2)] * 190, 2)
    assert not session.add_clauses([(1, 2)] * 10, 2)
    assert load(session, [(1, 2)] * 200).add_clauses([(1, 2)] * 55, 2)
