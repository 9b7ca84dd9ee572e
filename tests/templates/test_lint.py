"""The Verilog passes three tools without a word, whatever the shape of the formula."""

import re
import subprocess
from itertools import product

import pytest

import satc
from satc.compiler.formula import Formula
from tests.support.devices import plain_build
from tests.support.paths import EXAMPLES
from tests.support.tools import ARCHITECTURES, CORES, require

FORMULAS = {
    "queens": EXAMPLES / "queens8.cnf",
    "stuck-at": EXAMPLES / "stuck_at.cnf",
    "empty formula": [],
    "empty clause": [[]],
    "empty clause among others": [[1, 2], [], [-1]],
    "no clauses": Formula(5, ()),
    "unused variables": Formula(200, ((3, -70), (70, 131))),
    "one unit clause": [[-1]],
    "unit clauses": [[1], [-2], [3], [1]],
    "tautologies and repeats": [[1, -1], [2, 2, 3]],
    "a variable in many clauses": [[1, -2]] * 130,
}
WIDE = {"one cell more than a group": 257, "ports in banks": 1029}
LOPSIDED = {"max_variables": 16_000, "max_clauses": 5}
HUGE_CLAUSE = [list(range(1, 30_001))]


def verilator(sources, extras, flatten):
    options = ["--top-module", "satc_top", f"-GCOUNT_EVALUATIONS={extras}", f"-GTRACE={extras}"]
    return [
        "verilator",
        "--lint-only",
        "-Wall",
        "--default-language",
        "1364-2001",
        *options,
        *sources,
    ]


def iverilog(sources, extras, flatten):
    options = [
        "-s",
        "satc_top",
        f"-Psatc_top.COUNT_EVALUATIONS={extras}",
        f"-Psatc_top.TRACE={extras}",
    ]
    return ["iverilog", "-g2001", "-Wall", "-o", "top.vvp", *options, *sources]


def yosys(sources, extras, flatten):
    steps = [
        f"read_verilog -defer -noautowire {' '.join(sources)}",
        f"hierarchy -check -top satc_top -chparam COUNT_EVALUATIONS {extras}"
        f" -chparam TRACE {extras}",
        "proc",
        *(["flatten"] if flatten else []),
        "check -assert",
        "select -assert-none t:$*latch* t:$sr",
    ]
    return ["yosys", "-q", "-p", "; ".join(steps)]


each_tool = pytest.mark.parametrize("tool", [verilator, iverilog, yosys])
each_setting = pytest.mark.parametrize("extras", [0, 1])


def lint(tool, rtl, folder, extras=0, flatten=True):
    """The tool's exit status, and the start of what it says."""
    require(tool.__name__)
    for name, text in rtl.items():
        (folder / name).write_text(text)
    command = tool(list(rtl), extras, flatten)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return done.returncode, (done.stdout + done.stderr)[:2000]


def rtl_of(source, arch):
    return plain_build(source, arch).rtl


@each_tool
@each_setting
@pytest.mark.parametrize("name", FORMULAS)
def test_the_verilog_is_clean(arch, name, extras, tool, tmp_path):
    assert lint(tool, rtl_of(FORMULAS[name], arch), tmp_path, extras) == (0, "")


@pytest.mark.parametrize("name", WIDE)
@pytest.mark.parametrize(
    ("circuit", "extras", "tool"),
    [
        pytest.param(*case, marks=[pytest.mark.long] * (case[:2] != ("chain", 1) or yosys in case))
        for case in product(ARCHITECTURES, (0, 1), (verilator, iverilog, yosys))
    ],
)
def test_wide_verilog_is_clean(circuit, name, extras, tool, tmp_path):
    rtl = rtl_of([list(range(1, WIDE[name] + 1))], circuit)
    assert lint(tool, rtl, tmp_path, extras) == (0, "")


@each_tool
@pytest.mark.parametrize(("name", "search"), CORES)
@pytest.mark.parametrize(
    ("extras", "room"),
    [(0, {"max_clauses": 1, "max_literals": 1}), (1, {"preset": "paper"}), (0, LOPSIDED)],
)
def test_a_loadable_core_is_clean(name, search, extras, room, tool, tmp_path):
    rtl = satc.compile([], arch=name, search=search, **room).rtl
    assert lint(tool, rtl, tmp_path, extras) == (0, "")


@pytest.mark.long
@each_tool
def test_a_clause_of_30000_literals_is_clean(arch, tool, tmp_path):
    # Flattening shows Yosys the loops through several modules, but takes nearly 1 MB a cell.
    assert lint(tool, rtl_of(HUGE_CLAUSE, arch), tmp_path, flatten=False) == (0, "")


def test_a_clause_of_30000_literals_keeps_lines_and_statements_short(arch):
    for text in rtl_of(HUGE_CLAUSE, arch).values():
        code = [line for line in text.splitlines() if not line.lstrip().startswith("//")]
        assert max(map(len, text.splitlines())) < 200
        assert max(len(re.findall("[&|,]", each)) for each in "".join(code).split(";")) < 2000


@pytest.mark.parametrize(
    ("tool", "fault", "complaint"),
    [
        (verilator, "wire spare = run;", "UNUSED"),
        (iverilog, "assign undeclared = run;", "implicit"),
        (yosys, "reg held; always @* if (run) held = sat;", "Assertion failed"),
        (yosys, "assign run = sat & unsat;", "conflicting drivers"),
    ],
)
def test_the_tools_do_find_faults(tool, fault, complaint, tmp_path):
    rtl = rtl_of([[1, 2]], "zhong")
    rtl["satc_top.v"] = rtl["satc_top.v"].replace("endmodule", f"{fault}\nendmodule")
    assert complaint in lint(tool, rtl, tmp_path)[1]
