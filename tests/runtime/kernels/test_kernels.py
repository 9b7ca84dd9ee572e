"""Each kernel, at each vector width, does what a netlist says."""

import random
from contextlib import closing
from copy import deepcopy

import numpy as np
import pytest

from satc.compiler.emulator.numpy_kernel import NumpyKernel
from satc.compiler.emulator.program import transposed
from satc.compiler.ir.bits.lower import lower
from satc.compiler.ir.bits.netlist import Netlist, Op
from satc.compiler.ir.bits.simplify import simplify
from satc.runtime.kernels.llvm.interpreter import Interpreter
from satc.runtime.kernels.llvm.native_kernel import NativeKernel
from satc.runtime.kernels.llvm.straight import StraightCode

WORDS = 19
CYCLES = 5


def random_netlist(generator):
    netlist = Netlist()
    netlist.inputs["in"] = netlist.add_many(Op.INPUT, 8)
    netlist.outputs["state"] = netlist.add_many(Op.FLOP, 150)
    nets = [0, *netlist.inputs["in"], *netlist.outputs["state"]]

    def pick():
        return generator.choice(nets) ^ generator.getrandbits(1)

    for _ in range(generator.choice((20, 3000))):
        terms = [pick() for _ in range(generator.choice((2, 2, 3, 7)))]
        nets.append(netlist.all_of(terms) if generator.random() < 0.6 else netlist.xor(*terms[:2]))
    for flop in netlist.outputs["state"]:
        netlist.operands[flop >> 1] = (pick(),)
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
            combine = np.bitwise_and if op is Op.AND else np.bitwise_xor
            cells[cell] = combine.reduce([value(net) for net in netlist.operands[cell]])
    following = [value(netlist.operands[flop >> 1][0]) for flop in netlist.outputs["state"]]
    return following, [value(net) for net in netlist.outputs["sampled"]]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("code", "words"),
    [(None, 0), *((c, w) for c in (Interpreter, StraightCode) for w in (2, 4, 8))],
)
def test_kernel_matches_the_netlist(code, words, seed):
    netlist = random_netlist(random.Random(seed))
    program = lower(simplify(deepcopy(netlist)), registers=["state"])
    state = np.random.default_rng(seed).integers(0, 2**64, (program.state_rows, WORDS), np.uint64)
    inputs, expected = state[program.ports["in"]], state[program.ports["state"]]
    for _ in range(CYCLES):
        expected, sampled = evaluate(netlist, inputs, expected)

    kernel = NativeKernel(code(program, words), None, 2) if code else NumpyKernel(program)
    with closing(kernel):
        kernel.run(state, CYCLES)
    assert np.array_equal(state[program.ports["state"]], expected)
    assert np.array_equal(state[program.ports["sampled"]], sampled)


def test_transposing_bits():
    bits = np.random.default_rng(0).integers(0, 2, (24, 128), np.uint8)
    packed = np.packbits(bits, axis=1, bitorder="little")
    assert np.array_equal(np.unpackbits(transposed(packed), axis=1, bitorder="little"), bits.T)
