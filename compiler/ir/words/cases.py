"""A cycle for each state of a running circuit's state machines, in which most of its logic is idle.

The cases only save time. In any other state, an emulator runs the circuit's whole cycle.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import NamedTuple

from satc.compiler.deadline import check_time
from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.circuit import Cycle, WordCircuit
from satc.compiler.ir.words.graph import Node, cone

_FEWEST_STATES = 3
_MOST_CASES = 400
_LARGEST_SPLIT = 300  # nodes. Both ways out of a branch repeat what they have in common.
_LOGIC = (Kind.AND, Kind.OR, Kind.MUX)

State = tuple[int, ...]
"""A value for each of the parts that select a case."""


class Act(NamedTuple):
    """One way through a cycle."""

    cycle: Cycle
    then: State | None
    """The next state, if it is known."""


class Branch(NamedTuple):
    condition: tuple[Node, ...]
    """The last node is its one bit."""
    if_set: int
    otherwise: int


WHOLE_CYCLE = -1
"""In place of a block, where the circuit stops running."""


class Cases:
    """Each case is a tree of branches, with an act for each next state."""

    def __init__(self, circuit: WordCircuit, idle: Cycle, status: int, running: int) -> None:
        self.status, self.running = status, running
        """The part that `done_o` is made from, and its value while the circuit runs."""
        whole, cycle = circuit.cycle, idle.given({status: running})
        resting = whole.assuming(dict.fromkeys(whole.tests(status, running), 0))
        self.resting = resting if 2 * len(resting.nodes) < len(whole.nodes) else None
        """The cycle for its other values and any inputs, if that is much simpler than the whole."""

        quiet = dict.fromkeys(_quiet_bits(cycle, circuit.widths), 0)
        cycle = cycle.given(quiet).without(quiet)
        shared = {p for each in circuit.repeats for parts in each.parts for p in parts.values()}
        changing = cycle.updates.keys() - {status} | shared
        unread = sorted(changing - shared - cycle.reads())
        self.settled = cycle.only(p for p in unread if changing.isdisjoint(cycle.only([p]).reads()))
        """Updates that are the same in every case, and that none reads. The acts leave them out."""

        tested = {p: v for p, v in cycle.tested_values().items() if len(v) >= _FEWEST_STATES}
        self._machines = [p for n, p in enumerate(tested) if not n or _has_named_states(cycle, p)]
        self._fixed = (running, *quiet.values())
        self.parts = [status, *quiet, *self._machines]
        """Those that select a case: the status, bits that only the bus sets, and the machines."""
        self.blocks: list[Branch | Act] = []
        self.entries: dict[State, int] = {}
        """The first block of each case."""
        self.cycles: dict[State, Cycle] = {}
        """Each case in one piece."""
        self._numbers: dict[Hashable, int] = {}
        self._explore(cycle, next(iter(tested.values()), []))

    def _explore(self, cycle: Cycle, values: list[int]) -> None:
        """Finds the states that follow from those of the largest machine, with the others at 0."""

        @cache
        def with_idle(machines: tuple[int, ...]) -> Cycle:
            """Many states share this, and it leaves them little of the cycle to work through."""
            return cycle.given(dict.fromkeys(machines, 0))

        others = (0,) * (len(self._machines) - 1)
        states = [(*self._fixed, value, *others) for value in values] or [self._fixed]
        for state in states:  # The list grows.
            check_time()
            known = dict(zip(self._machines, state[len(self._fixed) :], strict=True))
            case = with_idle(tuple(part for part in known if not known[part])).given(known)
            first = len(self.blocks)
            steps = self._split(case.without({self.status, *self.settled.updates}), known)
            self.cycles[state] = case
            self.entries[state] = self._unless_it_stops(case.only([self.status]), steps)
            for block in self.blocks[first:]:
                then = block.then if isinstance(block, Act) else None
                if then and then not in states and len(states) < _MOST_CASES:
                    states.append(then)

    def _unless_it_stops(self, status: Cycle, block: int) -> int:
        if not status.updates or status.constant(self.status) == self.running:
            return block
        branch = self._branch(status, self.status, lambda rest: self._unless_it_stops(rest, block))
        return WHOLE_CYCLE if branch is None else branch

    def _split(self, cycle: Cycle, known: dict[int, int]) -> int:
        following = {p: cycle.constant(p) if p in cycle.updates else n for p, n in known.items()}
        unknown = [part for part, value in following.items() if value is None]
        then = None
        if not unknown:
            then = (*self._fixed, *(value or 0 for value in following.values()))
            same = [p for p in known if p in cycle.updates and following[p] == known[p]]
            cycle = cycle.without(same) if same else cycle
        elif len(cycle.nodes) <= _LARGEST_SPLIT:
            branch = self._branch(cycle, unknown[0], lambda rest: self._split(rest, known))
            if branch is not None:
                return branch
        key = (*cycle.nodes, *cycle.updates.items(), *cycle.writes, then)
        return self._number(key, Act(cycle, then))

    def _branch(self, cycle: Cycle, part: int, go_on: Callable[[Cycle], int]) -> int | None:
        """On a bit that the part's next value depends on. None if no bit chooses it."""
        if (word := _first_choice(cycle.nodes, cycle.updates[part])) is None:
            return None
        if_set, otherwise = (go_on(cycle.assuming({word: bit})) for bit in (1, 0))
        branch = Branch(tuple(cone(cycle.nodes, [word])[0]), if_set, otherwise)
        return if_set if if_set == otherwise else self._number(branch, branch)

    def _number(self, key: Hashable, block: Branch | Act) -> int:
        """A block takes all that it needs from the state, so equal ones are kept once."""
        number = self._numbers.setdefault(key, len(self.blocks))
        if number == len(self.blocks):
            self.blocks.append(block)
        return number


def find_cases(circuit: WordCircuit, inputs: Mapping[str, int]) -> Cases | None:
    """For the time that these inputs hold. None without any, or unless one part makes `done_o`."""
    if not inputs:
        return None
    done = circuit.ports["done_o"]
    idle = circuit.cycle.given({circuit.ports[port]: value for port, value in inputs.items()})
    ending = idle.only([done])
    if len(ending.reads()) == 1:
        for status, values in ending.tested_values().items():
            for value in values:
                if value and ending.given({status: value}).constant(done) == 0:
                    return Cases(circuit, idle, status, value)
    return None


def _quiet_bits(cycle: Cycle, widths: list[int]) -> list[int]:
    """Those that stay 0 once they all are, but for settings, which just as well stay 1."""
    quiet = [part for part in sorted(cycle.reads() & cycle.updates.keys()) if widths[part] == 1]
    while True:
        cycle = cycle.only(quiet)
        idle = cycle.given(dict.fromkeys(quiet, 0))
        stay = [part for part in quiet if idle.constant(part) == 0]
        if stay == quiet:
            break
        quiet = stay
    return [p for p in quiet if cycle.only([p]).given({q: 0 for q in quiet if q != p}).updates]


def _has_named_states(cycle: Cycle, part: int) -> bool:
    """Whether its next value is always a constant or the present one, unlike that of a counter."""
    words = {cycle.updates[part]} if part in cycle.updates else set()
    for word in range(max(words, default=-1), -1, -1):
        if word in words:
            node = cycle.nodes[word]
            if node.kind is Kind.MUX:
                words.update(node.operands[1:])
            elif node.kind is not Kind.CONSTANT and (node.kind, node.number) != (Kind.STATE, part):
                return False
    return bool(words)


def _first_choice(nodes: list[Node], word: int) -> int | None:
    """A bit that selects in the word's outermost multiplexer, as far down its logic as is useful.

    A branch on each input of `a && b` is mispredicted more often than one on both. They are only
    taken apart if the cycle has other uses for each.
    """
    while nodes[word].kind is Kind.SLICE:
        word = nodes[word].operands[0]
    if nodes[word].kind is not Kind.MUX:
        return None
    uses = Counter(operand for node in nodes for operand in node.operands)
    while (node := nodes[word]).kind in _LOGIC:
        bits = [_uninverted(nodes, each) for each in node.operands]
        if node.kind is Kind.MUX:
            word = bits[0]
        elif deeper := [bit for bit in bits if nodes[bit].kind in _LOGIC]:
            word = deeper[0]
        elif any(uses[a] == uses[b] == 1 for a, b in zip(bits, node.operands, strict=True)):
            break
        else:
            word = bits[0]
    return word


def _uninverted(nodes: list[Node], bit: int) -> int:
    node = nodes[bit]
    is_inverted = node.kind is Kind.XOR and nodes[node.operands[1]].kind is Kind.CONSTANT
    return node.operands[0] if is_inverted else bit
