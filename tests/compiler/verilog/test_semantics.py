"""Random modules in the subset behave in the emulator as they do in Icarus, clock for clock."""

import random
import subprocess
from functools import partial

import pytest

from satc.compiler.emulator.bus import IDLE_BUS
from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.ir.bits.lower import lower
from satc.compiler.verilog.reader import read_netlist, read_words
from satc.runtime.kernels import Kernels
from satc.runtime.kernels.machines import make_machine
from satc.runtime.kernels.numpy_copies import Copies
from tests.support.tools import require

INPUTS = {"a": (0, 0), "b": (2, 0), "c": (7, 0), "d": (2, 6), "e": (38, 3)}
PARAMETERS = """
  parameter PLAIN = -3;
  parameter [4:0] SIZED = 4'hf + 4'h3;
  parameter signed [5:0] SIGNED = -7;
  parameter integer WHOLE = 3'd5;
  localparam DERIVED = $clog2(SIZED) * 2 ** 3 - PLAIN / 2 + -7 % 4;
"""
UNARY = ["~", "-", "!", "&", "|", "^", "~&", "~|", "~^"]
BINARY = "& | ^ ~^ + - * && || == != === !== < <= > >= << >> <<< >>>"
WORD_KERNELS = Kernels(("numpy", "straight", "x86")).usable()
WIDTHS = (1, 4, 9, 40, 64, 90)
EXPRESSIONS, BLOCKS, CYCLES = 60, 8, 24


def width_of(name):
    msb, lsb = INPUTS[name]
    return abs(msb - lsb) + 1


def common_ports():
    ports = [f"input wire {name}" for name in ("clk_i", *IDLE_BUS)]
    ports += "output wire done_o", "output wire [31:0] trace_o"
    return ports + [f"input wire [{msb}:{lsb}] {name}" for name, (msb, lsb) in INPUTS.items()]


class Author:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def sized_leaf(self, names):
        pick = self.random.choice
        name = pick(list(INPUTS)[1:])
        msb, lsb = INPUTS[name]
        low, high = sorted(self.random.sample(range(min(msb, lsb), max(msb, lsb) + 1), 2))
        width = self.random.randint(1, 9)
        value = self.random.getrandbits(width)
        return pick(
            [
                *(pick(names) for _ in range(5)),
                f"{name}[{low}]",
                f"{name}[{high}:{low}]" if msb > lsb else f"{name}[{low}:{high}]",
                f"{name}[{low} +: {high - low + 1}]",
                f"{name}[{high} -: {high - low + 1}]",
                "c[b]",
                pick(["SIZED", "SIGNED", "SIZED[3:1]"]),
                pick([f"{width}'d{value}", f"{width}'sh{value:x}", f"{width}'b{value:b}"]),
            ]
        )

    def expression(self, names, depth=3):
        pick = self.random.choice

        def sub():
            return self.expression(names, depth - 1)

        if depth == 0 or self.random.random() < 0.15:
            unsized = pick(["PLAIN", "WHOLE", "DERIVED", "0", "1", "5"])
            return unsized if self.random.random() < 0.2 else self.sized_leaf(names)
        forms = [
            lambda: f"({pick(UNARY)}{sub()})",
            lambda: f"({sub()} {pick(BINARY.split())} {sub()})",
            lambda: f"({sub()} {pick(BINARY.split())} {sub()} {pick(BINARY.split())} {sub()})",
            lambda: (
                f"({sub()} {pick(BINARY.split())} {sub()} ? {sub()} : {sub()} ? {sub()} : {sub()})"
            ),
            lambda: f"{{{self.sized_leaf(names)}, {{2{{{self.sized_leaf(names)}}}}}}}",
        ]
        return pick(forms)()

    def statement(self, register, operator, depth=3):
        names = [*INPUTS, register]

        def sub():
            return self.statement(register, operator, depth - 1)

        def value():
            return self.expression(names, 1)

        if depth == 0:
            part = self.random.choice(["", "[3]", "[5:2]"])
            target = self.random.choice([register + part, f"{{{register}[0], {register}[7:6]}}"])
            return f"{target} {operator} {value()};"
        forms = [
            lambda: f"begin {sub()} {sub()} end",
            lambda: f"begin if ({value()}) {sub()} end",
            lambda: f"if ({value()}) begin {sub()} end else {sub()}",
            lambda: (
                f"case (b) 3'd1, 3'd4: {sub()} default: {sub()} c[2:0]: {sub()} 4: {sub()} endcase"
            ),
            lambda: f"casez (d) 5'b1??0?: {sub()} 5'b?1: {sub()} 5'h1?: {sub()} endcase",
            lambda: (
                f"for (i_{register} = 7; i_{register} >= 0; i_{register} = i_{register} - 3)"
                f" if (c[i_{register}]) {register}[i_{register}] {operator} {value()};"
                " else begin end"
            ),
        ]
        return self.random.choice(forms)()

    def memory(self, name):
        """With a row to read, and two writes that can meet."""
        names = [*INPUTS, f"{name}[b[1:0]]"]
        clear = " ".join(f"{name}[{row}] <= {row};" for row in range(4))
        writes = " ".join(
            f"if ({self.expression(names, 1)}) {name}[{address}] <= {self.expression(names, 2)};"
            for address in ("c[1:0]", "a")
        )
        return (
            f"reg [{self.random.choice(WIDTHS) - 1}:0] {name} [0:3];"
            f" always @(posedge clk_i) if (rst_i) begin {clear} end else begin {writes} end"
        )

    def module(self, memories=0):
        """The text, and for each output its width and its line."""
        outputs = {}
        for number in range(EXPRESSIONS):
            line = f"assign y{number} = {self.expression(list(INPUTS))};"
            outputs[f"y{number}"] = self.random.choice(WIDTHS), line
        for number in range(memories):
            line = f"{self.memory(f'm{number}')} assign ym{number} = m{number}[d[2:3]];"
            outputs[f"ym{number}"] = max(WIDTHS), line
        outputs["y_spare"] = 1, "assign y_spare = read_i & write_i;"
        for number in range(BLOCKS):
            now, kept = f"r{number}", f"q{number}"
            line = f"always @* begin {now} = c; {self.statement(now, '=')} end"
            outputs[now] = 8, f"integer i_{now}; {line}"
            line = (
                f"always @(posedge clk_i) if (rst_i) {kept} <= 0; else {self.statement(kept, '<=')}"
            )
            outputs[kept] = 8, f"integer i_{kept}; {line}"
        ports = common_ports()
        ports += (
            f"output {'wire' if name[0] == 'y' else 'reg'} [{width - 1}:0] {name}"
            for name, (width, _) in outputs.items()
        )
        body = "\n".join(line for _, line in outputs.values()) + " assign {done_o, trace_o} = 0;"
        return f"module top ({', '.join(ports)});{PARAMETERS}{body}\nendmodule\n", outputs


def run_icarus(text, outputs, stimuli, folder):
    registers = "".join(f"reg [{width_of(name) - 1}:0] {name};" for name in INPUTS)
    connections = ", ".join(f".{name}({name})" for name in ("clk_i", *IDLE_BUS, *INPUTS))
    show = f'$display("{" %0d" * len(outputs)}", {", ".join(f"u.{name}" for name in outputs)});'
    steps = "\n".join(
        "".join(f"{name} = 40'd{value}; " for name, value in inputs.items())
        + f"#1 {show} clk_i = 1; #1 clk_i = 0;"
        for inputs in stimuli
    )
    bench = (
        f"module bench; reg clk_i = 0, {', '.join(IDLE_BUS)}; {registers} top u ({connections});"
    )
    (folder / "all.v").write_text(f"{text}{bench}\ninitial begin #1\n{steps}\nend endmodule\n")
    # By default Icarus widens expressions with unsized numbers, which the standard does not.
    command = ["iverilog", "-g2005", "-gstrict-expr-width", "all.v"]
    subprocess.run(command, cwd=folder, check=True)
    printed = subprocess.run(
        ["vvp", "a.out"], cwd=folder, check=True, capture_output=True, text=True
    )
    return [line.split() for line in printed.stdout.splitlines()]


def judged_module(seed, folder, memories=0, given=None):
    """Its text, and a check of something that takes the inputs, clocks, and gives the outputs."""
    require("iverilog", "vvp")
    author = Author(seed)
    text, outputs = given or author.module(memories)
    stimuli = [
        IDLE_BUS
        | {"rst_i": int(cycle == 0)}
        | {name: author.random.getrandbits(width_of(name)) for name in INPUTS}
        for cycle in range(CYCLES)
    ]
    expected = run_icarus(text, outputs, stimuli, folder)

    def check(put, clock, get):
        for inputs, values in zip(stimuli, expected, strict=True):
            put(inputs)
            clock(inputs)
            if not inputs["rst_i"]:
                for (name, (_, line)), value in zip(outputs.items(), values, strict=True):
                    assert str(get(name)) == value, f"{line} with {inputs}"

    return {"top.v": text}, check


@pytest.mark.parametrize("seed", range(12))
def test_random_module_matches_icarus_as_gates(seed, tmp_path):
    files, check = judged_module(seed, tmp_path)
    program = lower(read_netlist(files, "top"))
    state, kernel = program.blank_state(), NumpyKernel(program)
    check(partial(program.put, state), lambda _: kernel.run(state, 1), partial(program.get, state))


@pytest.mark.parametrize("seed", range(100, 108))
def test_random_module_with_memories_matches_icarus_as_words(seed, tmp_path):
    files, check = judged_module(seed, tmp_path, memories=4)
    circuit = read_words(files, "top")
    for kernel in WORD_KERNELS:
        machine = make_machine(circuit, kernel)
        check(machine.put, partial(clock_either_way, machine), machine.get)
    copies = Copies(circuit, 3)
    check(copies.put, lambda _: copies.clock(), lambda port: copies.get(port)[2])


REPEATED = """
module link (input wire clk_i, input wire rst_i, input wire [2:0] all_i, input wire [7:0] own_i,
             input wire [3:0] left_i, output reg [3:0] right_o);
  %s
  always @(posedge clk_i) right_o <= rst_i ? 4'd0 : left_i + (own_i[7:4] ^ own_i[3:0]) + kept;
endmodule
module top (%s, output wire [%d:0] y);
  assign {done_o, trace_o, y[3:0]} = {33'd0, c[3:0]};
  genvar i;
  generate for (i = 0; i < %d; i = i + 1) begin : g
    link u (.clk_i(clk_i), .rst_i(rst_i), .all_i(b), .own_i(i[7:0] ^ c), .left_i(y[4*i+:4]),
            .right_o(y[4*i+4+:4]));
  end endgenerate
endmodule
"""
INSIDES = {
    "side by side": "wire [2:0] kept = all_i;",
    "in turn": """reg [2:0] rows [0:1]; wire [2:0] kept = rows[0];
        always @(posedge clk_i) if (rst_i || all_i[0]) rows[own_i[0] && !rst_i] <= all_i;""",
}


@pytest.mark.parametrize("count", [5, 130])
@pytest.mark.parametrize("inside", INSIDES)
def test_repeated_instances_match_icarus(inside, count, tmp_path):
    text = REPEATED % (INSIDES[inside], ", ".join(common_ports()), 4 * count + 3, count)
    files, check = judged_module(count, tmp_path, given=(text, {"y": (4 * count + 4, inside)}))
    circuit = read_words(files, "top")
    assert len(circuit.repeats) == (inside == "in turn")
    for kernel in WORD_KERNELS:
        machine = make_machine(circuit, kernel)
        check(machine.put, partial(clock_either_way, machine), machine.get)


def clock_either_way(machine, inputs):
    return machine.clock() if inputs["rst_i"] or inputs["a"] else machine.run(1)
