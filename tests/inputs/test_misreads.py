"""Files that are easily misread: each gives the right values, or a refusal that names the cause."""

import bz2
import csv
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from inputs.samples import changed, flight_times, notices, refusal, stored, write
from inputs.table_files import ANY_SITES, BATTERY, PASSENGERS, book, links, sites, table, trips

from twin import limits
from twin.inputs.formats import delimited


@pytest.mark.parametrize("told", [{}, {"header": False}])
@pytest.mark.parametrize(
    "text",
    [
        '"AAA","Field",47.60,-122.33\n"BBB","Field",47.45,-122.31\n"CCC","Airport",47.5,-122.1',
        "AAA;Airport;47,6;-122,3\nBBB;;47,4;-122,3\nCCC;Field;47,5;-122,1",
        "Our sites\n\nAAA,,47,-122\nBBB,,48,-122\nCCC,,49,-122\nSource: made up",
    ],
)
def test_the_first_row_of_a_file_without_a_header_is_kept(text, told):
    overrides = sites(text, columns={"name": 1, "lat": 3, "lon": 4}, **told)
    assert changed(overrides).network.names == ("AAA", "BBB", "CCC")
    assert ("looks like data" in notices(overrides)) == (not told)


@pytest.mark.parametrize("names", ["ABC", "123", "DOE"])
def test_pairs_without_a_header(names):
    text = "A,B,900\nB,A,10\nA,C,20\nC,A,30\nB,C,5".translate(str.maketrans("ABC", names))
    network = ANY_SITES | {"network.vertiports": list(names)}
    scenario = changed(network | trips(text, columns={"from": 1, "to": 2, "trips": 3}))
    assert scenario.network.demand.tolist() == [[0, 900, 20], [10, 0, 5], [30, 0, 0]]
    assert "header" in refusal(network | trips(text))


@pytest.mark.parametrize("header", ["Ort,Plätze", "Ort,2030", "0,1"])
def test_an_unknown_header_is_still_a_header(header):
    overrides = sites(f"{header}\nA,3\nB,4", columns={"name": 1, "pads": 2})
    assert changed(overrides).network.pads.tolist() == [3, 4]


def test_a_list_of_names_says_which_row_it_took_for_the_header():
    assert "('Pier') was taken as the header" in notices(sites("Pier\nB\nC", columns={"name": 1}))
    overrides = sites("A\nB\nC", columns={"name": 1}, header=False)
    assert changed(overrides).network.names == ("A", "B", "C")


SYMMETRIC = np.array([[0, 12.5, 20.5], [12.5, 0, 15.5], [20.5, 15.5, 0]])


@pytest.mark.parametrize("matrix", [SYMMETRIC, SYMMETRIC + np.tril(SYMMETRIC), SYMMETRIC // 1])
@pytest.mark.parametrize("saving", [{}, {"delimiter": ","}, {"delimiter": ";", "fmt": "%.2f"}])
def test_a_matrix_of_bare_numbers(matrix, saving):
    np.savetxt("m.csv", matrix, **saving)
    assert "without names" in refusal({"network.links": "m.csv"})
    told = {"network.links": {"file": "m.csv", "header": False, "unit": "min"}}
    assert flight_times(changed(told))["C", "B"] == matrix[2, 1]
    assert changed(told | {"network.vertiports": None}).network.names == ("1", "2", "3")
    from_a_file = {"network.vertiports": write("v.csv", "name\nQ\nP\nR")}
    assert flight_times(changed(told | from_a_file))["R", "P"] == matrix[2, 1]
    assert "each of the 2" in refusal(told | {"network.vertiports": ["A", "B"]})


@pytest.mark.parametrize(
    "text",
    [
        ",12.5,20.5\n12.5,,15.5\n20.5,15.5,",
        "inf,12,20\n12,inf,15\n20,15,inf",
        "5,12,20\n12,6,15\n20,15,7",
        "A,B,C\n0,5,6\n5,0,7\n6,7,0",
        "A,0,5,6\nB,5,0,7\nC,6,7,0",
    ],
)
def test_other_matrices_without_names(text):
    assert "without names" in refusal(links(text))


def test_names_that_could_be_values_are_mentioned():
    assert "read as names: 12, 20" in notices(links(",12,20\n12,,15\n20,15,", unit="min"))


def test_a_list_of_sites_beside_a_matrix():
    mixed = ",name,lat,lon,0,1\n0,A,47.6,-122.3,0,5\n1,B,47.4,-122.3,7,0"
    assert "other columns beside a matrix" in refusal(trips(mixed))
    named = trips("name,lat,lon,A,B\nA,47.6,122.3,0,5\nB,47.4,122.3,7,0")
    assert changed(named).network.demand.tolist() == [[0, 5, 0], [7, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize("word", ["inf", "Infinity", "∞"])
def test_infinity_is_no_link_and_no_number_of_trips(word):
    text = f"min,A,B,C\nA,{word},5,{word}\nB,5,0,6\nC,{word},6,0"
    assert ("A", "C") not in flight_times(changed(links(text)))
    assert f"row 4, column 2 ('A'): {word!r}" in refusal(trips(text))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,flight_time\n,,s\nA,B,720",
        "from,to,flight_time\n-,-,[h]\nA,B,0.2",
        "from;to;Travel time;toll\n(id);(id);(seconds);EUR\nA;B;720;3",
        "from,to,flight_time\n,,-\nA,B,１２．０",
        "from,to,distance\nunit,,m\nA,B,12000",
        "from,to,flight_time\n,,mm:ss\nA,B,12:00",
        ",A,B\n,s,s\nA,,720\nB,720,",
    ],
)
def test_a_row_of_units(text):
    scenario = changed(links(text) | {"network.cruise_speed": 60})
    assert flight_times(scenario)["A", "B"] == pytest.approx(12)


def test_places_called_like_units_are_no_row_of_units():
    network = ANY_SITES | {"network.vertiports": ["A", "Mile End", "Day St"], "fleet.size": None}
    file = write("now.csv", "place,from,to\n,Mile End,Day St\nA,,")
    assert changed(network | {"fleet.start": file}).fleet_size == 2


def test_a_row_of_units_with_an_unknown_one():
    text = "from,to,flight_time,distance\n,,ticks,km\nA,B,720,5"
    assert "row of units has 'ticks'" in refusal(links(text))


def test_merged_cells_hold_their_value_throughout():
    rows = [["Our sites"], ["name", "pads", "service_time"], ["A", 9, 12], ["B"], ["C", 2]]
    file = book(rows, ["A1:C1", "B3:B4", "C3:C4", "B5:C5"])
    network = changed(ANY_SITES | {"network.vertiports": file}).network
    assert (network.pads.tolist(), network.service_time.tolist()) == ([9, 9, 2], [12, 12, 2])


def test_merging_for_looks_adds_no_rows():
    rows = [["from", "to", "trips"], ["A", "B", 5], [], ["B", "A", 1], [None, "C", 2]]
    file = book(rows, ["A2:A3", "B2:B3", "C2:C3", "A4:A5", "C1:D1", "C4:D4"])
    assert changed({"fleet.demand": file}).network.demand[:2].tolist() == [[0, 5, 0], [1, 0, 2]]


def with_stored_values(file, value):
    """As XlsxWriter saves formulas, with 0, or a spreadsheet, with their value."""
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, part))
    return file


@pytest.mark.parametrize(
    ("key", "rows"),
    [
        ("fleet.demand", [["from", "to", "trips"], ["A", "B", 10], ["B", "A", "=C2*50"]]),
        ("fleet.demand", [["from", "to", "trips"], ["A", "B", 10], ["=B2", "A", 1]]),
        ("network.links", [["min", "A", "B"], ["A", None, 5], ["B", "=C2", None]]),
        ("network.links", [["min", "=A2", "=A3"], ["A", None, 5], ["B", 5, None]]),
        ("network.vertiports", [["name"], ["A"], ["=A2&1"]]),
    ],
)
def test_formulas_that_were_never_calculated(key, rows):
    assert "never calculated" in refusal({key: with_stored_values(book(rows), 0)})


def test_formulas_with_values_or_in_unused_columns_are_fine():
    rows = [["from", "to", "trips", "check"], ["A", "B", "=3+4", "=1-1"]]
    assert changed({"fleet.demand": with_stored_values(book(rows), 7)}).network.demand[0, 1] == 7
    rows[1][2] = 7
    assert changed({"fleet.demand": with_stored_values(book(rows), 0)}).network.demand[0, 1] == 7


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


LINE = feature("LineString", [[1, 2], [1.1, 2.1]], **{"from": "A", "to": "B", "flight_time": 5})


@pytest.mark.parametrize(
    ("save", "kind"),
    [
        (lambda file: np.save(file, SYMMETRIC), "NumPy"),
        (lambda file: np.savez(file, SYMMETRIC), "NumPy"),
        (lambda file: file.write(bz2.compress(b"name\nA\nB")), "compressed"),
        (lambda file: file.write(bytes(range(256))), "not a text file"),
        (lambda file: file.write(b'<?xml version="1.0"?>\n<uam>\n<station id="A"/></uam>'), "XML"),
        (lambda file: file.write('<gpx xmlns="k">\n</gpx>'.encode("utf-16")), "XML"),
        (lambda file: file.write(f"{json.dumps(LINE)}\n".encode() * 2), "JSON lines"),
        (lambda file: file.write(json.dumps({"features": [LINE]}).encode()), "only lines"),
        (lambda file: file.write(b'{"name": "A"}'), "no list of records"),
    ],
)
def test_other_formats_are_told_which_are_read(save, kind):
    with Path("t.dat").open("wb") as file:
        save(file)
    message = refusal({"network.vertiports": "t.dat"})
    assert kind in message
    assert "Tables are read from CSV, TSV, XLSX" in message


def test_geojson_lines_that_name_their_ends_are_links():
    text = json.dumps({"features": [feature("Point", [1, 2], name="A"), LINE]})
    assert flight_times(changed(links(text))) == {("A", "B"): 5, ("B", "A"): 5}


@pytest.mark.parametrize("preamble", ["from,to,note\n", "Exported, by a program\n" * 200])
def test_the_headers_that_are_named_are_found_on_any_row(preamble):
    named = {"from": "Ab", "to": "An", "flight_time": "Dauer"}
    overrides = links(f"{preamble}Ab;An;Dauer\nA;B;7", columns=named)
    assert flight_times(changed(overrides))["A", "B"] == 7


def test_a_huge_cell():
    outline, before = '"' + "1.5 2.5, " * 25_000 + '"', csv.field_size_limit()
    overrides = sites(f"outline,name,pads\n{outline},A,3\n{outline},B,4")
    assert changed(overrides).network.pads.tolist() == [3, 4]
    assert csv.field_size_limit() == before
    assert len(refusal(sites(f"name,pads\nA,{outline}\nB,4"))) < 300


METADATA = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 2\n<ORIGINAL HEADER>~\tInit node\tTerm node\t;\n"
METADATA += "<END OF METADATA>\n\n"


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;", {}),
        ("~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tB\t;", {}),
        ("~  Tail  Head  Capacity (veh/h)  Length (ft)  Free Flow Time (min)  B  ;", {}),
        ("", {}),
        ("~ a b c d e f ;", {"columns": {"from": "a", "to": "b", "flight_time": "e"}}),
    ],
)
def test_a_tntp_network(header, options):
    text = f"{METADATA}{header}\n\t1\t2\t900.5\t6\t7.125\t0.15\t;\n 2 1 900 0 9 0.15;\n"
    assert flight_times(changed(links(text, **options))) == {("1", "2"): 7.125, ("2", "1"): 9}


def test_tntp_nodes_and_trips():
    text = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 16.5\n<END OF METADATA>\n\nOrigin \t1\n"
    text += "  1 :  0.0;  2 :  1.500;\n  3 : 4;\n\nOrigin 2\n 1 : 1e1;\nOrigin 3\n 1 : 1\n"
    nodes = table("Node\tX\tY\t;\n1\t0\t0\t;\n2\t300\t0\t;\n3\t0\t400\t;", "n.tntp")
    overrides = ANY_SITES | {"network.vertiports": nodes} | trips(text)
    assert changed(overrides).network.demand.tolist() == [[0, 1.5, 4], [10, 0, 0], [1, 0, 0]]
    assert "cut short" not in notices(overrides)
    assert "cut short" in notices(overrides | trips(text.replace("3 : 4;", "3 : 2;")))
    assert "line 7: '3 = 4'" in refusal(overrides | trips(text.replace("3 : 4", "3 = 4")))


@pytest.mark.parametrize(
    "overrides",
    [
        lambda: sites("name\n" + "".join(f"V{number}\n" for number in range(500_000))),
        lambda: links("".join(f"V{number}{',5' * 1200}\n" for number in range(1200))),
    ],
)
def test_a_file_past_a_limit_is_not_parsed_in_full(monkeypatch, overrides):
    parsed, records = [], delimited._records
    monkeypatch.setattr(
        delimited, "_records", lambda *file: (parsed.extend(row) or row for row in records(*file))
    )
    assert f"vertiports are past the limit of {limits.VERTIPORTS:,}" in refusal(overrides())
    assert 0 < len(parsed) < 150_000


@pytest.mark.parametrize("header", ["Hour", "time of day", "Abflug"])
def test_trips_say_that_they_have_no_time_of_day(header):
    heard = notices(trips(f"{header},From,To,Passengers\n8:00,A,B,100\n12:00,A,B,5\n8:00,B,A,1"))
    assert f"not read: {header!r}. The rows of each pair are summed" in heard


def test_ids_are_not_paired_with_codes():
    overrides = trips("origin_id,dest_id,dest,trips\nA,B,Bravo,3\nB,A,Alpha,4")
    assert changed(overrides).network.demand[:2, :2].tolist() == [[0, 3], [4, 0]]


@pytest.mark.parametrize(
    "overrides",
    [
        lambda: links("from,to,flight_time (min)\nA,B,5", unit="s"),
        lambda: links("from,to,flight_time\nA,B,5", unit="mi"),
        lambda: trips("from,to,trips\nA,B,5", per="hour"),
        lambda: sites("name\nA\nB", date_order="dmy"),
    ],
)
def test_an_option_that_changes_nothing_says_so(overrides):
    assert "changes nothing" in notices(overrides())


def first_site(text, extra):
    return stored(changed(sites(text) | extra), "network.vertiports")[0]


@pytest.mark.parametrize(
    ("header", "cell", "values"),
    [
        ("parking", "7", {"parking": 7}),
        ("dock_count", "7", {"parking": 7}),
        ("Parking spaces", "unlimited", {"parking": "unlimited"}),
        ("pads,parking spots", "3,7", {"pads": 3, "parking": 7}),
        ("pads,stands", "3,7", {"pads": 3, "parking": 7}),
        ("parking spots", "7", {"pads": 7}),
        ("FATOs,stands", "1,7", {"fatos": 1, "pads": 7}),
        ("charger", "350", {"charger": 350}),
        ("charger", "none", {"charger": 0}),
        ("Charger (MW)", "0.35", {"charger": 350}),
        ("Charging power [W]", "350000", {"charger": 350}),
        ("Charger (K W)", "7", {"charger": 7}),
        ("chargerKW", "7", {"charger": 7}),
        ("charger", "0.35 MW", {"charger": 350}),
        ("Landing time (s),takeoff_time", "90,2", {"landing_time": 1.5, "take_off_time": 2}),
    ],
)
@pytest.mark.parametrize("layers", [{}, BATTERY | PASSENGERS])
def test_columns_for_operations_count_in_any_scenario(header, cell, values, layers):
    assert first_site(f"name,{header}\nA,{cell}\nB", layers) == {"name": "A", **values}


@pytest.mark.parametrize(
    ("header", "cell"), [("Parking", "yes"), ("charger", "2"), ("fatos", "0"), ("landing", "8:30")]
)
def test_one_whose_cells_do_not_fit_stops_only_a_scenario_that_needs_it(header, cell):
    overrides = sites(f"name,{header}\nA,{cell}\nB")
    assert stored(changed(overrides), "network.vertiports")[0] == {"name": "A"}
    assert f"not read: {header!r}" in notices(overrides)
    assert f"row 2, column 2 ({header!r})" in refusal(overrides | BATTERY)
    assert f"row 2, column 2 ({header!r})" in refusal(BATTERY, changed(overrides))


def test_a_unit_of_one_capital_letter_is_no_place():
    assert first_site("name,charger\n,W\nA,350000\nB,2000", BATTERY)["charger"] == 350


def test_a_matrix_may_have_names_with_points():
    scenario = changed(links(",1.1,1.2\n1.1,0,4\n1.2,5,0"))
    assert flight_times(scenario) == {("1.1", "1.2"): 4, ("1.2", "1.1"): 5}


@pytest.mark.parametrize("header", ["t", "h", "Uhr"])
def test_a_terse_column_of_times_is_not_passed_over(header):
    demand = table(f"from,to,trips,{header}\nA,B,10,7\nB,A,20,8")
    assert "looks like a time" in refusal({"passengers.demand": demand})


def start(text):
    return BATTERY | {"fleet.size": None, "fleet.start": text}


@pytest.mark.parametrize(
    ("header", "cell"),
    [("charge", "0.5"), ("charge", "50%"), ("SoC (%)", "50"), ("Battery (kWh)", "80")],
)
def test_a_vehicles_charge(header, cell):
    scenario = changed(start(write("now.csv", f"place,{header}\nA,{cell}")))
    half = changed(start([{"place": "A", "charge": 0.5}]))
    assert scenario.start.charge.tolist() == half.start.charge.tolist()


def test_a_charge_that_a_spreadsheet_shows_in_per_cent():
    workbook = openpyxl.load_workbook(book([["place", "charge (%)"], ["A", 0.5]]))
    workbook.active["B2"].number_format = "0%"
    workbook.save("t.xlsx")
    assert stored(changed(start("t.xlsx")), "fleet.start")[0]["charge"] == 0.5


@pytest.mark.parametrize("text", ["place,charge\nA,80", "place,charge (%)\nA,0.8"])
def test_a_charge_in_an_unknown_unit_is_refused(text):
    assert "share, per cent or kWh" in refusal(start(write("now.csv", text)))


def test_a_station_that_moved_is_listed_twice():
    text = "name,lat,lon,pads\nA,37.7800,-122.4,2\nB,37.8,-122.4,2\nA,{},-122.4,{}"
    moved = sites(text.format(37.7805, 2))
    assert [row["lat"] for row in stored(changed(moved), "network.vertiports")] == [37.7805, 37.8]
    assert "listed twice" in notices(moved)
    assert "duplicate name 'A'" in refusal(sites(text.format(37.9, 2)))
    assert "duplicate name 'A'" in refusal(sites(text.format(37.78, 3)))


def test_a_first_place_that_could_be_a_header_is_not_lost_in_silence():
    assert "('Airport') was taken as the header" in notices(sites("Airport\nHarbour\nCampus"))
    assert "header" not in notices(sites("Airport\nSFO\nOAK"))


def test_a_place_of_one_letter_above_numbered_ones_is_no_unit():
    assert changed(sites("id,pads\nm,\n2,2\n3,3")).network.names == ("m", "2", "3")


def test_a_row_of_unknown_units_is_named_as_one():
    assert "row of units has 'Sekunden'" in refusal(links("from,to,time\n,,Sekunden\nA,B,600"))
