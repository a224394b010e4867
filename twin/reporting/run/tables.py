"""A run's tables: of passengers, of vertiports, and of all its figures."""

from collections.abc import Sequence

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats, ratio
from ...model.metrics import VERTIPORT_METRICS, describe
from ...model.network import fingerprint
from ...model.service import worst_first
from ...theory import binding_limits
from ..description import Exhibit, Gauge, TextTable, Tile
from ..history import History
from ..stretches import PredictedLoad
from ..words import UNDEFINED, axis_title, fixed, in_order, is_news, number, span
from .losses import LIMIT, Losses
from .metrics import RunMetrics

_OFF_THE_GAUGE = 103  # Per cent: an overload is drawn just past the end.
_BINDING_WAITS = 0.25  # The share of landings that wait, from which a limit counts as reached.
_LIMITS = {"pads": "Pads", "power": "Charging time", "fatos": "FATOs", None: "Closed"}
_LIMITS |= {"chargers": "Chargers", "grid": "The grid"}
_OF_LAYERS = ("peak_parked", "reserve_violations", "peak_power", "quarter_hour_power")
_BRIEF_ROWS = 5

Columns = dict[str, Sequence[str | Gauge]]


def passenger_table(measured: RunMetrics, history: History, losses: Losses) -> Exhibit:
    of, everywhere = measured.vertiports, range(len(measured.names))
    waits = of.get("mean_passenger_wait", np.zeros(len(everywhere)))
    limits, stranded = _limits(measured, history), of.get("stranded_passengers", np.zeros(0))
    causes = zip(
        (losses.cause(v).replace(LIMIT, limits[v]) for v in everywhere), _reached(measured, limits)
    )
    columns: Columns = {
        "From": measured.names,
        "Passengers": [*map(number, of["passengers"])],
        "Served (%)": _fixed(100 * of["served_share"], 1),
        "Mean wait (min)": _fixed(waits, 1) if np.nansum(waits) else [],
        "Lost": [*map(number, of["lost_passengers"])],
        "Stranded": [*map(number, stranded)] if stranded.any() else [],
        "Worst hour": [losses.worst_hour(v) or UNDEFINED for v in everywhere],
        "What binds": [". ".join(dict.fromkeys(filter(None, c))) or "Nothing" for c in causes],
    }
    moments = "were lost" if of["lost_passengers"].any() else "waited with no vehicle to take"
    note = (
        f"What binds is what most often stood in the way when passengers {moments}, and any limit "
        "that kept one landing in four waiting. It is a lead from the samples, not proof."
    ) + _fatos_explained(columns)
    order = worst_first(of["served_share"], of["passengers"]).tolist()
    table = _table("passengers", columns, order, ["Worst hour"])
    return Exhibit("Passengers by vertiport, the worst served first", note, table)


def vertiport_table(measured: RunMetrics, history: History, predicted: PredictedLoad) -> Exhibit:
    of, pads = measured.vertiports, history.scenario.network.pads
    changed = not np.allclose(of["open_pads"], pads)

    def shares(load: Floats) -> Floats:
        return np.minimum(ratio(100 * load, of["open_pads"], 0.0), _OFF_THE_GAUGE).round(1)

    ticks = [None] * len(measured.names) if predicted.load is None else shares(predicted.load)
    columns: Columns = {
        "Vertiport": measured.names,
        "Pads": [*map(number, pads)],
        "Open on average": _fixed(of["open_pads"], 2) if changed else [],
        "Pads in use": _fixed(of["load"], 2),
        "Predicted load": [] if predicted.load is None else _fixed(predicted.load, 2),
        "Share in use": [*map(Gauge, shares(of["load"]), ticks)],
        "Mean queue": _fixed(of["mean_queue"], 2),
        "Longest queue": [*map(number, of.get("max_queue", ()))],
        "Longest sampled queue": [*map(number, of.get("sampled_peak", ()))],
        "Violations": [*map(number, of["violations"])],
    }
    for name in (name for name in _OF_LAYERS if np.any(of.get(name))):
        columns[axis_title(VERTIPORT_METRICS[name]._replace(whole=False))] = _fixed(of[name], 0)
    if history.layers & {"battery", "fatos"} and not history.scenario.passengers:
        columns["What binds"] = [
            each or "Nothing" for each in _reached(measured, _limits(measured, history))
        ]
    note = f"Pads in use are a mean {history.timeline.scope}. "
    if changed:
        note += "Events change how many are open, and the map shows those of each moment. "
    note += predicted.note + _fatos_explained(columns)
    minor = ["Most parked (vehicles)", "Peak charging power (kW)"]
    table = _table("vertiports", columns, measured.order, minor)
    return Exhibit("Vertiports, the longest queues first", note.strip(), table)


def all_figures(log: RunLog, history: History, measured: RunMetrics) -> Exhibit:
    """Every metric, in the order in which they are declared; with layers, grouped by topic."""
    scenario = history.scenario
    units = {
        "violations": f"waits over {span(scenario.max_wait)}",
        "mean_queue": "vehicles, whole network",
        "mean_wait": "min per landing",
    }
    groups: dict[str, list[Tile]] = {}
    topic = ""
    for name in in_order(log.summary):
        metric = describe(name, scenario.mode, log.summary, scenario.currency)
        value = log.summary[name]
        topic = (metric.topic or topic) if history.layers else ""
        if is_news(name, log.summary):
            tile = Tile(
                metric.label, number(metric.scale * value), unit=units.get(name, metric.unit)
            )
            groups.setdefault(topic, []).append(tile)
        if name == "served_share" and (worst := measured.worst_served) and worst.served_share < 1:
            share = number(100 * worst.served_share)
            groups[topic].append(Tile("Worst served", share, unit=f"% at {worst.vertiport}"))
    if groups and (failures := log.diagnostics.get("controller_failures")):
        decisions = f"of {log.diagnostics['decisions']:,} decisions"
        groups[topic].append(Tile("Controller failures", number(failures), unit=decisions))
    note = (
        f"Measured {history.timeline.scope}, in one run. Another seed gives other figures: "
        "“twin compare” puts intervals on them."
    )
    if seconds := log.diagnostics.get("decision_time"):
        note += f" The controller took {number(1000 * seconds, 2)} ms per decision."
    return Exhibit("All figures", note, numbers=list(groups.values()))


def _table(name: str, columns: Columns, order: list[int], minor: list[str]) -> TextTable:
    """A table with its rows in that order, and without the columns that are empty."""
    columns = {head: cells for head, cells in columns.items() if set(cells) - {UNDEFINED}}
    rows = [[cells[v] for cells in columns.values()] for v in order]
    prose = ["Worst hour", "What binds"]
    return TextTable(name, list(columns), rows, 1, prose, minor, _BRIEF_ROWS)


def _fatos_explained(columns: Columns) -> str:
    is_named = any("FATO" in str(cell) for cell in columns.get("What binds", ()))
    return " A FATO is the spot where vehicles touch down and lift off, one at a time." * is_named


def _fixed(values: Floats, decimals: int) -> list[str]:
    return [fixed(value, decimals) for value in values]


def _limits(measured: RunMetrics, history: History) -> list[str]:
    """What vehicles wait for at each vertiport.

    FATOs if a pad was mostly free, and else the limit that it reaches first in theory, with the
    events of the time of its longest queue.
    """
    scenario, steps = history.scenario, history.steps
    measured_steps = history.timeline.is_measured(steps.time)[:, None]
    worst = ((1 + steps.longest_queue) * measured_steps).argmax(axis=0).tolist()
    networks = {n: scenario.network_at(steps.time[n]) for n in set(worst)}
    distinct = {fingerprint(network): network for network in networks.values()}
    found = {key: binding_limits(scenario, network) for key, network in distinct.items()}
    limits = {n: found[fingerprint(network)] for n, network in networks.items()}
    return [
        _LIMITS["fatos" if share > 0.5 else limits[n][name]]
        for n, name, share in zip(worst, measured.names, measured.vertiports["waits_for_fatos"])
    ]


def _reached(measured: RunMetrics, limits: list[str]) -> list[str]:
    """Each limit, or nothing where few landings waited."""
    waited = measured.vertiports.get("wait_probability", np.zeros(len(limits)))
    return [limit if share >= _BINDING_WAITS else "" for limit, share in zip(limits, waited)]
