"""Boards' files, their clocks, and the projects that `export --board` writes."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest

import satc
from satc.compiler.fpga.boards.board_file import BUILT_IN, find_board
from satc.compiler.fpga.boards.families import nextpnr_part
from satc.compiler.fpga.boards.pll import fastest_clock
from satc.compiler.fpga.boards.zynq import ZYNQ
from satc.runtime.engines.hardware.frames import Kind, Request
from tests.support.command import contents, satc_command
from tests.support.paths import SUPPORT
from tests.support.tools import require

SMALL = [[1, 2], [-1, 3], [-2, -3, 4]]
ALTPLL = "-DNO_CLEARBOX +/intel/common/altpll_bb.v"
PRIMITIVES = SUPPORT / "primitives.v"


def changed_board(folder, name, old, new):
    text = BUILT_IN[name].read_text()
    assert old in text
    (folder / "mine.toml").write_text(text.replace(old, new, 1))
    return folder / "mine.toml"


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


# ---- The files


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_reads_the_same(encoding, tmp_path):
    text = "# Müller's\n" + BUILT_IN["de10-lite"].read_text().replace('"P11"', '"PIN_p11"')
    (tmp_path / "b.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert find_board(tmp_path / "b.toml") == find_board("DE10-Lite")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ulx3s", "mhz = 25", "mhz = ", "not TOML: .*line 13"),
        ("ulx3s", "mhz = 25", "", "clock.mhz: it is missing"),
        ("ulx3s", "mhz = 25", "mhz = 25e6", "clock.mhz: it must be a number from 10 to 400"),
        ("ulx3s", "mhz = 25", "mhz = nan", "clock.mhz: it must be a number"),
        ("ulx3s", "mhz = 25", "MHz = 25", r"clock.MHz: no such key \(there are pin, mhz"),
        ("ulx3s", "mhz = 25", "mhz = 25\npll_pad = true", "only an iCE40"),
        ("ulx3s", "luts = 83640", "luts = true", "luts: it must be a whole number .*, not true"),
        ("ulx3s", "-6BG381C", "", "part: it must be a whole part's name, like one of LFE5U"),
        ("ulx3s", '"R1"', '"g2"', "reset.pin: the pin G2 is used twice"),
        ("ulx3s", '"R1"', '"R1"\nactive_low = "yes"', "true or false"),
        ("ulx3s", '["B2", "C2"]', '"B2"', "leds.pins: it must be a list of 1 to 2 pins"),
        ("ulx3s", '["GP1", "A10"], ', "", "link.outputs: there are 16, for 15 inputs"),
        ("ulx3s", '["GP0", "B11"]', '"B11"', "link.clock: it must be a header's pin and"),
        ("ulx3s", "[uart]", "[axi]", "it needs the processor of a Zynq"),
        ("zedboard", "[leds]", "[uart]", "either this table or"),
        ("zedboard", "0x43C0_0000", "0x43C1_0000", "axi.base: it must be a multiple of 0x100000"),
    ],
)
def test_a_mistake_is_named(name, old, new, message, tmp_path):
    with pytest.raises(satc.InputError, match=rf"mine\.toml: .*{message}"):
        find_board(changed_board(tmp_path, name, old, new))


@pytest.mark.parametrize("name", ["zedboard", "de10-lite"])
@pytest.mark.parametrize("suffix", [r"\n", ";exit", "$x", r"\"", "}", "/../x y|"])
def test_no_text_can_carry_script(name, suffix, tmp_path):
    text = BUILT_IN[name].read_text()
    for value in list(re.finditer(r'"[^"\n]+(?=")(")', text))[:16]:
        (tmp_path / "b.toml").write_text(text[: value.start(1)] + suffix + text[value.start(1) :])
        with pytest.raises(satc.InputError, match="it must be"):
            find_board(tmp_path / "b.toml")


@pytest.mark.parametrize(
    ("part", "options"),
    [
        ("lfe5um5g-45f-8mg285i", "--um5g-45k --package CSFBGA285 --speed 8"),
        ("LFE5U-12F-6BG256C", "--12k --package CABGA256 --speed 6"),
        ("iCE40HX8K-CT256", "--hx8k --package ct256"),
    ],
)
def test_a_lattice_part_as_nextpnr_names_it(part, options):
    assert nextpnr_part(part) == options.split()


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_clock_is_never_faster_than_asked_and_never_far_off(name):
    board = find_board(name)
    for step in range(40):
        mhz = 7.1 * 1.068**step
        assert 0.965 * mhz < fastest_clock(board, mhz).mhz <= mhz
    assert [fastest_clock(board, mhz).mhz for mhz in (12, 30, 60)] == [12, 30, 60]


def test_the_two_versions_of_the_ulx3s_differ_in_the_pin_that_quiets_the_esp32():
    old, new = find_board("ulx3s"), find_board("ulx3s-v316")
    assert [pin.site for pin in (*old.high, *new.high)] == ["L2", "F1"]
    assert replace(new, name=old.name, high=old.high) == old


# ---- Projects


@pytest.mark.parametrize(
    ("name", "chips", "advice"),
    [
        ("ulx3s", 1, "--port /dev/ttyUSB0 --program"),
        ("arty-a7", 1, "--port /dev/ttyUSB1 --program"),
        ("icebreaker", 1, "--port /dev/ttyUSB1 --program"),
        ("de10-lite", 1, "can erase the design"),
        ("de10-lite", 2, "openFPGALoader --board de10lite out/satc_board1.svf"),
        ("zedboard", 1, "level shifters"),
    ],
)
def test_a_projects_readme_suits_its_board(name, chips, advice, tmp_path):
    satc.export(SMALL, tmp_path, board=name, chips=chips, order="number")
    assert advice in (tmp_path / "README.md").read_text()


def test_a_project_loads_as_its_build_and_remembers_edits(tmp_path):
    build = satc.compile(SMALL, tmp_path / "built", preprocess=True)
    satc.export(tmp_path / "built", tmp_path / "first", board="ulx3s")
    assert satc.load(tmp_path / "first") == build
    with (tmp_path / "built/rtl/satc_top.v").open("a") as file:
        file.write("// mine\n")
    satc.export(tmp_path / "built", tmp_path / "second", board="ulx3s")
    assert satc.load(tmp_path / "second").edited_files() == ["rtl/satc_top.v"]


def test_what_a_new_project_would_lose_or_get_wrong_is_said(tmp_path):
    satc.compile(SMALL, tmp_path / "built", preprocess=True)
    first = satc.export(tmp_path / "built", tmp_path / "first", board="ulx3s")
    assert "preprocessed" in first.formula.warnings[0]
    assert "\n#error" in (tmp_path / "first/satc.h").read_text()
    assert 'COMP "high_o[0]" SITE "L2"' in (tmp_path / "first/satc_board.lpf").read_text()
    (tmp_path / "first/satc_board.lpf").write_text("mine")
    second = satc.export(tmp_path / "first", tmp_path / "second", board="ulx3s")
    assert "the edits to satc_board.lpf are not taken over" in second.formula.warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("baud = 230400", "baud = 3000000", "uart.baud: 3,000,000 needs a clock.mhz of 45 or more"),
        ("[uart]", '[uart]\nio_standard = "LVCMOS18"', "an iCE40 has no such setting"),
    ],
)
def test_a_setting_that_the_board_cannot_follow_is_refused(old, new, message, tmp_path):
    (tmp_path / "own.toml").write_text(find_board("icebreaker").text.replace(old, new))
    with pytest.raises(satc.InputError, match=message):
        find_board(tmp_path / "own.toml")


def test_a_board_by_name_and_by_file_gives_the_same_bytes(tmp_path):
    satc.export(SMALL, tmp_path / "named", board="arty-a7", toolchain="vivado")
    copy = tmp_path / "named/board.toml"
    done = satc_command("export", tmp_path / "named", "--board", copy, "-o", tmp_path / "own")
    assert done.returncode == 0
    assert contents(tmp_path / "own") == contents(tmp_path / "named")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"toolchain": "vivado"}, "the toolchain of icebreaker is yosys, not 'vivado'"),
        ({"front_end": "axi"}, "the front end of icebreaker is uart"),
        ({"clock_mhz": 0.2}, "cannot make a clock as slow as 0.2 MHz"),
        ({"clock_mhz": 2}, "too slow for 230,400 baud"),
        ({"chips": 2, "pins": 17}, "takes 17 pins, and icebreaker has 15"),
    ],
)
def test_what_a_board_cannot_do_is_refused(options, message, tmp_path):
    with pytest.raises(satc.InputError, match=message):
        satc.export(SMALL, tmp_path / "out", board="icebreaker", **options)
    assert not (tmp_path / "out").exists()


def processor_stand_in():
    """The block design's ports, with the directions that a master has."""
    ports = ["input aclk", "input aresetn"]
    ports += [f"inout [{bits - 1}:0] {name}" for name, bits in ZYNQ["pins"].items()]
    for name, bits in ZYNQ["wires"].items():
        answers = name.startswith(("axi_b", "axi_r")) != name.endswith("ready")
        ports.append(
            f"{'input' if answers else 'output'} [{bits - 1}:0] M_{name.replace('axi', 'AXI')}"
        )
    return f"(* blackbox *) module satc_ps ({', '.join(ports)});\nendmodule\n"


def sources_of(folder, top):
    """As the project's own script lists them."""
    script = next(path for path in folder.glob(f"{top}.*") if path.suffix in (".ys", ".tcl"))
    (folder / "satc_ps.v").write_text(processor_stand_in())
    return [*re.findall(r"(?:rtl|board)/\w+\.v", script.read_text()), "satc_ps.v"]


@pytest.mark.parametrize(
    ("name", "chips"), [*((name, 1) for name in BUILT_IN), ("zedboard", 2), ("bare", 2)]
)
def test_every_top_passes_lint_and_has_all_its_pins_placed(name, chips, tmp_path):
    require("verilator")
    if name == "bare":  # No button, no LEDs, and the oscillator on an ordinary pin
        text = re.sub(
            r"\[(reset|leds)\].*?\n\n|pll_pad = true",
            "",
            BUILT_IN["icebreaker"].read_text(),
            flags=re.S,
        )
        (name := tmp_path / "bare.toml").write_text(text)
    satc.export(SMALL, folder := tmp_path / "out", board=name, chips=chips)
    waivers = [f'lint_off -file "{file}"' for file in ("*primitives.v", "satc_ps.v")]
    (folder / "models.vlt").write_text("\n".join(["`verilator_config", *waivers, ""]))
    for top in sorted(path.stem for path in folder.glob("board/satc_board*.v")):
        options = ["-Wall", "--timing", "--timescale", "1ns/1ps", "--top-module", top]
        files = ["models.vlt", *sources_of(folder, top), PRIMITIVES]
        assert run(["verilator", "--lint-only", *options, *files], folder) == ""

        declared = r"put +wire (?:\[(\d+):0\])? *(\w+)"
        ports = re.findall(declared, (folder / f"board/{top}.v").read_text())
        bits = {
            f"{port}[{n}]" if high else port
            for high, port in ports
            for n in range(int(high or 0) + 1)
        }
        lines = "".join(path.read_text() for path in folder.glob(f"{top}*.*")).splitlines()
        placing = [line for line in lines if re.search("LOCATE|set_io|PACKAGE_PIN|PIN_", line)]
        assert {
            re.search(r"\w+_[io]\b(\[\d+\])?", line.replace("set_io", ""))[0] for line in placing
        } == bits


@pytest.mark.parametrize(
    ("name", "command", "cells"),
    [
        ("arty-a7", "synth_xilinx -flatten", {"MMCME2_BASE", "BUFG", "FDRE", "LUT6"}),
        pytest.param(
            "zedboard",
            "synth_xilinx -flatten",
            {"MMCME2_BASE", "satc_ps", "FDRE", "LUT6"},
            marks=pytest.mark.long,
        ),
        (
            "de10-lite",
            f"read_verilog -lib {ALTPLL}; synth_intel -family max10",
            {"altpll", "dffeas", "fiftyfivenm_lcell_comb"},
        ),
    ],
)
def test_yosys_maps_a_vendors_board(name, command, cells, tmp_path):
    require("yosys")
    satc.export(SMALL, tmp_path, board=name, arch="zhong")
    script = f"{command} -top satc_board; check -assert; tee -o cells stat"
    run(["yosys", "-q", "-p", script, *sources_of(tmp_path, "satc_board")], tmp_path)
    found = {cell.replace("_ADV", "_BASE") for cell in (tmp_path / "cells").read_text().split()}
    assert cells < found


BENCH = """`timescale 1ns / 1ps
module bench;
  reg oscillator = 0, pressed = 0, rx = 1;
  wire tx;
  wire [1:0] led;
  always #(500.0 / {board.oscillator_mhz}) oscillator = ~oscillator;
  {boards}

  wire running = led[0] ^ {board.leds[0].active_low:d};
  localparam real BIT = 1e9 / {board.baud};
  reg [223:0] requests = 224'h{requests};
  reg [7:0] reply;
  integer n, b, received = 0;
  real before;

  initial begin
    #1 $display("running %b", running);
    wait (running) $display("locked %b", first.locked);
    @(posedge first.clk) before = $realtime;
    repeat (100) @(posedge first.clk);
    $display("MHz %.1f", 1e5 / ($realtime - before));
    pressed = 1;
    #1000 $display("running %b", running);
    pressed = 0;
    wait (running) #(2 * BIT);
    for (n = 0; n < 280; n = n + 1) begin
      rx = n % 10 == 0 ? 0 : n % 10 == 9 ? 1 : requests[n / 10 * 8 + n % 10 - 1];
      #BIT;
      if (n == 139) wait (received == 11) #(2 * BIT);
    end
  end

  initial begin
    wait (running);
    repeat (22) begin
      @(negedge tx) #(BIT / 2);
      for (b = 0; b < 8; b = b + 1) #BIT reply[b] = tx;
      $write("%h", reply);
      received = received + 1;
    end
    $finish;
  end

  initial #(900 * BIT) $finish;
endmodule
"""
PINS = ".oscillator_i(oscillator), .button_i(pressed ^ 1'b{:d}), .rx_i(rx), .tx_o(tx), .led_o(led)"
# The second board's clock is late by 30% of a period, which its inputs' hold time must survive.
RING = """wire clk, sync0, sync1;
  wire [5:0] link0, link1;
  wire #25 late_clk = clk;
  satc_board0 first ({pins}, .link_clk_o(clk),
    .sync_i(sync1), .link_i(link1), .sync_o(sync0), .link_o(link0));
  satc_board1 second (.link_clk_i(late_clk),
    .sync_i(sync0), .link_i(link0), .sync_o(sync1), .link_o(link1));"""


@pytest.mark.parametrize(
    ("name", "mhz", "chips"),
    [
        ("ulx3s", 10, 1),
        ("icebreaker", 6, 1),
        ("arty-a7", 10, 1),
        ("de10-lite", 10, 1),
        ("icebreaker", 12, 2),
    ],
)
def test_a_board_comes_out_of_reset_at_its_clock_and_answers(name, mhz, chips, tmp_path):
    require("iverilog", "vvp")
    board = find_board(name)
    greeting, read = (Request(kind, 0, 0, 0x12345678) for kind in (Kind.GREETING, Kind.READ))
    satc.export(SMALL, tmp_path, board=name, arch="zhong", clock_mhz=mhz, chips=chips)
    pins = PINS.format(board.reset.active_low)
    boards = RING.format(pins=pins) if chips > 1 else f"satc_board first ({pins});"
    frames = greeting.frame() + read.frame()
    bench = BENCH.format(board=board, boards=boards, requests=frames[::-1].hex())
    (tmp_path / "bench.v").write_text(bench)
    sources = [*tmp_path.glob("rtl/*.v"), *tmp_path.glob("board/*.v")]
    run(["iverilog", "-s", "bench", "-o", "bench", "bench.v", PRIMITIVES, *sources], tmp_path)
    *lines, reply = run(["vvp", "-n", "bench"], tmp_path).splitlines()
    assert lines == ["running 0", "locked 1", f"MHz {mhz:.1f}", "running 0"]
    assert read.reply_in(bytes.fromhex(reply)[11:]).data == 0x53415443


def fusesoc(folder, *arguments):
    core = re.search(r"name: (\S+)", (folder / "satc.core").read_text())[1]
    (folder.parent / "fusesoc.conf").write_text(
        "[main]\ncache_root = cache\nlibrary_root = cores\n"
    )
    options = ["--config", "fusesoc.conf", "--cores-root", folder, "run", "--work-root", "work"]
    return run([sys.executable, "-m", "fusesoc.main", *options, *arguments, core], folder.parent)


def test_fusesoc_simulates_a_block(tmp_path):
    require("iverilog", "vvp", "make")
    satc.export(SMALL, tmp_path / "core", toolchain="vivado", front_end="axi")
    assert "PASS: the model satisfies" in fusesoc(tmp_path / "core", "--target", "sim")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ulx3s", ["satc_board.lpf", "--85k", "satc_clock.v"]),
        ("icebreaker", ["satc_board.pcf", "--up5k", "satc_clock.v"]),
        ("zedboard", ["satc_board.xdc", "xc7z020clg484-1", "satc_ps.tcl"]),
        ("de10-lite", ["satc_board.sdc", "10M50DAF484C7G", "satc_board_pins.tcl"]),
    ],
)
def test_fusesoc_sets_up_a_board(name, words, tmp_path):
    satc.export(SMALL, tmp_path / "core", board=name)
    fusesoc(tmp_path / "core", "--target", "synth", "--setup")
    scripts = [tmp_path / "work/Makefile", *tmp_path.glob("work/*.tcl")]
    text = "".join(path.read_text() for path in scripts)
    assert [word for word in words if word not in text] == []
