"""The ranges that the assertions give integers, and which of them can therefore be wires."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from gmpy2 import mpq

from satc.compiler.deadline import check_time, paced
from satc.compiler.smt.sums import Sum, Sums, leaves_of, negated
from satc.compiler.smt.terms import Term
from satc.compiler.smt.values import INT, NUMBERS

MAX_WIRED_BITS = 256
_MOST_NARROWINGS = 8  # x < y and y < x would narrow each other one step at a time.


class Range(NamedTuple):
    """None is no bound."""

    low: mpq | None = None
    high: mpq | None = None

    def joined(self, other: "Range") -> "Range":
        """The least range that has both."""
        return Range(
            _if_bounded(min, [self.low, other.low]), _if_bounded(max, [self.high, other.high])
        )

    def ends(self) -> tuple[mpq, mpq]:
        assert self.low is not None
        assert self.high is not None
        return self.low, self.high


Ranges = Mapping[Term, Range]
_Rule = Callable[[], Iterator[tuple[Term, Range]]]


def range_of_sum(total: Sum, ranges: Ranges) -> Range:
    low, fall = (_if_bounded(sum, _least_parts(each, ranges)) for each in (total, negated(total)))
    return Range(low, None if fall is None else -fall)


def range_of_leaf(term: Term, sums: Sums, ranges: Ranges) -> Range:
    """Of an `ite` or a `div` term, from those of the leaves in its operands."""
    if term.operator == "ite":
        then, otherwise = (range_of_sum(sums[each], ranges) for each in term.operands[1:])
        return then.joined(otherwise)
    dividend, divisor = term.operands
    ends = range_of_sum(sums[dividend], ranges)
    sign = 1 if divisor.detail > 0 else -1
    quotients = [None if each is None else mpq(each // abs(divisor.detail) * sign) for each in ends]
    return Range(*quotients[::sign])


def numeric_operands(term: Term) -> list[Term]:
    return [each for each in term.operands if each.sort in NUMBERS and not each.is_constant]


def bounded_integers(terms: Sequence[Term], facts: Mapping[Term, bool]) -> dict[Term, Range]:
    """The integer variables that the facts bound on both sides, with their ranges."""
    integers = [term for term in terms if term.operator == "variable" and term.sort == INT]
    ranges = _Narrowing(terms, facts).ranges if integers else {}
    return {term: ranges[term] for term in integers if _fits_wires(ranges[term])}


def kept_apart(terms: Sequence[Term], bounded: Ranges) -> dict[Term, Range]:
    """Those that no sum or comparison ties, even by steps, to a variable of the Simplex."""
    if not bounded:
        return {}
    neighbours = defaultdict(list)
    for term in paced(terms):
        for operand in numeric_operands(term):
            neighbours[term].append(operand)
            neighbours[operand].append(term)
    waiting = [term for term in neighbours if term.operator == "variable" and term not in bounded]
    reached = set(waiting)
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - reached
        reached |= fresh
        waiting += fresh
    return {term: each for term, each in bounded.items() if term not in reached}


class _Narrowing:
    def __init__(self, terms: Sequence[Term], facts: Mapping[Term, bool]) -> None:
        self.ranges: dict[Term, Range] = defaultdict(Range)
        self._sums = Sums()
        self._readers: dict[Term, list[_Rule]] = defaultdict(list)
        self._waiting: deque[_Rule] = deque()
        for term in paced(terms):
            if term.sort in NUMBERS:
                self._sums.add(term)
            if term.sort in NUMBERS and term.operator in ("ite", "div"):
                parts = [self._sums[each] for each in numeric_operands(term)]
                self._add(partial(self._of_leaf, term), parts)
        for fact, truth in paced(facts.items()):
            if fact.operator == "or" and truth:
                self._add(partial(self._of_cases, fact.operands), [])
            for total, is_strict in self._inequalities(fact, truth):
                self._add(partial(self._of_inequality, total, is_strict), [total])
        self._settle()

    def _add(self, rule: _Rule, read: Sequence[Sum]) -> None:
        self._waiting.append(rule)
        for total in read:
            for leaf in leaves_of(total):
                self._readers[leaf].append(rule)

    def _settle(self) -> None:
        queued, narrowings = set(self._waiting), Counter[Term]()
        while self._waiting:
            check_time()
            queued.remove(rule := self._waiting.popleft())
            for term, found in rule():
                old = self.ranges[term]
                self.ranges[term] = new = _common(old, found)
                narrowings[term] += new != old
                has_new_side = new.count(None) < old.count(None)
                if has_new_side or (new != old and narrowings[term] <= _MOST_NARROWINGS):
                    fresh = dict.fromkeys(r for r in self._readers[term] if r not in queued)
                    queued.update(fresh)
                    self._waiting += fresh

    def _inequalities(self, fact: Term, truth: bool) -> list[tuple[Sum, bool]]:
        """Sums that the fact keeps at or below 0, each with whether it is strictly below."""
        if fact.operator not in ("<=", "<", "=") or fact.operands[0].sort not in NUMBERS:
            return []
        total = self._sums.difference(*fact.operands)
        if fact.operator == "=":
            return [(total, False), (negated(total), False)] if truth else []
        return [(total if truth else negated(total), (fact.operator == "<") == truth)]

    def _of_leaf(self, term: Term) -> Iterator[tuple[Term, Range]]:
        yield term, range_of_leaf(term, self._sums, self.ranges)

    def _of_inequality(self, total: Sum, is_strict: bool) -> Iterator[tuple[Term, Range]]:
        parts = _least_parts(total, self.ranges)
        least = sum(each for each in parts if each is not None)
        open_parts = sum(each is None for each in parts)
        for (term, factor), part in zip(total.items(), parts, strict=True):
            is_integer = term is not None and term.operator == "variable" and term.sort == INT
            if term is not None and is_integer and open_parts == (part is None):
                room = ((part or 0) - least) / abs(factor)
                most = mpq(-(-room // 1) - 1 if is_strict else room // 1)
                if most.numerator.bit_length() <= 2 * MAX_WIRED_BITS:
                    yield term, Range(high=most) if factor > 0 else Range(low=-most)

    def _of_cases(self, cases: Sequence[Term]) -> Iterator[tuple[Term, Range]]:
        """What all of them bound, as in `(or (= x 1) (= x 5))`."""
        common: dict[Term, Range] | None = None
        for case in cases:
            found: dict[Term, Range] = defaultdict(Range)
            for fact in case.operands if case.operator == "and" else (case,):
                for inequality in self._inequalities(fact, True):
                    for term, each in self._of_inequality(*inequality):
                        found[term] = _common(found[term], each)
            if common is not None:
                found = {term: found[term].joined(common[term]) for term in found if term in common}
            if not (common := found):
                return
        yield from (common or {}).items()


def _if_bounded(combine: Callable[[list[mpq]], mpq], ends: list[mpq | None]) -> mpq | None:
    known = [end for end in ends if end is not None]
    return mpq(combine(known)) if len(known) == len(ends) else None


def _least_parts(total: Sum, ranges: Ranges) -> list[mpq | None]:
    ends = (1 if term is None else ranges[term][factor < 0] for term, factor in total.items())
    return [None if end is None else end * k for end, k in zip(ends, total.values(), strict=True)]


def _common(a: Range, b: Range) -> Range:
    lows, highs = ([end for end in ends if end is not None] for ends in zip(a, b, strict=True))
    return Range(max(lows, default=None), min(highs, default=None))


def _fits_wires(known: Range) -> bool:
    low, high = known
    return low is not None and high is not None and high - low < 1 << MAX_WIRED_BITS
