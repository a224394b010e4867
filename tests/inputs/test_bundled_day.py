"""The what-ifs that a planner tries first move the figures the way that they expect."""

import pytest

import twin


def day(scenario="bay-area-day", overrides=None):
    return twin.run(scenario, "shortest-path", overrides=overrides, engine="simpy")


@pytest.fixture(scope="module")
def usual():
    return day()


def test_the_usual_day_is_served_safely_and_without_warnings(usual):
    assert 0.9 < usual.served_share < 0.97
    assert (usual.reserve_violations, usual.warnings) == (0, ())


@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [
        ("bay-area-day", {"passengers.scale": 2}),
        ("bay-area-day", {"network.charger": 100}),
        ("hub-closed", None),
        ("stormy-day", None),
    ],
)
def test_a_harder_day_loses_more_passengers(usual, scenario, overrides):
    assert day(scenario, overrides).served_share < usual.served_share - 0.03


def test_the_what_ifs_of_limits_show_them_and_load_without_warnings(usual):
    chargers, wind, money = map(day, ("few-chargers", "windy-day", "priced-day"))
    assert chargers.mean_charger_wait > 0.5 and chargers.served_share < usual.served_share
    assert wind.mean_trip_time > usual.mean_trip_time
    assert 0 < money.profit < money.revenue and money.duty_hours < 64 * 17
    assert not any(run.run.scenario.warnings for run in (chargers, wind, money))


def test_a_rush_out_of_a_vertiport_makes_it_busier(usual):
    rush = {"passengers.demand.Mission Bay.Walnut Creek.trips": 400}
    before, after = (run.vertiports["Mission Bay"] for run in (usual, day(overrides=rush)))
    for metric in ("passengers", "landings", "load"):
        assert after[metric] > before[metric], metric
