"""Copy a netlist in order of evaluation, without wires, constants or repeated gates."""

from collections.abc import Iterable

from satc.compiler.deadline import check_time, paced
from satc.compiler.ir.bits.netlist import FALSE, Net, Netlist, Op

_UNSEEN, _OPEN = -1, -2


class Undriven(Exception):
    def __init__(self, cell: int) -> None:
        self.cell = cell


class Loop(Exception):
    def __init__(self, cells: list[int]) -> None:
        self.cells = cells


def simplify(source: Netlist, zeros: Iterable[Net] = ()) -> Netlist:
    """`zeros` are inputs and flops to hold at 0. The other flops stay, in their order.

    The source is used up, so that two large netlists are never whole at once.
    """
    result = Netlist()
    copies = [_UNSEEN] * len(source.ops)
    for net in (FALSE, *zeros):
        copies[net >> 1] = FALSE
    flops = []
    for cell, op in enumerate(paced(source.ops)):
        if (op is Op.INPUT or op is Op.FLOP) and copies[cell] == _UNSEEN:
            copies[cell] = result.add(op)
            if op is Op.FLOP:
                flops.append(cell)

    for flop in paced(flops):
        next_value = _copy(source.operands[flop][0], source, result, copies)
        result.operands[copies[flop] >> 1] = (next_value,)
    for port, nets in source.inputs.items():
        result.inputs[port] = [copies[net >> 1] for net in nets]
    for port, nets in paced(source.outputs.items()):
        result.outputs[port] = [_copy(net, source, result, copies) for net in nets]
    result.stop_sharing()
    return result


def _copy(root: Net, source: Netlist, result: Netlist, copies: list[int]) -> Net:
    """A depth-first walk with its own stack, since logic can be deeper than Python's."""
    ops, operands = source.ops, source.operands
    wire, and_ = Op.WIRE, Op.AND
    stack = [root >> 1]
    while stack:
        cell = stack.pop()
        if cell < 0:  # Its operands are done.
            cell = ~cell
            nets = [copies[net >> 1] ^ (net & 1) for net in operands[cell]]
            op, operands[cell] = ops[cell], ()
            copies[cell] = (
                nets[0] if op is wire else result.all_of(nets) if op is and_ else result.xor(*nets)
            )
            if not cell & 0x3FF:
                check_time()
        elif copies[cell] == _UNSEEN:
            if not operands[cell]:
                raise Undriven(cell)
            copies[cell] = _OPEN
            stack.append(~cell)
            stack += [net >> 1 for net in reversed(operands[cell]) if copies[net >> 1] < 0]
        elif copies[cell] == _OPEN:
            raise Loop([~step for step in stack[stack.index(~cell) :] if step < 0])
    return copies[root >> 1] ^ (root & 1)
