"""The far end of a serial line: a board in a thread or in Icarus, and faults on the way."""

import os
import random
import select
import subprocess
import threading
from contextlib import contextmanager, suppress

from satc.runtime.engines.hardware.virtual import pseudo_terminal


@contextmanager
def served(respond, idle=lambda: None):
    """The path of a terminal on which `respond` turns the bytes that come into those that go."""
    over = threading.Event()

    def serve(terminal):
        while not over.is_set():
            if select.select([terminal], [], [], 0.002)[0]:
                replies = respond(os.read(terminal, 224))
                with suppress(BlockingIOError):
                    os.write(terminal, replies)
            else:
                idle()

    with pseudo_terminal() as (terminal, path):
        thread = threading.Thread(target=serve, args=(terminal,))
        thread.start()
        try:
            yield path
        finally:
            over.set()
            thread.join()


def flipped(frame, bit):
    return (int.from_bytes(frame, "little") ^ 1 << bit).to_bytes(len(frame), "little")


class Faults:
    """One direction of a bad line."""

    def __init__(self, kind, seed, rate):
        self._kind, self._random, self._rate = kind, random.Random(seed), rate
        self._held, self._past = b"", []
        self.count = 0

    def __call__(self, data):
        data, self._held, passed = self._held + data, b"", b""
        self._past.append(data)
        for at in range(len(data)):
            byte = data[at : at + 1]
            if self._random.random() < self._rate:
                self.count += 1
                if self._kind == "delay":
                    self._held = data[at:]
                    break
                byte = {
                    "flip": flipped(byte, self._random.randrange(8)),
                    "drop": b"",
                    "duplicate": 2 * byte,
                    "garbage": self._random.randbytes(20) + byte,
                    "replay": self._random.choice(self._past[-8:])[:42] + byte,
                }[self._kind]
            passed += byte
        return passed


# A host's UART in real time. It sends each batch of bytes with no gap, and then awaits silence.
_BENCH = """`timescale 1ns / 1ps
module bench;
  localparam real BIT = 1e9 / %(baud)f;
  reg rx = 1, rst = 1;
  wire tx;
  reg [7:0] sent, heard;
  integer count, i, j;
  realtime last = 0;
  %(design)s
  always @(negedge tx) if (!rst) begin
    #(BIT / 2);
    for (j = 0; j < 8; j = j + 1) #BIT heard[j] = tx;
    #BIT if (tx === 1'b1) $write("%%h", heard);
    last = $realtime;
  end
  initial begin
    #(4 * BIT) rst = 0;
    #(4 * BIT);
    while ($fscanf(32'h8000_0000, "%%h", count) == 1) begin
      repeat (count) begin
        i = $fscanf(32'h8000_0000, "%%h", sent);
        rx = 0;
        for (i = 0; i < 8; i = i + 1) #BIT rx = sent[i];
        #BIT rx = 1;
        #BIT;
      end
      last = $realtime;
      while ($realtime - last < %(silent_bits)d * BIT) #BIT;
      $display;
      $fflush;
    end
    $finish;
  end
endmodule
"""


def clock(name, hz):
    return f"reg {name} = 0; always #({5e8 / hz:f}) {name} = ~{name};\n"


@contextmanager
def simulated(folder, design, sources, baud, *flags, silent_bits=25):
    """A function for `served`. `design` is Verilog that connects `rst`, `rx` and `tx`."""
    settings = {"design": design, "baud": baud, "silent_bits": silent_bits}
    (folder / "bench.v").write_text(_BENCH % settings)
    command = ["iverilog", "-g2012", *flags, "-s", "bench", "-o", "bench.vvp", "bench.v", *sources]
    subprocess.run(command, cwd=folder, check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["vvp", "-n", "bench.vvp"], cwd=folder, text=True, **pipes) as process:

        def respond(data):
            print(f"{len(data):x}", data.hex(" "), file=process.stdin, flush=True)
            return bytes.fromhex(process.stdout.readline())

        try:
            yield respond
        finally:
            process.kill()


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return list(files)
