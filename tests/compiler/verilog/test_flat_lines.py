"""The bulk reader of flat lines gives what pyverilog does: the same logic, or the same error."""

import random
import re

import numpy as np
import pytest

import satc
from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.ir.bits.lower import lower
from satc.compiler.verilog import flat_lines, modules
from satc.compiler.verilog.reader import read_netlist
from tests.support.formulas import pigeonhole, random_3sat

HEADER = """module top (input wire clk_i, input wire [7:0] a, input wire [2:5] b, input wire c,
                       output wire [11:0] y);
  localparam ONE = 1'b1;
  reg r;
  always @(posedge clk_i) r <= c;
  wire [1:0] pair = a[1:0];
"""
LEAVES = ["a[0]", "a[3]", "a[7]", "b[2]", "b[5]", "c", "r", "1'b0", "1'b1"]
ODD_WORDS = [
    *("a", "pair", "a[8]", "b[1]", "c[0]", "w0[0]", "w99", "w11", "y[0]", "ONE", "1", "2'b10"),
    *("wire", "reg", "assign", "&", "|", "&&", "~", "~&", "(", ")", "()", "=", ";", "^", "// c\n"),
    *("/*", "*/", "generate if (0)", "generate", "endgenerate", "^~", "~^", "\n", ""),
]


def behaviour(files, top="top"):
    """All signals after some clocks of the same random inputs, or the error."""
    try:
        program = lower(netlist := read_netlist(files, top, every_signal=True))
    except satc.VerilogError as error:
        return str(error)
    state, generator = program.blank_state(4), np.random.default_rng(0)
    for _ in range(3):
        for rows in map(program.ports.get, netlist.inputs):
            state[rows] = generator.integers(0, 2**64, (len(rows), 4), np.uint64)
        NumpyKernel(program).run(state, 1)
    return {name: state[rows].tobytes() for name, rows in program.ports.items()}


@pytest.fixture
def lines_in_bulk(monkeypatch):
    """Holds the two readers against each other, and counts the lines that pyverilog was spared."""

    def compare(*source):
        counts = []

        def counted(run, *rest):
            counts.append(
                run.match[0].count("=") * (added := flat_lines.add_flat_lines(run, *rest))
            )
            return added

        with monkeypatch.context() as patch:
            patch.setattr(modules, "add_flat_lines", counted)
            ours = behaviour(*source)
            patch.setattr(flat_lines, "_RUN", re.compile("(?!)"))
            assert ours == behaviour(*source), source
        return sum(counts)

    return compare


def random_lines(generator):
    def expression(names, depth):
        if not depth or generator.random() < 0.3:
            return generator.choice(("", "~", "~ ")) + generator.choice(names)
        text = expression(names, depth - 1)
        for _ in range(generator.randrange(4)):
            text += generator.choice((" & ", " | ", " |\n ")) + expression(names, depth - 1)
        if generator.random() < 0.3:
            text = f"{expression(names, 0)} ^ ({text}) | {expression(names, 0)}"
            text = f"({text.replace(' |', ' &', generator.randrange(2))})"
        return generator.choice(("%s", "(%s)", "~(%s)", "( %s )")) % text

    names, lines = list(LEAVES), []
    for number in range(12):
        lines.append(f"  wire w{number} = {expression(names, 3)};")
        names.append(f"w{number}")
        lines.append(f"  assign y[{number}]  = {expression(names, 1)};  // a; wire b = c;")
    return "\n".join(lines)


def as_files(lines):
    return {"top.v": f"{HEADER}{lines}\nendmodule"}


def test_random_lines(lines_in_bulk):
    for seed in range(15):
        assert lines_in_bulk(as_files(random_lines(random.Random(seed)))) >= 24


@pytest.mark.parametrize("odd", ODD_WORDS)
def test_lines_with_a_word_out_of_place(odd, lines_in_bulk):
    generator = random.Random(odd)
    for replaces in (0, 1, 0, 1):
        words = random_lines(generator).split(" ")
        at = generator.randrange(len(words))
        words[at : at + replaces] = [odd]
        lines_in_bulk(as_files(" ".join(words)))


@pytest.mark.parametrize(
    "around",
    [
        "%s\n  assign y[3] = c;",
        "%s\n  assign w3 = c;",
        "%s\n  assign c = r;",
        "%s\n  assign r = c;",
        "%s\n  wire w3 = c;",
        "%s\n  wire [1:0] w3 = 0;",
        "%s\n  wire pair = c;",
        "%s\n  wire input = c;",
        "%s\n  wire itself = ~itself;",
        "  wire early = w0;\n%s",
        "  wire open;\n  wire reads = open;\n%s",
        "  /* ;\n%s */",
        "  /* ;\n  wire hidden = c;\n  // */\n%s",
        "  generate if (0) begin : g wire g;\n%s\n  end endgenerate",
        "  generate if (1) begin : g wire g;\n%s\n  end endgenerate",
    ],
)
def test_lines_in_odd_company(around, lines_in_bulk):
    lines_in_bulk(as_files(around % random_lines(random.Random(0))))


@pytest.mark.parametrize("arch", ["chain", "zhong"])
def test_a_formulas_own_circuit(arch, lines_in_bulk):
    clauses = [*random_3sat(30, seed=1), *pigeonhole(3), [5], list(range(1, 71))]
    build = satc.compile(clauses, arch=arch, order="weight")
    assert lines_in_bulk(build.rtl, "satc_top") > sum(map(len, clauses))
