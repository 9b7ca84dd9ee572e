"""A circuit of words as a module of LLVM, in which each case jumps straight to the next."""

from collections.abc import Iterator, Mapping

from satc.compiler.cache import Entry, source_digest
from satc.compiler.ir.words.cases import WHOLE_CYCLE, Branch, Cases, find_cases
from satc.compiler.ir.words.circuit import Cycle, Repeat, WordCircuit
from satc.runtime.kernels import word_layout
from satc.runtime.kernels.llvm import bus_burst as bus
from satc.runtime.kernels.llvm.jit import MachineCode, assemble, target_name
from satc.runtime.kernels.llvm.word_instructions import Instructions
from satc.runtime.kernels.word_layout import Layout

# `log` has its own length, and then room for a word of each cycle.
_LOG = """
define internal void @log(ptr %log, i64 %word) nounwind noinline {
  %length = load i32, ptr %log
  %longer = add i32 %length, 1
  %free = getelementptr i32, ptr %log, i32 %longer
  %short = trunc i64 %word to i32
  store i32 %short, ptr %free
  %is_event = icmp ne i64 %word, 0
  %now = select i1 %is_event, i32 %longer, i32 %length
  store i32 %now, ptr %log
  ret void
}
"""


def llvm_word_code(layout: Layout, idle: Mapping[str, int]) -> MachineCode:
    """`idle` has the inputs that hold during `run`."""
    entry = Entry("code", source_digest(word_layout.__file__), target_name(), idle, layout.circuit)
    objects = entry.get_or_make(
        lambda: assemble([_module(layout, find_cases(layout.circuit, idle))], verify=True)
    )
    return MachineCode(objects, arguments=3)


def _module(layout: Layout, cases: Cases | None) -> str:
    return module_around(layout, [*_instances(layout), *_clock(layout, cases)], cases)


def module_around(layout: Layout, clock: list[str], cases: Cases | None = None) -> str:
    """All functions of a `WordCode`, given the text that defines `clock`."""
    circuit = layout.circuit
    functions = [_LOG, *clock, _run(layout, cases)]
    if circuit.ports.keys() >= set(bus.PORTS):
        places = {port: layout.places[circuit.ports[port]] for port in bus.PORTS}
        functions.append(bus.BURST.format(**places))
    return "\n".join(functions)


def _function(name: str, body: Instructions, attributes: str = "") -> str:
    head = f"define void @{name}(ptr %state) nounwind noinline {attributes} {{"
    return "\n".join([head, *body.lines, "ret void", "}"])


def _instances(layout: Layout) -> Iterator[str]:
    """`instances` clocks those of all repeated modules."""
    body = Instructions(layout)
    pairs = zip(layout.inner, layout.circuit.repeats, strict=True)
    for number, ((inner, first), repeat) in enumerate(pairs):
        yield _function(f"repeat{number}", _instance(inner, repeat))
        for offset in range(first, first + len(repeat.parts) * inner.size, inner.size):
            state = body.value("ptr", f"getelementptr i8, ptr %state, i64 {offset}")
            body.lines.append(f"call void @repeat{number}({state})")
    yield _function("instances", body)


def _instance(layout: Layout, repeat: Repeat) -> Instructions:
    body, (selectors, cycles) = Instructions(layout), repeat.variants()
    blocks = {id(cycle): (f"case{n}", cycle) for n, cycle in enumerate(cycles.values())}
    labels = (
        f"{body.packed_constant(selectors, values)}, label %{blocks[id(cycle)][0]}"
        for values, cycle in cycles.items()
    )
    body.lines.append(f"switch {body.packed(selectors)}, label %any [{' '.join(labels)}]")
    for label, cycle in blocks.values():
        body.lines.append(f"{label}:")
        body.cycle(cycle)
        body.lines.append("ret void")
    body.lines.append("any:")
    body.cycle(layout.circuit.cycle)
    return body


def _clock(layout: Layout, cases: Cases | None) -> Iterator[str]:
    def function(name: str, cycle: Cycle, attributes: str = "") -> str:
        body = Instructions(layout)
        body.cycle(cycle)
        body.lines.append("call void @instances(ptr %state)")
        return _function(name, body, attributes)

    if not (cases and cases.resting):
        yield function("clock", layout.circuit.cycle)
        return
    # The whole cycle is then so rare that it should rather be quick to compile.
    yield function("any", layout.circuit.cycle, "optnone")
    yield function("resting", cases.resting)
    body = Instructions(layout)
    runs = body.value("i1", f"icmp eq {body.part(cases.status)}, {cases.running}")
    chosen = body.value("ptr", f"select {runs}, ptr @any, ptr @resting")
    body.lines.append(f"call void {chosen.split()[1]}(ptr %state)")
    yield _function("clock", body)


def _run(layout: Layout, cases: Cases | None) -> str:
    body, ports = Instructions(layout), layout.circuit.ports
    body.lines += (
        "define void @run(ptr %state, i64 %cycles, ptr %log) nounwind {",
        "%left = alloca i64",
        "store i64 %cycles, ptr %left",
        "store i32 0, ptr %log",
        "br label %choose",
        f"block{WHOLE_CYCLE}:",
        "call void @clock(ptr %state)",
    )
    _log(body, body.part(ports["trace_o"]))
    body.lines.append(f"br {body.part(ports['done_o'])}, label %end, label %go_on\ngo_on:")
    _count_cycle(body, "choose")
    body.lines += "end:", "ret void", "choose:"
    if cases:
        _write_cases(body, layout.circuit, cases)
    else:
        body.lines.append(f"br label %block{WHOLE_CYCLE}")
    return "\n".join([*body.lines, "}"])


def _write_cases(body: Instructions, circuit: WordCircuit, cases: Cases) -> None:
    body.cycle(cases.settled)  # In any other state, the whole cycle puts that right.
    body.lines.append("br label %next\nnext:")
    labels = " ".join(
        f"{body.packed_constant(cases.parts, state)}, label %block{number}"
        for state, number in cases.entries.items()
    )
    body.lines.append(f"switch {body.packed(cases.parts)}, label %block{WHOLE_CYCLE} [{labels}]")
    for number, block in enumerate(cases.blocks):
        body.lines.append(f"block{number}:")
        if isinstance(block, Branch):
            bit = body.words(block.condition)[-1]
            body.lines.append(
                f"br {bit}, label %block{block.if_set}, label %block{block.otherwise}"
            )
            continue
        values, trace = body.cycle(block.cycle), circuit.ports["trace_o"]
        if circuit.repeats:
            body.lines.append("call void @instances(ptr %state)")
        if trace in block.cycle.updates and block.cycle.constant(trace) != 0:
            _log(body, values[block.cycle.updates[trace]])
        entry = cases.entries.get(block.then or ())
        _count_cycle(body, "next" if entry is None else f"block{entry}")


def _log(body: Instructions, word: str) -> None:
    body.lines.append(f"call void @log(ptr %log, {body.cast(word, 'i64')})")


def _count_cycle(body: Instructions, then: str) -> None:
    left = body.value("i64", f"sub {body.value('i64', 'load i64, ptr %left')}, 1")
    body.lines.append(f"store {left}, ptr %left")
    body.lines.append(f"br {body.value('i1', f'icmp eq {left}, 0')}, label %end, label %{then}")
