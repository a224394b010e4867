"""The pages in headless Chromium. `visit` also fails on any console error or request."""

import io
import unicodedata
from dataclasses import replace

import pytest
from pypdf import PdfReader
from reporting.examples import MARKUP, TAGGED, closure, commute, triangle

import twin

QUICK = {"jobs": 1, "engine": "compiled", "runs": 3}
CONTROLLERS = ["shortest-path", "uniform"]

FLAWS = """() => {
  const flaws = [];
  if (document.body.scrollWidth > document.body.clientWidth) flaws.push("the page is too wide");
  const right = document.body.getBoundingClientRect().right;
  for (const cell of document.querySelectorAll("th, td")) {
    const box = cell.closest(".scroll").getBoundingClientRect();
    if (cell.getBoundingClientRect().right > Math.min(right, box.right) + 1) {
      flaws.push(`the cell ${cell.textContent} is cut off`);
    }
  }
  for (const plot of document.querySelectorAll(".plot")) {
    const name = plot.dataset.figure ?? plot.id;
    const frame = plot.getBoundingClientRect();
    if (!plot.querySelector(".trace path, .hm image")) flaws.push(`${name} is empty`);
    if (Math.abs(plot.layout.width - plot.clientWidth) > 1) flaws.push(`${name} does not fit`);
    const texts = [...plot.querySelectorAll("text")]
      .filter((text) => text.textContent && text.checkVisibility({ visibilityProperty: true }))
      .map((text) => [text.textContent, text.getBoundingClientRect()]);
    texts.forEach(([words, a], n) => {
      const out = Math.max(frame.left - a.left, a.right - frame.right, frame.top - a.top,
                           a.bottom - frame.bottom);
      if (out > 1) flaws.push(`${name}: ${words} is cut off`);
      for (const [other, b] of texts.slice(0, n)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 2) flaws.push(`${name}: ${words} overlaps ${other}`);
      }
    });
  }
  return flaws;
}"""
CELLS = """() => [...document.querySelectorAll("tbody :is(th, td)")]
  .filter((cell) => cell.checkVisibility())
  .flatMap((cell) => cell.textContent.trim().split(cell.matches("th") ? ", " : "\\n"))
  .filter(Boolean)"""
# Each section's heading, and words of the first thing below it.
OPENINGS = """() => [...document.querySelectorAll("section:not(#player)")].map((card) => [
  card.querySelector("h2").textContent,
  card.querySelector("h3, tbody td, dt, .points li").textContent,
])"""


def settle(tab):
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def slide(tab, step):
    tab.fill("#time", str(step))
    settle(tab)


def labels(tab):
    return tab.locator("#map .textpoint").all_text_contents()


def assert_tidy(visit, page):
    """On a desktop, on a phone, and printed from that phone. Each shows every cell."""
    tab = visit(page)
    assert tab.evaluate(FLAWS) == []
    cells = set(tab.evaluate(CELLS))
    tab.set_viewport_size({"width": 390, "height": 800})
    settle(tab)
    tab.wait_for_selector("body[data-drawn]")
    assert tab.evaluate(FLAWS) == []
    assert set(tab.evaluate(CELLS)) == cells

    tab.evaluate(f"addEventListener('beforeprint', () => {{ onPaper = ({FLAWS})(); }})")
    sheets = PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True))).pages
    assert tab.evaluate("onPaper") == []
    assert {round(float(sheet.mediabox.width) / 72 * 25.4) for sheet in sheets} == {210}
    texts = [squeezed(sheet.extract_text()) for sheet in sheets]
    assert [cell for cell in cells if not any(squeezed(cell) in text for text in texts)] == []
    for heading, opening in tab.evaluate(OPENINGS):
        assert any(squeezed(opening) in text for text in texts if squeezed(heading) in text)
    tab.wait_for_selector("body[data-drawn]")
    return tab


def squeezed(text):
    """Without what a line's end or a font may change."""
    return "".join(unicodedata.normalize("NFKC", text).split())


@pytest.mark.parametrize("at", [None, "16:40"])
def test_a_forecast_is_tidy(visit, at):
    actions = [] if at else ["send-three", {"name": MARKUP, "passengers.scale": 0.5}]
    forecast = twin.forecast("bay-area-now", actions, at=at, runs=20, jobs=1, engine="compiled")
    assert_tidy(visit, twin.report(forecast, "forecast.html"))


def test_the_controls_change_the_map(visit):
    tab = visit(twin.report(twin.run(triangle(events=[closure()], sample_every=1), out="run.h5")))
    slide(tab, 10)
    before = tab.locator("#map").screenshot()
    assert not any("closed" in label for label in labels(tab))
    slide(tab, 70)
    assert tab.locator("#map").screenshot() != before
    assert labels(tab)[1].startswith("Bclosed")
    assert (tab.inner_text("#clock"), tab.text_content("#in-force")) == ("1:10", "1B closed")

    def arrows():
        data = tab.evaluate("document.getElementById('map').data")
        return next(sorted(t.get("hovertext", [])) for t in data if t["name"] == "arrowheads")

    tab.select_option("#destination", label="Routes to C")
    settle(tab)
    assert [text.split()[-1] for text in arrows()] == ["A", "C", "C"]  # None leads to closed B.
    slide(tab, 10)
    assert [text.split()[-1] for text in arrows()] == ["C", "C", "A", "B"]
    tab.select_option("#destination", label="Traffic")
    settle(tab)
    assert arrows() == []

    slide(tab, 147)
    tab.click("#play")
    tab.wait_for_selector("#clock:has-text('2:30')")
    assert tab.get_attribute("#play", "aria-pressed") == "false"

    tab.click("#vertiports >> text=Vertiport")
    tab.click("#vertiports >> text=Vertiport")
    assert tab.locator("tbody th").all_text_contents() == ["C", "B", "A"]


def test_names_stay_text_in_a_run(visit):
    scenario = triangle((MARKUP, "007", TAGGED), events=[closure(TAGGED)]) | {"name": MARKUP}
    tab = visit(twin.report(twin.run(scenario, out="run.h5")))
    assert MARKUP in tab.title() and MARKUP in tab.inner_text("h1")
    assert set(tab.locator("tbody th").all_text_contents()) == {MARKUP, "007", TAGGED}
    assert f"Routes to {MARKUP}" in tab.locator("option").all_text_contents()
    assert {"007", TAGGED} <= set(tab.locator(".ytick").all_text_contents())
    slide(tab, 14)
    assert labels(tab)[2].startswith(TAGGED)
    assert f"{TAGGED} closed" in tab.inner_text("#in-force")
    tab.locator("#map .tracelabels .point").first.hover(force=True)
    assert tab.text_content("#map .hovertext").startswith(MARKUP)
    assert tab.locator("img").count() == 0
    assert tab.evaluate("window.ran") is None


def test_names_stay_text_in_a_study(visit):
    sweep = twin.sweep(triangle(), {"name": [MARKUP, TAGGED]}, CONTROLLERS, **QUICK)
    renamed = replace(sweep.study, controllers=(MARKUP, TAGGED))
    tab = visit(twin.report(renamed, "page.html"))
    assert TAGGED in tab.locator(".xtick").all_text_contents()
    assert TAGGED in tab.locator(".legendtext").all_text_contents()
    assert MARKUP in tab.locator("tbody th").all_text_contents()
    assert tab.locator("img").count() == 0


def test_an_outage_is_tidy(visit):
    assert_tidy(visit, twin.report(twin.run("outage", "shortest-path", out="run.h5")))


def test_a_day_with_passengers_is_tidy(visit):
    day = twin.run(
        "bay-area-day", "shortest-path", overrides={"run.sample_every": 10}, out="day.h5"
    )
    tab = assert_tidy(visit, twin.report(day))
    assert int(tab.inner_text("#to-board")) > 0


def test_scenarios_side_by_side_are_tidy_and_their_names_stay_text(visit):
    event = {"name": MARKUP, "at": "7:00", "until": "8:00", "vertiport": "A", "pads": 1}
    result = twin.compare([commute(), commute([event], name=TAGGED)], ["shortest-path"], **QUICK)
    tab = assert_tidy(visit, twin.report(result, "page.html"))
    assert MARKUP in tab.inner_text(".list") and TAGGED in tab.inner_text(".list h3")
    assert TAGGED in tab.locator(".annotation-text").all_text_contents()


def test_a_fleet_size_is_tidy(visit):
    assert_tidy(visit, twin.report(twin.size(commute(), served=0.8, **QUICK), "page.html"))


def test_a_comparison_is_tidy(visit):
    comparison = twin.compare(triangle(events=[closure()]), [*CONTROLLERS, "greedy"], **QUICK)
    assert_tidy(visit, twin.report(comparison, "page.html"))


@pytest.mark.parametrize("more", [{}, {"network.service_time": [2, 4]}], ids=["curves", "heat"])
def test_a_sweep_is_tidy(visit, more):
    sweep = twin.sweep(triangle(), {"fleet.size": [5, 10, 20]} | more, CONTROLLERS, **QUICK)
    assert_tidy(visit, twin.report(sweep, "page.html"))


def test_a_week_of_a_hundred_vertiports_is_small_and_tidy(visit, cases):
    week = {"run.duration": 7 * 1440, "control.period": 1440, "fleet.size": 400}
    result = twin.run(
        cases / "metro-100.toml", "shortest-path", overrides=week, engine="compiled", out="week.h5"
    )
    page = twin.report(result)
    assert page.stat().st_size < 15e6
    tab = assert_tidy(visit, page)
    assert tab.locator("tbody tr:visible").count() < 100
    tab.click("text=Show all 100 rows")
    assert tab.locator("tbody tr:visible").count() == 100


def test_days_with_chargers_money_and_a_repair_are_tidy(visit):
    repair = {"name": "Repairs", "at": "34 h", "until": "35 h", "vertiport": "SFO", "pads": 2}
    changes = {"network.chargers": 3, "run.duration": "72 h", "run.sample_every": 30}
    scenario = {"extends": "priced-day", "events": [repair]}
    result = twin.run(scenario, "shortest-path", overrides=changes, engine="compiled", out="3.h5")
    tab = assert_tidy(visit, twin.report(result))
    assert "Repairs (SFO has 2 pads)" in tab.inner_text(".card:not(#player) .events")
    ticks = tab.locator("[data-figure=demand] .xtick text").all_text_contents()
    assert ticks == ["12:00day 1", "0:00day 2", "12:00", "0:00day 3", "12:00", "0:00day 4"]


def test_a_table_that_is_parted_sorts_as_one(visit):
    sweep = twin.sweep(commute(), {"fleet.size": [2, 12, 6]}, ["shortest-path"], **QUICK)
    tab = visit(twin.report(sweep, "page.html"), width=390)
    parts = tab.locator("section:has-text('Every point') table")
    assert parts.count() > 2
    parts.last.get_by_role("button", name="Passengers carried").click()
    assert parts.locator("tbody th").all_text_contents() == ["12", "6", "2"] * parts.count()


def test_a_sweep_of_three_keys_fits_a_phone(visit):
    varied = {"fleet.size": [5, 10], "network.service_time": [2, 4], "control.period": [30, 60]}
    sweep = twin.sweep(triangle(), varied, CONTROLLERS, **QUICK | {"runs": 2})
    tab = visit(twin.report(sweep, "page.html"), width=390)
    assert tab.evaluate(FLAWS) == []
    assert "10, 4, 60, uniform" in tab.locator("tbody th").all_text_contents()
