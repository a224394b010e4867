"""A run's tables: of passengers, of vertiports, and of all its figures."""

from collections.abc import Sequence

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats, ratio
from ...model.metrics import METRICS, VERTIPORT_METRICS, describe
from ...theory import binding_limits
from ..content import Card, Gauge, TextTable
from ..history import History
from ..stretches import PredictedLoad
from ..words import ONLY_IF_ANY, UNDEFINED, amount, axis_title, fixed, number
from .figures import RunFigures
from .losses import LIMIT, Losses

_OFF_THE_GAUGE = 103  # Per cent: an overload is drawn just past the end.
_BINDING_WAITS = 0.25  # The share of landings that wait, from which a limit counts as reached.
_LIMITS = {"pads": "Pads", "power": "Charging power", "fatos": "FATOs", None: "Closed"}
_OF_LAYERS = ("peak_parked", "reserve_violations", "peak_power")

Columns = dict[str, Sequence[str | Gauge]]


def passenger_card(figures: RunFigures, history: History, losses: Losses) -> Card:
    of, everywhere = figures.vertiports, range(len(figures.names))
    waits = of.get("mean_passenger_wait", np.full(len(everywhere), np.nan))
    limits = _limits(history)
    causes = zip(
        (losses.cause(v).replace(LIMIT, limits[v]) for v in everywhere), _reached(figures, limits)
    )
    columns: Columns = {
        "From": figures.names,
        "Passengers": [*map(number, of["passengers"])],
        "Served (%)": _fixed(100 * of["served_share"], 1),
        "Mean wait (min)": _fixed(waits, 1),
        "Lost": [*map(number, of["lost_passengers"])],
        "Most lost": [losses.worst_hour(v) or UNDEFINED for v in everywhere],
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


def vertiport_card(figures: RunFigures, history: History, predicted: PredictedLoad) -> Card:
    of = figures.vertiports

    def shares(load: Floats) -> Floats:
        return np.minimum(ratio(100 * load, of["open_pads"], 0.0), _OFF_THE_GAUGE).round(1)

    ticks = [None] * len(figures.names) if predicted.load is None else shares(predicted.load)
    columns: Columns = {
        "Vertiport": figures.names,
        "Open pads": [*map(number, of["open_pads"])],
        "Pads in use": _fixed(of["load"], 2),
        "Predicted load": [] if predicted.load is None else _fixed(predicted.load, 2),
        "Share in use": [*map(Gauge, shares(of["load"]), ticks)],
        "Mean queue": _fixed(of["mean_queue"], 2),
        "Peak queue": [*map(number, of["peak_queue"])],
        "Violations": [*map(number, of["violations"])],
    }
    for name in (name for name in _OF_LAYERS if name in of):
        columns[axis_title(VERTIPORT_METRICS[name]._replace(whole=False))] = _fixed(of[name], 0)
    if history.layers & {"battery", "fatos"} and not history.scenario.passengers:
        columns["What binds"] = [each or "Nothing" for each in _reached(figures, _limits(history))]
    note = f"Pads are the mean numbers open and in use {history.timeline.scope}. {predicted.note}"
    table = _table("vertiports", columns, figures.order, optional=["Share in use", "Peak queue"])
    return Card("Vertiports", note, table=table)


def summary_card(log: RunLog, history: History) -> Card:
    figures = {}
    for name in dict.fromkeys([*(name for name in METRICS if name in log.summary), *log.summary]):
        if name not in ONLY_IF_ANY or log.summary[name] > 0:
            metric = describe(name, history.scenario.mode)
            figures[metric.label] = amount(metric, log.summary[name])
    if figures and (seconds := log.diagnostics.get("decision_time")):
        figures["Controller's time per decision"] = f"{number(1000 * seconds, 2)} ms"
    note = (
        f"Measured {history.timeline.scope}, in one run. Another seed gives other figures: "
        "“twin compare” puts intervals on them."
    )
    return Card("All figures", note, figures=figures)


def _table(name: str, columns: Columns, order: list[int], optional: list[str]) -> TextTable:
    """Without the columns that say nothing."""
    columns = {head: cells for head, cells in columns.items() if set(cells) - {UNDEFINED}}
    rows = [[cells[v] for cells in columns.values()] for v in order]
    return TextTable(name, list(columns), rows, prose=["What binds"], optional=optional)


def _fixed(values: Floats, decimals: int) -> list[str]:
    return [fixed(value, decimals) for value in values]


def _limits(history: History) -> list[str]:
    """What each vertiport reaches first, with the events of the time of its longest queue."""
    scenario, steps = history.scenario, history.steps
    worst = steps.queue.argmax(axis=0).tolist()
    limits = {n: binding_limits(scenario, scenario.network_at(steps.end[n])) for n in set(worst)}
    return [_LIMITS[limits[n][name]] for n, name in zip(worst, scenario.network.names)]


def _reached(figures: RunFigures, limits: list[str]) -> list[str]:
    """Each limit, or nothing where few landings waited."""
    waited = figures.vertiports.get("wait_probability", np.zeros(len(limits)))
    return [limit if share >= _BINDING_WAITS else "" for limit, share in zip(limits, waited)]
