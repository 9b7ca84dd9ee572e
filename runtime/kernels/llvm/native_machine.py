"""A circuit of words as machine code, with a block for each state of its main machine."""

import ctypes
import mmap
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate

from satc.compiler.cache import Entry, source_digest
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cases, Cycle, Repeat, WordCircuit
from satc.compiler.ir.words.graph import Node
from satc.runtime.kernels.llvm import bus_burst as bus
from satc.runtime.kernels.llvm.jit import MachineCode, assemble, target_name

_INSTRUCTIONS = {
    Kind.AND: "and",
    Kind.OR: "or",
    Kind.XOR: "xor",
    Kind.ADD: "add",
    Kind.SUBTRACT: "sub",
    Kind.MULTIPLY: "mul",
    Kind.EQUAL: "icmp eq",
    Kind.LESS: "icmp ult",
    Kind.SHIFT_UP: "shl",
    Kind.SHIFT_DOWN: "lshr",
}
_BIT_BY_BIT = (Kind.AND, Kind.OR, Kind.XOR, Kind.MUX, Kind.EQUAL)
_LOG_WORDS = 1 << 16
_CACHE_LINE = 64

# Asked for 0 cycles, it runs one, whatever the inputs are. The log starts with its own length.
# The quiet bits are looked at before the first cycle, and after any that none of the cases ran.
_RUN = """
define void @run(ptr %state, i64 %cycles, ptr %log) nounwind {{
entry:
  %single = icmp eq i64 %cycles, 0
  br label %loop
loop:
  %left = phi i64 [%cycles, %entry], [%still_left, %next]
  %logged = phi i32 [0, %entry], [%now_logged, %next]
  %known_quiet = phi i1 [false, %entry], [%is_quiet, %next]
  br i1 %known_quiet, label %choose, label %look
look:
{active}
  br i1 %active, label %any, label %choose
choose:
{control}
  switch i{control_width} %control, label %any [{labels}]
{cases}
after_case:
  br label %next
any:
{any_cycle}
  br label %after_any
after_any:
  br label %next
next:
  %is_quiet = phi i1 [true, %after_case], [false, %after_any]
{repeats}
{trace}
{done}
  %place = add i32 %logged, 1
  %free = getelementptr i32, ptr %log, i32 %place
  store i32 %trace, ptr %free
  %is_event = icmp ne i32 %trace, 0
  %now_logged = select i1 %is_event, i32 %place, i32 %logged
  %still_left = sub i64 %left, 1
  %spent = icmp sle i64 %still_left, 0
  %full = icmp eq i32 %now_logged, {log_words}
  %over = or i1 %spent, %full
  %stop = or i1 %over, %done
  br i1 %stop, label %end, label %loop
end:
  store i32 %now_logged, ptr %log
  ret void
}}
"""


class NativeMachine:
    def __init__(self, circuit: WordCircuit, idle: Mapping[str, int]) -> None:
        """`idle` has the inputs that hold during `run`."""
        writer = _Writer(circuit)
        entry = Entry("code", source_digest(__file__), target_name(), idle, circuit)
        objects = entry.get_or_make(
            lambda: assemble([writer.module(circuit.cases(idle))], verify=True)
        )
        self._code = MachineCode(objects, arguments=3)
        self._state = mmap.mmap(-1, writer.size)  # Aligned, and untouched pages cost nothing
        self._memory = (ctypes.c_char * writer.size).from_buffer(self._state)
        self._log = (ctypes.c_uint32 * (_LOG_WORDS + 1))()
        self._addresses = ctypes.addressof(self._memory), ctypes.addressof(self._log)
        self._ports = {
            port: slice(writer.places[part], writer.places[part] + _bytes(circuit.widths[part]))
            for port, part in circuit.ports.items()
        }

    def put(self, values: Mapping[str, int]) -> None:
        for port, value in values.items():
            place = self._ports[port]
            self._state[place] = value.to_bytes(place.stop - place.start, "little")

    def get(self, port: str) -> int:
        return int.from_bytes(self._state[self._ports[port]], "little")

    def clock(self) -> None:
        self._code.run(self._addresses[0], 0, self._addresses[1])

    def run(self, cycles: int) -> list[int]:
        self._code.run(self._addresses[0], cycles, self._addresses[1])
        return self._log[1 : self._log[0] + 1]

    def access_each(
        self, strobe: str, addresses: Sequence[int], words: Sequence[int], ack_timeout: int
    ) -> list[int]:
        """What each access read. If one has no `ack_o` within that many clocks, it ends there."""
        entries = array("I", bytes(8 * len(addresses)))
        entries[::2], entries[1::2] = array("I", addresses), array("I", words)
        state, where = self._addresses[0], self._ports[strobe].start
        self._burst(state, entries.buffer_info()[0], len(addresses), where, ack_timeout)
        return entries[1::2].tolist()

    @cached_property
    def _burst(self) -> Callable[..., None]:
        return self._code.function("burst", 5)


def _bytes(width: int) -> int:
    """The bytes that hold a word: 1, 2, 4, or a multiple of 8."""
    return -(-width // 64) * 8 if width > 32 else 1 << ((width - 1) // 8).bit_length()


class _Writer:
    """In memory, the parts of the state come first, and then the circuit's memories."""

    def __init__(self, circuit: WordCircuit) -> None:
        self._circuit = circuit
        sizes = [_bytes(width) for width in circuit.widths]
        # The odd cache line keeps equal rows of the memories out of one set of the cache.
        sizes += (_bytes(each.width) * each.depth + _CACHE_LINE for each in circuit.memories)
        self.places, self.size = [], 0
        for size in sizes:
            self.places.append(self._take(size))
        self._inner: list[tuple[_Writer, int]] = []  # Each with the offset of its first instance
        for repeat in circuit.repeats:
            inner = _Writer(repeat.circuit)
            inner.size += -inner.size % _CACHE_LINE
            first = self._take(inner.size * len(repeat.parts))
            self._inner.append((inner, first))
            for instance, parts in enumerate(repeat.parts):  # The two circuits share these.
                for own, outer in parts.items():
                    self.places[outer] = first + instance * inner.size + inner.places[own]

    def _take(self, size: int) -> int:
        self.size += -self.size % (_CACHE_LINE if size >= _CACHE_LINE else 8) + size
        return self.size - size

    def instance(self, name: str, repeat: Repeat) -> str:
        """The function that clocks one instance of a repeated module."""
        selectors, cycles = repeat.variants()
        widths = [self._circuit.widths[part] for part in selectors]
        lows = list(accumulate(widths, initial=0))
        lines = [
            f"define internal void @{name}(ptr %state) nounwind noinline {{",
            "%key0 = or i32 0, 0",
        ]
        for n, (part, width, low) in enumerate(zip(selectors, widths, lows, strict=False)):
            lines += self._value(f"%s{n}", part), _resize(f"%z{n}", f"i{width} %s{n}", 32)
            lines += f"%u{n} = shl i32 %z{n}, {low}", f"%key{n + 1} = or i32 %key{n}, %u{n}"
        blocks = {id(cycle): (f"case{n}", cycle) for n, cycle in enumerate(cycles.values())}
        labels = " ".join(
            f"i32 {sum(v << low for v, low in zip(values, lows, strict=False))},"
            f" label %{blocks[id(cycle)][0]}"
            for values, cycle in cycles.items()
        )
        lines.append(f"switch i32 %key{len(selectors)}, label %any [{labels}]")
        for label, cycle in (*blocks.values(), ("any", self._circuit.cycle)):
            lines += f"{label}:", *self._cycle(label, cycle), "ret void"
        return "\n".join([*lines, "}"])

    def _calls(self) -> Iterator[str]:
        for number, (inner, first) in enumerate(self._inner):
            for instance in range(len(self._circuit.repeats[number].parts)):
                name = f"%instance{number}.{instance}"
                yield f"{name} = getelementptr i8, ptr %state, i64 {first + instance * inner.size}"
                yield f"call void @repeat{number}(ptr {name})"

    def module(self, cases: Cases) -> str:
        circuit = self._circuit
        blocks = {f"case{value}": cycle for value, cycle in cases.cycles.items()}
        control_width = circuit.widths[cases.control]
        pairs = enumerate(zip(self._inner, circuit.repeats, strict=True))
        functions = [inner.instance(f"repeat{n}", repeat) for n, ((inner, _), repeat) in pairs]
        if circuit.ports.keys() >= set(bus.PORTS):
            places = {port: self.places[circuit.ports[port]] for port in bus.PORTS}
            functions.append(bus.BURST.format(**places))
        return "\n".join(functions) + _RUN.format(
            repeats="\n".join(self._calls()),
            any_cycle="\n".join(self._cycle("any", circuit.cycle)),
            active="\n".join(self._any_active(cases.quiet)),
            control_width=control_width,
            labels=" ".join(f"i{control_width} {n}, label %case{n}" for n in cases.cycles),
            cases="\n".join(
                "\n".join([f"{label}:", *self._cycle(label, cycle), "br label %after_case"])
                for label, cycle in blocks.items()
            ),
            log_words=_LOG_WORDS,
            control=self._value("%control", cases.control),
            trace=self._value("%trace", circuit.ports["trace_o"]),
            done=self._value("%done", circuit.ports["done_o"]),
        )

    def _any_active(self, quiet: list[int]) -> Iterator[str]:
        so_far = "%single"
        for part in quiet:
            name = f"%quiet{part}"
            yield self._value(name, part) + f"{name}.or = or i1 {so_far}, {name}"
            so_far = f"{name}.or"
        yield f"%active = or i1 {so_far}, false"

    def _cycle(self, label: str, cycle: Cycle) -> Iterator[str]:
        nodes = cycle.nodes
        names = [
            str(node.number) if node.kind is Kind.CONSTANT else f"%{label}.{word}"
            for word, node in enumerate(nodes)
        ]
        typed = [f"i{node.width} {name}" for node, name in zip(nodes, names, strict=True)]
        for name, node in zip(names, nodes, strict=True):
            if node.kind is not Kind.CONSTANT:
                yield self._node(name, node, [typed[word] for word in node.operands])
        for part, word in cycle.updates.items():
            name = f"%{label}.part{part}"
            yield self._part(name, part) + _store(name, typed[word])
        for number, (memory, enable, address, row) in enumerate(cycle.writes):
            name = f"{label}.write{number}"
            yield f"br {typed[enable]}, label %{name}, label %{name}.end\n{name}:"
            yield self._row(f"%{name}", memory, typed[address]) + _store(f"%{name}", typed[row])
            yield f"br label %{name}.end\n{name}.end:"

    def _node(self, name: str, node: Node, operands: list[str]) -> str:
        kind, width = node.kind, node.width
        if kind is Kind.STATE:
            return self._value(name, node.number)
        if kind is Kind.READ:
            return self._row(name, node.number, operands[0]) + _load(name, width)
        if kind in _BIT_BY_BIT and (vector := _vector(_width(operands[-1]))):
            return _on_vectors(name, kind, operands, vector)
        if kind is Kind.MUX:
            return f"{name} = select {', '.join(operands)}"
        if kind is Kind.SLICE:
            low = f"{name}.low = lshr {operands[0]}, {node.number}\n"
            return low + _resize(name, f"i{_width(operands[0])} {name}.low", width)
        if kind is Kind.CONCAT:
            return (
                _resize(f"{name}.low", operands[0], width)
                + _resize(f"{name}.high", operands[1], width)
                + f"{name}.up = shl i{width} {name}.high, {_width(operands[0])}\n"
                + f"{name} = or i{width} {name}.up, {name}.low"
            )
        return f"{name} = {_INSTRUCTIONS[kind]} {operands[0]}, {operands[1].split()[1]}"

    def _part(self, name: str, part: int) -> str:
        return f"{name}.at = getelementptr i8, ptr %state, i64 {self.places[part]}\n"

    def _value(self, name: str, part: int) -> str:
        return self._part(name, part) + _load(name, self._circuit.widths[part])

    def _row(self, name: str, memory: int, address: str) -> str:
        row = f"[{_bytes(self._circuit.memories[memory].width)} x i8]"
        return (
            self._part(f"{name}.memory", len(self._circuit.widths) + memory)
            + _resize(f"{name}.index", address, 64)
            + f"{name}.at = getelementptr {row}, ptr {name}.memory.at, i64 {name}.index\n"
        )


def _vector(width: int) -> str | None:
    """LLVM would take a wide integer apart into 64-bit ones."""
    return f"<{width // 64} x i64>" if width > 64 and not width % 64 else None


def _on_vectors(name: str, kind: Kind, operands: list[str], vector: str) -> str:
    width = _width(operands[-1])
    lines = [
        f"{name}.{n} = bitcast {each} to {vector}"
        for n, each in zip("ab", operands[-2:], strict=True)
    ]
    if kind is Kind.EQUAL:
        lines.append(f"{name}.v = icmp ne {vector} {name}.a, {name}.b")
        lines.append(f"{name}.bits = bitcast <{width // 64} x i1> {name}.v to i{width // 64}")
        return "\n".join([*lines, f"{name} = icmp eq i{width // 64} {name}.bits, 0"])
    if kind is Kind.MUX:  # A select would become a branch.
        lines += (
            f"{name}.one = sext {operands[0]} to i64",
            f"{name}.first = insertelement {vector} poison, i64 {name}.one, i32 0",
            f"{name}.mask = shufflevector {vector} {name}.first, {vector} poison,"
            f" <{width // 64} x i32> zeroinitializer",
            f"{name}.apart = xor {vector} {name}.a, {name}.b",
            f"{name}.taken = and {vector} {name}.apart, {name}.mask",
            f"{name}.v = xor {vector} {name}.taken, {name}.b",
        )
    else:
        lines.append(f"{name}.v = {_INSTRUCTIONS[kind]} {vector} {name}.a, {name}.b")
    return "\n".join([*lines, f"{name} = bitcast {vector} {name}.v to i{width}"])


def _width(typed: str) -> int:
    return int(typed.split()[0][1:])


def _resize(name: str, typed: str, width: int) -> str:
    cast = "bitcast" if width == _width(typed) else "zext" if width > _width(typed) else "trunc"
    return f"{name} = {cast} {typed} to i{width}\n"


def _load(name: str, width: int) -> str:
    """Load from `<name>.at`. The range tells LLVM that the spare bits are 0, which saves a mask."""
    if vector := _vector(width):
        load = f"{name}.v = load {vector}, ptr {name}.at, align 1\n"
        return f"{load}{name} = bitcast {vector} {name}.v to i{width}\n"
    held = f"i{8 * _bytes(width)}"
    known = f", !range !{{{held} 0, {held} {1 << width}}}" if width < 8 * _bytes(width) else ""
    load = f"{name}.held = load {held}, ptr {name}.at, align 1{known}\n"
    return load + _resize(name, f"{held} {name}.held", width)


def _store(name: str, typed: str) -> str:
    if vector := _vector(_width(typed)):
        cast = f"{name}.v = bitcast {typed} to {vector}\n"
        return f"{cast}store {vector} {name}.v, ptr {name}.at, align 1"
    held = 8 * _bytes(_width(typed))
    store = f"store i{held} {name}.held, ptr {name}.at, align 1"
    return _resize(f"{name}.held", typed, held) + store
