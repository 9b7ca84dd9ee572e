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


def with_ports(formula: Formula, given: Wanted, find: Wanted) -> tuple[Formula, Ports]:
    """The formula may get more variables, all of which follow from its own."""
    inputs, outputs = _words(formula, "--given", given), _words(formula, "--find", find)
    if not outputs:
        taken = {abs(each) for _, word in inputs for each in word.literals}
        outputs = [
            (name, word)
            for name, word in formula.names.items()
            if word.literals
            if all(
                abs(each) <= formula.unknowns and abs(each) not in taken for each in word.literals
            )
        ]
    if not outputs:
        raise InputError("say what the block is to find, as in --find gnt=17-32")
    for direction, words in zip("io", (inputs, outputs), strict=True):
        for name, _ in words:
            _check_name(name, direction)
    _check_apart(formula, [*inputs, *outputs])

    tseitin = Tseitin(formula.variables)
    ports = Ports(
        {name: _settable(_plain(word, tseitin), formula, tseitin) for name, word in inputs},
        {name: _plain(word, tseitin) for name, word in outputs},
    )
    return replace(
        formula,
        variables=tseitin.variables,
        defined=formula.defined + tseitin.variables - formula.variables,
        clauses=(*formula.clauses, *tseitin.clauses),
    ), ports


def _words(formula: Formula, flag: str, wanted: Wanted) -> list[tuple[str, Word]]:
    texts = [wanted] if isinstance(wanted, str) else wanted
    items = [item.strip() for text in texts for item in text.split(",") if item.strip()]
    try:
        return [_word(formula, item) for item in items]
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _word(formula: Formula, item: str) -> tuple[str, Word]:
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
        return port, Word(tuple(range(first, last + step, step)))
    if not formula.names:
        shown = printable(port)
        raise InputError(f"the rules have no names, so give variables, as in {shown}=1-16")
    return port, word_named(what, formula.names)


def _check_name(name: str, direction: str) -> None:
    shown = printable(name, 60)
    if not IDENTIFIER.fullmatch(name):
        raise InputError(f"'{shown}' is no Verilog identifier (name the port with PORT=NAME)")
    if name in _OWN[direction]:
        raise InputError(f"every block has a port {name}_{direction} (rename it with PORT={name})")


def _check_apart(formula: Formula, ports: list[tuple[str, Word]]) -> None:
    names, owners = set[str](), dict[int, str]()
    for name, word in ports:
        if name in names:
            raise InputError(f"{name} is named twice in --given and --find")
        names.add(name)
        for variable in map(abs, word.literals):
            if variable <= formula.unknowns and owners.setdefault(variable, name) != name:
                raise InputError(f"{owners[variable]} and {name} overlap in variable {variable}")


def _plain(word: Word, tseitin: Tseitin) -> Word:
    """A port carries the number itself, in binary."""
    if word.literals and not word.offset:
        return word
    total = word.as_sum()
    least, most = total.least, total.least + sum(total.weights)
    width = max(most.bit_length(), (~least).bit_length() * (least < 0), 1) + (least < 0)
    bits = list(map(tseitin.signal, word.literals))
    bits += [bits[-1] if word.is_signed else FALSE] * width
    offset = [TRUE if word.offset >> place & 1 else FALSE for place in range(width)]
    added = tseitin.gates.add(bits[:width], offset, FALSE)[:width]
    return Word(tuple(map(tseitin.literal, added)), is_signed=least < 0)


def _settable(word: Word, formula: Formula, tseitin: Tseitin) -> Word:
    """A bit that follows from others gets a new variable, which it must equal."""
    literals = list[int]()
    for literal in word.literals:
        if abs(literal) > formula.unknowns or abs(literal) in map(abs, literals):
            new = tseitin.variables = tseitin.variables + 1
            tseitin.clauses += (new, -literal), (-new, literal)
            literal = new
        literals.append(literal)
    return word._replace(literals=tuple(literals))
