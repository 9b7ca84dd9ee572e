"""From scheduled steps to instructions: which values stay in registers, and where the rest go."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satc.compiler.deadline import check_time
from satc.compiler.emulator.program import Gate
from satc.runtime.kernels.steps import COLUMNS, TABLES, UNUSED, C, Steps, composed

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

LOAD, STORE = C, 0x100
"""Among the truth tables. A load from a register is a move."""

_RESULT = 3  # A step's column, after those of its operands
_SCRATCH_REGISTERS = 4  # For the operands and the result of one step


class Instructions(NamedTuple):
    """`target = table(target, source, last)`. A STORE writes `target` to `last`."""

    tables: Integers
    targets: Integers
    sources: Integers
    lasts: Integers
    """A row of memory, or the complement of a register's number."""


def allocate(steps: Steps, state_rows: int, avx512: bool) -> tuple[Instructions, int]:
    """Also returns the rows of memory: the state, and then values that wait for a later step."""
    is_copy, registers = steps.rows < state_rows, 32 if avx512 else 16
    values = np.column_stack((steps.operands, np.where(is_copy, UNUSED, steps.rows)))
    earlier, later = _successive_uses(values)
    stays = _shortest_that_fit(earlier >> 2, later >> 2, registers - _SCRATCH_REGISTERS)
    held, kept = np.zeros((2, *values.shape), bool)  # In a register before the step, and after it
    held.flat[later[stays]] = kept.flat[earlier[stays]] = True
    is_used = values != UNUSED
    places = _places_in_memory(values, is_used & ~held, state_rows)

    roles = _roles(held, kept, is_used, is_copy)
    if not avx512:  # The operand that is negated cannot come from memory.
        roles[steps.tables == TABLES[Gate.AND_NOT]] = 2, 1, 0
    target, source, last = (4 * np.arange(len(values)) + column for column in roles.T)
    loaded = is_used & ~held
    loaded[:, _RESULT] = False
    from_memory = loaded.flat[last] & ~kept.flat[last] & ~is_copy
    loaded.flat[last[from_memory]] = False
    is_moved = kept.flat[target]
    freed = (held | loaded) & ~kept
    freed[:, _RESULT] = ~is_copy & ~kept[:, _RESULT]
    chosen = _choose_registers(earlier[stays], later[stays], loaded, freed, target, is_copy)

    tables = composed(steps.tables, COLUMNS[roles.argsort(axis=1)].T)
    results = np.where(is_copy, chosen[:, 0], chosen[:, _RESULT])
    is_stored = is_copy | (places[steps.rows] != UNUSED)
    lasts = np.where(from_memory, places[values.flat[last]], ~chosen.flat[last])
    slots = [  # What a step may need, in order
        *((loaded[:, at], LOAD, chosen[:, at], 0, places[values[:, at]]) for at in range(3)),
        (is_moved, LOAD, results, 0, ~chosen.flat[target]),
        (~is_copy, tables, results, chosen.flat[source], lasts),
        (is_stored, STORE, results, 0, places[steps.rows]),
    ]
    needed, *fields = (
        np.stack(np.broadcast_arrays(*each, results)[:-1], axis=1, dtype=np.int32)
        for each in zip(*slots, strict=True)
    )
    which = np.flatnonzero(needed)
    instructions: list[np.ndarray] = [each.take(which) for each in fields]
    return Instructions(*instructions), int(places.max()) + 1


def _successive_uses(values: np.ndarray) -> tuple[Integers, Integers]:
    """Each pair of uses of a value with none between them, as indices into the flat `values`."""
    uses = np.flatnonzero(values != UNUSED)
    keys = np.sort(values.take(uses).astype(np.int64) << 32 | uses)
    pairs = np.flatnonzero(keys[:-1] >> 32 == keys[1:] >> 32)
    return keys[pairs] & 0xFFFF_FFFF, keys[pairs + 1] & 0xFFFF_FFFF


def _shortest_that_fit(starts: Integers, ends: Integers, registers: int) -> Flags:
    """The spans of steps that get a register. Short ones come first: they save as much for less."""
    steps, lengths = ends.max(initial=0) + 1, ends - starts
    chosen, taken = np.zeros(len(starts), bool), np.zeros(steps, np.int64)

    def overlap(spans: Integers) -> Integers:
        first, last = (np.bincount(each[spans], minlength=steps) for each in (starts, ends))
        return (first - last).cumsum()

    for longest in (4, 8, 12, 16, 24, 32, 48, 64, 128, 512, 4096):
        check_time()
        spans = np.flatnonzero(~chosen & (lengths <= longest))
        lengths[spans] = steps + 4096
        crowded = np.append(0, (taken + overlap(spans) > registers).cumsum())
        spans = spans[crowded[starts[spans]] == crowded[ends[spans]]]
        chosen[spans] = True
        taken += overlap(spans)
    return chosen


def _places_in_memory(values: np.ndarray, not_held: Flags, state_rows: int) -> Integers:
    """The row of memory for each value that some step has to load, and UNUSED for the others."""
    steps, columns = np.nonzero(not_held[:, :_RESULT])
    last_load = np.zeros(max(values.max(initial=0), state_rows) + 2, np.int64)
    np.maximum.at(last_load, values[steps, columns], steps)
    last_load[:state_rows] = 0
    stores = np.flatnonzero(last_load[values[:, _RESULT]])
    stored = values[stores, _RESULT]
    places = np.full(len(last_load), UNUSED)
    places[:state_rows] = np.arange(state_rows)
    places[stored] = state_rows + _shared_places(2 * stores + 1, 2 * last_load[stored])
    return places


def _roles(held: Flags, kept: Flags, is_used: Flags, is_copy: Flags) -> Integers:
    """A step's operands: one that the result overwrites, another, and one that may be in memory."""
    is_fleeting = (is_used & ~held & ~kept)[:, :_RESULT]
    target = (is_used[:, :_RESULT] + is_fleeting.astype(np.int8) + 2 * kept[:, :_RESULT]).argmin(1)
    target[is_copy] = 2
    source, last = (target + 1) % 3, (target + 2) % 3
    swapped = is_fleeting[np.arange(len(target)), source]
    return np.column_stack(
        (target, np.where(swapped, last, source), np.where(swapped, source, last))
    )


def _choose_registers(
    earlier: Integers,
    later: Integers,
    loaded: Flags,
    freed: Flags,
    target: Integers,
    is_copy: Flags,
) -> Integers:
    """The register of each use. `earlier` and `later` pair the uses that share one."""
    owners = np.arange(loaded.size)
    owners[later] = earlier
    while not np.array_equal(owners, further := owners[owners]):
        owners = further
    # In a step: loads, the operands' ends, the result, its end. The target ends last of the
    # operands, so that the result takes its register. One that lives on is moved first.
    steps, columns = np.divmod(np.arange(loaded.size), 4)
    is_result = columns == _RESULT
    births, deaths = 8 * steps + 4 * is_result, 8 * steps + 2 + 3 * is_result
    deaths[target] += 1
    births[_RESULT::4] -= 3 * ~freed.flat[target]
    born = np.flatnonzero(loaded.ravel() | is_result & ~is_copy.repeat(4))
    ends, chosen = np.zeros((2, loaded.size), np.int64)
    ends[owners[freed.ravel()]] = deaths[freed.ravel()]
    chosen[born] = _shared_places(births[born], ends[born])
    return chosen[owners].reshape(loaded.shape)


def _shared_places(births: Integers, deaths: Integers) -> Integers:
    """A number for each life, which no other has at the same time: the one freed last, if any."""
    lives = np.arange(len(births))
    events = np.sort(np.append(births << 32 | lives + len(lives), deaths << 32 | lives))
    places, free = [0] * len(lives), list(range(len(lives)))[::-1]
    check_time()
    for life in ((events & 0xFFFF_FFFF) - len(lives)).tolist():
        if life >= 0:
            places[life] = free.pop()
        else:
            free.append(places[life])
    return np.array(places, np.int64)
