"""What the map draws at each step.

A vertiport is circles whose areas count. From the middle out: the pads in use, all its pads, the
parked vehicles, the queue in the air, and the passengers who wait.
"""

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.events import in_force
from ..history import History
from ..theme import PALETTE, Spec, compact, distinct_labels, tint
from ..words import count
from . import geometry

_LINE_WIDTHS = (1, 2, 3.5, 5.5, 8)
_EMPTY_WIDTHS = (1.5, 3)
_MOST_BUSY_LINKS = 350
_MOST_LINKS = 1500
_RING_GAP = 11  # Pixels that the ring of an event adds to a diameter.
_LARGEST_CIRCLE = 110  # Pixels across.
_CROWDED = 30  # With more vertiports, labels are small and terse.

_LOADED = [f"traffic-{width}" for width in _LINE_WIDTHS]
_EMPTY = [f"empty-{width}" for width in _EMPTY_WIDTHS]
TRAFFIC = _LOADED + _EMPTY
"""The names of the traces of traffic. A trace has one line width, so there are several."""


class MapTraces:
    """The map's traces by name: their styles never change, and `step` gives the rest."""

    def __init__(self, history: History) -> None:
        self.scenario, self.time, self.shown = (
            history.scenario,
            history.steps.time,
            history.steps.shown,
        )
        self.layers, network = history.layers, self.scenario.network
        self.points = geometry.positions(self.scenario)
        self.labels = distinct_labels(network.names, 22)
        self.crowded = len(self.points) > _CROWDED
        # A line stands for both directions of a link.
        ends = np.sort([network.source, network.target], axis=0)
        self.ends, self.line_of_link = np.unique(ends, axis=1, return_inverse=True)
        self.traffic = np.array([self._per_line(flying) for flying in self.shown["in_flight"]])
        self.empty = np.array([self._per_line(flying) for flying in self.shown["empty_flights"]])
        self.heavy_traffic = max(np.quantile(self.traffic.max(axis=1), 0.9), _LINE_WIDTHS[-1])
        self.area_per_vehicle = self._area_per_vehicle()
        room = (_LARGEST_CIRCLE * 0.7) ** 2 / self.area_per_vehicle
        self.vehicles_per_passenger = min(2, room / max(1, self.shown["waiting_passengers"].max()))

    def layout(self) -> Spec:
        margin = geometry.EXTENT * (0.05 + 0.12 / len(self.points) ** 0.5)  # For circles and names.
        x, y = ([-margin, side + margin] for side in self.points.max(axis=0).tolist())
        return {
            "xaxis": {"visible": False, "range": x},
            "yaxis": {"visible": False, "range": y, "scaleanchor": "x"},
            "margin": dict.fromkeys("lrtb", 0),
            "plot_bgcolor": "#f8fafb",
            "hovermode": "closest",
        }

    def link_styles(self) -> dict[str, Spec]:
        used = np.argsort(-self.traffic.sum(axis=0), kind="stable")[:_MOST_LINKS]
        traffic = [_lines(tint(PALETTE["traffic"], 0.6), width) for width in _LINE_WIDTHS]
        empty = [_lines(PALETTE["muted"], width, dash="4px,4px") for width in _EMPTY_WIDTHS]
        return {
            "network": _lines("#dde3e9", 0.8) | self._segments(used),
            **dict(zip(_LOADED, traffic)),
            **(dict(zip(_EMPTY, empty)) if "passengers" in self.layers else {}),
            "closed-links": _lines(PALETTE["event"], 2, dash="dot"),
        }

    def site_styles(self) -> dict[str, Spec]:
        hover = "<b>%{hovertext}</b><br>%{customdata[0]} waiting to land"
        hover += "<br>%{customdata[1]} on pads, with %{customdata[2]} open now"
        hover += "<br>%{customdata[3]} parked" * ("parking" in self.layers)
        hover += "<br>%{customdata[4]} waiting to board" * ("passengers" in self.layers)
        styles = {
            "passengers": self._circles(tint(PALETTE["passengers"], 0.8)),
            "queues": self._circles(PALETTE["waiting"], PALETTE["waiting"], 4),
            "parked": self._circles(PALETTE["parked"], PALETTE["parked"], 2),
            "pads": self._circles("white", PALETTE["pads"], 1.25),
            "pads-in-use": self._circles(PALETTE["pads"]),
            "disturbed": self._circles("rgba(0,0,0,0)", PALETTE["event"], 2.5),
            "closed": {
                "mode": "markers",
                "marker": {"symbol": "x", "size": 17, "color": PALETTE["event"]},
            },
            "labels": self._circles("rgba(0,0,0,0)")
            | {
                "uid": "labels",  # By which the page finds them.
                "mode": "markers+text",
                "textposition": "top center",
                "cliponaxis": False,
                "textfont": {"color": PALETTE["ink"], "size": 10.5 if self.crowded else 12.5},
                "hoverinfo": "text",
                "hovertext": distinct_labels(self.scenario.network.names, 60),
                "hovertemplate": f"{hover}<extra></extra>",
            },
        }
        return self._in_use(styles)

    def step(self, step: int) -> dict[str, Spec]:
        now = {name: values[step] for name, values in self.shown.items()}
        queue, busy, pads = now["queue_length"], now["in_service"], now["pads"]
        parked, passengers = now["parked"], now["waiting_passengers"]
        usual_pads = self.scenario.network.pads
        on_pads = np.where(pads > 0, np.maximum(pads, busy), usual_pads)
        on_ground = on_pads + parked
        vehicles = on_ground + queue
        everyone = vehicles + self.vehicles_per_passenger * passengers
        disturbed = self._disturbed_vertiports(step)
        gap = disturbed * _RING_GAP / self.area_per_vehicle**0.5
        outline = (np.maximum(np.maximum(everyone, usual_pads), 1) ** 0.5 + gap) ** 2
        counts = np.column_stack([queue, busy, pads, parked, passengers])
        loaded = self.traffic[step] - self.empty[step]
        traces = {
            **dict(zip(_LOADED, self._traffic(loaded, _LINE_WIDTHS))),
            **dict(zip(_EMPTY, self._traffic(self.empty[step], _EMPTY_WIDTHS))),
            "closed-links": self._segments(self._closed_lines(step)),
            "passengers": self._ring(passengers > 0, everyone),
            "queues": self._ring(queue > 0, vehicles),
            "parked": self._ring(parked > 0, on_ground),
            "pads": _sized(on_pads),
            "pads-in-use": _sized(busy * (pads > 0)),
            "disturbed": self._ring(disturbed, outline),
            "closed": geometry.spots(self.points[pads == 0]),
            "labels": _sized(outline)
            | {
                "text": list(map(self._label, self.labels, queue, passengers, pads, usual_pads)),
                "customdata": compact(counts if self.layers else counts[:, :3]),
            },
        }
        return self._in_use(traces)

    def _label(self, name: str, queue: float, passengers: float, pads: float, usual: int) -> str:
        news = {}
        if pads != usual:
            news["event"] = f"{count(pads, 'pad')} (was {usual})" if pads else "closed"
        if passengers:
            news["passengers-text"] = f"{passengers:,.0f}" + ("" if self.crowded else " to board")
        if queue:
            what = " to land" if "passengers" in self.layers else " waiting"
            news["waiting-text"] = f"{queue:,.0f}" + ("" if self.crowded else what)
        spans = [
            f'<span style="color:{PALETTE[kind]}">{text}</span>' for kind, text in news.items()
        ]
        return f"{name}{' ' if self.crowded else '<br>'}<b>{', '.join(spans)}</b>" if news else name

    def _traffic(self, vehicles: Floats, widths: tuple[float, ...]) -> list[Spec]:
        busiest = np.argsort(-vehicles, kind="stable")[:_MOST_BUSY_LINKS]
        wanted = _LINE_WIDTHS[-1] * vehicles[busiest] / self.heavy_traffic
        nearest = np.abs(wanted[:, None] - widths).argmin(axis=1)
        flown = wanted > 0
        return [self._segments(busiest[(nearest == n) & flown]) for n in range(len(widths))]

    def _closed_lines(self, step: int) -> Ints:
        """The lines to draw as closed. Those into a closed vertiport would only bury its cross."""
        now = self.scenario.network_at(self.time[step])
        return np.flatnonzero(self._per_line(1.0 * (~now.open & (now.pads[now.target] > 0))))

    def _disturbed_vertiports(self, step: int) -> Bools:
        hit = {event.vertiport for event in in_force(self.scenario.events, self.time[step])}
        return np.array([vertiport in hit for vertiport in range(len(self.points))])

    def _area_per_vehicle(self) -> float:
        """In square pixels of diameter: roomy pads on a small map, and no queue that hides it."""
        pads = self.shown["pads"]
        usual = np.clip(150 / len(self.points) ** 0.5, 7, 40) ** 2 / max(1, pads.max())
        most = (pads + self.shown["parked"] + self.shown["queue_length"]).max()
        return float(min(usual, _LARGEST_CIRCLE**2 / max(1, most)))

    def _in_use(self, traces: dict[str, Spec]) -> dict[str, Spec]:
        """The traces, less those of a layer that the run lacks."""
        needs = {"parked": "parking"} | dict.fromkeys(["passengers", *_EMPTY], "passengers")
        return {n: t for n, t in traces.items() if n not in needs or needs[n] in self.layers}

    def _ring(self, shown: Bools, vehicles: Floats) -> Spec:
        return geometry.spots(self.points[shown]) | _sized(vehicles[shown])

    def _circles(self, fill: str, edge: str = "white", width: float = 0) -> Spec:
        marker = {"color": fill, "opacity": 1, "line": {"color": edge, "width": width}}
        marker |= {"sizemode": "area", "sizeref": 2 / self.area_per_vehicle}
        return {"mode": "markers", "marker": marker} | geometry.spots(self.points)

    def _per_line(self, per_link: Floats) -> Floats:
        return np.bincount(self.line_of_link.ravel(), per_link).astype(float)

    def _segments(self, lines: Ints) -> Spec:
        return geometry.segments(self.points, *self.ends[:, lines])


def _lines(colour: str, width: float, dash: str = "solid") -> Spec:
    return {"mode": "lines", "line": {"color": colour, "width": width, "dash": dash}}


def _sized(vehicles: Floats) -> Spec:
    return {"marker": {"size": compact(vehicles, 3)}}
