"""Charging and FATOs among the limits, against timetables and long runs."""

import math

import numpy as np
import pytest
from commands import twin_cli
from optimizer.references import made_up

import twin
from twin.theory import binding_limits

BATTERY = {"capacity": 160, "per_leg": 5, "flight_power": 120}  # 25 kWh for ten minutes.
FIXED_TIMES = {"network.flight_distribution": "fixed", "network.service_distribution": "fixed"}
LONG = {"run.duration": 2400, "run.warmup": 400}


def scenario(links, overrides):
    names = sorted({name for link in links for name in link[:2]})
    base = {
        "network": {
            "vertiports": [{"name": name} for name in names],
            "links": [{"from": a, "to": b, "flight_time": minutes} for a, b, minutes in links],
            "two_way": True,
            "pads": 6,
            "service_time": 4,
        },
        "fleet": {"size": 12, "demand": [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]},
    }
    return twin.load(base, overrides)


def shuttle(overrides):
    return scenario([("A", "B", 10)], FIXED_TIMES | overrides)


def measured_load(result):
    return {name: figures["load"] for name, figures in result.vertiports.items()}


@pytest.mark.parametrize(
    ("overrides", "landings", "binds"),
    [
        ({}, 60 * 6 / 4, "pads"),
        ({"network.landing_time": 1, "network.fatos": 3}, 60 * 6 / 5, "pads"),
        ({"network.landing_time": 1, "network.take_off_time": 2, "network.fatos": 1}, 20, "fatos"),
        ({"battery": BATTERY, "network.charger": 600}, 60 * 6 / 4, "pads"),
        ({"battery": BATTERY, "network.charger": 150}, 60 * 6 / 10, "power"),
        # It must leave with 32 + 1.3 × 25 kWh. Past 39.5, the power falls to 0 over 150.625 more.
        (
            {"battery": BATTERY | {"taper": 39.5 / 160}, "network.charger": 150},
            60 * 6 / (-150.625 / 2.5 * math.log(1 - 25 / 150.625)),
            "power",
        ),
    ],
)
def test_landing_capacity_of_a_shuttle(overrides, landings, binds):
    assert twin.landing_capacity(shuttle(overrides)) == pytest.approx([landings] * 2, rel=1e-6)
    assert binding_limits(shuttle(overrides)) == {"A": binds, "B": binds}


@pytest.mark.parametrize(
    ("trips", "charger", "binds"), [(True, 90, "power"), (False, 90, "power"), (True, 900, "pads")]
)
def test_loads_with_charging_are_those_of_a_long_run(trips, charger, binds):
    overrides = {"battery": BATTERY, "network.charger": charger, "network.landing_time": 1}
    loaded = twin.load(made_up(2, 3, trips=trips, pads=30, fleet=40), overrides | LONG)
    solution = twin.solve(loaded, "shortest-path")
    assert set(solution.binds.values()) == {binds}
    assert solution.load == pytest.approx(
        measured_load(twin.run(loaded, "shortest-path", engine="compiled")), rel=0.05
    )


HUB = [("A", "H", 10), ("H", "B", 10), ("A", "S", 12), ("S", "B", 12)]
CROWDED = {"fleet.size": 120, "network.pads": 40, "network.vertiports.S.pads": 60}


@pytest.mark.parametrize(
    ("binds", "overrides"),
    [
        ("power", {"battery": BATTERY, "network.charger": 400, "network.vertiports.H.charger": 50}),
        (
            "fatos",
            {
                "network.landing_time": 1,
                "network.take_off_time": 1,
                "network.vertiports.H.fatos": 4,
            },
        ),
    ],
)
def test_the_plan_routes_around_the_limit_that_binds(binds, overrides):
    loaded = scenario(HUB, CROWDED | LONG | overrides)
    blind, planned = twin.solve(loaded, "shortest-path"), twin.solve(loaded, "mean-field,risk=0.1")
    assert planned.feasible
    assert planned.binds["H"] == binds
    assert blind.steady.load[2] > 1.1 * planned.limits["H"]
    assert planned.steady.load[2] == pytest.approx(planned.limits["H"], rel=0.03)
    run = twin.run(loaded, "mean-field,risk=0.1", engine="compiled")
    assert planned.load == pytest.approx(measured_load(run), rel=0.05)


@pytest.mark.parametrize(
    ("links", "fleet", "controller"),
    [(HUB, 24, "mean-field"), (HUB[:2], 24, "shortest-path"), (HUB[:2], 10, "shortest-path")],
    ids=["at its limit", "overloaded", "in step"],
)
def test_loads_count_the_pads_that_are_kept_for_a_single_fato(links, fleet, controller):
    one = {"network.landing_time": 1, "network.take_off_time": 1, "network.vertiports.H.fatos": 1}
    loaded = scenario(links, FIXED_TIMES | LONG | one | {"network.pads": 8, "fleet.size": fleet})
    solution = twin.solve(loaded, controller)
    assert solution.binds["H"] == "fatos"
    assert solution.load == pytest.approx(measured_load(twin.run(loaded, controller)), rel=0.05)


def test_size_counts_fatos():
    one = {"network.landing_time": 1, "network.take_off_time": 2, "network.fatos": 1}
    sizing = twin.size(shuttle(one | {"fleet.size": 17}))
    # A leg takes 17 minutes, so each vertiport has a landing every other minute.
    assert sizing.load == pytest.approx({"A": 2.5, "B": 2.5})
    assert sizing.fatos == {"A": 2, "B": 2}
    assert sizing.binds == {"A": "fatos", "B": "fatos"}
    assert sizing.max_fleet == 11


def test_the_fluid_queues_for_a_fato():
    one = {"network.landing_time": 1, "network.take_off_time": 2, "network.fatos": 1}
    fluid = twin.predict(shuttle(one | {"fleet.size": 17}), "uniform").fluid
    assert np.sum(fluid.queued[-1]) == pytest.approx(17 - 17 * 2 / 3, rel=1e-3)


@pytest.mark.parametrize(
    ("part", "overrides", "changes_the_steady_state"),
    [
        ("parking", {"network.parking": 2}, False),
        ("slots", {"control.slots": 0.9, "network.parking": 9}, True),
        ("battery", {"battery": BATTERY, "network.charger": 150}, True),
        ("fatos", {"network.landing_time": 1}, True),
        ("curfew", {"events": [{"at": 30, "until": 40, "closed": True}]}, True),
        ("delay", {"control.delay": 2}, False),
        ("believes", {"control.believes": {"network.service_time": 2}}, True),
    ],
)
def test_no_part_of_a_scenario_is_left_out_in_silence(part, overrides, changes_the_steady_state):
    loaded = scenario([("A", "B", 10)], overrides | {"run.duration": 60, "run.warmup": 0})
    for command in (twin.solve, twin.size, twin.predict):
        assert part in command(loaded).to_dict()["not_modelled"]
    assert twin.predict(loaded).steady.exact != changes_the_steady_state


def test_a_scenario_without_layers_hears_nothing_of_them():
    result = twin_cli("solve", "symmetric", "--json").json
    assert result["not_modelled"] == {}
    assert "most_served" not in result
    assert "Binds" not in twin_cli("solve", "symmetric").out
