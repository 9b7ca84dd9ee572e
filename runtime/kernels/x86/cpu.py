"""Which vector instructions this machine runs."""

import platform
import sys
from functools import cache
from pathlib import Path


@cache
def vector_words() -> int:
    """The 64-bit words of a vector: 8 with AVX-512, 4 with AVX2, or 0 to leave it to LLVM."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64") or sys.maxsize < 2**32:
        return 0
    with Path("/proc/cpuinfo").open(encoding="utf-8") as lines:
        flags = next((line.split() for line in lines if line.startswith("flags")), [])
    return 8 if "avx512vl" in flags else 4 if "avx2" in flags else 0
