"""The UART front end: its frames, its timing, and the host's side of a line that has faults."""

import random
import re
import subprocess
import zlib
from contextlib import closing

import pytest

import satc
from satc.compiler.emitters.front_ends import (
    DEFAULT_BAUD,
    FRONT_ENDS,
    front_end_modules,
    front_end_top,
    slowest_clock_hz,
)
from satc.compiler.registers import Register
from satc.runtime.engines.hardware import serial_port
from satc.runtime.engines.hardware.frames import (
    NUMBERS,
    REPLY_BYTES,
    Kind,
    Reply,
    Request,
    split_replies,
)
from satc.runtime.engines.hardware.serial_port import SerialBoard
from satc.runtime.engines.hardware.virtual import VirtualBoard
from tests.support.paths import ROOT
from tests.support.serial_lines import Faults, clock, flipped, served, simulated, write_files
from tests.support.tools import require

GREETING = Request(Kind.GREETING, 0, 0, 0x1234_5678)


class Memory:
    """In place of a circuit: it keeps what is written, and the order."""

    def __init__(self):
        self.writes = []

    def write(self, address, word):
        self.writes.append((address, word))

    def read(self, addresses):
        return [dict(self.writes).get(address, 0) for address in addresses]


@pytest.fixture
def memory():
    return Memory()


@pytest.fixture
def board(memory):
    return VirtualBoard(memory)


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr(serial_port, "_RETRY_SECONDS", 0.02)


def ask(board, request):
    return request.reply_in(board.receive(request.frame()))


def random_writes(generator, count):
    return [(4 * generator.randrange(2**18), generator.getrandbits(32)) for _ in range(count)]


@pytest.mark.parametrize("kind", FRONT_ENDS)
def test_lint(kind, tmp_path):
    require("verilator", "iverilog", "yosys")
    files = satc.compile([[1, 2], [-1]]).rtl | front_end_modules(kind) | front_end_top(kind)
    names, top = write_files(tmp_path, files), f"satc_{kind}_top"
    for command in (
        [
            "verilator",
            "--lint-only",
            "-Wall",
            "--default-language",
            "1364-2001",
            "--top-module",
            top,
        ],
        ["iverilog", "-g2001", "-Wall", "-s", top],
        ["yosys", "-q", "-p", f"hierarchy -check -top {top}; proc; check -assert"],
    ):
        done = subprocess.run([*command, *names], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_the_documented_frames(board, memory):
    text = (ROOT / "docs/running.md").read_text()
    frames = [bytes.fromhex(each) for each in re.findall(r"(?:\b[0-9a-f]{2}\b ?){11,}", text)]
    memory.write(Register.MAGIC, 0x5341_5443)
    assert len(frames) == 4
    assert [board.receive(request) for request in frames[::2]] == frames[1::2]

    request, reply = (
        sum(byte >> 1 << 7 * place for place, byte in enumerate(frame)).to_bytes(12, "little")
        for frame in frames[2:]
    )
    assert int.from_bytes(request[8:], "little") == zlib.crc32(request[:8])
    assert reply[:5] == b"CTAS\3"
    assert int.from_bytes(reply[5:], "little") == zlib.crc32(request[:8] + reply[:5])


def test_a_write_is_done_once_in_its_turn_and_after_a_greeting(board, memory):
    first, second = (Request(Kind.WRITE, number, 0xFFFFC, 7 + number) for number in (0, 1))
    assert ask(board, first) == Reply(0, greeted=False, done=False)
    assert ask(board, GREETING) == Reply(0, greeted=True, done=False)
    assert ask(board, second) == Reply(0, greeted=True, done=False)
    assert ask(board, first).done
    assert ask(board, first) == Reply(1, greeted=True, done=False)
    assert not ask(board, Request(Kind.READ, 0, 0xFFFFC, 0)).done
    assert not ask(board, Request(Kind.READ | Kind.WRITE, 1, 0, 0)).done
    assert ask(board, Request(Kind.READ, 1, 0xFFFFC, 0)) == Reply(7, greeted=True, done=True)
    assert ask(board, GREETING).data == 1
    assert memory.writes == [(0xFFFFC, 7)]


def test_no_damaged_frame_is_taken(board, memory):
    ask(board, GREETING)
    request = Request(Kind.WRITE, 0, 0x54, 0xDEAD_BEEF)
    frame = request.frame()
    # The last two bits are padding, and so is whatever follows the last byte.
    damaged = [flipped(frame, bit) for bit in range(8 * len(frame) - 2)]
    damaged += [frame[:at] + frame[at + 1 :] for at in range(len(frame))]
    damaged += [frame[: at + 1] + frame[at:] for at in range(1, len(frame) - 1)]
    assert board.receive(b"\xff".join(damaged) + b"\xff") == b""
    assert memory.writes == []

    reply = board.receive(frame)
    assert request.reply_in(reply).done
    assert not any(request.reply_in(flipped(reply, bit)) for bit in range(8 * len(reply)))
    assert not request._replace(data=0).reply_in(reply)
    assert not request.reply_in(frame[:REPLY_BYTES])


def test_replies_are_found_however_they_arrive(board):
    reply = board.receive(GREETING.frame())
    stream = b"\0\3\2" + reply + reply[:-1] + reply + b"\4" + reply
    for size in range(1, len(stream)):
        found, rest = [], b""
        for start in range(0, len(stream), size):
            frames, rest = split_replies(rest + stream[start : start + size])
            found += frames
        assert found == [reply] * 3


@pytest.mark.parametrize("kind", ["flip", "drop", "duplicate", "delay", "garbage", "replay"])
def test_faults_change_nothing(kind, board, memory, hasty):
    there, back = Faults(kind, 1, rate=0.006), Faults(kind, 2, rate=0.006)
    writes = random_writes(random.Random(kind), 60)
    with (
        served(lambda data: back(board.receive(there(data)))) as port,
        closing(SerialBoard(port, DEFAULT_BAUD)) as host,
    ):
        for start in range(0, len(writes), 20):
            for write in (batch := writes[start : start + 20]):
                host.write(*write)
            assert host.read([address for address, _ in batch]) == [word for _, word in batch]
    assert memory.writes == writes
    assert min(there.count, back.count) >= 3
    assert "sent again" in host.warnings[0]


def test_the_numbers_wrap_and_outlive_a_host(board, memory):
    earlier = [GREETING, *(Request(Kind.WRITE, number, 0, 0) for number in range(NUMBERS - 3))]
    board.receive(b"".join(request.frame() for request in earlier))
    writes = random_writes(random.Random(0), 8)
    with served(board.receive) as port:
        for some in (writes[:2], writes[2:]):
            with closing(SerialBoard(port, DEFAULT_BAUD)) as host:
                for write in some:
                    host.write(*write)
    assert memory.writes[NUMBERS - 3 :] == writes


@pytest.mark.parametrize(
    ("respond", "message"),
    [
        (lambda data: b"", "nothing answers at 460800 baud"),
        (lambda data: data, "only echoes"),
        (lambda data: b"login: ", "is not satc's UART"),
    ],
)
def test_what_is_no_board(respond, message, monkeypatch):
    monkeypatch.setattr(serial_port, "_REPLY_TIMEOUT_SECONDS", 0.4)
    with served(respond) as port, pytest.raises(satc.EngineError, match=f"^{port}: .*{message}"):
        SerialBoard(port, DEFAULT_BAUD)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [(lambda data: b"", "stopped answering"), (lambda data: data[::-1], "keep failing")],
)
def test_a_line_that_fails_for_good(spoil, message, board, monkeypatch):
    back = [bytes]
    with (
        served(lambda data: back[0](board.receive(data))) as port,
        closing(SerialBoard(port, DEFAULT_BAUD)) as host,
    ):
        back[0] = spoil
        monkeypatch.setattr(serial_port, "_REPLY_TIMEOUT_SECONDS", 0.4)
        with pytest.raises(satc.EngineError, match=message):
            host.read([0])


def test_a_port_that_goes_away(board):
    with served(board.receive) as port:
        host = SerialBoard(port, DEFAULT_BAUD)
    with closing(host):
        for _ in range(2):
            with pytest.raises(satc.EngineError, match="the port is gone"):
                host.read([0])
        host.write(0, 0)


# A slave that answers late, from the address and the data as they are then. It sums the writes.
_LATE_SLAVE = """
  wire baud, read, write;
  wire [19:0] address;
  wire [31:0] wdata;
  reg  [31:0] sum = 0, rdata = 0;
  reg         ack = 0, writing;
  satc_baud #(%(oscillator)d, %(baud)d) u_baud (oscillator, rst, baud);
  satc_uart u_uart (clk, rst, baud, rx, tx, read, write, address, wdata, rdata, ack);
  always @(posedge clk) if (read | write) begin
    writing = write;
    repeat (%(latency)d) @(posedge clk);
    if (writing) sum = sum + (wdata ^ address);
    {ack, rdata} <= {1'b1, sum + address};
    @(posedge clk) {ack, rdata} <= 0;
  end
"""


def with_late_slave(folder, oscillator, core, baud, error=0.0, latency=0):
    require("iverilog", "vvp")
    design = clock("oscillator", oscillator) + clock("clk", core)
    design += _LATE_SLAVE % {"oscillator": oscillator, "baud": baud, "latency": latency}
    sources = write_files(folder, front_end_modules("uart"))
    silence = 25 + round(latency * baud / core)
    return simulated(folder, design, sources, baud * (1 + error), silent_bits=silence)


def replies_to_a_burst(respond):
    """Whether each request of a burst with no gaps was answered rightly."""
    writes = random_writes(random.Random(0), 8)
    requests = [Request(Kind.WRITE, number, *write) for number, write in enumerate(writes)]
    requests = [GREETING, *requests, Request(Kind.READ, len(writes), 0, 0)]
    frames, _ = split_replies(respond(b"".join(each.frame() for each in requests)))
    replies = [request.reply_in(frame) for request, frame in zip(requests, frames, strict=False)]
    total = sum(address ^ word for address, word in writes) % 2**32
    return len(frames) == len(requests) and all(replies) and replies[-1].data == total


@pytest.mark.parametrize(
    ("oscillator", "core", "baud", "error"),
    [
        (12e6, slowest_clock_hz(DEFAULT_BAUD), DEFAULT_BAUD, -0.03),
        (12e6, slowest_clock_hz(DEFAULT_BAUD), DEFAULT_BAUD, 0.03),
        (25e6, 93.75e6, 3_000_000, 0.02),
        (125e6, 17e6, 1_000_000, -0.03),
    ],
)
def test_any_clocks_and_a_baud_rate_that_is_off(oscillator, core, baud, error, tmp_path):
    with with_late_slave(tmp_path, oscillator, core, baud, error) as respond:
        assert replies_to_a_burst(respond)


def test_a_baud_rate_that_is_too_far_off(tmp_path):
    with with_late_slave(tmp_path, 12e6, 7e6, DEFAULT_BAUD, error=0.08) as respond:
        assert respond(GREETING.frame()) == b""


@pytest.mark.parametrize(("latency", "keeps_up"), [(350, True), (600, False), (3000, False)])
def test_a_late_ack_costs_only_time(latency, keeps_up, tmp_path, monkeypatch):
    monkeypatch.setattr(serial_port, "_REPLY_TIMEOUT_SECONDS", 60)
    with with_late_slave(tmp_path, 12e6, 7e6, DEFAULT_BAUD, latency=latency) as respond:
        assert replies_to_a_burst(respond) == keeps_up
        with served(respond) as port, closing(SerialBoard(port, DEFAULT_BAUD)) as host:
            (before,) = host.read([0])
            for word in (1, 2, 4):
                host.write(0x100, word)
            assert host.read([0, 8]) == [(before + each) % 2**32 for each in (0x307, 0x30F)]
