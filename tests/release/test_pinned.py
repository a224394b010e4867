"""Whatever worked in an earlier release still works. Additions pass; removals and changes fail."""

import csv
import json
from pathlib import Path

import pytest
from release import observing
from release.observing import RELEASES

import twin

FOLDERS = {release: folder for release, (folder, *_) in RELEASES.items()}
PINS = {release: json.loads((FOLDERS[release] / "pin.json").read_text()) for release in RELEASES}
# 9c07f47 timed trips that were under way at minute 0, and lost count of those that reached a
# closed destination. tests/engines holds the right values.
CORRECTED = {"mean_trip_time"}
CORRECTED_WITH_CLOSURES = {"cancelled_trips", "trips", "objective"}

# The figures of 200d472 that were corrected, by run. Passengers under way at the end are followed
# to an outcome, nobody boards at a closed vertiport, a controller sees a request on its tick, and
# minutes flown before minute 0 do not count. tests/answers holds each rule to a worked example.
CORRECTIONS = json.loads((FOLDERS["200d472"] / "corrected.json").read_text())


def in_each_pin(part):
    return [(release, name) for release, pin in PINS.items() for name in pin[part]]


@pytest.mark.parametrize(("release", "name"), in_each_pin("arguments"))
def test_public_names_keep_their_arguments_and_members(release, name):
    value, pin = observing.public_objects()[name], PINS[release]
    assert set(pin["members"][name]) <= set(observing.members(value))
    if (released := pin["arguments"][name]) is None:
        return
    now = observing.arguments(value)
    defaults = {argument: default for argument, _, default in now}
    positional = [argument for argument, kind, _ in now if kind == "POSITIONAL_OR_KEYWORD"]
    for place, (argument, kind, default) in enumerate(released):
        assert default in (defaults.pop(argument), None)
        assert kind != "POSITIONAL_OR_KEYWORD" or positional[place] == argument
    assert None not in defaults.values(), "a new argument needs a default"


def test_stages_and_outcomes_keep_their_numbers():
    assert PINS["200d472"]["numbers"].items() <= observing.numbers().items()


def test_scenarios_keep_their_keys():
    assert set(PINS["200d472"]["scenario keys"]) <= set(observing.scenario_keys())


@pytest.mark.parametrize("release", PINS)
def test_commands_keep_their_flags(release):
    now = observing.flags()
    for command, flags in PINS[release]["flags"].items():
        assert set(flags) <= set(now[command])


@pytest.mark.parametrize("command", dict.fromkeys(name for _, name in in_each_pin("json")))
def test_commands_keep_their_json_keys(command):
    released = {key for pin in PINS.values() for key in pin["json"].get(command, ())}
    assert released <= set(observing.json_keys(command))


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("run", RELEASES["200d472"][2], ids=str)
def test_a_seed_keeps_its_run(run, engine):
    now = observing.seeded_run(*run, engine)
    for release, (*_, runs) in RELEASES.items():
        if run in runs:
            pinned = PINS[release]["runs"][runs.index(run)]
            corrections = CORRECTIONS.get(" ".join(map(str, run)), {})
            _assert_same_run(now, _merged(pinned, corrections), release)


def _merged(pinned, corrections):
    if not isinstance(pinned, dict):
        return corrections
    return pinned | {key: _merged(pinned[key], value) for key, value in corrections.items()}


def _assert_same_run(now, released, release):
    assert now["moves"] == released["moves"]
    assert now["landed"] == pytest.approx(released["landed"], rel=1e-12)
    corrected = set()
    if release == "9c07f47":
        corrected = CORRECTED | (CORRECTED_WITH_CLOSURES if now["metrics"]["diversions"] else set())
    for name in released["metrics"].keys() - corrected:
        assert now["metrics"][name] == pytest.approx(released["metrics"][name], rel=1e-10), name
    for vertiport, figures in released.get("vertiports", {}).items():
        kept = {name: now["vertiports"][vertiport][name] for name in figures}
        assert kept == pytest.approx(figures, rel=1e-9, abs=1e-9, nan_ok=True), vertiport


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", ["run", "compare", "sweep"])
def test_its_files_report_and_export_whole(release, name):
    folder = FOLDERS[release]
    assert twin.report(folder / f"{name}.h5", "page.html").stat().st_size > 0
    tables = twin.export(folder / f"{name}.h5", "tables").folder
    for released in (folder / f"{name}-csv").glob("*.csv"):
        then, now = _rows(released), _rows(tables / released.name)
        columns = [column for column in (then[0] if then else ()) if column != "unit"]
        kept = {tuple(row[column] for column in columns) for row in now}
        assert {tuple(row[column] for column in columns) for row in then} <= kept, released.name


@pytest.mark.parametrize("release", RELEASES)
def test_its_log_repeats(release):
    folder = FOLDERS[release]
    summary = {row["metric"]: row["value"] for row in _rows(folder / "run-csv" / "summary.csv")}
    assert twin.run(folder / "run.h5").legs == int(summary["legs"])


def _rows(path: Path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
