"""Emulates a block's Verilog, with one query in each lane."""

import math
from pathlib import PurePath

import numpy as np

from satc.compiler.block.make import Block
from satc.compiler.deadline import check_time
from satc.compiler.emulator.program import Rows, Words
from satc.compiler.errors import VerilogError
from satc.compiler.garbage import without_collector
from satc.compiler.ir.bits.lower import lower
from satc.compiler.ir.bits.netlist import Op
from satc.compiler.ir.bits.simplify import simplify
from satc.compiler.verilog.reader import read_netlist
from satc.runtime.block.replies import MOST_CYCLES, Bits, Replies, lane_verilog
from satc.runtime.kernels import Kernels
from satc.runtime.kernels.ladder import KernelLadder

# Counted seconds, about those of one core of a laptop. They are constants, so runs are repeatable.
_VECTOR_LANES, _GATE_SECONDS, _BIT_SECONDS = 512, 4e-10, 5e-9
_LONGEST_STEP_SECONDS = 0.02
_MOST_STATE_BITS = 1 << 24
_FIRST_STEP = 16


class BlockLanes:
    def __init__(self, block: Block, kernels: Kernels, jobs: int | None = None) -> None:
        self._block, top = block, f"{block.shape.name}_lane"
        files = {str(PurePath(block.origin, block.file)): block.verilog, top: lane_verilog(block)}
        with without_collector():
            netlist = read_netlist(files, top, every_signal=True)
            values = netlist.outputs.get(f"{top}.u_block.values_q", ())
            if len(values) != len(block.shape.searched):
                raise VerilogError(f"{block.file} must keep values_q, by which answers are checked")
            kept = {name: netlist.outputs[name] for name in ("report", "answer")}
            netlist.outputs.clear()
            netlist.outputs.update(kept, values=np.asarray(values))
            netlist = simplify(netlist)
            self.flip_flops = int((netlist.ops == Op.FLOP).sum())
            self._program = program = lower(netlist)
        self.gates = len(program.operands)
        self.batch = max(_VECTOR_LANES, _MOST_STATE_BITS // program.state_rows // 512 * 512)
        """So many queries at a time keep the state small."""
        self.counted_seconds = 0.0
        self.ladder = KernelLadder(program, kernels, None, jobs)
        self._idle = program.blank_state()
        program.put(self._idle, {"rst_i": 1})
        self.ladder.best().run(self._idle, 2)
        program.put(self._idle, {"rst_i": 0})

    def close(self) -> None:
        self.ladder.close()

    def run(
        self, queries: Bits, limit: int = MOST_CYCLES, seconds: float = math.inf, whole: bool = True
    ) -> Replies:
        """For at most `limit` cycles, or so many counted seconds. Only `whole` has solutions."""
        ports, count = self._program.ports, queries.shape[1]
        rows = np.concatenate(
            [ports[each] for each in ("report", "answer", "values")[: 1 + 2 * whole]]
        )
        state = self._idle.repeat(-(-count // 64), axis=1)
        state[ports["query"][: len(queries)]] = _packed(queries)
        bits, running = np.zeros((len(rows), count), bool), np.arange(count)
        give_up, cycles = self.counted_seconds + seconds, 0
        while len(running):
            check_time()
            cycle_seconds = -(-len(running) // _VECTOR_LANES) * self.gates * _GATE_SECONDS
            step = min(
                max(cycles // 2, _FIRST_STEP), int(_LONGEST_STEP_SECONDS / cycle_seconds) + 1
            )
            step = min(step, limit + 1 - cycles)  # The outputs show a clock late.
            self.ladder.best().run(state, step)
            cycles += step
            self.counted_seconds += step * cycle_seconds
            is_last = cycles > limit or self.counted_seconds > give_up
            (answered,) = _unpacked(state, ports["report"][-3:-2], len(running))
            left = np.flatnonzero(~answered) if not is_last else running[:0]
            if len(left) and (2 * len(left) > len(running) or len(running) <= _VECTOR_LANES):
                continue
            # What has not been answered gets its right bits in a later round.
            columns = slice(None) if len(running) == count else running
            bits[:, columns] = _unpacked(state, rows, len(running))
            self.counted_seconds += len(running) * len(rows) * _BIT_SECONDS
            shifts = (left % 64).astype(np.uint64)
            state = _packed((state[:, left // 64] >> shifts & np.uint64(1)).astype(bool))
            self.counted_seconds += len(left) * len(state) * _BIT_SECONDS
            running = running[left]
        return Replies.of(bits, self._block)


def _packed(bits: Bits) -> Words:
    words = np.zeros((len(bits), -(-bits.shape[1] // 64)), np.uint64)
    words.view(np.uint8)[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return words


def _unpacked(state: Words, rows: Rows, lanes: int) -> Bits:
    as_bytes = state[rows].view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=lanes, bitorder="little").view(bool)
