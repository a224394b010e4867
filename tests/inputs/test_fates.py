"""Every column and row of a table has one fate, and the record shows it."""

import dataclasses
import json
import pickle
from pathlib import Path

import pytest
from commands import twin_cli
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.samples import changed, notices, refusal, triangle, write
from inputs.table_files import ANY_SITES, PASSENGERS, sites, table, trips

import twin

TABLES = [
    (
        "network.vertiports",
        "name,pads,lat,lon,owner\nA,2,50.1,8.1,X\nB,3,50.2,8.3,Y\nC,4,50.4,8.2,X",
    ),
    ("network.links", "from,to,minutes,km\nA,B,5,9\nB,C,6,11\nC,A,7,13"),
    ("network.links", "min,A,B,C\nA,0,5,6\nB,5,0,7\nC,6,7,0"),
    ("fleet.demand", "origin,destination,trips\nA,B,5\nB,C,6\nC,A,7"),
    ("fleet.start", "vehicle,place,destination,elapsed\nN1,A,B,1\nN2,B,C,2\nN3,C,A,0"),
    ("passengers.demand", ",A,B,C\nA,0,5,6\nB,2,0,7\nC,3,4,0"),
    (
        "passengers.demand",
        "from,to,start,end,pax/h\nA,B,7:00,9:00,5\nB,C,8:00,9:00,6\nC,A,16:00,19:00,7",
    ),
    ("passengers.demand", "from,to,7,8,9\nA,B,1,2,3\nB,C,4,5,6"),
    (
        "passengers.demand",
        "date,from,to,trips\n2030-05-06,A,B,5\n2030-05-07,A,B,6\n2030-05-07,B,A,7",
    ),
    (
        "passengers.requests",
        "time,from,to,party,status\n7:01,A,B,1,done\n8:02,B,C,2,done\n9:03,C,A,3,done",
    ),
    ("passengers.profile", "hour,weight\n7,1\n8,2\n17,3"),
    ("events", "vertiport,at,until,pads\nA,7:00,8:00,1\nB,9:00,9:30,1\nA,17:00,18:00,3"),
]
HEADERS = ["notes", "", "time", "weight", "status", "date", "docks", "unit", "A", "Total", "x", "7"]
CELLS = [
    "A",
    "B",
    "Z",
    "",
    "0",
    "1",
    "12",
    "2.5",
    "6:30",
    "2030-05-08",
    "cancelled",
    "Total",
    "Mon",
]


def understood(key, rows):
    """The scenario as it is stored and the file's record, or None if the file is refused."""
    file = write("t.csv", "\n".join(map(",".join, rows)))
    overrides = {"fleet.size": None if key == "fleet.start" else 12}
    overrides |= {"network.vertiports": ANY_SITES, "passengers.profile": PASSENGERS}.get(key, {})
    try:
        inspection = twin.inspect(triangle(), overrides=overrides | {key: file})
    except twin.InputError:
        return None
    (record,) = inspection.tables
    assert record["rows"] == record["rows_used"] + sum(each["rows"] for each in record["left_out"])
    said = "".join(inspection.scenario.warnings)
    for number, column in enumerate(record["columns"], 1):
        name = repr(column["header"]) if column["header"] else f"column {number}"
        assert column["field"] or name in said or not any(row[number - 1] for row in rows)
    return inspection.scenario.resolved, record


@st.composite
def edits(draw):
    """A table, the same with one change, and the column that was changed or added, if any."""
    key, text = draw(st.sampled_from(TABLES))
    before = [line.split(",") for line in text.split("\n")]
    after, width = [list(row) for row in before], len(before[0])
    row, column = draw(st.integers(1, len(before) - 1)), draw(st.integers(0, width - 1))
    cells = st.sampled_from(CELLS)
    match draw(st.sampled_from(["cell", "header", "new column", "new row"])):
        case "cell":
            old = before[row][column]  # In a matrix, 0 and an empty cell both say "none".
            after[row][column] = draw(cells.filter(lambda new: (new or "0") != old))
        case "header":
            column = column if before[0][column] else 1  # A matrix's corner may say anything.
            after[0][column] = "notes"
        case "new column":
            column = width
            after[0].append(draw(st.sampled_from(HEADERS)))
            for each in after[1:]:
                each.append(draw(cells.filter(bool)))
        case "new row":
            after.insert(draw(st.integers(1, len(before))), list(before[row]))
            after[-1 if draw(st.booleans()) else row][column] = draw(cells)
            column = None
    return key, before, after, column


@settings(max_examples=500)
@given(edits())
def test_any_change_shows_in_the_scenario_or_in_the_record(edit):
    key, before, after, column = edit
    old_scenario, old = understood(key, before)
    if (outcome := understood(key, after)) is None:
        return
    scenario, record = outcome
    if len(after) > len(before):
        assert record["rows"] == old["rows"] + 1 or record["assumptions"] != old["assumptions"]
    is_unread = column is not None and record["columns"][column]["field"] is None
    is_named = any(record[part] != old[part] for part in ("left_out", "assumptions", "days"))
    assert scenario != old_scenario or is_unread or is_named, after


def test_unread_columns_get_one_line_which_ignore_silences():
    text = "name,Operator,pads,,Notes\nA,X,2,7,\nB,Y,3,8,late"
    assert notices(sites(text)) == (
        "t.csv: not read: 'Operator', column 4, 'Notes'. `ignore` silences this. "
        "See `twin inspect`."
    )
    assert "not read: 'Notes'." in notices(sites(text, ignore=["operator", 4]))
    assert notices(sites(text, ignore="*")) == ""
    assert changed(sites(text, ignore="pads")).network.pads.tolist() == [2, 2]
    assert "Did you mean 'Notes'?" in refusal(sites(text, ignore="Note"))


@pytest.mark.parametrize(
    ("corner", "options", "there", "doubt"),
    [
        ("", {}, 5, False),
        ("", {"origins": "columns"}, 7, False),
        ("to \\ from", {"origins": "rows"}, 5, False),
        ("Alighting stop / Boarding stop", {}, 7, False),
        ("Ziel \\ Quelle", {}, 7, False),
        ("Naar \\ Van", {}, 5, True),
        ("Destination", {}, 5, True),
        ("Rows are destinations\n", {}, 5, True),
        ("Destination", {"origins": "columns"}, 7, False),
        ("Exit stations,Entry stations->,WEEKDAY\n", {}, 7, False),
    ],
)
def test_which_way_a_matrix_runs(corner, options, there, doubt):
    overrides = trips(f"{corner},A,B\nA,0,5\nB,7,0", **options)
    assert changed(overrides).network.demand[0, 1] == there
    assert ('origins = "columns"' in notices(overrides)) == doubt


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C,Σ\nA,0,5,5,10\nB,5,0,5,10\nC,10,5,0,15\nΣ,15,10,10,35",
        ",Alle,A,B,C\nAlle,35,15,10,10\nA,10,0,5,5\nB,10,5,0,5\nC,15,10,5,0",
        ",A,B,C,Productions\nA,0,5,5,10\nB,5,0,5,10\nC,10,5,0,15",
    ],
)
def test_the_sums_of_a_matrix_are_no_places_whatever_their_name(text):
    assert changed(trips(text)).network.demand.tolist() == [[0, 5, 5], [5, 0, 5], [10, 5, 0]]


def test_a_place_is_no_total_although_it_equals_the_others_together():
    assert changed(trips(",A,B,C\nA,,5,5\nB,5,,5\nC,5,5,")).network.demand.sum() == 30
    listed = "name,pads,service time\nA,1,3\nB,1,3\nC,2,3\n"
    assert len(changed(sites(listed + "Hub,4,3")).network.names) == 4
    assert len(changed(sites(listed + "Insgesamt,4,")).network.names) == 3


@pytest.mark.parametrize(
    ("option", "value"), [("origins", "rows"), ("within", "3 km"), ("date_order", "dmy")]
)
def test_an_option_without_a_use_says_so(option, value):
    assert f"`{option}` changes nothing" in notices(trips("from,to\nA,B\nB,A", **{option: value}))


def city():
    write(
        "sites.csv", "name,lat,lon,Docks\nA,50.0,8.0,3\nB,50.2,8.0,3\nC,50.0,8.4,3\nD,50.01,8.0,3"
    )
    write("other.csv", "from,to,time\nA,C,9:00")
    write("fog.csv", "at,flight_time_factor\n5:00,1.5\n8:00,1")
    write(
        "trips.csv",
        "time,origin lat,origin lon,destination lat,destination lon\n"
        "2030-05-10 8:00,50.009,8.0,50.2,8.0\n2030-05-11 9:00,50.2,8.0,50.045,8.4",
    )
    return write(
        "city.toml",
        'events = "fog.csv"\n[network]\nvertiports = "sites.csv"\nsites = ["A", "B", "C"]\n'
        "pads = 2\nservice_time = 3\ncruise_speed = 200\n[fleet]\nsize = 4\n"
        '[passengers]\nrequests = "trips.csv"',
    )


@pytest.mark.parametrize(
    "overrides",
    [
        {"passengers.requests.days": "weekends"},
        {"passengers.requests.within": 3},
        {"passengers.requests": "other.csv"},
        {"network.sites": ["B", "C", "D"]},
        {"network.vertiports.ignore": "Docks"},
        {"network.vertiports.A.pads": 7},
        {"events.0.flight_time_factor": 2},
        {"run.start": "6:00"},
        {"control.slots": 0.9},
    ],
)
def test_a_path_and_a_loaded_scenario_take_overrides_alike(overrides):
    earlier = {"network.vertiports.B.pads": 5, "run.seed": 3}
    loaded = pickle.loads(pickle.dumps(twin.load(twin.load(city()), earlier)))
    from_path = twin.inspect(city(), overrides=earlier | overrides)
    assert twin.load(loaded, overrides).resolved == from_path.scenario.resolved != loaded.resolved
    assert twin.inspect(loaded, overrides=overrides).to_dict() == from_path.to_dict()


def test_a_loaded_scenario_outlives_its_files_and_keeps_what_was_changed_in_it():
    loaded, fewer = twin.load(city()), {"network.sites": ["A", "B"]}
    assert twin.load(dataclasses.replace(loaded, seed=9), fewer).seed == 9
    assert twin.load(dataclasses.replace(loaded, period=2), fewer).period == 2
    write("sites.csv", Path("sites.csv").read_text().replace(",3", ",8"))
    assert twin.load(loaded, fewer).network.parking.tolist() == [3, 3]
    Path("sites.csv").unlink()
    assert twin.load(loaded, fewer).network.names == ("A", "B")


def inspect_city(*flags):
    write(
        "d.csv",
        "Origin,Dest,Start,End,Pax/h,Fare\nA,B,7:30,9:00,40,9\nB,A,23:00,1:00,5,9\n"
        "A,,7:00,8:00,1,9",
    )
    write("city.toml", 'extends = "city-base.toml"\n[passengers]\ndemand = "d.csv"')
    write(
        "city-base.toml",
        "network = {vertiports = ['A', 'B'], pads = 2, service_time = 3, flight_time = 9}\n"
        "fleet.size = 4",
    )
    return twin_cli("inspect", "city.toml", *flags)


def test_inspect_gives_the_record_and_the_totals():
    outcome = inspect_city("--json", "--set", "passengers.scale=2")
    found = json.loads(outcome.out)
    assert (found["passengers_per_day"], outcome.err) == (140, "")
    by_hour = {hour: count for hour, count in enumerate(found["passengers_by_hour"]) if count}
    assert by_hour == pytest.approx({0: 10, 7: 40, 8: 80, 23: 10})
    assert found["largest_pairs"][0] == {"from": "A", "to": "B", "trips": 120, "back": 20}
    (record,) = found["tables"]
    assert [record[key] for key in ("key", "file", "rows", "rows_used")] == [
        "passengers.demand",
        "d.csv",
        3,
        2,
    ]
    assert record["columns"][4:] == [
        {"header": "Pax/h", "field": "trips", "unit": "per hour"},
        {"header": "Fare", "field": None, "unit": None},
    ]
    assert record["left_out"] == [{"rows": 1, "why": "no origin or destination", "where": "row 4"}]
    text = inspect_city().out
    assert all(
        part in text
        for part in ("2 of 3 rows used", "Not read: Fare", "70 passengers a day", "A → B")
    )
    assert not list(Path().glob("*.h5"))


def test_an_error_points_to_inspect_which_shows_what_was_read_until_then():
    assert refusal({"fleet.demand": table("from,to\nA,Z")}).endswith("See `twin inspect`.")
    assert "inspect" not in refusal(trips("from,to\nA,B\nB,A") | {"fleet.size": -1})
    outcome = inspect_city("--set", "network.vertiports=['A', 'C']")
    assert (outcome.status, "Pax/h" in outcome.out) == (2, True)
    assert outcome.err.endswith("Choose from: A, C.\n")


def test_a_scenario_without_files_still_has_totals():
    inspection = twin.inspect(triangle() | PASSENGERS)
    assert (inspection.tables, inspection.passengers_per_day) == ([], 5)
    assert twin.inspect("symmetric").to_dict()["passengers_per_day"] is None


def test_a_log_keeps_the_rows_of_every_file_and_a_belief_that_removes_a_key():
    beliefs = {"passengers.patience": 9, "control.believes": {"passengers.patience": "null"}}
    twin.run(city(), "shortest-path", overrides=beliefs, out="run.h5")
    for file in Path().glob("*.csv"):
        file.unlink()
    again = twin.load("run.h5")
    assert (again.passengers.patience, again.believed.passengers.patience) == (9, float("inf"))
    assert [event.flight_time_factor for event in again.events] == [1.5, 1]


ANY_HEADERS = ["at", "until", "date", "day", "month", "hour", "trips", "weight", "status", "closed"]
ANY_HEADERS += ["7", "8", "vertiport", "every", "link", "pads", "unit", "origin lat", "minute", ""]
ANY_CELLS = [
    *CELLS,
    "23:50",
    "0:10",
    "7-9",
    "2030-05-08 9:00",
    "-1",
    "1e400",
    "Weekend",
    "day",
    "nan",
]
OPTIONS = [{}, {}, {"days": "weekdays"}, {"unit": "h"}, {"ignore": "*"}, {"header": False}]


@settings(max_examples=300)
@given(
    key=st.sampled_from(
        ["passengers.demand", "passengers.requests", "passengers.profile", "events"]
    ),
    columns=st.dictionaries(
        st.sampled_from(ANY_HEADERS),
        st.lists(st.sampled_from(ANY_CELLS), min_size=1, max_size=2),
        min_size=1,
        max_size=4,
    ),
    options=st.sampled_from(OPTIONS),
)
def test_any_table_of_times_loads_or_gets_a_message(key, columns, options):
    if key.endswith(("demand", "requests")):
        columns = {"from": ["A", "B"], "to": ["B", "A", "C"], **columns}
    rows = [[cells[row % len(cells)] for cells in columns.values()] for row in range(3)]
    file = table("\n".join(map(",".join, [columns, *rows])), **options)
    try:
        inspection = twin.inspect(triangle(), overrides=PASSENGERS | {key: file})
    except twin.InputError as error:
        assert str(error).startswith(("t.csv", "scenario: "))
    else:
        json.dumps(inspection.to_dict(), allow_nan=False)
