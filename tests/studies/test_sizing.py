"""Sizing by simulation, on a shuttle between two vertiports."""

import json
from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from studies.samples import THREE, shuttle

import twin
from twin.model.metrics import METRICS
from twin.studies.jobs import Job
from twin.studies.study import RunRecord

pytestmark = pytest.mark.usefixtures("compiled_studies")

QUICK = {"jobs": 1}
FEW = QUICK | {"runs": 8}


def made_up_curve(monkeypatch, served):
    """Every run serves `served(fleet)`, and some noise."""

    def run(job, seed):
        fleet = job.scenario.fleet_size
        share = served(fleet) + np.random.default_rng([fleet, seed]).normal(0, 0.01)
        site = {"mean_queue": 0, "passengers": 1, "served_share": share}
        sites = dict.fromkeys(job.scenario.network.names, site)
        return RunRecord(dict.fromkeys(METRICS, 1.0) | {"served_share": share}, vertiports=sites)

    monkeypatch.setattr(Job, "run", run)


def test_the_interval_holds_the_true_fleet_and_is_narrow(monkeypatch):
    made_up_curve(monkeypatch, lambda fleet: 0.95 + 0.0015 * (fleet - 90))
    found = [twin.size(shuttle(), served=0.95, seed=1000 * n, **QUICK) for n in range(3)]
    assert all(each.interval[0] <= 90 <= each.fleet for each in found)
    assert all(0.92 * each.fleet < 90 for each in found)


def test_a_narrow_band_of_good_fleets_is_found_though_more_make_things_worse(monkeypatch):
    made_up_curve(monkeypatch, lambda fleet: 0.93 - 0.005 * abs(fleet - 100))
    assert 94 <= twin.size(shuttle(), served=0.9, **QUICK).fleet <= 97


def test_the_fleet_meets_its_target_on_fresh_seeds_and_a_smaller_one_does_not():
    told = []
    sizing = twin.size(shuttle(), served=0.9, runs=8, progress=lambda *n: told.append(n), **QUICK)
    sizes = {"fleet.size": [sizing.interval[0] - 1, sizing.fleet]}
    fresh = twin.sweep(shuttle(), sizes, runs=16, seed=500, **QUICK).study.samples("served_share")
    assert fresh[0].mean() < 0.9 < fresh[1].mean()
    assert [ended == total for ended, total in told] == [False] * (len(told) - 1) + [True]

    fleet = {"fleet.size": sizing.fleet}
    runs = [twin.run(shuttle(), overrides=fleet, seed=seed) for seed in range(8)]
    assert sizing.parking["A"] == max(run.vertiports["A"]["peak_parked"] for run in runs)
    assert sizing.pad_verdict == "One more pad is no clear help at any vertiport."


def test_where_one_pad_binds_it_is_named_and_gets_the_next():
    # A's one pad turns 12 vehicles round in an hour, and 20 passengers an hour want to leave it.
    few_places = {"network.parking": 0, "network.vertiports.B.pads": 12}
    sizing = twin.size(shuttle(pads=1), overrides=few_places, served=0.9, runs=8, **QUICK)
    assert sizing.fleet is None and sizing.headline.startswith("No fleet meets")
    assert "pads" in sizing.binds and "helps most at A" in sizing.pad_verdict
    assert [(row["vertiport"], row["clear"]) for row in sizing.pads] == [("A", True), ("B", False)]


BATTERY = {"battery": {"capacity": 60, "per_leg": 5, "flight_power": 60}}
WEAK = BATTERY | {"network.charger": 40, "battery.start": 0.5}
BINDING = {
    "FATOs": {"network.fatos": 1, "network.landing_time": 5, "network.take_off_time": 5},
    "power": BATTERY | {"network.charger": 5, "battery.start": 0.5},
    "chargers": WEAK | {"network.chargers": 1},
    "grid": WEAK | {"network.grid": 40, "network.chargers": 50},
    "shifts": {"events": [{"at": 0, "vehicles": 1}]},
    "parking": {"network.vertiports.*.pads": 3},
    "curfew": {"events": [{"at": 60, "closed": True}]},
    "events": {"events": [{"at": 60, "vertiport": "A", "pads": 0}]},
}


@pytest.mark.parametrize("limit", BINDING)
def test_what_binds_is_named_first(limit):
    overrides = {"network.parking": 0, "run.duration": 120} | BINDING[limit]
    sizing = twin.size(shuttle(), overrides=overrides, served=0.95, runs=4, **QUICK)
    assert sizing.fleet is None and sizing.binds[0] == limit, sizing.binds_verdict


def test_chargers_and_the_grid_can_bind_together_and_one_more_charger_raises_both():
    both = WEAK | {"network.vertiports.A.chargers": 1, "network.vertiports.A.grid": 40}
    both |= {"network.vertiports.B.charger": 0, "battery.capacity": 100, "run.duration": 120}
    sizing = twin.size(shuttle(), overrides=both | {"network.parking": 0}, served=0.95, **FEW)
    assert sizing.binds[:2] == ["chargers", "grid"], sizing.binds_verdict
    assert [(row["vertiport"], row["grid"], row["clear"]) for row in sizing.chargers] == [
        ("A", 80, True)
    ]
    assert "At A that takes a grid of 80 kW" in sizing.charger_verdict
    assert "chargers" in twin.figures(sizing)


def test_each_fleet_has_its_cost_and_profit():
    prices = {"costs": {"currency": "EUR", "vehicle_day": 500}, "passengers.fare": 40}
    sizing = twin.size(shuttle(), overrides=prices, served=0.9, **FEW)
    for row in sizing.tried:
        assert row["cost"]["mean"] == pytest.approx(500 * row["fleet"])
        assert row["profit"]["mean"] == pytest.approx(row["revenue"]["mean"] - row["cost"]["mean"])
    assert "Profit (EUR)" in twin.report(sizing, "size.html").read_text(encoding="utf-8")
    assert "cost" not in twin.size(shuttle(), served=0.9, **FEW).tried[0]


def test_pooling_binds_a_wait_below_it_though_lifting_it_takes_more_vehicles():
    patient = {"passengers.patience": None, "passengers.pooling": 5, "fleet.seats": 9}
    assert twin.size(shuttle(), overrides=patient, wait=2, runs=4, **QUICK).binds == ["pooling"]


def test_each_part_of_a_target_that_is_missed_has_its_limit_named():
    both = {"passengers.pooling": 5, "fleet.seats": 9, "run.duration": 120}
    both["events"] = [{"at": 90, "vertiport": "B", "pads": 0}]
    sizing = twin.size(shuttle(), overrides=both, served=0.99, wait=2, runs=8, **QUICK)
    assert {"pooling", "events"} <= set(sizing.binds), sizing.binds_verdict


def test_a_fleet_that_serves_by_jamming_the_air_is_no_answer():
    # B's one pad takes 17 landings an hour of 20. With a vehicle each, all arrive, hours late.
    slow = {"network.vertiports.B.pads": 1, "network.vertiports.B.service_time": 3.55}
    slow |= {"network.flight_time": 4}
    steady = [{"from": "A", "to": "B", "at": minute} for minute in range(0, 900, 3)]
    slow |= {"run.duration": 900, "passengers.demand": None, "passengers.requests": steady}
    slow |= {"network.service_distribution": "fixed", "passengers.patience": 30}
    assert twin.run(shuttle(), overrides=slow | {"fleet.size": 400}).served_share > 0.99
    sizing = twin.size(shuttle(), overrides=slow, served=0.99, runs=4, **QUICK)
    assert sizing.fleet is None and "without a jam" in sizing.headline
    assert sizing.binds[0] == "pads" and sizing.pads[0]["vertiport"] == "B"


def test_the_command_sizes_for_a_wait_where_nobody_gives_up():
    log = twin.run(shuttle(), out="shuttle.h5").log
    flags = ["size", log, "--set=passengers.patience=null", "--served=0.8", "--runs=4", "--jobs=1"]
    refused = twin_cli(*flags)
    assert refused.status == 2 and "--wait" in refused.err
    found = twin_cli(*flags, "--wait=8", "--json", "--report").json
    assert found["metrics"]["p95_passenger_wait"]["high"] <= 8
    page = Path(found["report"]).read_text(encoding="utf-8")
    assert all(sentence in page for sentence in found["headline"].split(". "))
    assert f"{found['fleet']} vehicles meet" in twin_cli(*flags, "--wait=8").out


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        (shuttle(), {"served": 95}, "as in 0.95"),
        (shuttle(), {"served": 0.9, "wait": -1}, "wait is -1"),
        (shuttle(), {"wait": 5}, "by losing them"),
        (shuttle(), {"served": 0.9, "risk": 0.3}, "one of them"),
        (shuttle(), {"served_each": 90}, "served_each is 90"),
        (shuttle(), {"served": 0.9, "runs": 1}, "2 or more"),
        (shuttle(), {"served": 0.9, "runs": 10**9}, "past the limit"),
        (shuttle(), {"served": 0.9, "seed": 2**63 - 2}, "no room"),
        (shuttle(), {"served": 0.9, "controller": "gredy"}, "greedy"),
        (shuttle(), {"controller": "uniform"}, "Add a target"),
        (THREE, {"served": 0.9}, "no passengers"),
    ],
)
def test_a_question_without_an_answer_is_refused(scenario, options, message):
    with pytest.raises(twin.InputError, match=message):
        twin.size(scenario, **options)


def test_a_pad_is_tried_at_vertiports_of_any_name(monkeypatch):
    made_up_curve(monkeypatch, lambda fleet: 0.8 + 0.01 * fleet)
    odd = json.loads(json.dumps(shuttle()).replace('"A"', '"Main St."').replace('"B"', '"0"'))
    assert {row["vertiport"] for row in twin.size(odd, served=0.9, **QUICK).pads} == {
        "Main St.",
        "0",
    }


def test_a_target_for_a_window_says_so(monkeypatch):
    made_up_curve(monkeypatch, lambda fleet: 0.8 + 0.01 * fleet)
    sizing = twin.size(shuttle(), served=0.9, window=(10, 40), **QUICK)
    assert "90% served from 0:10 to 0:40." in sizing.headline
