import datetime
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.samples import changed, flight_times, notices, refusal, stored, write

from twin.errors import InputError

ANY_SITES = {"network.links": None, "network.flight_time": 5}
AIRFIELDS = """iata,name,state,latitude,longitude
0E0,Alder Field,NM,35.0,-106.0
1E5,Birch Field,NM,35.1,-106.1
NAN,"Cedar, Municipal",TX,35.2,-106.2
XXX,Unsurveyed,OK,unknown,
"""


def table(text, **options):
    return {"file": write("t.csv", text), **options}


def sites(text, **options):
    return ANY_SITES | {"network.vertiports": table(text, **options)}


def links(text, **options):
    return {"network.links": table(text, **options), "network.cruise_speed": 60}


def one_link(header, cell, separator=";", **options):
    rows = [("from", "to", header), ("A", "B", cell), ("B", "C", "1")]
    return links("\n".join(map(separator.join, rows)), **options)


@pytest.mark.parametrize(
    ("header", "cell", "options", "minutes"),
    [
        ("flight_time", "1:30", {}, 90),
        ("flight_time", "1,5 h", {}, 90),
        ("flight_time", "1 234,5", {}, 1234.5),
        ("flight_time", "0,125", {}, 0.125),
        ("flight_time", "1.234", {"separator": ","}, 1.234),
        ("flight_time", "1.234", {"decimal": ","}, 1234),
        ("flight_time", "1,234", {"decimal": ","}, 1.234),
        ("flight_time", "90", {"unit": "s"}, 1.5),
        ("FLIGHTTIMESEC", "90", {}, 1.5),
        ("Duration (hours)", "0.5", {}, 30),
        ("Duration (hours)", "20 min", {}, 20),
        ("time (mm:ss)", "12:30", {}, 12.5),
        ("distance_km", "10", {}, 10),
        ("Distance (miles)", "10", {}, 16.09344),
        ("distance", "10", {"unit": "nmi"}, 18.52),
        ("length_m", "1500", {}, 1.5),
        ("Flugzeit", "7", {"columns": {"flight_time": "flugzeit"}}, 7),
        ("Flugzeit", "7", {"columns": {"flight_time": 3}}, 7),
    ],
)
def test_units_and_decimal_marks(header, cell, options, minutes):
    scenario = changed(one_link(header, cell, **options))
    assert flight_times(scenario)["A", "B"] == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("from;to;time\nA;B;1.234", ["row 2, column 3 ('time')", "1234 or 1.234", "decimal ="]),
        ('from,to,time\nA,B,"1,234"', ["1234 or 1.234"]),
        ("from,to,time\n\nA,B,1,5", ["row 3, column 4", "no header"]),
        ("from,to,time (min)\nA,B,12:30", ["h:mm or mm:ss"]),
        ("from,to,time\nA,B,about 5", ["row 2, column 3", "'about 5'"]),
        ("from,to,time\nA,B,NaN", ["row 2, column 3", "finite"]),
        ("Title\nfrom,to,time\nA,B,5\nB,C,-5", ["row 4, column 3", "-5"]),
        ("from,to,time\nA,,5", ["row 2, column 2 ('to')", "empty"]),
        ("from,to,time\nA,b,5", ["row 2, column 2", "Did you mean 'B'?"]),
        ('from,to,time\nA,B,5\n"B,C,5\nC,A,5', ["row 3", "quote"]),
        ("from,to,flight time,flight_time\nA,B,1,2", ["column 3", "column 4", "columns ="]),
        ("p,q,time\nA,B,5\nB,C,5\nC,A,5", ["no column holds 'from'", "'p', 'q', 'time'"]),
        ("min,A,B\nA,0,1\nB,2,0\nB,3,0", ["two rows for 'B'"]),
        ("min,A,B,Z\nA,0,1,4\nB,2,0,", ["column 4 ('Z')", "no vertiport 'Z'"]),
        ("from,to,time\n", ["no rows"]),
        ("\n\n", ["is empty"]),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, phrases):
    message = refusal(links(text))
    assert all(phrase in message for phrase in ["t.csv", *phrases]), message


@pytest.mark.parametrize(
    ("overrides", "phrase"),
    [
        (lambda: one_link("distance", "10"), "read as km"),
        (lambda: one_link("Flugzeit", "7") | {"network.flight_time": 5}, "not read: 'Flugzeit'"),
        (lambda: sites("name,pads\nA,n/a\nB,1"), "read as empty in row 2"),
        (lambda: sites("name,pads\nA,1\nB,1\nTotal,2"), "row 4 ('Total')"),
        (lambda: sites("Harbour\nAirport\nA\nB"), "above the header: row 1 ('Harbour')"),
        (lambda: links(",A,B,C\nA,,2,3\nB,,,4\nC,,,"), "read as min"),
        (lambda: {"fleet.demand": table("from,to,weight\nA,B,80")}, "read as trips"),
    ],
)
def test_every_assumption_is_mentioned(overrides, phrase):
    assert phrase in notices(overrides())


def test_code_pages():
    overrides = sites("")
    write("t.csv", "name\nZürich\nB", "cp1252")
    assert "Windows-1252" in notices(overrides)
    write("t.csv", "name\nМосква\nB", "cp1251")
    assert "line 2" in refusal(overrides)
    named = overrides | {"network.vertiports.encoding": "cp1251"}
    assert changed(named).network.names == ("Москва", "B")
    Path("t.csv").write_bytes("name\nZürich\n".encode() + b"\xe9")
    assert "Save it as UTF-8" in refusal(overrides)


def test_a_place_called_like_a_header_is_kept():
    assert changed(sites("name\nAirport\nSite")).network.names == ("Airport", "Site")
    overrides = links("origin,A,D\nA,,5\nD,6,") | {"network.vertiports": None}
    assert flight_times(changed(overrides)) == {("A", "D"): 5, ("D", "A"): 6}


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("X;A;B;C\nA;;x;\nB;;;X;\nC;x;;", [7, 7, 7]),
        (",A,B,C\nA,1,1,0\nB,0,1,1\nC,1,0,1", [7, 7, 7]),
        ('"A","B","C"\n"A",0,2,NA\n"B",NA,0,3\n"C",4,NA,0', [2, 3, 4]),
        ("to \\ from,A,B,C\nA,-,,4\nB,2,-,\nC,,3,-", [2, 3, 4]),
        ("min,C,A,B,Total\nA,,,2,2\nB,3,,,3\nC,,4,,4\nTotal,3,4,2,9", [2, 3, 4]),
        ("miles,A,B,C\nA,0,1,0\nB,0,0,1\nC,1,0,0", [1.609344] * 3),
    ],
)
def test_matrices(text, times):
    scenario = changed(links(text) | {"network.two_way": False, "network.flight_time": 7})
    ring = dict(zip([("A", "B"), ("B", "C"), ("C", "A")], times))
    assert flight_times(scenario) == pytest.approx(ring)


def test_a_matrix_alone_lists_the_vertiports_in_its_order():
    text = "Flight times, minutes\n;3;1;2\n3;0;0;1,5\n1;2,5;0;0\n2;0;3,5;0\n"
    assert changed(links(text) | {"network.vertiports": None}).network.names == ("3", "1", "2")


def test_one_row_per_passenger():
    text = "passenger_id,departure,origin_vertiport_id,destination_vertiport_id\n"
    overrides = {"fleet.demand": table(text + "0,124.0,A,B\n1,455.0,B,A\n2,460.0,A,B\n")}
    assert changed(overrides).network.demand.tolist() == [[0, 2, 0], [1, 0, 0], [0, 0, 0]]
    assert "each of its 3 rows" in notices(overrides)


def test_where_picks_one_period_of_the_demand():
    text = "hora,vertiport_origem,vertiport_destino,demanda\n7,A,B,2\n8,A,B,3\n8,B,A,1\n"
    assert changed({"fleet.demand": table(text)}).network.demand[0, 1] == 5
    assert changed({"fleet.demand": table(text, where={"hora": 8})}).network.demand[0, 1] == 3
    assert "no row has '9'" in refusal({"fleet.demand": table(text, where={"hora": 9})})


def test_links_that_carry_the_coordinates():
    text = "o_vert_lat,o_vert_lon,d_vert_lat,d_vert_lon,origin_id,destination_id\n1,2,3,4,P,Q\n"
    scenario = changed(links(text) | {"network.vertiports": None})
    assert stored(scenario, "network.vertiports") == [
        {"name": "P", "lat": 1, "lon": 2},
        {"name": "Q", "lat": 3, "lon": 4},
    ]
    moved = links(text + "3.5,4,1,2,Q,P\n") | {"network.vertiports": None}
    assert "row 3, column 1 ('o_vert_lat'): 'Q' has lat 3.5" in refusal(moved)


def test_the_exact_header_wins_and_angles_are_read():
    text = "LongDD,lon,lat,ObjectID,Facility\n-120,119-40-30W,36°15′N,1,P\n-118,-118.25,34.5 S,2,Q"
    first, second = stored(changed(sites(text)), "network.vertiports")
    assert (first["name"], first["lat"], first["lon"]) == ("P", 36.25, pytest.approx(-119.675))
    assert second == {"name": "Q", "lat": -34.5, "lon": -118.25}


def test_sites_are_picked_by_whichever_column_names_them():
    counts = write("counts.csv", "origin,destination,count\n0E0,1E5,4\n1E5,0E0,2\n0E0,XXX,9\n")
    overrides = sites(AIRFIELDS) | {"network.sites": ["1E5", "0E0"], "fleet.demand": counts}
    network = changed(overrides).network
    assert (network.names, network.demand.tolist()) == (("1E5", "0E0"), [[0, 2], [4, 0]])
    assert "left out 1 of 3 pairs" in notices(overrides)
    assert "Did you mean 'NAN'?" in refusal(overrides | {"network.sites": ["0E0", "NANN"]})
    by_name = ("Cedar, Municipal", "Alder Field")
    assert changed(sites(AIRFIELDS) | {"network.sites": by_name}).network.names == by_name
    by_state = sites(AIRFIELDS, where={"state": "NM"}) | {"fleet.demand": counts}
    assert changed(by_state).network.names == ("0E0", "1E5")


def test_geojson_points():
    def feature(kind, coordinates, **properties):
        return {"geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    features = [
        feature("Point", [2.125, 41.5, 30], Name="007", capacity=3, lat=0),
        feature("LineString", [[0, 0], [1, 1]], Name="route"),
        feature("Point", [2, 41], Name="B", turnaround=1.234),
    ]
    overrides = sites(json.dumps({"type": "FeatureCollection", "features": features}))
    assert stored(changed(overrides), "network.vertiports") == [
        {"name": "007", "pads": 3, "lat": 41.5, "lon": 2.125},
        {"name": "B", "service_time": 1.234, "lat": 41, "lon": 2},
    ]
    assert "(not points): feature 2" in notices(overrides)
    projected = {"crs": {"properties": {"name": "EPSG:3857"}}, "features": features}
    assert "not degrees" in refusal(sites(json.dumps(projected)))


def book_with(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def test_one_workbook_holds_every_table():
    book = book_with(
        Demand=[["from", "to", "trips"], ["007", "B", 1.234]],
        Sites=[["name", "service time"], [7, datetime.time(0, 1, 30)], ["B", "2 min"]],
        Routes=[["from", "to", "time"], ["007", "B", datetime.timedelta(hours=25)]],
    )
    book["Sites"]["A2"].number_format = "000"
    book.save("all.xlsx")
    keys = ["network.vertiports", "network.links", "fleet.demand"]
    network = changed(dict.fromkeys(keys, "all.xlsx")).network
    assert (network.names, network.service_time.tolist()) == (("007", "B"), [1.5, 2])
    assert (network.flight_time[0], network.demand[0, 1]) == (1500, 1.234)


def test_workbooks_that_need_the_users_help():
    rows = [["from", "to", "trips"], ["A", "B", 1]]
    book_with(May=rows, June=[*rows, ["B", "A", "=1+1"]]).save("months.xlsx")
    assert "Choose one with `sheet`" in refusal({"fleet.demand": "months.xlsx"})
    assert changed({"fleet.demand": "months.xlsx", "fleet.demand.sheet": "may"}).trips
    message = refusal({"fleet.demand": {"file": "months.xlsx", "sheet": "June"}})
    assert "sheet 'June', row 3, column 3" in message
    assert "formulas" in message
    Path("cut.xlsx").write_bytes(Path("months.xlsx").read_bytes()[:900])
    assert "cannot be read as an XLSX" in refusal({"fleet.demand": "cut.xlsx"})


CELLS = ["A", "B", "C", "from", "to", "name", "time", "lat", "x", "1", "2,5", "1:30", "", '"', "#"]


@settings(max_examples=400)
@given(
    key=st.sampled_from(["network.vertiports", "network.links", "fleet.demand", "fleet.start"]),
    rows=st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5),
    separator=st.sampled_from(",;\t"),
)
def test_any_table_loads_or_gets_a_message(key, rows, separator):
    file = write("any.csv", "\n".join(map(separator.join, rows)))
    try:
        assert changed({key: file}).fleet_size == 12
    except InputError as error:
        assert "any.csv" in str(error) or str(error).startswith("scenario: ")
