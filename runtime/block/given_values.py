"""Queries to a block: from assumptions to the bits of its inputs, and from those to values."""

from collections.abc import Mapping

import numpy as np

from satc.compiler.block.make import Block
from satc.compiler.constraints import Word
from satc.compiler.errors import InputError
from satc.compiler.readers.queries import Queries
from satc.runtime.block.replies import Bits


def names_of(block: Block) -> dict[str, Word]:
    """The ports come first. A given one hides the word of the rules that has its name."""
    ports = block.shape.ports
    return {**ports.given, **ports.found} | dict(block.formula.names) | ports.given


def input_bits(block: Block, queries: Queries) -> Bits:
    """A block has no unknown input, so each query must set them all, and nothing else."""
    given, count = block.shape.ports.given, len(queries.starts) - 1
    literals = np.array(block.shape.ports.given_literals, np.int64)
    row_of = np.full(block.formula.variables + 1, -1)
    row_of[abs(literals)] = np.arange(len(literals))
    rows, columns = row_of[abs(queries.literals)], np.arange(count).repeat(np.diff(queries.starts))
    if len(strays := np.flatnonzero(rows < 0)):
        variable = abs(queries.literals[strays[0]])
        owners = (
            name for name, word in names_of(block).items() if variable in map(abs, word.literals)
        )
        raise InputError(
            f"query {columns[strays[0]] + 1} sets {next(owners, f'variable {variable}')}, which is"
            f" no input of the block (it takes {', '.join(given) or 'none'})"
        )
    said = np.zeros((2, len(literals), count), bool)
    said[(queries.literals == literals[rows]).astype(int), rows, columns] = True
    if len(unclear := np.argwhere((said[0] == said[1]).T)):
        query, row = unclear[0]
        bits = [f"{name}[{at}]" for name, word in given.items() for at in word.indices]
        what = "both values" if said[0, row, query] else "no value"
        raise InputError(
            f"query {query + 1} gives {bits[row]} {what}, and a block needs one for each input bit"
        )
    ones: Bits = said[1]
    return ones


def values_of(words: Mapping[str, Word], bits: Bits) -> dict[str, int]:
    """From the bits of one query or answer, in the order of the words."""
    values, rest = {}, bits.tolist()
    for name, word in words.items():
        width = len(word.literals)
        value = sum(bit << place for place, bit in enumerate(rest[:width]))
        values[name], rest = value - (word.is_signed and rest[width - 1]) * 2**width, rest[width:]
    return values
