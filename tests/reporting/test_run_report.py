import json
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from commands import twin_cli
from reporting.examples import closure, embedded, frame, headline, readable, table, triangle

import twin


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return twin.run(triangle(events=[closure()]), out=tmp_path_factory.mktemp("run") / "run.h5")


def test_the_page_is_written_beside_the_log_or_where_asked(result):
    shutil.copy(result.log, "day.1.h5")
    assert twin_cli("report", "day.1.h5", "--json").json == {"report": "day.1.html"}
    assert "new/page.html" in twin_cli("report", "day.1.h5", "--out", "new/page.html").out
    assert Path("new/page.html").read_bytes() == Path("day.1.html").read_bytes()
    assert twin.report(result) == result.log.with_suffix(".html")


@pytest.mark.parametrize("log, out", [("run.h5", "run.h5"), ("run.html", None), ("a.h5", "b.h5")])
def test_a_report_never_replaces_a_log(result, log, out):
    shutil.copy(result.log, log)
    with pytest.raises(twin.InputError, match="name of a log"):
        twin.report(log, out)
    assert Path(log).read_bytes() == result.log.read_bytes()


def test_what_has_no_report_is_refused():
    Path("notes.h5").write_text("not a log")
    outcome = twin_cli("report", "notes.h5")
    assert outcome.status == 2 and "not a uam-twin log" in outcome.err
    with pytest.raises(twin.InputError, match="Run it with out="):
        twin.figures(twin.run(triangle()))
    with pytest.raises(twin.InputError, match="dict has no report"):
        twin.report(triangle())


def test_the_verdict_and_the_table_give_the_runs_own_figures(result):
    page = twin.report(result, "page.html")
    text = readable(page)
    assert (
        f"{result.wait_probability:.0%} of landings waited for a pad; the bottleneck is A" in text
    )
    assert f"completed {result.trips} trips, with {result.violations} safety violations" in text
    for name, row in table(page, "vertiports").items():
        assert row["Pads in use"] == f"{result.vertiports[name]['load']:.2f}"
        assert row["Violations"] == str(result.vertiports[name]["violations"])


def test_a_jam_is_called_one_although_it_has_few_violations():
    scenario = triangle(pads=(1, 6, 6), events=[{"at": 0, "vertiport": "A", "service_time": 1e6}])
    result = twin.run(scenario, overrides={"run.warmup": 140}, out="jam.h5")
    assert result.violations <= 1
    assert "The network is congested" in readable(twin.report(result))


def test_ample_pads_have_no_bottleneck():
    text = readable(twin.report(twin.run(triangle(pads=(12, 12, 12)), out="calm.h5")))
    assert "Nobody waited for a pad" in text and "ottleneck" not in text


def test_predicted_load_follows_the_events():
    # A vehicle spends 5 of every 15 minutes on a pad, and 5 of 25 once flights take twice as long.
    storm = {"at": 120, "flight_time_factor": 2}
    page = twin.report(twin.run(triangle(events=[storm]), out="storm.h5"))
    expected = 12 / 3 * (90 * 5 / 15 + 30 * 5 / 25) / 120
    assert {row["Predicted load"] for row in table(page, "vertiports").values()} == {
        f"{expected:.2f}"
    }
    assert "averaged over the stretches between events" in readable(page)


def test_a_changing_policy_is_averaged_and_its_controller_is_not_run():
    Path("swing.py").write_text(
        "import twin\n"
        "@twin.hookimpl\n"
        "def twin_routing_policy(network, state):\n"
        "    turn = 1 if state.time < 120 else 2\n"
        "    return network.normalize(network.target == (network.source + turn) % 3)\n"
    )
    result = twin.run(triangle(), "swing.py", out="swing.h5")
    Path("swing.py").write_text("raise SystemExit('the report ran the controller')")
    arrows = frame(twin.figures(result)["map"], "view 1")["arrowheads"].hovertext
    shares = {text.replace("&#37;", "%") for text in arrows}
    assert shares == {f"{share}% to {name}" for share in (80, 20) for name in "ABC"}
    assert "kept changing its policy" in readable(twin.report(result))


def test_the_map_shows_a_closure_only_while_it_lasts(result):
    figure = twin.figures(result)["map"]
    crosses = [len(frame(figure, f"step {minute // 5}")["closed"].x) for minute in (55, 60, 85, 90)]
    assert crosses == [0, 1, 1, 0]
    assert "closed" in frame(figure, "step 12")["labels"].text[1]


def test_the_map_follows_the_coordinates():
    scenario = triangle()
    for site, place in zip(scenario["network"]["vertiports"], [(0, 0), (0, 0.2), (0.1, 0)]):
        site["lat"], site["lon"] = place
    (pads,) = twin.figures(twin.run(scenario, out="a.h5"))["map"].select_traces({"name": "pads"})
    assert (pads.x, pads.y) == ((0, 1000, 0), (0, 0, 500))


def test_the_warmup_and_the_events_are_marked_on_every_time_axis(result):
    figures = twin.figures(result)
    for name in ("queue", "queue_by_vertiport", "violations", "objective"):
        layout = figures[name].layout
        assert {(shape.x0, shape.x1) for shape in layout.shapes} == {(0, 30), (60, 90)}
        assert layout.xaxis.title.text == "Time (min)"
    assert figures["violations"].data[-1].y[-1] == result.violations


def test_thinning_keeps_a_peak_of_one_sample():
    log = twin.run(triangle(sample_every=0.01), out="long.h5").log
    with h5py.File(log, "r+") as file:
        file["queue_length"][7777] = [0, 0, 77]
    page = twin.report(log)
    figures, player = embedded(page, "figures"), embedded(page, "moments")
    (line,), (heat_map,) = figures["queue"]["data"], figures["queue_by_vertiport"]["data"]
    assert len(line["y"]) < 2000
    assert line["x"][line["y"].index(77)] == pytest.approx(77.77)
    assert np.max(heat_map["z"]) == 77
    assert player["moments"][player["opening"]]["longest"][0] == [2, 77]
    assert "77 waiting" in figures["map"]["data"][-1]["text"][2]


def stopped_at(minute):
    @twin.hookimpl
    def twin_routing_policy(network, state):
        if state.time >= minute:
            raise ZeroDivisionError("gave up")
        return network.normalize(1)

    with pytest.raises(twin.RunError):
        twin.run(triangle(sample_every=1), twin_routing_policy, out="cut.h5")
    return "cut.partial.h5"


def test_an_incomplete_log_is_marked_and_measured_from_its_samples():
    page = twin.report(stopped_at(100))
    with h5py.File("cut.partial.h5") as file:
        rows = file["committed"][()]
        queue, violations = file["queue_length"][30:rows], file["violations"][:rows]
    assert rows > 30
    assert "Incomplete." in readable(page) and "gave up" in readable(page)
    assert "Traceback" not in readable(page) and __file__ not in readable(page)
    row = table(page, "vertiports")["A"]
    assert row["Mean queue"] == f"{queue[:, 0].mean():.2f}"
    assert row["Violations"] == str(violations[-1, 0] - violations[30, 0])


@pytest.mark.parametrize("minute, verdict", [(0, "before its first"), (20, "during its warm-up")])
def test_a_log_cut_short_before_anything_was_measured_opens(minute, verdict):
    text = readable(twin.report(stopped_at(minute)))
    assert "Incomplete." in text and verdict in text


@pytest.mark.parametrize(
    "scenario",
    [
        triangle(sample_every=1000),
        triangle(duration=0.5, warmup=0),
        triangle(names=("A", "B"), events=[closure("A", 0, 500), closure("B", 0, 500)]),
        triangle(events=[closure(at=minute, until=minute + 1) for minute in range(0, 150, 2)]),
        triangle() | {"fleet": {"size": 1}, "safety": {"max_wait": 2}},
    ],
    ids=["one sample", "half a minute", "all closed", "many events", "one vehicle"],
)
def test_odd_runs_give_valid_figures(scenario):
    result = twin.run(scenario, out="odd.h5")
    assert embedded(twin.report(result), "figures").keys() == twin.figures(result).keys()
    assert " nan" not in readable(Path("odd.html"))


def pair(pads, events, **fleet):
    network = {"vertiports": ["A", "B"], "pads": pads, "service_time": 10, "flight_time": 5}
    run = {
        "control": {"controller": "uniform"},
        "run": {"duration": 600, "sample_every": 10},
        "events": events,
    }
    return {"network": network, "fleet": fleet} | run


@pytest.mark.parametrize(
    "pads, change, open_pads", [(1, {"at": 30, "pads": 4}, 3.85), (5, {"at": 0, "pads": 1}, 1)]
)
def test_use_is_shown_against_the_pads_that_were_open(pads, change, open_pads):
    result = twin.run(pair(pads, [change | {"vertiport": "A"}], size=20), out="run.h5")
    page = twin.report(result)
    row = table(page, "vertiports")["A"]
    assert (row["Pads"], row["Open on average"]) == (str(pads), f"{open_pads:.2f}")
    share = 100 * result.vertiports["A"]["load"] / open_pads
    assert share < 100.001 and f"width: {share:.1f}%" in page.read_text(encoding="utf-8")


def test_the_first_format_has_its_open_pads_from_the_samples():
    log = Path(__file__).parents[1] / "release" / "files" / "run.h5"
    with h5py.File(log) as file:
        warmup = json.loads(file.attrs["scenario"])["run"]["warmup"]
        pads = file["pads"][:][file["time"][:] >= warmup].mean(axis=0)
        expected = dict(zip(file["vertiport"].asstr()[:], pads))
    rows = table(twin.report(log, "a.html"), "vertiports")
    shown = {name: float(row["Open on average"]) for name, row in rows.items()}
    assert shown == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    "event, verdict",
    [
        ({"two_way": True}, "The fleet is held on its pads from minute 10 on."),
        ({"two_way": True, "at": 540}, "The fleet is held on its pads from minute 540 on."),
        ({}, "The fleet is held on its pads from minute 10 on."),  # All end up at A.
        ({"two_way": True, "until": 400}, "held on its pads from minute 10 to minute 400."),
    ],
)
def test_a_grounded_fleet_is_not_called_calm(event, verdict):
    shut = {"at": 10, "link": ["A", "B"], "closed": True} | event
    page = twin.report(twin.run(pair(10, [shut], size=8), out="run.h5"))
    assert headline(page).endswith(verdict) and "Predicted load" not in readable(page)


def test_a_fleet_that_never_leaves_its_pads_is_not_called_calm():
    stuck = [{"at": 0, "vertiport": name, "service_time": 1e7} for name in "AB"]
    assert "Nothing flies" in headline(twin.report(twin.run(pair(10, stuck, size=8), out="a.h5")))


def test_a_page_states_its_assumptions_and_says_nothing_of_layers_it_lacks(result):
    text = readable(twin.report(result, "page.html"))
    assert "Flight times are exponential" in text and "There are no passengers" in text
    assert "Any wait in the air for a pad, however short, counts as a safety violation" in text
    assert not re.search("(?i)park|batter|charg|slot|FATO|curfew|to board|time of day", text)
    lenient = triangle() | {"safety": {"max_wait": 2}}
    lenient["network"]["flight_distribution"] = "fixed"
    text = readable(twin.report(twin.run(lenient, out="lenient.h5")))
    assert "Flight times are fixed" in text and "A wait of over 2 min" in text
