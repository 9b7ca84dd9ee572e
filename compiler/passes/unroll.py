"""A circuit with latches becomes the formula that one of its first steps is bad."""

from collections.abc import Iterator
from itertools import count, islice, product

from satc.compiler.aig import NEVER, Aig, Unrolling, name_at
from satc.compiler.constraints import Word
from satc.compiler.deadline import check_time, paced
from satc.compiler.errors import InputError
from satc.compiler.formula import Formula
from satc.compiler.logic.gates import FALSE, TRUE, Gates
from satc.compiler.logic.tseitin import Tseitin
from satc.compiler.readers.limits import MAX_CLAUSES, MAX_VARIABLES, past_limit

_Cone = dict[int, tuple[int, ...]]
"""By variable, in rising order: an AND's two literals, or the three of a multiplexer."""


class HasLatches(InputError):
    pass


def unroll(aig: Aig, steps: int | None, place: str) -> Formula:
    """For the steps 0 to `steps`. A circuit without latches has only the first."""
    if aig.latches and steps is None:
        raise HasLatches(
            f"{place}: the circuit has latches, so say how far to look: --steps K checks the steps"
            " 0 to K"
        )
    frames = (steps or 0) + 1 if aig.latches else 1
    # Without latches, all names can be assumed. With them, only those of the unknowns can.
    shown = () if aig.latches else (each for word in aig.words.values() for each in word)
    cone = _cone(aig, [*aig.bad, *aig.constraints, *shown])
    _check_size(aig, cone, frames, place)

    unknowns = aig.unknowns(frames)
    tseitin, names, bad_at, is_allowed = Tseitin(unknowns), {}, [], TRUE
    gates, leaves = tseitin.gates, map(tseitin.signal, count(1))
    for step, signals in enumerate(islice(_frames(aig, cone, gates, leaves), frames)):
        is_allowed = gates.all_of((is_allowed, *(signals[each] for each in aig.constraints)))
        is_bad = gates.all_of((is_allowed, gates.any_of(signals[each] for each in aig.bad)))
        bad_at.append(NEVER if is_bad == FALSE else tseitin.literal(is_bad))
        for name, literals in aig.words.items():
            if not aig.latches or all(_is_unknown(aig, each, step) for each in literals):
                word = Word(tuple(tseitin.literal(signals[each]) for each in literals))
                names[name_at(name, step, aig)] = word
    return Formula(
        tseitin.variables,
        (*tseitin.clauses, tuple(dict.fromkeys(each for each in bad_at if each != NEVER))),
        defined=tseitin.variables - unknowns,
        names=names,
        unrolling=Unrolling(aig, tuple(bad_at)),
    )


def _frames(aig: Aig, cone: _Cone, gates: Gates, leaves: Iterator[int]) -> Iterator[list[int]]:
    """For each step, the signal of each literal. Outside the cone, it means nothing."""
    state = [
        next(leaves) if reset is None else TRUE if reset else FALSE for _, reset in aig.latches
    ]
    while True:
        check_time()
        sources = (FALSE, *paced(islice(leaves, aig.inputs)), *state)
        signals = [each for signal in sources for each in (signal, -signal)]
        signals += [FALSE, TRUE] * len(aig.gates)
        for variable, literals in cone.items():
            operands = [signals[each] for each in literals]
            signal = gates.all_of(operands) if len(operands) == 2 else gates.ite(*operands)
            signals[2 * variable], signals[2 * variable + 1] = signal, -signal
        yield signals
        state = [signals[latch.next] for latch in aig.latches]


def _cone(aig: Aig, roots: list[int]) -> _Cone:
    """The gates that can reach the roots, through latches too."""
    cone, seen, waiting = {}, set(), list(roots)
    while waiting:
        check_time()
        if (variable := waiting.pop() >> 1) in seen or variable <= aig.inputs:
            continue
        seen.add(variable)
        if variable < aig.first_gate:
            waiting.append(aig.latches[variable - aig.inputs - 1].next)
        else:
            cone[variable] = _operands(aig, variable)
            waiting += cone[variable]
    return dict(sorted(cone.items()))


def _operands(aig: Aig, gate: int) -> tuple[int, ...]:
    """Three ANDs that make a multiplexer or an XOR take four clauses as one gate, and not nine."""
    operands = aig.gates[gate - aig.first_gate]
    if all(each & 1 and each >> 1 >= aig.first_gate for each in operands):
        left, right = (aig.gates[(each >> 1) - aig.first_gate] for each in operands)
        for (condition, then), (inverse, otherwise) in product(
            (left, left[::-1]), (right, right[::-1])
        ):
            if condition == inverse ^ 1:
                return condition, then ^ 1, otherwise ^ 1
    return operands


def _check_size(aig: Aig, cone: _Cone, frames: int, place: str) -> None:
    """Before any work, and so as if no constant folded away."""
    properties = len(aig.bad) + len(aig.constraints) + 5
    clauses = sum(len(each) + 1 for each in cone.values()) + properties
    variables = aig.inputs + len(aig.latches) + len(cone) + 3
    fitting, limit = min(
        (MAX_CLAUSES // clauses, past_limit(MAX_CLAUSES, "clauses")),
        (MAX_VARIABLES // variables, past_limit(MAX_VARIABLES, "variables")),
    )
    if not fitting:
        raise InputError(f"{place}: the circuit needs {limit}")
    if frames > fitting:
        raise InputError(f"{place}: so many steps need {limit} (--steps {fitting - 1} fits)")


def _is_unknown(aig: Aig, literal: int, step: int) -> bool:
    variable = literal >> 1
    if aig.inputs < variable < aig.first_gate:
        return not step and aig.latches[variable - aig.inputs - 1].reset is None
    return 0 < variable <= aig.inputs
