"""A run's tables: of passengers, of vertiports, and of all its figures."""

from collections.abc import Sequence

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats, ratio
from ...model.metrics import VERTIPORT_METRICS, describe
from ...theory import binding_limits
from ..content import Card, Gauge, TextTable
from ..history import History
from ..stretches import PredictedLoad
from ..words import ONLY_IF_ANY, UNDEFINED, amount, axis_title, fixed, in_order, number
from .losses import LIMIT, Losses
from .metrics import RunMetrics

_OFF_THE_GAUGE = 103  # Per cent: an overload is drawn just past the end.
_BINDING_WAITS = 0.25  # The share of landings that wait, from which a limit counts as reached.
_LIMITS = {"pads": "Pads", "power": "Charging power", "fatos": "FATOs", None: "Closed"}
_OF_LAYERS = ("peak_parked", "reserve_violations", "peak_power")

Columns = dict[str, Sequence[str | Gauge]]


def passenger_card(measured: RunMetrics, history: History, losses: Losses) -> Card:
    of, everywhere = measured.vertiports, range(len(measured.names))
    waits = of.get("mean_passenger_wait", np.zeros(len(everywhere)))
    limits = _limits(measured, history)
    causes = zip(
        (losses.cause(v).replace(LIMIT, limits[v]) for v in everywhere), _reached(measured, limits)
    )
    columns: Columns = {
        "From": measured.names,
        "Passengers": [*map(number, of["passengers"])],
        "Served (%)": _fixed(100 * of["served_share"], 1),
        "Mean wait (min)": _fixed(waits, 1) if np.nansum(waits) else [],
        "Lost": [*map(number, of["lost_passengers"])],
        "Worst hour": [losses.worst_hour(v) or UNDEFINED for v in everywhere],
        "What binds": [". ".join(dict.fromkeys(filter(None, c))) or "Nothing" for c in causes],
    }
    moments = "were lost" if of["lost_passengers"].any() else "waited with no vehicle parked there"
    note = (
        f"What binds is what most often stood in the way when passengers {moments}, and any limit "
        "that kept one landing in four waiting. It is a lead from the samples, not proof."
    )
    order = np.lexsort((-np.nan_to_num(waits), -of["lost_passengers"])).tolist()
    table = _table("passengers", columns, order, optional=["Passengers", "Mean wait (min)"])
    return Card("Passengers by vertiport", note, table=table)


def vertiport_card(measured: RunMetrics, history: History, predicted: PredictedLoad) -> Card:
    of = measured.vertiports

    def shares(load: Floats) -> Floats:
        return np.minimum(ratio(100 * load, of["open_pads"], 0.0), _OFF_THE_GAUGE).round(1)

    ticks = [None] * len(measured.names) if predicted.load is None else shares(predicted.load)
    columns: Columns = {
        "Vertiport": measured.names,
        "Open pads": [*map(number, of["open_pads"])],
        "Pads in use": _fixed(of["load"], 2),
        "Predicted load": [] if predicted.load is None else _fixed(predicted.load, 2),
        "Share in use": [*map(Gauge, shares(of["load"]), ticks)],
        "Mean queue": _fixed(of["mean_queue"], 2),
        "Peak queue": [*map(number, of["peak_queue"])],
        "Violations": [*map(number, of["violations"])],
    }
    for name in (name for name in _OF_LAYERS if np.any(of.get(name))):
        columns[axis_title(VERTIPORT_METRICS[name]._replace(whole=False))] = _fixed(of[name], 0)
    if history.layers & {"battery", "fatos"} and not history.scenario.passengers:
        columns["What binds"] = [
            each or "Nothing" for each in _reached(measured, _limits(measured, history))
        ]
    note = f"Pads are the mean numbers open and in use {history.timeline.scope}. {predicted.note}"
    table = _table("vertiports", columns, measured.order, optional=["Share in use", "Peak queue"])
    return Card("Vertiports", note, table=table)


def summary_card(log: RunLog, history: History) -> Card:
    numbers = {}
    for name in in_order(log.summary):
        if name not in ONLY_IF_ANY or log.summary[name] > 0:
            metric = describe(name, history.scenario.mode)
            numbers[metric.label] = amount(metric, log.summary[name])
    if numbers and (seconds := log.diagnostics.get("decision_time")):
        numbers["Controller's time per decision"] = f"{number(1000 * seconds, 2)} ms"
    note = (
        f"Measured {history.timeline.scope}, in one run. Another seed gives other figures: "
        "“twin compare” puts intervals on them."
    )
    return Card("All figures", note, numbers=numbers)


def _table(name: str, columns: Columns, order: list[int], optional: list[str]) -> TextTable:
    """Without the columns that say nothing."""
    columns = {head: cells for head, cells in columns.items() if set(cells) - {UNDEFINED}}
    rows = [[cells[v] for cells in columns.values()] for v in order]
    return TextTable(
        name, list(columns), rows, prose=["Worst hour", "What binds"], optional=optional
    )


def _fixed(values: Floats, decimals: int) -> list[str]:
    return [fixed(value, decimals) for value in values]


def _limits(measured: RunMetrics, history: History) -> list[str]:
    """What vehicles wait for at each vertiport.

    FATOs if a pad was mostly free, and else the limit that it reaches first in theory, with the
    events of the time of its longest queue.
    """
    scenario, steps = history.scenario, history.steps
    worst = steps.longest_queue.argmax(axis=0).tolist()
    limits = {n: binding_limits(scenario, scenario.network_at(steps.time[n])) for n in set(worst)}
    return [
        _LIMITS["fatos" if share > 0.5 else limits[n][name]]
        for n, name, share in zip(worst, measured.names, measured.vertiports["waits_for_fatos"])
    ]


def _reached(measured: RunMetrics, limits: list[str]) -> list[str]:
    """Each limit, or nothing where few landings waited."""
    waited = measured.vertiports.get("wait_probability", np.zeros(len(limits)))
    return [limit if share >= _BINDING_WAITS else "" for limit, share in zip(limits, waited)]
