"""Connectives and bit-vector operators as gates. A vector lists its signals, lowest bit first."""

from collections.abc import Sequence

from satc.compiler.logic.gates import FALSE, TRUE, Gates, too_many_clauses
from satc.compiler.logic.pseudo_boolean import at_most
from satc.compiler.readers.limits import MAX_CLAUSES
from satc.compiler.smt.terms import Term

Bits = list[int]

_CLAUSES_OF_ADDER = 17
"""The clauses of a full adder, and of the gate that goes with it in a product or a division."""


class Blaster:
    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._divisions: dict[tuple[Term, ...], tuple[Bits, Bits]] = {}

    def bits_of(self, term: Term, operands: Sequence[Bits]) -> Bits:
        """A Boolean, as an operand or as the result, is one bit."""
        gates = self._gates
        a, b = (*operands, [], [])[:2]
        match term.operator:
            case "variable":
                return [gates.leaf() for _ in range(term.sort or 1)]
            case "constant":
                digits = f"{term.detail:0{term.sort or 1}b}"
                return [TRUE if digit == "1" else FALSE for digit in reversed(digits)]
            case "concat":
                return b + a
            case "extract":
                return a[term.detail : term.detail + term.sort]
            case "sign_extend":
                return a + a[-1:] * (term.sort - len(a))
            case "ite":
                return self._chosen(a[0], b, operands[2])
            case "not" | "bvnot":
                return _inverse(a)
            case "and" | "bvand":
                return list(map(gates.all_of, zip(*operands, strict=True)))
            case "or" | "bvor":
                return list(map(gates.any_of, zip(*operands, strict=True)))
            case "xor" | "bvxor":
                return list(map(gates.xor, a, b))
            case "bvadd":
                return self._gates.add(a, b, FALSE)[:-1]
            case "bvsub":
                return self._gates.add(a, _inverse(b), TRUE)[:-1]
            case "bvmul":
                return self._product(a, b)
            case "bvudiv" | "bvurem":
                if term.operands not in self._divisions:
                    self._divisions[term.operands] = self._division(a, b)
                return self._divisions[term.operands][term.operator == "bvurem"]
            case "bvshl":
                return self._shifted_down(a[::-1], b, FALSE)[::-1]
            case "bvlshr":
                return self._shifted_down(a, b, FALSE)
            case "bvashr":
                return self._shifted_down(a, b, a[-1])
            case "=":
                return [-gates.any_of(map(gates.xor, a, b))]
            case "bvult":
                less = FALSE
                for x, y in zip(a, b, strict=True):
                    less = gates.majority(-x, y, less)
                return [less]
            case "at_most":
                bound, *weights = term.detail
                return [at_most(gates, bound, weights, [bit for (bit,) in operands])]
        raise AssertionError(term.operator)

    def _chosen(self, condition: int, a: Bits, b: Bits) -> Bits:
        return [self._gates.ite(condition, x, y) for x, y in zip(a, b, strict=True)]

    def _product(self, a: Bits, b: Bits) -> Bits:
        # One order for both a * b and b * a, in which a constant picks the rows.
        a, b = sorted((a, b), key=lambda bits: (-_count_unknown(bits), bits))
        _check_adders(_count_unknown(a) * _count_unknown(b) // 2)
        total = [FALSE] * len(a)
        for place, digit in self._digits(b):
            row = a[: len(a) - place]
            if digit == FALSE:
                total[place:] = self._gates.add(total[place:], _inverse(row), TRUE)[:-1]
            else:
                row = [self._gates.all_of((digit, each)) for each in row]
                total[place:] = self._gates.add(total[place:], row, FALSE)[:-1]
        return total

    @staticmethod
    def _digits(factor: Bits) -> list[tuple[int, int]]:
        """The places that add a row. FALSE subtracts one: a constant's 0111 is 1000 - 1."""
        if _count_unknown(factor):
            return [(place, bit) for place, bit in enumerate(factor) if bit != FALSE]
        digits, carry = [], 0
        for place, bit in enumerate(factor):
            here = carry + (bit == TRUE)
            runs_on = factor[place + 1 : place + 3] == [TRUE, TRUE]
            carry = int(here == 2 or (here == 1 and runs_on))
            if here == 1:
                digits.append((place, FALSE if carry else TRUE))
        return digits

    def _division(self, a: Bits, b: Bits) -> tuple[Bits, Bits]:
        """Long division, which for a divisor of 0 gives all ones and `a`, as the standard does."""
        _check_adders(_count_unknown(a) * _count_unknown(b) // 2)
        # What is left after n steps has n bits, so a divisor with a higher bit does not fit.
        higher = [FALSE]
        for bit in reversed(b[1:]):
            higher.append(self._gates.any_of((bit, higher[-1])))
        width = max((place + 2 for place, bit in enumerate(b) if bit != FALSE), default=0)
        if TRUE not in b:
            width = len(b)
        quotient: Bits = []
        rest: Bits = []
        for bit in reversed(a):
            rest = [bit, *rest][:width]  # it stays below a divisor that cannot be 0
            *difference, no_borrow = self._gates.add(rest, _inverse(b[: len(rest)]), TRUE)
            quotient.append(self._gates.all_of((no_borrow, -higher.pop())))
            rest = self._chosen(quotient[-1], difference, rest)
        return quotient[::-1], rest + [FALSE] * (len(a) - len(rest))

    def _shifted_down(self, bits: Bits, distance: Bits, fill: int) -> Bits:
        stages = (len(bits) - 1).bit_length()
        for stage, bit in enumerate(distance[:stages]):
            bits = self._chosen(bit, bits[1 << stage :] + [fill] * (1 << stage), bits)
        return self._chosen(self._gates.any_of(distance[stages:]), [fill] * len(bits), bits)


def _inverse(bits: Bits) -> Bits:
    return [-each for each in bits]


def _count_unknown(bits: Bits) -> int:
    return sum(abs(each) != TRUE for each in bits)


def _check_adders(count: int) -> None:
    """Refuse before building what is sure to be too large."""
    if count * _CLAUSES_OF_ADDER > MAX_CLAUSES:
        raise too_many_clauses()
