"""The netlist of small modules, and the refusal of all that is outside the subset."""

import pytest

from satc import VerilogError
from satc.compiler.verilog import parser
from satc.compiler.verilog.reader import read_netlist, read_words

HEADER = "module top (input wire clk_i, input wire [1:0] a, output wire y);\n"
LEAF = """
module leaf #(parameter FLIP = 0) (input wire x, output wire y);
  wire inner = FLIP ? ~x : x;
  assign y = inner;
endmodule
"""


def netlist_of(body):
    return str(read_netlist({"top.v": f"{HEADER}{body}\nendmodule", "leaf.v": LEAF}, "top"))


def logic_of(body):
    return netlist_of(body).splitlines()[2:]


def test_a_netlist_prints():
    body = "reg q; always @(posedge clk_i) q <= q ^ (a[0] | a[1]); assign y = ~q;"
    assert netlist_of(body).splitlines() == [
        "input clk_i n1",
        "input a n2 n3",
        "n4 = flop ~n6",
        "n5 = and ~n2 ~n3",
        "n6 = xor n4 n5",
        "output y ~n4",
    ]


def test_constants_fold_and_equal_gates_merge():
    assert logic_of("assign y = (a[0] & a[1] & 1'b1) ^ (a[1] & a[0]) | 1'b0;")[-1] == "output y 0"


def test_instances_keep_their_own_parameters_and_wires():
    body = """
      wire [2:0] out;
      genvar i;
      generate for (i = 0; i < 3; i = i + 1) begin : each
        leaf #(.FLIP(i > 0)) u (.x(a[i / 2]), .y(out[i]));
      end endgenerate
      assign y = out[0] & each[2].u.inner;
    """
    assert logic_of(body) == ["n4 = and n2 ~n3", "output y n4"]


def test_a_case_with_every_label_needs_no_default():
    body = "reg r; always @* case (a[0]) 0: r = 1'b1; 1: r = 1'b0; 2: ; endcase assign y = r;"
    assert logic_of(body) == ["output y ~n2"]


def test_a_bare_port_is_declared_as_the_one_before_it():
    ports = "input wire [2:0] a, b, output wire [1:0] x, y, output reg p, q"
    body = "assign {x, y} = {a, b[0]}; always @* {p, q} = b[2:1];"
    netlist = read_netlist({"top.v": f"module top ({ports}); {body} endmodule"}, "top")
    assert {name: len(nets) for name, nets in netlist.inputs.items()} == {"a": 3, "b": 3}
    assert [len(netlist.outputs[name]) for name in "xypq"] == [2, 2, 1, 1]


def test_every_file_can_be_checked():
    files = {"top.v": f"{HEADER}assign y = 0;\nendmodule", "leaf.v": LEAF, "notes.v": "// None"}
    assert "output y 0" in str(read_netlist(files, "top", every_file=True))
    with pytest.raises(VerilogError, match=r"^copy\.v:2: module leaf is defined in leaf\.v too"):
        read_netlist(files | {"copy.v": LEAF}, "top", every_file=True)


def test_logic_can_be_deeper_and_wider_than_pythons_stack():
    chain = "".join(f"wire w{i + 1} = ~w{i};\n" for i in range(3001))
    wide = " | ".join(["w3001"] * 3000)
    assert logic_of(f"wire w0 = a[1];\n{chain}assign y = {wide};") == ["output y ~n3"]


def test_line_ends_and_harmless_directives():
    text = f"`default_nettype none\n`timescale 1ns/1ps\n{HEADER}assign y = a[0];\nendmodule // ^~"
    assert "output y n2" in str(read_netlist({"top.v": text.replace("\n", "\r\n")}, "top"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("initial begin end", "initial is outside"),
        ("assign #1 y = a[0];", "a delay"),
        ("reg r; always @* #1 if (a[0]) r = 0; else r = 1;", "a delay"),
        ("reg r; always r = a[0];", "without @"),
        ("reg r; always @(a[1]) r = a[0];", "use @\\*"),
        ("reg r; always @(negedge clk_i) r <= a[0];", "falling edge"),
        ("reg r; always @(posedge clk_i or posedge a[1]) r <= a[0];", "asynchronous reset"),
        ("reg r; always @(posedge a[1]) r <= a[0];", "r is not clocked by"),
        ("reg r; always @(posedge clk_i) r = a[0];", "use <="),
        ("reg r; always @* r <= a[0];", "use ="),
        ("reg r; always @* if (a[0]) r = 1;", "r is not assigned on every path"),
        ("reg r; always @* case (a) 0, 1, 2: r = 1; endcase", "latch"),
        ("reg r, s; always @* begin s = r; r = a[0]; end", "r is read before"),
        ("reg r; always @* while (a) r = 1;", "must be a constant"),
        ('always @* $display("x");', "system task"),
        ("reg r = 0;", "initial value"),
        ("real r;", "real"),
        ("supply0 s;", "supply0"),
        ("reg r; always @* case (a) 0, 1, 2, 4: r = 1; endcase", "latch"),
        ("leaf u (.x(a[0]), .x());", "no port x to connect"),
        ("assign y = 1'bx;", "0 and 1 only"),
        ("assign y = 1'bz;", "z or \\? digit"),
        ("assign y = 4294967296;", "needs a width"),
        ("assign y = 1.5;", "real number"),
        ("assign y = 1 / 0;", "division by zero"),
        ("assign y = a[2];", "a\\[1:0\\] has no bit 2"),
        ("assign y = a[0:1];", "reversed"),
        ("assign y = a[a];", "can lie outside a"),
        ("assign y = {0{a}};", "repetition"),
        ("assign y = b;", "b is not declared"),
        ("assign a = 0;", "a cannot be assigned"),
        ("always @* y = 0;", "y must be a reg"),
        ("wire y;", "declared twice"),
        ("assign y = 0; assign y = 1;", "y already has a driver"),
        ("wire w; assign y = w;", "w has no driver"),
        ("wire [9999999:0] w;", "at most"),
        ("genvar i; assign y = i;", "outside a for loop"),
        ("integer i; reg r; always @* for (i = 0; i < a; i = i + 1) r = 0;", "must be a constant"),
        ("missing u (.x(y));", "no module missing"),
        ("leaf u (.z(y));", "leaf has no port z"),
        ("leaf u (.x(a), .y(y));", "port x has 1 bits, and is given 2"),
        ("leaf #(.FLOP(1)) u (.x(a[0]), .y(y));", "leaf has no parameter FLOP"),
        ("`ifdef X", "no `endif"),
        ("assign y = `X;", "the macro `X is not defined"),
        ("assign y = ;", 'before ";"'),
        ("assign y = \x1b;", "Illegal character"),
        ("assign y = " + "~" * 2000 + "a[0];", "nested too deeply"),
    ],
    ids=lambda text: text[:40],
)
def test_refusal_names_file_line_and_cause(line, cause):
    with pytest.raises(VerilogError, match=f"^top.v:3: .*{cause}"):
        netlist_of(f"// The next line is the third.\n{line}")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("reg m [0:2];", "the rows 0 to 2"),
        ("reg m [1:4];", "the rows 0 to 2"),
        ("reg m [0:1][0:1];", "several dimensions"),
        ("reg [63:0] m [0:2**30-1];", "at most"),
        ("reg m [0:1]; assign y = m[{a[0], a[0]}];", "can lie outside m"),
        ("reg m [0:1]; assign y = m;", "the array m"),
        ("reg m [0:1]; always @* m[0] = 1;", "one clocked block"),
        (
            "reg m [0:1]; always @(posedge clk_i) m[0] <= 1; always @(posedge clk_i) m[1] <= 1;",
            "one",
        ),
        ("reg m [0:1]; always @(posedge a[0]) m[0] <= 1;", "not clocked by"),
        ("wire [1:0] w = w + 2'd1; assign y = w[1];", "depends on itself"),
        ("wire [1:0] w; assign y = w > 2'd1;", "has no driver"),
    ],
)
def test_refusals_where_words_stay_whole(line, cause):
    with pytest.raises(VerilogError, match=rf"top\.v:\d+: .*{cause}"):
        read_words({"top.v": f"{HEADER}{line}\nendmodule"}, "top")


def test_a_loop_lists_its_steps():
    with pytest.raises(VerilogError) as caught:
        netlist_of("wire [3:2] w;\nleaf u (.x(w[3]), .y(y));\nassign w = {y & a[0], 1'b0};")
    assert str(caught.value).splitlines() == [
        "top.v:1: y depends on itself without a register",
        "  through leaf.v:2: u.y",
        "  through leaf.v:3: u.inner",
        "  through leaf.v:2: u.x",
        "  through top.v:2: w[3]",
    ]


def test_endless_recursion_is_refused():
    with pytest.raises(VerilogError, match=r"top\.v:1: instances nest over"):
        netlist_of("top u (.clk_i(clk_i), .a(a), .y(y));")


@pytest.mark.parametrize("cache", ["new", "damaged", "impossible"])
def test_the_parser_works_whatever_its_cache_is(cache, tmp_path, monkeypatch):
    monkeypatch.setattr(parser.platformdirs, "user_cache_path", lambda name: tmp_path / name)
    if cache == "impossible":
        (tmp_path / "satc").write_text("a file, where the folder should be")
    for _ in range(2):
        parser._parser.cache_clear()
        parser._remembered.cache_clear()
        assert logic_of("assign y = a[1];") == ["output y n3"]
        tables = list(tmp_path.glob("satc/*"))
        assert len(tables) == (cache != "impossible")
        if cache == "damaged":
            tables[0].write_bytes(tables[0].read_bytes()[:1000])
