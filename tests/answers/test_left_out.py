"""What a run leaves out is said, with the setting that would help."""

from pathlib import Path

import pytest

import twin

CASES = Path(__file__).parent / "cases"
DAY = CASES / "daily-demand-dropped-outside-run" / "day.toml"
LONG = CASES / "objective-prefers-serving-nobody" / "long.toml"


def test_daily_demand_outside_the_run():
    [warning] = twin.load(DAY).warnings
    assert "50% of the 2,000 passengers a day fall outside the run (6:00 to 18:00)" in warning
    assert "passengers.profile" in warning and "run.duration" in warning
    assert warning in twin.size(DAY, served=0.5, runs=2, jobs=1).warnings


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ({"passengers.profile": [0, 1, 1, 0]}, None),
        ({"run.duration": "24 h"}, None),
        ({"passengers.profile": [1, 3, 3, 1]}, "25% of the 2,000"),
        ({"run.start": "21:00", "run.duration": "6 h", "passengers.scale": 2}, "75% of the 4,000"),
        ({"passengers.demand.0.at": "5:00", "passengers.demand.0.until": "7:00"}, "50% of the"),
    ],
)
def test_the_share_outside_the_run_follows_the_times(overrides, said):
    warnings = twin.load(DAY, overrides).warnings
    assert [said in warning for warning in warnings] == [True] if said else not warnings


def test_links_beyond_the_battery():
    sites = [{"name": name, "x": x, "y": 0} for name, x in zip("ABC", (0, 40, 80))]
    network = {"vertiports": sites, "pads": 2, "service_time": 2, "cruise_speed": 240}
    network |= {"charger": 100, "flight_distribution": "fixed", "km_per_unit": 1}
    city = {
        "network": network,
        "fleet": {"size": 2},
        "battery": {"capacity": 40, "flight_power": 120},
    }
    [warning] = twin.load(city).warnings
    assert "2 of 6 links are beyond a full battery" in warning and "A → C, C → A" in warning
    assert not twin.load(city, {"battery.capacity": 80}).warnings
    assert not twin.load(city | {"network": network | {"range": 50}}).warnings


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_vehicles_stranded_without_charge(engine):
    case = CASES / "stranded-fleet-no-warning" / "city.toml"
    result = twin.run(case, engine=engine)
    [warning] = result.warnings
    assert result.stranded_vehicles == result.vertiports["B"]["stranded_vehicles"] == 3
    assert warning.startswith("3 of the vehicles ended up stranded at B")
    for remedy in ({"fleet.start.A": 3}, {"network.vertiports.B.charger": 50}):
        assert not any("stranded at" in w for w in twin.run(case, overrides=remedy).warnings)


def test_a_penalty_so_low_that_abandoning_a_route_wins():
    [warning] = twin.load(LONG).warnings
    assert "From A to B, a passenger then costs 80 min, and a lost one only 70" in warning
    assert "control.lost_penalty, say to 160" in warning
    for penalty, abandoning_wins in ((60, True), (160, False)):
        scenario = twin.load(LONG, {"control.lost_penalty": penalty})
        serving = twin.run(scenario, "mean-field-feedback")
        staying = twin.run(scenario, "shortest-path", overrides={"control.rebalancing": "none"})
        assert staying.served_share < 0.5 < 0.8 < serving.served_share
        assert (staying.objective < serving.objective) == abandoning_wins
    assert not serving.warnings


@pytest.mark.parametrize(
    "overrides",
    [
        {"passengers.patience": None},
        {"network.flight_time": 30},
        {"fleet.seats": 4, "passengers.pooling": 10, "passengers.scale": 10},
    ],
)
def test_the_penalty_is_not_blamed_where_flying_costs_less(overrides):
    assert not twin.load(LONG, overrides).warnings


def test_orders_without_passengers():
    simulation = twin.Simulation(CASES / "set-orders-ignored" / "city.toml", "shortest-path")
    with pytest.warns(twin.TwinWarning, match=r"no \[passengers\]"):
        simulation.set_orders([[0, 3], [0, 0]])
    assert "set_orders changes nothing" in simulation.finish().warnings[0]


def test_a_plan_is_not_taken_from_a_network_with_other_names():
    for name, sites in (("first", ["Mill", "Quay"]), ("second", ["North", "South"])):
        scenario = twin.load(CASES / "cached-plan-other-names" / f"{name}.toml")
        assert list(twin.optimize(scenario).binds) == list(twin.solve(scenario).binds) == sites
