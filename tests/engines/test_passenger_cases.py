"""Passengers against product form, closed forms, and the figures of a separate simulator."""

import json

import numpy as np
import pytest
from engines.watching import watch
from scipy import stats

import twin


@pytest.fixture(scope="module")
def known(cases):
    return json.loads((cases / "passengers.json").read_text())


def runs(path, count, overrides):
    scenario = twin.load(path, overrides)
    return [twin.run(scenario, "shortest-path", seed=s, engine="compiled") for s in range(count)]


def assert_within_four_errors(values, mean, error=0.0, name=""):
    spread = np.hypot(np.std(values, ddof=1) / np.sqrt(len(values)), error)
    assert abs(np.mean(values) - mean) <= 4 * spread + 1e-5, name  # The answers have 5 digits.


@pytest.mark.parametrize(("case", "count"), [("taxi-8", 24), ("two-regions", 8)])
def test_without_rebalancing_the_shares_served_are_those_of_product_form(cases, known, case, count):
    results = runs(cases / f"{case}.toml", count, {"control.rebalancing": "none"})
    exact = known[case]["no_rebalancing"]
    assert_within_four_errors([result.served_share for result in results], exact["served_share"])
    for name, share in exact["served_share_at"].items():
        shares = [result.vertiports[name]["served_share"] for result in results]
        assert_within_four_errors(shares, share, name=name)


@pytest.mark.parametrize(
    ("figures", "overrides"),
    [
        ("no_rebalancing", {"control.rebalancing": "none"}),
        ("nearest", {}),
        ("nearest_with_slots_0.9", {"control.slots": 0.9}),
    ],
)
def test_a_day_of_commuters_matches_a_separate_simulator(cases, known, figures, overrides):
    results = runs(cases / "commute-10.toml", 32, overrides)
    for name, (mean, error) in known["commute-10"][figures].items():
        assert_within_four_errors([result.metrics[name] for result in results], mean, error, name)


def shuttle(demand, **sections):
    return {
        "network": {
            "vertiports": ["A", "B", "C"],
            "pads": 500,
            "service_time": 1,
            "flight_time": 5,
        },
        "fleet": {"size": 600, "seats": 4},
        "passengers": {"demand": demand} | sections.pop("passengers", {}),
        **sections,
    }


@pytest.mark.parametrize("pooling", [0, 3, 8])
def test_with_vehicles_to_spare_the_mean_party_has_its_closed_form(pooling):
    rate = 0.4
    demand = [{"from": a, "to": b, "trips": rate * 1440} for a, b in ("AB", "BA")]
    scenario = shuttle(demand, passengers={"pooling": pooling}, run={"duration": 7200})
    parties = watch(scenario, "shortest-path", engine="compiled").legs["passengers"]
    expected = (
        1 + stats.poisson(rate * pooling).expect(lambda k: np.minimum(k, 3)) if pooling else 1
    )
    assert_within_four_errors(parties[parties > 0], expected)


def requests(scenario, controller="shortest-path", **overrides):
    people = watch(scenario, controller, engine="compiled", overrides=overrides).passengers
    names = twin.load(scenario, overrides).network.names
    return {(names[p["origin"]], names[p["destination"]], p["requested"]) for p in people}


DAY = [
    {"from": "A", "to": "B", "trips": 400},
    {"from": "B", "to": "C", "trips": 300, "at": "7:20", "until": "9:10"},
    {"from": "B", "to": "A", "trips": 200},
]


def test_one_seed_gives_the_same_passengers_whatever_serves_them():
    usual = requests(shuttle(DAY))
    assert usual == requests(shuttle(DAY), "uniform", **{"fleet.size": 3})
    assert usual == requests(shuttle(DAY), **{"network.vertiports": ["D", "C", "B", "A"]})
    assert not usual & requests(shuttle(DAY), **{"run.seed": 1})


def test_more_demand_for_one_pair_and_time_only_adds_passengers_there():
    usual = requests(shuttle(DAY))
    more = requests(shuttle([*DAY, {"from": "A", "to": "B", "trips": 90, "at": 610, "until": 635}]))
    assert usual < more
    assert all(row[:2] == ("A", "B") and 610 <= row[2] < 635 for row in more - usual)


def test_requests_are_poisson_at_the_demands_rates_by_the_clock():
    surge = {"at": "8:00", "until": "8:30", "every": "day", "vertiport": "C", "demand_factor": 3}
    scenario = shuttle(DAY, run={"start": "6:15", "duration": "20 d"}, events=[surge])
    times = np.array([time for _, to, time in requests(scenario) if to == "C"]) + 375
    counts, _ = np.histogram(times % 1440, [0, 440, 480, 510, 550, 1440])
    expected = 20 * 300 / 110 * np.array([0, 40, 90, 40, 0])
    assert (np.abs(counts - expected) <= 4 * np.sqrt(expected)).all()
    forecast = twin.load(scenario).forecast(np.array([440, 480, 510, 550]) - 375)
    assert forecast[:, 1, 2] == pytest.approx(expected[1:4] / 20)

    steady = np.sort([time for at, _, time in requests(scenario) if at == "A"])
    assert stats.kstest(np.diff(steady), "expon", (0, 1440 / 400)).pvalue > 1e-3
