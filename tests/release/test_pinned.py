"""Whatever worked in the release 9c07f47 still works. Additions pass; removals and changes fail."""

import csv
import json
from pathlib import Path

import pytest
from release import observing
from release.observing import FILES

import twin

PIN = json.loads((FILES / "pin.json").read_text())
# The release timed trips that were under way at minute 0, and lost count of those that reached a
# closed destination. tests/engines holds the right values.
CORRECTED = {"mean_trip_time"}
CORRECTED_WITH_CLOSURES = {"cancelled_trips", "trips", "objective"}


@pytest.mark.parametrize("name", PIN["arguments"])
def test_public_names_keep_their_arguments_and_members(name):
    value = observing.public_objects()[name]
    assert set(PIN["members"][name]) <= set(observing.members(value))
    if (released := PIN["arguments"][name]) is None:
        return
    now = observing.arguments(value)
    defaults = {argument: default for argument, _, default in now}
    positional = [argument for argument, kind, _ in now if kind == "POSITIONAL_OR_KEYWORD"]
    for place, (argument, kind, default) in enumerate(released):
        assert default in (defaults.pop(argument), None)
        assert kind != "POSITIONAL_OR_KEYWORD" or positional[place] == argument
    assert None not in defaults.values(), "a new argument needs a default"


def test_commands_keep_their_flags():
    now = observing.flags()
    for command, flags in PIN["flags"].items():
        assert set(flags) <= set(now[command])


@pytest.mark.parametrize("command", PIN["json"])
def test_commands_keep_their_json_keys(command):
    assert set(PIN["json"][command]) <= set(observing.json_keys(command))


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(("run", "released"), list(zip(observing.RUNS, PIN["runs"])))
def test_a_seed_keeps_its_run(run, released, engine):
    now = observing.seeded_run(*run, engine)
    assert now["moves"] == released["moves"]
    assert now["landed"] == pytest.approx(released["landed"], rel=1e-12)
    corrected = CORRECTED | (CORRECTED_WITH_CLOSURES if now["metrics"]["diversions"] else set())
    for name in released["metrics"].keys() - corrected:
        assert now["metrics"][name] == pytest.approx(released["metrics"][name], rel=1e-10), name


@pytest.mark.parametrize("name", ["run", "compare", "sweep"])
def test_its_files_report_and_export_whole(name):
    assert twin.report(FILES / f"{name}.h5", "page.html").stat().st_size > 0
    tables = twin.export(FILES / f"{name}.h5", "tables").folder
    for released in (FILES / f"{name}-csv").glob("*.csv"):
        then, now = _rows(released), _rows(tables / released.name)
        columns = [column for column in (then[0] if then else ()) if column != "unit"]
        kept = {tuple(row[column] for column in columns) for row in now}
        assert {tuple(row[column] for column in columns) for row in then} <= kept, released.name


def test_its_log_repeats():
    summary = {row["metric"]: row["value"] for row in _rows(FILES / "run-csv" / "summary.csv")}
    assert twin.run(FILES / "run.h5").legs == int(summary["legs"])


def _rows(path: Path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
