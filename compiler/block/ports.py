"""From `--given` and `--find` to a block's ports."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from satc.compiler.constraints import Word
from satc.compiler.emitters.module_names import IDENTIFIER
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.logic.gates import FALSE, TRUE
from satc.compiler.logic.tseitin import Tseitin
from satc.compiler.readers.messages import counted, printable
from satc.compiler.readers.named_values import word_named

_OWN = {"i": ("clk", "rst", "valid", "ready"), "o": ("valid", "ready", "found", "complete")}
_RANGE = re.compile(r"([0-9]{1,9})(?:(?:-|\.\.|:)([0-9]{1,9}))?")

Wanted = str | Iterable[str]
"""Items between commas: `NAME`, `PORT=NAME` or `PORT=FIRST-LAST`."""


class Ports(NamedTuple):
    """No word has an offset, and each given bit is a variable of its own that nothing defines."""

    given: dict[str, Word]
    found: dict[str, Word]

    @property
    def given_literals(self) -> list[int]:
        return [each for word in self.given.values() for each in word.literals]

    @property
    def found_bits(self) -> int:
        return sum(len(word.literals) for word in self.found.values())


class _Item(NamedTuple):
    port: str
    word: Word
    whole: str
    """The name that it is all or part of. A range of variables has none."""

    def may_share(self, other: "_Item") -> bool:
        """Different words of the rules may have the same bits, as `x` and `cost = 3 * x` do."""
        return bool(self.whole and other.whole) and self.whole != other.whole


def with_ports(formula: Formula, given: Wanted, find: Wanted) -> tuple[Formula, Ports]:
    """The formula may get more variables, all of which follow from its own."""
    inputs = _items(formula, "--given", given)
    outputs = _items(formula, "--find", find) or _other_unknowns(formula, inputs)
    if not outputs:
        raise InputError("say what the block is to find, as in --find gnt=17-32")
    for direction, items in zip("io", (inputs, outputs), strict=True):
        for item in items:
            _check_name(item.port, direction)
    _check_apart([*inputs, *outputs], formula.unknowns)

    tseitin, free = Tseitin(formula.variables), set(range(1, formula.unknowns + 1))
    ports = Ports(
        {each.port: _settable(_plain(each.word, tseitin), free, tseitin) for each in inputs},
        {each.port: _plain(each.word, tseitin) for each in outputs},
    )
    return replace(
        formula,
        variables=tseitin.variables,
        defined=formula.defined + tseitin.variables - formula.variables,
        clauses=(*formula.clauses, *tseitin.clauses),
    ), ports


def _items(formula: Formula, flag: str, wanted: Wanted) -> list[_Item]:
    texts = [wanted] if isinstance(wanted, str) else wanted
    items = [item.strip() for text in texts for item in text.split(",") if item.strip()]
    try:
        return [_item(formula, item) for item in items]
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _item(formula: Formula, item: str) -> _Item:
    port, renames, what = (each.strip() for each in item.partition("="))
    if item in formula.names or not renames:
        port = what = item
    if what not in formula.names and (numbers := _RANGE.fullmatch(what)):
        if not renames:
            raise InputError(f"the variables {what} need a name for their port, as in req={what}")
        first, last = int(numbers[1]), int(numbers[2] or numbers[1])
        if min(first, last) < 1 or max(first, last) > formula.unknowns:
            has = counted(formula.unknowns, "variable")
            raise InputError(f"{what} is no range of the rules, which have {has}")
        step = 1 if first <= last else -1
        return _Item(port, Word(tuple(range(first, last + step, step))), "")
    if not formula.names:
        shown = printable(port)
        raise InputError(f"the rules have no names, so give variables, as in {shown}=1-16")
    return _Item(port, word_named(what, formula.names), what.partition("[")[0])


def _other_unknowns(formula: Formula, given: list[_Item]) -> list[_Item]:
    """Each under its first name, and not again as an array's row or a checker's output."""
    taken = [(each, set(map(abs, each.word.literals))) for each in given]
    named, items = set[int](), []
    for name, word in formula.names.items():
        variables, item = set(map(abs, word.literals)), _Item(name, word, name.partition("[")[0])
        if variables and max(variables) <= formula.unknowns and named.isdisjoint(variables):
            named |= variables
            if all(item.may_share(each) or its.isdisjoint(variables) for each, its in taken):
                items.append(item)
    return items


def _check_name(name: str, direction: str) -> None:
    shown = printable(name, 60)
    if not IDENTIFIER.fullmatch(name):
        raise InputError(f"'{shown}' is no Verilog identifier (name the port with PORT=NAME)")
    if name in _OWN[direction]:
        raise InputError(f"every block has a port {name}_{direction} (rename it with PORT={name})")


def _check_apart(items: list[_Item], unknowns: int) -> None:
    ports, owners = set[str](), dict[int, _Item]()
    for item in items:
        if item.port in ports:
            raise InputError(f"{item.port} is named twice in --given and --find")
        ports.add(item.port)
        for variable in (abs(each) for each in item.word.literals if abs(each) <= unknowns):
            owner = owners.setdefault(variable, item)
            if owner is not item and not item.may_share(owner):
                raise InputError(f"{owner.port} and {item.port} overlap in variable {variable}")


def _plain(word: Word, tseitin: Tseitin) -> Word:
    """A port carries the number itself, in binary."""
    if word.literals and not word.offset:
        return word._replace(is_integer=False)
    total = word.as_sum()
    least, most = total.least, total.least + sum(total.weights)
    width = max(most.bit_length(), (~least).bit_length() * (least < 0), 1) + (least < 0)
    bits = list(map(tseitin.signal, word.literals))
    bits += [bits[-1] if word.is_signed else FALSE] * width
    offset = [TRUE if word.offset >> place & 1 else FALSE for place in range(width)]
    added = tseitin.gates.add(bits[:width], offset, FALSE)[:width]
    return Word(tuple(map(tseitin.literal, added)), is_signed=least < 0)


def _settable(word: Word, free: set[int], tseitin: Tseitin) -> Word:
    """Its bits are taken out of `free`. Any other gets a new variable, which it must equal."""
    literals = list[int]()
    for literal in word.literals:
        if abs(literal) not in free:
            new = tseitin.variables = tseitin.variables + 1
            tseitin.clauses += (new, -literal), (-new, literal)
            literal = new
        free.discard(abs(literal))
        literals.append(literal)
    return word._replace(literals=tuple(literals))
