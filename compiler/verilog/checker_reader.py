"""Reads a combinational module as a checker. docs/checkers.md describes it."""

import shlex
from collections.abc import Iterable, Mapping

from satc.compiler.checker import Checker
from satc.compiler.constraints import Word
from satc.compiler.errors import InputError, VerilogError
from satc.compiler.ir.bits.netlist import Netlist
from satc.compiler.logic.counting_words import Bits
from satc.compiler.logic.gates import FALSE
from satc.compiler.readers.limits import MAX_CHECKER_BYTES, past_limit
from satc.compiler.readers.messages import printable
from satc.compiler.readers.text_encoding import plain_text
from satc.compiler.verilog.checker_gates import CheckerGates
from satc.compiler.verilog.library import Library
from satc.compiler.verilog.reader import elaborate, finish
from satc.compiler.verilog.refusals import OutsideSubset
from satc.compiler.verilog.scope import Signal, indices_of
from satc.compiler.verilog.x_check import check_x

REQUIRED = "ok"


def read_checker(
    data: bytes,
    file: str,
    *,
    require: str | None = None,
    top: str | None = None,
    parameters: Mapping[str, int] | None = None,
) -> Checker:
    if len(data) > MAX_CHECKER_BYTES:
        raise InputError(f"{file}: {past_limit(MAX_CHECKER_BYTES >> 20, 'MiB of Verilog')}")
    library = Library({file: plain_text(data).decode(errors="replace")})
    try:
        return _read(library, file, require or REQUIRED, top, parameters or {})
    except OutsideSubset as error:
        command = yosys_command(file, require or REQUIRED, top, parameters or {})
        raise InputError(f"{error}. If Yosys reads it, satc reads its AIGER: {command}") from None
    except VerilogError as error:
        raise InputError(str(error)) from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def yosys_command(file: str, required: str, top: str | None, parameters: Mapping[str, int]) -> str:
    """AIGER's question is whether any output can be 1, so only the required one stays."""
    steps = [
        *(f"chparam -set {name} {value} {top or ''}".strip() for name, value in parameters.items()),
        "synth -flatten -noabc " + (f"-top {top}" if top else "-auto-top"),
        f"delete -output o:* w:{required} %d",
        "aigmap",
        "write_aiger -symbols checker.aig",
    ]
    return shlex.join(["yosys", "-f", "verilog -sv", "-p", "; ".join(steps), file])


def _read(
    library: Library, file: str, required: str, top: str | None, parameters: Mapping[str, int]
) -> Checker:
    top = _top(library, file, top)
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
            f"{file}:{ports[required].line}: {required} must be 1, but has {width} bits"
        )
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
    if logic.x_cells:
        check_x(logic, outputs, required, inputs, netlist.word_cells)
    return Checker(logic.gates, inputs, words, signal, sums, bounds)


def _top(library: Library, file: str, given: str | None) -> str:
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
    indices = indices_of((port.msb, port.lsb))
    return Word(tuple(bits), port.signed, first_index=indices.start, index_step=indices.step)


def _listed(names: Iterable[str]) -> str:
    return printable(", ".join(names), 100)
