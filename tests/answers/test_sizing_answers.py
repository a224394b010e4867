"""What `size` says is needed, it has tried without."""

from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from studies.samples import shuttle

import twin
from twin.studies.jobs import Job

pytestmark = pytest.mark.usefixtures("compiled_studies")

CASES = Path(__file__).parent / "cases"
PARKING = CASES / "parking-needed-is-not-needed" / "city.toml"
QUICK = {"jobs": 1, "engine": "compiled"}


def far_and_thin():
    """Far has one passenger in twenty-five, and is further than they will wait for a vehicle."""
    links = [("A", "B", 8), ("A", "Far", 18), ("B", "Far", 18)]
    demand = [("A", "B", 300), ("B", "A", 300), ("A", "Far", 25), ("Far", "A", 25)]
    return {
        "network": {
            "links": [{"from": a, "to": b, "flight_time": minutes} for a, b, minutes in links],
            "two_way": True,
            "pads": 20,
            "service_time": 3,
            "flight_distribution": "fixed",
            "service_distribution": "fixed",
        },
        "fleet": {"size": 1},
        "passengers": {
            "demand": [{"from": a, "to": b, "trips": trips} for a, b, trips in demand],
            "patience": 15,
        },
        "control": {"controller": "shortest-path"},
    }


@pytest.fixture
def runs_made_once(monkeypatch):
    """Searches for several targets try many of the same fleets, on the same seeds."""
    made, run = {}, Job.run

    def run_once(job, seed):
        if (key := (job.key(seed), job.by_vertiport)) not in made:
            made[key] = run(job, seed)
        return made[key]

    monkeypatch.setattr(Job, "run", run_once)


@pytest.mark.usefixtures("runs_made_once")
def test_sizing_for_each_vertiport_names_a_larger_fleet_that_holds_on_fresh_seeds():
    in_all = twin.size(far_and_thin(), served=0.9, runs=32, **QUICK)
    each = twin.size(far_and_thin(), served_each=0.9, runs=32, **QUICK)
    both = twin.size(far_and_thin(), served=0.9, served_each=0.9, runs=32, **QUICK)
    assert in_all.fleet < each.fleet == both.fleet
    assert in_all.worst_served["vertiport"] == each.worst_served["vertiport"] == "Far"
    assert "90% served at each vertiport over the whole day" in each.headline

    def at_far(fleet):
        options = {"overrides": {"fleet.size": fleet}, "engine": "compiled"}
        runs = (twin.run(far_and_thin(), seed=seed, **options) for seed in range(1000, 1064))
        return np.mean([run.vertiports["Far"]["served_share"] for run in runs])

    assert at_far(in_all.fleet) < 0.8 < 0.9 < at_far(each.fleet)


def test_the_command_sizes_for_each_vertiport_and_suggests_it():
    log = twin.run(far_and_thin(), out="far.h5").log
    flags = ["size", log, "--runs=4", "--jobs=1"]
    said = " ".join(twin_cli(*flags, "--served=0.9").out.split())
    assert "the worst-served vertiport is Far" in said and "add --served-each" in said
    found = twin_cli(*flags, "--served-each=0.6", "--json", "--report").json
    assert found["served_each"] == 0.6 < found["worst_served"]["served_share"]


def test_a_vertiport_that_no_fleet_reaches_does_not_make_one_vehicle_the_closest():
    shut = {"events": [{"at": 0, "vertiport": "Far", "closed": True}]}
    sizing = twin.size(far_and_thin(), overrides=shut, served_each=0.5, runs=4, **QUICK)
    most = max(row["served_share"]["mean"] for row in sizing.tried)
    assert sizing.fleet is None and "Far 0% at worst" in sizing.headline
    assert sizing.metrics["served_share"]["mean"] > most - 0.02


def test_pooling_is_named_where_no_fleet_gets_the_wait_below_it():
    pooled = {"fleet.seats": 4, "passengers.pooling": 5}
    sizing = twin.size(far_and_thin(), overrides=pooled, served=0.9, wait=3, runs=2, **QUICK)
    assert sizing.fleet is None and "pooling" in sizing.binds


def test_a_vertiport_too_thin_to_judge_is_named():
    rare = {"passengers.demand.3.trips": 0.001}
    sizing = twin.size(far_and_thin(), overrides=rare, served_each=0.8, runs=4, **QUICK)
    assert any("too few passengers ask at Far" in warning for warning in sizing.warnings)


def test_parking_that_is_used_is_not_called_needed():
    said = " ".join(twin_cli("size", PARKING, "--served=0.95", "--runs=8", "--jobs=1").out.split())
    assert "No parking is needed for the target" in said and "used, not needed" in said
    without = twin.size(PARKING, overrides={"network.parking": 0}, served=0.95, runs=8, **QUICK)
    assert f"{without.fleet} vehicles meet" in said and without.parking_verdict == ""


def test_parking_is_called_needed_where_the_fleet_does_not_fit_without():
    sizing = twin.size(PARKING, overrides={"network.pads": 1}, served=0.95, runs=8, **QUICK)
    assert sizing.parking_verdict.startswith(f"Some parking is needed: {sizing.fleet} vehicles")


def test_power_is_also_given_as_a_quarter_hour_mean():
    electric = {"battery": {"capacity": 100, "per_leg": 5, "flight_power": 60}}
    electric |= {"network.charger": 300}
    sizing = twin.size(PARKING, overrides=electric, served=0.95, runs=4, **QUICK)
    assert all(0 < sizing.quarter_hour_power[name] < 0.7 * sizing.power[name] for name in "AB")


def test_charging_time_is_named_where_weak_chargers_bind():
    weak = {"battery": {"capacity": 60, "per_leg": 5, "flight_power": 60, "start": 0.5}}
    weak |= {"network.charger": 5, "network.parking": 0, "run.duration": 120}
    sizing = twin.size(shuttle(), overrides=weak, served=0.95, runs=4, **QUICK)
    assert sizing.binds[0] == "power" and "What binds: charging time" in sizing.binds_verdict


def test_a_start_that_lists_each_vehicle_is_left_out_of_the_search():
    case = CASES / "size-blames-fleet-size-never-set" / "city.toml"
    with pytest.warns(twin.TwinWarning, match="fleet.start lists each vehicle"):
        sizing = twin.size(case, served=0.9, runs=2, **QUICK)
    assert sizing.fleet > 3
