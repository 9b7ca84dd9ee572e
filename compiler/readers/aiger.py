"""AIGER, in ASCII or binary, up to version 1.9."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NoReturn

from satc.compiler.aig import Aig, Latch
from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.readers.limits import MAX_VARIABLES, past_limit
from satc.compiler.readers.messages import counted, printable, quoted
from satc.compiler.readers.other_formats import other_format
from satc.compiler.readers.text_encoding import plain_text

_HEADER = "the header, aag M I L O A or aig M I L O A"
_LINE = re.compile(rb"\s*(.*)\n?")
_NUMBER = re.compile(rb"[0-9]{1,18}")
_DELTA = re.compile(rb"[\x80-\xff]{0,4}[\x00-\x7f]")
_SYMBOL = re.compile(rb"([ilobc])([0-9]{1,18})\s+(.+)")
_COMMENTS = re.compile(rb"c(?![0-9])")  # ABC puts data of its own right after the c.
_BIT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,8})\]")
_THINGS = {b"i": "input", b"l": "latch", b"o": "output", b"b": "bad state", b"c": "constraint"}


def parse_aiger(data: bytes, name: str) -> tuple[Aig, list[str]]:
    """The circuit, and warnings. `name` is the file's, for messages."""
    reader = _Reader(data, name)
    return reader.read(), reader.warnings


class _Reader:
    """It keeps the offsets of what it has read, for the errors that show only later."""

    def __init__(self, data: bytes, name: str) -> None:
        self._is_binary = data.startswith(b"aig")
        self._data = data if self._is_binary else plain_text(data)
        self._name = name
        self._start = self._end = 0
        """Of the last line or gate."""
        self._text_end = len(self._data)
        """Lines have no numbers from the first binary gate on."""
        self._most_literal = 0
        self._defined_at = {0: 0}
        self._first_used_at: dict[int, int] = {}
        self.warnings: list[str] = []

    def read(self) -> Aig:
        inputs, latches, outputs, gates, bad, constraints = self._header()
        listed = {b"i": [self._input(index, inputs) for index in paced(range(inputs))]}
        states = dict(self._latch(index, latches, inputs) for index in range(latches))
        listed[b"l"] = list(states)
        for kind, size in ((b"o", outputs), (b"b", bad), (b"c", constraints)):
            places = (f"{_THINGS[kind]} {index + 1} of {size}" for index in range(size))
            listed[kind] = [self._use(*self._numbers(each, 1)) for each in places]
        operands = dict(
            self._binary_gates(gates, inputs + latches) if self._is_binary else self._gates(gates)
        )
        for variable, offset in self._first_used_at.items():
            if variable not in self._defined_at and not self._is_binary:
                self._fail(f"no input, latch or gate defines literal {2 * variable}", offset)
        words = self._words(self._symbols(listed))
        if not (bad or outputs):
            self.warnings.append(f"{self._name}: it has no bad state and no output to be 1")

        order = list(operands) if self._is_binary else self._in_order(operands)
        variables = (0, *(each >> 1 for each in listed[b"i"] + listed[b"l"]), *order)
        number_of = dict(zip(variables, count()))

        def new(literal: int) -> int:
            return 2 * number_of[literal >> 1] + (literal & 1)

        return Aig(
            inputs,
            tuple(Latch(new(each.next), each.reset) for each in states.values()),
            tuple(
                (new(left), new(right)) for left, right in paced(map(operands.__getitem__, order))
            ),
            tuple(map(new, listed[b"b"] or listed[b"o"])),
            tuple(map(new, listed[b"c"])),
            {name: tuple(map(new, literals)) for name, literals in words.items()},
        )

    # ---- Sections

    def _header(self) -> list[int]:
        words = self._line().split(maxsplit=10)
        if not words:
            self._fail("the file is empty")
        if words[0] not in (b"aag", b"aig"):
            other = other_format(self._data)
            self._fail(other.refusal("AIGER") if other else f"expected {_HEADER}")
        if (words[0] == b"aig") != self._is_binary or (
            self._is_binary and self._data[: self._end].endswith(b"\r\n")
        ):
            self._fail("this binary file has been changed as if it were text (copy it anew)")
        if not 6 <= len(words) <= 10:
            self._fail(f"expected {_HEADER}, and perhaps B C J F")
        numbers = [self._number(each, "the header") for each in words[1:]]
        most, *sizes, justice, fairness = numbers + [0] * (9 - len(numbers))
        if justice or fairness:
            what = "justice properties" if justice else "fairness constraints"
            self._fail(f"it has {what}, and satc does not check liveness, only bad states")
        inputs, latches, outputs, gates, bad, constraints = sizes
        variables = inputs + latches + gates
        if variables > MAX_VARIABLES:
            self._fail(past_limit(MAX_VARIABLES, "inputs, latches and gates"))
        if outputs + bad + constraints > MAX_VARIABLES:
            self._fail(past_limit(MAX_VARIABLES, "outputs, bad states and constraints"))
        if most < variables or (self._is_binary and most > variables):
            self._fail(f"the header's M is {most}, but I + L + A is {variables}")
        self._most_literal = 2 * most + 1
        return sizes

    def _input(self, index: int, size: int) -> int:
        if self._is_binary:
            return 2 * (index + 1)
        return self._define(*self._numbers(f"input {index + 1} of {size}", 1))

    def _latch(self, index: int, size: int, inputs: int) -> tuple[int, Latch]:
        implied = [2 * (inputs + index + 1)] * self._is_binary
        given = self._numbers(f"latch {index + 1} of {size}", 2 - len(implied), optional=1)
        literal, following, reset, *_ = *implied, *given, 0
        if reset not in (0, 1, literal):
            self._fail(f"a latch resets to 0, 1 or its own literal, {literal}, and not to {reset}")
        latch = Latch(self._use(following), reset if reset < 2 else None)
        return self._define(literal), latch

    def _gates(self, size: int) -> Iterator[tuple[int, tuple[int, int]]]:
        for index in range(size):
            literal, left, right = self._numbers(f"gate {index + 1} of {size}", 3)
            yield self._define(literal) >> 1, (self._use(left), self._use(right))

    def _binary_gates(self, size: int, before: int) -> Iterator[tuple[int, tuple[int, int]]]:
        self._text_end = self._end - 1
        for index in paced(range(1, size + 1)):
            self._start, variable = self._end, before + index
            left = 2 * variable - self._delta(index, size)
            right = left - self._delta(index, size)
            if right < 0 or left == 2 * variable:
                self._fail(f"gate {index} of {size} has an operand that does not come before it")
            yield variable, (left, right)

    def _delta(self, index: int, size: int) -> int:
        if not (found := _DELTA.match(self._data, self._end)):
            if len(self._data) - self._end < 5:
                self._fail(f"the file ends in gate {index} of {size}; it may be cut short")
            self._fail(f"gate {index} of {size} has a number of more than five bytes")
        self._end = found.end()
        return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(found[0]))

    def _symbols(self, listed: dict[bytes, list[int]]) -> Iterator[tuple[str, int]]:
        symbols: dict[tuple[bytes, int], str] = {}
        while (line := self._line()) and not _COMMENTS.match(line):
            if not (found := _SYMBOL.fullmatch(line)):
                more = " (the header may count too few)" * line[:1].isdigit()
                self._fail(f"expected a symbol such as 'i0 name', or c, not {quoted(line)}{more}")
            kind, index = found[1], int(found[2])
            if index >= len(listed[kind]):
                self._fail(f"there is no {_THINGS[kind]} {index} to name (they count from 0)")
            if (kind, index) in symbols:
                self._fail(f"{_THINGS[kind]} {index} has a name already")
            symbols[kind, index] = found[3].decode(errors="backslashreplace")
        # Yosys lists all names of a signal, with a ! where it has inverted a latch.
        is_by_yosys = self._line().startswith(b"Generated by Yosys")
        for kind, literals in listed.items():
            for index, literal in enumerate(literals):
                symbol = symbols.get((kind, index), "")
                if is_by_yosys:
                    for each in symbol.split():
                        yield each.removeprefix("!"), literal ^ each.startswith("!")
                elif symbol:
                    yield symbol, literal

    def _words(self, symbols: Iterator[tuple[str, int]]) -> dict[str, tuple[int, ...]]:
        """Bits such as `req[3]` make a word, if they count from 0 without a gap."""
        literal_of: dict[str, int] = {}
        bits: dict[str, dict[int, int]] = defaultdict(dict)
        for name, literal in paced(symbols):
            if literal_of.setdefault(name, literal) != literal:
                self.warnings.append(
                    f"{self._name}: {printable(name)} names several signals; the first keeps it"
                )
            elif bit := _BIT.fullmatch(name):
                bits[bit[1]][int(bit[2])] = literal
        whole = {
            name: tuple(found[place] for place in range(len(found)))
            for name, found in bits.items()
            if max(found) < len(found) and name not in literal_of
        }
        words = {}
        for name, literal in literal_of.items():
            if (bit := _BIT.fullmatch(name)) and bit[1] in whole:
                words[bit[1]] = whole[bit[1]]
            else:
                words[name] = (literal,)
        return words

    def _in_order(self, operands: dict[int, tuple[int, int]]) -> list[int]:
        """The gates, each after its operands. In ASCII they may come in any order."""
        done: dict[int, None] = {}
        for root in operands:
            path = {root: None}
            while path:
                check_time()
                gate, _ = path.popitem()
                below = (each >> 1 for each in operands[gate])
                waiting = next((each for each in below if each in operands and each not in done), 0)
                if waiting == gate or waiting in path:
                    self._fail(
                        f"gate {2 * gate} is in a loop with no latch", self._defined_at[gate]
                    )
                if waiting:
                    path[gate] = path[waiting] = None
                else:
                    done[gate] = None
        return list(done)

    # ---- Lines and literals

    def _line(self) -> bytes:
        """The next that is not blank. It is empty only at the end of the file."""
        check_time()
        found = _LINE.match(self._data, self._end)
        assert found
        self._start, self._end = found.start(1), found.end()
        return found[1].rstrip()

    def _numbers(self, what: str, size: int, optional: int = 0) -> list[int]:
        if not (line := self._line()):
            self._fail(f"the file ends before {what}; it may be cut short")
        words = line.split(maxsplit=size + optional)
        if not size <= len(words) <= size + optional:
            expected = f"{size} or {size + 1} numbers" if optional else counted(size, "number")
            self._fail(f"expected {expected} for {what}, not {quoted(line)}")
        return [self._number(each, what) for each in words]

    def _number(self, word: bytes, what: str) -> int:
        if not _NUMBER.fullmatch(word):
            self._fail(f"{quoted(word)} in {what} is not a number of up to 18 digits, with no sign")
        return int(word)

    def _use(self, literal: int) -> int:
        if literal > self._most_literal:
            self._fail(f"literal {literal} is above {self._most_literal}, the header's 2M + 1")
        self._first_used_at.setdefault(literal >> 1, self._start)
        return literal

    def _define(self, literal: int) -> int:
        if literal < 2 or literal & 1:
            self._fail(f"an input, latch or gate needs an even literal from 2, not {literal}")
        if self._use(literal) >> 1 in self._defined_at:
            self._fail(f"literal {literal} is defined twice")
        self._defined_at[literal >> 1] = self._start
        return literal

    def _fail(self, cause: str, offset: int | None = None) -> NoReturn:
        offset = self._start if offset is None else offset
        line = self._data.count(b"\n", 0, offset) + 1
        place = f" byte {offset}" if offset > self._text_end else line
        raise InputError(f"{self._name}:{place}: {cause}")
