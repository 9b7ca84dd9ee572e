"""SMT-LIB scripts through the circuits, against z3."""

import csv
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import satc
from satc.runtime.engines.hardware.virtual import VirtualBoard
from tests.support.command import SATC, contents, satc_command, satc_json
from tests.support.devices import open_device
from tests.support.paths import EXAMPLES
from tests.support.serial_lines import served
from tests.support.smt_formulas import random_bv_script, random_lra_script, verdicts, z3_answers
from tests.support.tools import ENGINES, require, require_engine
from tests.templates.test_lint import each_tool, lint

EXAMPLE = EXAMPLES / "schedule.smt2"
REALS = "".join(f"(declare-const {name} Real)" for name in "xyz")
# So that the cache has their machine code
ONE_SIMPLEX = {"max_rows": 63, "max_columns": 63}
ONE_SIZE = {"max_variables": 1000, "max_clauses": 4000, "max_literals": 20_000, **ONE_SIMPLEX}


def solved(text, folder, **options):
    (folder / "script.smt2").write_text(text)
    result = satc.solve(folder / "script.smt2", **options)
    assert not result.failed, result.responses
    return result


def jobs(count, end):
    """Of length 1 each on one machine, which takes many lemmas to refute."""
    names = [f"t{each}" for each in range(count)]
    lines = [f"(declare-const {t} Real)(assert (<= 0 {t} (- {end} 1)))" for t in names]
    pairs = ((a, b) for a in names for b in names if a < b)
    lines += (f"(assert (or (<= (+ {a} 1) {b}) (<= (+ {b} 1) {a})))" for a, b in pairs)
    return "\n".join([*lines, "(check-sat)"])


@pytest.mark.parametrize(
    ("options", "seeds"),
    [
        ({"arch": "hard", **ONE_SIZE}, range(60)),
        ({"arch": "hard", "theory": "host", **ONE_SIZE}, range(60, 80)),
        ({"arch": "lancer", **ONE_SIZE}, range(80, 90)),
        ({"arch": "chen", **ONE_SIZE}, range(90, 100)),
        ({"lemma_rows": 4, **ONE_SIMPLEX}, range(100, 105)),
    ],
)
def test_random_scripts_agree_with_z3(options, seeds, tmp_path):
    for seed in seeds:
        text = random_lra_script(seed)
        assert verdicts(solved(text, tmp_path, **options).responses) == z3_answers(text), seed


def test_random_bit_vector_scripts_agree_with_z3(tmp_path):
    for seed in range(12):
        text = random_bv_script(seed)
        result = solved(text, tmp_path, arch="hard", max_clauses=16_000, max_variables=4000)
        assert verdicts(result.responses) == z3_answers(text), seed


@pytest.mark.parametrize(
    ("assertion", "verdict"),
    [
        ("(and (= x 0.1) (= y 0.2) (distinct (+ x y) 0.3))", "UNSAT"),
        ("(and (< 0 x) (< 0 y) (< (+ x y) 0.000000000000000000000000000001) (> z 1))", "SAT"),
        ("(and (< x y) (< y z) (<= z x))", "UNSAT"),
        (
            "(and (>= x 100000000000000000000) (<= y (+ x 1)) (>= (- y x) 1.0000000000000000001))",
            "UNSAT",
        ),
        ("(and (= (* 3 x) 1) (= y 0.33333333333333333333) (>= y x))", "UNSAT"),
        ("(and (= (* 3 x) 1) (= y 0.33333333333333333333) (< y x))", "SAT"),
        (f"(and (> (* 1{'0' * 400} x) y) (> y 1) (< (+ x z) 0) (>= z 0))", "UNSAT"),
        ("(and (>= (+ x (* 1.00000000000000001 y)) 1) (<= (+ x y) 0))", "SAT"),
    ],
)
def test_cases_that_fool_floating_point(assertion, verdict, tmp_path):
    text = f"{REALS}(assert {assertion})(check-sat)"
    assert z3_answers(text) == [verdict.lower()]
    assert solved(text, tmp_path, arch="hard", **ONE_SIZE).status == verdict


def test_full_rows_are_wired_in(tmp_path):
    few, many = (solved(jobs(4, 3.9), tmp_path, lemma_rows=n, **ONE_SIMPLEX) for n in (12, 200))
    assert (few.status, many.status, many.theory) == ("UNSAT", "UNSAT", "circuit")
    assert few.statistics["rebuilds"] > many.statistics["rebuilds"] == 0
    assert many.statistics["lemmas"] > 12
    assert many.statistics["repairs"] == 0


def test_a_loadable_core_grows_with_the_lemmas(tmp_path):
    result = solved(jobs(4, 3.9), tmp_path, arch="lancer", lemma_rows=20, **ONE_SIMPLEX)
    assert (result.status, result.statistics["rebuilds"] > 0) == ("UNSAT", True)


def test_a_board_answers_or_says_what_it_lacks(tmp_path):
    (tmp_path / "jobs.smt2").write_text(jobs(3, 2.9).replace("(check-sat)", "(check-sat)" * 2))
    for rows, expected in ((2, "UNKNOWN"), (30, "UNSAT")):
        build = satc.compile(tmp_path / "jobs.smt2", tmp_path / f"{rows}", lemma_rows=rows)
        board = VirtualBoard(open_device(build, "numpy"))
        with served(board.receive, board.advance) as port:
            ran = satc.run(tmp_path / f"{rows}", port=port)
        assert (ran.checks, ran.engine, ran.theory) == ((expected,) * 2, "board", "circuit")
        assert ("--lemma-rows" in (ran.cause or "")) == (expected == "UNKNOWN")


def test_a_build_folder(tmp_path):
    for name in ("first", "again"):
        satc_command("compile", EXAMPLE, "-o", tmp_path / name)
    assert contents(tmp_path / "first") == contents(tmp_path / "again")
    command = [sys.executable, tmp_path / "first" / "emulator.py", "--json"]
    answer = json.loads(subprocess.check_output(command))
    assert (answer["checks"], answer["theory"]) == (["SAT", "UNSAT"], "circuit")

    core = shutil.copytree(tmp_path / "first", tmp_path / "edited") / "rtl" / "simplex_core.v"
    core.write_text(
        core.read_text().replace("{INFEASIBLE, 1'b1, ANSWER}", "{OPTIMAL, 1'b1, ANSWER}")
    )
    lying = satc.emulate(tmp_path / "edited", engine="numpy")
    assert (lying.checks, lying.statistics["repairs"] > 0) == (("SAT", "UNSAT"), True)

    (tmp_path / "first" / "script.smt2").write_text("(check-sat)")
    with pytest.raises(satc.BuildError, match="no longer the formula"):
        satc.load(tmp_path / "first")


def test_a_script_that_is_stopped_between_checks_has_no_answer(tmp_path):
    with subprocess.Popen(
        [*SATC, "solve", "-", "--format=smt2", "--time-limit=2", "--json"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        process.stdin.write(b"(assert false)(check-sat)\n")
        process.stdin.flush()
        answer = json.loads(process.stdout.read())
    assert (answer["status"], answer["cause"]) == ("UNKNOWN", "time limit")


def test_a_build_keeps_the_simplex_that_was_asked_for(tmp_path):
    (tmp_path / "later.smt2").write_text(f"(check-sat){jobs(2, 1.5)}")
    for theory in (None, "host"):
        satc.compile(tmp_path / "later.smt2", tmp_path / "build", theory=theory)
        assert satc.emulate(tmp_path / "build", engine="numpy").theory == (theory or "circuit")


def test_a_waveform_has_both_circuits(tmp_path):
    assert solved(jobs(2, 1.5), tmp_path, vcd=tmp_path / "out.vcd").status == "UNSAT"
    assert all(name in (tmp_path / "out.vcd").read_text() for name in ("u_lemmas", "u_pricer"))


@pytest.mark.parametrize(
    "engine", [*ENGINES[:3], pytest.param("verilator", marks=pytest.mark.long)]
)
def test_every_engine_takes_the_same_cycles(engine, corpus):
    require_engine(engine)
    path = corpus / "smt" / "qf_lra" / "gasburner-prop3-1.smt2"
    first, second = (satc.solve(path, engine=each, **ONE_SIMPLEX) for each in ("native", engine))
    assert (second.status, second.statistics) == ("UNSAT", first.statistics)
    assert min(first.statistics["sat_cycles"], first.statistics["pivots"]) > 0


def scripts_agree(corpus, **options):
    with (corpus / "smt" / "manifest.tsv").open(newline="") as table:
        rows = [r for r in csv.DictReader(table, delimiter="\t") if r["file"].startswith("scripts")]
    for row in rows:
        result = satc.solve(corpus / "smt" / row["file"], **options)
        assert " ".join(result.checks).lower() == row["expected"], row["file"]
    return len(rows)


def test_the_scripts_of_the_corpus(corpus):
    assert scripts_agree(corpus, arch="hard", **ONE_SIZE) > 30


@pytest.mark.long
def test_the_scripts_of_the_corpus_with_the_defaults(corpus):
    assert scripts_agree(corpus) > 30


def test_the_command_line(tmp_path):
    done = satc_command("solve", EXAMPLE, "--arch", "hard", "--theory", "host")
    assert (done.returncode, done.stdout.split()[0], done.stdout.split()[-1]) == (0, "sat", "unsat")
    assert "theory host" in done.stderr
    done = satc_command("solve", "-", "--format", "smt2", input="(declare-const n Seq)(check-sat)")
    assert (done.returncode, done.stdout.startswith('(error "line 1: ')) == (1, True)
    (tmp_path / "hard.smt2").write_text(jobs(12, 11.9))
    for limit, cause in (("--max-cycles=50", "cycle limit"), ("--time-limit=1", "time limit")):
        assert satc_json("solve", tmp_path / "hard.smt2", "--theory=host", limit)["cause"] == cause


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (EXAMPLE, {"assume": [1]}),
        (EXAMPLE, {"preprocess": True}),
        (EXAMPLE, {"chips": 2}),
        (EXAMPLE.with_name("bakery.mps"), {"arch": "hard"}),
        ([[1]], {"theory": "host"}),
    ],
)
def test_options_of_another_language_are_refused(source, options):
    with pytest.raises(satc.InputError, match="not for"):
        satc.solve(source, **options)


def test_pysmt_drives_it():
    from pysmt.logics import QF_LRA
    from pysmt.shortcuts import GT, LT, Real, Solver, Symbol, get_env
    from pysmt.typing import REAL

    command = [*SATC, "solve", "-", "--format", "smt2", "--theory", "host"]
    get_env().factory.add_generic_solver("satc", command, [QF_LRA])
    x = Symbol("x", REAL)
    with Solver(name="satc", logic=QF_LRA) as solver:
        solver.add_assertion(GT(x, Real(2)))
        solver.push()
        solver.add_assertion(LT(x, Real(2)))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        assert solver.get_py_value(x) > 2


def test_no_loop_over_the_rows_is_too_long_for_quartus(tmp_path):
    require("yosys")
    build = satc.compile(Path(__file__).parent / "long_loop.smt2", lemma_rows=6000)
    (tmp_path / "lemmas.v").write_text(build.rtl["satc_lemmas.v"])
    command = ["yosys", "-p", "read_verilog lemmas.v; select -list t:satc_lemma_row"]
    listed = subprocess.check_output(command, cwd=tmp_path, text=True)
    iterations = Counter(re.findall(r"^satc_lemmas/(.*)\[\d+\]\.u_row$", listed, re.M))
    assert iterations.total() == 6000
    assert max(len(iterations), *iterations.values()) <= 5000


@each_tool
@pytest.mark.parametrize("name", ["chain", "hard"])
def test_the_system_is_clean(name, tool, tmp_path):
    assert lint(tool, satc.compile(EXAMPLE, arch=name).rtl, tmp_path) == (0, "")


def test_the_simplex_core_does_not_take_the_registers_of_a_circuit_that_pauses(tmp_path):
    (tmp_path / "jobs.smt2").write_text(jobs(2, 1.5))
    build = satc.compile(tmp_path / "jobs.smt2", arch="learn", lemma_rows=4)
    result = satc.emulate(build, engine="numpy")
    assert (result.status, result.theory) == ("UNSAT", "circuit")
