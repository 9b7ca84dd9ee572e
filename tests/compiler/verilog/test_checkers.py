"""A checker's spellings, its clauses and constraints, its refusals, and its answers."""

import shlex
import subprocess
from itertools import product
from pathlib import Path

import pytest

import satc
from satc.compiler.constraints import AtMost, Xor
from satc.compiler.passes import conjuncts
from satc.compiler.readers import read_formula
from satc.compiler.readers.formats import FORMATS
from satc.compiler.verilog import loops
from tests.compiler.verilog.test_checker_semantics import assert_matches_icarus
from tests.support.command import satc_json
from tests.support.paths import EXAMPLES
from tests.support.tools import require

CROSSBAR = EXAMPLES / "crossbar.v"
HEADER = "module top (input [3:0] p, q, output logic ok);\n"


def formula_of(body, header=HEADER, **options):
    return FORMATS["verilog"].parse(f"{header}{body}\nendmodule\n".encode(), "top.v", options)


def accepted(formula):
    """The values of p and q that its gates accept."""
    checker, cases = formula.checker, list(product(range(16), repeat=2))
    leaves = {
        signal: sum((case[port] >> place & 1) << at for at, case in enumerate(cases))
        for port, word in enumerate(checker.inputs.values())
        for place, signal in enumerate(word.literals)
    }
    passes = checker.gates.values(leaves, (1 << len(cases)) - 1)[checker.required]
    return {case for at, case in enumerate(cases) if passes >> at & 1}


SPELLINGS = [
    r"""module twice (input signed [3:0] a, output signed [4:0] y); assign y = a + a; endmodule
    module top (input [3:0] p, q, output ok);
    wire signed [2:0] narrow = p; wire [7:0] wide, plain; wire [2:0] cut;
    twice u (narrow, wide), v (q[2:0], plain), w (.a({q, p} + 1'b1), .y(cut));
    assign ok = wide[7] ^ plain[3] ^ plain[7] ^ cut[2];
    endmodule""",
    """module top (input [3:0] p, q, output reg ok); integer i, t;
    generate begin : unused wire w = 1; end endgenerate
    function ith(input [3:0] word); ith = word[i]; endfunction
    always @* begin
      i = 3; ok = ith(q);
      for (i = 0; i < 2; i = i + 1) if (ith(p)) begin t = q >> i; ok = ok ^ t[0]; end
      ok = ok ^ p[i];
    end
    endmodule""",
    """module top (p, q, ok); input [3:0] p; input [0:3] q; output ok; wire ok;
    nand g1 (n1, p[0], q[1], p[2]), g2 (n2, p[3], q[3]); or (n3, n1, q[0]); buf (ok, also, n4);
    xor (n4, n2, n3); endmodule""",
    """`timescale 1ns / 1ps
    `define WIDTH 4 // bits
    `define MAX(a, b) ((a) > (b) ? (a) : \\
        (b))
    (* keep *) module top (input [`WIDTH-1:0] p, q, output ok);
    `ifndef WIDTH
      assign ok = 0;
    `elsif MAX
      assign ok = `MAX(p, {q[1:0], q[3:2]}) < 4 'd 9;
    `else
      nonsense
    `endif
    endmodule""",
    """module top #(parameter int N = 4, M = 2, localparam logic [3:0] MASK = 4'hb)
    (input logic [N-1:0] p, q, output logic ok, output logic [7:0] ones, output int unsigned n);
    assign ones = '1;
    always_comb begin : rules
      int count;
      count = 0; n = '0;
      for (int i = 0; i < N; i++) begin count += p[i]; n ^= q << i; end
      for (int unsigned i = N; i > 0; --i) if (MASK[i - 1]) count -= q[i - 1];
      ok = count < M; ok &= q != '1; ok |= $onehot(p);
    end : rules
    endmodule""",
    """module top (input [3:0] p, q, output ok, output [3:0] low);
    logic [1:0][3:0] both; logic [1:0] rows [2];
    assign both = {p, q};
    for (genvar i = 0; i < 2; i++) assign rows[i] = both[i][2:1];
    assign low = both[p[0]];
    assign ok = rows[q[0]] != 2'(p + q) && $onehot0(both[1] & q) && $countones(both) < $bits(p);
    endmodule""",
    """module top (input [3:0] p, q, output ok);
    function automatic int first(input logic [3:0] word, input bit wanted);
      int offset = 1;
      for (int i = 0; i < 4; i++) if (word[i] == wanted) return i + offset;
      return -1;
    endfunction : first
    assign ok = first(p, 1) < first(q, p[3]);
    endmodule""",
    """module top (input [3:0] p, q, output reg ok, output reg [1:0] code);
    always @(*) casez (p) 4'b1???: code = 3; 4'b01??: code = 2; 4'b00?1: code = 1;
      4'b00?0: code = 0; endcase
    always @(q, code) casex (q) 4'b1x0x: ok = 0; default ok = q[code]; endcase
    endmodule""",
    """module top (input [3:0] p, q, output ok, output [3:0] ratio);
    function integer log2; input integer n;
      begin log2 = 0; while (1 << log2 < n) log2 = log2 + 1; end
    endfunction
    localparam BITS = log2(3);
    wire [4:0] more = {1'b1, q}, seen = {seen[3:0] | p, 1'b0};
    assign ratio = p / q, ok = q != 0 && p < 5 && more[p] && !seen[BITS];
    endmodule""",
    """module top (input [3:0] p, q, output ok);
    wire [3:0] ok_of; wire x = p[0];
    genvar i;
    for (i = 0; i < 4; i = i + 1) begin : each
      if (i % 2) follows u (.x, .y(q[i]), .z(ok_of[i])); else assign ok_of[i] = p[i] ^~ q[i];
    end
    assign ok = &ok_of;
    endmodule
    module follows (input x, y, output z); assign z = !x || y; endmodule""",
]


def test_spellings_match_icarus(tmp_path):
    cases = [{"p": p, "q": q} for p, q in product(range(16), repeat=2)]
    formulas = assert_matches_icarus(SPELLINGS, cases, tmp_path)
    assert all(0 < len(accepted(each)) < 256 for each in formulas)


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("assign ok = p + q inside {1, [4:6], q};", lambda p, q: p + q in (1, 4, 5, 6, q)),
        ("assign ok = signed'(p) < int'(q) - 3;", lambda p, q: p - (p & 8) * 2 < q - 3),
        ("wire [1:0] bit = p; assign ok = bit[0] & bit < q;", lambda p, q: p & 1 and p % 4 < q),
        ("localparam W = 2; assign ok = (W + 1)'(p) > W'(q);", lambda p, q: p % 8 > q % 4),
        (
            "always_comb priority if (p[0]) ok = q[0]; else unique casez (q) 4'b1???: ok = 1;"
            " default: begin automatic int n = p; ok = n > 5; end endcase",
            lambda p, q: q & 1 if p & 1 else q > 7 or p > 5,
        ),
    ],
)
def test_spellings_that_icarus_lacks(body, rule):
    assert accepted(formula_of(body)) == {it for it in product(range(16), repeat=2) if rule(*it)}


AT_MOST_ONE = AtMost((1, 2, 3, 4), (1, 1, 1, 1), 1)
PAIRS = {(-a, -b) for a in range(1, 5) for b in range(a + 1, 5)}
LOOP = "always @* begin automatic int n = 0; ok = 1; for (int i = 0; i < 4; i++) "


@pytest.mark.parametrize(
    ("body", "clauses", "constraints"),
    [
        ("assign ok = $onehot0(p);", set(), [AT_MOST_ONE]),
        ("assign ok = p[0] + p[1] + p[2] + p[3] < 2;", set(), [AT_MOST_ONE]),
        (LOOP + "if (p[i]) n++; if (n > 1) ok = 0; end", set(), [AT_MOST_ONE]),
        ("assign ok = !q[0] || $onehot0(p);", set(), [AtMost((1, 2, 3, 4, 5), (1, 1, 1, 1, 3), 4)]),
        ("assign ok = 3 * p[0] + 5 * p[1] <= 7;", set(), [AtMost((1, 2), (3, 5), 7)]),
        ("assign ok = ~^p;", set(), [Xor((1, 2, 3, 4), False)]),
        ("assign ok = (p & (p - 1)) == 0;", PAIRS, []),
        (LOOP + "if (p[i]) begin if (n[0]) ok = 0; n[0] = 1; end end", PAIRS, []),
        (LOOP + "if (p[i]) if (q[i]) ok = 0; end", {(-at, -at - 4) for at in range(1, 5)}, []),
        ("assign ok = 1;", set(), []),
        ("assign ok = 0;", {()}, []),
    ],
)
def test_rules_need_no_inner_variables(body, clauses, constraints):
    formula = formula_of(body)
    assert (formula.defined, set(formula.clauses)) == (0, clauses)
    found = [(type(it), sorted(it.literals), it[-1]) for it in formula.constraints]
    assert found == [(type(it), sorted(it.literals), it[-1]) for it in constraints]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("assign ok = p[0] & 1'bx;", "this number gives an x that reaches an output, as with p="),
        ("assign ok = 1'bz;", "a z or"),
        ("assign ok = p[q] || q != 9;", "an index that can lie outside p .* q=0x9"),
        ("assign ok = q == 0 && p / q == 3;", "a divisor that can be 0 .* q=0x0"),
        ("assign ok = p === 4'bx;", "a test for x"),
        ("wire [1:0] w; assign w[0] = 1, ok = &w;", r"w\[1\] has no driver"),
        ("wire [1:0] w = p; assign w[1] = 1, ok = &w;", r"w\[1\] already has a driver"),
        ("always_comb if (p) ok = 1;", "ok is not assigned on every path, which makes a latch"),
        ("always @* casez (p) 4'b1???, 4'b?1??, 4'b00?1: ok = 1; endcase", "latch"),
        ("wire a, b; assign a = !b, b = a & p[0], ok = 1 ^ a;", "a depends on itself"),
        ("always @(posedge p[0]) ok <= 1;", "this is a register"),
        ("logic l = p[0]; assign ok = l;", "an initial value"),
        ("always_comb begin int n = 0; ok = n; end", "a static variable's initial value"),
        (
            "function f(input a); if (a) return 1; endfunction assign ok = f(p[0]);",
            "without a return",
        ),
        ("function f(input a); f = !f(a); endfunction assign ok = f(p[0]);", "nested too deeply"),
        ("reg t; always @* if (p) t = 1; assign ok = t;", "t is not assigned on every path"),
        ("typedef logic t;", "typedef is outside .*\n  Yosys may"),
        ("task t; endtask", "a task is outside"),
        ("wire [99999:0] w = p; assign ok = w * w > 5;", "more than 2,000,000 gates"),
        ('`include "missing.vh"', "missing.vh: cannot be read"),
    ],
    ids=lambda text: text[:30],
)
def test_a_refusal_names_file_line_and_cause(line, cause):
    with pytest.raises(satc.InputError, match=f"^top.v:3: .*{cause}"):
        formula_of(f"// The next line is the third.\n{line}")


def test_a_netlist_may_have_delays_and_escaped_names():
    header = r"module top (input [3:0] \p , \q.r , output ok);"
    body = r"""wire a, b; nand #1 g (a, p[0], \q.r [0]); not #(1, 2) (b, a); assign #0.5 ok = b;"""
    formula = formula_of(body, header)
    assert list(formula.names) == ["p", "q.r"]
    assert accepted(formula) == set(product(range(1, 16, 2), repeat=2))


def test_an_endless_loop_is_refused(monkeypatch):
    monkeypatch.setattr(loops, "MAX_ROUNDS", 50)
    with pytest.raises(satc.InputError, match=r"^top\.v:2: this loop does not end within 50"):
        formula_of("always @* while (1) ok = 1;")


@pytest.mark.parametrize(
    "loop",
    [
        "while (1)",
        "for (reg3 = 0; reg3 < 7; i++)",
        "for (reg3 = 0; reg3 < 8; reg3 = reg3 + 1)",
        "for (reg3 = 7; reg3 >= 0; reg3--)",
        "for (i = 0; i < 8; i = i - 1)",
        "for (i = 7; i >= 0; i++)",
        "for (i = 1; i != 8; i += 2)",
        "for (i = 7; i >= 1'b0; i--)",
    ],
)
def test_a_runaway_loop_is_refused_early(monkeypatch, loop):
    monkeypatch.setattr(loops, "STEPS_A_ROUND", 2000)  # A thousand rounds would meet another limit.
    with pytest.raises(satc.InputError, match=r"^top\.v:2: this loop does not end within"):
        formula_of(f"reg [2:0] reg3; integer i; always @* begin i = 0; {loop} ok = p[0]; end")


@pytest.mark.parametrize(
    "loop",
    [
        "for (i = 600; i > 1'b0; i--)",
        "for (i = 0; i < 600; i++)",
        "for (i = 0; i != -900; i -= 3)",
        "i = 0; while (i < 600) i++;",
    ],
)
def test_a_long_loop_that_ends_is_read(loop):
    assert accepted(formula_of(f"integer i; always @* begin ok = 0; {loop} ok = p[0]; end"))


def test_an_x_that_cannot_arise_is_dismissed_even_before_a_divider():
    body = "wire [31:0] n = {8{p}} + p[q % 4]; assign ok = n * n / (n | 1) > 5;"
    assert accepted(formula_of(body))


def test_the_x_that_is_blamed_is_one_that_is_seen():
    with pytest.raises(satc.InputError, match=r"^top\.v:3: an index"):
        formula_of(
            "wire a = q < 4 && p[q];\nwire b = q[p];\nwire c = q && p % q;\nassign ok = a ^ b ^ c;"
        )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"require": "fine"}, r"crossbar has no output fine \(it has ok, served;"),
        ({"require": "served"}, r"crossbar\.v:10: served must be 1, but has 3 bits"),
        ({"top": "other"}, r"no module other \(it has crossbar\)"),
        ({"param": {"M": 2}}, r"crossbar\.v:4: crossbar has no parameter M"),
        ({"maximize": "serve"}, "--maximize: .*did you mean served"),
        ({"maximize": "served", "minimize": "req"}, "cannot be combined"),
        ({"steps": 2}, "--steps is only for AIGER"),
    ],
)
def test_options_are_checked(options, cause):
    with pytest.raises(satc.InputError, match=cause):
        satc.solve(CROSSBAR, **options)


@pytest.mark.parametrize("option", ["require", "top", "define", "minimize"])
def test_other_formats_refuse_them(option):
    with pytest.raises(satc.InputError, match=f"--{option} .*Verilog checker"):
        satc.solve([[1]], **{option: "ok"})


def test_includes_keep_their_own_lines(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/a.vh").write_text('`ifndef A\n`define A\n`include "b.v"\n`endif')
    (tmp_path / "lib/b.v").write_text("\nmodule b (input x, output y);\nassign y = `Y;\nendmodule")
    text = '`include "lib/a.vh"\n`include "lib/a.vh"\n' + HEADER + "b u (`X, ok);\nendmodule\n"
    (path := tmp_path / "top.v").write_text(text)
    assert read_formula(path, define=["X=q[0]", "Y=!x"]).clauses == ((-5,),)
    for defines, place in (("X Y=z", "b.v:3: z"), ("X=z[0] Y", "top.v:4: z"), ("X", "b.v:3: the")):
        with pytest.raises(satc.InputError, match=place):
            read_formula(path, define=defines.split())


def test_names_keep_their_ranges_signs_and_rows():
    header = "module top (input signed [2:5] a, input [1:0][2:0] b, output ok, output [1:0] c);"
    names = formula_of("assign ok = 1, c = b[1];", header).names
    assert list(names) == ["a", "b", "c", "b[0]", "b[1]"]
    assert (names["a"].is_signed, list(names["a"].indices)) == (True, [5, 4, 3, 2])
    assert names["b[1]"].literals == (8, 9, 10) and names["c"].literals == (8, 9)


def test_the_crossbar_has_its_rules_as_constraints_and_served_as_a_count():
    formula = read_formula(CROSSBAR, maximize="served")
    assert (formula.unknowns, len(formula.constraints)) == (32, 8)
    assert formula.objective.sum.weights == (1, 1, 1, 1) and formula.defined <= 11


def test_the_command_line_solves_counts_and_maximises():
    options = "--param", "N=3", "--engine", "numpy", "--assume"
    best = satc_json("solve", CROSSBAR, *options, "req=0b100_001_011", "--maximize", "served")
    assert (best["status"], best["values"]) == (
        "OPTIMAL",
        {"req": 0o413, "gnt": 0o412, "served": 3},
    )
    assert satc_json("count", CROSSBAR, *options, "req=0x1ff")["count"] == 6


def test_arithmetic_is_counted_by_deciding_the_inputs(tmp_path):
    (path := tmp_path / "m.v").write_text(f"{HEADER}assign ok = p * q % 7 == 3; endmodule")
    result = satc.count(path, arch="chain", engine="numpy")
    assert result.count == sum(p * q % 7 == 3 for p, q in product(range(16), repeat=2))
    assert result.order == "number" and result.decisions < 256


def test_a_build_takes_no_other_parameters(tmp_path):
    build = satc.compile(CROSSBAR, param={"N": 1})
    with pytest.raises(satc.InputError, match="--param is for a formula"):
        satc.export(build, tmp_path, toolchain="yosys", param={"N": 2})


def test_a_fault_in_the_clauses_does_not_pass(monkeypatch):
    monkeypatch.setattr(conjuncts, "rules_of", lambda _: conjuncts.Rules([], []))
    with pytest.raises(satc.EngineError, match="does not pass the checker"):
        satc.solve(CROSSBAR, param={"N": 2}, assume="req=0 gnt=1", engine="numpy")
    with pytest.raises(satc.EngineError, match="does not pass the checker"):
        satc.sample(CROSSBAR, param={"N": 2}, assume="req=0 gnt=1", engine="numpy")


def test_the_yosys_command_of_a_refusal_works(tmp_path, monkeypatch):
    require("yosys")
    monkeypatch.chdir(tmp_path)
    Path("my rules.sv").write_text(
        """module top #(N = 1) (input [3:0] p, output fine, output other);
        typedef enum logic [3:0] {FIRST = `FIRST} state_t;
        assign fine = p == FIRST + N; assign other = 1; endmodule"""
    )
    with pytest.raises(satc.InputError) as caught:
        satc.solve("my rules.sv", require="fine", param="N=3", define="FIRST=8")
    command = shlex.split(str(caught.value).partition("which satc reads: ")[2])
    subprocess.run(command, check=True, capture_output=True)
    assert satc.count("checker.aig", engine="numpy").count == 1
    assert satc.solve("checker.aig", engine="numpy").values["p"] == 11
