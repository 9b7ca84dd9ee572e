"""The first bad step of an AIGER circuit, and its witness."""

import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import satc
from satc.compiler.readers import read_formula
from tests.support.circuits import random_circuit
from tests.support.command import satc_command
from tests.support.tools import require

COUNTER = (Path(__file__).parents[2] / "examples" / "counter.aag").read_text()
HALF_ADDER = (
    "aag 5 2 0 2 3\n2\n4\n10\n6\n6 2 4\n8 3 5\n10 7 9\ni0 x[0]\ni1 x[1]\no0 sum\no1 carry\n"
)


@pytest.fixture
def counter(tmp_path):
    (path := tmp_path / "counter.aag").write_text(COUNTER)
    return path


@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 300), marks=pytest.mark.long)], ids=["few", "many"]
)
def test_random_circuits_against_brute_force(tmp_path, seeds):
    for seed in seeds:
        circuit, arch = random_circuit(seed), ("auto", "zhong", "hard")[seed % 3]
        (path := tmp_path / "c.aig").write_bytes(circuit.binary())
        first, count = circuit.first_bad_and_count(3)
        result = satc.solve(path, steps=3, arch=arch)
        assert (result.status, result.step) == ("UNSAT" if first is None else "SAT", first)
        if first is not None:
            circuit.check_witness(result.witness, first)
        assert satc.count(path, steps=3).count == count


def test_the_command_prints_the_run_by_name_and_its_witness(counter, tmp_path):
    witness = tmp_path / "run.aiw"
    assume = ("--assume", "-enable@1 enable@4=0")
    done = satc_command("solve", counter, "--steps", 6, *assume, "--witness", witness)
    assert done.returncode == 10
    assert witness.read_text() == "1\nb0\n00\n1\n0\n1\n1\n0\n.\n"
    assert "c first bad step 4\ns SATISFIABLE\nc step 0: enable=1 count=0\n" in done.stdout
    assert done.stdout.endswith(f"c step 4: enable=0 count=3\n{witness.read_text()}")

    done = satc_command("solve", "-", "--steps", 2, "--witness", witness, input=COUNTER)
    assert done.returncode == 20
    assert "in the steps 0 to 2, which says nothing of later steps\ns UNSAT" in done.stdout
    assert "run.aiw is an older one" in done.stderr


def test_the_cycle_limit_is_for_all_steps_and_keeps_those_that_are_done(counter):
    build = satc.compile(counter, steps=9)
    whole = satc.emulate(build, assume="-enable@0 -enable@1")
    assert (whole.step, whole.safe_steps) == (5, 5)
    results = [
        satc.emulate(build, assume="-enable@0 -enable@1", max_cycles=limit)
        for limit in (1, whole.cycles - 1, whole.cycles)
    ]
    assert [each.cycles for each in results] == [1, whole.cycles - 1, whole.cycles]
    assert [each.cause for each in results] == ["cycle limit", "cycle limit", None]
    assert results[0].safe_steps < results[1].safe_steps == 5


def test_a_folder_keeps_the_circuit(counter, tmp_path):
    folder = tmp_path / "built"
    assert satc.compile(counter, folder, steps=4).formula == satc.load(folder).formula
    result = satc.emulate(folder)
    assert (result.step, result.values["count@3"]) == (3, 3)
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["rules"]["unrolling"]["gates"][0][0] = 20
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(satc.BuildError, match="damaged"):
        satc.load(folder)


def test_a_loadable_core_takes_a_circuit(counter):
    core = satc.compile([[1]], arch="hard", max_variables=200, max_clauses=500)
    assert satc.emulate(core, formula=counter, steps=5).step == 3
    with pytest.raises(satc.InputError, match="a build has its formula already"):
        satc.emulate(core, steps=5)


def test_yosys_replays_the_witness(tmp_path):
    require("yosys")
    (tmp_path / "sum.v").write_text("""
        module sum(input clk, input [1:0] add);
          reg [3:0] total = 1;
          reg [1:0] unset;
          always @(posedge clk) begin total <= total + add; unset <= unset ^ add; end
          always @* begin assume(add != 3); assert(total != 8 || unset != 2); end
        endmodule""")

    def yosys(command):
        script = f"read_verilog -formal sum.v; prep; techmap; aigmap; opt_clean; {command}"
        return subprocess.check_output(["yosys", "-p", script], cwd=tmp_path, text=True)

    yosys("write_aiger -symbols -map sum.aim sum.aig")
    result = satc.solve(tmp_path / "sum.aig", steps=6, witness=tmp_path / "run.aiw")
    assert (result.step, result.values["total@4"], result.values["unset@4"]) == (4, 8, 2)
    log = yosys("sim -r run.aiw -map sum.aim -clock clk")
    assert re.search("Assert .* failed", log.partition("Simulating cycle 4")[2])
    assert not re.search("Assum.* failed|failed.*cycle 4", log, re.DOTALL)


def test_without_latches_outputs_can_be_assumed(tmp_path):
    (path := tmp_path / "adder.aag").write_text(HALF_ADDER)
    result = satc.solve(path, assume="carry")
    assert (result.step, result.safe_steps, result.witness) == (0, None, "1\nb1\n\n11\n.\n")
    assert result.values == {"x": 3, "sum": 0, "carry": 1}
    assert result.model == [1, 2]
    assert satc.solve(path, preprocess=True).step == 0


def test_a_model_that_the_circuit_does_not_bear_out_is_an_error(counter):
    formula = read_formula(counter, steps=3)
    aig = formula.unrolling.aig
    for wrong, message in (
        (replace(aig, bad=(0,)), "leads to no bad state"),
        (replace(aig, bad=(4,)), "for step 3 is bad at step 1"),
        (replace(aig, constraints=(7,)), "constraint at step 2"),
    ):
        with pytest.raises(satc.EngineError, match=message):
            satc.solve(replace(formula, unrolling=formula.unrolling._replace(aig=wrong)))


def test_options_that_cannot_work_are_refused(counter, tmp_path):
    for options, message in (
        ({"preprocess": True}, "hide which step is the first"),
        ({"proof": tmp_path / "p"}, "only for plain DIMACS"),
        ({"checkpoint": tmp_path / "c"}, "each step has its own"),
        ({"witness": counter}, "because it is not a witness"),
    ):
        with pytest.raises(satc.InputError, match=message):
            satc.solve(counter, steps=3, **options)
    for options in ({"steps": 0}, {"witness": tmp_path / "w"}):
        with pytest.raises(satc.InputError, match="is only for AIGER"):
            satc.solve([[1]], **options)


def test_a_word_of_a_circuit_without_latches_can_be_the_objective(tmp_path):
    (path := tmp_path / "nand.aag").write_text("aag 3 2 0 1 1\n2\n4\n7\n6 2 4\ni0 n[0]\ni1 n[1]\n")
    result = satc.solve(path, maximize="n")
    assert (result.status, result.values) == ("OPTIMAL", {"n": 2})
