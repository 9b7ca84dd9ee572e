"""The Simplex core's arithmetic units, bit for bit against the CPU's."""

import math
import random
import struct
import sys

import pytest

from satc.compiler.rendering import render
from satc.compiler.verilog.reader import read_words
from satc.runtime.kernels import KERNELS
from satc.runtime.kernels.machines import make_machine

TOP = """
module top (input wire clk_i, input wire start_i, input wire [63:0] a_i, b_i, c_i,
    output wire [63:0] sum_o, quotient_o, output wire done_o, output wire [31:0] trace_o);
  fp_mac #(.TAG_BITS(1)) u_mac (.clk_i(clk_i), .advance_i(1'b1), .a_i(a_i), .b_i(b_i), .c_i(c_i),
      .tag_i(1'b0), .result_o(sum_o), .tag_o());
  fp_divide u_divide (.clk_i(clk_i), .start_i(start_i), .a_i(a_i), .b_i(b_i), .step_i(1'b1),
      .done_o(done_o), .quotient_o(quotient_o));
  assign trace_o = 0;
endmodule
"""
STAGES = 5
SMALLEST = sys.float_info.min


def bits(double):
    return struct.unpack("<Q", struct.pack("<d", double))[0]


def double_of(word):
    return struct.unpack("<d", struct.pack("<Q", word))[0]


@pytest.fixture(scope="module")
def units():
    files = {f"{n}.v": render(f"simplex/{n}.v") for n in ("fp_round", "fp_mac", "fp_divide")}
    return make_machine(
        read_words(files | {"top.v": TOP}, "top"), KERNELS["straight"], by_cases=False
    )


def multiply_add(units, triples):
    """One in each clock, as the pipeline takes them."""
    results = []
    for a, b, c in [*triples, *[(0.0, 0.0, 0.0)] * STAGES]:
        units.put({"a_i": bits(a), "b_i": bits(b), "c_i": bits(c)})
        units.clock()
        results.append(units.get("sum_o"))
    return results[STAGES:]


def divide(units, a, b):
    units.put({"a_i": bits(a), "b_i": bits(b), "start_i": 1})
    units.clock()
    units.put({"start_i": 0})
    units.run(100)
    return units.get("quotient_o")


def awkward(chance, spread):
    """Runs of equal bits make the ties and long carries that random fractions never do."""
    low, high = sorted((chance.randrange(53), chance.randrange(53)))
    run = (1 << high) - (1 << low)
    fraction = chance.choice([chance.getrandbits(52), run, run ^ (1 << 52) - 1, run | 1, 0])
    exponent = 1023 + chance.randint(-spread, spread)
    word = chance.getrandbits(1) << 63 | exponent << 52 | fraction
    return double_of(word if chance.random() > 0.02 else word & 1 << 63)


def triples_of(chance, count):
    for _ in range(count):
        spread = chance.choice([0, 1, 30, 300])
        a, b, c = (awkward(chance, spread) for _ in range(3))
        nearly = double_of(bits(-a * b) ^ chance.getrandbits(chance.randrange(1, 53)))
        yield a, b, chance.choice([c, c, -a * b, nearly if a * b else c])


def test_multiply_add_is_the_cpus(units):
    triples = list(triples_of(random.Random(1), 60_000))
    for (a, b, c), result in zip(triples, multiply_add(units, triples), strict=True):
        assert result == bits(a * b + c), (a.hex(), b.hex(), c.hex())


def test_division_is_the_cpus(units):
    for a, b, _ in triples_of(random.Random(2), 30_000):
        for dividend in (a, a * b) if b else ():
            assert divide(units, dividend, b) == bits(dividend / b), (dividend.hex(), b.hex())


def test_the_ends_of_the_range(units):
    largest = sys.float_info.max
    triples = [(largest, 1.0, largest), (-largest, 1.0, -(2.0**970)), (largest, 1.0, 2.0**969)]
    triples += [(SMALLEST, 1.0, 0.0), (SMALLEST, 3.0, -2 * SMALLEST)]
    assert multiply_add(units, triples) == [bits(a * b + c) for a, b, c in triples]
    assert divide(units, largest, 0.3) == bits(math.inf)


def test_the_stated_deviations(units):
    flushed = [(SMALLEST, -0.5, -0.0), (SMALLEST / 2, 1e300, 0.0), (SMALLEST, 1.5, -SMALLEST)]
    assert multiply_add(units, flushed) == [bits(-0.0), 0, 0]
    assert divide(units, SMALLEST, 3.0) == 0
    not_finite = [(math.inf, 1.0, 0.0), (1.0, 1.0, -math.inf), (1e300, 1e300, 0), (math.nan, 0, 0)]
    results = [
        *multiply_add(units, not_finite),
        divide(units, 1.0, 0.0),
        divide(units, 1, math.inf),
    ]
    assert all(math.isnan(double_of(each)) for each in results)
