"""A checker may make an x where nothing looks at it, as in `i < 5 && a[i]`. Any other is an error.

This judges the Verilog, and not the problem, so it may use a software solver.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping

from pysat.solvers import Minisat22

from satc.compiler.constraints import Word
from satc.compiler.deadline import check_time
from satc.compiler.errors import VerilogError
from satc.compiler.ir.bits.word_cells import WordCell
from satc.compiler.logic.gates import AND, FALSE, ITE, TRUE, Gates
from satc.compiler.logic.tseitin import Tseitin
from satc.compiler.readers.messages import printable
from satc.compiler.verilog.checker_gates import CheckerGates, Ports

_CONFLICTS_A_ROUND, _ROUNDS = 1000, 100


def check_x(
    logic: CheckerGates,
    outputs: Ports,
    required: str,
    inputs: Mapping[str, Word],
    word_cells: Mapping[int, WordCell],
) -> None:
    """`outputs` have 0 for each x. No other value may change the required one, or an answer."""
    gates, leaves_of = logic.gates, defaultdict[int, list[int]](list)

    def free_bit(cell: int) -> int:
        leaves_of[cell].append(gates.leaf())
        return leaves_of[cell][-1]

    others = logic.outputs(free_bit)
    unknowns = [signal for word in inputs.values() for signal in word.literals]
    free = [leaf for leaves in leaves_of.values() for leaf in leaves]

    def ask(differs: Mapping[str, int]) -> tuple[Tseitin, Minisat22]:
        in_an_answer = gates.all_of((*outputs[required], gates.any_of(differs.values())))
        tseitin = Tseitin.over(gates, [*unknowns, *free])
        tseitin.clauses.append((tseitin.literal(gates.any_of((differs[required], in_an_answer))),))
        return tseitin, Minisat22(bootstrap_with=tseitin.clauses)

    # Following the x is cautious and easy. Comparing two copies is exact, and can be very hard.
    is_x = _spread(gates, free)
    with ask({name: gates.any_of(map(is_x, bits)) for name, bits in others.items()})[1] as solver:
        if _solved(solver) is False:
            return
    tseitin, solver = ask(
        {name: gates.any_of(map(gates.xor, outputs[name], others[name])) for name in outputs}
    )
    with solver:
        if (is_seen := _solved(solver)) is None:
            about = word_cells[logic.x_cells[0]].about
            raise VerilogError(
                f"{about} gives x, and satc cannot show that no output depends on it"
            )
        if not is_seen:
            return
        true = set(solver.get_model())
        bits = {each: tseitin.literal(each) in true for each in unknowns}
        fixed = [tseitin.literal(each if bit else -each) for each, bit in bits.items()]

        def is_seen_with(free: int) -> bool:
            cells = logic.x_cells[free + 1 :]
            zeros = [-tseitin.literal(each) for cell in cells for each in leaves_of[cell]]
            return bool(solver.solve([*fixed, *zeros]))

        culprit = logic.x_cells[bisect_left(range(len(logic.x_cells)), True, key=is_seen_with)]
    model = {each if bit else -each for each, bit in bits.items()}
    values = (f"{name}={word.as_sum().value(model):#x}" for name, word in inputs.items())
    example = f", as with {printable(' '.join(values), 200)}" * bool(inputs)
    raise VerilogError(f"{word_cells[culprit].about} gives an x that reaches an output{example}")


def _spread(gates: Gates, sources: list[int]) -> Callable[[int], int]:
    """For each signal, one that is true when a simulator could show it as x."""
    is_x = dict.fromkeys(sources, TRUE)
    for gate in range(min(sources), len(gates.kinds)):
        inputs = gates.inputs[gate]
        marks = [is_x.get(abs(each), FALSE) for each in inputs]
        if (mark := gates.any_of(marks)) == FALSE:
            continue
        if gates.kinds[gate] == AND:
            mark = gates.all_of((mark, *map(gates.any_of, zip(inputs, marks, strict=True))))
        elif gates.kinds[gate] == ITE:
            mark = gates.any_of((marks[0], gates.ite(inputs[0], *marks[1:])))
        is_x[gate] = mark
    return lambda signal: is_x.get(abs(signal), FALSE)


def _solved(solver: Minisat22) -> bool | None:
    for _ in range(_ROUNDS):
        check_time()
        solver.conf_budget(_CONFLICTS_A_ROUND)
        if (result := solver.solve_limited()) is not None:
            return bool(result)
    return None
