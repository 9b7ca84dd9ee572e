"""satc as the solver of yosys-smtbmc."""

import shutil
import subprocess

import pytest

from tests.support.command import satc_command
from tests.support.paths import EXAMPLES
from tests.support.tools import require


def check_fifo(folder, defines, passes, *options):
    require("yosys", "yosys-smtbmc")
    shutil.copy(EXAMPLES / "fifo.v", folder)
    script = f"read_verilog -formal {defines} fifo.v; prep; {passes}; write_smt2 -wires fifo.smt2"
    subprocess.run(["yosys", "-q", "-p", script], cwd=folder, check=True)
    return satc_command("smtbmc", *options, "fifo.smt2", cwd=folder)


def test_it_finds_the_fifth_byte_that_overwrites_the_first(tmp_path):
    done = check_fifo(tmp_path, "-DBUG", "memory_map", "-t", 8, "--dump-vcd", "bug.vcd")
    steps, _, failure = done.stdout.partition("BMC failed!")
    assert (done.returncode, "Assert failed in fifo" in failure) == (1, True)
    assert "step 5" in steps and "step 6" not in steps
    assert "followed_q" in (tmp_path / "bug.vcd").read_text()


@pytest.mark.long
def test_the_fifo_without_the_bug_passes(tmp_path):
    done = check_fifo(tmp_path, "", "memory_map", "-t", 8)
    assert (done.returncode, "Status: PASSED" in done.stdout) == (0, True)


def test_a_memory_that_was_not_mapped_gets_advice(tmp_path):
    done = check_fifo(tmp_path, "", "clean", "-t", 2)
    assert (done.returncode, "memory_map" in done.stdout) == (1, True)
