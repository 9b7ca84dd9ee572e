"""Linear programs in MPS, with every number read as the rational that it spells."""

import re
from collections.abc import Iterator

from gmpy2 import mpq

from satc.compiler.deadline import paced
from satc.compiler.errors import InputError
from satc.compiler.linear import Bound, Bounds, Form, LinearProgram, System
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_VARIABLES, past_limit
from satc.compiler.readers.messages import printable, quoted
from satc.compiler.readers.mps_cards import (
    MARKER,
    ONLY_REALS,
    BadCard,
    Card,
    exact_number,
    read_cards,
)
from satc.compiler.readers.source import check_size
from satc.compiler.readers.text_encoding import plain_text

_INFINITY = mpq(10) ** 20
_LARGEST_COEFFICIENT = mpq(10) ** 300  # the Simplex core takes it as a double
_INFINITY_WORD = re.compile(rb"[-+]?inf(inity)?", re.IGNORECASE)
_PULP_MAXIMISES = b"*SENSE:Maximize"

_MAXIMISES = {
    **dict.fromkeys((b"MAX", b"MAXIMIZE", b"MAXIMISE"), True),
    **dict.fromkeys((b"MIN", b"MINIMIZE", b"MINIMISE"), False),
}
_REFUSED_BOUNDS = {
    b"BV": "binary",
    b"LI": "integer",
    b"UI": "integer",
    b"SC": "semi-continuous",
    b"SI": "semi-integer",
}


def parse_mps(data: bytes, name: str) -> LinearProgram:
    """The program in a file's bytes, or `InputError`. `name` is for messages."""
    name = printable(name)
    check_size(len(data), name)
    text = plain_text(data)
    parser = _Parser(name)
    for card in read_cards(text, name):
        try:
            parser.read(card)
        except BadCard as error:
            raise InputError(f"{name}:{card.line}: {error}") from None
    if text.startswith(_PULP_MAXIMISES) and parser.maximise is None:
        advice = "add OBJSENSE MAX, as PuLP's writeMPS does with with_objsense=True"
        parser.warn("*SENSE:Maximize is a comment, so this minimises", advice, line=1)
    return parser.finish()


class _Row:
    def __init__(self, kind: bytes) -> None:
        self.kind = kind
        self.entries: dict[int, mpq] = {}
        self.side: mpq | None = None
        self.range: mpq | None = None

    def form(self) -> Form:
        return tuple(sorted(entry for entry in self.entries.items() if entry[1]))

    def limits(self) -> tuple[mpq, mpq]:
        side = self.side or mpq(0)
        if self.kind == b"E" and not self.range:
            return side, side
        rises = self.kind == b"G" or (self.kind == b"E" and (self.range or 0) > 0)
        if self.range is None or abs(self.range) >= _INFINITY:
            return (side, _INFINITY) if rises else (-_INFINITY, side)
        return (side, side + abs(self.range)) if rises else (side - abs(self.range), side)


class _Parser:
    def __init__(self, name: str) -> None:
        self.name = name
        self.line = 0
        self.maximise: bool | None = None
        self.objective_name: tuple[bytes, int] | None = None
        self.rows: dict[bytes, _Row] = {}
        self.columns: dict[bytes, int] = {}
        self.last_column = b""
        self.first_sets: dict[bytes, bytes] = {}
        self.last_sets: dict[bytes, bytes] = {}
        self.lower: dict[int, mpq] = {}
        self.upper: dict[int, mpq] = {}
        self.upper_lines: dict[int, int] = {}
        self.warnings: dict[str, str] = {}

    def read(self, card: Card) -> None:
        self.line, section, fields = card
        match section:
            case b"OBJSENSE" | b"OBJSENS":
                self.maximise = _MAXIMISES.get(fields[0].upper())
                if self.maximise is None:
                    raise BadCard(f"OBJSENSE is MIN or MAX, not {quoted(fields[0])}")
            case b"OBJNAME":
                self.objective_name = fields[0], self.line
            case b"ROWS":
                self._read_row(fields[0].upper(), fields[1])
            case b"COLUMNS":
                self._read_column(fields)
            case b"RHS" | b"RANGES":
                if self._is_first_set(section, fields[0]):
                    self._read_sides(section, fields)
            case b"BOUNDS":
                self._read_bound(fields[0].upper(), *fields[1:])
            case b"ENDATA":
                self.warn("there is text after ENDATA", "it is ignored")

    def warn(self, cause: str, note: str, line: int | None = None) -> None:
        self.warnings.setdefault(cause, f"{self.name}:{line or self.line}: {cause} ({note})")

    def finish(self) -> LinearProgram:
        objective = self._objective()
        rows = {name: row for name, row in self.rows.items() if row.kind != b"N"}
        limits = [self._column_limits(column) for column in paced(self.columns.values())]
        limits += [row.limits() for row in paced(rows.values())]
        bounds = Bounds({}, {})
        for variable, (lower, upper) in enumerate(paced(limits)):
            if lower > -_INFINITY:
                bounds.lower[variable] = Bound(lower)
            if upper < _INFINITY:
                bounds.upper[variable] = Bound(upper)
        return LinearProgram(
            System(len(self.columns), tuple(row.form() for row in paced(rows.values()))),
            bounds,
            objective.form(),
            -(objective.side or mpq(0)),
            bool(self.maximise),
            tuple(name.decode(errors="backslashreplace") for name in self.columns),
            tuple(self.warnings.values()),
            tuple(name.decode(errors="backslashreplace") for name in rows),
        )

    def _read_row(self, kind: bytes, name: bytes) -> None:
        if kind not in (b"N", b"L", b"G", b"E"):
            raise BadCard(f"a row's type is N, L, G or E, not {quoted(kind)}")
        if name in self.rows:
            raise BadCard(f"there is already a row {quoted(name)}")
        if len(self.rows) == MAX_CLAUSES:
            raise BadCard(past_limit(MAX_CLAUSES, "rows"))
        self.rows[name] = _Row(kind)

    def _read_column(self, fields: list[bytes]) -> None:
        if MARKER in fields or b"INTORG" in fields[2:3]:
            kind = "special ordered sets" if b"'SOSORG'" in fields else "integer columns"
            raise BadCard(f"this MARKER is for {kind} {ONLY_REALS}")
        name = self.last_column = fields[0] or self.last_column
        if not name:
            raise BadCard("the first column has no name")
        column = self._column(name)
        for row_name, row, word in self._entries(fields):
            if column in row.entries:
                raise BadCard(f"column {quoted(name)} has a second value in row {quoted(row_name)}")
            row.entries[column] = _coefficient(word)

    def _column(self, name: bytes) -> int:
        column = self.columns.setdefault(name, len(self.columns))
        if column == MAX_VARIABLES:
            raise BadCard(past_limit(MAX_VARIABLES, "columns"))
        return column

    def _read_sides(self, section: bytes, fields: list[bytes]) -> None:
        for name, row, word in self._entries(fields):
            if (row.side if section == b"RHS" else row.range) is not None:
                raise BadCard(f"row {quoted(name)} has a second value in {section.decode()}")
            if section == b"RANGES":
                row.range = _limit(word)
            else:
                row.side = _coefficient(word) if row.kind == b"N" else _limit(word)
            if row.kind != b"N":
                _check_limits(*row.limits(), f"row {quoted(name)}")
            elif section == b"RANGES":
                self.warn("a row of type N has a range", "it is ignored")

    def _read_bound(self, kind: bytes, set_name: bytes, name: bytes, word: bytes) -> None:
        if kind in _REFUSED_BOUNDS:
            raise BadCard(
                f"a bound of type {kind.decode()} makes a column {_REFUSED_BOUNDS[kind]} "
                + ONLY_REALS
            )
        if kind not in (b"UP", b"LO", b"FX", b"FR", b"MI", b"PL"):
            raise BadCard(f"a bound's type is UP, LO, FX, FR, MI or PL, not {quoted(kind)}")
        if not self._is_first_set(b"BOUNDS", set_name):
            return
        if name not in self.columns:  # OR-Tools writes an unused one so, but it may be misspelt.
            note = f"{quoted(name)} is taken as a new column that no row uses"
            self.warn("a bound's column is not in COLUMNS", note)
        column = self._column(name)
        if kind in (b"LO", b"FX", b"FR", b"MI"):
            self._set(self.lower, column, -_INFINITY if kind in (b"FR", b"MI") else _limit(word))
        if kind in (b"UP", b"FX", b"FR", b"PL"):
            self._set(self.upper, column, _INFINITY if kind in (b"FR", b"PL") else _limit(word))
            self.upper_lines[column] = self.line
        lower, upper = self.lower.get(column, mpq(0)), self.upper.get(column, _INFINITY)
        _check_limits(lower, upper, f"column {quoted(name)}")

    def _set(self, limits: dict[int, mpq], column: int, value: mpq) -> None:
        if limits.get(column, value) != value:
            self.warn("a column is bounded twice on one side", "the last bound holds")
        limits[column] = value

    def _is_first_set(self, section: bytes, name: bytes) -> bool:
        """A line with no set's name goes on with the set before it."""
        first = self.first_sets.setdefault(section, name)
        if name:
            self.last_sets[section] = name
        if self.last_sets.get(section, first) == first:
            return True
        self.warn(f"{section.decode()} holds several sets", f"only {quoted(first)} is used")
        return False

    def _entries(self, fields: list[bytes]) -> Iterator[tuple[bytes, _Row, bytes]]:
        for name, word in zip(fields[1::2], fields[2::2], strict=True):
            if name not in self.rows:
                raise BadCard(f"row {quoted(name)} is not in ROWS")
            yield name, self.rows[name], word

    def _objective(self) -> _Row:
        free = {name: row for name, row in self.rows.items() if row.kind == b"N"}
        if self.objective_name is None:
            return next(iter(free.values()), _Row(b"N"))
        name, line = self.objective_name
        if name not in free:
            raise InputError(f"{self.name}:{line}: {quoted(name)} is not a row of type N")
        return free[name]

    def _column_limits(self, column: int) -> tuple[mpq, mpq]:
        upper = self.upper.get(column, _INFINITY)
        if upper < 0 and column not in self.lower:
            self.warn(
                "a negative UP bound takes away the lower bound of 0",
                "solvers differ, so add an MI or LO bound",
                self.upper_lines[column],
            )
            return -_INFINITY, upper
        return self.lower.get(column, mpq(0)), upper


def _coefficient(word: bytes) -> mpq:
    value = exact_number(word)
    if abs(value) > _LARGEST_COEFFICIENT:
        raise BadCard(f"{quoted(word)} is beyond 1e300, the largest coefficient")
    return value


def _limit(word: bytes) -> mpq:
    if _INFINITY_WORD.fullmatch(word):
        return -_INFINITY if word.startswith(b"-") else _INFINITY
    return max(-_INFINITY, min(exact_number(word), _INFINITY))


def _check_limits(lower: mpq, upper: mpq, owner: str) -> None:
    if lower >= _INFINITY or upper <= -_INFINITY:
        raise BadCard(f"{owner} would have to be infinite (1e20 and beyond stand for infinity)")
