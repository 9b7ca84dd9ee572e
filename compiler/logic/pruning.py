"""A copy of the gates that some signals need, in which an AND takes in the ANDs only it reads."""

from collections import Counter
from collections.abc import Iterable

from satc.compiler.deadline import paced
from satc.compiler.logic.gates import AND, FALSE, ITE, TRUE, XOR, Gates


def readers_in_cone(gates: Gates, roots: Iterable[int]) -> Counter[int]:
    """For each signal, how many gates of the roots' cone read it. Being a root counts twice."""
    readers = Counter(dict.fromkeys(roots, 2))
    for gate in paced(range(len(gates.kinds) - 1, TRUE, -1)):
        if gate in readers or -gate in readers:
            readers.update(gates.inputs[gate])
    return readers


def pruned(
    gates: Gates, leaves: Iterable[int], roots: Iterable[int]
) -> tuple[Gates, dict[int, int]]:
    """The copy has just these leaves, in their order. Also, what it has for them and the roots."""
    copy, readers = Gates(), readers_in_cone(gates, roots)
    copies = {TRUE: TRUE, FALSE: FALSE}
    for leaf in leaves:
        copies[leaf] = copy.leaf()
        copies[-leaf] = -copies[leaf]
    cone = sorted({*map(abs, readers)} - copies.keys())
    terms = (each for gate in cone if gates.kinds[gate] == AND for each in gates.inputs[gate])
    lone = (each for each in terms if each > TRUE and readers[each] == 1 and not readers[-each])
    taken_in = {each for each in lone if gates.kinds[each] == AND}
    for gate in paced(each for each in cone if each not in taken_in):
        kind, signals = gates.kinds[gate], list(gates.inputs[gate])
        for signal in signals:
            if signal in taken_in:
                signals += gates.inputs[signal]
        inputs = [copies[each] for each in signals if each not in taken_in]
        if kind == AND:
            copies[gate] = copy.all_of(inputs)
        else:
            copies[gate] = (
                copy.xor if kind == XOR else copy.ite if kind == ITE else copy.majority
            )(*inputs)
        copies[-gate] = -copies[gate]
    return copy, copies
