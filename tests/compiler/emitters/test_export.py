"""What `export` writes: the testbench in Icarus, Yosys for real, vendor Tcl against stand-ins."""

import json
import math
import re
import subprocess
from dataclasses import replace

import pytest

from satc.compiler.emitters.testbench import render_testbench
from satc.compiler.emitters.toolchains import TOOLCHAINS, export_files
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from tests.support.devices import plain_build
from tests.support.tools import require

SATISFIABLE = [[1, 2], [-1, 3], [-1, -3], [-2, 4, 40], [7, -7]]
UNSATISFIABLE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "my $work [1] {a"


def build_of(source):
    return plain_build(source, "zhong")


def write(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout.splitlines()


def readme_commands(files):
    return re.findall(r"^    (\S.*)$", files["README.md"], re.MULTILINE)


# ---- The testbench


def simulate(build, folder, *plusargs):
    require("iverilog", "vvp")
    files = {"satc_tb.v": render_testbench(build), **build.rtl}
    write(files, folder)
    run(["iverilog", "-g2001", "-o", "tb.vvp", *files], folder)
    return run(["vvp", "-n", "tb.vvp", *plusargs], folder)


def sabotaged(clauses, name, old, new):
    build = build_of(clauses)
    assert old in build.rtl[name]
    return replace(build, rtl={**build.rtl, name: build.rtl[name].replace(old, new)})


@pytest.mark.parametrize(
    "formula", [SATISFIABLE, [], Formula(70, ()), [[-64], [65]], [list(range(1, 200))]]
)
def test_a_model_passes(formula, folder):
    lines = simulate(build_of(formula), folder)
    assert lines[0] == "verdict: SAT"
    assert lines[-1] == "PASS: the model satisfies every clause"


@pytest.mark.parametrize("clauses", [UNSATISFIABLE, [[]], [[1], []]])
def test_an_unsat_is_unchecked_unless_expected(clauses, folder):
    assert "UNSAT is unchecked" in simulate(build_of(clauses), folder)[-1]
    assert simulate(build_of(clauses), folder, "+expect=UNSAT")[-1] == "PASS: UNSAT, as expected"


def test_plusargs(folder):
    build = build_of(SATISFIABLE)
    cycles = int(simulate(build, folder)[1].removeprefix("cycles: "))
    for plusarg, outcome in {
        "+expect=SAT": "PASS",
        "+expect=UNSAT": "FAIL",
        "+expect=sat?": "FAIL",
        f"+cycles={cycles}": "PASS",
        f"+cycles={cycles + 1}": "FAIL",
        f"+max_cycles={cycles}": "PASS",
        f"+max_cycles={cycles - 1}": "FAIL",
        "+vcd=out.vcd": "PASS",
    }.items():
        assert run(["vvp", "tb.vvp", plusarg], folder)[-1].startswith(outcome), plusarg
    assert " c1_implies_x2 " in (folder / "out.vcd").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("zhong_array.v", "run_i & (|(true_o & false_o))", "1'b0", "does not satisfy clause"),
        ("satc_registers.v", "? model_i :", "? 32'd0 :", "does not satisfy clause 1"),
        ("satc_registers.v", "? model_i :", "? 32'bx :", "does not satisfy clause 1"),
        ("satc_registers.v", "= BUILD_ID[31:0]", "= 32'd1", "the register at 00008"),
        ("satc_registers.v", "= ack_q;", "= 1'b0;", "no ack_o"),
        ("satc_registers.v", "= ~busy & (status_q != IDLE)", "= 1'b0", "done_o is 0"),
        ("satc_registers.v", "status_d = SAT", "status_d = UNSAT", "expected the verdict SAT"),
        ("satc_registers.v", "status_d = SAT", "status_d = FULL", "no verdict"),
    ],
)
def test_a_sabotaged_circuit_fails(name, old, new, complaint, folder):
    build = sabotaged(SATISFIABLE, name, old, new)
    lines = simulate(build, folder, "+expect=SAT", "+max_cycles=1000")
    assert any(complaint in line for line in lines)
    assert lines[-1].startswith("FAIL")


@pytest.mark.parametrize(
    ("true_variable", "outcome"),
    [(1, "PASS"), (15_000, "PASS"), (30_000, "PASS"), (30_001, "FAIL")],
)
def test_all_of_a_very_long_clause_is_checked(true_variable, outcome, folder):
    # A circuit of one cell gives the model, since one of 30,000 takes minutes to simulate.
    circuit = build_of(Formula(30_001, ((true_variable,),)))
    build = replace(circuit, formula=Formula(30_001, (tuple(range(1, 30_001)),)))
    assert simulate(build, folder)[-1].startswith(outcome)


# ---- The files


@pytest.mark.parametrize(
    ("toolchain", "script", "constraint", "clock"),
    [
        ("vivado", "vivado.tcl", "clock.xdc", "-period 12.500 [get_ports clk_i]"),
        ("quartus", "quartus.tcl", "clock.sdc", "-period 12.500 [get_ports clk_i]"),
        ("yosys", "yosys.ys", "clock.lpf", '"clk_i" 80 MHZ;'),
    ],
)
def test_the_files_of_an_export(toolchain, script, constraint, clock):
    build = build_of(SATISFIABLE)
    files = export_files(build, toolchain, clock_mhz=80)
    rtl = {f"rtl/{name}": text for name, text in build.rtl.items()}
    others = "satc.h", "satc.core"
    assert files.keys() == {*rtl, "tb/satc_tb.v", "README.md", script, constraint, *others}
    assert rtl.items() <= files.items()
    assert clock in files[constraint]
    assert readme_commands(files)[0].endswith(script)


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
@pytest.mark.parametrize("suffix", ["\n", " -x", ";exit", "[pwd]", "$x", "é", "x" * 100])
def test_a_part_cannot_carry_script(toolchain, suffix):
    with pytest.raises(InputError, match="is not a part"):
        export_files(build_of([]), toolchain, part=TOOLCHAINS[toolchain].default_part + suffix)


@pytest.mark.parametrize(
    ("toolchain", "part"), [("vivado", "LFE5U-85F"), ("quartus", "xc7a35t"), ("yosys", "")]
)
def test_a_part_must_belong_to_the_toolchain(toolchain, part):
    with pytest.raises(InputError, match=f"such as {TOOLCHAINS[toolchain].default_part}"):
        export_files(build_of([]), toolchain, part=part)


@pytest.mark.parametrize("mhz", [0, -5, 1e-9, 50e6, math.nan, math.inf, "50", True])
def test_an_impossible_clock_is_refused(mhz):
    with pytest.raises(InputError, match="MHz"):
        export_files(build_of([]), "yosys", clock_mhz=mhz)


@pytest.mark.parametrize(("front_end", "clock"), [("axi", "aclk"), ("uart", "clk_i")])
def test_a_block_behind_a_front_end(front_end, clock, folder):
    require("iverilog")
    files = export_files(build_of(SATISFIABLE), "quartus", clock_mhz=20, front_end=front_end)
    calls = recorded_calls(files, "quartus.tcl", QUARTUS, folder)
    assert ("create_clock", "-name", "clk", "-period", "50.000", f"port:{clock}") in calls
    virtual = {call[-1] for call in calls if "VIRTUAL_PIN" in call}
    assert virtual & {clock, "done_o", "read_i"} == {"done_o"}
    (top,) = (call[-1] for call in calls if "TOP_LEVEL_ENTITY" in call)
    run(["iverilog", "-s", top, *(call[-1] for call in calls if "VERILOG_FILE" in call)], folder)
    assert ("CLOCK_HZ = 20000000," in files[f"rtl/{top}.v"]) == (front_end == "uart")


def test_an_unknown_toolchain_is_refused():
    with pytest.raises(InputError, match="vivado, quartus, yosys"):
        export_files(build_of([]), "ise")


def test_a_file_name_cannot_carry_script():
    build = build_of([])
    with pytest.raises(InputError, match="rename it"):
        export_files(replace(build, rtl={**build.rtl, "[exit].v": ""}), "vivado")


# ---- The scripts


@pytest.mark.parametrize(("part", "lut"), [(None, "LUT4"), ("iCE40UP5K", "SB_LUT4")])
def test_the_commands_in_the_readme_work_with_yosys(part, lut, folder):
    require("yosys", "iverilog", "vvp")
    files = export_files(build_of(SATISFIABLE), "yosys", part=part)
    write(files, folder)
    synthesis, simulation = readme_commands(files)
    run(["sh", "-c", synthesis], folder)
    cells = json.loads((folder / "satc_top.json").read_text())["modules"]["satc_top"]["cells"]
    assert lut in {cell["type"] for cell in cells.values()}
    assert lut in (folder / "utilization.rpt").read_text()
    assert run(["sh", "-c", simulation], folder)[-1].startswith("PASS")


# Each stand-in prints its call. Those that read a file insist on finding it.
STAND_INS = r"""
proc record {args} { puts [join $args \t] }
proc must_exist {path} { if {![file exists $path]} { error "no such path: $path" } }
proc stand_in {name {body {}}} { proc $name {args} "record $name {*}\$args\n$body" }
proc get_ports {name} { return port:$name }
stand_in create_clock
"""
VIVADO = """
stand_in read_verilog { must_exist [lindex $args 0] }
stand_in read_xdc { source [lindex $args 0] }
foreach name {synth_design opt_design place_design route_design} { stand_in $name }
foreach name {report_utilization report_timing_summary write_checkpoint} {
  stand_in $name { must_exist [file dirname [lindex $args end]] }
}
"""
QUARTUS = """
stand_in load_package {
  switch [lindex $args 0] {
    flow { stand_in execute_flow }
    device { proc get_part_info {option part} { list "family of $part" } }
  }
}
stand_in set_global_assignment {
  switch [lindex $args 1] {
    VERILOG_FILE { must_exist [lindex $args 2] }
    SDC_FILE { source [lindex $args 2] }
  }
}
foreach name {project_new project_close set_instance_assignment derive_clock_uncertainty} {
  stand_in $name
}
"""
CLOCK = ("create_clock", "-name", "clk", "-period", "20.000", "port:clk_i")


def recorded_calls(files, script, stand_ins, folder):
    """Run the script from outside its folder."""
    require("tclsh")
    write(files, folder)
    (folder.parent / "run.tcl").write_text(f"{STAND_INS}{stand_ins}source [lindex $argv 0]\n")
    lines = run(["tclsh", "run.tcl", f"{folder.name}/{script}"], folder.parent)
    return [tuple(line.split("\t")) for line in lines]


def test_the_vivado_script(folder):
    build = build_of(SATISFIABLE)
    files = export_files(build, "vivado", part="xc7z020clg484-1")
    assert recorded_calls(files, "vivado.tcl", VIVADO, folder) == [
        *(("read_verilog", f"rtl/{name}") for name in build.rtl),
        ("read_xdc", "clock.xdc"),
        CLOCK,
        ("synth_design", "-top", "satc_top", "-part", "xc7z020clg484-1", "-mode", "out_of_context"),
        ("opt_design",),
        ("place_design",),
        ("route_design",),
        ("report_utilization", "-file", "out/utilization.rpt"),
        ("report_timing_summary", "-file", "out/timing.rpt"),
        ("write_checkpoint", "-force", "out/satc_top.dcp"),
    ]


def test_the_quartus_script(folder):
    build = build_of(SATISFIABLE)
    files = export_files(build, "quartus", part="5cgxfc7c7f23c8")
    calls = recorded_calls(files, "quartus.tcl", QUARTUS, folder)
    assert calls[2] == ("project_new", "-overwrite", "satc_top")
    assert calls[-2:] == [("execute_flow", "-compile"), ("project_close",)]
    assert CLOCK in calls
    assert {call[2:] for call in calls if call[0] == "set_global_assignment"} == {
        ("FAMILY", "family of 5CGXFC7C7F23C8"),
        ("DEVICE", "5CGXFC7C7F23C8"),
        ("TOP_LEVEL_ENTITY", "satc_top"),
        ("PROJECT_OUTPUT_DIRECTORY", "out"),
        ("SDC_FILE", "clock.sdc"),
        *(("VERILOG_FILE", f"rtl/{name}") for name in build.rtl),
    }

    ports = re.findall(r"(?:input|output) +wire +(\[.*\])? *(\w+)", build.rtl["satc_top.v"])
    virtual = {call[-1] for call in calls if "VIRTUAL_PIN" in call}
    assert virtual == {f"{name}[*]" if bits else name for bits, name in ports} - {"clk_i"}
