"""The report of one run."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...logs import RunLog
from ...logs.opening import damaged
from ...model.arrays import Ints
from ...model.scenario import Scenario
from ..content import Content, Measure, Notice
from ..history import History, read_history
from ..map import routes
from ..map.frames import network_map, with_controls
from ..map.player import player_data, slider_strip
from ..stretches import predict_load, read_stretches
from ..words import clock, count, number, span
from .charts import run_charts
from .findings import read_findings
from .verdict import run_verdict


def run_content(log: RunLog, scenario: Scenario, *, for_page: bool) -> Content:
    """Outside the page, the map brings its own controls."""
    network = scenario.network
    if log.vertiports != network.names or not np.array_equal(log.target, network.target):
        raise damaged(log.path, "its samples are not of the network that its scenario describes")
    history = read_history(log, scenario) if len(log.samples) else None
    charts, findings = {}, None
    details: dict[str, Any] = {"player": None, "table": None, "summary": None}
    if history:
        stretches = read_stretches(log, scenario, history.timeline.end)
        opening = history.steps.end[history.telling_step()]
        views = routes.views(stretches, _most_wanted(scenario), opening)
        charts = {"map": network_map(history, views)} | run_charts(history)
        if not for_page:
            spec = with_controls(charts["map"].spec, history, views)
            charts["map"] = replace(charts["map"], spec=spec)
        details["player"] = player_data(history, views)
        details |= {"strip": slider_strip(history), "marks": history.timeline.marks}
        prediction = predict_load(scenario, stretches, history.timeline.end)
        if findings := read_findings(log, history, prediction.load):
            note = f"Load is the mean number of pads in use after the warm-up. {prediction.note}"
            details["table"] = {"rows": findings.sites, "note": note}
            details["summary"] = _summary(log, scenario)
    return Content(
        name=scenario.name,
        kind="run",
        facts=[
            log.controller,
            count(len(network.names), "vertiport"),
            count(scenario.fleet_size, "vehicle"),
            span(scenario.duration),
            f"seed {log.seed}",
        ],
        notices=_notices(log, scenario, history),
        warnings=log.warnings,
        verdict=run_verdict(findings, history),
        charts=charts,
        template="run.jinja",
        details=details,
    )


def _most_wanted(scenario: Scenario) -> Ints:
    """The destinations, by how much of the fleet is bound for them."""
    demand = scenario.network.demand
    wanted = np.asarray(scenario.class_sizes) if demand is None else demand.sum(axis=0)
    return np.argsort(-wanted, kind="stable")


def _notices(log: RunLog, scenario: Scenario, history: History | None) -> list[Notice]:
    if log.complete:
        return []
    text = "This log holds no samples."
    if history:
        text = (
            f"This log ends at {clock(float(history.time[-1]))} of {clock(scenario.duration)}, "
            "so its figures are estimated from the samples up to then."
        )
    if why := log.diagnostics.get("stopped_by"):
        text += f" The run was stopped: {why}"
    return [Notice("Incomplete.", text)]


def _summary(log: RunLog, scenario: Scenario) -> list[tuple[str, str]]:
    measures = [Measure.of(name, scenario.trips) for name in log.summary]
    rows = [(measure.label, measure.say(log.summary[measure.name])) for measure in measures]
    if rows and (seconds := log.diagnostics.get("decision_time")):
        rows.append(("Controller's time per decision", f"{number(1000 * seconds, 2)} ms"))
    return rows
