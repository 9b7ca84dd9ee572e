"""An installed satc needs neither the checkout, nor a simulator, nor a folder that it can write."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support.paths import ROOT
from tests.support.tools import require

PACKAGES = {"interface": "", "compiler": "compiler", "runtime": "runtime", "templates": "templates"}


def run(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def pip(environment, *arguments):
    run(sys.executable, "-m", "pip", "--python", environment / "bin/python", *arguments)


def snapshot(repository):
    """Commit the working tree, as it is now, to a new repository. Returns its files."""
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    names = [name for name in listing.stdout.split("\0") if (ROOT / name).is_file()]
    for name in names:
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name)
    settings = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), (*settings, "commit", "--message=Snapshot")):
        run("git", *arguments, cwd=repository)
    return names


def check_nothing_is_left_out(environment, names):
    (package,) = environment.glob("lib/*/site-packages/satc")
    parts = [name.partition("/") for name in names]
    wanted = [package / PACKAGES[top] / rest for top, _, rest in parts if top in PACKAGES]
    assert package / "templates/common/satc_top.v.j2" in wanted
    assert [path for path in wanted if not path.exists()] == []


def check_the_commands_work(environment, folder):
    here = folder / "read-only"
    here.mkdir(parents=True)
    shutil.copy(ROOT / "examples/stuck_at.cnf", here / "in.cnf")
    here.chmod(0o555)
    variables = {"PATH": str(environment / "bin"), "HOME": str(folder)}

    def call(*command, status=0):
        return run(*command, status=status, cwd=here, env=variables)

    for engine in ("numpy", "native"):
        solved = call("satc", "solve", "in.cnf", "--engine", engine, "--json", status=10)
        answer = json.loads(solved.stdout)
        assert (answer["status"], answer["engine"]) == ("SAT", engine)

    call("satc", "compile", "in.cnf", "-o", folder / "build")
    assert "s SATISFIABLE" in call("satc", "emulate", folder / "build", status=10).stdout
    assert "s SATISFIABLE" in call("python", folder / "build/emulator.py", status=10).stdout

    call("satc", "export", "in.cnf", "--toolchain", "vivado", "-o", folder / "export")
    assert "synth_design" in (folder / "export/vivado.tcl").read_text()

    refused = call("satc", "solve", "in.cnf", "--engine", "icarus", status=1)
    assert "needs iverilog" in refused.stderr

    # Permissions do not stop root.
    assert list(here.iterdir()) == [here / "in.cnf"]


def test_a_wheel_and_a_git_url_install_a_working_satc(tmp_path):
    """One test, so that the dependencies, which take most of the time, are installed once."""
    require("git")
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    repository, environment = tmp_path / "repository", tmp_path / "environment"
    names = snapshot(repository)
    run(sys.executable, "-m", "venv", "--without-pip", environment)

    # `build` makes the wheel from the source archive, so this checks that too.
    run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", repository, cwd=tmp_path)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    for number, source in enumerate((wheel, f"git+{repository.as_uri()}")):
        pip(environment, "install", "--no-compile", source)
        check_nothing_is_left_out(environment, names)
        check_the_commands_work(environment, tmp_path / f"run{number}")
        pip(environment, "uninstall", "--yes", "satc")
