"""What limited chargers and a limited grid did in a run."""

import math
from collections.abc import Sequence

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats, ratio
from ...model.events import change_times
from ..description import Exhibit, TextTable
from ..history import History, blocks
from ..theme import WAITING_SCALE, Chart
from ..words import fixed, number, span
from .charts import by_vertiport
from .day_charts import line, points, power_figure
from .metrics import RunMetrics
from .periods import Periods

_MOST_POWER_CHARTS = 4
_BRIEF_ROWS = 5
_WORTH_SAYING = 0.05  # Minutes of waiting per landing.


def waits_for_chargers(measured: RunMetrics) -> str:
    """A sentence on the waits for a charger; empty if they were negligible."""
    if not (wait := measured.network.get("mean_charger_wait", 0)) >= _WORTH_SAYING:
        return ""
    waits = np.nan_to_num(measured.vertiports["mean_charger_wait"])
    return (
        f"Vehicles waited {span(round(wait, 1))} a landing for a charger, and longest at "
        f"{measured.names[waits.argmax()]} ({span(round(waits.max(), 1))})."
    )


def charger_table(measured: RunMetrics, history: History) -> Exhibit | None:
    of, network = measured.vertiports, history.scenario.network
    if "charger_use" not in of:
        return None

    def limit(values: Floats) -> list[str]:
        return [number(value) if value < math.inf else "any" for value in values]

    columns = {
        "Vertiport": measured.names,
        "Chargers": limit(network.chargers),
        "Grid (kW)": limit(network.grid),
        "Usable at once": limit(network.usable_chargers),
        "Peak power (kW)": [fixed(kw, 0) for kw in of["peak_power"]],
        "In use (%)": [fixed(100 * share, 0) for share in of["charger_use"]],
        "Wait (min per landing)": [fixed(wait, 2) for wait in of["mean_charger_wait"]],
    }
    order = np.argsort(-np.nan_to_num(of["mean_charger_wait"]), kind="stable").tolist()
    rows = [[cells[vertiport] for cells in columns.values()] for vertiport in order]
    note = (
        "The limits are those before any event. A charger is also in use while it tops up a "
        "vehicle that is ready, so it is the wait that shows a shortage."
    )
    table = TextTable("chargers", list(columns), rows, brief_rows=_BRIEF_ROWS)
    return Exhibit("Chargers, the longest waits first", note, table)


def charger_charts(log: RunLog, history: History, periods: Periods) -> dict[str, Chart]:
    """The waits for a charger, and the power of the vertiports where they were longest."""
    names, first = log.vertiports, 0
    waiting = np.zeros((len(periods.edges), len(names)))
    for block in blocks(log, "awaiting_charger"):
        np.add.at(waiting, periods.of_sample[first : (first := first + len(block))], block)
    charts = {"awaiting_charger": _waiting_chart(waiting, periods, names)} if waiting.any() else {}

    changes = change_times(history.scenario.events, history.timeline.end)
    networks = [history.scenario.network_at(time) for time in (0, *changes)]
    in_force = np.searchsorted(changes, history.time, "right")
    grid, chargers, charger = (
        np.nan_to_num([getattr(network, name) for network in networks], posinf=np.nan)
        for name in ("grid", "chargers", "charger")
    )
    limits = {
        "Grid limit": (grid, "lost", "dash"),
        "All chargers": (chargers * charger, "ink", "dot"),
    }
    limited = np.flatnonzero(np.isfinite(np.fmin(grid, chargers)).any(axis=0))
    shown = limited[np.argsort(-waiting.sum(axis=0)[limited], kind="stable")][:_MOST_POWER_CHARTS]
    for site in shown.tolist():
        lines = [
            points(periods, name, periods.extreme(np.fmin, kw[in_force, site]))
            | line(colour, dash=dash, shape="hvh", width=1.5)
            for name, (kw, colour, dash) in limits.items()
            if np.isfinite(kw[:, site]).any()
        ]
        power = np.concatenate([block[:, site] for block in blocks(log, "charging_power")])
        spec = power_figure(periods, power.astype(float), lines)
        charts[f"power at {names[site]}"] = Chart(f"Power at {names[site]}", periods.note, spec)
    return charts


def _waiting_chart(waiting: Floats, periods: Periods, names: Sequence[str]) -> Chart:
    """A heat map of those waiting for a charger, from the samples' sums `[period, vertiport]`."""
    samples = np.bincount(periods.of_sample, minlength=len(waiting))
    mean = ratio(waiting, samples[:, None], np.nan)[:-1].round(2)
    spec, note = by_vertiport(
        periods.timeline, periods.edges, mean, names, "Vehicles waiting", WAITING_SCALE
    )
    said = f"They are not ready to fly, and have no charger.{periods.note}{note}"
    return Chart("Waiting for a charger", said, spec)
