import numpy as np
import pytest

import twin

BACK_PRESSURE = "twin.plugins.examples.back_pressure"
QUIET_NIGHT = "twin.plugins.examples.quiet_night:QuietNight"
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


@pytest.mark.parametrize("controller", ["shortest-path", "uniform", "mean-field"])
def test_nothing_takes_off_on_the_quiet_link_at_night_and_trips_go_on(controller):
    result, legs = flown(diamond(), controller, f"{QUIET_NIGHT},source=N,target=E")
    network = result.run.scenario.network
    quiet = np.isin(legs["link"], [network.link("N", "E"), network.link("E", "N")])
    by_day = (legs["departed"] >= 6 * 60) & (legs["departed"] < 22 * 60)
    by_night = ~by_day & (legs["departed"] > 0)
    arrived = network.target[legs["link"]] == legs["destination"]
    assert (quiet & by_day).any() and not (quiet & by_night).any()
    late_at_night = by_night & (legs["departed"] > 120) & (legs["departed"] < 360)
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
