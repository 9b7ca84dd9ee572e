"""Local search: its rule, its seeds and lanes, and what an incomplete circuit refuses."""

import json
import subprocess
import sys
from itertools import islice

import numpy as np
import pytest

import satc
from benchmarks.routing import luts_in
from satc.compiler.architectures.walk import Walk
from satc.compiler.readers import read_formula
from satc.compiler.registers import Status
from satc.runtime.device import seeds_from
from tests.support.command import satc_command
from tests.support.devices import open_session
from tests.support.formulas import as_dimacs, oracle, pigeonhole, random_3sat
from tests.support.paths import EXAMPLES
from tests.support.tools import require, require_engine
from tests.support.walk_reference import first_model, walk
from tests.templates.test_lint import FORMULAS, iverilog, lint, verilator, yosys

RANDOM = random_3sat(40, seed=1, ratio=3.7)
MIXED = [*random_3sat(70, seed=1, ratio=2.5), [5], [-7, 9], [1, -2, 3, 4], list(range(-30, -11))]


@pytest.fixture(scope="module")
def build():
    return satc.compile(RANDOM, arch="walk")


def run(build, max_cycles=10**5, **options):
    return satc.emulate(build, max_cycles=max_cycles, **options)


def outcome(result):
    return {each for each in result.model if each > 0}, result.cycles


@pytest.mark.parametrize("clauses", [RANDOM, MIXED])
def test_the_circuit_follows_the_rule(clauses):
    build = satc.compile(clauses, arch="walk")
    with open_session(build, "native", lanes=1) as session:
        for seed, assumptions in ((0, ()), (1, ()), (2**32 - 1, ()), (7, (-3,))):
            session.driver.seed = seed
            assert session.solve(assumptions, 10**5, lambda: None) == Status.SAT
            true = {each for each in session.model(assumptions) if each > 0}
            expected = first_model(clauses, build.configuration, seed, assumptions)
            assert (true, session.driver.counters().cycles) == expected


def test_the_quickest_seed_wins_and_repeats_in_one_lane(build):
    seeds = seeds_from(6, np.arange(9)).tolist()
    alone = [first_model(RANDOM, build.configuration, seed) for seed in seeds]
    best = min(range(9), key=lambda lane: alone[lane][1])
    for engine in ("numpy", "native"):
        result = run(build, seed=6, lanes=9, engine=engine)
        assert (result.seed, outcome(result)) == (seeds[best], alone[best])
    assert best > 0


@pytest.mark.parametrize(
    "engine", ["numpy", "icarus", pytest.param("verilator", marks=pytest.mark.long)]
)
def test_the_winner_is_the_same_on_every_engine(build, engine):
    require_engine(engine)
    winner = run(build, jobs=2, lanes=1000, evaluations=True)
    again = run(build, seed=winner.seed, lanes=1, engine=engine, evaluations=True)
    assert (again.seed, outcome(again)) == (winner.seed, outcome(winner))
    assert again.evaluations_per_cycle == winner.evaluations_per_cycle > 0


def test_copies_are_walks_from_seeds_that_differ_at_the_top():
    build = satc.compile(RANDOM, arch="walk", copies=3, flip_chance=0.75, break_chance=0.4)
    assert build.configuration == Walk(3, 48, (26,))
    winners = set()
    with open_session(build, "native", lanes=1) as session:
        for session.driver.seed in range(5):
            seeds = (session.driver.seed ^ copy << 26 for copy in range(3))
            alone = [first_model(RANDOM, build.configuration, each) for each in seeds]
            session.solve((), 10**5, lambda: None)
            true = {each for each in session.model(()) if each > 0}
            assert session.driver.counters().cycles == min(cycles for _, cycles in alone)
            winners.add([each for each, _ in alone].index(true))
    assert len(winners) > 1


def test_a_limit_gives_the_fewest_false_clauses():
    clauses = random_3sat(20, seed=1, ratio=9)
    build = satc.compile(clauses, arch="walk")
    lag = 8 + 6  # The warm-up, and the stages of the counter
    for cycles in (lag + 1, 40):
        result = run(build, cycles, lanes=3)
        walks = (walk(clauses, build.configuration, each) for each in seeds_from(0, np.arange(3)))
        fewest = min(false for each in walks for _, false in islice(each, cycles - lag))
        assert (result.status, result.cause) == ("UNKNOWN", "cycle limit")
        assert (result.cycles, result.fewest_false) == (cycles, fewest)
    assert run(build, lag).fewest_false is None
    simplified = satc.solve(clauses, arch="walk", preprocess=True, max_cycles=40, engine="numpy")
    assert (simplified.status, simplified.fewest_false) == ("UNKNOWN", None)
    timed = satc.emulate(build, time_limit=0.5)
    assert timed.cause == "time limit"
    assert not timed.cycles > 100 or 0 < timed.fewest_false <= fewest


def test_the_chances_take_turns(monkeypatch):
    """With shorter turns than the real ones, so that the walk goes through several rounds."""
    monkeypatch.setattr("satc.compiler.architectures.walk.FIRST_TURN_CLOCKS", 4)
    monkeypatch.setattr("tests.support.walk_reference.TURN", 4)
    build = satc.compile([*RANDOM, [1, 2, 3, 4]], arch="walk")
    assert len(set(build.configuration.break_chances)) > 1
    expected = [first_model(build.formula.clauses, build.configuration, seed) for seed in range(4)]
    assert [outcome(run(build, seed=seed, lanes=1)) for seed in range(4)] == expected
    assert max(cycles for _, cycles in expected) > 100


def test_the_chances_suit_the_formula():
    sources = RANDOM, pigeonhole(3), pigeonhole(12), MIXED
    chances = [Walk.configure(read_formula(each), {}).break_chances for each in sources]
    assert chances[:3] == [(27,), (24,), (8,)]
    assert len(chances[3]) > 1


def test_a_colouring_that_is_beyond_refuting_gets_most_of_the_work():
    def share(colours, vertices):
        choices = [[at * colours + each + 1 for each in range(colours)] for at in range(vertices)]
        edges = [[-each, -each - colours] for row in choices[:-1] for each in row]
        return Walk.share_of_work(read_formula(choices + edges))

    assert share(15, 20) == 0 < share(4, 300) < 1 < share(15, 80)


@pytest.mark.long
@pytest.mark.parametrize("copies", [1, 4])
def test_the_area_of_copies_is_near_what_yosys_counts(copies, tmp_path):
    require("yosys")
    options = {"toolchain": "yosys", "arch": "walk", "front_end": "uart", "copies": copies}
    build = satc.export(RANDOM, tmp_path, **options)
    subprocess.run(["yosys", "-q", "-s", "yosys.ys"], cwd=tmp_path, check=True)
    counted = luts_in((tmp_path / "utilization.rpt").read_text())
    assert build.configuration.estimated_luts(build.formula) == pytest.approx(counted, rel=0.15)


@pytest.mark.parametrize(
    "clauses",
    [[], [[]], [[1, 2], []], [[-1]], [[1], [-1]], [[1, -2], [-1, 2]], [[1, -1], [2, 2, 70]]],
)
def test_odd_formulas(clauses):
    result = satc.solve(clauses, arch="walk", max_cycles=300, lanes=1, engine="numpy")
    assert result.status == oracle(clauses).replace("UNSAT", "UNKNOWN")
    assert result.fewest_false == (None if result.status == "SAT" else 1)


def test_queries_take_a_lane_each_and_equal_single_searches(build):
    queries = [[a, b] for a in range(1, 21) for b in range(-20, 0)]
    with satc.Solver(bootstrap_with=RANDOM, arch="walk", seed=4) as solver:
        answers = solver.solve_many(queries, max_cycles=400)
    assert set(answers.status) == {"SAT", "UNKNOWN"}
    with open_session(build, "native", lanes=1) as session:
        session.driver.seed = 4
        for at in range(0, len(queries), 19):
            status = session.solve(queries[at], 400, lambda: None)
            assert session.driver.counters().cycles == answers.cycles[at]
            assert (status == Status.SAT) == (answers.status[at] == "SAT")
    assert answers.status[queries.index([7, -7])] == "UNKNOWN"


def test_going_on_from_a_model_finds_another(build):
    with open_session(build, "native") as session:
        session.solve((), None, lambda: None)
        models = {tuple(session.model(()))}
        for _ in range(5):
            session.driver.go_on()
            assert session.driver.wait(lambda: None) == Status.SAT
            models.add(tuple(session.model(())))
    assert len(models) > 3


def test_what_needs_unsat_is_refused(build, tmp_path):
    for ask, message in (
        (lambda: satc.count(build), "cannot count"),
        (lambda: satc.solve(RANDOM, arch="walk", proof=tmp_path / "p"), "writes no proof"),
        (lambda: satc.solve(EXAMPLES / "schedule.smt2", arch="walk"), "never says UNSAT"),
        (lambda: satc.solve(RANDOM, arch="chain", copies=2), "only for walk"),
    ):
        with pytest.raises(satc.InputError, match=message):
            ask()
    for options in ({"seed": -1}, {"seed": 2**32}, {"flip_chance": 0}, {"break_chance": 1.5}):
        with pytest.raises(ValueError, match="must be"):
            satc.solve(RANDOM, arch="walk", **options)
    assert satc.solve([[1]], arch="zhong", seed=1).warnings == ("--seed has no effect on zhong",)


def test_only_a_run_without_a_limit_is_warned(build, caplog):
    run(build)
    assert not caplog.text
    satc.emulate(build)
    assert "cannot end on an unsatisfiable formula" in caplog.text


def test_a_build_folder_and_its_testbench(tmp_path):
    require("iverilog", "vvp")
    (tmp_path / "f.cnf").write_text(as_dimacs(RANDOM))
    satc_command("compile", "f.cnf", "--arch", "walk", "--copies", 2, cwd=tmp_path, check=True)
    folder = tmp_path / "f.satc"
    script = [sys.executable, folder / "emulator.py", "--json"]
    done = subprocess.run(script, capture_output=True, text=True, check=False)
    assert "cannot end on an unsatisfiable formula" in done.stderr
    alone = json.loads(done.stdout)
    first = run(folder, vcd=tmp_path / "f.vcd")
    assert (alone["model"], alone["cycles"]) == (first.model, first.cycles)
    assert "u_walker1" in (tmp_path / "f.vcd").read_text()

    winner = run(folder)
    sources = [folder / "tb" / "satc_tb.v", *folder.glob("rtl/*.v")]
    subprocess.run(["iverilog", "-o", tmp_path / "bench", *sources], check=True)
    command = ["vvp", tmp_path / "bench", f"+seed={winner.seed}", f"+cycles={winner.cycles}"]
    warning, *_, last = subprocess.check_output(command, text=True).splitlines()
    assert "cannot end" in warning and last.startswith("PASS")
    assert "warning" not in subprocess.check_output([*command, "+max_cycles=999"], text=True)

    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["configuration"]["break_chances"] = ["0); $finish; ("]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(satc.BuildError, match="damaged"):
        satc.load(folder)


@pytest.mark.parametrize("tool", [verilator, iverilog, yosys])
@pytest.mark.parametrize(
    ("source", "copies", "extras"),
    [
        ([[1, -2, 3], [2], [-1, 3], [1, 2, -3, 4, 5]], 2, 1),
        pytest.param(MIXED, 2, 1, marks=pytest.mark.long),
        *(pytest.param(each, 1, 0, marks=pytest.mark.long) for each in FORMULAS.values()),
    ],
)
def test_the_verilog_is_clean(source, copies, extras, tool, tmp_path):
    rtl = satc.compile(source, arch="walk", copies=copies).rtl
    assert lint(tool, rtl, tmp_path, extras) == (0, "")
