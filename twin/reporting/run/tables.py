"""A run's tables of vertiports."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.metrics import VERTIPORT_METRICS
from ...theory import binding_limits
from ..content import Card, TextTable
from ..history import History
from ..words import UNDEFINED, axis_title, fixed, number
from .figures import RunFigures
from .losses import LIMIT, Losses

_OFF_THE_GAUGE = 103  # Per cent: an overload is drawn just past the end.
_BINDING_WAITS = 0.25  # The share of landings that wait, from which a limit counts as reached.
_LIMITS = {"pads": "Pads", "power": "Charging power", "fatos": "FATOs", None: "Closed"}
_OF_LAYERS = ("peak_parked", "reserve_violations", "peak_power")


@dataclass(frozen=True)
class VertiportUse:
    """A row of the table of pads."""

    name: str
    pads: float
    """The mean number that were open."""
    load: float
    predicted: float | None
    mean_queue: float
    peak_queue: float
    violations: float
    of_layers: dict[str, str]
    """Further cells, by their headings."""

    def share(self, load: float) -> float:
        return round(min(100 * load / self.pads, _OFF_THE_GAUGE), 1) if self.pads else 0


def pad_rows(figures: RunFigures, history: History, predicted: Floats | None) -> list[VertiportUse]:
    of = figures.vertiports
    further = {
        axis_title(VERTIPORT_METRICS[name]._replace(whole=False)): [fixed(v, 0) for v in of[name]]
        for name in _OF_LAYERS
        if name in of
    }
    if history.layers & {"battery", "fatos"} and not history.scenario.passengers:
        limits = zip(_limits(history), _congested(figures))
        further["What binds"] = [limit if reached else UNDEFINED for limit, reached in limits]
    return [
        VertiportUse(
            figures.names[v],
            of["open_pads"][v],
            of["load"][v],
            None if predicted is None else predicted[v],
            of["mean_queue"][v],
            of["peak_queue"][v],
            of["violations"][v],
            {heading: cells[v] for heading, cells in further.items()},
        )
        for v in figures.order
    ]


def passenger_card(figures: RunFigures, history: History, losses: Losses) -> Card:
    of, limits, congested = figures.vertiports, _limits(history), _congested(figures)
    waits = of.get("mean_passenger_wait", np.full(len(limits), np.nan))
    rows = []
    for v in np.lexsort((-np.nan_to_num(waits), -of["lost_passengers"])).tolist():
        causes = [losses.cause(v).replace(LIMIT, limits[v]), limits[v] if congested[v] else ""]
        rows.append(
            [
                figures.names[v],
                number(of["passengers"][v]),
                fixed(100 * of["served_share"][v], 1),
                fixed(waits[v], 1),
                number(of["lost_passengers"][v]),
                losses.worst_hour(v) or UNDEFINED,
                ". ".join(dict.fromkeys(filter(None, causes))) or UNDEFINED,
            ]
        )
    header = ["From", "Passengers", "Served (%)", "Mean wait (min)", "Lost", "Most lost"]
    moments = "were lost" if of["lost_passengers"].any() else "waited with no vehicle parked there"
    note = (
        f"What binds is what most often stood in the way when passengers {moments}, and any limit "
        "that kept one landing in four waiting. It is a lead from the samples, not proof."
    )
    table = TextTable("passengers", [*header, "What binds"], rows, prose=[6], optional=[1, 3])
    return Card("Passengers by vertiport", note, table=table)


def _limits(history: History) -> list[str]:
    """What each vertiport reaches first, with the events of the time of its longest queue."""
    scenario, steps = history.scenario, history.steps
    worst = steps.queue.argmax(axis=0).tolist()
    limits = {n: binding_limits(scenario, scenario.network_at(steps.end[n])) for n in set(worst)}
    return [_LIMITS[limits[n][name]] for n, name in zip(worst, scenario.network.names)]


def _congested(figures: RunFigures) -> list[bool]:
    waited = figures.vertiports.get("wait_probability", np.zeros(len(figures.names)))
    return (waited >= _BINDING_WAITS).tolist()
