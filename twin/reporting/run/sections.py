"""The report of one run."""

from dataclasses import replace

import numpy as np

from ...logs import RunLog
from ...logs.opening import damaged
from ...model.arrays import Ints
from ...model.clock import time_of_day
from ...model.scenario import Scenario
from ..assumptions import assumptions
from ..content import Card, Content, Notice, Verdict
from ..history import History, read_history
from ..map import routes
from ..map.frames import network_map, with_controls
from ..map.player import player_data, slider_strip
from ..stretches import PredictedLoad, Stretch, predict_load, read_stretches
from ..theme import Chart
from ..words import count, gist, span
from . import day_charts
from .charts import run_charts
from .grounding import grounding
from .losses import Losses, read_losses
from .metrics import RunMetrics, read_metrics
from .periods import Periods
from .tables import passenger_card, summary_card, vertiport_card
from .verdict import run_verdict

_BARS, _POINTS = 48, 144  # Over a day: half hours, and ten minutes.


def run_content(log: RunLog, scenario: Scenario, *, for_page: bool) -> Content:
    """Outside the page, the map brings its own controls."""
    network = scenario.network
    if log.vertiports != network.names or not np.array_equal(log.target, network.target):
        raise damaged(log.path, "its samples are not of the network that its scenario describes")
    history = read_history(log, scenario) if len(log.samples) else None
    bare = Content(
        name=scenario.name,
        kind="run",
        facts=_facts(log, scenario),
        notices=_notices(log, scenario, history),
        warnings=log.warnings,
        verdict=Verdict("This run stopped before its first sample was saved."),
        charts={},
        cards=[],
        assumptions=assumptions(scenario),
        has_clock=scenario.clock is not None,
    )
    return _filled(bare, log, history, for_page) if history else bare


def _filled(bare: Content, log: RunLog, history: History, for_page: bool) -> Content:
    scenario, measured = history.scenario, read_metrics(log, history)
    stretches = read_stretches(log, scenario, history.timeline.end)
    opening = history.steps.time[history.telling_step()]
    views = routes.views(stretches, _most_wanted(scenario), opening)
    the_map = network_map(history, views)
    if not for_page:
        the_map = replace(the_map, spec=with_controls(the_map.spec, history, views))
    losses = read_losses(log, history, Periods.of(history, _BARS)) if scenario.passengers else None
    charts = {"map": the_map} | run_charts(history) | _layer_charts(log, history, losses)
    details = {
        "player": player_data(history, views),
        "strip": slider_strip(history),
        "local_events": any(e.vertiport is not None or e.links for e in scenario.events),
        "layers": history.layers,
    }
    verdict = Verdict("This run stopped during its warm-up, before anything was measured.")
    cards = _chart_cards(charts, history, measured, losses)
    if measured:
        verdict = run_verdict(measured, history, losses)
        cards.append(vertiport_card(measured, history, _predicted(history, stretches)))
        cards.append(summary_card(log, history))
    return replace(
        bare, verdict=verdict, charts=charts, cards=cards, template="run.jinja", details=details
    )


def _layer_charts(log: RunLog, history: History, losses: Losses | None) -> dict[str, Chart]:
    charts, bars, points = {}, Periods.of(history, _BARS), Periods.of(history, _POINTS)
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
    return charts


def _chart_cards(
    charts: dict[str, Chart], history: History, measured: RunMetrics | None, losses: Losses | None
) -> list[Card]:
    shown = charts.keys() - _blank(history)

    def pick(names: str) -> dict[str, Chart]:
        return {name: charts[name] for name in names.split() if name in shown}

    def card(title: str, wide: str, small: str) -> Card:
        return Card(title, "", pick(wide), pick(small), marks=history.timeline.marks)

    fleet = card("The fleet", "fleet", "charge power")
    if not losses:
        return [card("Over time", "queue queue_by_vertiport", "violations objective"), fleet]
    return [
        card(
            "Passengers", "demand lost_by_vertiport", "passenger_waits waiting_passengers objective"
        ),
        *([passenger_card(measured, history, losses)] if measured and "demand" in shown else []),
        card("Safety: waiting in the air", "queue queue_by_vertiport violations", ""),
        fleet,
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
    """The steady state is that of a fleet that always flies on."""
    if history.layers & {"passengers", "slots", "curfew"} or grounding(history):
        return PredictedLoad(None, "")
    return predict_load(history.scenario, stretches, history.timeline.measured)


def _most_wanted(scenario: Scenario) -> Ints:
    """The destinations, by how much of the fleet is bound for them."""
    demand = scenario.network.demand
    wanted = np.asarray(scenario.class_sizes) if demand is None else demand.sum(axis=0)
    return np.argsort(-wanted, kind="stable")


def _facts(log: RunLog, scenario: Scenario) -> list[str]:
    seats = f" of {scenario.seats} seats" if scenario.passengers and scenario.seats > 1 else ""
    start = "" if scenario.clock is None else f" from {time_of_day(scenario.clock)}"
    facts = [
        log.controller,
        count(len(scenario.network.names), "vertiport"),
        count(scenario.fleet_size, "vehicle") + seats,
        span(scenario.duration) + start,
        f"seed {log.seed}",
    ]
    if log.window:
        facts.append("figures from {} to {}".format(*map(scenario.moment, log.window)))
    return facts


def _notices(log: RunLog, scenario: Scenario, history: History | None) -> list[Notice]:
    if log.complete:
        return []
    text = "This log holds no samples."
    if history:
        text = (
            f"This log ends after {span(float(history.time[-1]))} of {span(scenario.duration)}, "
            "so its figures are estimated from the samples up to then."
        )
    if why := log.diagnostics.get("stopped_by"):
        text += f" The run was stopped: {gist(why)}"
    return [Notice("Incomplete.", text)]
