"""Splits wide ports into banks. Tools take quadratic time over a vector with many selects."""

import re
from collections.abc import Sequence

_BANK = 256
WIDEST_WHOLE = 1024


def banked(body: str, cells: int, inputs: Sequence[str], outputs: Sequence[str] = ()) -> str:
    """A module's body with its bit selects of those ports going through a vector for each bank."""
    if cells <= WIDEST_WHOLE:
        return body
    lines = [
        f"  // The ports in banks of {_BANK}, since tools are slow over many selects of one vector."
    ]
    for first in range(0, cells, _BANK):
        bits, bank = f"[{min(first + _BANK, cells) - 1}:{first}]", first // _BANK
        lines += (f"  wire {bits} {port}_{bank} = {port}{bits};" for port in inputs)
        if inputs:
            names = ", ".join(f"{port}_{bank}" for port in inputs)
            lines.append(f"  wire unused_bank{bank} = &{{1'b0, {names}}};")
        for port in outputs:  # Verilator would fuse assigns into one deep concatenation.
            lines += f"  wire {bits} {port}_{bank};", f"  always @* {port}{bits} = {port}_{bank};"
    for port in (*inputs, *outputs):  # A pattern that starts with plain text is found far sooner.
        select = re.compile(rf"({port})(?<!\w{port})\[(\d+)\]")
        body = select.sub(lambda found: f"{found[1]}_{int(found[2]) // _BANK}[{found[2]}]", body)
    return "\n".join([*lines, "", body])
