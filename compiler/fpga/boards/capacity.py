"""Whether a circuit fits a board, and what it would fit instead."""

from collections.abc import Iterable

from satc.compiler.architectures.base import MOST_CHIPS
from satc.compiler.errors import InputError
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import BUILT_IN, find_board
from satc.compiler.fpga.estimates import LUTS_BY_FAMILY, fullest_chip
from satc.compiler.ir.words.circuit import Memory

_ROUTABLE_SHARE = 0.8  # Advice leaves room for the estimate's error, and for the router.
_BITS_OF_A_RAM_BLOCK = {"ecp5": 18_432, "ice40": 4096, "xc7": 18_432, "max10": 9216}
_LARGER_XC7 = {"xc7a200t": 134_600, "xc7k480t": 298_600, "xc7v2000t": 1_221_600}


def misfit(luts: int, board: Board, chips: int, can_spread: bool = True) -> str | None:
    """Why a circuit, estimated at so many of an ECP5's LUTs, is too large. None if it is not."""
    needed = _in_family(fullest_chip(luts, chips), board.family)
    if needed <= board.luts:
        return None
    circuit = "the circuit" if chips == 1 else f"each of the {chips} chips"
    advice = _a_part_for(luts, board.toolchain)
    for more in range(chips + 1, MOST_CHIPS + 1) if board.link and can_spread else ():
        if _has_room(board.luts, board.family, fullest_chip(luts, more)):
            advice += f", or try --chips {more}"
            break
    return (
        f"{circuit} needs an estimated {needed:,} LUTs and does not fit {board.name},"
        f" which has {board.luts:,}; {advice}"
    )


def ram_blocks(memories: Iterable[Memory], family: str) -> int:
    """A lower bound, unless synthesis removes some memories."""
    return sum(-(-each.width * each.depth // _BITS_OF_A_RAM_BLOCK[family]) for each in memories)


def memory_misfit(memories: Iterable[Memory], board: Board) -> str | None:
    """Why the memories do not fit. None if they do."""
    blocks = ram_blocks(memories, board.family)
    if board.ram_blocks is None or blocks <= board.ram_blocks:
        return None
    return (
        f"the circuit needs at least {blocks:,} RAM blocks and does not fit {board.name}, which has"
        f" {board.ram_blocks:,}; try smaller capacities, or a larger board"
    )


def does_not_fit(board: Board, luts: int, flip_flops: int, can_spread: bool) -> InputError:
    """The error for a circuit that is too large, with the counts from the board's own tools."""
    advice = _a_part_for(max(luts, flip_flops) / LUTS_BY_FAMILY[board.family], board.toolchain)
    advice += ", or try more --chips" if can_spread else ""
    return InputError(
        f"the circuit takes {luts:,} LUTs and {flip_flops:,} registers and does not fit"
        f" {board.name}, which has {board.luts:,} and {board.flip_flops:,}; {advice}"
    )


def room_for(luts: int) -> str:
    """Where a circuit of that estimate fits, for someone who has named no board."""
    names = [board.name for board in _boards_for(luts)]
    return f"it would fit {', '.join(names)}" if names else _a_part_for(luts, "")


def _a_part_for(luts: float, toolchain: str) -> str:
    if boards := _boards_for(luts):
        board = min(boards, key=lambda each: (each.toolchain != toolchain, each.luts))
        return f"it would fit the {board.part} of {board.name}"
    for part, capacity in _LARGER_XC7.items():
        if _has_room(capacity, "xc7", luts):
            return f"it would fit an {part}"
    return "it is too large for any one part that satc knows"


def _boards_for(luts: float) -> list[Board]:
    """Of several versions of a board, only the first is named."""
    by_part: dict[str, Board] = {}
    for board in map(find_board, BUILT_IN):
        by_part.setdefault(board.part, board)
    return [each for each in by_part.values() if _has_room(each.luts, each.family, luts)]


def _has_room(capacity: int, family: str, luts: float) -> bool:
    return _in_family(luts, family) <= capacity * _ROUTABLE_SHARE


def _in_family(luts: float, family: str) -> int:
    return round(luts * LUTS_BY_FAMILY[family])
