"""Instructions as bytes, for AVX2 and AVX-512. See Intel's manual, volume 2, chapter 2."""

import numpy as np

from satc.runtime.kernels.steps import B, C
from satc.runtime.kernels.x86.allocation import LOAD, STORE, Instructions

_TERNARY = 0x25  # vpternlogq, which takes its truth table as a last byte
_OPCODES = np.full(STORE + 1, _TERNARY, np.uint8)
# vmovdqa both ways, vpand, vpor, vpandn and vpxor
_OPCODES[[LOAD, STORE, B & C, B | C, ~B & C, B ^ C]] = 0x6F, 0x7F, 0xDB, 0xEB, 0xDF, 0xEF

# With AVX-512, one byte reaches 128 rows on either side of a base register. These bases are
# rdi, rax, rcx, rdx and r8 to r11, which a function need not save.
_RDI, _BASES, _NEAR_ROWS = 7, np.array([0, 1, 2, 8, 9, 10, 11]), 256


def function(instructions: Instructions, vector_bytes: int, avx512: bool) -> bytes:
    """`void run(char *rows, long cycles)`. Linux has the arguments in rdi and rsi."""
    tables, targets, sources, lasts = instructions
    opcodes, in_memory = _OPCODES[tables], lasts >= 0
    is_ternary = opcodes == _TERNARY
    sources = np.where((tables == LOAD) | (tables == STORE), 0, sources)

    blocks = lasts.clip(0) // _NEAR_ROWS
    uses = np.bincount(blocks[in_memory])
    busiest = np.argsort(-uses, kind="stable")[: len(_BASES) if avx512 else 0]
    base_of_block = np.full(len(uses), _RDI)
    base_of_block[busiest] = _BASES[: len(busiest)]
    base = np.where(in_memory, base_of_block[blocks], ~lasts)
    is_near = in_memory & (base != _RDI)
    is_far = in_memory & ~is_near
    offsets = np.where(is_near, lasts % _NEAR_ROWS - _NEAR_ROWS // 2, lasts * vector_bytes)

    # The prefixes hold the registers' high bits, and all of the source's, inverted.
    high_bits = (~targets & 8) << 4 | (~base & 16) << 2 | (~base & 8) << 2
    source_bits = (~sources & 15) << 3
    code, present = np.zeros((11, len(tables)), np.uint8), np.ones((11, len(tables)), bool)
    if avx512:
        code[0], code[1] = 0x62, high_bits | ~targets & 16 | 1 + 2 * is_ternary
        code[2], code[3] = 0x85 | source_bits, vector_bytes // 32 << 5 | (~sources & 16) >> 1
    else:
        is_short = base < 8
        present[0], present[1] = False, ~is_short
        code[1], code[2] = 0xC4, np.where(is_short, 0xC5, high_bits | 1)
        code[3] = 1 | source_bits | vector_bytes // 32 << 2 | high_bits & 0x80 * is_short
    code[4] = opcodes
    code[5] = (3 - 2 * is_near - is_far) << 6 | (targets & 7) << 3 | base & 7
    code[6:10] = offsets.astype("<i4").view(np.uint8).reshape(-1, 4).T
    code[10] = tables
    present[6], present[7:10], present[10] = in_memory, is_far, is_ternary
    body = code.T[present.T].tobytes()

    middles = (busiest * _NEAR_ROWS + _NEAR_ROWS // 2) * vector_bytes
    start = b"".join(map(_point_at, _BASES.tolist(), middles.tolist()))
    loop = bytes.fromhex("48ffce 0f8f") + _int32(-len(body) - 9)  # dec rsi; jg body
    return start + body + loop + bytes.fromhex("c5f877 c3")  # vzeroupper; ret


def _point_at(register: int, offset: int) -> bytes:
    """`lea register, [rdi + offset]`"""
    return bytes([0x48 | register >> 3 << 2, 0x8D, 0x80 | (register & 7) << 3 | _RDI]) + _int32(
        offset
    )


def _int32(number: int) -> bytes:
    return number.to_bytes(4, "little", signed=True)
