"""The page of satc view, in a real browser."""

import re
from itertools import pairwise

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from tests.interface.view.test_view import EXAMPLES, TINY, page_of, recorded, run_view
from tests.support.browser import chromium, console_errors
from tests.support.formulas import pigeonhole, random_3sat

# Steps through the page, and notes what it shows in each clock.
READ_EVERY_CLOCK = """
const all = (selector) => [...document.querySelectorAll(selector)];
const slider = document.getElementById("slider"), clocks = [];
for (let clock = +slider.min; clock <= +slider.max; clock++) {
  slider.value = clock;
  slider.dispatchEvent(new Event("input"));
  const states = all(".state");
  const nearest = ({ x, y }) => states.map((state) => {
    const box = state.firstChild.getBBox();
    return [Math.hypot(box.x + box.width / 2 - x, box.y + box.height / 2 - y), state.textContent];
  }).sort((one, other) => one[0] - other[0])[0][1];
  clocks.push({
    sentence: document.getElementById("sentence").textContent.replaceAll("\\u00a0", " "),
    names: all(".cell .name").map((each) => each.textContent),
    values: all(".cell .value").map((each) => each.textContent),
    marks: all(".cell").map((each) => each.dataset.state.split(" ")),
    rows: all("#labels .row").map((each) => each.dataset.state),
    gates: document.getElementById("gates-name").textContent,
    state: all(".state[data-state=true]").map((each) => each.textContent),
    leads_to: all(".transition[data-state=true] > path:first-child").map(
      (line) => nearest(line.getPointAtLength(line.getTotalLength()))),
  });
}
return clocks;
"""


@pytest.fixture(scope="module")
def shared_browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def browser(shared_browser):
    yield shared_browser
    assert console_errors(shared_browser) == []


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    run_view(TINY, "-o", page := tmp_path_factory.mktemp("view") / "tiny.html")
    return page


def every_clock(browser, page):
    browser.get(page.as_uri())
    return browser.execute_script(READ_EVERY_CLOCK)


def text_of(browser, element):
    return browser.find_element(By.ID, element).text


def test_the_tiny_search_is_that_of_its_readme(browser, tiny):
    readme = (EXAMPLES / "tiny/README.md").read_text()
    table = [line.split(" | ") for line in readme.splitlines() if re.match(r"\| \d", line)]
    clocks = every_clock(browser, tiny)
    assert len(clocks) == len(table) == 8
    for clock, (_, control, *values, _) in zip(clocks, table, strict=True):
        assert clock["values"] == [{"-": "\N{EN DASH}", "both": "1 0"}.get(v, v) for v in values]
        assert ["control" in marks for marks in clock["marks"]] == [
            name == control for name in clock["names"]
        ]
    assert clocks[1]["sentence"].startswith("Clause 2 implies x3 = 1 and clause 3 implies x3 = 0.")
    assert [clock["leads_to"] or clock["state"] for clock in clocks[:5]] == [
        clock["state"] for clock in clocks[1:6]
    ]
    assert clocks[2]["rows"][1:3] == ["conflict", "conflict"]
    assert clocks[7]["sentence"].endswith("leaves on the right. The formula is satisfied.")


def checked_claims(clocks, clauses):
    """Holds the sentences against the clauses and the values shown, and counts their claims."""
    claims = {"implies": 0, "first": 0, "second": 0, "conflict": 0}
    for now, then in pairwise(clocks):
        before, after = (dict(zip(c["names"], c["values"], strict=True)) for c in (now, then))
        for number, name, value in re.findall(r"lause (\d+) implies (x\d+) = (.)", now["sentence"]):
            literal, clause = int(name[1:]) * (1 if value == "1" else -1), clauses[int(number) - 1]
            assert literal in clause and value in after[name]
            assert all(before[f"x{abs(k)}"] == str(int(k < 0)) for k in clause if k != literal)
            assert now["rows"][int(number) - 1] == "implies"
            claims["implies"] += 1
        for origin, value in re.findall(r"the (first) value, (.)", now["sentence"]) + re.findall(
            r"its (second) value, (.)", now["sentence"]
        ):
            (cell,) = (at for at, marks in enumerate(now["marks"]) if "control" in marks)
            assert origin in then["marks"][cell] and then["values"][cell] == value
            claims[origin] += 1
        told = re.match(r"Con(?:tradiction|flict): x(\d+)", now["sentence"])
        assert ("conflict" in now["rows"]) == bool(told)
        if told:
            assert now["gates"] == f"x{told[1]}"
            for number in map(int, re.findall(r"clause (\d+)", now["sentence"])):
                assert int(told[1]) in map(abs, clauses[number - 1])
                assert now["rows"][number - 1] == "conflict"
                claims["conflict"] += 1
    return claims


def test_what_is_told_follows_from_the_clauses_and_the_values_shown(browser, arch, tmp_path):
    clauses = pigeonhole(2) + random_3sat(6, seed=2, ratio=1)
    page = page_of(clauses, tmp_path / "page.html", "--arch", arch, "--order", "number")
    assert all(checked_claims(every_clock(browser, page), clauses).values())


def test_constraints_have_rows_of_their_own(browser, tmp_path):
    (rules := tmp_path / "rules.opb").write_text(
        "+3 x1 +5 x2 +4 x3 +7 x4 +2 x5 +6 x6 >= 16 ;\n-1 x2 -1 x3 -1 x4 -1 x5 -1 x6 >= -1 ;\n"
    )
    run_view(rules, "--arch", "chain", "--assume", "3", "-o", page := tmp_path / "page.html")
    clocks = every_clock(browser, page)
    assert [clock["rows"][1:] for clock in clocks] == [
        ["open", "open"],
        ["open", "implies"],
        ["conflict", "open"],
    ]
    assert clocks[1]["sentence"].startswith("Constraint 2 implies")
    assert clocks[2]["sentence"].startswith("Conflict: constraint 1 can no longer hold")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8))
def test_what_is_told_of_random_formulas_follows_too(browser, arch, tmp_path, seed):
    clauses = random_3sat(12, seed=seed, ratio=5)
    page = page_of(clauses, tmp_path / "page.html", "--arch", arch)
    assert checked_claims(every_clock(browser, page), clauses)["implies"]


@pytest.mark.long
def test_the_heavy_arrow_leads_to_the_next_state(browser, arch, tmp_path):
    browser.get(page_of(pigeonhole(3), tmp_path / "page.html", "--arch", arch).as_uri())
    taken = set()
    for cell in ("x2", "x4", "x5"):
        Select(browser.find_element(By.ID, "cell")).select_by_visible_text(cell)
        for now, then in pairwise(browser.execute_script(READ_EVERY_CLOCK)):
            assert then["state"] == (now["leads_to"] or now["state"])
            taken.update((*now["state"], target) for target in now["leads_to"])
    assert len(taken) >= {"zhong": 9, "chain": 5}[arch]


@pytest.mark.long
def test_a_cut_trace_says_so(browser, tmp_path):
    page = page_of(
        [[1, -1], [3], [-3, 2, 2], [], [5, 6]], tmp_path / "page.html", "--max-cycles", 2
    )
    assert every_clock(browser, page)[-1]["sentence"].endswith("the search is not over.")
    assert text_of(browser, "ending") == "cut off"


@pytest.mark.long
@pytest.mark.parametrize(
    "clauses, options, ending",
    [
        ([], (), "is satisfied."),
        ([[]], (), "is unsatisfiable."),
        ([[1, -1], [3], [-3, 2, 2], [], [5, 6]], (), "is unsatisfiable."),
        ([[1, 2]], ("--assume", "-1 -2"), "under the assumptions."),
        ([[2]], ("--assume", "1 -1"), "says why."),
    ],
)
def test_odd_formulas_are_told_to_their_end(browser, arch, tmp_path, clauses, options, ending):
    page = page_of(clauses, tmp_path / "page.html", "--arch", arch, *options)
    sentences = [clock["sentence"] for clock in every_clock(browser, page)]
    assert sentences[-1].endswith(ending)
    assert not re.search("undefined|NaN|false|null", " ".join(sentences))


def test_keys_and_the_address_move_the_clock(browser, tiny):
    browser.get(f"{tiny.as_uri()}#5")
    presses = [(Keys.RIGHT, 6), (Keys.HOME, 1), (Keys.LEFT, 1), ("c", 3), (Keys.END, 8), ("D", 1)]
    for key, clock in presses:
        ActionChains(browser).send_keys(key).perform()
        assert text_of(browser, "clock") == f"Clock {clock} of 8"


@pytest.mark.long
def test_buttons_step_and_play(browser, tiny):
    browser.get(tiny.as_uri())
    for button, clock in [("next", 2), ("next-conflict", 3)]:
        browser.find_element(By.ID, button).send_keys(Keys.ENTER)
        assert text_of(browser, "clock") == f"Clock {clock} of 8"
    Select(browser.find_element(By.ID, "speed")).select_by_value("20")
    browser.find_element(By.ID, "play").click()
    WebDriverWait(browser, 60, 0.1).until(lambda _: text_of(browser, "clock") == "Clock 8 of 8")
    assert text_of(browser, "play") == "Play"


def test_names_and_comments_stay_text(browser, tmp_path):
    name = "<img src=x onerror=alert(1)> & {{ 'x' }}.cnf"
    (tmp_path / name).write_text("c </script><img src=x>\np cnf 1 1\n1 0\n")
    run_view(tmp_path / name, "-o", tmp_path / "page.html")
    browser.get((tmp_path / "page.html").as_uri())
    assert browser.find_element(By.TAG_NAME, "h1").text == name
    assert browser.find_elements(By.CSS_SELECTOR, "[src], [href]") == []


@pytest.mark.long
def test_on_a_phone_a_circuit_at_the_limits_scrolls_within_the_page(browser, tmp_path):
    page = page_of(clauses := random_3sat(50, seed=1, ratio=5), tmp_path / "page.html")
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        browser.get(f"{page.as_uri()}#{recorded(page)['cycles'] // 2}")
        assert browser.execute_script("return document.documentElement.scrollWidth") == 360
        control = browser.find_element(By.CSS_SELECTOR, ".cell[data-state~=control] rect").rect
        assert 0 < control["x"] < 360 - control["width"]
        ActionChains(browser).send_keys("c").perform()
        number, text = re.search(r"clause.(\d+) \((.*?)\)", text_of(browser, "at-work")).groups()
        literals = text.replace("\N{NOT SIGN}", "-").replace("x", "").split(" + ")
        assert list(map(int, literals)) == list(clauses[int(number) - 1])
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
