"""One build of lancer, hard or chen, and many formulas: as a user meets them."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from pysat.solvers import Minisat22

import satc
from satc.runtime.engines.hardware.virtual import VirtualBoard
from tests.support.command import contents, satc_command, satc_json
from tests.support.devices import open_device
from tests.support.formulas import as_dimacs, oracle, pigeonhole, random_3sat
from tests.support.serial_lines import Faults, served
from tests.support.tools import require

FIRST, OTHER = pigeonhole(3), random_3sat(12, seed=3, ratio=3.2)
ROOM = ("--max-clauses", 60, "--max-literals", 400)


@pytest.fixture(scope="module", params=["lancer", "hard", "chen"])
def folder(request, tmp_path_factory):
    home = tmp_path_factory.mktemp(request.param)
    for name, clauses in (("first", FIRST), ("other", OTHER), ("large", random_3sat(90, 1))):
        (home / f"{name}.cnf").write_text(as_dimacs(clauses))
    done = satc_command("compile", "first.cnf", "--arch", request.param, *ROOM, cwd=home)
    assert "room for 63 variables, 63 clauses" in done.stdout
    return home / "first.satc"


def test_a_build_takes_another_formula_and_stays_as_it_is(folder):
    before = contents(folder)
    answer = satc_json("emulate", folder, "--formula", folder.parent / "other.cnf", "--assume", -3)
    assert (answer["status"], answer["model"][2]) == ("SAT", -3)
    assert all(set(clause) & set(answer["model"]) for clause in OTHER)
    assert satc.count(folder, formula=OTHER).count == satc.count(OTHER).count
    assert contents(folder) == before


def test_a_formula_that_does_not_fit_is_refused(folder):
    done = satc_command("emulate", "first.satc", "--formula", "large.cnf", cwd=folder.parent)
    assert done.returncode == 1
    assert done.stderr.startswith("error: large.cnf: the formula does not fit this")
    assert "90 variables where it has 63, and 383 clauses where it has 63" in done.stderr
    advice = done.stderr.partition("compile with ")[2].rstrip(")\n").split()
    sizes = {
        flag[2:].replace("-", "_"): int(n)
        for flag, n in zip(advice[::2], advice[1::2], strict=True)
    }
    larger = satc.compile(FIRST, arch=satc.load(folder).arch, **sizes)
    assert satc.emulate(larger, formula=folder.parent / "large.cnf").status == oracle(
        random_3sat(90, 1)
    )


def test_the_emulator_and_the_testbench_load_the_formula(folder, tmp_path):
    require("iverilog", "vvp")
    cycles = satc.emulate(folder).cycles
    command = [sys.executable, "-I", folder / "emulator.py", "--json"]
    answer = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    assert (answer["status"], answer["cycles"]) == ("UNSAT", cycles)

    arch = satc.load(folder).arch
    satc.export(OTHER, tmp_path / "block", arch=arch, toolchain="vivado")
    script = "iverilog -g2001 -o tb.vvp tb/satc_tb.v rtl/*.v && vvp tb.vvp"
    printed = subprocess.check_output(script, shell=True, cwd=tmp_path / "block", text=True)
    assert printed.endswith("PASS: the model satisfies every clause\n")


def test_a_board_takes_another_formula_over_a_bad_line(folder):
    board = VirtualBoard(open_device(satc.load(folder), "native"))
    faults = Faults("flip", seed=1, rate=0.001)
    with served(lambda data: board.receive(faults(data)), board.advance) as port:
        ran = satc_json("run", folder, "--port", port, "--formula", folder.parent / "other.cnf")
        assert satc.run(folder, port=port).status == "UNSAT"
    emulated = satc.emulate(folder, formula=OTHER)
    assert (ran["model"], ran["cycles"]) == (emulated.model, emulated.cycles)
    assert faults.count


def test_lanes_are_independent_runs(folder):
    generator = np.random.default_rng(1)
    queries = generator.integers(-12, 13, (40, 3))
    options = {"bootstrap_with": OTHER, "arch": satc.load(folder).arch}
    with satc.Solver(**options) as one, satc.Solver(**options, engine="numpy", lanes=32) as many:
        expected, answers = one.solve_many(queries), many.solve_many(queries)
    assert all(np.array_equal(a, b) for a, b in zip(expected, answers, strict=True))
    verdicts = [oracle(OTHER + [[each] for each in row if each]) for row in queries.tolist()]
    assert answers.status.tolist() == verdicts
    assert len(set(verdicts)) == 2


def test_clauses_are_added_between_solves_without_a_new_circuit(folder, monkeypatch):
    clauses, arch = random_3sat(14, seed=5, ratio=6), satc.load(folder).arch
    room = {"max_clauses": 255, "max_literals": 4000}
    with satc.Solver(arch=arch, **room) as solver, Minisat22() as peer:
        assert solver.solve()
        monkeypatch.delattr("satc.runtime.engines.word_emulator.word_circuit")
        for first in range(0, len(clauses), 12):
            for each in (solver, peer):
                each.append_formula(clauses[first : first + 12])
            assert solver.solve(assumptions=[1, -2]) == peer.solve(assumptions=[1, -2])
            assert solver.solve() == peer.solve()
        assert solver.get_status() is False


def test_a_solver_grows_with_its_formula():
    with satc.Solver(arch="lancer", bootstrap_with=[[1, 2]]) as solver:
        assert solver.solve()
        solver.append_formula([[-each, each + 1] for each in range(1, 100)])
        assert solver.solve(assumptions=[1, 7, -100]) is False
        assert solver.get_core() == [-100]


def test_edited_verilog_is_what_runs(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    core = copy / "rtl" / "satc_core.v"
    text = core.read_text().replace("unsat_o       = state_q == UNSAT", "unsat_o = 1'b0")
    text = text.replace(".unsat_o(unsat_o)", ".unsat_o(full_o)").replace(
        ".full_o(full_o)", ".full_o(unsat_o)"
    )
    core.write_text(text.replace("= state_q == FULL", "= state_q == UNSAT"))
    assert satc.emulate(copy).cause == "memory full"


@pytest.mark.parametrize(
    "change", [{"variables": 100}, {"search": "../x"}, {"variables": 127}, None]
)
def test_a_damaged_design_is_refused(folder, change, tmp_path):
    path = shutil.copytree(folder, tmp_path / "copy") / "manifest.json"
    manifest = json.loads(path.read_text())
    path.write_text(json.dumps(manifest | {"design": change and manifest["design"] | change}))
    with pytest.raises(satc.SatcError, match=r"manifest\.json: "):
        satc.load(path.parent)


@pytest.mark.parametrize("engine", ["numpy", "native"])
def test_limits_hold(engine):
    build = satc.compile(pigeonhole(11), arch="hard")
    assert satc.emulate(build, engine=engine, max_cycles=12_345).cycles == 12_345
    assert satc.emulate(build, engine=engine, time_limit=2).cause == "time limit"


def test_memories_too_large_for_a_board_are_refused_before_the_tools(tmp_path):
    build = satc.export(FIRST, tmp_path / "chen", arch="chen", board="icebreaker")
    assert "RAM blocks and does not fit icebreaker, which has 30" in build.formula.warnings[0]
    assert not satc.export(
        FIRST, tmp_path / "p", arch="lancer", board="icebreaker"
    ).formula.warnings


def test_hard_has_room_for_a_reason_of_every_variable():
    design = satc.compile([[1, 3000]], arch="hard").configuration
    assert design.clauses > 3000


def test_the_papers_sizes():
    sizes = {}
    for arch in ("lancer", "hard", "chen"):
        design = satc.compile(FIRST, arch=arch, preset="paper").configuration
        sizes[arch] = design.search, design.variables, design.clauses
    assert sizes == {
        "lancer": ("published", 16_383, 65_535),
        "hard": ("published", 16_383, 16_383),
        "chen": ("published", 511, 1023),
    }


def test_equal_capacities_are_one_circuit():
    first, other = (satc.compile(each, arch="hard", preset="paper") for each in (FIRST, OTHER))
    assert (first.build_id, first.rtl) == (other.build_id, other.rtl)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": "paper"}, "--preset is not for chain, only for lancer, hard, chen, satin"),
        ({"banks": 2}, "--banks is not for chain, only for satin$"),
        ({"search": "published"}, "only for lancer, hard, chen$"),
        ({"arch": "hard", "order": "weight"}, "takes no --order"),
        ({"arch": "hard", "chips": 2}, "is on one chip"),
        ({"arch": "hard", "max_clauses": 10}, "22 clauses where it has 15 .*--max-clauses 522"),
        ({"arch": "lancer", "max_literals": 4}, "words of CNF memory .*--max-literals 48"),
        ({"arch": "hard", "preset": "paper", "max_variables": 20_000}, "bits for 16,383"),
    ],
)
def test_what_cannot_be_built_is_refused(options, cause):
    with pytest.raises(satc.InputError, match=cause):
        satc.compile(FIRST, **options)


def test_a_wired_formula_cannot_be_replaced():
    with pytest.raises(satc.InputError, match="chain circuit has its formula in its wiring"):
        satc.emulate(satc.compile(FIRST), formula=OTHER)
