"""The command line: what it prints, and how it exits."""

import gzip
import json
import os
import pty
import re
import signal
import subprocess

import pytest

from tests.support.command import SATC, contents, satc_command, satc_json
from tests.support.formulas import all_models, as_dimacs, pigeonhole, random_3sat
from tests.support.reference import run_zhong_reference


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sat.cnf").write_text("p cnf 3000 2\n1 -2999 0\n-1 0\n")
    (tmp_path / "unsat.cnf").write_text(as_dimacs(pigeonhole(3)))
    return tmp_path


def test_a_model_covers_every_declared_variable(folder):
    before = contents(folder)
    done = satc_command("solve", "sat.cnf")
    lines = done.stdout.splitlines()
    assert (done.returncode, done.stderr) == (10, "")
    assert re.fullmatch("c+sv+", "".join(line[0] for line in lines))
    assert "s SATISFIABLE" in lines
    assert max(map(len, lines)) <= 4096
    literals = [int(word) for line in lines if line[0] == "v" for word in line.split()[1:]]
    assert literals == [*range(-1, -3001, -1), 0]
    assert contents(folder) == before


def test_statistics():
    done, expected = (
        satc_command("solve", "unsat.cnf", "--arch", "zhong", "--evaluations"),
        run_zhong_reference(pigeonhole(3)),
    )
    assert done.returncode == 20
    assert done.stdout.endswith("s UNSATISFIABLE\n")
    assert (
        f"c cycles {expected.cycles}\nc decisions {expected.decisions}\n"
        f"c conflicts {expected.conflicts}\n"
        f"c clause evaluations a cycle {expected.evaluations / expected.cycles:.2f}\n"
    ) in done.stdout


def test_a_limit_is_unknown_with_its_cause():
    done = satc_command("solve", "unsat.cnf", "--max-cycles", 5)
    assert done.returncode == 0
    assert done.stdout.endswith("c stopped by: cycle limit\ns UNKNOWN\n")


def test_json_from_the_standard_input():
    answer = satc_json("solve", "-", "--arch", "zhong", "--engine", "native", input="1 2 0\n-1 0\n")
    assert (answer["status"], answer["model"]) == ("SAT", [-1, 2])
    assert (answer["arch"], answer["engine"]) == ("zhong", "native")
    assert answer["cycles"] == run_zhong_reference([[1, 2], [-1]]).cycles
    assert answer["seconds"].keys() == {"compile", "run"}
    assert len(answer["warnings"]) == 1


def test_solve_is_compile_then_emulate(folder):
    (folder / "it's $(a) b.cnf.gz").write_bytes(
        gzip.compress(as_dimacs(random_3sat(30, 2)).encode())
    )
    assert satc_command("compile", "it's $(a) b.cnf.gz").returncode == 0
    emulated, solved = (
        satc_json("emulate", "it's $(a) b.satc"),
        satc_json("solve", "it's $(a) b.cnf.gz"),
    )
    for key in ("status", "model", "cycles", "arch"):
        assert emulated[key] == solved[key]


def test_export_takes_a_formula_or_its_build(folder):
    satc_command("compile", "unsat.cnf", "-o", "built")
    for source in ("unsat.cnf", "built"):
        done = satc_command("export", source, "--toolchain", "vivado", "-o", f"from-{source}")
        assert done.returncode == 0
    assert contents(folder / "from-built") == contents(folder / "from-unsat.cnf")
    assert contents(folder / "from-built" / "rtl") == contents(folder / "built" / "rtl")


def test_a_cut_file_needs_relaxed(folder):
    (folder / "cut.cnf").write_text("p cnf 2 3\n1 2 0\n")
    done = satc_command("solve", "cut.cnf")
    assert (done.returncode, done.stdout) == (1, "")
    assert re.match(r"error: cut\.cnf:2: .*--relaxed", done.stderr)
    done = satc_command("solve", "cut.cnf", "--relaxed")
    assert done.returncode == 10
    assert done.stderr.startswith("warning: cut.cnf:")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("solve missing.cnf", 1, "error: missing.cnf"),
        ("emulate missing", 1, "error: missing: not a build"),
        ("emulate sat.cnf", 1, "error: sat.cnf: not a build"),
        ("compile sat.cnf -o unsat.cnf", 1, "not a folder"),
        ("compile sat.cnf -o unsat.cnf/below", 1, "cannot be written"),
        ("solve sat.cnf --vcd unsat.cnf", 1, "not a waveform"),
        ("solve sat.cnf --vcd missing/out.vcd", 1, "missing/out.vcd: cannot be written"),
        ("export sat.cnf --toolchain yosys -o out --clock-mhz 0", 1, "clock"),
        ("solve sat.cnf --assume 3001", 1, "3001"),
        ("solve sat.cnf --assume x", 1, "--assume"),
        ("solve sat.cnf --queries unsat.cnf", 1, "unsat.cnf:1"),
        ("solve unsat.cnf --proof sat.cnf", 1, "not a proof"),
        ("solve unsat.cnf --proof out --assume 1", 1, "has no proof"),
        ("solve unsat.cnf --proof out --preprocess", 1, "out of a proof"),
        ("solve unsat.cnf --proof out --all", 2, "cannot be combined"),
        ("solve sat.cnf --preprocess --assume 1", 1, "what an assumption means"),
        ("solve sat.cnf --preprocess --all", 1, "number of models"),
        ("solve unsat.cnf --proof out --vcd out", 1, "a file each"),
        ("solve unsat.cnf --proof -", 2, "need a file"),
        ("count . --arch zhong", 2, "compiled already"),
        ("count sat.cnf --preprocess", 1, "number of models"),
        ("solve sat.cnf --lanes 0", 2, "--lanes"),
        ("solve sat.cnf --time-limit nan", 2, "--time-limit"),
        ("solve sat.cnf --arch other", 2, "zhong"),
        ("export sat.cnf -o out", 2, "--toolchain"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(arguments, code, message, folder):
    before = contents(folder), sorted(folder.iterdir())
    done = satc_command(*arguments.split())
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr
    assert (contents(folder), sorted(folder.iterdir())) == before


@pytest.mark.parametrize("engine", ["auto", "numpy", "native"])
def test_the_time_limit_ends_a_search_that_would_take_days(engine, folder):
    (folder / "endless.cnf").write_text(as_dimacs(pigeonhole(14)))
    answer = satc_json("solve", "endless.cnf", "--engine", engine, "--time-limit", 2.5)
    assert (answer["status"], answer["cause"]) == ("UNKNOWN", "time limit")


def test_the_time_limit_ends_compiling(folder):
    (folder / "large.cnf").write_text(as_dimacs(random_3sat(10_000, 0)))
    answer = satc_json("solve", "large.cnf", "--time-limit", 0.5)
    assert (answer["cause"], answer["cycles"], answer["seconds"]["run"]) == ("time limit", 0, 0)


def test_the_time_limit_ends_the_wait_for_input():
    reading, writing = os.pipe()
    try:
        assert satc_json("solve", "-", "--time-limit", 0.1, stdin=reading)["cause"] == "time limit"
    finally:
        os.close(reading)
        os.close(writing)


def until_the_terminal_shows(pattern, arguments, signal_number):
    """Run satc with a terminal for its errors, and send the signal once the pattern is there."""
    terminal, child_side = pty.openpty()
    with subprocess.Popen(
        [*SATC, *arguments],
        stdout=subprocess.PIPE,
        stderr=child_side,
        text=True,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(child_side)
        shown = b""
        while not re.search(pattern, shown):
            shown += os.read(terminal, 4096)
        process.send_signal(signal_number)
        output = process.communicate(timeout=60)[0]
    os.close(terminal)
    return process.returncode, output


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_a_search_shows_progress_and_can_be_interrupted(signal_number, folder):
    (folder / "endless.cnf").write_text(as_dimacs(pigeonhole(14)))
    arguments = ["solve", "endless.cnf", "--time-limit", "60"]
    code, output = until_the_terminal_shows(rb"% of the space, [1-9]", arguments, signal_number)
    assert code == 0
    assert re.search("c cycles [1-9]", output)
    assert output.endswith("c stopped by: interrupt\ns UNKNOWN\n")


def test_an_interrupted_compile_leaves_nothing(folder):
    (folder / "large.cnf").write_text(as_dimacs(random_3sat(10_000, 0)))
    before = sorted(folder.iterdir())
    code, _ = until_the_terminal_shows(b"compiling", ["compile", "large.cnf"], signal.SIGINT)
    assert code == 1
    assert sorted(folder.iterdir()) == before


def test_assumptions(folder):
    assert satc_json("solve", "sat.cnf", "--assume", "3 -7", "--assume", "8")["model"][2:8:5] == [
        3,
        8,
    ]
    for literals in ("2999", "1 -1", "5 -5"):
        assert satc_command("solve", "sat.cnf", "--assume", literals).returncode == 20
    assert "settled by the host: x5" in satc_command("solve", "sat.cnf", "--assume", "5 -5").stdout


def test_all_models_and_their_count(folder):
    (folder / "few.cnf").write_text("p cnf 4 2\n1 2 0\n-1 3 0\n")
    expected = all_models([[1, 2], [-1, 3]], 4)
    done = satc_command("solve", "few.cnf", "--all")
    lines = [line.split() for line in done.stdout.splitlines()]
    assert sorted([*map(int, line[1:-1])] for line in lines if line[0] == "v") == expected
    assert done.returncode == 10
    *models, last = map(
        json.loads, satc_command("solve", "few.cnf", "--all", "--json").stdout.splitlines()
    )
    assert sorted(each["model"] for each in models) == expected
    assert last["count"] == satc_json("count", "few.cnf")["count"] == len(expected)
    assert f"c s exact arb int {2**2998}\n" in satc_command("count", "sat.cnf").stdout


def test_an_endless_enumeration_stops_between_models(folder):
    done = satc_command("solve", "sat.cnf", "--all", "--time-limit", 1.5)
    models, _, summary = done.stdout.partition("c satc")
    assert models == "" or models.endswith("3000 0\n")
    assert summary.endswith("c stopped by: time limit\ns UNKNOWN\n")


def test_queries_get_one_answer_each_in_order(folder):
    (folder / "few.cnf").write_text("p cnf 4 2\n1 2 0\n-1 3 0\n")
    (folder / "queries").write_text("1 0\nc no query\n1 -3\n-1\n4 -4\n")
    done = satc_command("solve", "few.cnf", "--queries", "queries", "--assume", "4", "--json")
    answers = [
        (each["status"], each["model"]) for each in map(json.loads, done.stdout.splitlines())
    ]
    assert answers == [
        ("SAT", [1, -2, 3, 4]),
        ("UNSAT", None),
        ("SAT", [-1, 2, -3, 4]),
        ("UNSAT", None),
    ]
    text = satc_command("solve", "few.cnf", "--queries", "queries").stdout
    assert re.findall("^[sv] .*", text, re.M)[:3] == [
        "s SATISFIABLE",
        "v 1 -2 3 -4 0",
        "s UNSATISFIABLE",
    ]


def test_queries_beyond_the_time_limit_are_unknown(folder):
    (folder / "endless.cnf").write_text(as_dimacs(pigeonhole(14)))
    done = satc_command(
        *(
            "solve",
            "endless.cnf",
            "--order",
            "weight",
            "--queries",
            "-",
            "--json",
            "--time-limit",
            3,
        ),
        input="0\n1 -1\n",
    )
    assert [json.loads(line)["cause"] for line in done.stdout.splitlines()] == ["time limit", None]


def test_a_proof_checks(folder):
    assert satc_command("solve", "unsat.cnf", "--proof", "proof").returncode == 20
    assert satc_command("check", "unsat.cnf", "--proof", "proof").returncode == 0
    assert satc_command("check", "sat.cnf", "--proof", "proof").returncode == 1


def test_a_proof_never_replaces_a_formula_that_looks_like_one(folder):
    (folder / "bare.cnf").write_text("1 0\n-1 0\n")
    assert "replace the formula" in satc_command("solve", "bare.cnf", "--proof", "bare.cnf").stderr


def test_a_proof_does_not_replace_the_answer(folder):
    with (folder / "answer").open("w") as answer:
        command = [*SATC, "solve", "unsat.cnf", "--proof", "answer"]
        done = subprocess.run(command, stdout=answer, stderr=subprocess.PIPE, text=True)
    assert "the answer goes there" in done.stderr
