"""A block's folder, as its user meets it: ports, refusals, the testbench, emulate and synth."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import satc
from satc.compiler.constraints import Word
from satc.compiler.folders.block_folder import load_block
from satc.compiler.formula import Formula
from satc.compiler.rendering import render
from tests.support.command import satc_command, satc_json
from tests.support.paths import EXAMPLES
from tests.support.tools import ENGINES_VERILATOR_LONG, require, require_engine

CROSSBAR = EXAMPLES / "crossbar.v"
LINT = ("verilator", "--lint-only", "-Wall", "--default-language", "1364-2001")


def run(folder, *command):
    require(command[0])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def own_testbench(folder):
    run(folder, "iverilog", "-g2001", "-o", "../tb.vvp", *sorted(folder.glob("*.v")))
    return run(folder, "vvp", "../tb.vvp")


@pytest.fixture(scope="module")
def sched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("block") / "sched"
    options = ("--given", "req", "--find", "gnt,served", "--maximize", "served", "--deadline", 64)
    report = satc_json("block", CROSSBAR, *options, "--name", "sched", "-o", folder)
    assert report["exhaustive"] and report["worst_cycles"] <= 64
    assert sum(report["histogram"].values()) == 65_536
    return folder


def test_the_modules_begin_with_the_name_and_the_ports_are_the_documented_ones(sched):
    verilog = (sched / "sched.v").read_text()
    top, *others = re.findall(r"^module (\w+)", verilog, re.MULTILINE)
    assert top == "sched" and all(each.startswith("sched_") for each in others)
    ports = re.findall(r"(?:in|out)put +wire (?:\[\d+:0\] )?(\w+)", verilog.split(");")[0])
    assert " ".join(ports) == (
        "clk_i rst_i valid_i ready_o req_i valid_o ready_i gnt_o served_o found_o complete_o"
    )
    assert all(f"`{each}`" in (sched / "README.md").read_text() for each in ports)


def test_the_testbench_passes_and_notices_a_broken_block(sched, tmp_path):
    assert own_testbench(sched).startswith("PASS")
    file = shutil.copytree(sched, tmp_path / "sched") / "sched.v"
    file.write_text(file.read_text().replace("found_q ? values_q", "found_q ? ~values_q"))
    assert "FAIL" in own_testbench(file.parent)
    with pytest.raises(satc.EngineError, match=r"breaks its rules \(its Verilog has been edited"):
        satc.emulate(file.parent, assume="req=1")


def test_fusesoc_runs_the_testbench(sched, tmp_path):
    require("iverilog")
    fusesoc = [sys.executable, "-m", "fusesoc.main", "--cores-root", sched]
    done = subprocess.run(
        [*fusesoc, "run", "--target", "sim", "satc:block:sched"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "PASS" in done.stdout


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_every_engine_gives_the_same_answers(sched, engine):
    require_engine(engine)
    queries = "req=0\nreq=0x8421\nreq=0x11ff\n"
    done = satc_command(
        "emulate", sched, "--queries", "-", "--json", "--engine", engine, input=queries
    )
    answers = list(map(json.loads, done.stdout.splitlines()))
    assert [each["objective"] for each in answers] == [0, 4, 3]
    assert {each["status"] for each in answers} == {"OPTIMAL"}
    expected = (satc.emulate(sched, assume=each) for each in queries.split())
    assert [(each["values"], each["cycles"]) for each in answers] == [
        (each.values, each.cycles) for each in expected
    ]


def test_a_simulator_writes_a_waveform(sched, tmp_path):
    require_engine("icarus")
    satc.emulate(sched, assume="req=3", engine="icarus", vcd=tmp_path / "block.vcd")
    assert "complete_o" in (tmp_path / "block.vcd").read_text()


@pytest.mark.parametrize(
    ("assume", "message"),
    [
        ("req[3:0]=1", r"query 1 gives req\[4\] no value"),
        ("req=1 req=3", r"query 1 gives req\[1\] both values"),
        ("req=1 gnt=1", "query 1 sets gnt, which is no input of the block"),
    ],
)
def test_a_query_sets_exactly_the_inputs(sched, assume, message):
    with pytest.raises(satc.InputError, match=message):
        satc.emulate(sched, assume=assume)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": "rq"}, "--given: the input has no name 'rq' .did you mean req"),
        ({"given": "req", "find": "req"}, "req is named twice"),
        ({"given": "req", "find": "some=16-17"}, "req and some overlap in variable 16"),
        ({"given": "req", "find": "low=req[3:0]"}, "req and low overlap in variable 1"),
        ({"given": "1-16"}, "need a name for their port"),
        ({"given": "req=1-99"}, "1-99 is no range of the rules, which have 32 variables"),
        ({"given": "req[3:0]"}, "is no Verilog identifier"),
        ({"given": "valid=req"}, "every block has a port valid_i"),
        ({"given": "req,gnt"}, "say what the block is to find"),
        ({"name": "4x4"}, "'4x4' is no Verilog identifier"),
        ({"name": "logic"}, "logic is a keyword"),
        ({"deadline": 1}, "--deadline must be at least 2"),
        ({"arch": "hard"}, "hard loads them as data"),
    ],
)
def test_refusals(tmp_path, options, message):
    with pytest.raises(satc.InputError, match=message):
        satc.block(CROSSBAR, tmp_path / "block", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("r.smt2", "(declare-const x Real)(assert (> x 1))(check-sat)", "'x' is a real"),
        ("i.smt2", "(declare-const x Int)(assert (> x 1))(check-sat)", "no upper bound"),
        ("p.mps", "NAME p\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n", "no reals"),
        (
            "c.v",
            "module c(input x, output reg ok); always @(posedge x) ok <= 1; endmodule",
            "register",
        ),
        ("l.aag", "aag 1 0 1 1 0\n2 3\n2\n", "no latches"),
    ],
)
def test_rules_must_be_finite_and_have_no_state(tmp_path, file, text, message):
    (tmp_path / file).write_text(text)
    with pytest.raises(satc.InputError, match=message):
        satc.block(tmp_path / file, tmp_path / "block", find="x")


def test_a_finite_script_with_an_objective(tmp_path):
    (script := tmp_path / "rules.smt2").write_text(
        "(declare-const p Bool)(declare-const b (_ BitVec 2))(declare-const n Int)"
        "(declare-const k Int)(assert (<= (- 2) n 3))(assert (<= 5 k 11))"
        "(assert (<= (+ k (* 2 n)) 12))(assert (= b (ite p #b10 #b01)))(maximize k)(check-sat)"
    )
    folder = satc.block(script, tmp_path / "block", given="p,n").folder
    for n, k in ((-2, 11), (1, 10), (3, 6)):
        result = satc.emulate(folder, assume={"p": 1, "n": n})
        assert result.values == {"p": 1, "n": n, "b": 2, "k": k}
        assert (result.status, result.objective, result.objective_bound) == ("OPTIMAL", k, k)
    assert satc.emulate(folder, assume="p=0 n=-3").status == "UNSAT"


@pytest.mark.parametrize(
    ("given", "find", "outputs", "found_share"),
    [
        ("n", "", "slot", 0.75),
        ("n", "slot,twice,cost", "slot twice cost", 0.75),
        ("n,twice", "", "slot", 3 / 32),
        ("cost", "", "n slot", 3 / 16),
    ],
)
def test_a_checkers_outputs_may_share_bits_with_its_inputs(
    tmp_path, given, find, outputs, found_share
):
    (checker := tmp_path / "rules.sv").write_text(
        "module rules (input [1:0] n, input [1:0][1:0] slot, output ok, output [3:0] cost,"
        " output [2:0] twice);\n"
        "assign ok = slot[0] > n; assign cost = 3 * slot[0]; assign twice = 2 * n; endmodule\n"
    )
    report = satc.block(checker, tmp_path / "block", given=given, find=find)
    ports = re.findall(r"`(\w+)_o` .* Part of", (report.folder / "README.md").read_text())
    assert (ports, report.found_share) == (outputs.split(), found_share)


def test_a_block_may_have_the_name_of_one_of_its_signals(tmp_path):
    report = satc.block([[1, 2]], tmp_path / "block", given="a=1", find="b=2", name="solved")
    run(report.folder, *LINT, "solved.v")


def test_the_routing_harness_leaves_all_names_to_the_blocks_ports(tmp_path):
    folder = satc.block([[1, 2]], tmp_path / "b", given="serial=1", find="clk=2", name="u").folder
    harness = render("block/routing.v", chip={"top": "t"}, **load_block(folder)[0].shape._asdict())
    (tmp_path / "t.v").write_text(harness)
    run(tmp_path, "iverilog", "-g2001", "t.v", folder / "u.v")
    run(folder, *LINT, "u.v")


def test_a_wide_query_gets_a_smaller_sample(tmp_path):
    ports = {"given": "a=1-4096", "find": "b=4097"}
    assert satc.block([[1, 4097]], tmp_path / "block", deadline=2, **ports).inputs == 4096


def test_ports_carry_numbers_whatever_their_variables_do(tmp_path):
    """`copy` is `level`, which is from -3 to 0, and `other` is its negation bit by bit."""
    names = {
        "level": Word((1, 2), offset=-3),
        "copy": Word((3, 4), offset=-3),
        "other": Word((-5,)),
    }
    formula = Formula(5, ((1, -3), (-1, 3), (2, -4), (-2, 4), (5,)), names=names)
    report = satc.block(formula, tmp_path / "block", given="level")
    assert (report.inputs, report.found_share) == (8, 0.5)
    assert "output wire signed [2:0] copy_o" in (report.folder / "solver_block.v").read_text()
    for level in range(-4, 4):
        values = satc.emulate(report.folder, assume={"level": level}).values
        assert values == ({"level": level, "copy": level, "other": 0} if -3 <= level <= 0 else None)
    run(report.folder, *LINT, "solver_block.v")


@pytest.mark.parametrize(
    ("clauses", "given"), [([[1, 2]], ""), ([[], [1, 2]], "a=1"), ([[1], [2, -2]], "a=1")]
)
def test_rules_that_leave_nothing_to_give_or_to_search(tmp_path, clauses, given):
    report = satc.block(clauses, tmp_path / "block", given=given, find="b=2")
    assert report.found_share == (1 if not given else 0.5 if clauses[0] else 0)
    assert own_testbench(report.folder).startswith("PASS")
    run(report.folder, *LINT, "solver_block.v")


def test_the_statistics_are_of_the_users_queries_and_the_worst_case_is_not(tmp_path):
    queries = [{"req": 0}, {"req": 1}]
    report = satc.block(CROSSBAR, tmp_path / "block", given="req", queries=queries)
    assert (report.inputs, report.inputs_are, report.exhaustive) == (2, "queries", True)
    assert report.worst_cycles > max(report.histogram)


def test_the_examples_top_levels_and_two_exports_share_a_design(tmp_path):
    sources = []
    for example in ("crossbar", "allocator", "repair"):
        top = EXAMPLES / f"{example}_top.v"
        _, _, checker, *options = shlex.split(re.search("satc block .*", top.read_text())[0])
        satc_command("block", EXAMPLES.parent / checker, *options, cwd=tmp_path, check=True)
        sources += top, f"{options[-1]}/{options[-1]}.v"
    for name, front_end in (("left", None), ("right", "axi")):
        folder = tmp_path / name
        satc.export([[1, 2], [-1]], folder, toolchain="yosys", name=name, front_end=front_end)
        sources += sorted(folder.glob("rtl/*.v"))
        assert (folder / f"rtl/{name}.v").exists()
        assert all(each.name.startswith(name) for each in folder.glob("rtl/*"))
    run(tmp_path, *LINT, "-Wno-MULTITOP", *sources)
    run(tmp_path / "left", "iverilog", "-o", "../tb", "tb/left_tb.v", *tmp_path.glob("left/rtl/*"))
    assert "PASS" in run(tmp_path, "vvp", "tb")
    (tmp_path / "both.c").write_text('#include "left/left.h"\n#include "right/right.h"\n')
    run(tmp_path, "g++", "-fsyntax-only", "both.c")


def test_a_block_is_no_build_and_a_damaged_one_is_refused(sched, tmp_path):
    assert (
        "a block, not a build"
        in satc_command("export", sched, "--toolchain", "yosys", "-o", tmp_path / "e").stderr
    )
    manifest = shutil.copytree(sched, tmp_path / "sched") / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"name": "sched"', '"name": "../sched"'))
    with pytest.raises(satc.BuildError, match='damaged: "block"'):
        satc.emulate(manifest.parent, assume="req=1")


@pytest.mark.long
@pytest.mark.parametrize(("size", "luts", "mhz"), [(4, 1200, 70), (16, 30_000, 25)])
def test_the_crossbar_routes(tmp_path, size, luts, mhz):
    report = satc.block(CROSSBAR, tmp_path / "block", given="req", param={"N": size})
    routed = satc.synth(report.folder)
    assert routed.luts <= luts and routed.fmax_mhz >= mhz
    assert routed.worst_microseconds == report.worst_cycles / routed.fmax_mhz
    assert (routed.folder / "out/crossbar_block_routing.timing.rpt").exists()
