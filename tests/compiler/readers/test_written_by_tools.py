"""Files as other tools write them get their answer, or a refusal whose advice works."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import satc
from satc.compiler.readers import read_formula
from tests.support.formulas import oracle
from tests.support.linear_programs import highs_answer
from tests.support.tools import require

FILES = Path(__file__).with_name("written_by_tools")


def optimum(path):
    result = satc.solve(path, theory="host")
    assert result.status == "OPTIMAL"
    return result.objective


def advised_command(path, program):
    with pytest.raises(satc.InputError) as refusal:
        satc.solve(path)
    return shlex.split(re.search(f"{program} -c (['\"]).*\\1", str(refusal.value))[0])


@pytest.mark.parametrize("tool", ["pulp", "pyomo", "ortools", "highs"])
def test_a_program_has_the_optimum_that_highs_finds(tool):
    path = FILES / f"{tool}.mps"
    assert ("OPTIMAL", pytest.approx(float(optimum(path)))) == highs_answer(path)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("objsense_first.mps", 31),
        ("bounds_only_column.mps", 6),
        ("lazy_rows.mps", 10),
        ("nameless_mps.rew", 3),
    ],
)
def test_dialects_of_mps(name, expected):
    assert optimum(FILES / name) == expected


def test_several_objectives_are_refused():
    with pytest.raises(satc.InputError, match=r"mps:3: .* several objectives"):
        satc.solve(FILES / "multi_objective.mps")


def test_the_lp_format_can_be_converted_as_advised(tmp_path):
    _, *arguments = advised_command(
        shutil.copy(FILES / "lp_format.lp", tmp_path / "FILE.lp"), "python"
    )
    subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True, capture_output=True)
    assert optimum(tmp_path / "OUT.mps") == 6


@pytest.mark.parametrize(
    ("name", "text", "verdict"),
    [
        ("a.bench", "# two\nINPUT(a)\nOUTPUT(x)\nOUTPUT(y)\nx = NOT(a)\ny = NOT(x)\n", "SAT"),
        ("a.bench", "INPUT(a)\nOUTPUT(y)\nx = NOT(a)\ny = AND(a, x)\n", "UNSAT"),
        ("a.blif", "# one\n.model m\n.inputs a b\n.outputs x\n.names a b x\n10 1\n.end\n", "SAT"),
    ],
)
def test_a_circuit_can_be_converted_as_advised(tmp_path, name, text, verdict):
    require("yosys-abc")
    (tmp_path / name).write_text(text)
    command = [word.replace("FILE", name) for word in advised_command(tmp_path / name, "yosys-abc")]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert oracle(read_formula(tmp_path / "OUT.aig").clauses) == verdict
