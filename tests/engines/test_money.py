"""Costs, fares and profit: sums worked out by hand."""

import pytest
from engines.watching import timetable, watch

import twin

COSTS = {"vehicle_day": 900, "duty_hour": 60, "flight_hour": 240, "landing": 30, "kwh": 0.5}


@pytest.fixture(params=["simpy", "compiled", "forks"])
def engine(request):
    return request.param


def day(duration=120, **sections):
    """Two fly from A to B at 0, and one back at 20. One more gives up at B. A leg takes 10 min."""
    scenario = timetable({"A": 2, "B": 2}, {"AB": 10}, {"A": 2}, duration, fleet={"seats": 2})
    asked = [("A", "B", 0, 2), ("B", "A", 1, 1), ("B", "A", 20, 1)]
    fares = [{"from": "A", "to": "B", "fare": 500}, {"from": "B", "to": "A", "fare": 300}]
    scenario["network"]["charger"] = 100
    return scenario | {
        "passengers": {
            "requests": [dict(zip(("from", "to", "at", "count"), row)) for row in asked],
            "patience": 2,
            "pooling": 0.5,
            "fare": fares,
        },
        "battery": {"capacity": 100, "flight_power": 120},
        "control": {"rebalancing": "none", "controller": "shortest-path"},
        "costs": COSTS,
        **sections,
    }


def test_each_price_is_paid_for_its_amount_and_only_the_served_pay(engine):
    result = watch(day(events=[{"at": 60, "vehicles": 1}]), engine=engine).result
    assert (result.duty_hours, result.flight_hours) == pytest.approx((3, 20 / 60))
    assert result.cost == pytest.approx(2 * 900 + 3 * 60 + 80 + 2 * 30 + 40 * 0.5)
    assert (result.revenue, result.profit) == pytest.approx((1300, 1300 - 2140))
    assert result.cost_per_passenger == pytest.approx(2140 / 3)


@pytest.mark.parametrize(
    ("duration", "warmup", "days"), [(60, 0, 1), (1440, 0, 1), (1441, 0, 2), (1500, 60, 1)]
)
def test_a_vehicle_is_paid_for_each_day_or_part_of_one_after_the_warm_up(duration, warmup, days):
    scenario = day(run={"duration": duration, "warmup": warmup}, costs={"vehicle_day": 900})
    assert twin.run(scenario).cost == pytest.approx(2 * 900 * days)


def test_windows_and_forecasts_bear_their_share():
    whole, parts = twin.run(day()), [twin.run(day(), window=w) for w in ((0, 25), (25, 120))]
    for name in ("cost", "revenue", "flight_hours", "duty_hours"):
        assert sum(part.metrics[name] for part in parts) == pytest.approx(whole.metrics[name])
    ahead = twin.forecast(day(), at=60, horizon=30, runs=2, jobs=1)
    assert ahead.points[0]["metrics"]["cost"]["mean"] == pytest.approx(2 * 900 / 4 + 60)


def test_waiting_in_the_air_is_paid_for_and_only_the_time_within_the_run(engine):
    """Both reach B's one pad at 4, and one waits 2 minutes. They leave again at 6 and at 8."""
    start = [{"from": "A", "to": "B", "elapsed": 6, "count": 2}]
    scenario = timetable({"A": 1, "B": 1}, {"AB": 10}, {}, 9, costs={"flight_hour": 60})
    result = watch(scenario | {"fleet": {"start": start}}, engine=engine).result
    assert result.cost == pytest.approx(2 * 4 + 2 + 3 + 1)
    assert "profit" not in result.metrics


def test_a_fare_alone_gives_revenue_and_neither_gives_no_figure_of_money():
    assert twin.run(day(), overrides={"costs": None, "passengers.fare": 10}).profit == 30
    plain = twin.run(day(), overrides={"costs": None, "passengers.fare": None})
    assert plain.metrics.keys().isdisjoint({"cost", "profit", "flight_hours", "duty_hours"})


def test_a_fork_says_when_its_prices_reach_into_the_past():
    now = twin.Simulation(day())
    now.advance(61)
    dearer = {"costs": {"duty_hour": 120}}
    later = now.fork(overrides=dearer, window=(90, 120)).finish()
    assert (later.cost, later.warnings) == (120, ())
    whole = now.fork(overrides=dearer).finish()
    assert "also apply to the time before the fork" in whole.warnings[0]
    assert whole.decisions == now.finish().decisions
