"""Outside programs that tests need."""

import os
import shutil

import pytest


def require(*programs):
    """Skip the test if a program is missing, or fail it if SATC_REQUIRE_TOOLS is 1, as in CI."""
    missing = ", ".join(program for program in programs if not shutil.which(program))
    if not missing:
        return
    if os.environ.get("SATC_REQUIRE_TOOLS") == "1":
        pytest.fail(f"not on PATH, and SATC_REQUIRE_TOOLS=1: {missing}", pytrace=False)
    pytest.skip(f"not on PATH: {missing}")


ARCHITECTURES = ("chain", "zhong")
CORES = [
    (arch, search) for arch in ("lancer", "hard", "chen") for search in ("improved", "published")
]
ENGINES = ("numpy", "native", "icarus", "verilator")
# For circuits that Verilator takes a minute to build
ENGINES_VERILATOR_LONG = [
    pytest.param(each, marks=[pytest.mark.long] * (each == "verilator")) for each in ENGINES
]


def require_engine(engine):
    require(*{"icarus": ("iverilog", "vvp"), "verilator": ("verilator", "make")}.get(engine, ()))
