"""Overrides that give the made-up scenario a table from a file."""

import openpyxl
from inputs.samples import write

ANY_SITES = {"network.links": None, "network.flight_time": 5}
BATTERY = {"battery": {"capacity": 160, "per_leg": 5, "flight_power": 100}, "network.charger": 300}
PASSENGERS = {"passengers": {"demand": [{"from": "A", "to": "B", "trips": 5}]}}


def table(text, name="t.csv", **options):
    return {"file": write(name, text), **options}


def sites(text, **options):
    return ANY_SITES | {"network.vertiports": table(text, **options)}


def links(text, **options):
    return {"network.vertiports": None, "network.links": table(text, **options)}


def trips(text, **options):
    return {"fleet.demand": table(text, **options)}


def book(rows, merged=()):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for span in merged:
        workbook.active.merge_cells(span)
    workbook.save("t.xlsx")
    return "t.xlsx"
