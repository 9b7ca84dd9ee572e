"""Each kernel, at each vector width, does what a netlist says."""

import random
from contextlib import closing
from functools import cache, partial

import numpy as np
import pytest

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import transposed
from satc.compiler.ir.bits.levelize import levelize
from satc.compiler.ir.bits.lower import lower
from satc.compiler.ir.bits.netlist import Netlist, Op
from satc.compiler.ir.bits.simplify import simplify
from satc.runtime.kernels.llvm.interpreter import Interpreter
from satc.runtime.kernels.llvm.straight import StraightCode
from satc.runtime.kernels.native_kernel import NativeKernel
from satc.runtime.kernels.x86 import cpu
from satc.runtime.kernels.x86.code import X86Code

WORDS = 19
CYCLES = 5


def random_netlist(generator):
    netlist = Netlist()
    netlist.inputs["in"] = netlist.add_each(Op.INPUT, [0] * 8)
    following = netlist.add_wires(150)
    netlist.outputs["state"] = netlist.add_flops(following, 0)
    nets = [0, *netlist.inputs["in"], *netlist.outputs["state"]]

    def pick():
        return generator.choice(nets[-generator.choice((4, 9999)) :]) ^ generator.getrandbits(1)

    for _ in range(generator.choice((20, 3000, 9000))):
        terms = [pick() for _ in range(generator.choice((2, 2, 3, 7)))]
        op = generator.choice((Op.AND, Op.XOR))
        nets.append(netlist.add(op, *terms[: None if op == Op.AND else 2]))
    netlist.drive(following, [generator.choice(nets) ^ generator.getrandbits(1) for _ in following])
    netlist.outputs["sampled"] = [pick() for _ in range(30)]
    return netlist


def evaluate(netlist, inputs, state):
    cells = {0: np.zeros(WORDS, np.uint64)}
    sources = [*netlist.inputs["in"], *netlist.outputs["state"]]
    cells.update(zip([net >> 1 for net in sources], [*inputs, *state], strict=True))

    def value(net):
        return ~cells[net >> 1] if net & 1 else cells[net >> 1]

    for cell, op in enumerate(netlist.ops):
        if op in (Op.AND, Op.XOR):
            combine = np.bitwise_and if op == Op.AND else np.bitwise_xor
            cells[cell] = combine.reduce([value(net) for net in netlist.operands_of(cell)])
    wires = [netlist.operands_of(flop >> 1)[0] for flop in netlist.outputs["state"]]
    following = [value(netlist.operands_of(wire >> 1)[0]) for wire in wires]
    return following, [value(net) for net in netlist.outputs["sampled"]]


@cache
def judged_program(seed):
    netlist = random_netlist(random.Random(seed))
    program = lower(simplify(levelize(netlist)), registers=["state"])
    state = np.random.default_rng(seed).integers(0, 2**64, (program.state_rows, WORDS), np.uint64)
    inputs, expected = state[program.ports["in"]], state[program.ports["state"]]
    for _ in range(CYCLES):
        expected, sampled = evaluate(netlist, inputs, expected)
    return program, state, expected, sampled


CODES = {
    "numpy": (None, [0]),
    "interpreter": (Interpreter, [2, 4, 8]),
    "straight": (StraightCode, [2, 4, 8]),
    "avx2": (partial(X86Code, avx512=False), [2, 4] * (cpu.vector_words() >= 4)),
    "avx512": (partial(X86Code, avx512=True), [2, 4, 8] * (cpu.vector_words() == 8)),
}


@pytest.mark.parametrize(
    ("name", "words"), [(name, words) for name, (_, each) in CODES.items() for words in each]
)
def test_kernel_matches_the_netlist(name, words):
    code = CODES[name][0]
    for seed in range(3 if name == "straight" else 8):
        program, start, expected, sampled = judged_program(seed)
        kernel = NativeKernel(code(program, words), None, 2) if code else NumpyKernel(program)
        with closing(kernel):
            kernel.run(state := start.copy(), CYCLES)
        assert np.array_equal(state[program.ports["state"]], expected)
        assert np.array_equal(state[program.ports["sampled"]], sampled)


def test_transposing_bits():
    bits = np.random.default_rng(0).integers(0, 2, (24, 128), np.uint8)
    packed = np.packbits(bits, axis=1, bitorder="little")
    assert np.array_equal(np.unpackbits(transposed(packed), axis=1, bitorder="little"), bits.T)
