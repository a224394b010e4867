"""What the map draws at each step.

A vertiport is three circles whose areas count vehicles: its pads, those in use, and around them
the queue.
"""

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.events import change_times
from ..history import History
from ..theme import PALETTE, Spec, compact, literal, tint
from ..words import count
from . import geometry

_LINE_WIDTHS = (1, 2, 3.5, 5.5, 8)
_MOST_BUSY_LINKS = 350
_MOST_LINKS = 1500
_RING_GAP = 11  # Pixels that the ring of an event adds to a diameter.
_CROWDED = 30  # With more vertiports, labels are small and terse.

TRAFFIC = [f"traffic-{width}" for width in _LINE_WIDTHS]
"""The names of the traces of traffic. A trace has one line width, so there are several."""


class Layers:
    """The map's traces by name: their styles never change, and `step` gives the rest."""

    def __init__(self, history: History) -> None:
        self.scenario, self.steps = history.scenario, history.steps
        network = self.scenario.network
        self.points = geometry.positions(self.scenario)
        self.labels = [literal(name, 22) for name in network.names]
        self.crowded = len(self.points) > _CROWDED
        # A line stands for both directions of a link.
        ends = np.sort([network.source, network.target], axis=0)
        self.ends, self.line_of_link = np.unique(ends, axis=1, return_inverse=True)
        self.traffic = np.array([self._per_line(flying) for flying in self.steps.flying])
        self.heavy_traffic = np.quantile(self.traffic.max(axis=1), 0.9) or 1
        self.area_per_vehicle = self._area_per_vehicle()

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
        return {
            "network": _lines("#dde3e9", 0.8) | self._segments(used),
            **dict(zip(TRAFFIC, traffic)),
            "closed-links": _lines(PALETTE["event"], 2, dash="dot"),
        }

    def site_styles(self) -> dict[str, Spec]:
        return {
            "queues": self._circles(PALETTE["waiting"], PALETTE["waiting"], 4),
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
                "hovertext": [literal(name, 60) for name in self.scenario.network.names],
                "hovertemplate": "<b>%{hovertext}</b><br>%{customdata[0]} waiting<br>"
                "%{customdata[1]} of %{customdata[2]} pads in use<extra></extra>",
            },
        }

    def step(self, step: int) -> dict[str, Spec]:
        queue, busy, pads = self.steps.queue[step], self.steps.busy[step], self.steps.pads[step]
        usual_pads = self.scenario.network.pads
        ground = np.maximum(pads, busy)
        disturbed = self._disturbed_vertiports(step)
        gap = disturbed * _RING_GAP / self.area_per_vehicle**0.5
        outline = (np.maximum(np.maximum(ground + queue, usual_pads), 1) ** 0.5 + gap) ** 2
        return {
            **dict(zip(TRAFFIC, self._traffic(step))),
            "closed-links": self._segments(self._closed_lines(step)),
            "queues": geometry.spots(self.points[queue > 0]) | _sized((ground + queue)[queue > 0]),
            "pads": _sized(np.where(pads > 0, ground, usual_pads)),
            "pads-in-use": _sized(busy * (pads > 0)),
            "disturbed": geometry.spots(self.points[disturbed]) | _sized(outline[disturbed]),
            "closed": geometry.spots(self.points[pads == 0]),
            "labels": _sized(outline)
            | {
                "text": list(map(self._label, self.labels, queue, pads, usual_pads)),
                "customdata": compact(np.column_stack([queue, busy.round(1), pads])),
            },
        }

    def _label(self, name: str, queue: float, pads: float, usual_pads: int) -> str:
        news = {}
        if pads != usual_pads:
            news["event"] = count(pads, "pad") if pads else "closed"
        if queue:
            news["waiting-text"] = f"{queue:,.0f}" + ("" if self.crowded else " waiting")
        spans = [
            f'<span style="color:{PALETTE[kind]}">{text}</span>' for kind, text in news.items()
        ]
        return f"{name}{' ' if self.crowded else '<br>'}<b>{', '.join(spans)}</b>" if news else name

    def _traffic(self, step: int) -> list[Spec]:
        traffic = self.traffic[step]
        busiest = np.argsort(-traffic, kind="stable")[:_MOST_BUSY_LINKS]
        widths = np.array(_LINE_WIDTHS)
        wanted = widths[-1] * traffic[busiest] / self.heavy_traffic
        nearest = np.abs(wanted[:, None] - widths).argmin(axis=1)
        return [self._segments(busiest[(nearest == n) & (wanted > 0)]) for n in range(len(widths))]

    def _closed_lines(self, step: int) -> Ints:
        """Links shut by name. Those into a closed vertiport would only bury its cross."""
        start, end = self.steps.start[step], self.steps.end[step]
        changes = [t for t in change_times(self.scenario.events, np.inf) if start < t <= end]
        networks = map(self.scenario.network_at, [start, *changes])
        closed = np.any([~now.open & (now.pads[now.target] > 0) for now in networks], axis=0)
        return np.flatnonzero(self._per_line(closed.astype(float)))

    def _disturbed_vertiports(self, step: int) -> Bools:
        start, end = self.steps.start[step], self.steps.end[step]
        hit = [e.vertiport for e in self.scenario.events if e.at <= end and start < e.until]
        return np.isin(np.arange(len(self.points)), [v for v in hit if v is not None])

    def _area_per_vehicle(self) -> float:
        """In square pixels of diameter: roomy pads on a small map, and no queue that hides it."""
        usual = np.clip(150 / len(self.points) ** 0.5, 7, 40) ** 2 / max(1, self.steps.pads.max())
        return float(min(usual, 110**2 / max(1, (self.steps.pads + self.steps.queue).max())))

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
