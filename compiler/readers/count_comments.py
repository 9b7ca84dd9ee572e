"""The comments of DIMACS that model counters obey, and that change a count.

Only a count reads them closely, so a malformed one does not stand in the way of a search.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from satc.compiler.deadline import paced
from satc.compiler.errors import InputError
from satc.compiler.formula import Comment, Formula
from satc.compiler.readers.messages import counted, printable, quoted
from satc.compiler.weighting import KINDS, Weighting

_MOST_DIGITS = 1_000_000
"""Of all weights and multipliers together, with their exponents written out."""

_KINDS = {
    "weight": r"p[ \t]+weight\b|w(?=[ \t]+-?[0-9]+[ \t]+[-+.0-9]\S*([ \t]+0)?[ \t]*$)",
    "weights": r"weights(?=[ \t]+[-+.0-9])",
    "multiplier": r"must[ \t]+multiply[ \t]+by\b",
    "task": r"t(?=[ \t]+(p?w?mc|amc\S*)(\s|$))",
    "maximised": r"max(?=([ \t]+[0-9]+)+[ \t]+0[ \t]*$)",
}
COUNT_COMMENT = re.compile(
    r"(?im)^[ \t]*c[ \t]+(?:{}).*".format(
        "|".join(f"(?P<{kind}>{sign})" for kind, sign in _KINDS.items())
    ).encode()
)
_IN_OTHER_FORMATS = re.compile(
    rb"(?im)^[ \t]*[c*][ \t]+(?:p[ \t]+(?:show|weight)|ind|w)[ \t]+-?[0-9][-+./0-9e \t]*$"
)
_LITERAL = re.compile(rb"[-+]?0*[1-9][0-9]{0,17}")
_NUMBER = re.compile(
    rb"(?P<sign>[-+]?)(?:(?P<top>[0-9]+)/(?P<bottom>0*[1-9][0-9]*)|2(?:\*\*|\^)(?P<power>[0-9]+)"
    rb"|(?=\.?[0-9])(?P<whole>[0-9]*)\.?(?P<part>[0-9]*)(?:[eE](?P<exponent>[-+]?[0-9]+))?)"
)


def count_comments(text: bytes, name: str, line: int) -> Iterator[Comment]:
    """`text` begins on that line of the file."""
    position = 0
    for found in COUNT_COMMENT.finditer(text):
        line += text.count(b"\n", position, found.start())
        position = found.start()
        yield Comment(found[0].strip().decode(errors="replace"), f"{name}:{line}")


def unapplied_comments(text: bytes, name: str) -> list[str]:
    """The warning, if any, for a format whose counts take no projection and no weights."""
    if not (found := _IN_OTHER_FORMATS.search(text)):
        return []
    line = text.count(b"\n", 0, found.start()) + 1
    return [f"{name}:{line}: a projection or weight is applied only in DIMACS CNF, and not here"]


def changes_count(formula: Formula) -> bool:
    """Whether its comments ask for anything but the plain number of models."""
    lines = (COUNT_COMMENT.match(each.text.encode()) for each in formula.count_comments)
    is_projected = formula.projection is not None and len(formula.projection) < formula.unknowns
    return is_projected or any(each and not each["task"] for each in lines)


def read_weighting(formula: Formula) -> Weighting:
    reader = _Reader(formula)
    for comment in paced(formula.count_comments):
        reader.read(comment)
    return reader.finish()


class _Reader:
    def __init__(self, formula: Formula) -> None:
        self._formula, self._place, self._digits = formula, "", 0
        self._weights: dict[int, Fraction] = {}
        self._places: dict[int, str] = {}
        self._multiplier = Fraction(1)
        self._task: Comment | None = None
        self._warnings: dict[str, str] = {}  # The first of each kind

    def read(self, comment: Comment) -> None:
        found, self._place = COUNT_COMMENT.match(comment.text.encode()), comment.place
        assert found and found.lastgroup
        kind, words = found.lastgroup, found.string[found.end(found.lastgroup) :].split()
        if kind == "weight":
            literal, weight = self._arguments(words, 2, "c p weight LITERAL WEIGHT 0")
            if not _LITERAL.fullmatch(literal):
                raise self._error(f"{quoted(literal)} is not a literal")
            self._weigh(int(literal), weight)
        elif kind == "weights":
            self._weigh_all(words)
        elif kind == "multiplier":
            (factor,) = self._arguments(words, 1, "c MUST MULTIPLY BY NUMBER 0")
            self._multiplier *= self._number(factor)
        elif kind == "maximised":
            self._warn(kind, "the variables to maximise over (c max) are not applied")
        elif (task := words[0].decode().lower()) in KINDS.values():
            self._task = Comment(task, self._place)
        else:
            raise self._error(f"satc counts with rational weights, and not {printable(task)}")

    def finish(self) -> Weighting:
        shown, task = self._formula.projection, self._task.text if self._task else ""
        is_weighted = bool(self._weights) or self._multiplier.denominator > 1 or "w" in task
        kind = KINDS[shown is not None, is_weighted or self._multiplier < 0]
        is_whole = shown is not None and len(shown) == self._formula.unknowns
        if self._task and task not in (kind, kind.removeprefix("p") * is_whole):
            self._place = self._task.place
            self._warn("task", f"c t says {task}, but the file's other lines make the count {kind}")
        weights, counts = {}, None if shown is None else set(shown)
        for literal in paced(self._weights):
            self._place = self._places[literal]
            if counts is None or abs(literal) in counts:
                weights[abs(literal)] = self._weight(-abs(literal)), self._weight(abs(literal))
            else:
                cause = f"variable {abs(literal)} is not in the projection"
                self._warn("hidden", f"{cause}, so its weights are not applied")
        return Weighting(kind, shown, weights, self._multiplier, tuple(self._warnings.values()))

    def _weigh_all(self, words: list[bytes]) -> None:
        if len(words) != (needed := 2 * self._formula.unknowns):
            raise self._error(f"{counted(len(words), 'weight')} for {needed} literals")
        for at, word in enumerate(paced(words)):
            self._weigh((at // 2 + 1) * (-1 if at % 2 else 1), word)

    def _weigh(self, literal: int, word: bytes) -> None:
        if abs(literal) > (variables := self._formula.unknowns):
            cause = f"a weight for variable {abs(literal)}"
            raise self._error(f"{cause}, but the formula has {counted(variables, 'variable')}")
        weight, earlier = self._number(word), self._places.setdefault(literal, self._place)
        if self._weights.setdefault(literal, weight) != weight:
            raise self._error(f"literal {literal} has another weight at {earlier}")

    def _weight(self, literal: int) -> Fraction:
        if literal in self._weights:
            return self._weights[literal]
        cause = f"literal {-literal} has a weight, but {literal} has none"
        if not 0 < (other := self._weights[-literal]) < 1:
            raise self._error(f"{cause} (give both, unless the weight is between 0 and 1)")
        self._warn("one weight", f"{cause}; the two are taken to add up to 1")
        return 1 - other

    def _arguments(self, words: list[bytes], count: int, form: str) -> list[bytes]:
        """A remark may follow the closing 0, but no further number."""
        closing, *remark = words[count:] or [b"0"]
        if len(words) < count or closing != b"0" or any(map(_NUMBER.fullmatch, remark[:1])):
            raise self._error(f"this comment changes the count, but is malformed (write '{form}')")
        return words[:count]

    def _number(self, word: bytes) -> Fraction:
        from gmpy2 import mpz  # Slow to import, but int() refuses long numbers

        if not (found := _NUMBER.fullmatch(word)):
            raise self._error(f"{quoted(word)} is not a number (write 0.25, 2.5e-1 or 1/4)")
        top, bottom, power, whole, part, exponent = (
            int(mpz((each or b"0")[: _MOST_DIGITS + 1].decode().lstrip("+"), 10))
            for each in found.group("top", "bottom", "power", "whole", "part", "exponent")
        )
        self._digits += len(word) + abs(exponent) + power // 3
        if self._digits > _MOST_DIGITS:
            raise self._error(
                f"the weights and multipliers have over {_MOST_DIGITS:,} digits in all"
            )
        if found["bottom"]:
            size = Fraction(top, bottom)
        elif found["power"]:
            size = Fraction(1 << power)
        else:
            size = (whole + Fraction(part, 10 ** len(found["part"]))) * Fraction(10) ** exponent
        return -size if found["sign"] == b"-" else size

    def _warn(self, kind: str, message: str) -> None:
        self._warnings.setdefault(kind, f"{self._place}: {message}")

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._place}: {message}")
