"""Runs of flat lines, such as `wire c17_implies_x3 = x8_true & x12_false;`, read in bulk.

A formula's circuit is nearly all such lines, over which pyverilog would take a hundred times as
long. They assign one bit with `~`, `&`, `^`, `|` and parentheses. A run with anything else in it,
faults included, is left to pyverilog, and the tests hold this reader against it.
"""

import re
from copy import copy
from enum import IntEnum
from itertools import repeat
from typing import NamedTuple

import numpy as np
from pyverilog.vparser import ast

from satc.compiler.deadline import check_time
from satc.compiler.errors import VerilogError
from satc.compiler.ir.bits.gate_graph import distinct
from satc.compiler.ir.bits.netlist import FALSE, TRUE, UNDRIVEN, Netlist, Nets, Op
from satc.compiler.verilog.lexer import Lexer
from satc.compiler.verilog.parser import parse
from satc.compiler.verilog.refusals import Node
from satc.compiler.verilog.scope import LINE_SHIFT, Scope, Signal

_BLANKS = r"\s*(?://[^\n]*\n\s*)*"
_LINE = r"(?:wire [A-Za-z_]\w*|assign \w+(?:\[\d+\])?) +=[\w \t\n&|^~()\[\]']*;"
# Fewer lines are not worth the calls of numpy, and more would take much memory as tokens.
_RUN = re.compile(rf"(?<=;)(?=\n)(?:{_BLANKS}{_LINE}){{8,4000}}", re.ASCII)
_COMMENT = re.compile(r"//[^\n]*")
_DECLARED = re.compile(r"wire (\w+) +=")
_BIT = re.compile(r"(\w+)(?:\[(\d{1,9})\])?")


class _Token(IntEnum):
    """Any other token is a net."""

    WIRE, ASSIGN, EQUALS, END, NOT, AND, XOR, OR, OPEN, CLOSE, OTHER = range(-11, 0)


_SPELLINGS = ("wire", "assign", *"=;~&^|()")
_CODES = dict(zip(_SPELLINGS, range(-11, -1), strict=True)) | {"1'b0": FALSE, "1'b1": TRUE}


class FlatLines(NamedTuple):
    """An item of a module. It stands for a part of the file's text."""

    match: re.Match[str]
    line: int

    def parsed(self, file: str) -> list[Node]:
        """The items that pyverilog makes of it."""
        blank_lines = "\n" * (self.line - 1)
        (module,) = parse(f"{blank_lines}module m; {self.match[0]} endmodule", file)
        return list(module.items)


def parse_but_flat_lines(text: str, file: str) -> list[Node]:
    """Like `parse`. pyverilog sees a placeholder for each run, which shows where that stands."""
    runs: dict[str, FlatLines] = {}
    parts, line, done = list[str](), 1, 0
    for match in _RUN.finditer(text) if "\r" not in text else ():
        check_time()
        line += text.count("\n", done, match.start())
        runs[name := f"flat${len(runs)}"] = FlatLines(match, line)
        line += (length := text.count("\n", *match.span()))
        parts += text[done : match.start()], "\n" * length, f"genvar {name};"
        done = match.end()
    try:
        modules = list(map(copy, parse("".join(parts) + text[done:], file)))
    except VerilogError:
        return parse(text, file)
    for module in modules:
        module.items = [
            runs.pop(item.list[0].name, item) if type(item) is ast.Decl else item
            for item in module.items
        ]
    return parse(text, file) if runs else modules  # One is in a comment, or in a block.


def add_flat_lines(run: FlatLines, netlist: Netlist, scope: Scope) -> bool:
    """False, with nothing changed, if the run is not as flat as it looks."""
    check_time()
    text = _COMMENT.sub("", run.match[0])
    names, first_wire = _DECLARED.findall(text), 2 * len(netlist.ops)
    if "^~" in text:  # That is one operator.
        return False
    taken = scope.names.keys(), scope.flat_wires.keys(), Lexer.reserved.keys()
    if len(new := set(names)) < len(names) or not all(each.isdisjoint(new) for each in taken):
        return False
    wires = np.arange(first_wire, first_wire + 2 * len(names), 2)
    scope.flat_wires.update(zip(names, wires.tolist(), strict=True))
    tokens = _tokens(text, scope)
    is_in_order = (tokens < first_wire + 2 * (tokens == _Token.WIRE).cumsum()).all()
    gates = _Gates(len(netlist.ops) + len(names))
    if not is_in_order or (lines := gates.reduced(tokens)) is None or _clashes(lines, netlist):
        for name in names:
            del scope.flat_wires[name]
        return False

    declares = lines[:, 0] == _Token.WIRE
    netlist.add_many(bytes([Op.WIRE]) * len(names), np.ones_like(wires), lines[declares, 3])
    for op, counts, operands in gates.made:
        netlist.add_many(bytes([op]) * len(counts), counts, operands)
    netlist.drive(*lines[~declares, 1:4:2].T.tolist())
    places = (run.line + _lines_of_assignments(text)[declares]) << LINE_SHIFT | wires
    scope.flat_wires.update(zip(names, places.tolist(), strict=True))
    return True


def _tokens(text: str, scope: Scope) -> Nets:
    for mark in "=;~()":
        text = text.replace(mark, f" {mark} ")
    words = text.split()
    codes = map(scope.flat_wires.get, words, map(_CODES.get, words, repeat(_Token.OTHER.value)))
    tokens = np.fromiter(codes, np.int64, len(words)).astype(np.int32)  # Without their lines
    others = np.flatnonzero(tokens == _Token.OTHER)
    are_targets = (tokens[others - 1] == _Token.ASSIGN).tolist()
    tokens[others] = list(map(_bit, map(words.__getitem__, others), are_targets, repeat(scope)))
    return tokens


def _bit(word: str, is_target: bool, scope: Scope) -> int:
    """The net of `name` or `name[index]`, if that is one bit of a signal."""
    found = _BIT.fullmatch(word)
    if not found or type(signal := scope.names.get(found[1])) is not Signal:
        return _Token.OTHER
    if signal.dimensions or (signal.signed and found[2] is None):
        return _Token.OTHER
    if is_target and (signal.is_reg or signal.direction == "input"):
        return _Token.OTHER
    if found[2] is None:
        return signal.nets[0] if len(signal.nets) == 1 else _Token.OTHER
    place = (int(found[2]) - signal.lsb) * (1 if signal.msb > signal.lsb else -1)
    return signal.nets[place] if 0 <= place < len(signal.nets) else _Token.OTHER


class _Gates:
    """Replaces each expression among the tokens by the net of its gates."""

    def __init__(self, first_cell: int) -> None:
        self._next_cell = first_cell
        self.made: list[tuple[Op, Nets, Nets]] = []
        """For some gates at a time: their op, how many operands each has, and all of those."""

    def reduced(self, tokens: Nets) -> Nets | None:
        """A row for each line: its keyword, its target, `=`, a net and `;`. None if it is not."""
        if ((tokens[:-1] == _Token.NOT) & (tokens[1:] == _Token.NOT)).any():
            return None
        while True:
            negations = np.flatnonzero((tokens[:-1] == _Token.NOT) & (tokens[1:] >= 0))
            tokens[negations + 1] ^= 1
            tokens = np.delete(tokens, negations)
            tokens = self._joined(tokens, _Token.AND)
            if _Token.XOR in tokens:
                tokens = self._joined(tokens, _Token.XOR)
            tokens = self._joined(tokens, _Token.OR)
            opened = (
                (tokens[:-2] == _Token.OPEN) & (tokens[1:-1] >= 0) & (tokens[2:] == _Token.CLOSE)
            )
            if not len(needless := np.flatnonzero(opened)):
                break
            tokens = np.delete(tokens, (needless, needless + 2))
        if len(tokens) != 5 * np.count_nonzero(tokens == _Token.END):
            return None
        lines = tokens.reshape(-1, 5)
        is_flat = (lines[:, 1::2] >= 0).all() and (lines[:, 2] == _Token.EQUALS).all()
        return lines if is_flat and (lines[:, 4] == _Token.END).all() else None

    def _joined(self, tokens: Nets, operator: _Token) -> Nets:
        """Each chain such as `a & b & c` in the innermost parentheses becomes one net."""
        depths = ((tokens == _Token.OPEN).astype(np.int32) - (tokens == _Token.CLOSE)).cumsum()
        joins = (tokens == operator) & (depths == depths.max())
        joins[1:-1] &= (tokens[:-2] >= 0) & (tokens[2:] >= 0)
        if operator == _Token.XOR and (joins[2:] & joins[:-2]).any():
            return np.array([_Token.OTHER] * 3)  # An XOR has only two operands.
        follows, leads = np.roll(joins, 1), np.roll(joins, -1)
        terms = np.flatnonzero(follows | leads)
        firsts, negated = np.flatnonzero(~follows[terms]), int(operator == _Token.OR)
        op = Op.XOR if operator == _Token.XOR else Op.AND
        self.made.append((op, np.diff(firsts, append=len(terms)), tokens[terms] ^ negated))
        tokens[terms[firsts]] = 2 * (self._next_cell + np.arange(len(firsts))) + negated
        self._next_cell += len(firsts)
        return tokens.compress(~(joins | follows))


def _clashes(lines: Nets, netlist: Netlist) -> bool:
    """Whether an `assign` gives something a second driver."""
    cells = lines[lines[:, 0] == _Token.ASSIGN, 1] >> 1
    if len(distinct(cells)) < len(cells) or cells.max(initial=0) >= len(netlist.ops):
        return True
    return bool((np.asarray(netlist.operands)[np.asarray(netlist.starts)[cells]] != UNDRIVEN).any())


def _lines_of_assignments(text: str) -> np.ndarray:
    characters = np.frombuffer(text.encode(), np.uint8)
    ends_of_lines, equals = (np.flatnonzero(characters == ord(each)) for each in "\n=")
    return ends_of_lines.searchsorted(equals)
