"""Modules, their items and their instances, flattened into one netlist."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from pyverilog.vparser import ast

from satc.compiler.deadline import paced
from satc.compiler.ir.bits.gate_graph import GateGraph
from satc.compiler.ir.bits.netlist import Excerpt, Net, Netlist
from satc.compiler.ir.words.circuit import WordCircuit
from satc.compiler.verilog.declaration_rules import Initial
from satc.compiler.verilog.declarations import declare, declare_header, declare_implicitly, ports_of
from satc.compiler.verilog.expressions import Expressions
from satc.compiler.verilog.flat_lines import FlatLines, add_flat_lines
from satc.compiler.verilog.instances import (
    PRIMITIVES,
    overrides_of,
    port_connections,
    primitive_connections,
)
from satc.compiler.verilog.library import Library
from satc.compiler.verilog.loops import STEPS_A_ROUND, connect_repeats, lone_instance, rounds
from satc.compiler.verilog.refusals import Node, OutsideSubset, Refusal, unsupported
from satc.compiler.verilog.scope import Child, Constant, Function, Scope, Signal
from satc.compiler.verilog.statements import call, execute

ReadAlone = Callable[[str], GateGraph | WordCircuit | None]

_MAX_DEPTH = 64
_LARGEST_PROTOTYPE = 500_000  # Larger modules are rarely used twice, and a copy takes memory.
_UNSUPPORTED = {ast.Initial: "initial", ast.AlwaysLatch: "always_latch"}


class Instance(NamedTuple):
    child: Child
    ports: dict[str, Signal]


class Elaborator:
    def __init__(self, library: Library, netlist: Netlist, read_alone: ReadAlone | None) -> None:
        """With `read_alone`, a module that a loop repeats is read once, and not flattened."""
        self._read_alone = read_alone
        self.netlist = netlist
        self._library = library
        self._prototypes: dict[object, tuple[Instance, Excerpt]] = {}
        self._scopes: list[Scope] = []  # Of the modules that are being read

    def instantiate(self, module: Node, file: str, overrides: dict[str, Constant]) -> Instance:
        """Instances with equal parameters are copies of the first."""
        key = module.name, *overrides.items()
        if key not in self._prototypes:
            first = len(self.netlist.ops)
            instance = self._elaborate(module, file, overrides)
            if len(self.netlist.ops) - first <= _LARGEST_PROTOTYPE:
                self._prototypes[key] = instance, self.netlist.excerpt(first)
            return instance
        instance, cells = self._prototypes[key]
        offset = self.netlist.repeat(cells)
        ports = {name: port.moved(offset) for name, port in instance.ports.items()}
        return Instance(Child(instance.child.scope, offset), ports)

    def _elaborate(self, module: Node, file: str, overrides: dict[str, Constant]) -> Instance:
        scope = Scope(file, has_implicit_wires=module.default_nettype == "wire")
        inside = Expressions(self.netlist, scope)
        self._scopes.append(scope)
        try:
            if len(self._scopes) > _MAX_DEPTH:
                raise Refusal(module, f"instances nest over {_MAX_DEPTH} deep at {module.name}")
            _declare_functions(module.items, scope)
            declare_header(module, inside, overrides)
            self._items(module.items, inside, overrides)
            ports = ports_of(module, scope)
        except RecursionError:
            raise Refusal(module, "this header is nested too deeply").in_file(file) from None
        except Refusal as refusal:
            raise refusal.in_file(file) from None
        self._scopes.pop()
        return Instance(Child(inside.scope), ports)

    def _items(
        self, items: Iterable[Node], inside: Expressions, overrides: dict[str, Constant]
    ) -> None:
        for item in paced(items):
            try:
                self._item(item, inside, overrides)
            except RecursionError:
                raise Refusal(item, "this is nested too deeply; split it into wires") from None

    def _item(self, item: Node, inside: Expressions, overrides: dict[str, Constant]) -> None:
        kind = type(item)
        if kind is FlatLines:
            if not add_flat_lines(item, self.netlist, inside.scope):
                self._items(item.parsed(inside.scope.file), inside, overrides)
        elif kind is ast.Decl:
            for part in item.list:
                if type(part) is Initial:
                    advice = "use assign" if self.netlist.is_checker else "use the reset"
                    raise unsupported(item, "an initial value", advice)
                if type(part) is ast.Assign:
                    self._assign(part, inside)
                else:
                    declare(part, inside, overrides)
        elif kind is ast.Assign:
            self._assign(item, inside)
        elif kind in (ast.Always, ast.AlwaysComb, ast.AlwaysFF):
            self._always(item, inside)
        elif kind is ast.InstanceList:
            for instance in item.instances:
                self._instance(instance, inside)
        elif kind is ast.GenerateStatement:
            self._items(item.items, inside, {})
        elif kind is ast.IfStatement:
            taken = item.true_statement if inside.constant(item.cond).bits else item.false_statement
            if taken is not None:
                self._generate(taken, "", inside.scope, inside.scope.inner())
        elif isinstance(item, ast.ForStatement):
            if self._kept_as_one(item, inside):
                return
            for index, each in rounds(item, inside):
                self._generate(item.statement, f"[{index}]", inside.scope, each.scope)
        elif kind is not ast.Function:
            raise unsupported(item, _UNSUPPORTED[kind])

    def _kept_as_one(self, loop: Node, outside: Expressions) -> bool:
        if not (self._read_alone and (found := lone_instance(loop))):
            return False
        parameters, instance = found
        each_round = [inside for _, inside in rounds(loop, outside)]
        if len(each_round) < 2 or (inner := self._read_alone(instance.module)) is None:
            return False
        for inside in each_round:
            for parameter in parameters:
                declare(parameter, inside, {})
        return connect_repeats(inner, instance, each_round, self._drive)

    def _generate(self, body: Node, suffix: str, outer: Scope, scope: Scope) -> None:
        is_block = type(body) is ast.Block
        name = (is_block and body.scope) or f"genblk{len(outer.names)}"
        outer.declare(name + suffix, Child(scope), body)
        items = body.statements if is_block else [body]
        _declare_functions(items, scope)
        self._items(items, Expressions(self.netlist, scope), {})

    def _assign(self, item: Node, inside: Expressions) -> None:
        declare_implicitly(item.left.var, inside)
        target = inside.target(item.left.var, procedural=False)
        self._drive(target, inside.assigned(item.right.var, len(target)), item)

    def _always(self, item: Node, inside: Expressions) -> None:
        if item.sens_list is None and type(item) is not ast.AlwaysComb:
            raise unsupported(item, "always without @")
        event, *others = item.sens_list.list if item.sens_list else [ast.Sens(None, "all")]
        listed = None
        if event.type == "level":
            listed = {net for each in (event, *others) for net in inside.nets(each.sig)}
        elif event.type != "all" and self.netlist.is_checker:
            advice = "satc checks such a design as AIGER, with --steps"
            raise Refusal(item, f"this is a register, and a checker has none ({advice})")
        elif others or event.type == "negedge":
            raise unsupported(item, "a falling edge or an asynchronous reset")
        clock = inside.nets(event.sig)[0] if event.type == "posedge" else None
        values = execute(item.statement, inside, clock, listed)
        self._drive(values, values.values(), item)

    def _instance(self, node: Node, outside: Expressions) -> None:
        if node.array is not None:
            raise unsupported(node, "an array of instances")
        for argument in node.portlist:
            declare_implicitly(argument.argname, outside)
        if node.module in PRIMITIVES:
            connections = primitive_connections(node, outside)
        elif (found := self._library.find(node.module)) is None:
            raise Refusal(node, f"there is no module {node.module}", OutsideSubset)
        elif not node.name:
            raise Refusal(node, f"this instance of {node.module} needs a name")
        else:
            instance = self.instantiate(*found, overrides_of(node, found[0], outside))
            outside.spend(node, 0, STEPS_A_ROUND)
            outside.scope.declare(node.name, instance.child, node)
            connections = port_connections(node, instance.ports, outside)
        for connection in connections:
            self._drive(*connection)

    def _drive(self, targets: Iterable[Net], values: Iterable[Net], node: Node) -> None:
        if (taken := self.netlist.drive(targets, values)) is not None:
            signals = self._scopes[-1].signals()
            name = next(
                (it + each.selects_of(taken) for it, each, _ in signals if taken in each.nets), ""
            )
            raise Refusal(node, f"{name or 'this signal'} already has a driver")


def _declare_functions(items: Iterable[Node], scope: Scope) -> None:
    """A call may come before its function."""
    for item in items:
        if type(item) is ast.Function:
            scope.declare(item.name, Function(item, scope, call), item)
        elif type(item) is ast.GenerateStatement:
            _declare_functions(item.items, scope)
