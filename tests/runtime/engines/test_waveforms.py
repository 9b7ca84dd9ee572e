"""All four engines write the same waveform of a search, under the Verilog's own names."""

import pytest

import satc
from tests.support.formulas import pigeonhole
from tests.support.tools import ENGINES, require_engine
from tests.support.waveforms import before_each_rising_edge

CELL = "u_core.u_array.g_group[0].g_cell[1].u_cell"
WATCHED = (
    "u_core.is_true",
    "u_core.u_array.contradiction",
    "u_core.u_implications.c1_implies_x1",
    f"{CELL}.first_q",
    f"{CELL}.flips",
    "u_registers.cycles_q",
)


def search_in(engine, folder):
    result = satc.solve(
        pigeonhole(3), arch="zhong", engine=engine, vcd=folder / f"{engine} 'x'.vcd"
    )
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


@pytest.mark.parametrize("engine", ["numpy", "icarus"])
def test_a_run_that_never_began_keeps_the_older_waveform(engine, tmp_path):
    require_engine(engine)
    satc.solve([[1]], vcd=tmp_path / "out.vcd")
    before = (tmp_path / "out.vcd").read_bytes()
    build = satc.compile(pigeonhole(3))
    result = satc.emulate(build, engine=engine, vcd=tmp_path / "out.vcd", time_limit=0)
    assert result.warnings == ("no waveform: the run had not begun",)
    assert (tmp_path / "out.vcd").read_bytes() == before


@pytest.mark.parametrize("text", ["$HOME is where", " " * 300 + "notes"])
def test_only_a_waveform_is_replaced(text, tmp_path):
    (tmp_path / "notes").write_text(text)
    with pytest.raises(satc.EngineError, match="not a waveform"):
        satc.solve([[1]], vcd=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == text
