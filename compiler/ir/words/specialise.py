"""Copies words into a new graph, some as constants, and never visits what that leaves idle."""

from collections.abc import Mapping, Sequence

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.graph import Graph, Node

_GATED = (Kind.AND, Kind.MUX)  # Their first operand can make another needless.
_MUX, _CONSTANT = Kind.MUX, Kind.CONSTANT  # An enum's members are slow to look up.


class Specialiser:
    def __init__(self, nodes: Sequence[Node], known: Mapping[int, int]) -> None:
        self.graph, self._nodes = Graph(), nodes
        self._new = {word: self.graph.constant(n, nodes[word].width) for word, n in known.items()}

    def word(self, root: int) -> int:
        """Its place in the new graph. Logic can be deeper than Python's stack."""
        nodes, new, made, make = self._nodes, self._new, self.graph.nodes, self.graph.make
        stack = [root]
        while stack:
            if (word := stack[-1]) in new:
                stack.pop()
                continue
            node = nodes[word]
            operands = node.operands
            if node.kind in _GATED and (first := new.get(operands[0])) is not None:
                value = made[first].number if made[first].kind is _CONSTANT else None
                if value == 0 or (value and node.kind is _MUX):
                    same = operands[1 if value else 2] if node.kind is _MUX else operands[0]
                    if same in new:
                        new[stack.pop()] = new[same]
                    else:
                        stack.append(same)
                    continue
            for operand in operands:
                if operand not in new:
                    stack.append(operand)
                    break
            else:
                new[stack.pop()] = make(node, [new[each] for each in operands])
        return new[root]
