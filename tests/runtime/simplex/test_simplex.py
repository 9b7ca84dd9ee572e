"""Linear programs on the Simplex core, against HiGHS."""

import csv
import gzip
import subprocess
from pathlib import Path

import pytest

import satc
from tests.support.command import satc_command, satc_json
from tests.support.linear_programs import highs_answer, random_mps
from tests.support.paths import EXAMPLES
from tests.support.tools import ENGINES_VERILATOR_LONG, require, require_engine
from tests.templates.test_lint import each_tool, lint

BAKERY = EXAMPLES / "bakery.mps"
ONE_SIZE = {"max_rows": 63, "max_columns": 63}  # So that the cache has its machine code

# Beale's example, on which Dantzig's rule can cycle
BEALE = """NAME beale
ROWS
 N cost
 L a
 L b
COLUMNS
 w cost -0.75 a 0.25
 w b 0.5
 x cost 150 a -60
 x b -90
 y cost -0.02 a -0.04
 y b -0.02
 z cost 6 a 9
 z b 3
BOUNDS
 UP b y 1
ENDATA
"""


def written(folder, text):
    (folder / "program.mps").write_text(text)
    return folder / "program.mps"


def test_random_programs_agree_with_highs(tmp_path):
    seen, repairs = set(), 0
    for seed in range(60):
        path = written(tmp_path, random_mps(seed))
        result = satc.solve(path, **ONE_SIZE)
        status, objective = highs_answer(path)
        assert (result.status, result.objective) == (status, pytest.approx(objective)), seed
        assert result.core_objective == pytest.approx(objective, abs=1e-7), seed
        seen.add(status)
        repairs += result.statistics["repairs"]
        assert satc.solve(path, theory="host").exact_objective == result.exact_objective, seed
    assert (seen, repairs) == ({"OPTIMAL", "INFEASIBLE", "UNBOUNDED"}, 0)


def test_the_example_on_the_command_line(tmp_path):
    (tmp_path / "b.mps.gz").write_bytes(gzip.compress(BAKERY.read_bytes().replace(b"\n", b"\r\n")))
    answer = satc_json("solve", tmp_path / "b.mps.gz")
    assert (answer["status"], answer["theory"]) == ("OPTIMAL", "circuit")
    assert answer["exact_objective"] == "3480/17"
    assert answer["values"] == {"loaves": 1520 / 17, "cakes": 300 / 17}
    done = satc_command(
        "solve", "-", "--format", "mps", "--theory", "host", input=BAKERY.read_text()
    )
    assert (done.returncode, f"o {3480 / 17}" in done.stdout) == (0, True)
    assert "theory host" in done.stdout


def test_degeneracy_ends(tmp_path):
    result = satc.solve(written(tmp_path, BEALE), **ONE_SIZE)
    assert (result.exact_objective, result.statistics["repairs"]) == ("-1/20", 0)


def test_what_doubles_get_wrong_is_repaired(tmp_path):
    text = "ROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1\nRHS\n b r 1.00000000000000000001\n"
    result = satc.solve(written(tmp_path, f"{text}BOUNDS\n UP b x 1\nENDATA\n"), **ONE_SIZE)
    assert (result.status, result.statistics["repairs"]) == ("INFEASIBLE", 1)


def test_a_build_takes_another_program_and_its_testbench_passes(tmp_path):
    require("iverilog", "vvp")
    satc.compile(BAKERY, tmp_path / "build", **ONE_SIZE)
    assert satc.emulate(tmp_path / "build", formula=written(tmp_path, BEALE)).objective == -0.05
    script = "iverilog -g2001 -o ../tb.vvp tb/satc_tb.v rtl/*.v && vvp ../tb.vvp +expect=OPTIMAL"
    for objective, last in ((3480 / 17, "PASS"), (204.8, "FAIL")):
        command = f"{script} +objective={objective}"
        printed = subprocess.check_output(command, shell=True, cwd=tmp_path / "build", text=True)
        assert printed.splitlines()[-1].startswith(last)


def test_the_header_compiles(tmp_path):
    require("gcc")
    satc.export(BAKERY, tmp_path / "block", toolchain="yosys")
    use = "uint32_t f(satc_bus b) { return satc_simplex_word(b, SATC_SIMPLEX_WORD_OUTCOME); }"
    (tmp_path / "main.c").write_text(f'#include "block/satc.h"\n{use}\n')
    subprocess.run(
        ["gcc", "-std=c99", "-Wall", "-Werror", "-c", "main.c"], cwd=tmp_path, check=True
    )


def test_limits_and_sizes(corpus):
    afiro = corpus / "lp" / "afiro.mps"
    stopped = satc.solve(afiro, max_cycles=500, **ONE_SIZE)
    assert (stopped.status, stopped.cause, stopped.cycles) == ("UNKNOWN", "cycle limit", 500)
    assert satc.solve(afiro, max_rows=15).theory == "host"
    with pytest.raises(satc.InputError, match="--max-rows 27 --max-columns 32"):
        satc.solve(afiro, max_rows=15, theory="circuit")
    assert vars(satc.compile(afiro, preset="paper").configuration) == {"rows": 511, "columns": 2047}


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_every_engine_takes_the_same_cycles(engine, corpus):
    require_engine(engine)
    path = corpus / "lp" / "afiro.mps"
    first, second = (satc.solve(path, engine=each, **ONE_SIZE) for each in ("native", engine))
    assert (first.cycles, first.core_objective) == (second.cycles, second.core_objective)
    assert second.core_objective == pytest.approx(-464.7531429, rel=1e-9)


@each_tool
@pytest.mark.parametrize("size", [{}, {"preset": "paper"}])
def test_the_verilog_is_clean(tool, size, tmp_path):
    assert lint(tool, satc.compile(BAKERY, **size).rtl, tmp_path) == (0, "")


@pytest.mark.long
def test_the_corpus(corpus):
    with (corpus / "lp" / "manifest.tsv").open(newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            result = satc.solve(corpus / "lp" / row["file"])
            assert result.status == row["status"].upper(), row["file"]
            if row["objective"]:
                assert result.core_objective == pytest.approx(float(row["objective"]), rel=1e-6)


ROUNDED = (Path(__file__).parent / "rounded.mps").read_text()


@pytest.mark.parametrize("theory", ["circuit", "host"])
def test_a_gap_that_rounding_explains_is_named(theory, tmp_path):
    def warnings_of(text):
        result = satc.solve(written(tmp_path, text), theory=theory, **ONE_SIZE)
        assert result.status == "INFEASIBLE"
        return result.warnings

    (warning,) = warnings_of(ROUNDED)
    assert "rows supply, need0, need1, need2 contradict each other by only 1.0e-11" in warning
    assert not warnings_of(ROUNDED.replace("3.333333333333e+01", "33.33"))
    crossed = ROUNDED.replace("BOUNDS", "BOUNDS\n LO b ship0 33.3333334\n UP b ship0 33.3333333")
    assert "bounds of ship0 contradict each other by only 1.0e-07" in warnings_of(crossed)[0]
    assert not warnings_of(crossed.replace("BOUNDS", "BOUNDS\n UP b ship1 5"))
