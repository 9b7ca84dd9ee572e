"""satc compare: what it concludes from given rows, and its page in a real browser."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satc.reports.comparison_page import as_page
from satc.reports.comparison_records import as_csv, as_object
from satc.reports.comparison_summary import summarise
from satc.reports.comparison_text import as_text
from satc.reports.figures import duration, queries
from satc.runtime.compare.comparison import Comparison, judged
from satc.runtime.compare.rows import FileRows, Hardware, Row, against_a_core, against_software
from satc.runtime.options import RunOptions
from tests.support.browser import chromium, console_errors


def design(arch, seconds, status="SAT", synthesis=100.0, luts=2000, mhz=1.0, routed=True):
    hardware = Hardware(luts, 0, mhz, synthesis, routed=routed)
    kind = "core" if arch == "hard" else "circuit"
    return Row(arch, kind, status, cycles=round(seconds * 1e6), hardware=hardware)


def software(seconds, status="SAT", name="minisat22", loading=0.0):
    return Row(name, "software", status, search_seconds=seconds, preparing_seconds=loading)


def compared(*files, names=None):
    solvers = [[r.solver for r in files[0] if (r.kind == "software") == s] for s in (False, True)]
    comparison = Comparison(*solvers, RunOptions(time_limit=30))
    for number, rows in enumerate(files):
        name = names[number] if names else f"{number}.cnf"
        comparison.files.append(FileRows(name, 1, 1, rows=judged(rows), finished=True))
    return comparison


@given(*[st.integers(1, 60)] * 4)
def test_the_payoff_is_the_first_count_at_which_the_design_is_not_behind(ours, theirs, made, load):
    rows = design("chain", ours, synthesis=made + load), software(theirs, loading=load)
    even = (n for n in range(1, 62) if made + load + n * ours <= load + n * theirs)
    assert against_software(rows[0], rows).queries == next(even, None)


@pytest.mark.parametrize(
    ("ours", "rivals", "expected"),
    [
        (design("chain", 1), [software(11), software(3)], "50"),
        (design("chain", 1, routed=False), [software(3)], "~50"),
        (design("chain", 1), [software(3, "UNKNOWN")], "<=50"),
        (design("chain", 1), [software(2, "WRONG"), software(3)], "50"),
        (design("chain", 5), [software(3, "UNKNOWN")], ""),
        (design("chain", 1, "UNKNOWN"), [software(3)], ""),
        (design("chain", 5, "UNKNOWN"), [software(3)], "never"),
        (design("chain", 1, mhz=None), [software(3)], ""),
        (design("chain", 1), [], ""),
    ],
)
def test_a_payoff_claims_only_what_the_runs_show(ours, rivals, expected):
    assert queries(against_software(ours, [ours, *rivals])) == expected


def test_the_rival_core_is_built_already():
    rows = design("chain", 1), design("hard", 5, synthesis=90, routed=False)
    assert queries(against_a_core(rows[0], rows)) == "~25"
    assert against_a_core(rows[1], rows) is None


def test_the_design_to_build_saves_the_most_time_even_if_another_answers_more():
    summary = summarise(
        compared(
            [design("chain", 1), design("hard", 9), software(11)],
            [design("chain", 2), design("hard", 9), software(12)],
            [design("chain", 9, "UNKNOWN"), design("hard", 2), software(1)],
        )
    )
    assert summary.build == "chain"
    once, many, changing = summary.advice
    assert once.endswith("build nothing: minisat22 answers all 3 formulas in 24 s.")
    assert "2 of the 3 formulas, where one query to each takes 3 s in all, against 23 s" in many
    assert many.endswith("repays 3.33 min of synthesis after 10 queries to each.")
    assert "build hard. On all 3 formulas, one query to each takes 20 s in all" in changing
    assert changing.endswith("repays 100 s of synthesis after 25 queries to each.")


@pytest.mark.parametrize("lost", [design("hard", 9), design("hard", 0.5, "UNKNOWN")])
def test_for_formulas_that_change_a_core_has_to_win_overall(lost):
    summary = summarise(compared([design("hard", 1), software(3)], [lost, software(1)]))
    assert summary.build == "hard"
    assert summary.advice[2].endswith("use software: no core beats it overall.")


def test_where_software_is_always_quicker_nothing_is_to_be_built():
    summary = summarise(compared([design("chain", 2), design("zhong", 1, mhz=None), software(1.5)]))
    assert summary.build is None
    assert (
        summary.advice[-1] == "For many queries, use software: no design beats it on any formula."
    )


def test_a_gain_too_small_for_a_serial_link_is_named():
    for theirs, warned in ((0.0005, True), (0.05, False)):
        summary = summarise(compared([design("chain", 0.0001), software(theirs)]))
        assert ("serial link" in summary.advice[-1]) == warned


def test_a_limit_that_may_have_decided_is_named():
    once, many, caution = summarise(compared([design("chain", 1), software(26, "UNKNOWN")])).advice
    assert once.endswith("chain answers the formula in 101 s, synthesis included.")
    assert "against over 26 s" in many
    assert "after at most 4 queries." in many
    assert caution.startswith("Higher limits may change this: 1 run")


def test_a_core_is_summed_as_the_one_that_takes_every_formula():
    small, large = design("hard", 8, mhz=4.0), design("hard", 8, luts=3000, synthesis=200, mhz=2.0)
    (core,) = summarise(compared([small], [large])).standings
    assert (core.luts, core.seconds, core.first_answers_seconds) == (3000, 8, 208)
    assert core.estimated


def test_durations():
    seconds = 2.5e-8, 0.0123456, 119, 600, 36_000
    assert list(map(duration, seconds)) == ["25 ns", "12.3 ms", "119 s", "10 min", "10 h"]
    assert duration(0.0123456, estimated=True, at_least=True) == ">~12 ms"


_STATUSES = st.sampled_from(["SAT", "SAT", "UNSAT", "UNKNOWN", "REFUSED", "ERROR"])
_SECONDS = st.sampled_from([0.0, 1e-6, 0.02, 1.0, 5e4])


def _designs(arch):
    clocks = st.sampled_from([None, 1.0, 300.0])
    luts, routed = st.integers(1, 10**7), st.booleans()
    return st.builds(
        design, st.just(arch), _SECONDS, _STATUSES, luts=luts, mhz=clocks, routed=routed
    )


_FILES = st.tuples(_designs("chain"), _designs("hard"), st.builds(software, _SECONDS, _STATUSES))


@given(st.lists(_FILES, min_size=1, max_size=3))
def test_any_rows_make_every_report(files):
    comparison = compared(*files)
    report = as_object(comparison)
    assert len(report["rows"]) == len(as_csv(comparison).splitlines()) - 1 == 3 * len(files)
    assert report["summary"]["advice"]
    assert "None" not in as_text(comparison)
    page = as_page(comparison)
    for outside in ('="-', "nan%", "inf%"):
        assert outside not in page.replace('dx="-8"', "").replace('viewBox="-', "")


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


NAMES = ("<img src=x onerror=alert(1)>", "</title></svg><script>alert(1)</script>", "&lt;" * 70)


@pytest.fixture
def page(browser, tmp_path):
    files = [
        [design("chain", 0.1, routed=False), design("hard", 1, luts=9000), software(0.001)],
        [design("chain", 0.001, routed=False), design("hard", 9, "UNKNOWN"), software(10)],
        [design("chain", 10, luts=20_000, routed=False), design("hard", 2), software(1)],
    ]
    comparison = compared(*files, names=NAMES)
    comparison.files.append(FileRows("<b>", error="<b>: cannot be read"))
    (tmp_path / "page.html").write_text(as_page(comparison))
    browser.get((tmp_path / "page.html").as_uri())
    yield browser
    assert console_errors(browser) == []


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)"
    return page.execute_script(script, selector)


def centres(page, selector):
    script = """
        return [...document.querySelectorAll(arguments[0])]
            .map(each => each.getBoundingClientRect())
            .map(box => [box.x + box.width / 2, box.y + box.height / 2])"""
    return page.execute_script(script, selector)


def test_the_page_loads_nothing_and_names_stay_text(page):
    assert texts(page, ".name") == [*NAMES, "<b>"]
    assert texts(page, "#complaints li") == ["error: <b>: cannot be read"]
    assert f"hard, {NAMES[0]}: 1 s" in texts(page, "#cactus title")
    assert texts(page, "script, img, [src], [href]:not([href^='#'], [href='data:,'])") == []
    assert page.execute_script("return performance.getEntriesByType('resource')") == []


def test_points_stand_at_their_figures(page):
    def level(plot, axis, label):
        labels = f"#{plot} text.{axis}"
        return centres(page, labels)[texts(page, labels).index(label)]["xy".index(axis)]

    expected = [
        pytest.approx((level("cactus", "x", count), level("cactus", "y", time)), abs=3)
        for count, time in (("1", "1 ms"), ("2", "100 ms"), ("3", "10 s"))
    ]
    assert centres(page, "#cactus [data-solver=chain] use.estimated") == expected
    assert len(centres(page, "#cactus [data-solver=hard] use.measured")) == 2
    areas = centres(page, "#area [data-solver=chain] use")
    assert areas[0] == pytest.approx(
        (level("area", "x", "2k"), level("area", "y", "100 ms")), abs=3
    )
    assert areas[2][0] == pytest.approx(level("area", "x", "20k"), abs=3)
    assert centres(page, "#area [data-solver=minisat22]") == []


def test_many_points_are_drawn_smaller(page, tmp_path):
    width = "return document.querySelector('#cactus .plot use').getBoundingClientRect().width"
    few = page.execute_script(width)
    many = compared(*([design("chain", seconds)] for seconds in range(1, 40)))
    (tmp_path / "many.html").write_text(as_page(many))
    page.get((tmp_path / "many.html").as_uri())
    assert 3 < page.execute_script(width) < 0.7 * few


def test_the_page_suits_a_phone_and_the_dark(page):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    assert page.execute_script("return document.documentElement.scrollWidth") == 360
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    brightness = """
        const style = getComputedStyle(document.body);
        return [style.color, style.backgroundColor].map(each => +each.match(/\\d+/)[0])"""
    for scheme, sign in (("dark", 1), ("light", -1)):
        wish = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", wish)
        ink, paper = page.execute_script(brightness)
        assert sign * (ink - paper) > 180
