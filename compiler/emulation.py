"""From a build's Verilog to the programs that the emulators run."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import NamedTuple

from satc.compiler.build import LANE, LANE_FILE, TOP, Build
from satc.compiler.errors import VerilogError
from satc.compiler.netlist.lower import lower
from satc.compiler.netlist.netlist import Netlist
from satc.compiler.netlist.simplify import simplify
from satc.compiler.verilog.reader import read_netlist
from satc.templates.emulator.program import Program
from satc.templates.emulator.tasks import COUNTERS, REGISTERS

SETTINGS = ("limit_o", "settings_o")

_BUS_INPUTS = {"clk_i": 1, "rst_i": 1, "read_i": 1, "write_i": 1, "address_i": 20, "wdata_i": 32}
_BUS_OUTPUTS = {"rdata_o": 32, "ack_o": 1, "done_o": 1}
_LANE_COUNTER_BITS = 16


class SharedPrograms(NamedTuple):
    whole: Program
    """The circuit with its bus, and with ports for the registers of a search."""
    lane: Program
    """What is left of it during a search without assumptions, for runs of under 2**16 cycles."""


def single_program(build: Build, *, evaluations: bool, every_signal: bool) -> Program:
    with _without_collector():
        return lower(_read(build, TOP, evaluations, every_signal))


def shared_programs(build: Build, *, evaluations: bool = False) -> SharedPrograms:
    with _without_collector():
        netlist = _read(build, LANE, evaluations, every_signal=False)
        whole = lower(netlist, registers=(*COUNTERS, *REGISTERS, *SETTINGS))
        lane = lower(_while_searching(netlist), registers=(*COUNTERS, *REGISTERS))
    named = {0, 1, *(row for rows in lane.ports.values() for row in rows.tolist())}
    if len(named) < lane.state_rows:  # They would be lost whenever a task changes lanes.
        raise VerilogError(
            f"{LANE} has no output for {lane.state_rows - len(named)} of the search's registers"
        )
    return SharedPrograms(whole, lane)


def _read(build: Build, top: str, evaluations: bool, every_signal: bool) -> Netlist:
    files = {
        str(PurePath(build.origin, name)): text
        for name, text in build.verilog_files().items()
        if top == LANE or name != LANE_FILE
    }
    parameters = {"COUNT_EVALUATIONS": 1} if evaluations else {}
    netlist = read_netlist(
        files, top, parameters, every_signal=every_signal, every_file=top != LANE
    )
    for wanted, ports in ((_BUS_INPUTS, netlist.inputs), (_BUS_OUTPUTS, netlist.outputs)):
        for port, width in wanted.items():
            if len(ports.get(port, ())) != width:
                raise VerilogError(f"{top} must have the port {port}, {width} bits wide")
    return netlist


def _while_searching(netlist: Netlist) -> Netlist:
    outputs = netlist.outputs
    zeros = [net for port in _BUS_INPUTS for net in netlist.inputs[port]]
    zeros += (net for port in SETTINGS for net in outputs[port])
    zeros += (net for port in COUNTERS[:3] for net in outputs[port][_LANE_COUNTER_BITS:])
    searching = simplify(netlist, zeros)
    searching.outputs = {port: searching.outputs[port] for port in (*COUNTERS, *REGISTERS)}
    return searching


@contextmanager
def _without_collector() -> Iterator[None]:
    """Scanning millions of syntax nodes for cycles, again and again, makes compiling quadratic."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # This makes what is left old, and spares it one scan.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
