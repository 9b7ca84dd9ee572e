"""The Verilog is the only description of the circuit: change it, and the emulators change."""

import pytest

import satc
from satc.compiler.architectures import wired
from tests.support.formulas import pigeonhole
from tests.support.tools import ENGINES, ENGINES_VERILATOR_LONG, require_engine

NEEDS_X2 = [[1, 2], [-1, 3], [-1, -3]]


def edit(folder, name, old, new):
    path = folder / "rtl" / name
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("engine", ENGINES_VERILATOR_LONG)
def test_a_cell_that_never_tries_zero_misses_the_model(engine, tmp_path):
    require_engine(engine)
    satc.compile(NEEDS_X2, tmp_path, arch="zhong")
    assert satc.emulate(tmp_path).status == "SAT"
    edit(tmp_path, "zhong_cell.v", "= fails & first_q;", "= 1'b0;")
    edit(tmp_path, "zhong_cell.v", "= fails & ~first_q;", "= fails;")
    result = satc.emulate(tmp_path, engine=engine)
    assert result.status == "UNSAT"
    assert "rtl/zhong_cell.v edited" in result.warnings[0]


def test_an_edited_circuit_counts_the_same_on_every_engine(tmp_path):
    require_engine("icarus")
    unedited = satc.emulate(satc.compile(pigeonhole(4), tmp_path, arch="zhong"))
    # Each decision now makes the implications start over, which is sound but slower.
    edit(tmp_path, "zhong_array.v", "(|returned);", "(|returned) | (|decides);")
    counts = {satc.emulate(tmp_path, engine=each).cycles for each in ("auto", *ENGINES[:3])}
    assert len(counts) == 1
    assert counts != {unedited.cycles}


@pytest.mark.parametrize("engine", ["numpy", "native"])
def test_a_wrong_model_is_an_error_and_not_an_answer(engine, tmp_path):
    satc.compile([[-1]], tmp_path, arch="zhong")
    edit(tmp_path, "satc_implications.v", "c1_implies_not_x1 = 1'b1", "c1_implies_not_x1 = 1'b0")
    with pytest.raises(satc.EngineError, match="does not satisfy clause 1"):
        satc.emulate(tmp_path, engine=engine)


@pytest.mark.parametrize("engine", ["numpy", "native"])
def test_a_changed_template_reaches_the_shared_lanes(engine, monkeypatch):
    before, render = satc.solve(pigeonhole(5), arch="zhong", engine=engine), wired.render
    monkeypatch.setattr(
        wired,
        "render",
        lambda *a, **k: render(*a, **k).replace("= |decides;", "= |active;"),
    )
    after = satc.solve(pigeonhole(5), arch="zhong", engine=engine)
    assert after.lanes > 1
    assert after.cycles == before.cycles
    assert after.decisions > before.decisions


def test_an_unsupported_edit_names_the_file_in_the_folder(tmp_path):
    satc.compile(NEEDS_X2, tmp_path, arch="zhong")
    edit(tmp_path, "zhong_cell.v", "true_q     <= true_d;", "true_q <= #1 true_d;")
    text = (tmp_path / "rtl" / "zhong_cell.v").read_text()
    line = text[: text.index("#1")].count("\n") + 1
    with pytest.raises(satc.VerilogError) as caught:
        satc.emulate(tmp_path)
    assert str(caught.value).startswith(f"{tmp_path}/rtl/zhong_cell.v:{line}: a delay")


def with_a_slower_clear(text):
    late = "reg late; always @(posedge clk_i) late <= ~restart_i & contradiction;\n  wire clear"
    return text.replace("wire clear", late, 1).replace("(|returned);", "(|returned) | late;")


def test_an_edit_in_memory_counts_too():
    require_engine("icarus")
    build = satc.compile(pigeonhole(4), arch="zhong")
    before = satc.emulate(build).cycles
    build.rtl["zhong_array.v"] = with_a_slower_clear(build.rtl["zhong_array.v"])
    assert satc.emulate(build).cycles == satc.emulate(build, engine="icarus").cycles != before


def test_a_template_with_a_register_that_lanes_would_lose_is_refused(monkeypatch):
    render = wired.render

    def changed(template, **context):
        text = render(template, **context)
        return with_a_slower_clear(text) if template == "zhong/zhong_array.v" else text

    monkeypatch.setattr(wired, "render", changed)
    with pytest.raises(satc.VerilogError, match="no output for 1 of the search's registers"):
        satc.solve(pigeonhole(4), arch="zhong")


@pytest.mark.parametrize("engine", ["numpy", "native"])
def test_an_edit_to_the_chain_changes_its_choice(engine, tmp_path):
    assert satc.emulate(satc.compile([[1, 2], [-1, -2]], tmp_path)).model == [1, -2]
    edit(tmp_path, "satc_core.v", "(pos_in_open),\n    .implied", "(~pos_in_open),\n    .implied")
    assert satc.emulate(tmp_path, engine=engine).model == [-1, 2]


def test_wrong_models_in_bulk_are_errors_too(tmp_path):
    satc.compile([[-1], [2, 3]], tmp_path)
    edit(tmp_path, "satc_implications.v", "c1_implies_not_x1 = 1'b1", "c1_implies_not_x1 = 1'b0")
    with pytest.raises(satc.EngineError, match="not a model"):
        satc.count(tmp_path)
    with pytest.raises(satc.InputError, match="no proof"):
        satc.emulate(tmp_path, proof=tmp_path / "proof")
