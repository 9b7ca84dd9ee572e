"""DIMACS CNF, as people write it, with XORs (`x`) and cardinality constraints (`k`, `<=`, `>=`).

The text is taken in blocks, and each stretch of literals is converted in one go. Line numbers
are worked out only when a message needs one.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from satc.compiler.constraints import Constraint, Sum, Xor
from satc.compiler.deadline import check_time
from satc.compiler.errors import InputError
from satc.compiler.formula import Clause, Comment, Formula
from satc.compiler.readers.compression import decompress
from satc.compiler.readers.count_comments import COUNT_COMMENT, count_comments
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_LITERALS, MAX_VARIABLES, past_limit
from satc.compiler.readers.messages import counted, printable, quoted
from satc.compiler.readers.other_formats import other_format
from satc.compiler.readers.source import check_size
from satc.compiler.readers.text_encoding import plain_text

_BLOCK = 1 << 16
_NUMBER_BYTES = b"+-0123456789"
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()

_LITERALS_AND_COMMENTS = re.compile(rb"(?:[-+0-9\s]+|[cC].*)*")
_COMMENT = re.compile(rb"[cC].*")
_WORD = re.compile(rb"\S+")
_SIGNED_ZERO = re.compile(rb"[-+]0+(?![0-9])")
_LITERAL = re.compile(rb"0+|[-+]?0*[1-9][0-9]*")
_HEADER = re.compile(rb"p\s+(?:cnf\+?|knf|xnf)\s+([0-9]+)\s+([0-9]+)\s*(?:c.*)?", re.IGNORECASE)
_PROJECTION = re.compile(rb"c[ \t]+(?:p[ \t]+show\b|ind(?=[ \t]+[-+0-9]))(.*)", re.IGNORECASE)
_PAST_TRAILER = re.compile(rb"[^0\s]")
_HEADER_FIRST = re.compile(rb"(?:\s|c.*\n)*p\s+cnf\s", re.IGNORECASE)
_OPENING = re.compile(rb"[xX](?=[ \t]*[-+]?[0-9]+(?!\S))|[kK][ \t]+([-+]?[0-9]{1,18})(?!\S)")
_WEIGHTED = re.compile(rb"w((?:[ \t]+-?[0-9]{1,999}\*-?[0-9]+)+)[ \t]*(?=[<>]=)")
_RELATION = re.compile(rb"([<>])=[ \t]*([-+]?[0-9]{1,999})(?!\S)")


def parse_dimacs(data: bytes, name: str, *, relaxed: bool = False) -> Formula:
    """The formula in a file's bytes, which may be compressed. `name` is for messages."""
    name = printable(name)
    check_size(len(data), name)
    parser = _Parser(name)
    for block in _blocks(plain_text(decompress(data, name))):
        check_time()
        parser.read(block)
    return parser.finish(relaxed)


def has_cnf_header(text: bytes) -> bool:
    return bool(_HEADER_FIRST.match(text))


def _blocks(text: bytes) -> Iterator[bytes]:
    """Pieces that end with a line or, in a very long line of literals, between two of them."""
    start = 0
    while len(text) - start > _BLOCK:
        window = text[start : start + _BLOCK]
        if b"\n" in window:
            end = start + window.rindex(b"\n") + 1
        elif comment := _COMMENT.search(window):
            end = text.find(b"\n", start) + 1 or len(text)
            if not (
                _PROJECTION.match(text, start + comment.start()) or COUNT_COMMENT.match(window)
            ):
                yield window + b"\n"  # the rest of a huge comment need not be looked at
                start = end
                continue
        else:
            end = start + (len(window.rstrip(_NUMBER_BYTES)) or _BLOCK)
        yield text[start:end]
        start = end
    yield text[start:]


def _magnitude(digits: bytes) -> int:
    """The number without its sign, cut to a length that is past every limit and safe for int()."""
    return int(digits.lstrip(b"+-0")[:18] or b"0")


class _Header(NamedTuple):
    variables: int
    clauses: int
    line: int


class _Parser:
    def __init__(self, name: str) -> None:
        self.name = name
        self.header: _Header | None = None
        self.clauses: list[Clause] = []
        self.constraints: list[Constraint] = []
        self.open_clause: list[int] = []
        self.opening: re.Match[bytes] | None = None  # the x or k that makes it a constraint
        self.projection: dict[int, int] | None = None  # variable: the line that names it
        self.count_comments: list[Comment] = []
        self.variables = 0
        self.literals = 0
        self.zeros = 0
        self.warnings: dict[str, tuple[int, str]] = {}  # kind: its first line and message

        self.line = 1  # where the text being read begins
        self.stretch = b""  # the literals being read, with their line ends
        self.first_number_line = 0
        self.last_line = 1  # of the header or the last number
        self.empty_clause_line = 0
        self.surplus_line = 0
        self.trailer_line = 0

    def read(self, block: bytes) -> None:
        position = 0
        while position < len(block):
            plain = _LITERALS_AND_COMMENTS.match(block, position)
            assert plain is not None
            stop = plain.end()
            if stop < len(block):  # the word that stopped the match may have begun with digits
                stop = position + len(plain[0].rstrip(_NUMBER_BYTES))
            text = block[position:stop].replace(_NO_BREAK_SPACE, b" ")  # Only comments have any.
            self._read_projections(text)
            self.count_comments += count_comments(text, self.name, self.line)
            self._read_literals(_COMMENT.sub(b"", text))
            self.line += text.count(b"\n")
            position = stop if stop == len(block) else self._read_other(block, stop)

    def _read_other(self, block: bytes, start: int) -> int:
        """Take what is neither a literal nor a comment, and return where it ends."""
        if not self.trailer_line and (end := self._read_constraint(block, start)):
            return end
        line = block[start:].partition(b"\n")[0]
        word = line.split(maxsplit=1)[0]
        if word == b"%" and not self.trailer_line:
            self.trailer_line = self.line
            return start + 1
        if header := _HEADER.fullmatch(line):
            self._read_header(_magnitude(header[1]), _magnitude(header[2]))
            return start + len(line)
        if self.trailer_line:
            raise self._past_trailer(self.line)
        line_start = block.rfind(b"\n", 0, start) + 1
        if other := other_format(block[line_start : line_start + _BLOCK]):
            raise other.error(f"{self.name}:{self.line}")
        if word.lower() in (b"p", b"pcnf"):
            cause = f"{quoted(line.strip())} is not a header (write 'p cnf VARIABLES CLAUSES')"
            raise self._error(self.line, cause)
        raise self._not_a_literal(self.line, word)

    def _read_constraint(self, block: bytes, start: int) -> int | None:
        """Take what stands before a constraint's literals, or after them."""
        if opening := _OPENING.match(block, start):
            if block[block.rfind(b"\n", 0, start) + 1 : start].strip():
                return None  # As in OPB's "1 x1"
            if self.opening or self.open_clause:
                raise self._error(self.last_line, "this clause or constraint has no closing 0")
            self.opening, self.last_line = opening, self.line
            return opening.end()
        weighted = None if self.open_clause else _WEIGHTED.match(block, start)
        relation = _RELATION.match(block, weighted.end() if weighted else start)
        if self.opening or not relation:
            return None
        weights = [1] * len(self.open_clause)
        if weighted:  # As pysat's CNFPlus writes them: w 2*1 3*-2 <= 4
            numbers = weighted[1].replace(b"*", b" ").split()
            if not all(map(_magnitude, numbers[1::2])):
                raise self._not_a_literal(self.line, b"0")
            weights = list(map(int, numbers[::2]))
            self._read_literals(b" ".join(numbers[1::2]))
        total, bound = Sum.of(zip(weights, self.open_clause, strict=True)), int(relation[2])
        self._check_counts([0])
        self.constraints.append(
            total.at_most(bound) if relation[1] == b"<" else total.at_least(bound)
        )
        self.open_clause = []
        return relation.end()

    def _close_constraint(self, bound: bytes | None, literals: Clause) -> None:
        total = Sum.of((1, each) for each in literals)
        self.constraints.append(total.at_least(int(bound)) if bound else Xor.of(literals))
        self.opening = None

    def _read_header(self, variables: int, clauses: int) -> None:
        if self.header:
            cause = f"a second header; the first is on line {self.header.line}"
            raise self._error(self.line, f"{cause} (give one formula a file)")
        if self.trailer_line:
            raise self._past_trailer(self.line)
        if self.first_number_line:
            cause = f"the header follows clauses, which begin on line {self.first_number_line}"
            raise self._error(self.line, f"{cause} (move it above them)")
        if variables > MAX_VARIABLES:
            raise self._error(self.line, f"declares {past_limit(MAX_VARIABLES, 'variables')}")
        if clauses > MAX_CLAUSES:
            raise self._error(self.line, f"declares {past_limit(MAX_CLAUSES, 'clauses')}")
        self.header = _Header(variables, clauses, self.line)
        self.variables = variables
        self.last_line = self.line

    def _read_projections(self, text: bytes) -> None:
        line, position = self.line, 0
        for comment in _PROJECTION.finditer(text):
            line += text.count(b"\n", position, comment.start())
            position = comment.start()
            if text[text.rfind(b"\n", 0, position) + 1 : position].strip():
                continue  # only a comment that has the line to itself counts
            words = comment[1].split(maxsplit=MAX_VARIABLES + 1)
            if len(words) > MAX_VARIABLES + 1:
                raise self._error(line, f"projects on {past_limit(MAX_VARIABLES, 'variables')}")
            if not all(map(bytes.isdigit, words)):
                cause = "this projection is not a list of variables; it is taken as a comment"
                self._warn("projection", line, cause)
                continue
            if self.projection is None:
                self.projection = {}
            for variable in filter(None, map(_magnitude, words)):
                check_time()
                if variable > MAX_VARIABLES:
                    raise self._error(line, f"needs {past_limit(MAX_VARIABLES, 'variables')}")
                self.projection.setdefault(variable, line)

    def _read_literals(self, stretch: bytes) -> None:
        self.stretch = stretch
        words = stretch.split()
        if not words:
            return
        if self.trailer_line:
            if found := _PAST_TRAILER.search(stretch):
                raise self._past_trailer(self.line + stretch.count(b"\n", 0, found.start()))
            return
        self.first_number_line = self.first_number_line or self._line_of(0)
        self.last_line = self.line + stretch.rstrip().count(b"\n")
        numbers = self._convert(words)
        self._check_counts(numbers)
        self._split_clauses(numbers)

    def _convert(self, words: list[bytes]) -> list[int]:
        # int() sees only ASCII digits and signs here, so none of its other spellings get in.
        try:
            numbers = list(map(int, words))
            highest = max(max(numbers), -min(numbers))
            sound = highest <= MAX_VARIABLES and not _SIGNED_ZERO.search(self.stretch)
        except ValueError:
            sound = False
        if not sound:
            raise self._first_bad_word(words)
        if highest > self.variables:
            if self.header and self.variables == self.header.variables:
                index = next(i for i, number in enumerate(numbers) if abs(number) > self.variables)
                self._warn_of_undeclared(abs(numbers[index]), self._line_of(index))
            self.variables = highest
        return numbers

    def _first_bad_word(self, words: list[bytes]) -> InputError:
        for index, word in enumerate(words):
            if not _LITERAL.fullmatch(word):
                break
            if _magnitude(word) > MAX_VARIABLES:
                cause = f"literal {quoted(word)} needs {past_limit(MAX_VARIABLES, 'variables')}"
                return self._error(self._line_of(index), cause)
        else:  # thousands of leading zeros, which int() refuses
            index = words.index(max(words, key=len))
        return self._not_a_literal(self._line_of(index), words[index])

    def _check_counts(self, numbers: list[int]) -> None:
        zeros = numbers.count(0)
        literals = len(numbers) - zeros
        if self.zeros + zeros > MAX_CLAUSES:
            index = [i for i, number in enumerate(numbers) if not number][MAX_CLAUSES - self.zeros]
            raise self._error(self._line_of(index), past_limit(MAX_CLAUSES, "clauses"))
        if self.literals + literals > MAX_LITERALS:
            index = [i for i, number in enumerate(numbers) if number][MAX_LITERALS - self.literals]
            raise self._error(self._line_of(index), past_limit(MAX_LITERALS, "literals"))
        self.zeros += zeros
        self.literals += literals

    def _split_clauses(self, numbers: list[int]) -> None:
        clauses = self.clauses
        declared = (self.header.clauses if self.header else MAX_CLAUSES) - len(self.constraints)
        start = 0
        for _ in range(numbers.count(0)):
            end = numbers.index(0, start)
            clause = tuple(numbers[start:end])
            start = end + 1
            if self.open_clause:
                clause = (*self.open_clause, *clause)
                self.open_clause = []
            if self.opening:
                self._close_constraint(self.opening[1], clause)
                declared -= 1
            elif clause:
                if len(clauses) == declared:
                    self.surplus_line = self._line_of(end)
                clauses.append(clause)
            elif len(clauses) < declared:
                self.empty_clause_line = self.empty_clause_line or self._line_of(end)
                clauses.append(clause)
            elif "stray 0" not in self.warnings:
                # As an empty clause it would make any formula unsatisfiable.
                cause = "a stray 0 after the declared clauses is ignored"
                advice = "if it is an empty clause, count it in the header"
                self._warn("stray 0", self._line_of(end), f"{cause} ({advice})")
        self.open_clause += numbers[start:]

    def finish(self, relaxed: bool) -> Formula:
        if self.opening:
            raise self._error(self.last_line, "the last constraint has no closing 0")
        if self.open_clause:
            if len(self.clauses) == MAX_CLAUSES:
                raise self._error(self.last_line, past_limit(MAX_CLAUSES, "clauses"))
            self.clauses.append(tuple(self.open_clause))
            cause = "the last clause has no closing 0 (check that the file is complete)"
            self._warn("last 0", self.last_line, cause)
        if self.header:
            self._compare_with(self.header, relaxed)
        else:
            self._do_without_header()
        if self.empty_clause_line and not (self.header and self.header.clauses >= self.zeros):
            cause = "a lone 0 is read as the empty clause, which makes the formula unsatisfiable"
            self._warn("empty clause", self.empty_clause_line, cause)
        for variable, line in (self.projection or {}).items():
            if variable > self.variables:
                self._warn_of_undeclared(variable, line)
                self.variables = variable

        projection = None if self.projection is None else tuple(sorted(self.projection))
        warnings = (f"{self.name}:{line}: {text}" for line, text in sorted(self.warnings.values()))
        clauses, comments = tuple(self.clauses), tuple(self.count_comments)
        constraints = tuple(self.constraints)
        return Formula(self.variables, clauses, projection, tuple(warnings), comments, constraints)

    def _compare_with(self, header: _Header, relaxed: bool) -> None:
        found = len(self.clauses) + len(self.constraints)
        if len(self.clauses) == header.clauses:  # Some tools leave constraints out of the count.
            return
        if found > header.clauses:
            cause = f"{counted(found, 'clause')}, but the header declares {header.clauses}"
            self._warn("clauses", self.surplus_line or self.last_line, f"{cause}; all are read")
        elif found < header.clauses:
            cause = f"the file ends after {found} of {counted(header.clauses, 'clause')}"
            if not relaxed:
                doubt = "it may be cut short, or clauses may lack their closing 0"
                advice = "--relaxed reads it as it is"
                raise self._error(self.last_line, f"{cause}; {doubt} ({advice})")
            self._warn("clauses", self.last_line, cause)

    def _do_without_header(self) -> None:
        if not (self.clauses or self.constraints):
            cause = "no header and no clauses (the empty formula is written 'p cnf 0 0')"
            raise self._error(1, cause)
        found = f"{counted(self.variables, 'variable')} and {counted(len(self.clauses), 'clause')}"
        self._warn("header", self.first_number_line, f"no 'p cnf' header; found {found}")

    def _line_of(self, index: int) -> int:
        """The line of a word in the stretch being read."""
        word = next(islice(_WORD.finditer(self.stretch), index, None))
        return self.line + self.stretch.count(b"\n", 0, word.start())

    def _warn(self, kind: str, line: int, message: str) -> None:
        self.warnings.setdefault(kind, (line, message))

    def _warn_of_undeclared(self, variable: int, line: int) -> None:
        if self.header and "variables" not in self.warnings:
            cause = f"variable {variable} is above the {self.header.variables} that the header"
            self._warn("variables", line, f"{cause} declares; the count is raised")

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}:{line}: {message}")

    def _not_a_literal(self, line: int, word: bytes) -> InputError:
        advice = "a clause is non-zero integers and a closing 0; a comment starts with 'c'"
        return self._error(line, f"{quoted(word)} is not a literal ({advice})")

    def _past_trailer(self, line: int) -> InputError:
        cause = f"more follows the '%' on line {self.trailer_line}, which ends the formula"
        return self._error(line, f"{cause} (remove one or the other; a comment starts with 'c')")
