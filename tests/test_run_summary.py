"""What `twin run` prints."""

import pytest
from commands import twin_cli
from logs.samples import day, scenario, shuttle

import twin


def printed(content, *flags):
    """The summary with single spaces, of a scenario that reaches the command as a log."""
    twin.run(content, content.get("control", {}).get("controller", "uniform"), out="a.h5")
    outcome = twin_cli("run", "a.h5", *flags)
    assert outcome.status == 0, outcome.err
    assert max(map(len, outcome.out.splitlines())) <= 80
    return " ".join(outcome.out.split())


def test_passengers_come_first_then_safety_the_fleet_and_energy():
    summary = printed(day())
    order = (
        "26 h from 21:00, passengers were served, Passengers served, Mean wait to board, "
        "Mean ground delay, Safety violations, Landings below the reserve, Legs flown, "
        "Energy used, worst served first"
    )
    places = [summary.index(words) for words in order.split(", ")]
    assert places == sorted(places)
    assert f"served {100 * twin.run(day()).served_share:.1f} %" in summary
    assert "is held" not in summary  # A nightly curfew is the timetable.


def test_a_run_without_layers_says_nothing_of_them():
    summary = printed(scenario()).lower()
    assert not any(word in summary for word in ("passenger", "park", "slot", "charg", "kw", ":00"))


@pytest.mark.parametrize(("pads", "at", "then", "shown"), [(1, 30, 4, "3.85"), (5, 0, 1, "1.00")])
def test_use_stands_against_the_pads_that_were_open(pads, at, then, shown):
    content = shuttle(start={"A": 20}) | {"events": [{"at": at, "vertiport": "A", "pads": then}]}
    content["network"]["pads"], content["run"]["duration"] = pads, 600
    row = printed(content).partition("longest queues first")[2].partition(" A ")[2].split()
    assert row[:2] == [str(pads), shown] and float(row[2]) <= float(shown)


def test_a_grounded_fleet_is_said():
    closure = {"at": 10, "link": ["A", "B"], "two_way": True, "closed": True}
    assert "fleet is held on its pads from minute 10 on" in printed(
        shuttle(size=2) | {"events": [closure]}
    )


def test_dropped_demand_is_said_only_where_there_is_some():
    assert "dropped" not in printed(scenario())
    closed = printed(scenario() | {"events": [{"at": 0, "vertiport": "São Paulo", "pads": 0}]})
    assert "Demand dropped 50 %" in closed


def test_a_window_in_times_of_day():
    assert "figures from 22:00 on day 1 to 1:00 on day 2" in printed(day(), "--window=22:00..1:00")
    result = twin_cli("run", "a.h5", "--window=22:00..1:00", "--passengers", "--json").json
    assert result["passengers"] == twin.run(day(), window=(60, 240)).passengers
    assert "passengers.csv" in twin.export(result["log"]).tables


def test_a_queue_beside_free_pads_is_explained():
    content = shuttle(size=8)
    content["network"] |= {"pads": 9, "fatos": 1, "landing_time": 3, "take_off_time": 3}
    assert printed(content).partition("What binds")[2].count("FATOs") == 2
