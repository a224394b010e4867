"""Limited chargers and a limited grid: timetables worked out by hand, and queueing theory."""

import numpy as np
import pytest
from engines.watching import timetable, watch

import twin
from twin import Stage
from twin.theory import erlang_c

# A leg of 10 minutes takes 20 kWh, and a vehicle is ready with 1.3 × 20 + 20 = 46.
BATTERY = {"capacity": 100, "flight_power": 120, "taper": 1}
BOTH_WAYS = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]


@pytest.fixture(params=["simpy", "compiled", "forks"])
def engine(request):
    return request.param


def shuttle(duration, warmup=0, events=(), **network):
    scenario = timetable(
        {"A": 6, "B": 6},
        {"AB": 10},
        {"A": 3, "B": 3},
        duration,
        events,
        fleet={"demand": BOTH_WAYS},
        run={"warmup": warmup},
        battery=BATTERY,
    )
    scenario["network"] |= {"charger": 120} | network
    return scenario


def depot(vehicles, duration, events=(), **network):
    """Each vehicle is (its kWh, when it lands at A), or has None and stands there. Nobody flies."""
    scenario = shuttle(duration, events=events, **network)
    start = [
        {"place": "A", "charge": kwh / 100}
        if at is None
        else {"from": "B", "to": "A", "remaining": at, "charge": (kwh + 2 * at) / 100}
        for kwh, at in vehicles
    ]
    scenario["fleet"] = {"start": start}
    return scenario | {"passengers": {"bookings": [{"from": "B", "to": "A", "at": 9999}]}}


def charges(scenario, engine):
    return watch(scenario, engine=engine).simulation.state.vehicles["charge"] * 100


@pytest.mark.parametrize(
    ("limits", "legs_an_hour", "kw", "wait"),
    [
        ({"chargers": 1}, 12, 120, 10),
        ({"grid": 239}, 12, 120, 10),
        ({"chargers": 1, "grid": 60}, 6, 60, 30),
        ({"chargers": 5, "grid": "0.06 MW"}, 6, 60, 30),
    ],
)
def test_a_shuttle_flies_what_its_chargers_can_feed(engine, limits, legs_an_hour, kw, wait):
    # Each of the six is 10 minutes in the air, charges for 20 kWh, and waits for the rest.
    result = watch(shuttle(841, warmup=241, **limits), engine=engine).result
    assert result.legs == 10 * legs_an_hour
    for figures in (result.metrics, *result.vertiports.values()):
        assert (figures["mean_charger_wait"], figures["charger_use"]) == pytest.approx((wait, 1))
    assert [site["peak_power"] for site in result.vertiports.values()] == [kw, kw]
    capacity = twin.landing_capacity(result.run.scenario)
    assert capacity == pytest.approx([legs_an_hour / 2] * 2)


@pytest.mark.parametrize(
    ("minute", "expected"),
    [
        (10, [90, 90, 30, 30]),  # The spare charger has topped up the emptiest,
        (18, [90, 90, 46, 26]),  # who lost it to the first that was not ready.
        (28, [90, 90, 46, 46]),  # That one gave it up as soon as it was.
        (55, [90, 90, 46, 100]),  # With all ready, whoever has it keeps it until full.
        (84, [94, 90, 100, 100]),  # Then it goes to the emptiest, and of equals to the first.
        (99, [100, 100, 100, 100]),
    ],
)
def test_who_gets_the_one_charger(engine, minute, expected):
    vehicles = [(90, None), (70, None), (30, 10), (26, 12)]
    assert charges(depot(vehicles, minute, chargers=1), engine) == pytest.approx(expected)


def test_the_fullest_that_tops_up_yields(engine):
    scenario = depot([(50, None), (60, None), (30, 5)], 10, chargers=2)
    assert charges(scenario, engine) == pytest.approx([70, 70, 40])


def test_the_order_of_landing_counts_and_not_the_need(engine):
    scenario = depot([(30, 1), (40, 2), (10, 3)], 13, chargers=1)
    assert charges(scenario, engine) == pytest.approx([46, 46, 12])


def test_the_wait_and_the_use_are_exact(engine):
    result = watch(depot([(30, 10), (26, 12)], 100, chargers=1), engine=engine).result
    # The second waits from 12 to 18. Both are full at 82, after 72 minutes of charging.
    at_a = result.vertiports["A"]
    assert (at_a["mean_charger_wait"], at_a["charger_use"]) == pytest.approx((6 / 2, 0.72))
    assert result.charger_use == pytest.approx(0.36)  # That of B stood free.


@pytest.mark.parametrize(("parking", "parked"), [(5, True), (0, False)])
def test_a_serviced_vehicle_waits_in_parking_and_charges_there(engine, parking, parked):
    for minute, waiting, kwh in ((17, 1, 26), (20, 0, 30)):
        scenario = depot([(30, 10), (26, 12)], minute, chargers=1, parking=parking)
        run = watch(scenario, engine=engine)
        second = run.simulation.state.vehicles[1]
        assert (second["stage"], second["parked"]) == (Stage.CHARGING, parked)
        assert 100 * second["charge"] == pytest.approx(kwh)
        assert run.samples.awaiting_charger[-1].tolist() == [waiting, 0]


def test_an_event_takes_the_charger_of_the_last_to_land_and_gives_it_back(engine):
    cut = {"at": 4, "until": 6, "vertiport": "A", "grid": 120}
    scenario = depot([(10, 1), (10, 2)], 8, [cut], chargers=2)
    assert charges(scenario, engine) == pytest.approx([24, 18])


@pytest.mark.parametrize("cut", [{"chargers": 0}, {"grid": 0}])
def test_no_chargers_or_no_grid_is_a_power_cut(engine, cut):
    def legs(change):
        event = {"at": 60, "until": 130, "vertiport": "A"} | change
        return watch(shuttle(240, events=[event]), engine=engine).legs[["vehicle", "landed"]]

    assert legs(cut).tolist() == legs({"charger": 0}).tolist() != legs({"charger": 99}).tolist()


def test_use_is_undefined_where_chargers_were_ever_unlimited():
    scenario = shuttle(300, events=[{"at": 100, "vertiport": "A", "chargers": 1}])
    assert np.isnan(twin.run(scenario, "uniform").charger_use)
    assert twin.run(scenario, "uniform", window=(200, 300)).charger_use == pytest.approx(1)


def test_a_fork_takes_a_limit_from_now_on(engine):
    first = engine.replace("forks", "simpy")
    parent = twin.Simulation(shuttle(841), "uniform", engine=first)
    parent.advance(100)
    fork = parent.fork(overrides={"network.chargers": 1}, window=(241, 841), engine="compiled")
    assert (fork.finish().legs, fork.finish().charger_use) == pytest.approx((120, 1))
    assert "charger_use" not in parent.finish().metrics


@pytest.mark.parametrize(
    ("chargers", "battery", "expected"),
    [
        # Each leg takes the same energy, so this is M/D/1, by Pollaczek and Khinchine.
        (1, {"per_leg": 20, "flight_power": 0}, 0.6 * 10 / (2 * (1 - 0.6))),
        # The energy is as exponential as the flight, so this is M/M/3, by Erlang C.
        (3, {"flight_power": 120}, erlang_c(3, 1.8) * 10 / (3 - 1.8)),
    ],
)
def test_waits_for_chargers_match_queueing_theory(chargers, battery, expected):
    """Passengers never wait, so vehicles land as a Poisson stream. Only a full one is ready."""
    demand = [row | {"trips": 0.6 * chargers / 10 * 1440} for row in BOTH_WAYS]
    network = {"vertiports": ["A", "B"], "pads": 99, "service_time": 0.001, "flight_time": 10}
    scenario = {
        "network": network | {"charger": 120, "chargers": chargers},
        "fleet": {"start": {"A": 250, "B": 250}},
        "passengers": {"demand": demand},
        "battery": battery | {"capacity": 20, "reserve": 0, "margin": 0, "taper": 1},
        "control": {"period": 1000},
        "run": {"duration": 15_000 / chargers, "warmup": 200},
    }
    runs = [twin.run(scenario, "uniform", seed=seed, engine="compiled") for seed in range(30)]
    assert max(run.mean_passenger_wait for run in runs) == 0
    for name, value in (("mean_charger_wait", expected), ("charger_use", 0.6)):
        figures = [run.metrics[name] for run in runs]
        error = np.std(figures, ddof=1) / np.sqrt(len(runs))
        assert np.mean(figures) == pytest.approx(value, abs=3.5 * error)
        assert error < 0.05 * value
