import errno
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from logs.samples import Witness, scenario, table

import twin
from twin.exporting import csv_files
from twin.logs import files


def test_a_runs_tables_agree_with_the_run_and_with_each_other():
    seen = Witness()
    result = twin.run(scenario(), plugins=[seen], out="a.h5", legs=True)
    outcome = twin_cli("export", "a.h5", "--out", "tables", "--json")
    assert outcome.json["tables"] == {p.name: len(table(p.name)) for p in Path("tables").iterdir()}

    assert {row["metric"]: float(row["value"]) for row in table("summary.csv")} == result.metrics
    ground = table("vertiport_samples.csv")
    queue = [int(row["queue_length"]) for row in ground if row["vertiport"] == "B"]
    assert queue == seen.sampled("queue_length")[:, 1].tolist()

    fleet = Counter()
    for row in ground + table("link_samples.csv"):
        places = ("queue_length", "in_service", "in_flight")
        fleet[float(row["time"])] += sum(int(row.get(place, 0)) for place in places)
    assert fleet == dict.fromkeys(range(121), 12)

    shares = Counter()
    for row in table("policy.csv"):
        shares[row["time"], row["destination"], row["from"]] += float(row["probability"])
    assert list(shares.values()) == pytest.approx([1] * 27)

    closed = [leg for leg in table("legs.csv") if (leg["from"], leg["to"]) == ("A", "B")]
    assert closed
    assert not any(30 <= float(leg["departed"]) < 60 for leg in closed)
    assert table("network_samples.csv")[0]["objective"] == ""


def test_names_stay_text_in_a_spreadsheet():
    twin.run(scenario(("=1+1", '@x,"y"', "-São")), out="a.h5", legs=True)
    twin.export("a.h5", "tables")
    names = [row["vertiport"] for row in table("vertiport_summary.csv")]
    assert names == ["'=1+1", '\'@x,"y"', "'-São"]
    for path in Path("tables").iterdir():
        cells = [cell for row in table(path.name) for cell in row.values()]
        assert not [cell for cell in cells if cell.startswith(("=", "@", "-S"))]
    assert Path("tables/legs.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert Path("tables/decisions.csv").read_bytes().startswith(b"time")


def test_an_incomplete_log_is_marked():
    with twin.Simulation(scenario(), out="a.h5") as simulation:
        simulation.advance(20)
    outcome = twin_cli("export", "a.partial.h5", "--out", "tables")
    assert outcome.status == 0
    assert "incomplete" in outcome.err
    assert {"fact": "complete", "value": "false"} in table("about.csv")
    assert (len(table("network_samples.csv")), table("summary.csv")) == (20, [])


def test_a_sweeps_tables_agree_with_single_runs():
    vary = {"fleet.size": [8, 14]}
    twin.export(twin.sweep(scenario(), vary, ["uniform", "greedy"], runs=3, jobs=1, out="s.h5"))

    def at_14(name, **wanted):
        wanted["fleet.size"] = "14"
        return [row for row in table(name, "s-csv") if wanted.items() <= row.items()]

    def alone(controller):
        runs = (
            twin.run(scenario(), controller, overrides={"fleet.size": 14}, seed=s) for s in seeds
        )
        return np.array([run.mean_queue for run in runs])

    runs = at_14("runs.csv", controller="greedy")
    seeds = [int(row["seed"]) for row in runs]
    assert [float(row["mean_queue"]) for row in runs] == alone("greedy").tolist()
    [mean] = at_14("summary.csv", controller="greedy", metric="mean_queue")
    assert float(mean["mean"]) == pytest.approx(alone("greedy").mean())
    [difference] = at_14("differences.csv", metric="mean_queue")
    assert float(difference["mean"]) == pytest.approx(np.mean(alone("greedy") - alone("uniform")))
    [change] = at_14("changes.csv", controller="greedy", metric="mean_queue")
    before = [twin.run(scenario(), "greedy", overrides={"fleet.size": 8}, seed=s) for s in seeds]
    rise = alone("greedy") - [run.mean_queue for run in before]
    assert float(change["mean"]) == pytest.approx(rise.mean())
    assert {row["seed"] for row in at_14("queues.csv")} == set(map(str, seeds))


def test_scenarios_side_by_side_keep_their_names_and_their_warnings():
    late = {"at": 500, "vertiport": "A", "pads": 1}
    points = [scenario() | {"name": "base"}, scenario() | {"name": "late", "events": [late]}]
    twin.export(twin.compare(points, runs=2, jobs=1, out="s.h5", window=(20, 80)), "tables")
    assert {row["scenario"] for row in table("runs.csv")} == {"base", "late"}
    assert {row["scenario"] for row in table("changes.csv")} == {"late"}
    about = [tuple(row.values()) for row in table("about.csv")]
    assert ("window", "[20.0, 80.0]") in about
    assert any(value.startswith("in late: ") and "500" in value for _, value in about)


def test_a_users_own_file_is_not_overwritten():
    twin.run(scenario(), out="a.h5")
    Path("events.csv").write_text("mine")
    with pytest.raises(twin.InputError, match=r"events\.csv"):
        twin.export("a.h5", ".")
    assert Path("events.csv").read_text() == "mine"


def test_an_earlier_export_is_replaced_and_its_leftovers_are_named():
    twin.export(twin.run(scenario(), out="a.h5", legs=True), "tables")
    with pytest.warns(twin.TwinWarning, match=r"legs\.csv"):
        twin.export(twin.run(scenario(duration=70), out="a.h5"), "tables")
    assert len(table("network_samples.csv")) == 71


def test_a_result_without_a_log():
    with pytest.raises(twin.InputError, match="out="):
        twin.export(twin.run(scenario()))


@pytest.mark.parametrize("stop", ["in writing", "in renaming"])
def test_an_export_that_stops_leaves_the_earlier_one_or_says_that_it_is_mixed(stop, monkeypatch):
    def tables():
        return {path.name: path.read_bytes() for path in Path("tables").iterdir()}

    twin.export(twin.run(scenario(), out="a.h5"), "tables")
    earlier, calls = tables(), []
    module, name = (csv_files, "_write") if stop == "in writing" else (files, "rename")
    usual = getattr(module, name)

    def fail_the_fourth(*arguments):
        calls.append(1)
        if len(calls) == 4:
            raise OSError(errno.ENOSPC, "")
        return usual(*arguments)

    other = twin.run(scenario(), seed=9, out="a.h5")
    monkeypatch.setattr(module, name, fail_the_fourth)
    with pytest.raises(twin.RunError, match="No space left"):
        twin.export(other, "tables")
    if stop == "in writing":
        assert tables() == earlier
    else:
        assert {"fact": "complete", "value": "false"} in table("about.csv")
    twin.export(other, "tables")
    assert {"fact": "complete", "value": "true"} in table("about.csv")
    assert tables().keys() == earlier.keys()
