import numpy as np
import pytest

import twin

BACK_PRESSURE = "twin.plugins.examples.back_pressure"
QUIET_NIGHT = "twin.plugins.examples.quiet_night:QuietNight"
NIGHT_NOISE = "twin.plugins.examples.night_noise"
ENERGY = "twin.plugins.examples.energy"


def diamond(**run):
    """From W to E by N, which is short and has one pad, or by S, which is longer and roomy."""
    minutes = {("W", "N"): 10, ("N", "E"): 10, ("W", "S"): 16, ("S", "E"): 16}
    return {
        "network": {
            "vertiports": [{"name": name, "pads": 1 if name == "N" else 30} for name in "WNSE"],
            "service_time": 3,
            "links": [{"from": a, "to": b, "flight_time": t} for (a, b), t in minutes.items()],
            "two_way": True,
            "flight_distribution": "fixed",
        },
        "fleet": {
            "size": 30,
            "demand": [{"from": "W", "to": "E", "trips": 1}, {"from": "E", "to": "W", "trips": 1}],
        },
        "run": {"duration": 1440} | run,
    }


class Legs:
    def __init__(self):
        self.batches = []

    @twin.hookimpl
    def twin_legs(self, legs):
        self.batches.append(legs)


def flown(scenario, controller, plugin):
    legs = Legs()
    result = twin.run(scenario, controller, plugins=[plugin, legs])
    return result, np.concatenate(legs.batches)


def test_back_pressure_passes_the_checks():
    assert twin.check(BACK_PRESSURE).findings == ()


def test_back_pressure_relieves_a_bottleneck_that_shortest_paths_jam():
    shortest = twin.run(diamond(), "shortest-path")
    assert twin.run(diamond(), f"{BACK_PRESSURE},gain=0").metrics == shortest.metrics
    relieved = twin.run(diamond(), BACK_PRESSURE)
    assert relieved.mean_queue < shortest.mean_queue / 2
    assert relieved.trips > shortest.trips


@pytest.mark.parametrize(
    ("controller", "hour"),
    [("shortest-path", 0), ("uniform", 0), ("mean-field", 0), ("uniform", 15)],
)
def test_nothing_takes_off_on_the_quiet_link_at_night_and_trips_go_on(controller, hour):
    scenario = diamond(start=f"{hour}:00") if hour else diamond()
    result, legs = flown(scenario, controller, f"{QUIET_NIGHT},source=N,target=E")
    network, clock = result.run.scenario.network, (legs["departed"] + 60 * hour) % 1440
    quiet = np.isin(legs["link"], [network.link("N", "E"), network.link("E", "N")])
    by_day = (clock >= 6 * 60) & (clock < 22 * 60)
    by_night = ~by_day & (legs["departed"] > 0)
    arrived = network.target[legs["link"]] == legs["destination"]
    assert (quiet & by_day).any() and not (quiet & by_night).any()
    late_at_night = by_night & (clock > 120) & (clock < 360)
    assert set(legs["destination"][arrived & late_at_night]) == {0, 3}


def test_the_quiet_link_stays_in_use_where_it_is_the_only_way(cases):
    plugin = f"{QUIET_NIGHT},source=A,target=C,start=0,end=24"
    with_it = twin.run(cases / "surge.toml", "shortest-path", plugins=[plugin])
    assert with_it.vertiports["A"]["landings"] > 0


def test_a_misspelt_vertiport_stops_the_run_even_by_day():
    with pytest.raises(twin.InputError, match="no vertiport 'X'"):
        twin.run(diamond(), "uniform", plugins=[f"{QUIET_NIGHT},source=X,target=E,start=9,end=9"])


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_energy_follows_from_the_legs_when_every_flight_is_alike(engine):
    if engine == "compiled":
        pytest.importorskip("numba")
    scenario = diamond(warmup=300)  # Shortest paths fly only the links of 10 minutes.
    plugin = f"{ENERGY},kwh_per_take_off=7,kwh_per_minute=3"
    result = twin.run(scenario, "shortest-path", plugins=[plugin], engine=engine)
    assert result.energy_kwh == pytest.approx(37 * result.legs)
    assert result.energy_kwh_per_trip == pytest.approx(2 * 37, rel=0.05)


def test_night_noise_matches_a_timetable():
    shuttle = {
        "network": {
            "vertiports": ["A", "B"],
            "pads": 1,
            "service_time": 4,
            "flight_time": 10,
            "service_distribution": "fixed",
            "flight_distribution": "fixed",
        },
        "fleet": {"size": 1, "start": {"A": 1}},
        "run": {"start": "21:00", "duration": 180},
    }
    # It takes off at 4, 18, 32, ... and lands at 14, 28, ... Of the legs that land by 180, the
    # night from 60 holds the take-offs at 60 to 158 and the landings at 70 to 168: half at each.
    result = twin.run(shuttle, "uniform", plugins=[f"{NIGHT_NOISE},exposure=90"])
    assert result.night_movements == 16
    assert result.night_noise_db == pytest.approx(90 + 10 * np.log10(8 / 7200))
    by_day = twin.run(shuttle, "uniform", plugins=[f"{NIGHT_NOISE},start=2,end=5"])
    assert by_day.night_movements == 0 and np.isnan(by_day.night_noise_db)


def test_the_examples_work_together_with_passengers_and_batteries(cases):
    battery = {"capacity": 160, "per_leg": 5, "flight_power": 100}
    overrides = {
        "battery": battery,
        "network.charger": 350,
        "run.start": "5:00",
        "run.duration": 240,
    }
    plugins = [
        f"{QUIET_NIGHT},source=V00,target=V01,end=7",
        f"{NIGHT_NOISE},end=7",
        f"{ENERGY},kwh_per_take_off=5,kwh_per_minute={100 / 60}",
    ]
    result = twin.run(
        cases / "commute-10.toml", BACK_PRESSURE, overrides=overrides, plugins=plugins
    )
    assert result.served_share > 0.5 and 0 < result.night_movements < result.legs
    assert 0.8 * result.energy_used < result.energy_kwh <= result.energy_used  # It omits waits.
    assert any("not from [battery]" in warning for warning in result.warnings)
