"""One context's search: a generator, which yields whenever it must wait for the array to be idle.

It never looks into a clause: implications, reasons and removable literals all come as messages.
"""

from collections import defaultdict
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field

from satc.compiler.architectures.satin.network import Message
from satc.compiler.registers import Status
from satc.runtime.drivers.satin.clause_store import ClauseStore, Stored
from satc.runtime.drivers.satin.mailbox import Mailbox, Received
from satc.runtime.drivers.satin.vsids import Vsids, luby
from satc.runtime.verify import proof

_PREFETCHED_REASONS = 16
_RESTART_UNITS = 100, 50  # By context
_ALL_CURRENT = _ADDRESSED = _PERMANENT = 1


@dataclass
class Shared:
    mailbox: Mailbox
    clauses: ClauseStore
    variables: Sequence[int]
    trace: list[int] | None
    """The events for a proof, encoded as the `hard` architecture encodes them."""
    searches: list["Search"] = field(default_factory=list)
    facts: dict[int, None] = field(default_factory=dict)
    """The literals that some context has assigned at level 0."""
    decisions: int = 0
    conflicts: int = 0

    def note(self, *words: int) -> None:
        if self.trace is not None:
            self.trace += words


class Search:
    def __init__(self, shared: Shared, context: int) -> None:
        self._shared, self._context = shared, context
        count = max(shared.variables, default=0)
        self._vsids = Vsids(shared.variables, count, context)
        self.is_true = bytearray(2 * count + 2)
        self._level_of = [0] * (count + 1)
        self._reason_of: list[Stored | None] = [None] * (count + 1)
        self._trail: list[int] = []
        self._level_starts: list[int] = []
        self._current_from = 0  # The trail has the current bit from here on.
        self._conflict: Stored | None = None
        self.needs_room = self.paused = False

    def run(self) -> Generator[None, None, Status]:
        shared, restarts = self._shared, luby(_RESTART_UNITS[self._context])
        left = next(restarts)
        if not (yield from self._import_facts()):
            return Status.UNSAT
        learned: list[int] = []  # While the array strengthens it
        while True:
            yield
            messages = self._receive()
            self._take_implications([each for each in messages if each.kind != Message.STRENGTHEN])
            removable = {each.literal for each in messages if each.kind == Message.STRENGTHEN}
            if learned and not (yield from self._add([x for x in learned if x not in removable])):
                return Status.FULL
            learned = []
            if self._conflict:
                shared.conflicts += 1
                if not self._level_starts:
                    return Status.UNSAT
                learned = yield from self._learn(self._conflict)
                left -= 1
                continue
            while any(other.needs_room for other in shared.searches):
                self.paused = True
                yield
            self.paused = False
            if left <= 0:
                left = next(restarts)
                self._backtrack(0)
                if not (yield from self._import_facts()):
                    return Status.UNSAT
            elif (literal := self._vsids.next_literal(self.is_true)) is None:
                return Status.SAT
            else:
                if not self._level_starts:
                    self._send(Message.BEGIN_STRENGTHEN, options=_PERMANENT)
                    yield from self._delivered()
                shared.decisions += 1
                self._level_starts.append(len(self._trail))
                self._propagate(literal)

    # ---- Propagation

    def _send(self, kind: Message, literal: int = 0, unit: int = 0, options: int = 0) -> None:
        self._shared.mailbox.send(kind, self._context, literal, unit, options)

    def _receive(self) -> list[Received]:
        received = self._shared.mailbox.received
        messages, received[self._context] = received[self._context], []
        return messages

    def _delivered(self) -> Generator[None, None, None]:
        """Wait until the messages so far have arrived, so that later ones cannot overtake them.

        One context need not wait: in an idle network nothing holds them up, and they take the
        shortest path to each bank.
        """
        if len(self._shared.searches) > 1:
            yield

    def _propagate(self, literal: int = 0) -> None:
        """Let the banks propagate again. Every bank must have received the cancel messages."""
        self._shared.mailbox.epochs[self._context] ^= 1
        self._current_from = len(self._trail)
        self._send(Message.PROP_LIT if literal else Message.COMPLETE_DL, literal)
        if literal:
            self._assign(literal, None)

    def _assign(self, literal: int, reason: Stored | None) -> None:
        self.is_true[literal] = True
        self._trail.append(literal)
        self._level_of[literal >> 1] = len(self._level_starts)
        self._reason_of[literal >> 1] = reason
        if not self._level_starts and literal not in self._shared.facts:
            self._shared.facts[literal] = None
            self._shared.note(literal << 2 | proof.FACT)

    def _import_facts(self) -> Generator[None, None, bool]:
        """Import the facts at level 0. All are resent: the other context's clauses missed them."""
        facts = list(self._shared.facts)
        if any(self.is_true[literal ^ 1] or literal ^ 1 in self._shared.facts for literal in facts):
            return False
        for literal in facts:
            if len(self._shared.searches) > 1 or not self.is_true[literal]:
                self._send(Message.PROP_LIT, literal)
            if not self.is_true[literal]:
                self._assign(literal, None)
        self._send(Message.SHARE)
        yield from self._delivered()
        self._propagate()
        return True

    def _take_implications(self, messages: list[Received]) -> None:
        """Assign the implied literals, up to the earliest conflict."""
        at, is_true = self._shared.clauses.at, self.is_true
        repeated = []
        for _, kind, literal, unit in sorted(messages):
            if kind == Message.CONFLICT or is_true[literal ^ 1]:
                self._conflict = at[unit]
                return
            if is_true[literal]:
                repeated.append(unit)
            else:
                self._assign(literal, at[unit])
        for unit in repeated:
            self._send(Message.NOT_REASON, unit=unit)

    # ---- Conflicts

    def _learn(self, conflict: Stored) -> Generator[None, None, list[int]]:
        """Backjump and assert the first UIP. Returns the learned clause, unless it is a unit.

        Strengthening leaves a literal of every level, so it can run beside the propagation.
        """
        asserted, others = yield from self._first_uip(conflict)
        self._backtrack(max((self._level_of[literal >> 1] for literal in others), default=0))
        yield from self._delivered()
        self._propagate(asserted)
        if len(others) > 1:
            self._send(Message.BEGIN_STRENGTHEN)
            for literal in others:
                self._send(Message.STRENGTHEN, literal)
        return [asserted, *others] if others else []

    def _add(self, literals: list[int]) -> Generator[None, None, bool]:
        """Add a learned clause to the array. False if there is no room for it."""
        shared = self._shared
        # The proof gets it first: making room can delete the clauses that it follows from.
        shared.note(*(literal << 2 | proof.LITERAL for literal in literals), proof.LEARNED)
        stored = shared.clauses.new(glue=1 + len({self._level_of[x >> 1] for x in literals[1:]}))
        self._reason_of[literals[0] >> 1] = stored
        while not shared.clauses.place(stored, literals, self._context):
            if not (yield from self._make_room()):
                return False
        yield from self._delivered()
        return True

    def _first_uip(self, conflict: Stored) -> Generator[None, None, tuple[int, list[int]]]:
        """The literal to assert, and the false ones of earlier levels."""
        at, level_of, level = self._shared.clauses.at, self._level_of, len(self._level_starts)
        causes: dict[Stored | None, list[int]] = defaultdict(list)
        seen: dict[int, None] = {}
        others: list[int] = []
        clause: Stored | None = conflict
        place, unresolved = len(self._trail), 0
        while True:
            if clause not in causes:
                for each in (clause, *self._next_reasons(place)):
                    if each and each not in causes:
                        self._send(Message.ASK, unit=each.units[0], options=_ADDRESSED)
                yield
                for message in self._receive():
                    causes[at[message.unit]].append(message.literal)
            for literal in causes[clause]:
                if (variable := literal >> 1) not in seen and level_of[variable]:
                    seen[variable] = None
                    if level_of[variable] == level:
                        unresolved += 1
                    else:
                        others.append(literal ^ 1)
            place -= 1
            while self._trail[place] >> 1 not in seen:
                place -= 1
            if not (unresolved := unresolved - 1):
                self._vsids.bump(seen)
                return self._trail[place] ^ 1, others
            clause = self._reason_of[self._trail[place] >> 1]

    def _next_reasons(self, place: int) -> list[Stored | None]:
        """Earlier reasons to prefetch: an unused reply takes one clock, and a wait dozens."""
        if place >= self._current_from:  # The array goes through the current ones by itself.
            return []
        first = max(place - _PREFETCHED_REASONS, self._level_starts[-1])
        return [self._reason_of[literal >> 1] for literal in reversed(self._trail[first:place])]

    def _backtrack(self, level: int) -> None:
        """Backtrack to that level, which also stops the banks' propagation."""
        if level == len(self._level_starts):
            self._send(Message.CONFLICT)
            return
        start = self._level_starts[level]
        self._send(Message.CANCEL_VAR, options=_ALL_CURRENT)
        for literal in self._trail[start : self._current_from]:
            self._send(Message.CANCEL_VAR, literal)
        self._conflict = None
        for literal in self._trail[start:]:
            self.is_true[literal] = False
        self._vsids.release(self._trail[start:])
        del self._trail[start:], self._level_starts[level:]

    def _make_room(self) -> Generator[None, None, bool]:
        """Delete learned clauses, once no other context is running that could be using them."""
        shared = self._shared
        self.needs_room = self.paused = True
        while not all(each.paused for each in shared.searches):
            yield
        self.paused = False
        reasons = {reason for each in shared.searches for reason in each._reasons()}
        stays = shared.clauses.delete_worse_half(reasons, self._context)
        shared.note(*(proof.KEPT if each else proof.DROPPED for each in stays))
        yield
        self.needs_room = False
        return not all(stays)

    def _reasons(self) -> list[Stored | None]:
        above_facts = self._trail[self._level_starts[0] :] if self._level_starts else ()
        return [self._conflict, *(self._reason_of[literal >> 1] for literal in above_facts)]
