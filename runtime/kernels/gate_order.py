"""An order for a program's steps in which few values are live at any time."""

import numpy as np

from satc.compiler.deadline import check_time
from satc.runtime.kernels.steps import UNUSED, Steps


def scheduled(steps: Steps, state_rows: int) -> Steps:
    """Registers are written in place, each as soon as nothing needs its old value."""
    gates, copies = (
        np.flatnonzero(steps.rows >= state_rows),
        np.flatnonzero(steps.rows < state_rows),
    )
    # Here a value is numbered by its gate, and the state follows. UNUSED stays as it is.
    numbers = np.full(steps.rows.max(initial=state_rows) + 2, UNUSED)
    numbers[steps.rows[gates]] = gates
    numbers[:state_rows] = len(gates) + np.arange(state_rows)
    operands, roots = numbers[steps.operands[gates]], numbers[steps.operands[copies, 0]]
    order = np.array(_walk(operands, roots, len(gates) + state_rows + 1), int)

    times = np.zeros(len(steps.rows), int)
    times[order] = np.arange(len(order))
    last_read = np.zeros(len(numbers), int)
    np.maximum.at(last_read, steps.operands[gates].ravel(), times[gates].repeat(3))
    times[copies] = np.maximum(times[roots], last_read[steps.rows[copies]])
    return steps.some(times.argsort(kind="stable"))


def _walk(operands: np.ndarray, roots: np.ndarray, values: int) -> list[int]:
    """Depth first from each root in turn, with a detour for any gate that ends a value's life.

    The detours spread an OR over all cells among those cells, instead of making its terms wait.
    """
    # The readers still to come: how many, and the sum of their numbers, which names the last.
    read, gates = operands.ravel() % values, np.arange(len(operands))
    counts = np.bincount(read, minlength=values)
    counts[UNUSED] += 2
    readers, last_reader = counts.tolist(), np.bincount(read, gates.repeat(3), values)
    last_reader, of_gate = (
        last_reader.astype(int).tolist(),
        list(zip(*operands.T.tolist(), strict=True)),
    )
    done = [False] * len(operands) + [True] * (values - len(operands))
    order: list[int] = []
    stack: list[int] = roots[::-1].tolist()
    while stack:
        if done[gate := stack.pop()]:
            continue
        a, b, c = of_gate[gate]
        if not (done[a] and done[b] and done[c]):
            stack += gate, c, b, a
            continue
        order.append(gate)
        done[gate] = True
        last_reader[a] -= gate
        last_reader[b] -= gate
        last_reader[c] -= gate
        readers[a] -= 1
        readers[b] -= 1
        readers[c] -= 1
        for value in a, b, c, gate:
            if readers[value] == 1:
                a, b, c = of_gate[reader := last_reader[value]]
                if done[a] and done[b] and done[c]:
                    stack.append(reader)
        if not gate & 0xFFF:
            check_time()
    return order
