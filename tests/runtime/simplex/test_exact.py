"""The host's Simplex and the checks of proposals, against z3 and HiGHS."""

import itertools
import random
from collections import Counter

import pytest
import z3
from gmpy2 import mpq

from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.linear import Bound, Bounds, System
from satc.runtime.simplex import exact
from satc.runtime.simplex.answers import Conflict, Feasible, Unbounded
from satc.runtime.simplex.certificates import conflict_among, feasible_at, optimal_at, unbounded_at
from satc.runtime.simplex.exact import ExactSimplex
from satc.runtime.simplex.tableau import Tableau
from tests.support.linear_programs import highs_answer, random_mps, read_mps

SLOW = ("brandy", "degen2", "scfxm1")


def form(*coefficients):
    return tuple((column, mpq(value)) for column, value in enumerate(coefficients) if value)


def bounds_of(*triples):
    """From triples such as (0, "<", 3)."""
    bounds = Bounds({}, {})
    for variable, relation, value in triples:
        side = bounds.upper if "<" in relation else bounds.lower
        side[variable] = Bound(mpq(value), {"<": -1, ">": 1}.get(relation, 0))
    return bounds


def total(terms, values):
    return sum(coefficient * values[column] for column, coefficient in terms)


def holds(system, bounds, answer):
    values = [(total(system.form_of(v), answer.values), 0) for v in range(system.variables)]
    return all(values[v] >= bound for v, bound in bounds.lower.items()) and all(
        values[v] <= bound for v, bound in bounds.upper.items()
    )


def z3_refutes(system, bounds, conflict):
    script = [f"(declare-const x{column} Real)" for column in range(system.columns)]
    for variable, is_upper in conflict.bounds:
        value, strict = (bounds.upper if is_upper else bounds.lower)[variable]
        terms = " ".join(f"(* {a} x{column})" for column, a in system.form_of(variable))
        relation = ("<" if is_upper else ">") + ("" if strict else "=")
        limit = f"(/ {value.numerator} {value.denominator})"
        script.append(f"(assert ({relation} (+ 0.0 {terms}) {limit}))")
    solver = z3.SimpleSolver()
    solver.from_string("".join(script))
    return solver.check() == z3.unsat


def random_system(chance, size):
    columns = chance.randint(1, size)
    rows = [
        form(*(chance.choice((0, 0, 0, 1, -1, 2, -3)) for _ in range(columns)))
        for _ in range(chance.randint(1, size + 2))
    ]
    return System(columns, tuple(rows))


def change(chance, system, bounds):
    variable, slack = chance.randrange(system.variables), chance.choice((1, -1))
    side = bounds.lower if slack > 0 else bounds.upper
    side[variable] = Bound(mpq(-slack * chance.randint(-2, 4), 2), chance.choice((0, slack)))


def random_problem(chance, size):
    system, bounds = random_system(chance, size), Bounds({}, {})
    for _ in range(system.variables + 1):
        change(chance, system, bounds)
    return system, bounds


def random_basis(chance, system):
    chosen = chance.sample(range(system.variables), system.columns)
    return {variable: chance.random() < 0.5 for variable in chosen}


@pytest.fixture(params=["quick rules", "Bland's rule"])
def rule(request, monkeypatch):
    if request.param == "Bland's rule":
        monkeypatch.setattr(exact, "_RETURNS_BEFORE_BLAND", 0)
        monkeypatch.setattr(exact, "_STALLS_BEFORE_BLAND", -(10**9))


def test_check_follows_changing_bounds(rule):
    seen = Counter()
    for seed in range(40):
        chance = random.Random(seed)
        system, bounds = random_problem(chance, 7)
        simplex = ExactSimplex(system)
        for _ in range(25):
            if chance.random() < 0.2:
                simplex.move_to(random_basis(chance, system))
            answer = simplex.check(bounds)
            seen[type(answer)] += 1
            if isinstance(answer, Feasible):
                assert holds(system, bounds, answer)
                for _ in range(3):
                    change(chance, system, bounds)
                continue
            pivots, more = simplex.pivots, simplex.more_conflicts()
            assert simplex.pivots == pivots and answer not in more
            seen["more"] += len(more)
            for conflict in (answer, *more):
                assert z3_refutes(system, bounds, conflict)
                variables = [variable for variable, _ in conflict.bounds]
                if len(set(variables)) == len(variables):
                    proven = conflict_among(system, bounds, variables)
                    assert z3_refutes(system, bounds, proven)
            variable, is_upper = chance.choice(answer.bounds)
            del (bounds.upper if is_upper else bounds.lower)[variable]
    assert min(seen[Feasible], seen[Conflict], seen["more"]) > 50


def assert_minimises_as_highs(path):
    program = read_mps(path)
    system, bounds = program.system, program.bounds
    objective = tuple((j, -cost if program.maximise else cost) for j, cost in program.objective)
    simplex = ExactSimplex(system)
    answer = simplex.minimise(bounds, objective)
    status, optimum = highs_answer(path)
    assert status == {Feasible: "OPTIMAL", Conflict: "INFEASIBLE"}.get(type(answer), "UNBOUNDED")
    basis = simplex.basis()
    if isinstance(answer, Feasible):
        assert holds(system, bounds, answer)
        value = total(program.objective, answer.values) + program.constant
        assert float(value) == pytest.approx(optimum, rel=1e-8, abs=1e-8)
        assert optimal_at(system, bounds, objective, basis) == answer
        repair = ExactSimplex(system)
        repair.move_to(basis)
        pivots = repair.pivots
        assert repair.minimise(bounds, objective) == answer and repair.pivots == pivots
    elif isinstance(answer, Unbounded):
        assert any(unbounded_at(system, bounds, objective, basis, v) for v in basis)
    else:
        assert isinstance(ExactSimplex(system).check(bounds), Conflict)
    return status


def test_minimise_agrees_with_highs(rule, tmp_path):
    seen = Counter()
    for seed in range(200):
        (tmp_path / "random.mps").write_text(random_mps(seed))
        seen[assert_minimises_as_highs(tmp_path / "random.mps")] += 1
    assert len(seen) == 3 and min(seen.values()) > 20


def test_minimise_solves_the_corpus(corpus):
    for path in sorted((corpus / "lp").glob("*.mps")):
        if path.stem not in SLOW:
            assert_minimises_as_highs(path)


@pytest.mark.long
@pytest.mark.parametrize("name", SLOW)
def test_minimise_solves_the_larger_programs(corpus, name):
    assert_minimises_as_highs(corpus / "lp" / f"{name}.mps")


def test_no_certificate_passes_a_wrong_proposal():
    """Every basis of small problems with strict bounds, and every set of variables."""
    seen = Counter()
    for seed in range(150):
        chance = random.Random(seed)
        system, bounds = random_problem(chance, 3)
        objective = form(*(chance.randint(-2, 2) for _ in range(system.columns)))
        truth = ExactSimplex(system).minimise(bounds, objective)
        if isinstance(truth, Conflict):
            assert z3_refutes(system, bounds, truth)
        for chosen in itertools.combinations(range(system.variables), system.columns):
            basis = {variable: chance.random() < 0.5 for variable in chosen}
            if point := feasible_at(system, bounds, basis):
                seen["feasible"] += 1
                assert holds(system, bounds, point)
            if point := optimal_at(system, bounds, objective, basis):
                seen["optimal"] += 1
                assert isinstance(truth, Feasible) and holds(system, bounds, point)
            for variable in range(system.variables):
                if unbounded_at(system, bounds, objective, basis, variable):
                    seen["unbounded"] += 1
                    assert truth == Unbounded()
                if conflict := conflict_among(system, bounds, [variable, *chosen]):
                    seen["conflict"] += 1
                    assert isinstance(truth, Conflict)
                    assert seen["conflict"] % 10 or z3_refutes(system, bounds, conflict)
    assert len(seen) == 4 and min(seen.values()) > 20


# Variables 0, 1 and 2 are x, y and z. 3 is x + y, 4 is x - y, and 5 is 2x + 2y.
PLANE = System(3, (form(1, 1), form(1, -1), form(2, 2)))
TINY = mpq(1, 10**40)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("gap", "strict", "refuted"),
    [(TINY, False, True), (0, True, True), (0, False, False), (-TINY, True, False)],
)
def test_a_conflict_is_exact_on_either_side(sign, gap, strict, refuted):
    below, above = ("<=", ">=")[::sign]
    bounds = bounds_of(
        (0, below, sign), (1, below, sign), (3, above[0] if strict else above, sign * (2 + gap))
    )
    conflict = conflict_among(PLANE, bounds, [3, 0, 1])
    assert (conflict is not None) == refuted
    assert isinstance(ExactSimplex(PLANE).check(bounds), Conflict) == refuted
    if refuted:
        assert set(conflict.bounds) == {(0, sign > 0), (1, sign > 0), (3, sign < 0)}


def test_a_conflict_leaves_out_noise_and_needs_every_other_variable():
    bounds = bounds_of((0, "<=", 1), (1, "<=", 1), (3, ">=", 3))
    assert {v for v, _ in conflict_among(PLANE, bounds, [3, 0, 2, 1]).bounds} == {0, 1, 3}
    for wrong in ([3, 0], [3, 0, 2], [3], [3, 3], [4, 0, 1], [0, 3, 5], [], [3, 0, 6], [-1, 0]):
        assert conflict_among(PLANE, bounds, wrong) is None


def test_a_basis_that_is_singular_or_the_wrong_size_fails():
    free = Bounds({}, {})
    assert feasible_at(PLANE, free, dict.fromkeys((2, 3, 4), False)) == Feasible((0, 0, 0))
    for chosen in ((2, 3, 5), (0, 1, 3), (0, 1), (0, 1, 2, 3), (0, 1, 6)):
        basis = dict.fromkeys(chosen, False)
        assert feasible_at(PLANE, free, basis) is None
        assert optimal_at(PLANE, free, (), basis) is None
        assert unbounded_at(PLANE, free, form(1), basis, chosen[0]) is None


def test_strict_bounds_need_no_fixed_epsilon():
    bounds = bounds_of((0, ">", 0), (1, ">", 0), (3, "<", TINY))
    basis = dict.fromkeys((0, 1, 2), False)
    assert holds(PLANE, bounds, feasible_at(PLANE, bounds, basis))
    assert holds(PLANE, bounds, ExactSimplex(PLANE).check(bounds))
    bounds.upper[3] = Bound(mpq(0))
    assert feasible_at(PLANE, bounds, basis) is None


def test_a_vertex_that_is_nearly_optimal_is_not():
    bounds = bounds_of((0, ">=", 0), (1, ">=", 0), (3, "<=", 1))
    objective = form(-1, -1 - TINY)
    best, near = {0: False, 2: False, 3: True}, {1: False, 2: False, 3: True}
    assert optimal_at(PLANE, bounds, objective, best) == Feasible((0, 1, 0))
    assert feasible_at(PLANE, bounds, near) and not optimal_at(PLANE, bounds, objective, near)
    assert not optimal_at(PLANE, bounds, form(-1, -2, TINY), best)


def test_a_ray_must_start_within_the_bounds_lower_the_objective_and_meet_nothing():
    basis = dict.fromkeys((0, 1, 2), False)

    def ray(objective, *more):
        return unbounded_at(PLANE, bounds_of((0, ">=", 0), *more), objective, basis, 0)

    assert ray(form(-TINY)) == Unbounded()
    assert ray(form(1)) is None
    assert ray(form(0, 1)) is None
    assert ray(form(-1), (0, "<=", 10**40)) is None
    assert ray(form(-1), (4, "<=", 10**40)) is None
    assert ray(form(-1), (3, ">", 0)) is None


def test_bounds_that_cross_conflict():
    for variable in (0, 3):
        bounds = bounds_of((variable, ">", 1), (variable, "<=", 1))
        conflict = Conflict(((variable, False), (variable, True)))
        assert ExactSimplex(PLANE).check(bounds) == conflict
        assert ExactSimplex(PLANE).minimise(bounds, form(1)) == conflict


def test_beales_program_does_not_cycle(rule):
    system = System(4, (form("1/4", -8, -1, 9), form("1/2", -12, "-1/2", 3)))
    bounds = bounds_of(*((j, ">=", 0) for j in range(4)), (4, "<=", 0), (5, "<=", 0), (2, "<=", 1))
    with time_limit(10):
        answer = ExactSimplex(system).minimise(bounds, form("-3/4", 20, "-1/2", 6))
    assert answer == Feasible((1, 0, 1, 0))


def test_the_tableau_follows_the_basis():
    simplex = ExactSimplex(PLANE)
    basis = {2: False, 3: True, 4: False}
    simplex.move_to(basis)
    assert simplex.basis() == basis and simplex.pivots == 2
    assert simplex.check(bounds_of((3, ">=", 0), (3, "<=", 4))) == Feasible((2, 2, 0))
    simplex.move_to({0: False, 3: False, 5: False})
    assert set(simplex.basis()) == {0, 2, 3}


def test_a_pivot_on_long_numbers_heeds_the_time_limit():
    def tableau_with(number):
        return Tableau(System(2, (form(number, 1),)))

    short, long = tableau_with(3), tableau_with(mpq(3) ** 100_000)
    with time_limit(-1):
        assert short.pivot(2, short.row(2), 0) == {1: mpq(-1, 3), 2: mpq(1, 3)}
        with pytest.raises(OutOfTime):
            long.pivot(2, long.row(2), 0)
