"""The command line on a full disk, interrupted at its start, and on systems that lack something."""

import resource
import subprocess
import sys

import pytest

from tests.support.command import satc_command
from tests.support.formulas import as_dimacs, pigeonhole
from tests.support.paths import EXAMPLES
from tests.support.tools import ENGINES_VERILATOR_LONG, require_engine

TINY = EXAMPLES / "tiny/backtrack.cnf"
AS_ON_WINDOWS = """
import os, selectors, signal, subprocess
sys.modules.update(fcntl=None, termios=None, tty=None)
del os.killpg, os.openpty, selectors.PollSelector, signal.setitimer, signal.SIGHUP
"""
CTRL_C_IN_AN_IMPORT = """
import signal
def press(event, arguments):
    if event == "import" and arguments[0] == "numpy":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(press)
"""


def satc_after(prelude, *arguments, cwd):
    program = f"import sys\n{prelude}\nfrom satc.cli import main\nmain()"
    command = [sys.executable, "-c", program, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=100)
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_a_waveform_that_does_not_fit_is_an_error_and_leaves_no_file(engine, tmp_path):
    require_engine(engine)
    (tmp_path / "f.cnf").write_text(as_dimacs(pigeonhole(8)))
    room = {"icarus": 3_000_000, "verilator": 20_000_000}.get(engine, 300_000)  # To build it
    done = satc_command(
        *("solve", "f.cnf", "--arch", "zhong", "--engine", engine, "--vcd", "w.vcd"),
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "error: w.vcd: cannot be written: File too large\n"
    assert [each.name for each in tmp_path.iterdir()] == ["f.cnf"]


@pytest.mark.parametrize(
    ("arguments", "status", "ending"),
    [
        (["solve", TINY], 0, "c stopped by: interrupt\ns UNKNOWN\n"),
        (["solve", EXAMPLES / "bakery.mps"], 0, "s UNKNOWN\n"),
        (["solve", EXAMPLES / "schedule.smt2"], 0, ""),
        (["solve", EXAMPLES / "bakery.mps", "--vcd=w.vcd"], 0, "s UNKNOWN\n"),
        (["compile", TINY], 1, ""),
    ],
)
def test_ctrl_c_during_start_up_is_like_any_other(arguments, status, ending, tmp_path):
    done = satc_after(CTRL_C_IN_AN_IMPORT, *arguments, cwd=tmp_path)
    assert done.returncode == status and done.stdout.endswith(ending)
    assert not any(tmp_path.iterdir())


def test_the_emulators_need_nothing_that_windows_lacks(tmp_path):
    done = satc_after(AS_ON_WINDOWS, "solve", TINY, "--time-limit=60", "--jobs=2", cwd=tmp_path)
    assert done.returncode == 10


@pytest.mark.parametrize("option", ["--engine=icarus", "--checkpoint=saved"])
def test_what_windows_cannot_do_is_refused_in_a_sentence(option, tmp_path):
    done = satc_after(AS_ON_WINDOWS, "solve", TINY, option, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.endswith(" needs Linux or macOS; on Windows, run satc in WSL\n")


def test_only_arithmetic_needs_the_packages_that_a_32_bit_arm_lacks(tmp_path):
    without = "sys.modules.update(gmpy2=None, llvmlite=None)"
    assert satc_after(without, "solve", TINY, cwd=tmp_path).returncode == 10
    refusal = satc_after(without, "solve", EXAMPLES / "bakery.mps", cwd=tmp_path).stderr
    assert refusal == "error: this needs the Python module gmpy2, which is not installed\n"
