"""Builds, projects and exports of the release open, and give the results that they gave then."""

import shutil
from pathlib import Path

import pytest

import satc
from tests.released.release import (
    answer,
    outcome,
    outcome_of_call,
    own_emulator,
    recorded,
    run,
    view,
    virtual_board,
)
from tests.support.command import contents

FOLDERS = recorded("folders")


def having(key):
    return [name for name, folder in FOLDERS.items() if key in folder]


@pytest.mark.parametrize("name", having("emulate"))
def test_a_folder_loads_and_emulates(name):
    build = satc.load(name)
    assert {"arch": build.arch, "build_id": build.build_id} == FOLDERS[name]["load"]
    result = satc.emulate(build)
    assert outcome(result) == FOLDERS[name]["emulate"]
    assert bool(result.warnings) == (name == "edited")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        pytest.param(line, expected, id=line)
        for name in having("commands")
        for line, expected in FOLDERS[name]["commands"].items()
    ],
)
def test_a_command_gives_the_released_answer(line, expected):
    assert answer(line) == expected


@pytest.mark.parametrize("name", having("proof"))
def test_a_proof_from_a_folder_holds(name):
    line, formula, expected = FOLDERS[name]["proof"]
    assert answer(line) == expected
    assert run(f"check {formula} --proof proof.drat").status == 0


@pytest.mark.parametrize("name", having("emulator.py"))
def test_a_folders_own_emulator_runs(name):
    """Some of these scripts import the installed satc."""
    assert own_emulator(name) == FOLDERS[name]["emulator.py"]


@pytest.mark.parametrize("name", having("view"))
def test_a_folder_can_be_viewed(name):
    assert view(name) == FOLDERS[name]["view"]


@pytest.mark.parametrize("name", having("export"))
def test_an_export_has_the_folders_own_verilog(name):
    done = run(f"export {name} {FOLDERS[name]['export']} -o out")
    assert done.status == 0, done.stderr
    changed = dict(contents(Path(name, "rtl")).items() - contents(Path("out/rtl")).items())
    assert sorted(changed) == FOLDERS[name]["export_rewrites"]


@pytest.mark.parametrize("name", ["chain", "hard", "chain-ring"])
def test_a_new_project_from_a_folder_counts_the_same_cycles(name):
    satc.export(name, "out", board="ulx3s")
    assert outcome(satc.emulate("out")) == FOLDERS[name]["emulate"]


@pytest.mark.parametrize("name", having("run"))
def test_a_project_runs_on_a_board(name):
    with virtual_board(name) as port:
        assert answer(f"run {name} --port {port}") == FOLDERS[name]["run"]
        keywords, expected = FOLDERS[name]["satc.run"]
        assert outcome_of_call("run", [name], keywords | {"port": port}) == expected


@pytest.mark.parametrize("name", having("replaced_by"))
def test_a_folder_is_replaced_by_a_new_one(name):
    shutil.copytree(name, "old")
    for output in ("old", "new"):
        done = run(f"{FOLDERS[name]['replaced_by']} -o {output}")
        assert done.status == 0, done.stderr
    assert contents(Path("old")) == contents(Path("new"))


def test_an_edited_build_is_not_replaced():
    shutil.copytree("edited", "old")
    with pytest.raises(satc.BuildError, match=r"chain_cells\.v"):
        satc.compile("tiny.cnf", "old")
    assert contents(Path("old")) == contents(Path("edited"))
