"""A circuit of words as x86-64 code, which is made in a tenth of the time that LLVM takes."""

import ctypes
import mmap
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby

from satc.compiler.cache import Entry, source_digest
from satc.compiler.ir.words.cases import WHOLE_CYCLE, Act, Cases, State, find_cases
from satc.compiler.ir.words.circuit import Cycle
from satc.runtime.kernels import word_layout
from satc.runtime.kernels.word_layout import Layout
from satc.runtime.kernels.x86 import scalar as x86
from satc.runtime.kernels.x86.scalar import RAX, RCX, RDI, RDX, RSI, Assembler, Place
from satc.runtime.kernels.x86.word_block import WordBlock, part_of

_SAVED = (x86.RBX, x86.RBP, x86.R12, x86.R13, x86.R14, x86.R15)
_LEFT, _LOG = RSI, x86.R15
_BUS = ("address_i", "wdata_i", "rdata_o", "ack_o")


def suits(layout: Layout) -> bool:
    """Wide words and repeated modules are left to LLVM, which has vectors for them."""
    circuit = layout.circuit
    widths = [*circuit.widths, *(node.width for node in circuit.cycle.nodes)]
    return max(widths) <= 64 and not circuit.repeats and x86.is_immediate(layout.size)


class X86WordCode:
    def __init__(self, layout: Layout, idle: Mapping[str, int]) -> None:
        """`idle` has the inputs that hold during `run`."""
        entry = Entry("code", source_digest(word_layout.__file__), idle, layout.circuit)
        code, self._starts = entry.get_or_make(
            lambda: _Writer(layout, find_cases(layout.circuit, idle)).functions()
        )
        anything = mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC
        self._memory = mmap.mmap(-1, len(code), mmap.MAP_PRIVATE, anything)
        self._memory.write(code)
        self._address = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))

    def function(self, name: str, arguments: int) -> Callable[..., None]:
        signature = ctypes.CFUNCTYPE(None, *[ctypes.c_uint64] * arguments)
        return signature(self._address + self._starts[name])


class _Writer:
    """Linux has a function's arguments in RDI, RSI, RDX, RCX and R8."""

    def __init__(self, layout: Layout, cases: Cases | None) -> None:
        self._layout, self._cases, self._code = layout, cases, Assembler()
        self._ports = {port: part_of(layout, part) for port, part in layout.circuit.ports.items()}
        self._starts: dict[str, int] = {}

    def functions(self) -> tuple[bytes, dict[str, int]]:
        """The code, and where each starts."""
        with self._function("run"):
            self._run()
        with self._function("clock"):
            self._code.call("cycle")
        if self._ports.keys() >= set(_BUS):
            with self._function("burst"):
                self._burst()
        self._any_cycle()
        return self._code.code(), self._starts

    @contextmanager
    def _function(self, name: str) -> Iterator[None]:
        code = self._code
        code.label(name)
        self._starts[name] = code.labels[name]
        for register in _SAVED:
            code.push(register)
        yield
        for register in reversed(_SAVED):
            code.pop(register)
        code.ret()

    def _any_cycle(self) -> None:
        code, cases = self._code, self._cases
        code.label("cycle")
        if cases and cases.resting:
            self._jump_if(part_of(self._layout, cases.status), x86.EQUAL, cases.running, "running")
            self._cycle(cases.resting)
            code.ret()
            code.label("running")
        self._cycle(self._layout.circuit.cycle)
        code.ret()

    def _run(self) -> None:
        code, cases = self._code, self._cases
        code.move(_LOG, RDX)
        code.store_immediate(Place(0, 4, _LOG), 0)
        code.label("choose")
        if cases:
            self._cycle(cases.settled)  # In any other state, the whole cycle puts that right.
            code.label("next")
            self._choose(cases.parts, sorted(cases.entries.items()))
            self._blocks(cases)
        code.label(WHOLE_CYCLE)
        code.call("cycle")
        self._log()
        self._jump_if(self._ports["done_o"], x86.NOT_EQUAL, 0, "end")
        code.operate_with(x86.SUB, _LEFT, 1)
        code.jump("choose", x86.NOT_EQUAL)
        code.label("end")

    def _choose(self, parts: Sequence[int], entries: list[tuple[State, int]]) -> None:
        """Goes to the case whose state these parts have."""
        if not parts:
            self._code.jump(entries[0][1])
            return
        self._code.load(RAX, part_of(self._layout, parts[0]))
        for value, same in groupby(entries, lambda entry: entry[0][0]):
            self._code.operate_with(x86.CMP, RAX, value)
            self._code.jump(other := object(), x86.NOT_EQUAL)
            self._choose(parts[1:], [(state[1:], block) for state, block in same])
            self._code.label(other)
        self._code.jump(WHOLE_CYCLE)

    def _blocks(self, cases: Cases) -> None:
        """Backwards, since a branch is numbered just after the block that it else goes to."""
        code, trace = self._code, self._layout.circuit.ports["trace_o"]
        for number, block in reversed(list(enumerate(cases.blocks))):
            code.label(number)
            if isinstance(block, Act):
                self._cycle(block.cycle)
                if trace in block.cycle.updates and block.cycle.constant(trace) != 0:
                    self._log()
                code.operate_with(x86.SUB, _LEFT, 1)
                code.jump(cases.entries.get(block.then or (), "next"), x86.NOT_EQUAL)
                code.jump("end")
                continue
            condition = WordBlock(code, self._layout, block.condition).condition()
            if block.if_set == number - 1:
                code.jump(block.otherwise, condition ^ 1)
            else:
                code.jump(block.if_set, condition)
                if block.otherwise != number - 1:
                    code.jump(block.otherwise)

    def _log(self) -> None:
        code, length = self._code, Place(0, 4, _LOG)
        self._jump_if(self._ports["trace_o"], x86.EQUAL, 0, skip := object())
        code.load(RCX, length)
        code.operate_with(x86.ADD, RCX, 1)
        code.store(length, RCX)
        code.store(length._replace(row=RCX), RAX)
        code.label(skip)

    def _burst(self) -> None:
        """RSI has the entry, and R14 the clocks left for `ack_o`."""
        code, ports, strobe = self._code, self._ports, Place(0, 1, x86.R15)
        count, ack_timeout = Place(0, 8, x86.RSP), Place(8, 8, x86.RSP)
        code.move(x86.R15, RCX)
        code.operate(x86.ADD, x86.R15, RDI)
        code.push(x86.R8)
        code.push(RDX)
        code.label("access")
        for offset, port in ((0, "address_i"), (4, "wdata_i")):
            code.load(RAX, Place(offset, 4, RSI))
            code.store(ports[port], RAX)
        code.store_immediate(strobe, 1)
        code.call("cycle")
        code.store_immediate(strobe, 0)
        code.load(x86.R14, ack_timeout)
        code.label("wait")
        code.call("cycle")
        self._jump_if(ports["ack_o"], x86.NOT_EQUAL, 0, "answered")
        code.operate_with(x86.SUB, x86.R14, 1)
        code.jump("wait", x86.GREATER)
        code.jump("accessed")
        code.label("answered")
        code.load(RAX, ports["rdata_o"])
        code.store(Place(4, 4, RSI), RAX)
        code.operate_with(x86.ADD, RSI, 8)
        code.load(RAX, count)
        code.operate_with(x86.SUB, RAX, 1)
        code.store(count, RAX)
        code.jump("access", x86.NOT_EQUAL)
        code.label("accessed")
        code.operate_with(x86.ADD, x86.RSP, 16)

    def _cycle(self, cycle: Cycle) -> None:
        WordBlock(self._code, self._layout, cycle.nodes).cycle(cycle)

    def _jump_if(self, place: Place, condition: int, number: int, label: Hashable) -> None:
        """It leaves the word in RAX."""
        self._code.load(RAX, place)
        self._code.operate_with(x86.CMP, RAX, number)
        self._code.jump(label, condition)
