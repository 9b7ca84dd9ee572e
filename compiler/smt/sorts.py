"""From the spelling of a sort to the sort."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from satc.compiler.readers.messages import counted
from satc.compiler.smt.nesting import Nested, finished
from satc.compiler.smt.syntax import (
    Expression,
    Group,
    ScriptError,
    excerpt,
    group,
    head_of,
    located,
    numeral,
    unknown,
    word,
)
from satc.compiler.smt.terms import checked_width
from satc.compiler.smt.values import BOOL, INT, REAL, Sort


class Alias(NamedTuple):
    """No sort here has parts, so a definition comes down to one sort or one of its parameters."""

    parameters: int
    sort: Sort
    chosen: int | None = None
    """The position of the parameter that replaces `sort`."""


BUILT_IN = {"Bool": Alias(0, BOOL), "Real": Alias(0, REAL), "Int": Alias(0, INT)}


def read_sort(
    expression: Expression, aliases: Mapping[str, Alias], parameters: Sequence[str] = ()
) -> Alias:
    def resolved(part: Expression) -> Nested[Alias]:
        if isinstance(part, Group) and head_of(part) == "_" and len(part) > 1:
            if (name := word(part[1], "symbol")).name != "BitVec":
                raise unknown(name, "sort")
            with located(part):
                width = checked_width(numeral(group(part, "(_ BitVec width)", 3)[2]))
            return Alias(len(parameters), width)
        head, *operands = part if isinstance(part, Group) and len(part) > 1 else [part]
        name = word(head, "symbol")
        if name.name in parameters and not operands:
            return Alias(len(parameters), BOOL, parameters.index(name.name))
        if (alias := aliases.get(name.name)) is None:
            raise unknown(name, "sort")
        if len(operands) != alias.parameters:
            wanted = counted(alias.parameters, "parameter")
            raise ScriptError(name.line, f"the sort {excerpt(name)} takes {wanted}")
        given = []
        for operand in operands:
            given.append((yield resolved(operand)))
        return Alias(len(parameters), alias.sort) if alias.chosen is None else given[alias.chosen]

    return finished(resolved(expression))
