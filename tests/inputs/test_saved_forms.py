"""Every way of saving a file, on every kind of table, against the values that were saved."""

import csv
import io
import unicodedata
from pathlib import Path

import openpyxl
import pytest
from inputs.samples import stored, write

from twin.inputs import load
from twin.inputs.document import Document
from twin.inputs.inlining.inline import inline_tables

NAMES = SP, BOND, ZERO, NA = "São Paulo", "007", "0E0", "NA"
PAIRS = [(SP, BOND, 12.5), (BOND, ZERO, 8), (ZERO, NA, 1250.75), (NA, SP, 9.25)]
SITES = [
    (SP, 4, 5.5, -23.551, -46.633),
    (BOND, 3, 4, -23.4356, -46.4731),
    (ZERO, 2, 6.25, -23.6261, -46.6564),
    (NA, 12, 3, -23.0074, -47.1345),
]
VEHICLES = [("N1", SP, "", BOND, 1.5), ("002", BOND, ZERO, NA, 3), ("N3", NA, "", ZERO, 0)]
CELLS = {(source, target): value for source, target, value in PAIRS}
MATRIX = [(source, *(CELLS.get((source, target), "") for target in NAMES)) for source in NAMES]

GROUND = [
    (SP, 4, 6, 1250.75, 2, 1.5, 0.75),
    (BOND, 3, 0, 350, 1, 1, 1),
    (ZERO, 2, 40, 0, 1, 0.5, 1),
]
HOURS = [(SP, BOND, "07:00", "09:30", 12.5), (BOND, ZERO, "17:30", "24:00", 1250.75)]
HOURS += [(NA, SP, "22:00", "01:00", 8)]
REQUESTS = [(SP, BOND, "2030-05-13 06:39", 1), (ZERO, NA, "2030-05-14 00:10", 3)]
REQUESTS += [(NA, SP, "2030-05-14 00:20", 2)]

FIELDS = {
    "network.vertiports": (["name", "pads", "service_time", "lat", "lon"], SITES),
    "network.links": (["from", "to", "flight_time"], PAIRS),
    "fleet.demand": (["from", "to", "trips"], PAIRS),
    "fleet.start": (["vehicle", "from", "to", "destination", "elapsed"], VEHICLES),
}
TABLES = {key: (key, [header, *rows]) for key, (header, rows) in FIELDS.items()} | {
    "link matrix": ("network.links", [["minutes", *NAMES], *MATRIX]),
    "demand matrix": ("fleet.demand", [["from", *NAMES], *MATRIX]),
}
SYNONYMS = {
    "name": "Site ID",
    "pads": "Capacity",
    "service_time": "Turnaround (min)",
    "lat": "Latitude",
    "lon": "lng",
    "from": "Origin",
    "to": "arrivalAirport",
    "flight_time": "Travel time [minutes]",
    "trips": "Passengers per day",
    "vehicle": "Aircraft",
    "destination": "Dest",
}


def text(rows, separator=",", number=str, line_end="\n", **dialect):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=line_end, **dialect)
    writer.writerows([c if isinstance(c, str) else number(c) for c in row] for row in rows)
    return out.getvalue()


def saved(rows, encoding="utf-8", before="", after="", **how):
    return write("table.csv", before + text(rows, **how) + after, encoding)


def workbook(rows, margin=0):
    book = openpyxl.Workbook()
    for row in [*[[]] * margin, *rows]:
        book.active.append([None] * margin + [None if cell == "" else cell for cell in row])
    book.save("table.xlsx")
    return "table.xlsx"


def cells(rows, change):
    return [[change(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def headers(rows, change):
    return [list(map(change, rows[0])), *rows[1:]]


def decomposed(name):
    return unicodedata.normalize("NFD", name)


def comma(number):
    return str(number).replace(".", ",")


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "clean": saved,
    "byte-order mark": lambda rows: saved(rows, "utf-8-sig"),
    "UTF-16 with tabs": lambda rows: saved(rows, "utf-16", separator="\t", line_end="\r\n"),
    "UTF-16 unmarked": lambda rows: saved(rows, "utf-16-le"),
    "UTF-16 big-endian": lambda rows: saved(rows, "utf-16-be", before="\ufeff"),
    "Windows-1252": lambda rows: saved(rows, "cp1252"),
    "named code page": lambda rows: {"file": saved(rows, "cp850"), "encoding": "cp850"},
    "decomposed accents": lambda rows: saved(cells(rows, decomposed)),
    "semicolons": lambda rows: saved(rows, separator=";"),
    "decimal commas": lambda rows: saved(rows, separator=";", number=comma),
    "quoted decimal commas": lambda rows: saved(rows, number=comma),
    "grouped, German": lambda rows: saved(rows, separator=";", number=german),
    "grouped, English": lambda rows: saved(rows, number="{:,}".format),
    "declared separator": lambda rows: saved(rows, before="sep=;\n", separator=";"),
    "tabs": lambda rows: saved(rows, separator="\t"),
    "bars": lambda rows: saved(rows, separator="|"),
    "CRLF": lambda rows: saved(rows, line_end="\r\n"),
    "CR": lambda rows: saved(rows, line_end="\r"),
    "CRCRLF": lambda rows: saved(rows, line_end="\r\r\n"),
    "all quoted": lambda rows: saved(rows, quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: saved(cells(rows, " {}\u00a0".format), number=" {} ".format),
    "title": lambda rows: saved(rows, before="Our network, second draft\n\n"),
    "title with a comma": lambda rows: saved(
        rows, before="Made-up figures, minutes\n", separator=";", number=comma
    ),
    "padded title": lambda rows: saved(rows, before="Vertiport;;;;\n;;;;\n", separator=";"),
    "note below": lambda rows: saved(rows, after="\nSource: made up\n"),
    "total below": lambda rows: saved([*rows, ["Total", 99]]),
    "empty rows": lambda rows: saved([r for row in rows for r in ([], row, ["", "", ""])]),
    "extra column": lambda rows: saved([[*rows[0], "notes"], *([*r, "a; b"] for r in rows[1:])]),
    "trailing separators": lambda rows: saved([[*row, ""] for row in rows], separator=";"),
    "one row too long": lambda rows: saved([*rows[:-1], [*rows[-1], "", ""]]),
    "upper-case headers": lambda rows: saved(headers(rows, str.upper)),
    "spaced headers": lambda rows: saved(headers(rows, lambda h: h.replace("_", "  ").title())),
    "joined headers": lambda rows: saved(headers(rows, lambda h: h.replace("_", ""))),
    "synonyms": lambda rows: saved(headers(rows, lambda h: SYNONYMS.get(h, h))),
    "XLSX": workbook,
    "XLSX with title and margin": lambda rows: workbook([["Our network"], [], *rows], margin=2),
    "everything at once": lambda rows: saved(
        [[*row, ""] for row in headers(rows, lambda h: SYNONYMS.get(h, h).upper())],
        "cp1252",
        before="Rede de São Paulo\r\n\r\n",
        separator=";",
        number=comma,
        line_end="\r\n",
    ),
}


def rows_read(key, header, rows, form):
    content = {"network": {}, "passengers": {}, "battery": {}}
    content[key[0]] = {key[1]: FORMS[form]([header, *rows])}
    inline_tables(Document(content, "scenario", Path.cwd()))
    return content[key[0]][key[1]]


@pytest.mark.parametrize("form", FORMS)
def test_the_tables_of_operations_give_the_values_that_were_typed(form):
    header = ["name", "pads", "parking", "charger", "fatos", "landing_time", "take_off_time"]
    typed = [dict(zip(header, row)) for row in GROUND]
    assert rows_read(("network", "vertiports"), header, GROUND, form) == typed

    header = ["from", "to", "at", "until", "trips"]
    demand = rows_read(("passengers", "demand"), header, HOURS, form)
    assert [[row[field] for field in header] for row in demand] == [
        [SP, BOND, 420, 570, 12.5],
        [BOND, ZERO, 1050, 1440, 1250.75],
        [NA, SP, 1320, 60, 8],
    ]

    assert rows_read(("passengers", "requests"), ["from", "to", "at", "count"], REQUESTS, form) == {
        "places": [SP, ZERO, NA, BOND],
        "from": [0, 1, 2],
        "to": [3, 2, 0],
        "at": [399, 1450, 1460],
        "count": [1, 3, 2],
    }

    fleet = [(SP, 80), (NA, 12.5), (BOND, 100)]
    start = rows_read(("fleet", "start"), ["place", "charge (%)"], fleet, form)
    assert [row["charge"] for row in start] == pytest.approx([0.8, 0.125, 1])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_saved_table_gives_the_values_that_were_typed(kind, form):
    key, rows = TABLES[kind]
    network = {"vertiports": NAMES, "pads": 9, "service_time": 9, "flight_time": 9}
    scenario = load({"network": network, "fleet": {"size": 3}}, {key: FORMS[form](rows)})
    fields, values = FIELDS[key]
    typed = [{field: cell for field, cell in zip(fields, row) if cell != ""} for row in values]
    assert stored(scenario, key) == typed
