"""Where and when a what-if loses passengers, against a timetable worked out by hand."""

import csv

import numpy as np
import pytest
from reporting.examples import commute, readable, table

import twin

QUICK = {"jobs": 1, "engine": "simpy", "runs": 2}


def day(name, events=(), **run):
    """Three ask at A at 7:05 and two at B at 9:35. Each gives up after ten minutes."""
    requests = [
        {"from": "A", "to": "C", "at": "7:05", "count": 3},
        {"from": "B", "to": "C", "at": "9:35", "count": 2},
    ]
    scenario = commute(events, name=name, passengers={"requests": requests, "patience": 10})
    scenario["run"] |= {"sample_every": 1} | run
    return scenario | {"fleet": {"size": 5, "start": {"A": 3, "B": 2}}}


def shut(vertiport, at, until):
    return [{"vertiport": vertiport, "closed": True, "at": at, "until": until}]


def cells(figure):
    """The heat map's cells that are not 0, by vertiport and the minute of the day."""
    (drawn,), names = figure.data, figure.layout.yaxis.ticktext
    z = np.nan_to_num(np.array(drawn.z, float))
    return {(names[row], round(60 * drawn.x[n])): z[row, n] for row, n in np.argwhere(z)}


@pytest.fixture
def compared():
    cases = [day("b-shut", shut("B", "9:30", "10:00")), day("a-shut", shut("A", "7:00", "7:30"))]
    return twin.compare(cases, out="study.h5", **QUICK)


def test_the_change_is_drawn_at_its_place_and_time_also_from_the_file(compared):
    for source in (compared, "study.h5"):
        figures = twin.figures(source)
        change = cells(figures["lost_by_vertiport: a-shut"])
        assert change == {("A", 7 * 60 + 10): 3, ("B", 9 * 60 + 40): -2}
        lines = [line for line in figures["lost_over_time"].data if line.mode == "lines"]
        assert {line.name: line.y[-1] for line in lines} == {"b-shut": 2, "a-shut": 3}


def test_the_tables_have_the_difference_in_the_lost(compared):
    page = twin.report(compared)
    assert table(page, "scorecard")["a-shut"]["Passengers lost"].startswith("3 ")
    assert table(page, "changes")["Passengers lost"]["a-shut"].startswith("+1")
    changes = {name: row["Change with a-shut"] for name, row in table(page, "lost").items()}
    assert list(changes.items()) == [("A", "+3"), ("B", "−2"), ("C", "0")]


def test_an_export_has_them_too(compared):
    with (twin.export(compared).folder / "lost.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if float(row["mean"])]
    found = [(r["scenario"], r["vertiport"], float(r["start"]), float(r["mean"])) for r in rows]
    assert found == [("b-shut", "B", 220, 2), ("a-shut", "A", 70, 3)]


def test_a_case_with_other_hours_shows_its_own_losses():
    longer = day("longer", shut("A", "7:00", "7:30"), duration="20 h")
    result = twin.compare([day("b-shut", shut("B", "9:30", "10:00")), longer], **QUICK)
    assert cells(twin.figures(result)["lost_by_vertiport: longer"]) == {("A", 7 * 60): 3}


def test_without_losses_there_is_no_word_of_them():
    result = twin.compare(day("calm"), ["shortest-path", "mean-field"], **QUICK)
    assert "passengers were lost" not in readable(twin.report(result, "page.html"))
