"""The time axis that all charts share, with the warm-up and the events marked on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.scenario import Scenario
from .theme import PALETTE, Spec, axis, compact, literal, tint
from .words import clock

_NUMBER_WIDTH = 0.09  # Of the axis: what an event's number takes on a phone.
_LANE_PIXELS = 17
_MOST_LANES = 4
_HOURS = (1, 2, 3, 6, 12, 24, 48)  # Between ticks, so that they fall on whole days.


@dataclass(frozen=True)
class EventMark:
    """An event, numbered in the order of time."""

    number: int
    at: float
    until: float
    label: str
    when: str

    def touches(self, start: float, end: float) -> bool:
        return self.at <= end and start < self.until


@dataclass(frozen=True)
class Timeline:
    end: float
    warmup: float
    marks: tuple[EventMark, ...]

    @classmethod
    def of(cls, scenario: Scenario, end: float) -> "Timeline":
        """The scenario up to minute `end`, where the samples stop."""
        end = end or scenario.sample_every
        events = sorted((e for e in scenario.events if e.at < end), key=lambda event: event.at)
        marks = []
        for number, event in enumerate(events, 1):
            ends = event.until <= scenario.duration
            when = f"{clock(event.at)}–{clock(event.until)}" if ends else f"from {clock(event.at)}"
            marks.append(EventMark(number, event.at, event.until, event.label, when))
        return cls(end, min(scenario.warmup, end), tuple(marks))

    @property
    def unit(self) -> str:
        return "min" if self.end <= 180 else "h"

    def place(self, minutes: ArrayLike) -> list[float]:
        """Where those minutes lie on the axis."""
        return compact(np.divide(minutes, 1 if self.unit == "min" else 60), digits=8)

    @property
    def headroom(self) -> int:
        """The pixels that the events take above a plot."""
        return 8 + _LANE_PIXELS * len(self._lanes())

    def layout(self, *, shaded: bool = True) -> Spec:
        """The axis and its marks. Unshaded, they are outlines that leave colours readable."""
        shapes = [self._band(*span, PALETTE["event"], shaded) for span in self.disturbed()]
        laid = [(mark, level) for level, lane in enumerate(self._lanes()) for mark in lane]
        shapes += [self._bar(mark, level) for mark, level in laid]
        notes = [self._number(mark, level) for mark, level in laid]
        if self.warmup:
            shapes.insert(0, self._band(0, self.warmup, PALETTE["traffic"], shaded))
            notes.append(
                {"text": "warm-up", "showarrow": False, "font": {"size": 11}}
                | {"x": 0, "xref": "paper", "xanchor": "left"}
                | {"y": 1, "yref": "paper", "yanchor": "top", "visible": shaded}
            )
        xaxis = axis(f"Time ({self.unit})", range=self.place([0, self.end]), showgrid=False)
        xaxis |= {"ticks": "outside", "tickcolor": PALETTE["grid"], "hoverformat": ",.2~f"}
        if self.unit == "h" and self.end <= 60 * 8 * _HOURS[-1]:
            xaxis["dtick"] = next(hours for hours in _HOURS if self.end <= 60 * 8 * hours)
        return {"xaxis": xaxis, "shapes": shapes, "annotations": notes}

    def disturbed(self) -> list[tuple[float, float]]:
        """The stretches in which any event is in force."""
        spans: list[tuple[float, float]] = []
        for mark in self.marks:
            if spans and mark.at <= spans[-1][1]:
                spans[-1] = spans[-1][0], max(spans[-1][1], mark.until)
            else:
                spans.append((mark.at, mark.until))
        return [(start, min(until, self.end)) for start, until in spans]

    def _band(self, start: float, end: float, colour: str, shaded: bool) -> Spec:
        x0, x1 = self.place([start, end])
        return {
            **{"type": "rect", "x0": x0, "x1": x1, "y0": 0, "y1": 1, "yref": "paper"},
            "fillcolor": tint(colour, 0.08 if shaded else 0),
            "line": {"width": 0 if shaded else 1, "color": colour, "dash": "dot"},
            "layer": "below" if shaded else "above",
        }

    def _lanes(self) -> list[list[EventMark]]:
        """Rows of events that do not touch. An event with no room left is only shaded."""
        lanes: list[list[EventMark]] = [[] for _ in range(_MOST_LANES)]
        for mark in self.marks:
            for lane in lanes:
                if not lane or mark.at >= max(
                    lane[-1].until, lane[-1].at + _NUMBER_WIDTH * self.end
                ):
                    lane.append(mark)
                    break
        return [lane for lane in lanes if lane]

    def _bar(self, mark: EventMark, level: int) -> Spec:
        x0, x1 = self.place([mark.at, min(mark.until, self.end)])
        bottom = 2 + _LANE_PIXELS * level
        return {
            **{"type": "rect", "x0": x0, "x1": x1, "y0": bottom, "y1": bottom + 15},
            **{"yref": "paper", "ysizemode": "pixel", "yanchor": 1},
            "fillcolor": tint(PALETTE["event"], 0.3),
            "line": {"width": 0},
        }

    def _number(self, mark: EventMark, level: int) -> Spec:
        return {
            "text": str(mark.number),
            "hovertext": f"{mark.when}: {literal(mark.label, 60)}",
            **{"x": self.place([mark.at])[0], "xanchor": "left", "width": 15},
            **{"y": 1, "yref": "paper", "yanchor": "bottom", "height": 15},
            **{"yshift": 2 + _LANE_PIXELS * level, "borderpad": 0, "borderwidth": 0},
            "showarrow": False,
            "bgcolor": PALETTE["event"],
            "font": {"color": "white", "size": 11, "weight": 600},
        }
