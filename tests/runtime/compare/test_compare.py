"""satc compare: its runs, its command line and its files."""

import csv
import io
import json
import math
import os
import re
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from pysat.examples.genhard import PHP

import satc
from satc.cli.commands import satc as commands
from satc.compiler.architectures import names_with
from satc.compiler.formula import Formula
from satc.runtime.compare import comparison
from satc.runtime.compare import design_runs as circuits
from satc.runtime.compare import software_runs as software
from satc.runtime.compare.design_runs import estimate
from satc.runtime.compare.rows import Hardware
from satc.runtime.compare.software_runs import time_solver
from satc.runtime.drivers.register_driver import Driver
from tests.support.command import SATC, satc_command
from tests.support.paths import EXAMPLES

SAT = "p cnf 3 3\n1 2 0\n-1 3 0\n-1 -3 0\n"
UNSAT = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"
QUICK = ("--arch", "zhong", "--solvers", "none")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sat.cnf").write_text(SAT)
    Path("unsat.cnf").write_text(UNSAT)


def run(*arguments, **options):
    return CliRunner().invoke(commands, ["compare", *arguments], catch_exceptions=False, **options)


def rows_of(*arguments, status=0):
    done = run(*arguments, "--json")
    assert done.exit_code == status, done.output
    return json.loads(done.stdout)["rows"]


def pigeons(holes):
    cnf = PHP(holes)
    return Formula(cnf.nv, tuple(map(tuple, cnf.clauses)))


def test_every_solver_has_every_file_and_the_cycles_are_those_of_solve():
    done = run("sat.cnf", "unsat.cnf", "sat.cnf", "--arch=zhong,hard", "--solvers=g4", "--json")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["format_version"]) == (0, 1)
    rows = report["rows"]
    assert [(row["file"], row["solver"], row["status"]) for row in rows] == [
        (f"{status.lower()}.cnf", solver, status)
        for status in ("SAT", "UNSAT")
        for solver in ("zhong", "hard", "glucose4")
    ]
    assert not (report["wrong"] or report["failed"])
    for row in rows:
        if row["kind"] == "software":
            assert row["estimated"] == []
            assert 0 < row["seconds"] < row["first_answer_seconds"]
            continue
        assert row["cycles"] == satc.solve(row["file"], arch=row["solver"]).cycles
        assert row["seconds"] == pytest.approx(row["cycles"] / (row["mhz"] * 1e6))
        stages = row["preparing_seconds"], row["synthesis_seconds"], row["seconds"]
        assert min(stages) > 0
        assert row["first_answer_seconds"] == pytest.approx(sum(stages))
        assert bool(row["ram_blocks"]) == (row["kind"] == "core")
        assert (row["software"], row["core"]) == (
            "glucose4",
            "hard" if row["solver"] == "zhong" else None,
        )
        figures = {name for name, value in row.items() if isinstance(value, int | float)}
        measured = {"variables", "clauses", "cycles", "preparing_seconds"}
        assert figures - set(row["estimated"]) == measured


def test_every_architecture_takes_part():
    complete = names_with("complete")
    *designs, peer = rows_of("unsat.cnf", "--arch", ",".join(complete), "--solvers=m22")
    assert [row["solver"] for row in designs] == complete
    for row in designs:
        assert (row["status"], row["cause"]) == (peer["status"], None)
        assert row["cycles"] and row["luts"]
        assert bool(row["seconds"]) != bool(row["hardware_problem"])


def test_a_limit_leaves_lower_bounds():
    (row,) = rows_of("unsat.cnf", *QUICK, "--max-cycles", "2")
    assert (row["status"], row["cause"], row["cycles"]) == ("UNKNOWN", "cycle limit", 2)
    assert row["at_least"] == ["cycles", "seconds", "first_answer_seconds"]
    (row,) = rows_of("unsat.cnf", *QUICK, "--time-limit", "1e-9")
    assert (row["cause"], row["seconds"]) == ("time limit, while compiling", None)


def test_a_solver_that_cannot_be_interrupted_is_ended_at_the_limit(monkeypatch):
    children = []
    start = software.Child
    monkeypatch.setattr(software, "Child", lambda *a: children.append(start(*a)) or children[0])
    timing = time_solver("cadical195", pigeons(14), 0.7)
    assert timing.status == "UNKNOWN"
    assert timing.process_seconds >= 0.7
    assert children[0].wait() == -signal.SIGKILL


def test_software_counts_and_takes_odd_clauses():
    odd = Formula(9, ((1, 1, 2), (-1,), (7, -7)))
    assert time_solver("kissat404", odd, None).status == "SAT"
    assert time_solver("cadical195", Formula(2, ((1,), ())), None).status == "UNSAT"
    assert time_solver("minisat22", Formula(3, ((1, 2, 3),)), None, count=True).models == 7


@pytest.fixture
def tamper(monkeypatch):
    """Changes a line of the solver's script."""

    def change(old, new):
        text = Path(software.solver_process.__file__).read_text()
        assert old in text
        Path("script.py").write_text(text.replace(old, new))
        monkeypatch.setattr(software.solver_process, "__file__", str(Path("script.py").resolve()))

    return change


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("solver.solve()", "False", "it says UNSAT, but zhong found a model"),
        ("solver.get_model()", "[1, -1, 2, -2, 3, -3]", "its model does not satisfy clause 3"),
    ],
)
def test_wrong_software_is_a_loud_failure(tamper, old, new, cause):
    tamper(old, new)
    done = run("sat.cnf", "--arch", "zhong", "--solvers", "m22", "--html", "page.html")
    assert done.exit_code == 3
    assert f"WRONG VERDICT: sat.cnf, minisat22: {cause}" in done.stderr
    assert "No advice" in done.stdout
    assert "WRONG VERDICT" in Path("page.html").read_text()


def test_a_circuit_that_says_unsat_wrongly_is_the_one_blamed(monkeypatch):
    solve = circuits.solve_build
    monkeypatch.setattr(
        circuits, "solve_build", lambda *a, **k: replace(solve(*a, **k), status="UNSAT")
    )
    rows = rows_of("sat.cnf", "missing.cnf", "--arch", "zhong", "--solvers", "m22", status=3)
    assert [row["status"] for row in rows] == ["WRONG", "SAT", "ERROR"]
    assert rows[0]["seconds"] is None


def test_so_is_one_with_a_bad_model(monkeypatch):
    monkeypatch.setattr(Driver, "model", lambda _: [1, 2, 3])
    assert [row["status"] for row in rows_of("sat.cnf", *QUICK, status=3)] == ["WRONG"]


def test_bad_files_do_not_stop_the_rest():
    Path("cut.cnf").write_text("p cnf 2 2\n1 2 0\n")
    bad = {
        "missing.cnf": "no such file",
        "cut.cnf": "--relaxed",
        ".": "directory",
        str(EXAMPLES / "bakery.mps"): "only DIMACS",
        str(EXAMPLES / "schedule.smt2"): "only DIMACS",
    }
    *errors, good = rows_of(*bad, "sat.cnf", *QUICK, status=1)
    for row, (name, cause) in zip(errors, bad.items(), strict=True):
        assert (row["file"], row["status"]) == (name, "ERROR")
        assert cause in row["cause"]
    assert good["status"] == "SAT"
    assert rows_of("cut.cnf", *QUICK, "--relaxed")[0]["status"] == "SAT"


def test_nor_do_crashes(tamper, monkeypatch):
    tamper("solver.solve()", "signal.raise_signal(signal.SIGKILL)")
    failures = {"chain": RecursionError("deep"), "hard": MemoryError()}
    compile_ = circuits.compile_best

    def crash(formula, options):
        if options.arch in failures:
            raise failures[options.arch]
        return compile_(formula, options)

    monkeypatch.setattr(circuits, "compile_best", crash)
    rows = rows_of("sat.cnf", "--arch", "chain,hard", "--arch", "zhong", "--solvers=m22", status=1)
    assert [row["cause"] for row in rows] == [
        "a fault in satc: RecursionError: deep",
        "out of memory",
        None,
        "minisat22 failed (signal 9)",
    ]


def test_a_formula_too_large_for_one_architecture_still_runs_on_another():
    Path("wide.cnf").write_text(Formula(20_000, (tuple(range(1, 20_001)),)).to_dimacs())
    array, peer = rows_of("wide.cnf", "--arch", "satin", "--solvers", "m22")
    assert (array["status"], peer["status"]) == ("REFUSED", "SAT")
    assert "20,000 literals" in array["cause"]


@pytest.mark.parametrize(
    ("options", "lacking"),
    [({"arch": "hard", "max_clauses": 200_000}, "RAM"), ({"arch": "satin", "banks": 64}, "LUTs")],
)
def test_a_design_that_does_not_fit_has_no_clock(options, lacking):
    hardware = estimate(satc.compile([[1]], **options))
    assert (hardware.mhz, hardware.failed) == (None, False)
    assert lacking in hardware.problem


def test_an_equal_core_is_routed_once_and_a_failure_keeps_the_verdict(monkeypatch):
    routed = []

    def route(build, board, limit):
        routed.append((build.arch, board, limit))
        if build.arch == "zhong":
            raise satc.EngineError("nextpnr failed")
        return Hardware(2000, 20, 50.0, 60.0, routed=True)

    monkeypatch.setattr(comparison, "route", route)
    monkeypatch.setattr(comparison, "flow_for", lambda _: None)
    Path("other.cnf").write_text(SAT.replace("1 2", "1 -2"))
    options = "--arch=hard,zhong", "--solvers=none", "--synth", "--synth-time-limit=99"
    core, circuit, *_ = rows_of("sat.cnf", "other.cnf", *options, status=1)
    assert routed == [(arch, "ulx3s", 99) for arch in ("hard", "zhong", "zhong")]
    assert (core["mhz"], core["estimated"]) == (50, [])
    assert (circuit["status"], circuit["mhz"]) == ("SAT", None)
    assert circuit["hardware_problem"] == "nextpnr failed"


@pytest.mark.parametrize(
    "arguments",
    [
        "--arch=nothing",
        "--arch=,",
        "--solvers=nothing",
        "--time-limit=nan",
        "--time-limit=0",
        "--board=ulx3s",
        "--synth --synth-time-limit=nan",
        "--json --csv=-",
        "--csv=same --html=./same",
        "--html=",
    ],
)
def test_a_wrong_command_line(arguments):
    assert run("sat.cnf", *arguments.split()).exit_code == 2


@pytest.mark.parametrize("option", ["--csv", "--html"])
@pytest.mark.parametrize("path", ["sat.cnf", "unsat.cnf", "link", "no/folder", ".", "x" * 300])
def test_outputs_are_checked_before_any_work(monkeypatch, option, path):
    Path("link").symlink_to("sat.cnf")
    monkeypatch.delattr(comparison.Comparison, "run")
    with pytest.raises(satc.SatcError, match=r"is an input|left as it is|cannot be written"):
        run("sat.cnf", option, path)
    assert {each.name: each.read_text() for each in Path().iterdir()} == {
        "sat.cnf": SAT,
        "link": SAT,
        "unsat.cnf": UNSAT,
    }


def test_a_report_replaces_an_earlier_one():
    for name in ("sat.cnf", "unsat.cnf"):
        assert run(name, *QUICK, "--csv", "a.csv", "--html", "a.html").exit_code == 0
    for option, name in (("--csv", "a.csv"), ("--html", "a.html")):
        written, printed = Path(name).read_text(), run("unsat.cnf", *QUICK, option, "-").stdout
        assert set(re.findall(r"\w+\.cnf", written)) == {"unsat.cnf"}
        assert re.sub(r"[\d.e-]", "", written) == re.sub(r"[\d.e-]", "", printed)  # But for times


def test_names_stay_text():
    shown = {
        "=1+1": "'=1+1",
        "+a": "'+a",
        "-a": "'-a",
        " @a": "' @a",
        "\t=a": r"\t=a",
        "\r=a\nb": r"\r=a\nb",
        'a";=b,': "a\";'=b,",
        'a;"@b': "a;'\"@b",
        "\uff1da": "'\uff1da",
        "\x1b[2J[bold]\u202e": r"\x1b[2J[bold]\u202e",
        os.fsdecode(b"caf\xe9"): r"caf\xe9",
        "caf\u00e9": "caf\u00e9",
    }
    for name in list(shown)[::2]:  # The others give errors, which repeat the name.
        Path(name).write_text(SAT)
    done = run(*QUICK, "--csv", "a.csv", "--html", "a.html", "--", *shown)
    assert done.output.replace("\n", "").isprintable()
    assert "[bold]" in done.stdout
    table = Path("a.csv").read_bytes().decode()
    rows = list(csv.DictReader(io.StringIO(table)))
    assert [row["file"] for row in rows] == list(shown.values())
    for separator in ",;":
        cells = (
            cell for row in csv.reader(io.StringIO(table), delimiter=separator) for cell in row
        )
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    names = [row["file"] for row in json.loads(run(*QUICK, "--json", "--", *shown).stdout)["rows"]]
    assert names == [name.replace("\udce9", r"\xe9") for name in shown]


def test_ctrl_c_keeps_the_rows_so_far():
    os.mkfifo("silent.cnf")
    arguments = "compare", "sat.cnf", "silent.cnf", "unsat.cnf", *QUICK, "--csv", "a.csv", "--json"
    with subprocess.Popen([*SATC, *arguments], stdout=subprocess.PIPE) as process:
        give_up, pipe = time.monotonic() + 120, None
        while pipe is None:
            assert process.poll() is None and time.monotonic() < give_up
            try:
                pipe = os.open("silent.cnf", os.O_WRONLY | os.O_NONBLOCK)
            except OSError:  # It is not being read yet.
                time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=120)[0])
        os.close(pipe)
    assert (process.returncode, report["interrupted"]) == (130, True)
    assert [row["file"] for row in report["rows"]] == ["sat.cnf"]
    assert len(Path("a.csv").read_text().splitlines()) == 2


def test_the_table_on_a_plain_pipe():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    Path("\u00e9.cnf").write_text(SAT)
    done = satc_command("compare", "\u00e9.cnf", "-", *QUICK, input=UNSAT, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    name, heads, row, *_ = done.stdout.splitlines()
    assert name == r"\xe9.cnf: 3 variables, 3 clauses"
    assert heads.split()[:5] == ["solver", "verdict", "cycles", "LUTs", "MHz"]
    assert row.count("~") == 4
    assert "build zhong: it answers both formulas" in done.stdout


@pytest.mark.long
def test_the_estimates_are_near_a_real_synthesis():
    formula = str(EXAMPLES / "queens8.cnf")  # The estimates were fitted to none of its family.
    (guessed,), (routed,) = rows_of(formula, *QUICK), rows_of(formula, *QUICK, "--synth")
    assert routed["estimated"] == []
    assert routed["first_answer_seconds"] > routed["synthesis_seconds"] > 0
    for figure in ("luts", "mhz"):
        assert math.isclose(guessed[figure], routed[figure], rel_tol=0.25)
