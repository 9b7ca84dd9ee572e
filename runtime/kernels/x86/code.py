"""A program as straight-line code for AVX2 or AVX-512, in memory that can be run."""

import ctypes
import mmap
from weakref import WeakKeyDictionary

from satc.compiler.emulator.program import Program
from satc.runtime.kernels.gate_order import scheduled
from satc.runtime.kernels.steps import three_input_steps, two_input_steps
from satc.runtime.kernels.x86.allocation import Instructions, allocate
from satc.runtime.kernels.x86.encoding import function

# Without AVX-512, and with it. The instructions are the same for any width of the rows.
_allocated = [WeakKeyDictionary[Program, tuple[Instructions, int]]() for _ in range(2)]


class X86Code:
    def __init__(self, program: Program, words: int, avx512: bool) -> None:
        """A row has 2 or 4 words, or with AVX-512 also 8."""
        known = _allocated[avx512]
        if program not in known:
            steps = (three_input_steps if avx512 else two_input_steps)(program)
            known[program] = allocate(
                scheduled(steps, program.state_rows), program.state_rows, avx512
            )
        instructions, self.rows = known[program]
        self.words, code = words, function(instructions, 8 * words, avx512)
        anything = mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC
        self._memory = mmap.mmap(-1, len(code), mmap.MAP_PRIVATE, anything)
        self._memory.write(code)
        address = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        self._function = ctypes.CFUNCTYPE(None, ctypes.c_uint64, ctypes.c_uint64)(address)

    def run(self, rows: int, cycles: int) -> None:
        self._function(rows, cycles)
