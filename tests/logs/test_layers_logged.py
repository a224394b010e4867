"""Passengers, parking, slots, batteries and the clock, in the log and in its tables."""

from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from commands import twin_cli
from logs.samples import Witness, day, scenario, shuttle, table
from numpy.testing import assert_array_equal, assert_equal

import twin
from twin.logs import read_run, stored_scenario
from twin.model.series import SERIES


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_the_log_holds_every_series_and_passenger(engine):
    seen = Witness()
    result = twin.run(day(), plugins=[seen], engine=engine, out="a.h5", legs=True, passengers=True)
    with read_run("a.h5") as log:
        for name in SERIES:
            assert_array_equal(log.samples[name], seen.sampled(name))
        for rows, handed in ((log.passengers, seen.passengers), (log.legs, seen.legs)):
            for name in handed[0].dtype.names:
                assert_array_equal(rows[name], np.concatenate(handed)[name])
        assert_equal(log.vertiport_summary, result.vertiports)
        assert log.passenger_waits["count"].sum() == result.passengers - result.lost_passengers
        assert [event[:2] for event in log.events] == [(60, 120), (1500, 1560)]


def test_xarray_reads_the_layers():
    result = twin.run(day(), out="a.h5", legs=True, passengers=True)
    with xarray.open_datatree("a.h5", engine="h5netcdf") as tree:
        assert (tree["activity"].sum("doing") == 4).all()
        assert tree["activity"].sel(doing="idle", time=0) == 4
        assert tree["lost_passengers"].isel(time=-1).sum() == result.lost_passengers > 0
        assert tree["charging_power"].dims == ("time", "vertiport")
        assert len(tree["passengers/origin"]) == result.passengers
        assert len(tree["unfinished_legs/vertiport_index"]) == 4


def test_the_tables_of_a_day_agree_with_the_run_and_tell_the_time():
    result = twin.run(day(), out="a.h5", passengers=True)
    twin.export(result, "tables")
    people = table("passengers.csv")
    outcomes = Counter(row["outcome"] for row in people)
    assert outcomes["gave up"] == result.lost_passengers
    assert all(
        row["vehicle"] == row["boarded"] == "" for row in people if row["outcome"] == "gave up"
    )
    journeys = [
        float(row["ended"]) - float(row["requested"])
        for row in people
        if row["outcome"] == "delivered"
    ]
    assert np.mean(journeys) == pytest.approx(result.mean_journey_time)

    samples = table("network_samples.csv")
    for row in samples:
        assert sum(int(row[n]) for n in ("queue_length", "in_service", "in_flight", "parked")) == 4
        people_so_far = (int(row[f"{n}_passengers"]) for n in ("waiting", "served", "lost"))
        assert sum(people_so_far) == int(row["requests"])
    told = {float(row["time"]): (row["day"], row["time_of_day"]) for row in samples}
    assert [told[0], told[175], told[180]] == [("1", "21:00"), ("1", "23:55"), ("2", "0:00")]
    curfews = [(r["day"], r["time_of_day"], r["until_time_of_day"]) for r in table("events.csv")]
    assert curfews == [("1", "22:00", "23:00"), ("2", "22:00", "23:00")]
    assert sum(int(row["activity"]) for row in table("activity_samples.csv")) == 4 * len(samples)


def test_a_run_without_layers_says_nothing_of_them():
    tables = twin.export(twin.run(scenario(), out="a.h5", legs=True), "tables").tables
    headers = ",".join(",".join(table(name)[0]) for name in tables)
    with h5py.File("a.h5") as file:
        text = " ".join([headers, *tables, *file, *file["summary"], *file["summary"].attrs])
    for word in ("passenger", "park", "held", "charg", "day", "activity"):
        assert word not in text


def test_a_start_tables_labels_are_kept():
    Path("now.csv").write_text("vehicle,place\n2,B\n1,A\nN77,A\n")
    twin.export(twin.run(shuttle(start="now.csv"), "uniform", out="a.h5", legs=True), "tables")
    first = {row["vehicle"]: row["from"] for row in reversed(table("legs.csv"))}
    assert first == {"2": "B", "1": "A", "N77": "A"}


def test_unfinished_waits_and_legs_have_their_rows():
    twin.export(twin.run(shuttle(start={"A": 5}), "uniform", out="a.h5", legs=True), "tables")
    at_a = [row for row in table("legs.csv") if row["from"] == "A"]
    waits = sorted(float(row["served"] or 25) - float(row["arrived"]) for row in at_a)
    assert waits == [0, 10, 20, 25, 25]
    unfinished = [(row["from"], row["to"]) for row in table("legs.csv") if not row["landed"]]
    assert sorted(unfinished) == [("A", "")] * 3 + [("B", ""), ("B", "A")]


def test_a_repeat_measures_the_same_window():
    first = twin.run(day(), overrides={"run.duration": 240}, window=(130, 200), out="a.h5")
    again = twin_cli("run", "a.h5", "--json").json
    assert {name: again[name] for name in first.metrics} == first.metrics
    assert twin.run("a.h5").metrics == first.metrics
    assert twin_cli("run", "a.h5", "--window", "0..240", "--json").json["legs"] > first.legs


def test_a_long_list_of_requests_is_logged_and_repeats():
    """Far past the 64 kB that HDF5 allows most attributes."""
    rows = (f"{'AB'[n % 2]},{'BA'[n % 2]},{n / 20}" for n in range(8000))
    Path("requests.csv").write_text("\n".join(["from,to,at (min)", *rows]))
    replay = shuttle(size=2) | {"passengers": {"requests": "requests.csv", "patience": 1}}
    replay["run"] = {"duration": 400, "sample_every": 20}
    assert twin.run(replay, "uniform", out="a.h5").passengers == 8000
    assert twin_cli("run", "a.h5", "--json").json["passengers"] == 8000
    assert len(stored_scenario("a.h5")) > 1.5 * 2**16


def test_a_log_of_format_2_keeps_opening():
    path = Path(__file__).with_name("format-2.h5")
    with read_run(path) as log:
        assert (log.clock, log.mode.name) == (21 * 60, "passengers")
        assert log.vehicles == ("N0", "N1", "N2", "N3")
        assert log.samples["requests"][-1].sum() == len(log.passengers) == log.summary["passengers"]
        assert log.samples["charging_power"].shape == (37, 3)
        assert len(log.legs) == log.summary["legs"]
    assert twin.export(path, "tables").tables["activity_samples.csv"] == 37 * 6
    assert twin.report(path, "page.html").stat().st_size > 0
    assert twin.load(path).seats == 2
