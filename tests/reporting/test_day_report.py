"""The page of a run with passengers, a clock, or other layers."""

from pathlib import Path

import numpy as np
import pytest
from reporting.examples import commute, embedded, frame, headline, readable, table, triangle

import twin
from twin.reporting.cautions import in_plain_words

BATTERY = {"capacity": 100, "per_leg": 5, "flight_power": 100}
SHUT = {"at": "15:00", "until": "15:05", "vertiport": "C", "closed": True}
CURFEW = {"at": "22:00", "until": "6:00", "every": "day", "closed": True}


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return twin.run(commute(), out=tmp_path_factory.mktemp("day") / "day.h5")


def page_of(scenario, **options):
    return twin.report(twin.run(scenario, out="run.h5", **options))


def by_name(figure):
    return {trace.name: np.array(trace.y, float) for trace in figure.data}


def test_the_page_leads_with_who_was_served_and_then_safety(day):
    page = twin.report(day)
    share = f"{100 * day.served_share:.1f}".removesuffix(".0")
    assert headline(page).startswith(f"{share}% of {day.passengers} passengers were served")
    text = readable(page)
    assert f"{day.served_passengers} were served and {day.lost_passengers} lost" in text
    assert "Predicted load" not in text
    assert text.index("Mean wait to board") < text.index("Safety violations")
    assert text.index("Demand, and those served") < text.index("Queue in the whole network")


def test_the_charts_add_up_to_the_summary(day):
    figures = twin.figures(day)
    demand = by_name(figures["demand"])
    assert figures["demand"].layout.yaxis.title.text == "Passengers in 10 min"
    assert demand["Asked to fly"].sum() == pytest.approx(day.passengers)
    assert demand["Lost"].sum() == pytest.approx(day.lost_passengers)
    assert demand["Served"].sum() == pytest.approx(day.served_share * day.passengers)
    lost = np.sum(figures["lost_by_vertiport"].data[0].z, axis=1)
    assert lost[0] == pytest.approx(day.vertiports["A"]["lost_passengers"])
    assert sum(by_name(figures["fleet"]).values()) == pytest.approx(6, abs=1e-4)
    (waits,) = figures["passenger_waits"].data
    mean = np.average(waits.x, weights=waits.y)
    assert mean == pytest.approx(day.mean_passenger_wait, abs=waits.width)


def test_times_are_times_of_day(day):
    demand = twin.figures(day)["demand"]
    ticks = dict(zip(demand.layout.xaxis.ticktext, demand.layout.xaxis.tickvals))
    asked = demand.data[-1]
    assert ticks["6:00"] + 1 < asked.x[np.argmax(asked.y)] < ticks["8:00"]
    moments = embedded(twin.report(day), "moments")["moments"]
    assert (moments[0]["time"], moments[-1]["time"]) == ("6:00", "12:00")


def test_the_map_shows_passengers_parked_vehicles_and_empty_flights(day):
    figure, player = twin.figures(day)["map"], embedded(twin.report(day), "moments")
    steps = [frame(figure, f"step {n}") for n in range(len(player["moments"]))]
    assert "to board" in steps[player["opening"]]["labels"].text[0]
    for step, moment in zip(steps, player["moments"]):
        counts = moment["counts"]
        assert sum(counts[key] for key in ("flying", "empty", "on-pads", "waiting", "parked")) == 6
        empty = any(trace.x for name, trace in step.items() if name.startswith("empty"))
        assert empty == bool(counts["empty"])
        assert bool(step["parked"].x) == bool(counts["parked"])
        assert bool(step["passengers"].x) == bool(counts["to-board"])
    assert any(moment["counts"]["empty"] for moment in player["moments"])


def test_the_maps_numbers_agree_where_a_step_has_many_samples():
    brief = {"at": 201, "until": 201.2, "vertiport": "C", "closed": True}
    changes = {"run.sample_every": 0.1, "network.vertiports.B.pads": 1}
    page = page_of(commute([brief], size=12), overrides=changes)
    frames, moments = embedded(page, "figures")["map"]["frames"], embedded(page, "moments")
    labels = [each["data"][-1] for each in frames if each["name"].startswith("step")]
    for label, moment in zip(labels, moments["moments"], strict=True):
        to_land, on_pads, _, parked, to_board = np.sum(label["customdata"], axis=0)
        beside = [moment["counts"][key] for key in ("waiting", "on-pads", "parked", "to-board")]
        assert [to_land, on_pads, parked, to_board] == beside
        assert ("to land" in "".join(label["text"])) == bool(to_land)
    assert any(moment["counts"]["waiting"] for moment in moments["moments"])
    assert sum("closed" in label["text"][2] for label in labels) == 1


def test_long_names_that_are_nearly_alike_can_be_told_apart():
    names = [f"San Francisco International, terminal {n}, north rooftop" for n in (1, 2, 3)]
    figures = twin.figures(twin.run(triangle(names), out="run.h5"))
    ticks = figures["queue_by_vertiport"].layout.yaxis.ticktext
    assert sorted(ticks) == ["San Fra…1", "San Fra…2", "San Fra…3"]
    assert figures["map"].data[-1].text[1].startswith("San Francis…2")


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"size": 2}, "Too few vehicles"),
        ({"events": [{"at": "6:30", "until": "9:00", "closed": True}]}, "Curfew"),
        ({"events": [{"at": "6:30", "vertiport": "A", "closed": True}]}, "Closed"),
        (
            {"fleet": {"start": {"A": 9}}, "events": [{"at": 0, "vertiport": "B", "closed": True}]},
            "A closed destination",
        ),
        (
            {
                "fleet": {"start": {"C": 30}},
                "control": {"rebalancing": "none"},
                "events": [{"at": 0, "vertiport": "B", "closed": True}],
            },
            "A closed destination",  # Although no vehicle stood at A either.
        ),
        (
            {"fleet": {"size": 2}, "events": [{"at": "6:50", "vertiport": "C", "closed": True}]},
            "Too few vehicles",  # Nobody at A is bound for C.
        ),
        (
            {"fleet": {"start": {"C": 30}}, "control": {"rebalancing": "none"}},
            "Vehicles idle elsewhere",
        ),
    ],
)
def test_the_table_says_where_and_when_passengers_were_lost_and_why(change, cause):
    result = twin.run(commute(**change), "shortest-path", out="run.h5")
    rows = table(twin.report(result), "passengers")
    assert next(iter(rows)) == result.worst_served["vertiport"]
    assert rows["A"]["Lost"] == str(result.vertiports["A"]["lost_passengers"])
    assert (rows["A"]["Worst hour"], rows["A"]["What binds"]) == ("7:00–8:00", cause)


def test_steady_demand_has_no_worst_hour_and_no_patience_no_wait():
    steady = {"demand": [{"from": "A", "to": "B", "trips": 400}], "patience": 0}
    page = page_of(commute(passengers=steady))
    assert table(page, "passengers")["A"]["Lost"] != "0"
    assert "Worst hour" not in readable(page) and "worst hour" not in readable(page)
    assert "wait" not in headline(page) and "The spread of waits" not in readable(page)


def test_the_event_that_cost_the_passengers_is_named():
    shut = {"name": "Fog", "at": 0, "closed": True}
    page = page_of(commute([shut]))
    assert headline(page).startswith("None of ")
    assert "100% of the losses came during “Fog (curfew)”" in readable(page)
    player = embedded(page, "moments")
    waiting = [moment["counts"]["to-board"] for moment in player["moments"]]
    assert waiting[player["opening"]] == max(waiting)
    assert "losses came" not in readable(page_of(commute([shut | {"at": "11:50"}])))
    # It covers the rush and most of the losses, but those who ask later fare worse.
    harmless = {"at": "6:00", "until": "7:50", "flight_time_factor": 0.1}
    fleet = {"size": 12, "start": {"A": 12}}
    page = page_of(commute([harmless], fleet=fleet), overrides={"control.rebalancing": "none"})
    assert "were served and " in readable(page) and "losses came" not in readable(page)


def test_many_days_are_drawn_as_their_mean_day():
    days = {"run.duration": "20 days", "control.period": 60}
    result = twin.run(commute([CURFEW, SHUT]), overrides=days, out="run.h5")
    page = twin.report(result)
    demand = embedded(page, "figures")["demand"]
    asked = dict(zip(demand["data"][-1]["x"], demand["data"][-1]["y"]))
    assert asked[7.25] == pytest.approx((60 + 80 / 24) / 2, rel=0.15)
    assert sum(asked.values()) == pytest.approx(result.passengers / 20)
    assert {(s["x0"], s["x1"]) for s in demand["layout"]["shapes"]} == {(0, 6), (22, 24)}
    assert "C closed day 1, 15:00–15:05" in readable(page)
    assert "daily 22:00–6:00" in readable(page) and "held" not in headline(page)


@pytest.mark.parametrize("scenario", [triangle(), commute()], ids=["trips", "passengers"])
def test_a_flat_battery_is_in_the_headline(scenario):
    scenario["network"] |= {"charger": 300, "flight_distribution": "exponential"}
    result = twin.run(scenario | {"battery": BATTERY | {"capacity": 40, "start": 1}}, out="run.h5")
    page = twin.report(result)
    assert result.depletions and "a battery ran flat" in headline(page)
    assert f"{result.reserve_violations} landings below the reserve" in readable(page)
    assert min(embedded(page, "figures")["charge"]["data"][1]["y"]) < 0


@pytest.mark.parametrize(
    "network, more, limit",
    [
        ({"fatos": 1, "landing_time": 4, "take_off_time": 4}, {}, "FATOs"),
        (
            {"fatos": 9, "landing_time": 4, "take_off_time": 4},
            {"events": [{"at": 40, "vertiport": "A", "fatos": 1}]},
            "FATOs",
        ),
        ({"charger": 40}, {"battery": BATTERY | {"start": 0.5}}, "Charging time"),
    ],
)
def test_what_binds_is_named_without_passengers_too(network, more, limit):
    scenario = triangle() | more
    scenario["network"] |= network
    assert table(page_of(scenario), "vertiports")["A"]["What binds"] == limit


def test_a_wait_while_pads_are_free_is_put_down_to_the_fatos():
    # In theory the pads pass 40 ÷ 200 vehicles a minute and the FATO 1 ÷ 4, but 36 never fill them.
    scenario = triangle(pads=(40, 40, 40), duration=60, warmup=0)
    scenario["network"] |= {"fatos": 1, "landing_time": 4, "service_time": 200}
    scenario["network"]["vertiports"][1]["service_time"] = 1
    scenario["fleet"] |= {"size": 36, "start": {"B": 36}}
    assert table(page_of(scenario), "vertiports")["A"]["What binds"] == "FATOs"


def test_slots_show_as_held_vehicles_and_end_the_prediction():
    page = page_of(triangle(), overrides={"control.slots": 0.5, "network.parking": 12})
    assert "Held" in [trace["name"] for trace in embedded(page, "figures")["fleet"]["data"]]
    assert "Most parked" in readable(page) and "Predicted load" not in readable(page)


def test_a_window_is_stated_and_marked():
    result = twin.run(commute(), window=(60, 120), out="run.h5")
    assert headline(twin.report(result)).startswith("From 7:00 to 8:00, ")
    shapes = twin.figures(result)["demand"].layout.shapes
    assert {(shape.x0, shape.x1) for shape in shapes} == {(6, 7), (8, 12)}


def test_a_day_cut_short_is_estimated_from_its_samples():
    @twin.hookimpl
    def twin_routing_policy(network, state):
        assert state.time < 200
        return network.normalize(1)

    with pytest.raises(twin.RunError):
        twin.run(commute(), twin_routing_policy, out="cut.h5")
    page = twin.report("cut.partial.h5")
    assert "Incomplete." in readable(page) and "passengers were served" in headline(page)


@pytest.mark.parametrize(
    "overrides",
    [
        {"run.duration": 0.5},
        {"run.sample_every": 1000},
        {"passengers.patience": 0},
        {"passengers.patience": None},
        {"events": [{"at": 0, "closed": True}]},
    ],
    ids=["nobody", "one sample", "no patience", "endless patience", "endless curfew"],
)
def test_odd_days_give_valid_figures(overrides):
    result = twin.run(commute(), overrides=overrides, out="odd.h5")
    page = twin.report(result)
    assert embedded(page, "figures").keys() == twin.figures(result).keys()
    assert " nan" not in readable(page) and "–%" not in readable(page)


def test_the_worst_hour_is_one_hour_of_one_day():
    """Four give up at 7:10 on each of three days, and seven at 10:10 on the second alone."""
    counts = {7 * 60: 4, 31 * 60: 4, 55 * 60: 4, 34 * 60: 7}
    requests = [{"from": "A", "to": "B", "at": at, "count": n} for at, n in counts.items()]
    scenario = commute(passengers={"requests": requests, "patience": 10})
    scenario["fleet"] = {"size": 1, "start": {"C": 1}}
    page = page_of(scenario, overrides={"run.duration": "72 h", "control.rebalancing": "none"})
    assert table(page, "passengers")["A"]["Worst hour"] == "day 2, 10:00–11:00"


def test_the_map_and_the_table_agree_on_the_pads():
    repair = {"name": "Repairs", "at": "7:00", "until": "10:00", "vertiport": "A", "pads": 1}
    page = page_of(commute([repair]))
    row = table(page, "vertiports")["A"]
    assert (row["Pads"], row["Open on average"]) == ("4", "2.50")
    assert "1 pad (was 4)" in embedded(page, "figures")["map"]["data"][-1]["text"][0]
    assert "Repairs (A has 1 pad) 7:00–10:00" in readable(page)


def test_a_page_explains_the_terms_that_it_uses(day):
    assert "FATO" not in readable(twin.report(day))
    crowded = {"network.fatos": 1, "network.landing_time": 5, "network.take_off_time": 5}
    page = page_of(commute(size=12), overrides=crowded)
    assert "FATOs" in table(page, "passengers")["A"]["What binds"]
    assert "FATO Final approach and take-off area" in readable(page)


@pytest.mark.parametrize(
    "given, shown",
    [
        ("raise run.warmup.", "raise the warm-up (run.warmup)."),
        ('set control.slots = "auto".', 'set control.slots = "auto".'),
        ("hold them (control.slots).", "hold them (control.slots)."),
        ("a.toml: network.vertiports.A.pads: few.", "about the number of pads at A: few."),
        ("in b: b: passengers.patience: long.", "in b: about the patience: long."),
        ("run.h5 is kept.", "run.h5 is kept."),
    ],
)
def test_a_warning_says_its_keys_in_words(given, shown):
    assert in_plain_words(given, twin.load(commute())) == shown


def test_a_warning_about_the_run_stands_above_those_about_its_files():
    Path("demand.csv").write_text("from,to,trips,notes\nA,B,40,none\n")
    unsent = {"at": 0, "send": {"from": "C", "to": "A", "vehicles": 50}, "until": 1}
    text = readable(page_of(commute([unsent], passengers={"demand": "demand.csv"})))
    assert text.index("never left") < text.index("not read:")


def test_a_command_in_a_warning_is_set_as_code():
    Path("demand.csv").write_text("from,to,trips,notes\nA,B,40,none\n")
    page = page_of(commute(passengers={"demand": "demand.csv"}))
    assert "See <code>twin inspect</code>." in page.read_text(encoding="utf-8")


def test_a_warning_about_unused_fatos_names_both_times_in_words():
    text = readable(page_of(commute(), overrides={"network.fatos": 1}))
    assert "the landing time (network.landing_time)" in text
    assert "the take-off time (network.take_off_time)" in text
