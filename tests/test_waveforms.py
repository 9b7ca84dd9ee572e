"""All four engines write the same waveform of a search, under the Verilog's own names."""

from collections import defaultdict

import pytest

import satc
from tests.formulas import pigeonhole
from tests.tools import ENGINES, require_engine

CELL = "u_core.u_array.g_group[0].g_cell[1].u_cell"
WATCHED = (
    "u_core.is_true",
    "u_core.u_array.contradiction",
    "u_core.u_implications.c1_implies_x1",
    f"{CELL}.first_q",
    f"{CELL}.flips",
    "u_registers.cycles_q",
)


def before_each_rising_edge(path):
    """The values of the signals, by their names below satc_top."""
    header, _, changes = path.read_text().partition("$enddefinitions")
    scopes, names = [], defaultdict(list)
    for words in map(str.split, header.split("$end")):
        if words[:1] == ["$scope"]:
            scopes.append(words[2].replace("(", "[").replace(")", "]"))
        elif words[:1] == ["$upscope"]:
            scopes.pop()
        elif words[:1] == ["$var"]:
            names[words[3]].append(".".join([*scopes, words[4]]))
    (top,) = (
        name[: -len("u_core.is_true")]
        for each in names.values()
        for name in each
        if name.endswith("u_core.is_true")
    )

    values = {}
    for moment in changes.split("\n#")[1:]:
        before = dict(values)
        for line in moment.splitlines()[1:]:
            if line[:1] in ("b", "0", "1", "x", "z"):
                bits, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
                values |= {name.removeprefix(top): bits.lstrip("0") for name in names[code]}
        if values["clk_i"] == "1" and before.get("clk_i") == "":
            yield before


def search_in(engine, folder):
    result = satc.solve(pigeonhole(3), engine=engine, vcd=folder / f"{engine} 'x'.vcd")
    clocks = before_each_rising_edge(folder / f"{engine} 'x'.vcd")
    search = [[values[name] for name in WATCHED] for values in clocks if values["run"] == "1"]
    assert len(search) == result.cycles
    return search


@pytest.mark.parametrize("engine", ENGINES[1:])
def test_waveforms_agree(engine, tmp_path):
    require_engine(engine)
    expected = search_in("numpy", tmp_path)
    assert all(len(set(column)) > 1 for column in zip(*expected, strict=True))
    assert search_in(engine, tmp_path) == expected
    assert len(list(tmp_path.iterdir())) == 2


def test_a_waveform_survives_a_limit_and_replaces_an_older_one(tmp_path):
    for limit in (20, 10):
        satc.solve(pigeonhole(3), max_cycles=limit, vcd=tmp_path / "out.vcd")
        clocks = before_each_rising_edge(tmp_path / "out.vcd")
        assert sum(values["run"] == "1" for values in clocks) == limit
