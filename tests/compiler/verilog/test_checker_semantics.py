"""Random checkers mean what they mean in Icarus: as gates, and as clauses and constraints."""

import random
import subprocess

import pytest
from pysat.solvers import Minisat22

from satc.compiler.passes.encode import encode
from satc.compiler.readers import read_formula
from satc.compiler.readers.named_values import literals_for
from tests.compiler.verilog.test_semantics import BINARY, INPUTS, PARAMETERS, Author, width_of
from tests.support.tools import require

NOT_ZERO = "2", "2'sd1", "4'd4"
HELPERS = """
  wire signed [7:0] sc = c;
  wire signed [2:0] sb = b;
  wire [3:0] rows [0:2];
  wire [3:0] summed;
  wire gated;
  assign rows[0] = c[3:0], rows[1] = c[7:4], rows[2] = e[6:3];
  adder #(4) u (c[3:0], e[10:7], summed);
  xnor (gated, a, c[1], d[3]);
  function [3:0] ones;
    input [7:0] word;
    integer at;
    begin
      ones = 0;
      for (at = 0; at < 8; at = at + 1) if (word[at]) ones = ones + 1;
    end
  endfunction
  function automatic signed [5:0] larger(input signed [5:0] x, input signed [3:0] y);
    larger = x > y ? x : y;
  endfunction
"""
ADDER = """
module adder (x, y, total);
  parameter WIDTH = 1;
  input [WIDTH-1:0] x, y;
  output [WIDTH-1:0] total;
  reg [WIDTH-1:0] total;
  always @(x or y) total = x + y;
endmodule
"""


class ExpressionAuthor(Author):
    def sized_leaf(self, names):
        if self.random.random() < 0.7:
            return super().sized_leaf(names)
        selects = [
            "e[3 + b +: 4]",
            "e[30 - b -: 3]",
            "d[2 + b[1:0]]",
            "c[sb + 4]",
            "rows[a][b[1:0]]",
        ]
        return self.random.choice(["sc", "sb", "summed", "gated", "rows[b % 3]", *selects])

    def expression(self, names, depth=3):
        pick = self.random.choice
        if depth == 0 or self.random.random() < 0.6:
            return super().expression(names, depth)
        first, second = (self.expression(names, depth - 1) for _ in range(2))
        return pick(
            [
                f"({first} {pick('/%')} ({second} | {pick(NOT_ZERO)}))",
                f"{pick(['$signed', '$unsigned', 'ones'])}({first})",
                f"larger({first}, {second})",
                f"({first} ** {pick(['2', 'b[1:0]'])})",
                f"(sc {pick(BINARY.split())} $signed({first}))",
            ]
        )

    def checker(self):
        pick = self.random.choice
        lines = [f"assign y{at} = {self.expression(list(INPUTS), 2)};" for at in range(25)]
        ports = [
            f"output {pick(['', 'signed'])} [{pick((0, 3, 8, 39))}:0] y{at}"
            for at in range(len(lines))
        ]
        for at in range(4):
            statement = self.statement(name := f"r{at}", "=", 2)
            lines.append(f"integer i_{name}; always @* begin {name} = c; {statement} end")
            ports.append(f"output reg [7:0] {name}")
        inputs = {name: f"[{msb}:{lsb}]" for name, (msb, lsb) in INPUTS.items()}
        body = PARAMETERS + HELPERS + "\n".join(lines) + "\nassign ok = 1;"
        return module(inputs, ["output ok", *ports], body) + ADDER


class RuleAuthor:
    """Conjunctions of the kinds that become clauses, bounds and XORs."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def bit(self):
        pick, at = self.random.choice, self.random.randrange
        plain = f"{pick(['', '!'])}{pick('pq')}[{at(4)}]"
        return pick(
            [plain, plain, plain, f"(p[{at(4)}] {pick('&|^')} q[{at(4)}])", "(q[1:0] == 2)"]
        )

    def count(self):
        pick = self.random.choice
        terms = [
            pick([self.bit(), self.bit(), f"{pick([2, 3, 7])} * {self.bit()}", "p[2:1]", "2'd1"])
            for _ in range(self.random.randint(2, 5))
        ]
        total = "".join(term + pick("++++-") for term in terms)[:-1]
        return pick([total, total, f"({self.bit()} ? {total} + 2 : {total})", "narrow", "whole"])

    def rule(self):
        pick, bit = self.random.choice, self.bit
        limit = pick([str(self.random.randint(-1, 6)), "3'd2", self.count()])
        compared = f"({self.count()} {pick(['<', '<=', '>', '>=', '==', '!='])} {limit})"
        parity = f"({' ^ '.join(bit() for _ in range(self.random.randint(2, 6)))})"
        forms = [compared, compared, parity, f"({bit()} || {bit()} || {bit()})", "(!(p & (p - 1)))"]
        return pick([*forms, f"({bit()} || {compared})", f"({bit()} ? {compared} : {parity})"])

    def statement(self, depth=2):
        if not depth:
            return self.random.choice([f"ok = ok & {self.rule()};", f"if (!{self.rule()}) ok = 0;"])
        first, second = (f"begin {self.statement(depth - 1)} end" for _ in range(2))
        return self.random.choice(
            [
                f"{first} {second}",
                f"if ({self.bit()}) {first}",
                f"if ({self.bit()}) {first} else {second}",
                f"case (q[3:2]) 0: {first} 2: {second} endcase",
                self.statement(0),
            ]
        )

    def checker(self):
        steps = " ".join(f"if ({self.bit()}) whole = whole + {step};" for step in (1, 2, -1, 1))
        body = f"""always @* begin
            whole = {self.random.randint(0, 1)}; {steps} narrow = whole + p[0] + q[0];
            total = {self.count()}; ok = 1; {self.statement()}
        end"""
        ports = ["output reg ok", "output reg signed [31:0] whole", "output reg [1:0] narrow"]
        sign = self.random.choice(["", "signed"])
        return module(
            {"p": "[3:0]", "q": "[3:0]"}, [*ports, f"output reg {sign} [3:0] total"], body
        )


def module(inputs, outputs, body, name="top"):
    ports = [*(f"input {bounds} {name}" for name, bounds in inputs.items()), *outputs]
    return f"module {name} ({', '.join(ports)});\n{body}\nendmodule\n"


def assert_matches_icarus(texts, cases, folder):
    """Each text has a module `top` with the cases' inputs. The result is their formulas."""
    require("iverilog", "vvp")
    formulas = []
    for at, text in enumerate(texts):
        (folder / f"{at}.v").write_text(text.replace("module top", f"module top{at}"))
        formulas.append(read_formula(folder / f"{at}.v"))
    inputs = list(cases[0])
    outputs = [["ok", *list(each.names)[len(inputs) :]] for each in formulas]
    widths = {name: len(formulas[0].names[name].literals) for name in inputs}
    bench = ["module bench;", *(f"reg [{width - 1}:0] {name};" for name, width in widths.items())]
    connections = ", ".join(f".{name}({name})" for name in inputs)
    bench += (f"top{at} u{at} ({connections});" for at in range(len(texts)))
    bench.append("task show; begin #1;")
    for at, names in enumerate(outputs):
        shown = ", ".join(f"u{at}.{name}" for name in names)
        bench.append(f'$display("{" %0d" * len(names)}", {shown});')
    bench.append("end endtask initial begin #1;")
    bench += (
        "".join(f"{name} = 64'd{it}; " for name, it in each.items()) + "show;" for each in cases
    )
    (folder / "bench.sv").write_text("\n".join([*bench, "end endmodule\n"]))
    files = [f"{at}.v" for at in range(len(texts))]
    command = ["iverilog", "-g2012", "-gstrict-expr-width", "-s", "bench", *files, "bench.sv"]
    subprocess.run(command, cwd=folder, check=True)
    printed = subprocess.check_output(["vvp", "a.out"], cwd=folder, text=True).splitlines()
    for at, formula in enumerate(formulas):
        with Minisat22(bootstrap_with=filter(None, (clauses := encode(formula).clauses))) as solver:
            for case, line in zip(cases, printed[at :: len(texts)], strict=True):
                expected = dict(zip(outputs[at], line.split(), strict=True))
                given = [
                    each
                    for name in case
                    for each in literals_for(name, hex(case[name]), formula.names)
                ]
                assert str(int(solver.solve(given) and all(clauses))) == expected.pop("ok"), (
                    at,
                    case,
                )
                if line.split()[0] == "1":
                    values = formula.values_in(model := set(solver.get_model()))
                    assert {name: str(values[name]) for name in expected} == expected, (at, case)
                    assert all(it.value(model) == values[name] for name, it in formula.sums.items())
    return formulas


def seeds(quick, long):
    return [
        *range(quick),
        *(pytest.param(each, marks=pytest.mark.long) for each in range(quick, long)),
    ]


@pytest.mark.parametrize("seed", seeds(2, 100))
def test_random_expressions_and_statements(seed, tmp_path):
    author = ExpressionAuthor(seed)
    cases = [
        {name: author.random.getrandbits(width_of(name)) for name in INPUTS} for _ in range(16)
    ]
    assert_matches_icarus([author.checker()], cases, tmp_path)


@pytest.mark.parametrize("seed", seeds(1, 40))
def test_random_rules_on_all_inputs(seed, tmp_path):
    author = RuleAuthor(seed)
    cases = [{"p": p, "q": q} for p in range(16) for q in range(16)]
    formulas = assert_matches_icarus([author.checker() for _ in range(25)], cases, tmp_path)
    assert any(each.constraints for each in formulas)
    assert any(each.sums for each in formulas)
