"""A count as text, with the lines of the model counting competition."""

import json
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from satc.compiler.emulator.answer import answer_lines

Number = int | Fraction


def count_lines(count: Number | None, kind: str | None) -> Iterator[str]:
    if count is None:
        return
    yield f"c s type {kind or 'mc'}"
    yield f"c s {'neg' * (count < 0)}log10-estimate {_log10(abs(Fraction(count))):.15g}"
    yield f"c s exact arb {'int' if isinstance(count, int) else 'frac'} {count_in_json(count)}"


def count_in_json(count: Number | None) -> int | str | None:
    if not isinstance(count, Fraction):
        return count
    from gmpy2 import mpz  # Slow to import, but str() takes quadratic time

    return f"{mpz(count.numerator)}/{mpz(count.denominator)}"


def count_statistic(count: Number | None) -> dict[str, object]:
    """For people, a fraction is also given in decimal."""
    if not isinstance(count, Fraction):
        return {"models": count}
    from gmpy2 import mpfr, mpq

    return {"weighted count": f"{mpfr(mpq(count), 80):.15g}"}


def as_count_of_query(fields: dict[str, Any], as_json: bool) -> str:
    if as_json:
        return json.dumps(fields | {"count": count_in_json(fields["count"])})
    cycles = "" if fields["cycles"] is None else f", cycles {fields['cycles']}"
    lines = answer_lines(fields["status"], fields["cause"], None)
    counted = count_lines(fields["count"], fields["count_type"])
    return "\n".join((f"c query {fields['query']}{cycles}", *lines, *counted))


def _log10(size: Fraction) -> float:
    """A double cannot hold every count, and a difference of logarithms would lose digits."""
    if not size:
        return -math.inf
    twos = size.numerator.bit_length() - size.denominator.bit_length()
    if abs(twos) < 1000:
        return math.log10(size)
    return math.log10(size / Fraction(2) ** twos) + twos * math.log10(2)
