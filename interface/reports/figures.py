"""Numbers as text. An estimate has a ~, and no more digits than it deserves."""

from satc.runtime.compare.rows import Payoff

_UNITS = (("h", 3600, 2), ("min", 60, 2), ("s", 1, 1), ("ms", 1e-3, 1), ("us", 1e-6, 1))


def number(value: float | None, estimated: bool = False) -> str:
    if value is None:
        return ""
    if estimated or not isinstance(value, int):
        value = float(f"{value:.{2 if estimated else 3}g}")
    return "~" * estimated + (f"{value:,.0f}" if value >= 100 else f"{value:g}")


def duration(seconds: float | None, estimated: bool = False, at_least: bool = False) -> str:
    if seconds is None:
        return ""
    fitting = ((unit, size) for unit, size, fewest in _UNITS if seconds >= fewest * size)
    unit, size = next(fitting, ("ns", 1e-9))
    return f"{'>' * at_least}{number(seconds / size, estimated)} {unit}"


def queries(payoff: Payoff | None) -> str:
    if payoff is None:
        return ""
    if payoff.queries is None:
        return "~" * payoff.estimated + "never"
    return "<=" * payoff.at_most + number(payoff.queries, payoff.estimated)
