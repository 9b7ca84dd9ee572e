"""examples/tiny is today's output, and its story is true. `make examples` refreshes it."""

import re

import satc
from tests.support.command import contents
from tests.support.paths import EXAMPLES
from tests.support.waveforms import before_each_rising_edge

TINY = EXAMPLES / "tiny"


def test_the_folder_is_what_compile_makes(tmp_path):
    satc.compile(TINY / "tiny.cnf", tmp_path, arch="zhong")
    assert contents(tmp_path) == contents(TINY / "tiny.satc")


def test_the_table_is_the_waveform(tmp_path):
    satc.emulate(TINY / "tiny.satc", vcd=tmp_path / "tiny.vcd")
    clocks = [each for each in before_each_rising_edge(tmp_path / "tiny.vcd") if each["run"]]
    rows = []
    for cycle, signals in enumerate(clocks, 1):
        true, false, active = (
            signals[f"u_core.{name}"].zfill(3)[::-1]
            for name in ("is_true", "is_false", "u_array.active")
        )
        words = {"00": "-", "10": "1", "01": "0", "11": "both"}
        values = [words[one + zero] for one, zero in zip(true, false, strict=True)]
        rows.append(" | ".join([str(cycle), ("x1", "x3", "x2")[active.index("1")], *values]))
    assert re.findall(r"^\| (\d.*) \| [^|]+ \|$", (TINY / "README.md").read_text(), re.M) == rows
