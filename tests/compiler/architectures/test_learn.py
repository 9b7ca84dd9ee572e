"""The wired circuit that learns: its verdicts, cycles and proofs, with any number of rows."""

import random
from collections import Counter

import pytest
from hypothesis import given, settings

import satc
from satc.compiler.errors import InputError
from satc.compiler.readers import read_formula
from satc.runtime.verify.answer_files import check_proof
from tests.support.devices import open_session
from tests.support.formulas import odd_formulas, oracle, pigeonhole, random_3sat
from tests.support.learning_reference import LearningSearch
from tests.support.smt_formulas import random_lra_script, verdicts, z3_answers
from tests.support.tools import ENGINES_VERILATOR_LONG, require_engine
from tests.templates.test_lint import FORMULAS, each_tool, lint

ROWS = (0, 1, 2, 16)


def solved_and_proved(build, clauses, folder, **options):
    proof = folder / "proof.drat"
    result = satc.emulate(build, proof=proof, **options)
    assert result.status == oracle(clauses)
    if result.status == "UNSAT":
        assert check_proof(read_formula(clauses), proof) is None
    return result


def check_against_the_reference(clauses, rows, folder):
    build = satc.compile(clauses, arch="learn", lemma_rows=rows)
    expected = LearningSearch(clauses, build.order, rows)
    result = solved_and_proved(build, clauses, folder)
    assert (result.cycles, result.conflicts) == (expected.cycles, expected.conflicts)
    return expected.seen


@pytest.mark.parametrize("rows", [*ROWS, 64])
def test_refutations_check_and_take_the_predicted_cycles(rows, tmp_path):
    seen = Counter()
    for clauses in (pigeonhole(5), random_3sat(40, rows, 4.6)):
        seen += check_against_the_reference(clauses, rows, tmp_path)
    assert seen["restart"] or rows < 64
    assert seen["no reason"] or rows >= 16
    assert seen["every row is a reason"] or rows not in (1, 2)


@pytest.mark.long
@pytest.mark.parametrize("rows", ROWS)
def test_restarts_with_few_rows(rows, tmp_path):
    assert check_against_the_reference(pigeonhole(6), rows, tmp_path)["restart"]


@pytest.mark.long
@pytest.mark.parametrize("rows", ROWS)
def test_many_random_formulas(rows, tmp_path):
    for seed in range(40):
        check_against_the_reference(random_3sat(10 + seed, seed, 4.5), rows, tmp_path)


@pytest.mark.parametrize("rows", ROWS)
def test_no_query_depends_on_the_one_before(rows):
    clauses, generator = random_3sat(40, rows, 3.6), random.Random(rows)
    build, statuses = satc.compile(clauses, arch="learn", lemma_rows=rows), Counter()
    with open_session(build, "native") as session:
        for _ in range(25):
            assumed = [
                each * generator.choice((-1, 1)) for each in generator.sample(build.order, 3)
            ]
            statuses[status := session.solve(assumed, None, lambda: None).name] += 1
            assert status == oracle([*clauses, *([each] for each in assumed)])
            expected = LearningSearch(clauses, build.order, rows, assumed)
            assert session.driver.counters().cycles == expected.cycles
            if status == "SAT":
                session.model(assumed)
    assert statuses.keys() == {"SAT", "UNSAT"}


def test_lanes_answer_queries_as_one_circuit_does():
    clauses, generator = random_3sat(30, 1, 3.8), random.Random(0)
    queries = [[generator.randint(1, 30) * sign for sign in (1, -1, 1)] for _ in range(70)]
    answers = []
    for lanes in (1, 64):
        with satc.Solver(bootstrap_with=clauses, arch="learn", lemma_rows=2, lanes=lanes) as solver:
            answers.append([each.tolist() for each in solver.solve_many(queries)])
    assert answers[0] == answers[1]
    assert answers[0][0] == [oracle([*clauses, *([each] for each in query)]) for query in queries]


@settings(max_examples=6)
@given(odd_formulas)
def test_odd_formulas(tmp_path_factory, clauses):
    build = satc.compile(clauses, arch="learn", lemma_rows=2)
    solved_and_proved(build, clauses, tmp_path_factory.mktemp("odd"), engine="numpy")


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_all_engines_count_the_same_with_and_without_a_proof(engine, tmp_path):
    require_engine(engine)
    clauses = pigeonhole(3)
    build = satc.compile(clauses, tmp_path / "build", arch="learn", lemma_rows=2)
    plain = satc.emulate(tmp_path / "build", engine=engine)
    proved = solved_and_proved(build, clauses, tmp_path, engine=engine)
    assert plain.cycles == proved.cycles == LearningSearch(clauses, build.order, 2).cycles


def test_a_core_has_only_the_assumptions_that_matter():
    clauses = [[*each, -20] for each in pigeonhole(3)] + [[21, 22]]
    with satc.Solver(bootstrap_with=clauses, arch="learn", lemma_rows=2) as solver:
        assert not solver.solve([21, 20, 22])
        assert solver.get_core() == [20]


@pytest.mark.parametrize(
    ("rows", "seeds"),
    [
        (8, range(100, 102)),
        *(pytest.param(rows, range(15), marks=pytest.mark.long) for rows in ROWS),
    ],
)
def test_scripts_agree_with_z3(rows, seeds, tmp_path):
    for seed in seeds:
        (script := tmp_path / "script.smt2").write_text(text := random_lra_script(seed))
        result = satc.solve(script, arch="learn", lemma_rows=rows, theory="host")
        assert verdicts(result.responses) == z3_answers(text), seed


@each_tool
@pytest.mark.parametrize(
    ("name", "rows", "extras"),
    [
        ("empty formula", 1, 1),
        ("unused variables", 0, 0),
        ("a variable in many clauses", 5, 1),
        *(pytest.param(name, 2, 1, marks=pytest.mark.long) for name in FORMULAS),
    ],
)
def test_the_verilog_is_clean(name, rows, extras, tool, tmp_path):
    rtl = satc.compile(FORMULAS[name], arch="learn", lemma_rows=rows).rtl
    assert lint(tool, rtl, tmp_path, extras) == (0, "")


@pytest.mark.parametrize(
    ("function", "options", "complaint"),
    [
        (satc.compile, {"arch": "learn", "chips": 2}, "chain"),
        (satc.compile, {"arch": "learn", "lemma_rows": 1025}, "at most 1,024"),
        (satc.compile, {"arch": "chain", "lemma_rows": 0}, "except with --arch learn"),
    ],
)
def test_what_it_cannot_do_is_refused(function, options, complaint):
    with pytest.raises(InputError, match=complaint):
        function([[1, 2]], **options)
