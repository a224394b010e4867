import html
from dataclasses import replace

import numpy as np
import pytest
from reporting.examples import (
    closure,
    commute,
    embedded,
    headline,
    markup,
    readable,
    table,
    triangle,
)

import twin
from twin.reporting.study.settings import varied_keys
from twin.reporting.study.what_differs import what_differs

CONTROLLERS = ["shortest-path", "uniform"]
QUICK = {"jobs": 1, "engine": "compiled"}


@pytest.fixture(scope="module")
def comparison():
    return twin.compare(triangle(events=[closure()]), CONTROLLERS, runs=6, **QUICK)


def trace(figure, name):
    return [each for each in figure.data if each.name == name][-1]


def with_values(comparison, **metrics):
    """The report's text for the study with some metrics `[controller, run]` replaced."""
    study = comparison.study
    values = study.values.copy()
    for name, runs in metrics.items():
        values[0, :, :, study.metrics.index(name)] = runs
    return readable(twin.report(replace(study, values=values), "page.html"))


def test_the_figures_show_the_comparisons_own_intervals(comparison):
    figures = twin.figures(comparison)
    for name, part in [("trips", "controllers"), ("trips_difference", "differences")]:
        dot, interval = (
            trace(figures[name], "uniform"),
            getattr(comparison, part)["uniform"]["trips"],
        )
        assert dot.x[0] == pytest.approx(interval["mean"], rel=1e-5)
        assert dot.x[0] + dot.error_x.array[0] == pytest.approx(interval["high"], rel=1e-4)
    point, means = trace(figures["trade_off"], "uniform"), comparison.controllers["uniform"]
    expected = means["objective"]["mean"], means["mean_queue"]["mean"]
    assert (point.x[0], point.y[0]) == pytest.approx(expected, rel=1e-5)
    assert (60, 90) in {(shape.x0, shape.x1) for shape in figures["queue"].layout.shapes}


def test_a_controller_keeps_its_colour(comparison):
    figures = twin.figures(comparison)

    def colours(name):
        dot, point = trace(figures["trips"], name), trace(figures["trade_off"], name)
        return {dot.marker.color, point.marker.color, trace(figures["queue"], name).line.color}

    assert [len(colours(name)) for name in CONTROLLERS] == [1, 1]
    assert colours("uniform") != colours("shortest-path")


def test_the_verdict_names_a_winner_only_where_the_pairs_agree(comparison):
    noise, trips = np.arange(10.0, 70, 10), [[90] * 6, [45] * 6]
    steady = with_values(comparison, mean_queue=[noise, noise - 7], trips=trips)
    assert "uniform keeps the shortest queue; shortest-path completes the most trips." in steady
    # The queue of 35 ± 20 is too loose a base for a percentage.
    assert "a shorter mean queue (by 7 vehicles)" in steady and "50% fewer trips" in steady
    unsteady = with_values(comparison, mean_queue=[noise, noise[::-1] - 7], trips=trips)
    assert "no controller has a clearly shorter queue" in unsteady
    assert "a shorter mean queue" not in unsteady


def test_one_run_each_names_no_winner():
    result = twin.compare(triangle(), CONTROLLERS, runs=1, out="once.h5", **QUICK)
    assert "one run each cannot tell" in readable(twin.report("once.h5"))
    assert trace(twin.figures(result)["trips"], "uniform").error_x.array == (0,)


def test_failed_runs_and_an_early_stop_are_said():
    @twin.hookimpl
    def twin_routing_policy():
        raise ZeroDivisionError("gave up")

    study = twin.compare(triangle(), [twin_routing_policy, "uniform"], runs=2, **QUICK).study
    text = readable(twin.report(replace(study, complete=False), "page.html"))
    assert "Incomplete." in text and "gave up" in text and "with uniform, the mean queue is" in text
    nothing = replace(study, values=study.values * np.nan, queue_time=study.queue_time[:, :0])
    assert "No run of this study finished" in readable(twin.report(nothing, "page.html"))


def test_a_study_without_a_log_needs_a_name_for_its_page(comparison):
    with pytest.raises(twin.InputError, match="Pass out="):
        twin.report(comparison)


def test_one_key_gives_curves_in_rising_order():
    sweep = twin.sweep(triangle(), {"fleet.size": [20, 5, 10]}, CONTROLLERS, runs=2, **QUICK)
    figure = twin.figures(sweep)["trips"]
    means = [point["controllers"]["uniform"]["trips"]["mean"] for point in sweep.points]
    assert trace(figure, "uniform").x == (5, 10, 20)
    assert trace(figure, "uniform").y == (means[1], means[2], means[0])
    assert figure.layout.xaxis.title.text == "Fleet size (vehicles)"


def test_two_keys_give_a_heat_map():
    vary = {"fleet.size": [5, 10, 20], "network.flight_distribution": ["fixed", "exponential"]}
    sweep = twin.sweep(triangle(), vary, runs=2, **QUICK)
    figure = twin.figures(sweep)["trips: shortest-path"]
    means = [point["controllers"]["shortest-path"]["trips"]["mean"] for point in sweep.points]
    assert np.array_equal(figure.data[0].z, np.reshape(means, (3, 2)).T)
    assert figure.layout.yaxis.ticktext == ("fixed", "exponential")
    assert "Change from 5 vehicles with fixed flight times" in readable(
        twin.report(sweep, "a.html")
    )


def test_a_sweep_gives_each_points_paired_change():
    sweep = twin.sweep(
        triangle(), {"fleet.size": [5, 20], "network.service_time": [3]}, runs=4, **QUICK
    )
    page = twin.report(sweep, "page.html")
    assert "a service time of 3 min" in readable(page)
    rows = table(page, "changes")
    change = sweep.points[1]["change"]["shortest-path"]["trips"]["mean"]
    arrow, shown, *_ = rows["20"]["Trips completed"].split()
    assert (arrow, float(shown)) == ("▲", pytest.approx(change, abs=0.51))
    assert list(rows) == ["20"]


def test_points_are_not_called_alike_when_the_first_failed():
    study = twin.sweep(triangle(), {"fleet.size": [4, 5, 40]}, runs=3, **QUICK).study
    values = study.values.copy()
    values[0] = np.nan
    assert "No difference" not in readable(twin.report(replace(study, values=values), "page.html"))


def test_a_varied_spread_is_not_stated_as_an_assumption():
    scenario = triangle()
    scenario["network"]["flight_distribution"] = "lognormal"
    sweep = twin.sweep(scenario, {"network.flight_cv": [0.1, 0.8]}, runs=1, **QUICK)
    text = readable(twin.report(sweep, "page.html"))
    assert "Service times are" in text and "Flight times are" not in text


def test_a_third_key_gives_a_heat_map_for_each_of_its_values():
    vary = {"fleet.size": [5, 10], "network.service_time": [2, 4], "safety.max_wait": [0, 1]}
    page = twin.report(twin.sweep(triangle(), vary, runs=1, **QUICK), "page.html")
    assert [name for name in embedded(page, "figures") if name.startswith("violations")] == [
        "violations: shortest-path, safety.max_wait = 0",
        "violations: shortest-path, safety.max_wait = 1",
    ]


def test_categories_are_named_in_words_and_not_joined():
    storm = {"name": "Storm", "at": 40, "link": ["A", "B"], "closed": True}
    sweep = twin.sweep(
        triangle(events=[storm]), {"events.0.closed": [True, False]}, runs=2, **QUICK
    )
    assert headline(twin.report(sweep, "a.html")).startswith(
        "From minute 30 to 150, as the closure in “Storm” varies"
    )
    figure = twin.figures(sweep)["trips"]
    assert figure.layout.xaxis.ticktext == ("closed", "open")
    assert {each.mode for each in figure.data} == {"markers"}


@pytest.mark.parametrize(
    "scenario, vary, ticks",
    [
        (
            triangle(),
            {"network.sites": [["A", "B", "C"], ["B", "C"]]},
            ("all 3 sites", "without A"),
        ),
        (
            triangle(events=[{"at": 0, "vertiport": "A", "pads": 2}]),
            {"events.0.pads": [2, 0]},
            None,
        ),
    ],
    ids=["left out", "closed"],
)
def test_a_point_that_drops_demand_is_not_crowned_without_a_word(scenario, vary, ticks):
    sweep = twin.sweep(scenario, vary, runs=3, **QUICK)
    page, figures = twin.report(sweep, "page.html"), twin.figures(sweep)
    assert "67% of the demand is dropped" in readable(page)
    assert figures["dropped_demand"].layout.xaxis.ticktext == ticks


@pytest.mark.parametrize(
    "key, values, words",
    [
        ("network.vertiports.A.pads", [1, 3], ["1 pad at A", "3 pads at A"]),
        (
            "events.0.until",
            [80, 99],
            [f"the closure at B ending at {minute} min" for minute in (80, 99)],
        ),
        ("run.start", ["6:00", 420], [f"a start time of {h}:00" for h in (6, 7)]),
        (
            "events.0.at",
            ["09:30:00", "16:30:00", "16:30:20"],
            [f"the closure at B starting at {time}" for time in ("9:30", "16:30", "16:30:20")],
        ),
        ("events", [[], [{"name": "Fog", "at": 9}]], ["no events", "events with Fog"]),
        (
            "events",
            [[closure()], [{"at": 9, "vertiport": "A", "pads": 1}], [{"at": 9, "closed": True}]],
            ["events with B closed", "events with 1 pad at A", "events with a curfew"],
        ),
        ("control.slots", ["none", 0.9], ["no slots", "a slot rate of 0.9"]),
        ("events.0.closed", [True, False], ["the closure at B", "no closure at B"]),
        ("battery.reserve", [0.2, 0.25], [f"a battery reserve of {n}%" for n in (20, 25)]),
        ("passengers.profile", [[1, 2], [2, 1]], ["profile option 1", "profile option 2"]),
        ("network.sites", [list("ABC"), list("ABD")], ["sites with C", "sites with D"]),
    ],
)
def test_points_are_said_in_words(key, values, words):
    points = [{key: value} for value in values]
    (varied,) = varied_keys(points, twin.load(triangle(events=[closure()])))
    assert [varied.say(point) for point in points] == words


def test_start_times_that_are_given_as_numbers_have_a_unit():
    (varied,) = varied_keys([{"run.start": 360}, {"run.start": 420}], twin.load(triangle()))
    assert (varied.title, varied.labels) == ("Start time (min after midnight)", ["360", "420"])


def test_scenarios_of_two_modes_do_not_share_an_objective():
    result = twin.compare([triangle(), commute()], ["uniform"], runs=2, **QUICK)
    page = twin.report(result, "page.html")
    assert "It has passengers, not endless trips." in readable(page)
    assert not {"objective", "trade_off"} & embedded(page, "figures").keys()


def test_noise_is_not_painted_as_a_pattern():
    vary = {"fleet.size": [5, 20], "run.seed": [100, 200, 300]}
    study = twin.sweep(triangle(), vary, runs=4, **QUICK).study
    values = study.values.copy()
    noise = np.random.default_rng(0).normal(20, 1, study.shape)
    values[..., study.metrics.index("objective")] = noise
    figures = twin.figures(replace(study, values=values))

    def colours(metric):
        return {colour for _, colour in figures[f"{metric}: shortest-path"].data[0].colorscale}

    assert len(colours("objective")) == 1 < len(colours("trips"))


def test_every_warning_stands_on_the_page():
    sweep = twin.sweep(
        triangle(), {"fleet.size": [5, 100, 200, 300, 400]}, ["mean-field"], runs=1, **QUICK
    )
    text = html.unescape(readable(twin.report(sweep, "page.html")))
    assert any("fleet.size=400" in warning for warning in sweep.study.warnings)
    assert all(" ".join(warning.text.split()) in text for warning in sweep.study.warnings)
    assert "with 400 vehicles: " in text and "fleet.size=" not in text


def test_scenarios_side_by_side_say_what_differs_and_what_it_changes():
    outage = {"name": "Outage", "at": "7:00", "until": "8:00", "vertiport": "A", "pads": 0}
    larger = commute(size=20, name="larger")
    larger["network"]["vertiports"][1]["pads"] = 9
    larger["passengers"]["patience"] = 20
    scenarios = [commute(), commute(name="same"), commute([outage], name="outage"), larger]
    result = twin.compare(scenarios, ["shortest-path"], runs=5, **QUICK)
    page = twin.report(result, "page.html")
    assert headline(page) == "From 6:00 to 12:00, larger serves the most passengers."
    for sentence in (
        "same Nothing differs.",
        "It adds “Outage” (0 pads at A), 7:00–8:00.",
        "The fleet has 20 vehicles, not 6.",
        "The number of pads at B is 9, not 4.",
        "The patience is 20 min, not 10 min.",
        "In larger: Passengers give up after 20 min.",
    ):
        assert sentence in readable(page)
    figure = twin.figures(result)["served_share_change"]
    change = result.points[3]["change"]["shortest-path"]["served_share"]["mean"]
    assert trace(figure, "larger").x[0] == pytest.approx(100 * change, rel=1e-5)
    assert (trace(figure, "same").x, trace(figure, "same").marker.color) == ((0,), "white")


@pytest.mark.parametrize("served, met", [(0.8, True), (0.999, False)])
def test_a_fleet_size_has_a_page_that_gives_the_answer(served, met):
    shut = [] if met else [{"at": "7:00", "until": "7:40", "closed": True}]
    sizing = twin.size(commute(shut), served=served, runs=4, **QUICK)
    page, figures = twin.report(sizing, "size.html"), twin.figures(sizing)
    assert (sizing.fleet is not None) == met and sizing.headline in readable(page)
    assert ("Closest fleet" in readable(page)) != met
    (curve,) = figures["served_share"].data
    assert curve.x == tuple(row["fleet"] for row in sizing.tried)
    assert curve.y == pytest.approx(
        [100 * row["served_share"]["mean"] for row in sizing.tried], 1e-5
    )
    assert figures["served_share"].layout.shapes[0].y0 == pytest.approx(100 * served)
    used = {name: int(row["Most parked at once"]) for name, row in table(page, "uses").items()}
    assert used == sizing.parking
    jammed = replace(sizing, tried=[*sizing.tried[:-1], sizing.tried[-1] | {"jams": True}])
    symbols = twin.figures(jammed)["served_share"].data[0].marker.symbol
    assert (symbols[0], symbols[-1]) == ("circle", "x")


def test_the_scorecard_calls_clear_what_the_study_does():
    scenarios = [commute(), commute(name="same"), *(commute(size=n, name=str(n)) for n in (7, 20))]
    result = twin.compare(scenarios, runs=5, **QUICK)
    rows = table(twin.report(result, "page.html"), "scorecard")
    assert list(rows) == ["commute", "same", "7", "20"]
    assert rows["same"]["Objective (min per passenger)"].endswith("same")
    for point in result.points[2:]:
        mean = point["controllers"]["shortest-path"]["served_share"]["mean"]
        clear = "served_share" in point["significant_change"]["shortest-path"]
        words = rows[point["name"]]["Passengers served (%)"].split()
        assert float(words[0]) == pytest.approx(100 * mean, abs=0.05)
        assert words[-1] == ("better" if clear else "unclear")
    assert rows["20"]["Passengers served (%)"].endswith("better")


def test_a_wait_that_is_shorter_because_fewer_are_served_is_no_gain():
    study = twin.compare([commute(), commute(name="other")], runs=3, **QUICK).study
    values = study.values.copy()
    for name in ("served_share", "mean_passenger_wait"):
        values[1, ..., study.metrics.index(name)] -= 0.1
    page = twin.report(replace(study, values=values), "page.html")
    row = table(page, "scorecard")["other"]
    assert row["Passengers served (%)"].endswith("worse")
    assert row["Mean wait to board (min)"].endswith("no gain")
    assert readable(page).count("with fewer served they only look better") == 3


@pytest.mark.parametrize(
    "overrides, sentences",
    [
        ({"events.1.until": "20:00"}, ["“Palo Alto closed” is 16:30–20:00, not 16:30–18:30."]),
        ({"run.duration": "20 h"}, ["The duration is 20 h, not 17 h."]),
        ({"battery.reserve": 0.3}, ["The battery reserve is 30%, not 20%."]),
        ({"battery": None}, ["It leaves batteries out."]),
    ],
)
def test_one_change_is_said_in_one_sentence(overrides, sentences):
    base, other = twin.load("hub-closed"), twin.load("hub-closed", overrides=overrides)
    assert what_differs(base, other) == sentences


def test_scenarios_under_their_own_controllers_say_so():
    other = triangle(duration=90) | {"name": "other", "control": {"controller": "uniform"}}
    page = twin.report(twin.compare([triangle(), other], runs=3, **QUICK), "page.html")
    assert "It runs under uniform, not shortest-path." in readable(page)
    trips = table(page, "scorecard")["other"]["Trips completed"]
    assert trips.endswith("not comparable")
    named = twin.compare([triangle(), other], ["greedy"], runs=1, **QUICK)
    assert "It runs under" not in readable(twin.report(named, "page.html"))


def test_a_sweep_has_tiles_only_for_what_has_a_best():
    same = twin.sweep(triangle(), {"name": ["a", "b"]}, runs=3, **QUICK)
    assert 'class="tiles"' not in markup(twin.report(same, "page.html"))
    fleets = twin.sweep(triangle(), {"fleet.size": [2, 12]}, runs=6, **QUICK)
    assert "Most trips" in readable(twin.report(fleets, "page.html"))


def test_the_calm_of_a_grounded_fleet_is_no_gain():
    fog = commute([{"at": 0, "closed": True}], size=12, name="fog")
    busy = commute([{"at": 0, "vertiport": "B", "pads": 1}], size=12)
    page = twin.report(twin.compare([busy, fog], runs=8, **QUICK), "page.html")
    assert table(page, "scorecard")["fog"]["Mean queue in the air (vehicles)"].endswith("no gain")


def test_lists_without_a_name_are_spelt_out_once():
    sweep = twin.sweep(commute(), {"passengers.profile": [[1, 2], [2, 1]]}, runs=1, **QUICK)
    text = readable(twin.report(sweep, "page.html"))
    assert "Option 2: [2, 1]" in text and text.count("[2, 1]") == 1


def contrast_with_ink(colour):
    """The ratio of the Web Content Accessibility Guidelines, which ask for 4.5."""

    def brightness(code):
        parts = np.frombuffer(bytes.fromhex(code[1:]), np.uint8) / 255
        linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    return brightness(colour) / brightness("#1c2733")


def test_heat_maps_say_which_way_is_better_and_their_digits_can_be_read():
    varied = {"fleet.size": [5, 20], "network.service_time": [2, 8]}
    sweep = twin.sweep(triangle(), varied, ["shortest-path"], runs=6, **QUICK)
    page = twin.report(sweep, "page.html")
    assert "Trips completed Higher is better, and darker is worse." in readable(page)
    assert "Mean queue Lower is better, and darker is worse." in readable(page)
    maps = {name: spec["data"][0] for name, spec in embedded(page, "figures").items()}
    assert maps["trips: shortest-path"]["reversescale"]
    assert not maps["mean_queue: shortest-path"]["reversescale"]
    for cells in maps.values():
        assert cells["textfont"]["color"] == "#1c2733"
        assert min(contrast_with_ink(colour) for _, colour in cells["colorscale"]) > 4.5


def test_the_scatter_accounts_for_every_run():
    steady = {"network.flight_distribution": "fixed", "network.service_distribution": "fixed"}
    result = twin.compare(triangle(), CONTROLLERS, overrides=steady, runs=12, **QUICK)
    twice = replace(result.study, values=np.repeat(result.study.values[:, :, :6], 2, axis=2))
    scatter = twin.figures(twice)["trade_off"]
    runs = [each for each in scatter.data if str(each.marker.symbol).endswith("-open")]
    assert [sum(int(text.split()[0]) for text in each.hovertext) for each in runs] == [12, 12]
    for axis in "xy":
        low, high = scatter.layout[f"{axis}axis"].range
        assert all(low <= value <= high for each in runs for value in each[axis])


def test_a_fleet_size_has_a_close_up_and_lists_every_fleet_tried():
    sizing = twin.size(commute(), served=0.6, runs=8, **QUICK)
    rows = table(twin.report(sizing, "page.html"), "fleets")
    assert list(rows) == [str(row["fleet"]) for row in sizing.tried]
    assert (rows[str(sizing.fleet)]["Target"], next(iter(rows.values()))["Target"]) == (
        "met",
        "missed",
    )
    figures = twin.figures(sizing)
    near, every = (figures[name].data[0].x for name in ("served_share_near", "served_share"))
    assert {sizing.fleet - 1, sizing.fleet} <= set(near) and np.ptp(near) < np.ptp(every) / 2
