"""Build folders: what is in them, what they may replace, and how they are read back."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

import satc
from satc.compiler.constraints import Objective, Word
from satc.compiler.formula import Formula
from tests.support.command import contents, satc_command
from tests.support.formulas import as_dimacs, pigeonhole, random_3sat

SMALL = [[1, 2], [-1, 3]]
OTHER = [[-1], [4, 5]]


@pytest.fixture
def built(tmp_path):
    satc.compile(SMALL, tmp_path / "built", arch="zhong")
    return tmp_path / "built"


def test_equal_formulas_give_equal_bytes(tmp_path):
    text = as_dimacs(random_3sat(30, 1))
    for seed, name in enumerate(["plain.cnf", 'a "b" * `c\n.cnf']):
        (tmp_path / name).write_text(f"c {name!r} */ endmodule\n{text}")
        environment = os.environ | {"PYTHONHASHSEED": str(seed)}
        satc_command("compile", tmp_path / name, "-o", tmp_path / str(seed), env=environment)
    files = contents(tmp_path / "0")
    assert files == contents(tmp_path / "1")
    assert {"manifest.json", "formula.cnf", "emulator.py", "tb/satc_tb.v"} < files.keys()
    assert json.loads(files["manifest.json"])["format_version"] == 1


def test_a_build_reads_back_as_it_was(built):
    assert satc.load(built) == satc.compile(SMALL, arch="zhong")


def test_other_line_ends_are_no_edit(built):
    for name, content in contents(built).items():
        (built / name).write_bytes(content.replace(b"\n", b"\r\n"))
    assert satc.emulate(built).warnings == ()


@pytest.fixture(scope="module")
def python_with_numpy_alone(tmp_path_factory):
    packages = tmp_path_factory.mktemp("packages")
    for path in Path(numpy.__file__).parents[1].glob("numpy*"):
        (packages / path.name).symlink_to(path)

    def run(*arguments):
        command = [sys.executable, "-S", *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(packages)}
        return subprocess.run(
            command, env=environment, cwd=packages, capture_output=True, text=True
        )

    assert run("-c", "import satc").returncode == 1
    return run


@pytest.mark.parametrize(
    "clauses", [pigeonhole(6), random_3sat(60, 3), [], [[]]], ids=["unsat", "sat", "true", "false"]
)
def test_the_emulator_script_needs_only_numpy(arch, clauses, python_with_numpy_alone, tmp_path):
    expected = satc.emulate(satc.compile(clauses, tmp_path, arch=arch), engine="native")
    done = python_with_numpy_alone(tmp_path / "emulator.py", "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == ({"SAT": 10, "UNSAT": 20}[expected.status], "")
    assert [answer[key] for key in ("status", "model", "cycles")] == [
        expected.status,
        expected.model,
        expected.cycles,
    ]


def test_the_emulator_script_has_names_and_owns_to_a_first_model(python_with_numpy_alone, tmp_path):
    word, name = Word((1, 2, 3), is_signed=True), 'é"""\n\\'
    rules = {"names": {name: word}, "objective": Objective(word.as_sum(), maximizes=True)}
    satc.compile(Formula(3, ((3,), (1,), (-2,)), **rules), tmp_path)
    done = python_with_numpy_alone(tmp_path / "emulator.py", "--json")
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["objective"], answer["values"]) == ("SAT", -3, {name: -3})
    assert "only the first model" in done.stderr


def test_the_emulator_script_has_limits_and_notices_edits(python_with_numpy_alone, tmp_path):
    satc.compile(pigeonhole(12), tmp_path)
    done = python_with_numpy_alone(tmp_path / "emulator.py", "--max-cycles", 999)
    assert done.stdout == "c cycles 999\nc stopped by: cycle limit\ns UNKNOWN\n"
    (tmp_path / "rtl" / "satc_core.v").write_text("")
    done = python_with_numpy_alone(tmp_path / "emulator.py", "--time-limit", 0.1)
    assert done.stdout.endswith("c stopped by: time limit\ns UNKNOWN\n")
    assert done.stderr.startswith("warning: rtl/satc_core.v has been edited")


def test_a_build_replaces_an_untouched_one(built, tmp_path, monkeypatch):
    monkeypatch.chdir(built)
    satc.compile(OTHER, ".")
    satc.compile(OTHER, tmp_path / "new" / "below")
    assert contents(Path()) == contents(tmp_path / "new" / "below")


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("notes.txt", "satc did not write .*notes.txt"),
        ("rtl/mine.v", "satc did not write .*mine.v"),
        ("rtl/zhong_cell.v", "zhong_cell.v has been edited"),
        ("manifest.json", "files that satc did not write"),
    ],
)
def test_a_users_file_is_never_replaced(name, reason, built):
    (built / name).write_text("{}")
    before = contents(built)
    with pytest.raises(satc.BuildError, match=reason):
        satc.compile(OTHER, built)
    assert contents(built) == before


def test_an_export_does_not_replace_its_build(built):
    with pytest.raises(satc.BuildError, match="holds satc's build"):
        satc.export(built, built, toolchain="yosys")


@pytest.mark.parametrize(
    "exists, operation",
    [(False, "write_bytes"), (False, "replace"), (True, "write_bytes"), (True, "rename")],
)
def test_a_failure_at_any_step_changes_nothing(exists, operation, built, tmp_path, monkeypatch):
    monkeypatch.setenv("SATC_CACHE", "off")
    target, real = built if exists else tmp_path / "new", getattr(Path, operation)
    before = contents(tmp_path), sorted(tmp_path.rglob("*"))
    for failing_step in range(99):
        steps = iter(range(-failing_step, 99))

        def flaky(path, argument, steps=steps):
            if next(steps) == 0:
                raise OSError(28, "No space left on device")
            return real(path, argument)

        monkeypatch.setattr(Path, operation, flaky)
        try:
            satc.compile(OTHER, target)
            break
        except satc.BuildError as error:
            assert "No space left" in str(error)
            assert (contents(tmp_path), sorted(tmp_path.rglob("*"))) == before
    assert failing_step > 0
    assert satc.load(target) == satc.compile(OTHER)


@pytest.mark.parametrize("recover", [satc.load, lambda folder: satc.compile(OTHER, folder)])
def test_a_kill_between_any_two_renames_is_recovered_from(recover, built, tmp_path, monkeypatch):
    expected, rename, killed = recover(shutil.copytree(built, tmp_path / "whole")), Path.rename, []

    def as_a_kill_would_leave_it(path, target):
        killed.append(shutil.copytree(built, tmp_path / f"killed{len(killed)}"))
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", as_a_kill_would_leave_it)
        satc.compile(OTHER, built, arch="zhong")
    monkeypatch.setattr("satc.compiler.folders.swap._LONGEST_SWAP_SECONDS", 0)
    assert len(killed) > 8
    for folder in killed[1:]:
        assert recover(folder) == expected
        assert contents(folder) == contents(tmp_path / "whole")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "format 3 is newer"),
        ({"format_version": None}, "no format_version"),
        ({"arch": "future"}, "no architecture future"),
        ({"build_id": '"; import os'}, '"build_id" is missing or malformed'),
        ({"files": []}, '"files" is missing or malformed'),
        ({"ring": {"chips": 0, "width": 1}}, '"ring" is missing or malformed'),
        ({"project": {"board": "b", "clock_mhz": 1.0, "bitstreams": ["../x"]}}, '"project" is'),
        ({"order": [99]}, "the wrong variables"),
        ({"kind": "export"}, "an export, not a build"),
    ],
    ids=str,
)
def test_a_damaged_manifest_is_refused(change, message, built):
    manifest = built / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(satc.BuildError, match=message):
        satc.emulate(built)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("manifest.json", b'{\n"format', r"manifest.json:2: damaged"),
        ("manifest.json", b"\xff\xff\xff", r"manifest.json: damaged"),
        ("formula.cnf", b"p cnf 1 1\n1 0\n", "no longer the formula"),
        ("formula.cnf", None, "formula.cnf: No such file"),
        ("rtl/zhong_cell.v", None, r"zhong_array.v:\d+: there is no module zhong_cell"),
        ("rtl/zhong_cell.v", b"module zhong_cell (\n", r"zhong_cell.v:1: the file ends"),
        ("rtl", None, "has the module satc_top"),
    ],
)
def test_a_damaged_file_is_named(name, content, message, built):
    if content:
        (built / name).write_bytes(content)
    else:
        (shutil.rmtree if (built / name).is_dir() else os.remove)(built / name)
    with pytest.raises(satc.SatcError, match=message):
        satc.emulate(built)
