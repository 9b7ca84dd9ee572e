"""One copy of a large circuit without memories, as machine code.

A table of gates takes as long for one lane as for hundreds. Here each vector of the Verilog takes a
few vector instructions, and a one-bit gate is only looked at when one of its inputs has changed.
"""

from collections.abc import Iterator
from typing import NamedTuple

from satc.compiler.cache import Entry, source_digest
from satc.compiler.deadline import paced
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.ir.words.networks import Split, split
from satc.runtime import kernels
from satc.runtime.kernels.llvm.jit import MachineCode, assemble, target_name
from satc.runtime.kernels.llvm.network import SETTLE, limbs_of, tables_for
from satc.runtime.kernels.llvm.wide_words import WideInstructions
from satc.runtime.kernels.llvm.word_module import module_around
from satc.runtime.kernels.native_machine import NativeMachine
from satc.runtime.kernels.word_layout import Layout

# LLVM's time grows faster than the length of a function, so the code is many short ones.
_WORDS_PER_FUNCTION = 120
_FUNCTIONS_PER_MODULE = 8


class _Compiled(NamedTuple):
    size: int
    contents: dict[int, bytes]
    """What the memory starts with, by offset."""
    objects: list[bytes]


def one_lane_machine(circuit: WordCircuit) -> NativeMachine:
    entry = Entry("code", source_digest(kernels.__file__), target_name(), circuit)
    compiled = entry.get_or_make(lambda: _Writer(circuit).compile())
    layout = Layout(circuit)
    layout.take(compiled.size - layout.size)
    return NativeMachine(layout, MachineCode(compiled.objects, arguments=3), compiled.contents)


class _Writer:
    """A value that another function needs goes through memory."""

    def __init__(self, circuit: WordCircuit) -> None:
        self._layout, self._cycle = Layout(circuit), circuit.cycle
        self._nodes = nodes = circuit.cycle.nodes
        self._places = {
            word: self._layout.places[node.number]
            for word, node in enumerate(nodes)
            if node.kind is Kind.STATE
        }
        self._contents: dict[int, bytes] = {}
        self._copies: list[list[tuple[int, int]]] = []
        """For each function, the words that it stores at its end, each with its place."""
        self._functions: list[list[int]] = []
        self._calls: list[str] = []

    def compile(self) -> _Compiled:
        self._schedule(divided := split(self._cycle))
        self._place_values(divided)
        names = [f"@part{number}" for number in range(len(self._functions))]
        clock = [f"declare void {name}(ptr)" for name in names]
        clock += "define void @clock(ptr %state) nounwind noinline {", *self._calls, "ret void\n}"
        texts = list(self._texts(names))
        modules = [
            "\n".join(texts[first : first + _FUNCTIONS_PER_MODULE])
            for first in range(0, len(texts), _FUNCTIONS_PER_MODULE)
        ]
        modules.append(module_around(self._layout, [SETTLE, *clock]))
        return _Compiled(self._layout.size, self._contents, assemble(modules, verify=True))

    def _schedule(self, divided: Split) -> None:
        """Each network runs as soon as its inputs are there."""
        waiting = {
            word: operands
            for word, operands in divided.operands.items()
            if self._nodes[word].kind not in (Kind.STATE, Kind.CONSTANT)
        }
        for network in divided.networks:
            tables = tables_for(network, self._nodes)
            starts = [self._layout.take(len(each)) for each in tables.arrays]
            self._contents |= zip(starts, tables.arrays, strict=True)
            self._places |= {word: starts[1] + at for word, at in tables.output_places.items()}
            self._add_functions(_taken_from(waiting, network.inputs))
            self._copies[-1] += ((word, starts[0] + at) for word, at in tables.input_places.items())
            pointers = [f"%table{start}" for start in starts]
            self._calls += (
                f"{pointer} = getelementptr i8, ptr %state, i64 {start}"
                for pointer, start in zip(pointers, starts, strict=True)
            )
            numbers = f"i32 {tables.input_limbs}, i32 {tables.wrap}"
            self._calls.append(f"call void @settle(ptr {', ptr '.join(pointers)}, {numbers})")
        self._add_functions(sorted(waiting))

    def _add_functions(self, words: list[int]) -> None:
        for first in range(0, len(words) or 1, _WORDS_PER_FUNCTION):
            self._calls.append(f"call void @part{len(self._functions)}(ptr %state)")
            self._functions.append(words[first : first + _WORDS_PER_FUNCTION])
            self._copies.append([])

    def _place_values(self, divided: Split) -> None:
        """A register is written in place, by the first function after which nothing reads it."""
        nodes, end = self._nodes, len(self._functions) - 1
        made = {word: number for number, words in enumerate(self._functions) for word in words}
        last_read: dict[int, int] = {}
        for number, (words, copies) in enumerate(zip(self._functions, self._copies, strict=True)):
            last_read |= {each: number for word in words for each in divided.operands[word]}
            last_read |= {word: number for word, _ in copies}
        last_read |= {word: end for word in self._cycle.updates.values() if word not in made}
        old = {node.number: word for word, node in enumerate(nodes) if node.kind is Kind.STATE}
        for part, word in self._cycle.updates.items():
            number = max(made.get(word, end), last_read.get(old.get(part, -1), 0))
            self._copies[number].append((word, self._layout.places[part]))
            last_read[word] = max(last_read.get(word, 0), number)
        for word, number in made.items():
            if last_read.get(word, 0) > number:
                self._places[word] = self._layout.take(8 * limbs_of(nodes[word].width))

    def _texts(self, names: list[str]) -> Iterator[str]:
        for name, words, copies in paced(zip(names, self._functions, self._copies, strict=True)):
            head = f"define void {name}(ptr %state) nounwind noinline {{"
            yield "\n".join([head, *self._body(words, copies), "ret void\n}"])

    def _body(self, words: list[int], copies: list[tuple[int, int]]) -> list[str]:
        body, nodes, values = WideInstructions(self._layout), self._nodes, dict[int, str]()

        def value_of(word: int) -> str:
            if word not in values and word in self._places:
                values[word] = body.load(self._places[word], nodes[word].width)
            return values.get(word) or body.word(word, value_of)

        for word in words:
            values[word] = body.word(word, value_of)
            if word in self._places:
                body.store(self._places[word], values[word], nodes[word].width)
        for value, (word, place) in [(value_of(each[0]), each) for each in copies]:
            body.store(place, value, nodes[word].width)
        return body.lines


def _taken_from(waiting: dict[int, list[int]], results: list[int]) -> list[int]:
    """Remove the words that the results need, and return them in order of evaluation."""
    taken, stack = [], list(results)
    while stack:
        if (word := stack.pop()) in waiting:
            taken.append(word)
            stack += waiting.pop(word)
    return sorted(taken)
