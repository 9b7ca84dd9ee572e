"""From the text of Verilog files to a simplified netlist. docs/verilog.md gives the subset."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import TypeVar

import numpy as np

from satc.compiler.deadline import paced
from satc.compiler.errors import VerilogError
from satc.compiler.ir.bits.gate_graph import GateGraph
from satc.compiler.ir.bits.levelize import levelize
from satc.compiler.ir.bits.netlist import UNDRIVEN, Loop, Netlist, Op, Undriven
from satc.compiler.ir.bits.simplify import simplify
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.ir.words.gather import gather
from satc.compiler.verilog.instances import parameters_of
from satc.compiler.verilog.library import Library
from satc.compiler.verilog.loops import CLOCK
from satc.compiler.verilog.modules import Elaborator, Instance, ReadAlone
from satc.compiler.verilog.refusals import Refusal
from satc.compiler.verilog.scope import Constant, Scope

Circuit = TypeVar("Circuit")

_WRITERS = (Kind.WRITE, Kind.REPEAT)


def read_netlist(
    files: Mapping[str, str],
    top: str,
    parameters: Mapping[str, int] | None = None,
    *,
    every_signal: bool = False,
    every_file: bool = False,
) -> GateGraph:
    """With `every_signal`, each signal becomes an output too, named as in `top.u_core.clear`.

    With `every_file`, even files that nothing needs are parsed, in case they define a module again.
    """
    library = Library(files)
    if every_file:
        library.parse_all()
    return simplify(_read(library, top, levelize, parameters, every_signal))


def read_words(
    files: Mapping[str, str],
    top: str,
    parameters: Mapping[str, int] | None = None,
    *,
    every_signal: bool = False,
) -> WordCircuit:
    """Like `read_netlist`, but arrays are allowed, and operations on words stay whole."""
    library = Library(files)
    library.parse_all()
    begun: set[str] = set()

    @cache
    def read_alone(module: str) -> GateGraph | WordCircuit | None:
        """Read a module as gates if it has no memory, or as words if its outputs are registers.

        Any fault shows again, with its place in the whole, once the instances are flattened.
        """
        if module not in begun:
            begun.add(module)
            with suppress(VerilogError):
                words = _read(library, module, gather, read_alone=read_alone)
                if words.memories or any(each.circuit.memories for each in words.repeats):
                    return words.with_bare_outputs()
                return simplify(_read(library, module, levelize))
        return None

    return _read(
        library, top, gather, parameters, every_signal, None if every_signal else read_alone
    )


def _read(
    library: Library,
    top: str,
    last_pass: Callable[[Netlist], Circuit],
    parameters: Mapping[str, int] | None = None,
    every_signal: bool = False,
    read_alone: ReadAlone | None = None,
) -> Circuit:
    netlist = Netlist(keeps_words=last_pass is gather)
    scope = elaborate(library, top, netlist, parameters, read_alone).child.scope
    if every_signal:
        netlist.outputs.update((name, signal.nets) for name, signal, _ in scope.signals(f"{top}."))
    _check_clock(netlist, scope)
    return finish(netlist, scope, last_pass)


def elaborate(
    library: Library,
    top: str,
    netlist: Netlist,
    parameters: Mapping[str, int] | None = None,
    read_alone: ReadAlone | None = None,
) -> Instance:
    if (found := library.find(top)) is None:
        raise VerilogError(f"none of the Verilog files has the module {top}")
    overrides = {name: Constant.of(value) for name, value in (parameters or {}).items()}
    if unknown := overrides.keys() - parameters_of(found[0]):
        raise Refusal(found[0], f"{top} has no parameter {min(unknown)}").in_file(found[1])
    instance = Elaborator(library, netlist, read_alone).instantiate(*found, overrides)
    for name, port in instance.ports.items():
        if port.direction == "input":
            netlist.inputs[name] = port.nets
            netlist.ops[port.nets.start // 2 : port.nets.stop // 2] = [Op.INPUT] * len(port.nets)
        else:
            netlist.outputs[name] = port.nets
    return instance


def finish(netlist: Netlist, scope: Scope, last_pass: Callable[[Netlist], Circuit]) -> Circuit:
    try:
        return last_pass(netlist)
    except Undriven as fault:
        raise VerilogError(f"{_describe(scope, [fault.cell])[0]} has no driver") from None
    except Loop as fault:
        first, *others = _describe(scope, fault.cells)
        steps = "".join(f"\n  through {step}" for step in others)
        raise VerilogError(f"{first} depends on itself without a register{steps}") from None


def _check_clock(netlist: Netlist, scope: Scope) -> None:
    ops, starts, operands = map(np.asarray, (netlist.ops, netlist.starts, netlist.operands))
    writers = [cell for cell, each in netlist.word_cells.items() if each.kind in _WRITERS]
    cells = np.append(np.flatnonzero(ops == Op.FLOP), writers).astype(int)
    clocks, firsts = np.unique(operands[starts[cells] + 1], return_index=True)
    clocked = set(netlist.inputs.get(CLOCK, ()))
    for net, cell in paced(zip(clocks.tolist(), cells[firsts].tolist(), strict=True)):
        path = set()
        while net not in clocked:
            is_wire = not net & 1 and net not in path and netlist.ops[net >> 1] == Op.WIRE
            if not is_wire or (driver := netlist.operands_of(net >> 1)[0]) == UNDRIVEN:
                if cell in writers:
                    register = f"what has the clock {_describe(scope, [net >> 1])[0]}"
                else:
                    wire = starts.searchsorted(netlist.operands.index(2 * cell), "right") - 1
                    (register,) = _describe(scope, [int(wire)])
                raise VerilogError(f"{register} is not clocked by the top module's {CLOCK}")
            path.add(net)
            net = driver
        clocked |= path


def _describe(scope: Scope, cells: list[int]) -> list[str]:
    """The place and name of those cells that are bits of signals."""
    found: dict[int, str] = {}
    wanted = {2 * cell for cell in cells}
    for name, signal, file in paced(scope.signals(with_integers=True)):
        for net in wanted.intersection(signal.nets):
            found[net // 2] = f"{file}:{signal.line}: {name}{signal.selects_of(net)}"
    return [found[cell] for cell in cells if cell in found]
