"""Always blocks and functions, executed symbolically into the values that their bits end with."""

from collections import ChainMap, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, repeat, takewhile
from math import fsum
from operator import eq

from pyverilog.vparser import ast

from satc.compiler.ir.bits import arithmetic
from satc.compiler.ir.bits.netlist import FALSE, TRUE, Net
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.readers.messages import counted
from satc.compiler.verilog.declaration_rules import Initial
from satc.compiler.verilog.declarations import declare, new_signal
from satc.compiler.verilog.expressions import Expressions, Reader
from satc.compiler.verilog.grammar import RepeatStatement, Return
from satc.compiler.verilog.literals import pattern
from satc.compiler.verilog.loops import (
    FIRST_LOOK_AHEAD,
    MAX_ROUNDS,
    STEPS_A_ROUND,
    counter_of,
    endless,
    limited_rounds,
    never_changes,
    rounds,
)
from satc.compiler.verilog.operators import as_nets
from satc.compiler.verilog.refusals import Node, Refusal, unsupported
from satc.compiler.verilog.scope import Array, Constant, Function, LoopVariable
from satc.compiler.verilog.selects import OUTSIDE, SELECTS, Part, unwound

Arm = tuple[Net, Node]
"""A statement, or None, and the condition under which it runs."""

_SOMETIMES = -1
"""In place of a value: only some of the paths to here assign this bit."""

_MOST_PATTERNS_TRIED = 2_000_000
_LOCALS = (ast.Reg, ast.Input, ast.Integer, ast.Parameter, ast.Localparam)
_UNSUPPORTED = {
    ast.ForeverStatement: "forever",
    ast.WaitStatement: "wait",
    ast.EventStatement: "waiting for an event",
    ast.SingleStatement: "a system task, delay or disable",
}


def execute(
    statement: Node, outside: Expressions, clock: Net | None, listed: set[Net] | None = None
) -> dict[Net, Net]:
    """For each bit that the statement assigns, its driver. Without a clock, it is combinational.

    `listed` are the nets after its `@`, if it has a list there.
    """
    block = _Block(outside, clock)
    block.run(statement, Expressions(outside.netlist, outside.scope, block.read))
    values = {net: value for net, value in block.values.maps[0].items() if net not in block.locals}
    for net, node in block.read_early.items():
        if listed is not None and net > TRUE and net not in listed and net not in values:
            raise unsupported(node, f"a list after @ that lacks {_name_of(node)}", "use @*")
    for net, value in values.items():
        if value == _SOMETIMES:
            name, node = block.targets[net]
            latch = Refusal(node, f"{name} is not assigned on every path, which makes a latch")
            if net in block.read_early or not outside.netlist.is_checker:
                raise latch
            # It may be a temporary, which nothing outside the block reads.
            (values[net],) = outside.netlist.add_word(
                Kind.LATCH, 1, about=latch.in_file(outside.scope.file)
            )
        if net in block.read_early:
            name, node = block.targets[net][0], block.read_early[net]
            raise Refusal(node, f"{name} is read before this block has assigned it")
    if clock is not None:
        for word in block.words(values):
            flops = outside.netlist.add_flops([values[net] for net in word], clock)
            values.update(zip(word, flops, strict=True))
    return values


def call(function: Function, node: Node, caller: Expressions) -> Sequence[Net]:
    """Each call has variables of its own, as if the function were `automatic`."""
    caller.spend(node, 0, STEPS_A_ROUND)
    block, name = _Block(caller, None, caller.read), function.node.name
    inside = Expressions(caller.netlist, function.scope.inner(), block.read)
    statements, block.is_automatic = function.node.statement.statements, function.node.is_automatic
    result = block.result = block.declare_local(function.node.retwidth, inside)
    declarations = list(takewhile(lambda each: type(each) is ast.Decl, statements))
    parts = [part for each in declarations for part in each.list]
    nets_of = [
        (type(it), block.declare_local(it, inside)) for it in parts if type(it) is not Initial
    ]
    inputs = [nets for kind, nets in nets_of if kind is ast.Input]
    if len(inputs) != len(node.args):
        raise Refusal(
            node, f"{name} takes {counted(len(inputs), 'argument')}, not {len(node.args)}"
        )
    for nets, argument in zip(inputs, node.args, strict=True):
        block.values.update(zip(nets, caller.assigned(argument, len(nets)), strict=True))
    for statement in (
        *(it for it in parts if type(it) is Initial),
        *statements[len(declarations) :],
    ):
        block.run(statement, inside)
    for net in block.values.keys() - block.locals:
        raise unsupported(block.targets[net][1], "a function that assigns outside itself")
    values: Sequence[Net] = [block.values.get(net, _SOMETIMES) for net in result]
    if block.has_returned:
        values = [FALSE] * len(result)
    elif _SOMETIMES in values and block.returns:
        values = caller.x(function.node, f"a path through {name} without a return", len(result))
    if _SOMETIMES in values:
        raise Refusal(function.node, f"{name} is not assigned on every path")
    for condition, returned in reversed(block.returns):  # The first return that is reached counts.
        values = (
            returned
            if condition == TRUE
            else arithmetic.mux(caller.netlist, condition, returned, values)
        )
    return values


class _Block:
    def __init__(
        self, outside: Expressions, clock: Net | None, outer: Reader | None = None
    ) -> None:
        """`outer` reads what the block that calls this function has assigned."""
        self.netlist, self._outer = outside.netlist, outer
        self.locals: set[Net] = set()
        self.is_automatic = False
        self.result: Sequence[Net] = ()  # Of a function
        self.returns: list[tuple[Net, Sequence[Net]]] = []
        self.clock, self.clocked = clock, clock is not None
        self.conditions: list[Net] = []  # Of the arms around the current statement
        self.word_starts: set[Net] = set()
        self.values: ChainMap[Net, Net] = ChainMap()
        self.targets: dict[Net, tuple[str, Node]] = {}
        self.read_early: dict[Net, Node] = {}

    @property
    def has_returned(self) -> bool:
        """On every path."""
        return bool(self.returns) and self.returns[-1][0] == TRUE

    def read(self, nets: Sequence[Net], node: Node) -> Sequence[Net]:
        if self.clocked:  # What `<=` assigns is not seen before the next clock.
            return nets
        current = self._latest(nets, repeat(_SOMETIMES))
        for at, net in enumerate(nets):
            if current[at] == _SOMETIMES:
                if net in self.locals:
                    raise Refusal(node, f"{_name_of(node)} is read before it is assigned")
                self.read_early.setdefault(net, node)
                current[at] = self._outer([net], node)[0] if self._outer else net
        return current

    def declare_local(self, node: Node, inside: Expressions) -> Sequence[Net]:
        """Its bits need no value on the paths that do not read them."""
        if self.clocked or type(node) not in _LOCALS:
            raise unsupported(node, "this declaration inside a block")
        if type(node) in (ast.Reg, ast.Input):
            signal = replace(new_signal(node, inside), is_reg=True)
            inside.scope.declare(node.name, signal, node)
        else:
            declare(node, inside, {})
            if not isinstance(variable := inside.scope.own(node.name), LoopVariable):
                return ()
            signal = variable.signal = inside.new_integer(node)
        self.locals.update(signal.nets)
        return signal.nets

    def _latest(self, nets: Sequence[Net], defaults: Iterable[Net]) -> list[Net]:
        """As from `values.get`, which takes ten times as long."""
        for assigned in reversed(self.values.maps):
            defaults = map(assigned.get, nets, defaults)
        return list(defaults)

    def words(self, nets: Iterable[Net]) -> Iterator[list[Net]]:
        """Group the nets into words that no assignment so far has split."""
        word: list[Net] = []
        for net in sorted(nets) if self.netlist.keeps_words or self.netlist.is_checker else nets:
            if word and net in self.word_starts:
                yield word
                word = []
            word.append(net)
        if word:
            yield word

    def run(self, node: Node, expressions: Expressions) -> None:
        kind = type(node)
        if self.has_returned:
            return
        if kind is ast.Block:
            if node.scope or ast.Decl in map(type, node.statements):
                expressions = replace(expressions, scope=expressions.scope.inner())
            for statement in node.statements:
                self.run(statement, expressions)
        elif kind is ast.Decl:
            for part in node.list:
                if type(part) is ast.Input:
                    raise unsupported(node, "an input after a statement")
                (self.run if type(part) is Initial else self.declare_local)(part, expressions)
        elif kind is Initial:
            if not (self.is_automatic or node.is_automatic):
                raise unsupported(node, "a static variable's initial value", "assign it below")
            self._assign(node, expressions)
        elif kind is Return:
            if not self.result:
                raise Refusal(node, "return is only for functions")
            value = expressions.assigned(node.var, len(self.result))
            self.returns.append((self.netlist.all_of(self.conditions), value))
        elif isinstance(node, ast.Substitution):
            self._assign(node, expressions)
        elif kind is ast.IfStatement:
            condition = expressions.truth(node.cond)
            arms = [(condition, node.true_statement), (condition ^ 1, node.false_statement)]
            self._branch(arms, expressions)
        elif kind in (ast.CaseStatement, ast.CasezStatement, ast.CasexStatement):
            self._branch(self._case_arms(node, expressions), expressions)
        elif kind is ast.ForStatement:
            self._for(node, expressions)
        elif kind is ast.WhileStatement:
            self._while(node, [node.statement], expressions)
        elif kind is RepeatStatement:
            count = min(max(expressions.number(node.cond), 0), MAX_ROUNDS + 1)
            for _ in islice(limited_rounds(node, expressions), count):
                self.run(node.statement, expressions)
        elif node is not None and not _is_lone_semicolon(node):
            raise unsupported(node, _UNSUPPORTED[kind])

    def _for(self, node: Node, expressions: Expressions) -> None:
        if not (counter := counter_of(node, expressions.scope)):
            self.run(node.pre, expressions)
            self._while(node, [node.statement, node.post], expressions)
            return

        def keep(value: Constant) -> None:
            """For a function that reads the variable, and for what follows the loop."""
            if counter.signal and not self.clocked:
                self._store(counter.signal.nets, as_nets(value.bits, value.width), node.pre)

        for index, inside in rounds(node, expressions, keep):
            keep(Constant.integer(index))
            self.run(node.statement, inside)

    def _while(self, loop: Node, statements: list[Node], expressions: Expressions) -> None:
        """Only constants can end it, so it is endless if they repeat, as when a counter wraps."""
        earlier = None
        for number in limited_rounds(loop, expressions):
            if self.has_returned or (loop.cond and not expressions.constant(loop.cond).bits):
                return
            if number >= FIRST_LOOK_AHEAD and number.bit_count() == 1:
                constants = {net: it for net, it in self.values.items() if it in (FALSE, TRUE)}
                is_stuck = not self.result and never_changes(loop.cond, statements)  # No return
                if constants == earlier or is_stuck:
                    raise endless(loop)
                earlier = constants
            for statement in statements:
                self.run(statement, expressions)

    def _assign(self, node: Node, expressions: Expressions) -> None:
        if self.clocked and type(node) is ast.BlockingSubstitution:
            raise unsupported(node, "= in a clocked block", "use <=")
        if not self.clocked and type(node) is ast.NonblockingSubstitution:
            raise unsupported(node, "<= in a combinational block", "use =")
        left = node.left.var
        if array := expressions.array_of(left):
            self._write(node, array, expressions)
            return
        if type(left) in SELECTS:
            parts = expressions.target_parts(left, procedural=True)
        else:
            parts = [Part(TRUE, expressions.target(left, procedural=True))]
        values = expressions.assigned(node.right.var, len(parts[0].nets))
        for condition, nets in parts:
            if condition == TRUE and OUTSIDE not in (nets[0], nets[-1]):
                self._store(nets, values, node)
                continue
            for net, value in zip(nets, values, strict=True):
                if net != OUTSIDE:  # Such a bit is not written.
                    old = self.values.get(net, net if self.clocked else _SOMETIMES)
                    new = old if old == _SOMETIMES else self.netlist.mux(condition, value, old)
                    self._store([net], [new], node)

    def _store(self, target: Sequence[Net], values: Sequence[Net], node: Node) -> None:
        bits = set(target)
        self.word_starts.update(net for net in bits if net - 2 not in bits)
        self.word_starts.update(net + 2 for net in bits if net + 2 not in bits)
        self.values.maps[0].update(zip(target, values, strict=True))
        self.targets.update(dict.fromkeys(target, (_name_of(node.left.var), node)))

    def _write(self, node: Node, array: Array, expressions: Expressions) -> None:
        if self.clock is None or array.writer not in (None, self):
            raise unsupported(node, "writing an array, except in one clocked block,")
        array.writer = self
        enable = self.netlist.all_of(self.conditions)
        address = expressions.address(node.left.var, array)
        row = expressions.assigned(node.right.var, array.width)
        self.netlist.add_word(Kind.WRITE, 0, [enable], [self.clock], [array.net], address, row)

    def _branch(self, arms: list[Arm], expressions: Expressions) -> None:
        """Run the arms, of which exactly one is taken, and merge what they assign."""
        arms = [arm for arm in arms if arm[0] != FALSE]
        before = self.values
        choices: dict[Net, list[tuple[Net, Net]]] = defaultdict(list)
        for condition, statement in arms:
            self.values = before.new_child()
            self.conditions.append(condition)
            self.run(statement, expressions)
            self.conditions.pop()
            for net, value in self.values.maps[0].items():
                choices[net].append((condition, value))
        self.values = before
        for word in self.words(choices):
            conditions = [condition for condition, _ in choices[word[0]]]
            options = [[choices[net][at][1] for net in word] for at in range(len(conditions))]
            if len(conditions) < len(arms):
                conditions.append(self.netlist.all_of([condition ^ 1 for condition in conditions]))
                options.append(self._latest(word, word if self.clocked else repeat(_SOMETIMES)))
            before.maps[0].update(zip(word, self._merged(conditions, options), strict=True))

    def _merged(self, conditions: list[Net], options: list[list[Net]]) -> Sequence[Net]:
        netlist, has_gaps = self.netlist, min(map(min, options)) == _SOMETIMES
        as_muxes = netlist.keeps_words or netlist.is_checker
        if has_gaps or (not as_muxes and any(map(eq, options[0], options[-1]))):
            columns = zip(*options, strict=True)
            return [self._one_of(list(zip(conditions, bits, strict=True))) for bits in columns]
        arms = list(zip(conditions, options, strict=True))
        if not as_muxes:
            taken = (arithmetic.all_of(netlist, [when] * len(word), word) for when, word in arms)
            return arithmetic.any_of(netlist, *taken)
        merged: Sequence[Net] = options[-1]
        for condition, option in arms[:-1]:
            merged = arithmetic.mux(netlist, condition, option, merged)
        return merged

    def _one_of(self, choices: list[tuple[Net, Net]]) -> Net:
        values = {value for _, value in choices}
        if _SOMETIMES in values or len(values) == 1:
            return min(values)
        return self.netlist.any_of([self.netlist.all_of(choice) for choice in choices])

    def _case_arms(self, node: Node, expressions: Expressions) -> list[Arm]:
        netlist = self.netlist
        items = [item for item in node.caselist if item.cond is not None]
        defaults = [item.statement for item in node.caselist if item.cond is None]
        if len(defaults) > 1:
            raise Refusal(node, "this case has two defaults")
        labels_of = [[_without_wildcards(label, node) for label in item.cond] for item in items]
        every_label = (label for labels in labels_of for label, _ in labels)
        width, signed = expressions.common_shape([node.comp, *every_label])
        subject = as_nets(expressions.value(node.comp, width, signed), width)

        arms, none_yet, patterns = [], TRUE, []
        for item, labels in zip(items, labels_of, strict=True):
            matches = []
            for label, mask in labels:
                word = as_nets(expressions.value(label, width, signed), width)
                wanted = {subject[at] ^ word[at] ^ 1 for at in range(width) if not mask >> at & 1}
                if max(word) <= TRUE:
                    patterns.append(wanted - {TRUE})
                if mask:
                    word = [subject[at] if mask >> at & 1 else word[at] for at in range(width)]
                matches.append(arithmetic.equal(netlist, subject, word))
            match = netlist.any_of(matches)
            arms.append((netlist.all_of((none_yet, match)), item.statement))
            none_yet = netlist.all_of((none_yet, match ^ 1))
        if not _one_always_holds([each for each in patterns if FALSE not in each]):
            arms.append((none_yet, defaults[0] if defaults else None))
        return arms


def _one_always_holds(patterns: list[set[Net]]) -> bool:
    """Each is an AND of nets. After much work, the answer is no."""
    waiting, work = [patterns], 0
    while waiting:
        patterns = waiting.pop()
        work += len(patterns)
        if fsum(0.5 ** len(each) for each in patterns) < 1 or work > _MOST_PATTERNS_TRIED:
            return False
        if shortest := min(patterns, key=len):
            for net in (min(shortest), min(shortest) ^ 1):
                waiting.append([each - {net} for each in patterns if net ^ 1 not in each])
    return True


def _is_lone_semicolon(node: Node) -> bool:
    return type(node) is ast.EventStatement and node.senslist is None


def _name_of(node: Node) -> str:
    return getattr(unwound(node)[0], "name", "a part of this target")


def _without_wildcards(label: Node, case: Node) -> tuple[Node, int]:
    """A label with 0 for the digits that match anything, and a mask of where those were."""
    if type(label) is not ast.IntConst:
        return label, 0
    found = pattern(label, x_is_wild=type(case) is ast.CasexStatement)
    if type(case) is ast.CaseStatement or not found[1]:
        return label, 0
    return ast.IntConst(f"{found[0].width}'h{found[0].bits:x}", label.lineno), found[1]
