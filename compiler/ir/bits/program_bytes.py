"""Programs as bytes, for the cache: a line of JSON with the shapes, and then the numbers."""

import json
from collections.abc import Sequence

import numpy as np

from satc.compiler.emulator.program import Program, Rows


def pack_programs(programs: Sequence[Program]) -> bytes:
    shapes = [
        [
            each.state_rows,
            len(each.groups),
            len(each.operands),
            {p: len(r) for p, r in each.ports.items()},
        ]
        for each in programs
    ]
    tables = [
        table for each in programs for table in (each.groups, each.operands, *each.ports.values())
    ]
    return b"".join(
        [json.dumps(shapes).encode(), b"\n", *(t.astype("<i4").tobytes() for t in tables)]
    )


def unpack_programs(data: bytes) -> list[Program]:
    shapes, _, rest = data.partition(b"\n")
    numbers = np.frombuffer(rest, "<i4")

    def take(count: int) -> Rows:
        nonlocal numbers
        table, numbers = np.split(numbers, [count])
        return table.astype(np.int32)

    return [
        Program(
            state_rows,
            take(3 * groups).reshape(-1, 3),
            take(2 * gates).reshape(-1, 2),
            {port: take(width) for port, width in ports.items()},
        )
        for state_rows, groups, gates, ports in json.loads(shapes)
    ]
