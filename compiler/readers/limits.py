"""How large an input may be. Readers refuse more as soon as they see it coming."""

MAX_VARIABLES = 1_000_000
MAX_CLAUSES = 1_000_000
MAX_LITERALS = 5_000_000
MAX_STEPS = 10_000
MAX_DIGITS = 1_000
"""Of a weight, a coefficient or a bound."""
MAX_BYTES = 128 << 20
"""The limit on a file's size, both before and after decompression."""
MAX_CHECKER_BYTES = 4 << 20
MAX_CHECKER_CELLS = 2_000_000
"""Gates and bits of signals. An operator, a round of a loop, a call and an instance count too."""
MAX_PORT_BITS = 8192
MAX_MACRO_TEXT = 4_000_000


def past_limit(limit: int, things: str) -> str:
    return f"more than {limit:,} {things}, which is satc's limit"
