"""The pages in headless Chromium. `visit` also fails on any console error or request."""

from dataclasses import replace

import pytest
from reporting.examples import MARKUP, TAGGED, closure, commute, triangle

import twin

QUICK = {"jobs": 1, "engine": "simpy", "runs": 3}
CONTROLLERS = ["shortest-path", "uniform"]

FLAWS = """() => {
  const flaws = [];
  if (document.documentElement.scrollWidth > innerWidth) flaws.push("the page is too wide");
  for (const plot of document.querySelectorAll(".plot")) {
    const name = plot.dataset.figure ?? plot.id;
    const frame = plot.getBoundingClientRect();
    if (!plot.querySelector(".trace path, .hm image")) flaws.push(`${name} is empty`);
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


def settle(tab):
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def slide(tab, step):
    tab.fill("#time", str(step))
    settle(tab)


def labels(tab):
    return tab.locator("#map .textpoint").all_text_contents()


def assert_tidy(visit, page):
    for width in (1280, 390):
        tab = visit(page, width)
        assert tab.evaluate(FLAWS) == []
    return tab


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
    result = twin.run(cases / "metro-100.toml", "shortest-path", overrides=week, out="week.h5")
    page = twin.report(result)
    assert page.stat().st_size < 15e6
    tab = assert_tidy(visit, page)
    assert tab.locator("tbody tr:visible").count() < 100
    tab.click("text=Show all 100 rows")
    assert tab.locator("tbody tr:visible").count() == 100
