"""The estimate of a circuit's area, and the advice that follows from it."""

import re
import subprocess

import pytest

import satc
from benchmarks.routing import luts_in
from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.architectures.wired.area import variable_loads
from satc.compiler.fpga.boards.board_file import find_board
from satc.compiler.fpga.boards.capacity import does_not_fit, misfit
from satc.compiler.readers import read_formula
from tests.support.command import satc_command
from tests.support.formulas import as_dimacs, pigeonhole
from tests.support.tools import require


def test_the_estimate_is_near_what_yosys_counts(arch, tmp_path):
    require("yosys")
    build = satc.export(pigeonhole(4), tmp_path, toolchain="yosys", arch=arch, front_end="uart")
    subprocess.run(["yosys", "-q", "-s", "yosys.ys"], cwd=tmp_path, check=True)
    counted = luts_in((tmp_path / "utilization.rpt").read_text())
    assert build.configuration.estimated_luts(build.formula) == pytest.approx(counted, rel=0.25)


def test_the_variables_loads_add_up_to_the_estimate(arch):
    formula = read_formula([*pigeonhole(5), [1, 2, 3], [4], [40, -40], []])
    wired = ARCHITECTURES[arch]()
    loads = variable_loads(wired.luts, wired.layout(formula, "number"))
    assert round(sum(loads.values()) + wired.luts.shell) == wired.estimated_luts(formula)


@pytest.mark.parametrize(
    ("luts", "board", "chips", "advice"),
    [
        (4000, "icebreaker", 1, None),
        (8000, "icebreaker", 2, None),
        (12_000, "icebreaker", 2, "each of the 2 chips .* of ulx3s, or try --chips 4$"),
        (50_000, "de10-lite", 1, "of zedboard, or try --chips 2$"),
        (120_000, "ulx3s", 1, "it would fit an xc7a200t, or try --chips 2$"),
        (3_000_000, "ulx3s", 1, "too large for any one part that satc knows$"),
    ],
)
def test_the_advice_names_what_would_fit(luts, board, chips, advice):
    why = misfit(luts, find_board(board), chips)
    assert re.search(advice, why) if advice else why is None


def test_the_tools_own_counts_get_advice_too():
    assert "of ulx3s" in str(does_not_fit(find_board("icebreaker"), 5300, 2000, True))


def test_compile_prints_the_estimate(tmp_path):
    (tmp_path / "f.cnf").write_text(as_dimacs(pigeonhole(9)))
    text = satc_command("compile", "f.cnf", "--order", "weight", cwd=tmp_path).stdout
    luts = ARCHITECTURES["chain"]().estimated_luts(read_formula(pigeonhole(9)))
    fitting = "arty-a7, de10-lite, ulx3s, zedboard"
    assert f"an estimated {luts:,} LUTs on one ECP5; it would fit {fitting}\n" in text
