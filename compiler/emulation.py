"""From a build's Verilog to the programs that the emulators run."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple, cast

from satc.compiler.build import LANE, LANE_FILE, TOP, Build
from satc.compiler.cache import Entry
from satc.compiler.emulator.bus import Bus
from satc.compiler.emulator.gate_machine import GateMachine
from satc.compiler.emulator.program import Program
from satc.compiler.emulator.splitter import COUNTERS, registers_of
from satc.compiler.errors import VerilogError
from satc.compiler.garbage import without_collector
from satc.compiler.ir.bits.gate_graph import GateGraph
from satc.compiler.ir.bits.lower import lower
from satc.compiler.ir.bits.simplify import simplify
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.registers import Command, Register
from satc.compiler.verilog.reader import read_netlist, read_words

ASSUMPTIONS = ("assumed_true_o", "assumed_false_o")
_BUS_INPUTS = {"clk_i": 1, "rst_i": 1, "read_i": 1, "write_i": 1, "address_i": 20, "wdata_i": 32}
_BUS_OUTPUTS = {"rdata_o": 32, "ack_o": 1, "done_o": 1, "trace_o": 32}
_LANE_COUNTER_BITS = 16


class Variant(NamedTuple):
    """What a question needs of the circuit, beyond a plain search."""

    evaluations: bool = False
    trace: bool = False
    assumptions: bool = False
    """Lanes are a little faster without them, and cannot share a search that has some then."""

    @property
    def parameters(self) -> dict[str, int]:
        return {"COUNT_EVALUATIONS": int(self.evaluations), "TRACE": int(self.trace)}


class SharedPrograms(NamedTuple):
    whole: Program
    """The circuit with its bus, and with ports for the registers of a search."""
    lane: Program
    """What is left of it during a search, for runs of under 2**16 cycles."""


def single_program(build: Build, variant: Variant, *, every_signal: bool) -> Program:
    entry = Entry("one copy", [*build.verilog_files().values()], variant, every_signal)
    with without_collector():
        return entry.get_or_make(lambda: lower(_read(build, TOP, variant, every_signal)))


def word_circuit(build: Build, variant: Variant, *, every_signal: bool = False) -> WordCircuit:
    entry = Entry("words", [*build.verilog_files().values()], variant, every_signal)
    return entry.get_or_make(lambda: _word_circuit(build, variant, every_signal))


def shared_programs(build: Build, variant: Variant) -> SharedPrograms:
    entry = Entry("gates", [*build.verilog_files().values()], variant)
    if entry.key not in build.emulations:
        build.emulations[entry.key] = entry.get_or_make(lambda: _shared_programs(build, variant))
    return cast(SharedPrograms, build.emulations[entry.key])


def first_cycle(programs: SharedPrograms) -> dict[str, int]:
    """The registers of a lane at the start of a search. Lanes have no bus to be started by."""
    machine = GateMachine(programs.whole)
    bus = Bus(machine, ack_timeout=0)
    bus.reset()
    bus.write(Register.CONTROL, Command.START)
    bus.clock()
    return {port: machine.get(port) for port in (*COUNTERS, *registers_of(programs.lane))}


def _word_circuit(build: Build, variant: Variant, every_signal: bool) -> WordCircuit:
    with without_collector():
        circuit = read_words(_files(build, TOP), TOP, variant.parameters, every_signal=every_signal)
    _check_bus(TOP, {port: circuit.widths[part] for port, part in circuit.ports.items()})
    return circuit


def _shared_programs(build: Build, variant: Variant) -> SharedPrograms:
    with without_collector():
        netlist = _read(build, LANE, variant, every_signal=False)
        registers = netlist.outputs.keys() - _BUS_OUTPUTS.keys()
        whole = lower(netlist, registers)
        netlist = _while_searching(netlist, variant)
        lane = lower(netlist, registers)
    named = {0, 1, *(row for rows in lane.ports.values() for row in rows.tolist())}
    if len(named) < lane.state_rows:  # They would be lost whenever a task changes lanes.
        raise VerilogError(
            f"{LANE} has no output for {lane.state_rows - len(named)} of the search's registers"
        )
    return SharedPrograms(whole, lane)


def _files(build: Build, top: str) -> dict[str, str]:
    return {
        str(PurePath(build.origin, name)): text
        for name, text in build.verilog_files().items()
        if top == LANE or name != LANE_FILE
    }


def _read(build: Build, top: str, variant: Variant, every_signal: bool) -> GateGraph:
    files, parameters = _files(build, top), variant.parameters
    every_file = top != LANE and bool(build.edited_files())  # satc's own define no module twice.
    netlist = read_netlist(files, top, parameters, every_signal=every_signal, every_file=every_file)
    for wanted, ports in ((_BUS_INPUTS, netlist.inputs), (_BUS_OUTPUTS, netlist.outputs)):
        _check_bus(top, {port: len(ports[port]) for port in wanted if port in ports}, wanted)
    return netlist


def _check_bus(
    top: str, widths: Mapping[str, int], wanted: Mapping[str, int] = _BUS_INPUTS | _BUS_OUTPUTS
) -> None:
    for port, width in wanted.items():
        if widths.get(port) != width:
            raise VerilogError(f"{top} must have the port {port}, {width} bits wide")


def _while_searching(netlist: GateGraph, variant: Variant) -> GateGraph:
    outputs = netlist.outputs
    at_zero = ("limit_o", "restart_o", *(() if variant.assumptions else ASSUMPTIONS))
    zeros = [*map(netlist.inputs.__getitem__, _BUS_INPUTS), *map(outputs.pop, at_zero)]
    zeros += (outputs[port][_LANE_COUNTER_BITS:] for port in COUNTERS[:3])
    for port in _BUS_OUTPUTS.keys() - ({"trace_o"} if variant.trace else set()):
        del outputs[port]
    return simplify(netlist, *zeros)
