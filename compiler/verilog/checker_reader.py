"""Reads a combinational module as a checker. docs/checkers.md describes it."""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from satc.compiler.checker import Checker
from satc.compiler.constraints import Word
from satc.compiler.errors import InputError, VerilogError
from satc.compiler.ir.bits.netlist import Netlist
from satc.compiler.logic.counting_words import Bits
from satc.compiler.logic.gates import FALSE
from satc.compiler.readers.limits import MAX_PORT_BITS, past_limit
from satc.compiler.readers.messages import printable
from satc.compiler.verilog.checker_gates import CheckerGates
from satc.compiler.verilog.includes import JOINED, JoinedText
from satc.compiler.verilog.instances import PRIMITIVES
from satc.compiler.verilog.library import Library
from satc.compiler.verilog.reader import elaborate, finish
from satc.compiler.verilog.refusals import OutsideSubset
from satc.compiler.verilog.scope import Signal, indices_of

REQUIRED = "ok"

_DELAY = re.compile(
    rf"(?<![^\s;])(assign|{'|'.join(PRIMITIVES)})(\s*#\s*(?:[0-9.]+(?:[munpf]?s\b)?|[A-Za-z_]\w*|\([^()]*\)))"
)


def read_checker(
    data: bytes,
    file: str,
    require: str | None = None,
    top: str | None = None,
    param: Iterable[tuple[str, int]] | None = None,
    define: Sequence[str] | None = None,
) -> Checker:
    """The arguments after the file's name are the options of the same names."""
    required, parameters, joined = require or REQUIRED, dict(param or ()), None
    try:
        joined = JoinedText(data, file, define or ())
        text = _DELAY.sub(lambda found: found[1] + " " + "\n" * found[2].count("\n"), joined.text)
        return _read(Library({JOINED: text}), required, top, parameters)
    except VerilogError as error:
        message = joined.with_places(str(error)) if joined else str(error)
        if isinstance(error, OutsideSubset):
            command = yosys_command(file, required, top, parameters, define or ())
            message += f"\n  Yosys may turn it into AIGER, which satc reads: {command}"
        raise InputError(message) from None
    except InputError as error:
        raise InputError(f"{file}: {error}" if joined else str(error)) from None


def yosys_command(
    file: str, required: str, top: str | None, parameters: Mapping[str, int], defines: Sequence[str]
) -> str:
    """AIGER's question is whether any output can be 1, so only the required one stays."""
    steps = [
        *(f"chparam -set {name} {value} {top or ''}".strip() for name, value in parameters.items()),
        "synth -flatten -noabc " + (f"-top {top}" if top else "-auto-top"),
        f"delete -output o:* w:{required} %d",
        "aigmap",
        "write_aiger -symbols checker.aig",
    ]
    flags = (f"-D{each}" for each in defines)
    return shlex.join(["yosys", *flags, "-f", "verilog -sv", "-p", "; ".join(steps), file])


def _read(
    library: Library, required: str, top: str | None, parameters: Mapping[str, int]
) -> Checker:
    top = _top(library, top)
    netlist = Netlist(is_checker=True)
    instance = elaborate(library, top, netlist, parameters)
    ports = instance.ports
    if required not in netlist.outputs:
        known = f"it has {_listed(netlist.outputs)}" if netlist.outputs else "it has none"
        raise InputError(
            f"{top} has no output {printable(required)} ({known}; --require NAME says which"
            " must be 1)"
        )
    if (width := len(ports[required].nets)) != 1:
        raise VerilogError(
            f"{JOINED}:{ports[required].line}: {required} must be 1, but has {width} bits"
        )
    for name, port in ports.items():
        if len(port.nets) > MAX_PORT_BITS:
            cause = f"the port {name} has {past_limit(MAX_PORT_BITS, 'bits')}"
            raise VerilogError(f"{JOINED}:{port.line}: {cause}")
    logic = finish(netlist, instance.child.scope, CheckerGates)
    inputs = {name: _word(ports[name], bits) for name, bits in logic.inputs.items()}
    outputs = logic.outputs()
    bounds, (signal,) = dict(logic.words.bounds), outputs[required]
    words, sums = {}, {}
    for name, bits in outputs.items():
        if name != required:
            if (not ports[name].signed or bits[-1] == FALSE) and (it := logic.words.count_in(bits)):
                sums[name] = it
            bits = logic.words.bits_of(sums[name], len(bits)) if name in sums else bits
            words[name] = _word(ports[name], bits)
    rows = dict(each for it in (inputs | words).items() for each in _rows(*it, ports[it[0]]))
    if logic.x_cells:
        from satc.compiler.verilog.x_check import check_x  # Slow to import

        check_x(logic, outputs, required, inputs, netlist.word_cells)
    return Checker(logic.gates, inputs, words, signal, sums, bounds, rows).pruned()


def _top(library: Library, given: str | None) -> str:
    candidates = library.uninstantiated()
    if given and not library.find(given):
        raise InputError(f"there is no module {printable(given)} (it has {_listed(candidates)})")
    if given or len(candidates) == 1:
        return given or candidates[0]
    if not candidates:
        raise InputError("there is no top module")
    raise InputError(
        f"the top module could be any of {_listed(candidates)} (--top NAME says which)"
    )


def _word(port: Signal, bits: Bits) -> Word:
    indices = range(len(bits)) if port.dimensions else indices_of((port.msb, port.lsb))
    return Word(tuple(bits), port.signed, first_index=indices.start, index_step=indices.step)


def _rows(name: str, word: Word, port: Signal) -> Iterator[tuple[str, Word]]:
    """Those of a packed array, so that `slot[2]` is not taken for one bit of the whole."""
    if port.dimensions:
        inner = replace(port, dimensions=port.dimensions[1:], signed=False)
        size = len(word.literals) // len(indices := indices_of(port.dimensions[0]))
        for index in sorted(indices):
            row = _word(inner, word.literals[indices.index(index) * size :][:size])
            yield f"{name}[{index}]", row
            yield from _rows(f"{name}[{index}]", row, inner)


def _listed(names: Iterable[str]) -> str:
    return printable(", ".join(names), 100)
