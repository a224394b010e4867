"""Layouts, labels and leftovers that people's own files have."""

import pytest
from inputs.samples import changed, flight_times, notices, refusal, stored, write
from inputs.table_files import ANY_SITES, BATTERY, PASSENGERS, book, links, sites, table, trips


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("SFO\nOAK\nSJC", ("SFO", "OAK", "SJC")),
        ("Site 9\nSite 10\nSite 11", ("Site 9", "Site 10", "Site 11")),
        ("Pier,47°10N\nMall,47°20N", ("Pier", "Mall")),
        ("A,2000\nC,30\nD,5", ("A", "C", "D")),
        ("Pier,2030-01-01T07:01\nMall,2030-01-01T07:30", ("Pier", "Mall")),
        ("ICAO\nKSFO\nKOAK", ("KSFO", "KOAK")),
    ],
)
def test_a_first_row_of_codes_is_data(text, names):
    assert changed(sites(text, columns={"name": 1})).network.names == names


def test_doubt_about_the_first_row_is_voiced():
    assert "('AAA') was taken" in notices(sites("AAA,TBD\nBBB,2\nCCC,3", columns={"name": 1}))
    assert "give header = false" in refusal(sites("Pier\nMall\nCampus"))
    wrongly = sites("name,pads\nA,1\nB,2", columns={"name": 1}, header=False)
    assert "row 1 looks like one" in notices(wrongly)


@pytest.mark.parametrize(
    "text",
    [
        "from to flight_time\nA B 12\nB C 3",
        ",,seconds\nfrom,to,flight_time\nA,B,720",
        "from,to,Flight time (m:ss)\nA,B,12:00",
        "min,A,B,C\nA,NaN,12,nan\nB,12,NaN,3\nC,nan,3,NaN",
    ],
)
def test_links_in_other_layouts(text):
    times = flight_times(changed(links(text)))
    assert times["A", "B"] == 12
    assert ("A", "C") not in times


def test_a_header_of_two_lines():
    overrides = sites("name,Position,,pads\n,lat,lon,\nA,47.1,8.1,3\nB,47.2,8.2,4")
    first = stored(changed(overrides), "network.vertiports")[0]
    assert first == {"name": "A", "lat": 47.1, "lon": 8.1, "pads": 3}


@pytest.mark.parametrize("total", ["Subtotal,5\nC,1", "C,1\nTotal pads,6", "C,1\nAverage,2"])
def test_totals_are_no_vertiports(total):
    assert changed(sites(f"name,pads\nA,2\nB,3\n{total}")).network.names == ("A", "B", "C")


@pytest.mark.parametrize(
    "text",
    [
        ",,To\n,,A,B\nFrom,A,0,5\n,B,7,0",
        ",,A,B\nDestination,A,0,7\nDestination,B,5,0",
        ",Origin\nDestination,A,B\nA,0,7\nB,5,0",
        "From,To,To\nSite,A,B\nA,0,5\nB,7,0",
        "Destination,Origin\n,A,B\nA,0,7\nB,5,0",
        "destination,A,B\norigin,,\nA,0,5\nB,7,0",
        "origin,A,B\ndestination,,\nA,0,7\nB,5,0",
    ],
)
def test_labels_say_which_way_a_matrix_runs(text):
    assert changed(trips(text)).network.demand[:2, :2].tolist() == [[0, 5], [7, 0]]
    assert notices(trips(text)) == ""


def test_labels_merged_along_a_matrix():
    rows = [[None, None, "Origin"], [None, None, "A", "B"], ["To", "A", 0, 7], [None, "B", 5, 0]]
    demand = changed({"fleet.demand": book(rows, ["C1:D1", "A3:A4"])}).network.demand
    assert demand[:2, :2].tolist() == [[0, 5], [7, 0]]


@pytest.mark.parametrize(
    ("overrides", "phrase"),
    [
        (lambda: trips("Destination,A,B\nA,0,5\nB,7,0"), "origins down the side"),
        (lambda: links("min,A,B,Cx\nA,0,5,3\nB,5,0,7\nCc,4,7,0"), "'Cc' stands only down its side"),
        (lambda: links("min,A,B,C\nA,0,5,inf\nB,5,0,inf\nC,inf,inf,0"), "to or from 'C'"),
        (lambda: links("min,A,B,C\nA,0,5,9999\nB,5,0,7\nC,9,7,0"), "'C' takes 166.7 hours"),
        (lambda: links("from,to,flight_time\nA,B,12:30"), "12.5 hours"),
        (lambda: links("from,to,flight_time,two_way\nA,B,5,no"), "Use network.two_way"),
        (lambda: links("from,to,Flugzeit,km\nA,B,7,4") | {"network.cruise_speed": 9}, "'Flugzeit'"),
        (
            lambda: sites("name,lat,lon\nA,37,-122\nB,37,122") | {"network.cruise_speed": 200},
            "Check the units and any coordinates",
        ),
    ],
)
def test_what_is_likely_a_mistake_is_named(overrides, phrase):
    assert phrase in notices(overrides())


@pytest.mark.parametrize(
    "pair",
    [("São Paulo", "SAO PAULO"), ("St. Paul", "St Paul"), ("Palo_Alto", "PaloAlto"), ("07", "7.0")],
)
def test_names_that_are_nearly_the_same(pair):
    assert "{!r} and {!r} differ".format(*pair) in notices(ANY_SITES | {"network.vertiports": pair})


@pytest.mark.parametrize(
    "overrides",
    [
        lambda: ANY_SITES | {"network.vertiports": ["1-12", "11-2", "100", "10"]},
        lambda: sites("n,name,elevation_ft\n1,A,12\n2,B,40\n3,C,7", ignore=["n", "elevation_ft"]),
        lambda: links("from,to,km,capacity\nA,B,7,400", ignore="*") | {"network.cruise_speed": 90},
        lambda: sites("name,power\nA,grid\nB,solar", ignore=[2]) | PASSENGERS,
    ],
)
def test_ordinary_files_pass_without_a_word(overrides):
    assert notices(overrides()) == ""


def test_japanese_and_other_code_pages():
    def saved(text, code_page):
        return ANY_SITES | {"network.vertiports": write("t.csv", f"name\n{text}", code_page)}

    assert changed(saved("東京\nお台場", "cp932")).network.names == ("東京", "お台場")
    assert changed(saved("Sévérac\nL’Haÿ “x”", "cp1252")).network.names == ("Sévérac", "L’Haÿ “x”")
    assert "\"cp949\" gives '김포'" in refusal(saved("김포\n잠실", "cp949"))


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("t.yaml", "sites:\n  - name: A", "YAML"),
        ("t.csv", "version https://git-lfs.github.com/spec/v1\nsize 12", "Git LFS"),
    ],
)
def test_text_that_is_no_table(name, text, kind):
    assert kind in refusal({"network.vertiports": table(text, name)})


def test_tntp_connectors_and_parallel_links():
    rows = "1 2 9 0 0;\n2 1 9 1 1e-8;\n2 3 9 4 7;\n2 3 9 4 5;\n3 2 9 4 4;"
    overrides = links(f"<NUMBER OF LINKS> 5\n<END OF METADATA>\n{rows}")
    assert list(flight_times(changed(overrides)).values()) == [1e-6, 1e-6, 5, 4]
    assert "0 was read as 1e-06 min in line 3, line 4" in notices(overrides)
    assert "beside a faster one" in notices(overrides)
    assert "trip table" in refusal(links("<NUMBER OF ZONES> 2\nOrigin 1\n2 : 6.0;"))


@pytest.mark.parametrize(
    "columns",
    [
        "parking,charger,fatos\nA,yes,CCS 350kW,09/27",
        "parking\nA,2000000",
        "parking,Parking\nA,1,2",
        "landing_time,take_off_time\nA,08:30,-1",
    ],
)
def test_a_column_that_only_shares_a_keys_name_stops_nothing(columns):
    assert stored(changed(sites(f"name,{columns}\nB")), "network.vertiports")[0] == {"name": "A"}


def test_a_scenario_that_parks_is_told_how_to_pass_over_a_column():
    text = "name,parking\nA,yes\nB,no"
    assert 'columns = { parking = "" }' in refusal(sites(text) | PASSENGERS)
    assert notices(sites(text, columns={"parking": ""}) | PASSENGERS) == ""


def test_a_share_among_energies_is_no_energy():
    start = {"fleet": {"start": write("now.csv", "place,charge\nA,80 kWh\nB,0.5")}}
    assert "row 3, column 2 ('charge'): '0.5' stands among kWh" in refusal(BATTERY | start)


@pytest.mark.parametrize(
    "event",
    [
        {"vertiport": "A", "pads": 4},
        {"vertiport": "A", "closed": False},
        {"link": ["A", "B"], "flight_time": 10},
        {"vertiport": "C", "demand_factor": 3},
    ],
)
def test_an_event_that_changes_nothing_says_so(event):
    assert "events.0: it changes nothing" in notices(PASSENGERS | {"events": [{"at": 9, **event}]})
    closure = {"at": 5, "vertiport": "A", "closed": True}
    assert "changes nothing" not in notices(PASSENGERS | {"events": [closure, {"at": 9, **event}]})


def test_removing_a_misspelt_key_says_so():
    assert "no such key" in notices({"network.rnage": None})
    assert notices({"network.range": None}) == ""


def test_speeds_and_timeouts_take_units():
    overrides = links("from,to,km\nA,B,18.52") | {"network.cruise_speed": "120 kt"}
    assert flight_times(changed(overrides))["A", "B"] == pytest.approx(5)
    assert changed({"control.timeout": "2 min"}).timeout == 120
