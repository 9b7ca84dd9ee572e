"""A block beside its checker in a simulator, under random back-pressure and resets.

It shares nothing with satc's own testbench or emulator.
"""

import subprocess
from typing import NamedTuple

from tests.support.tools import require_engine

BENCH = """
module bench;
  reg clk = 0, rst = 1, valid_i = 0, ready_i = 0, waiting = 0, held = 0;
  reg [{given}-1:0] queries[0:{count}-1], noise = 0;
  reg [{found}+1:0] first;
  reg [31:0] dice = 1;
  integer at = 0, clocks = 0, latency = 0;
  wire [{found}-1:0] answer;
  wire ready_o, valid_o, found, complete, ok;
  wire [{given}-1:0] asked = queries[at], offered = valid_i && !waiting ? asked : noise;

  {name} dut (.clk_i(clk), .rst_i(rst), .valid_i(valid_i), .ready_o(ready_o), .valid_o(valid_o),
    .ready_i(ready_i), .found_o(found), .complete_o(complete), {block_ports});
  {checker} rules (.ok(ok), {checker_ports});

  initial $readmemh("queries.hex", queries);
  always #5 clk = !clk;
  always @(posedge clk) begin
    dice <= dice * 1664525 + 1013904223;
    noise <= ~noise;
    rst <= dice[31:24] == 0 && dice[23:22] == 0;
    ready_i <= dice[20];
    clocks <= clocks + 1;
    if (rst) {{valid_i, waiting, held}} <= 0;
    else if (!waiting) begin
      if (valid_o !== 0) $display("FAULT: an answer without a query");
      if (valid_i && ready_o) {{valid_i, waiting, clocks}} <= {{2'b01, 32'd1}};
      else valid_i <= valid_i | dice[19];
    end else if (valid_o !== 0) begin
      if (!held) {{first, latency}} = {{answer, found, complete, clocks}};
      if (first !== {{answer, found, complete}}) $display("FAULT: the answer was not held");
      held <= !ready_i;
      if (ready_i) begin
        $display("answer %0d %0d %0d %0d %0d", answer, found, complete, ok, latency);
        waiting <= 0;
        at <= at + 1;
        if (at == {count} - 1) $finish;
      end
    end else if (held) $display("FAULT: valid_o fell");
  end
endmodule
"""


class Seen(NamedTuple):
    answer: int
    found: int
    complete: int
    ok: int
    cycles: int


def run_bench(report, checker, given, found, queries, simulator="icarus"):
    """`given` and `found` have the ports' widths, from the least significant up."""
    require_engine(simulator)
    folder = report.folder.parent

    def ports(widths, vector, suffix):
        low = 0
        for name, width in widths.items():
            yield f".{name}{suffix}({vector}[{low + width - 1}:{low}])"
            low += width

    text = BENCH.format(
        given=sum(given.values()),
        found=sum(found.values()),
        count=len(queries),
        name=report.name,
        checker=checker.stem,
        block_ports=", ".join([*ports(given, "offered", "_i"), *ports(found, "answer", "_o")]),
        checker_ports=", ".join([*ports(given, "asked", ""), *ports(found, "answer", "")]),
    )
    (folder / "bench.v").write_text(text)
    (folder / "queries.hex").write_text("".join(f"{each:x}\n" for each in queries))
    sources = ["bench.v", report.folder / f"{report.name}.v", checker]
    commands = {
        "icarus": (["iverilog", "-g2012", "-o", "bench", *sources], ["vvp", "bench"]),
        "verilator": (
            ["verilator", "--binary", "-Wno-fatal", "--top-module", "bench", *sources],
            ["obj_dir/Vbench"],
        ),
    }
    for command in commands[simulator]:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
    assert "FAULT" not in done.stdout
    lines = (line.split() for line in done.stdout.splitlines() if line.startswith("answer"))
    seen = [Seen(*map(int, words[1:])) for words in lines]
    assert len(seen) == len(queries)
    return seen
