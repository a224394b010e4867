"""The page of one run: its description, among its map and its charts."""

from dataclasses import replace

import numpy as np

from ...logs import RunLog
from ...logs.opening import damaged
from ...model.arrays import Ints
from ...model.scenario import Scenario
from ..assumptions import assumptions
from ..content import Card, Content
from ..description import Description
from ..history import History
from ..map import routes
from ..map.frames import network_map, with_controls
from ..map.player import player_data, slider_strip
from ..stretches import PredictedLoad, Stretch, predict_load, read_stretches
from ..theme import Chart
from . import day_charts
from .chargers import charger_charts
from .charts import run_charts
from .describing import RunView, describe_run
from .grounding import grounding
from .losses import Losses
from .money import money_chart
from .periods import BARS, POINTS, Periods

_POWER_NOTE = "Power is drawn for up to four vertiports: those where most waited for a charger."


def run_content(log: RunLog, scenario: Scenario, *, for_page: bool) -> Content:
    """A run's page. If it is not `for_page`, the map gets Plotly's own slider and menus."""
    network = scenario.network
    if log.vertiports != network.names or not np.array_equal(log.target, network.target):
        raise damaged(log.path, "its samples are not of the network that its scenario describes")
    view, has_clock = RunView.of(log, scenario), scenario.clock is not None
    if (history := view.history) is None:
        return Content(describe_run(log, scenario, view), {}, [], assumptions(scenario), has_clock)
    stretches = read_stretches(log, scenario, history.timeline.end)
    description = describe_run(log, scenario, view, _predicted(history, stretches))
    opening = history.steps.time[history.telling_step()]
    views = routes.views(stretches, _most_wanted(scenario), opening)
    the_map = network_map(history, views)
    if not for_page:
        the_map = replace(the_map, spec=with_controls(the_map.spec, history, views))
    charts = {"map": the_map} | run_charts(history, view.measured)
    charts |= _layer_charts(log, history, view.losses)
    if view.measured and (money := money_chart(view.measured, history)):
        charts["money"] = money
    details = {
        "player": player_data(history, views),
        "strip": slider_strip(history),
        "local_events": any(e.vertiport is not None or e.links for e in scenario.events),
        "layers": history.layers,
    }
    cards = _cards(charts, history, description)
    cards += Card.of(description, "vertiports", "all figures")
    return Content(
        description, charts, cards, assumptions(scenario), has_clock, "run.jinja", details
    )


def _layer_charts(log: RunLog, history: History, losses: Losses | None) -> dict[str, Chart]:
    charts, bars, points = {}, Periods.of(history, BARS), Periods.of(history, POINTS)
    if losses and (passengers := history.scenario.passengers):
        charts["demand"] = day_charts.demand_chart(history, bars)
        charts["waiting_passengers"] = day_charts.waiting_chart(history, points)
        if history.totals["lost_passengers"].any():
            charts["lost_by_vertiport"] = day_charts.lost_chart(history, bars, losses)
        if waits := log.passenger_waits:
            p95 = log.summary["p95_passenger_wait"]
            pooling = passengers.pooling if history.scenario.seats > 1 else 0
            charts["passenger_waits"] = day_charts.waits_chart(
                waits["wait"], waits["count"], p95, pooling
            )
    if "activity" in history.totals:
        charts["fleet"] = day_charts.fleet_chart(history, points)
    if "battery" in history.layers:
        charts["charge"] = day_charts.charge_chart(history, points)
        charts["power"] = day_charts.power_chart(history, points)
    if "chargers" in history.layers:
        charts |= charger_charts(log, history, points)
    if "shifts" in history.layers:
        charts["on_duty"] = day_charts.duty_chart(history, points)
    return charts


def _cards(charts: dict[str, Chart], history: History, description: Description) -> list[Card]:
    shown = charts.keys() - _blank(history)

    def pick(names: str) -> dict[str, Chart]:
        return {name: charts[name] for name in names.split() if name in shown}

    def card(title: str, wide: str, small: str) -> Card:
        return Card(
            title, charts=pick(wide), small_charts=pick(small), marks=history.timeline.marks
        )

    power = {name: chart for name, chart in charts.items() if name.startswith("power at ")}
    chargers = card("Chargers and the grid", "awaiting_charger", "")
    costs = Card.of(description, "costs")
    of_the_fleet = [
        card("The fleet", "fleet on_duty", "charge power"),
        replace(chargers, note=_POWER_NOTE, small_charts=power),
        *Card.of(description, "chargers"),
        *(replace(each, charts=pick("money")) for each in costs),
    ]
    if not history.scenario.passengers:
        over_time = card("Over time", "queue queue_by_vertiport", "violations objective")
        return [over_time, *of_the_fleet]
    return [
        card(
            "Passengers", "demand lost_by_vertiport", "passenger_waits waiting_passengers objective"
        ),
        *Card.of(description, "passengers"),
        card("Safety: waiting in the air", "queue queue_by_vertiport violations", ""),
        *of_the_fleet,
    ]


def _blank(history: History) -> set[str]:
    """The charts that would show nothing. `twin.figures` has them still."""
    totals, passengers = history.totals, history.scenario.passengers
    shows = {
        "queue_by_vertiport": history.queue.any(),
        "violations": totals["violations"].any(),
        "objective": np.isfinite(totals["objective"]).any(),
    }
    if passengers:
        shows["demand"] = totals["requests"].any()
        shows["passenger_waits"] = shows["waiting_passengers"] = history.waiting.any()
    return {name for name, something in shows.items() if not something}


def _predicted(history: History, stretches: list[Stretch]) -> PredictedLoad:
    """The steady state's load. There is none unless the fleet always flies on."""
    if history.layers & {"passengers", "slots", "curfew"} or grounding(history):
        return PredictedLoad(None, "")
    return predict_load(history.scenario, stretches, history.timeline.measured)


def _most_wanted(scenario: Scenario) -> Ints:
    """The destinations, by how much of the fleet is bound for them."""
    demand = scenario.network.demand
    wanted = np.asarray(scenario.class_sizes) if demand is None else demand.sum(axis=0)
    return np.argsort(-wanted, kind="stable")
