"""What the pages say of chargers, shifts, wind and money."""

from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from reporting.examples import commute, readable

import twin

PRICES = {"currency": "%<b>$", "vehicle_day": 100, "flight_hour": 60, "landing": 5, "kwh": 0.25}
LIMITS = {
    "battery": {"capacity": 100, "per_leg": 5, "flight_power": 100, "start": 0.6},
    "network.charger": 100,
    "network.chargers": 3,
    "network.vertiports.A.grid": 100,
    "run.sample_every": 0.25,
    "costs": PRICES,
    "passengers.fare": 40,
    "events": [
        {"at": 120, "until": 180, "vertiport": "A", "grid": 50},
        {"at": 240, "vehicles": 2},
    ],
}


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return twin.run(commute(), overrides=LIMITS, out=tmp_path_factory.mktemp("day") / "day.h5")


def lines(figure):
    return {trace.name: np.array(trace.y, float) for trace in figure.data}


def test_power_is_drawn_against_the_limit_of_the_moment(day):
    power = lines(twin.figures(day)["power at A"])
    assert set(power["Grid limit"]) == {50, 100} and set(power["All chargers"]) == {300}
    assert np.nanmax(power["Highest sample"] - power["Grid limit"]) == 0
    assert "Grid limit" not in lines(twin.figures(day)["power at B"])


def test_the_charts_add_up_to_the_summary(day):
    figures = twin.figures(day)
    assert 6 * lines(figures["on_duty"])["On duty"].mean() == pytest.approx(day.duty_hours, 0.01)
    assert sum(lines(figures["fleet"]).values()) == pytest.approx(6, abs=1e-4)
    landings = sum(site["landings"] for site in day.vertiports.values())
    waited = 360 * np.mean(figures["awaiting_charger"].data[0].z, axis=1).sum()
    assert waited == pytest.approx(day.mean_charger_wait * landings, rel=0.05)
    [bars] = figures["money"].data
    assert sum(bars.x[:-2]) == pytest.approx(day.cost, rel=1e-5)
    assert bars.x[-2:] == pytest.approx((day.cost, day.revenue), rel=1e-5)


def test_the_page_says_where_vehicles_waited_and_the_currency_stays_text(day):
    page = twin.report(day)
    assert "a landing for a charger, and longest at A" in readable(page)
    assert "Price (%&lt;b&gt;$)" in readable(page) and "%<b>" not in page.read_text(
        encoding="utf-8"
    )
    twin.export(day, "tables")
    with Path("tables/summary.csv").open(encoding="utf-8-sig") as summary:
        assert any(row.startswith("cost,") and "%<b>$" in row for row in summary)


def test_without_a_fare_the_page_has_no_profit():
    run = twin.run(commute(), overrides={"costs": PRICES}, out="run.h5")
    text = readable(twin.report(run))
    assert "Cost per passenger" in text and "Profit" not in text and run.profit == -run.cost


def test_losses_in_a_shift_are_put_down_to_it():
    short = {"events": [{"at": 0, "vehicles": 1}]}
    assert "Too few on duty" in readable(
        twin.report(twin.run(commute(), overrides=short, out="a.h5"))
    )


def swept(fleets, vehicle_day, runs=6):
    prices = {"costs": {"currency": "EUR", "vehicle_day": vehicle_day}, "passengers.fare": 40}
    study = twin.sweep(commute(), {"fleet.size": fleets}, overrides=prices, runs=runs, jobs=1)
    return study, readable(twin.report(study, "sweep.html"))


def test_a_sweep_names_the_most_profitable_fleet_only_if_it_can_tell():
    study, text = swept([1, 6, 60], 100)
    best = study.study.samples("profit")[1].mean()
    assert f"profit is highest at 6 vehicles, with {best:,.0f} EUR" in text
    assert "profit is not clearly highest at any" in swept([60, 61], 0)[1]
    assert (
        "between 59 vehicles and 60 vehicles, and lower at the others" in swept([59, 60, 1], 0)[1]
    )


def test_amounts_in_two_currencies_are_not_compared():
    cases = [
        twin.load(commute(), {"name": name, "costs": {"currency": name, "landing": fee}})
        for name, fee in (("USD", 10), ("JPY", 1500))
    ]
    result = twin.compare(cases, ["shortest-path"], runs=4, jobs=1)
    assert not any(result.points[1]["significant_change"].values())


def test_studies_put_the_new_keys_in_words():
    arguments = "-c", "shortest-path", "--runs", "2", "--jobs", "1", "--set", "run.duration=60"
    said = " ".join(
        twin_cli("sweep", "windy-day", "--vary", "network.wind.speed=0,90", *arguments).out.split()
    )
    assert "a wind speed of 0 km/h" in said
    study = twin.compare(
        ["bay-area-day", "windy-day", "priced-day", "few-chargers"],
        ["shortest-path"],
        overrides={"run.duration": 30},
        runs=2,
        jobs=1,
    )
    text = readable(twin.report(study, "compared.html"))
    for words in (
        "The wind is 28 km/h from 270°, not calm.",
        "(40 vehicles on duty), daily 10:30–15:00",
        "The grid connection at Palo Alto is 500 kW, not unlimited.",
        "The landing fee is set to 30.",
    ):
        assert words in text


class Accountant:
    @twin.hookimpl
    def twin_metrics(self, metrics):
        return {"profit": 2.0 * metrics["legs"], "cost": 7.0}


def test_without_money_a_plugin_may_call_its_metrics_cost_and_profit():
    run = twin.run(commute(), plugins=[Accountant], out="run.h5")
    assert f"profit {run.profit:.0f} cost 7" in readable(twin.report(run))
    study = twin.sweep(commute(), {"fleet.size": [2, 6]}, plugins=[Accountant], runs=3, jobs=1)
    assert {"profit", "cost"} <= twin.figures(study).keys()
    assert "Of the values tried" not in readable(twin.report(study, "sweep.html"))
