"""S-expressions, as a script spells them and as responses must, and the errors about them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from gmpy2 import mpz

from satc.compiler.errors import InputError
from satc.compiler.readers.messages import printable

_LONGEST_EXCERPT = 60
QUOTED = r"\|[^|\\]*(?:\\.[^|\\]*)*\|"
"""A symbol between bars. The standard forbids a backslash there, and z3 escapes with one."""
# z3 also leaves a name unquoted that starts with a digit, or has an apostrophe.
_KINDS = re.compile(
    rf"""(?P<numeral>[0-9]+)
    |(?P<decimal>[0-9]+\.[0-9]+)
    |(?P<symbol>[\w~!@$%^&*+=<>.?/'-]+|{QUOTED})
    |(?P<bits>\#b[01]+|\#x[0-9a-fA-F]+)
    |(?P<keyword>:[\w~!@$%^&*+=<>.?/-]+)
    |(?P<string>".*")""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_RESERVED = frozenset(("!", "_", "as", "exists", "forall", "lambda", "let", "match", "par"))
# The parts of SMT-LIB that satc leaves out, so that a message can name them
_FEATURES = {
    "quantifiers": "forall exists",
    "arrays": "Array select store const",
    "non-linear terms": "exp log sin cos tan sinh cosh tanh arcsin arccos arctan arctan2 sqrt "
    "real.pi root-obj",
    "unspecified results of a division by 0": "bvudiv0 bvurem0 bvsdiv0 bvsrem0 bvsmod0 /0 "
    "div0 mod0 rem0",
    "floating-point numbers": "FloatingPoint Float16 Float32 Float64 Float128 RoundingMode "
    "fp to_fp",
    "strings and sequences": "String RegLan Seq",
    "datatypes": "match declare-datatype declare-datatypes",
    "higher-order functions": "lambda ->",
    "uninterpreted sorts": "declare-sort declare-sort-parameter",
    "recursive functions": "define-fun-rec define-funs-rec",
}
_ADVICE = {
    "arrays": "; in Yosys, memory_map turns them into registers",
    "uninterpreted sorts": "; satc smtbmc takes those of Yosys",
}
_FEATURE_OF = {name: feature for feature, names in _FEATURES.items() for name in names.split()}


class ScriptError(InputError):
    """A command that is refused, with the line of the part at fault."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line, self.cause = line, cause


class Word(NamedTuple):
    kind: str
    """A group of `_KINDS`, "reserved" or "malformed"."""
    text: str
    line: int

    @property
    def name(self) -> str:
        """Bars are no part of a symbol: `|x|` is `x`."""
        return self.text[1:-1] if self.text[0] == "|" else self.text


class Group(list["Expression"]):
    """A list of expressions in parentheses."""

    __slots__ = ("line",)
    line: int


Expression = Word | Group


def kind_of(text: str) -> str:
    if text in _RESERVED:
        return "reserved"
    match = _KINDS.fullmatch(text)
    return str(match.lastgroup) if match else "malformed"


def head_of(expression: Expression) -> str | None:
    """The word that a group starts with."""
    if isinstance(expression, Group) and expression and isinstance(expression[0], Word):
        return expression[0].text
    return None


def written(expression: Expression) -> str:
    pieces: list[str] = []
    stack: list[Expression | None] = [expression]
    while stack:
        part = stack.pop()
        if part is None:
            pieces.append(")")
            continue
        if pieces and pieces[-1] != "(":
            pieces.append(" ")
        if isinstance(part, Word):
            pieces.append(part.text)
        else:
            pieces.append("(")
            stack += (None, *reversed(part))
    return "".join(pieces)


def excerpt(expression: Expression) -> str:
    return f"'{printable(written(expression), _LONGEST_EXCERPT)}'"


def string_literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unexpected(expression: Expression, wanted: str) -> ScriptError:
    return ScriptError(expression.line, f"expected {wanted}, not {excerpt(expression)}")


def word(expression: Expression, kind: str) -> Word:
    if not isinstance(expression, Word) or expression.kind != kind:
        raise unexpected(expression, f"a {kind}")
    return expression


def numeral(expression: Expression) -> int:
    return int(mpz(word(expression, "numeral").text, 10))


def integer(expression: Expression) -> int:
    if isinstance(expression, Word) and re.fullmatch("-[0-9]+", expression.text):
        return int(mpz(expression.text, 10))
    return numeral(expression)


def group(expression: Expression, form: str, length: int | None = None) -> Group:
    """`form` shows the user what belongs here."""
    if not isinstance(expression, Group) or length not in (None, len(expression)):
        raise unexpected(expression, form)
    return expression


@contextmanager
def located(expression: Expression | ScriptError) -> Iterator[None]:
    """Give the expression's line to the errors that have none."""
    try:
        yield
    except ScriptError:
        raise
    except InputError as error:
        raise ScriptError(expression.line, str(error)) from None


def unknown(word: Word, thing: str) -> ScriptError:
    """The error for a name that has no meaning here."""
    if feature := _FEATURE_OF.get(word.name):
        cause = f"{feature} are not supported: {excerpt(word)}"
        return ScriptError(word.line, cause + _ADVICE.get(feature, ""))
    return ScriptError(word.line, f"unknown {thing} {excerpt(word)}")
