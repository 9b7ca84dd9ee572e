"""A circuit of words as Python source: on ints for one lane, and on numpy arrays for many."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

from satc.compiler.ir.bits.word_cells import Kind
from satc.compiler.ir.words.cases import find_cases
from satc.compiler.ir.words.circuit import Cycle, WordCircuit
from satc.compiler.ir.words.graph import Node, ones

LANE_BITS = 64
"""Wider words are arrays of Python's ints."""

_SYMBOLS = {
    Kind.AND: "&",
    Kind.OR: "|",
    Kind.XOR: "^",
    Kind.ADD: "+",
    Kind.SUBTRACT: "-",
    Kind.MULTIPLY: "*",
    Kind.EQUAL: "==",
    Kind.LESS: "<",
    Kind.SHIFT_UP: "<<",
    Kind.SHIFT_DOWN: ">>",
}
_CAN_OVERFLOW = {Kind.ADD, Kind.SUBTRACT, Kind.MULTIPLY, Kind.SHIFT_UP}
_WRITE = "if {1}: m[{0}][{2}] = {3}"
_LONGEST_INLINE = 160  # Python limits the nesting of an expression.

Spelling = Callable[[Node, list[str], list[int]], str]
"""Writes a node's expression, given the text and the width of each operand."""


def one_lane_code(circuit: WordCircuit, idle: Mapping[str, int]) -> str:
    """Defines `CODE`, for a `PythonMachine`. `idle` has the inputs that hold while it runs."""
    cases = find_cases(circuit, idle)
    names = {state: f"case_{n}" for n, state in enumerate(cases.cycles if cases else ())}
    cycles = {"any_cycle": circuit.cycle}
    optional: list[str] = []
    if cases:
        cycles |= {names[state]: cycle for state, cycle in cases.cycles.items()}
        chosen = (f"        {state}: {name}," for state, name in names.items())
        optional += f"    selectors={tuple(cases.parts)},", "    cases={", *chosen, "    },"
    if cases and cases.resting:
        cycles["resting"] = cases.resting
        optional.append(f"    resting=({cases.status}, {cases.running}, resting),")
    lines: list[str] = []
    for name, cycle in cycles.items():
        lines += _function(name, cycle, _on_ints, _WRITE)
    return "\n".join(
        [
            *lines,
            "CODE = Code(",
            f"    parts={len(circuit.widths)},",
            f"    depths={[memory.depth for memory in circuit.memories]},",
            f"    ports={circuit.ports},",
            "    any_cycle=any_cycle,",
            *optional,
            ")\n",
        ]
    )


def cycle_code(cycle: Cycle) -> str:
    """Defines `cycle`, for one lane."""
    return "\n".join(_function("cycle", cycle, _on_ints, _WRITE))


def many_lanes_code(cycle: Cycle) -> str:
    """Defines `cycle`. It needs `np`, and `lanes` with the number of each lane."""
    return "\n".join(_function("cycle", cycle, _on_arrays, "write(m[{0}], {1}, {2}, {3})"))


def _function(name: str, cycle: Cycle, spell: Spelling, write: str) -> Iterator[str]:
    """`s` is the state and `m` the memories. They change only after all else is worked out."""
    nodes, results = cycle.nodes, set(cycle.results())
    uses = Counter(word for node in nodes for word in node.operands)
    texts: list[str] = []
    yield f"def {name}(s, m):"
    for word, node in enumerate(nodes):
        text = spell(
            node, [texts[w] for w in node.operands], [nodes[w].width for w in node.operands]
        )
        # In one expression, the arm of a mux that is not taken costs nothing.
        if uses[word] == 1 and word not in results and len(text) < _LONGEST_INLINE:
            text = text if node.kind in (Kind.CONSTANT, Kind.STATE) else f"({text})"
        elif not text.isalnum():
            yield f"    w{word} = {text}"
            text = f"w{word}"
        texts.append(text)
    for memory, *words in cycle.writes:
        yield "    " + write.format(memory, *(texts[word] for word in words))
    for part, word in cycle.updates.items():
        yield f"    s[{part}] = {texts[word]}"
    yield "\n" if nodes else "    pass\n\n"


def _on_ints(node: Node, operands: list[str], widths: list[int]) -> str:
    if node.kind is Kind.MUX:
        return "{1} if {0} else {2}".format(*operands)
    if node.kind is Kind.READ:
        return f"m[{node.number}][{operands[0]}]"
    return _arithmetic(node, operands, widths, lambda n: str(n) if n < 1024 else hex(n))


def _on_arrays(node: Node, operands: list[str], widths: list[int]) -> str:
    own = "object" if node.width > LANE_BITS else "np.uint64"
    if node.kind is Kind.CONSTANT:
        return f"np.full(1, {node.number:#x}, {own})"
    if node.kind is Kind.MUX:
        return "np.where({}, {}, {})".format(*operands)
    if node.kind is Kind.READ:
        return f"m[{node.number}][lanes, {operands[0]}].astype({own})"
    if max([node.width, *widths]) > LANE_BITS:
        text = _arithmetic(node, [f"{each}.astype(object)" for each in operands], widths, hex)
        return f"({text}).astype({own})"
    text = _arithmetic(node, operands, widths, lambda n: f"np.uint64({n:#x})")
    return f"({text}).astype({own})" if node.kind in (Kind.EQUAL, Kind.LESS) else text


def _arithmetic(
    node: Node, operands: list[str], widths: list[int], number: Callable[[int], str]
) -> str:
    kind, mask = node.kind, number(ones(node.width))
    if kind is Kind.CONSTANT:
        return number(node.number)
    if kind is Kind.STATE:
        return f"s[{node.number}]"
    if kind is Kind.CONCAT:
        return f"{operands[1]} << {number(widths[0])} | {operands[0]}"
    if kind is Kind.SLICE:
        text = f"{operands[0]} >> {number(node.number)}" if node.number else operands[0]
        return f"{text} & {mask}" if node.number + node.width < widths[0] else text
    text = f"{operands[0]} {_SYMBOLS[kind]} {operands[1]}"
    return f"{text} & {mask}" if kind in _CAN_OVERFLOW else text
