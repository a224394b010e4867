"""The time axis that all charts share, with the warm-up and the events marked on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.scenario import Scenario
from .theme import PALETTE, Spec, axis, compact, literal, tint
from .words import clock

_BADGE_WIDTH = 0.13  # Of the axis: what a badge such as "10–12" takes on a phone.


@dataclass(frozen=True)
class Mark:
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
    marks: tuple[Mark, ...]

    @classmethod
    def of(cls, scenario: Scenario, end: float) -> "Timeline":
        """The scenario up to minute `end`, where the samples stop."""
        end = end or scenario.sample_every
        events = sorted((e for e in scenario.events if e.at < end), key=lambda event: event.at)
        marks = []
        for number, event in enumerate(events, 1):
            ends = event.until <= scenario.duration
            when = f"{clock(event.at)}–{clock(event.until)}" if ends else f"from {clock(event.at)}"
            marks.append(Mark(number, event.at, event.until, event.label, when))
        return cls(end, min(scenario.warmup, end), tuple(marks))

    @property
    def unit(self) -> str:
        return "min" if self.end <= 180 else "h"

    def place(self, minutes: ArrayLike) -> list[float]:
        """Where those minutes lie on the axis."""
        return compact(np.divide(minutes, 1 if self.unit == "min" else 60), digits=8)

    def layout(self, *, shaded: bool = True) -> Spec:
        """The axis and its marks. Unshaded, they are outlines that leave colours readable."""
        shapes = [self._band(*span, PALETTE["event"], shaded) for span in self.disturbed()]
        shapes += [self._rule(at) for at in sorted({mark.at for mark in self.marks})]
        notes = [self._badge(group) for group in self._badge_groups()]
        if self.warmup:
            shapes.insert(0, self._band(0, self.warmup, PALETTE["traffic"], shaded))
            notes.append(
                {"text": "warm-up", "showarrow": False, "font": {"size": 11}}
                | {"x": 0, "xref": "paper", "xanchor": "left"}
                | {"y": 1, "yref": "paper", "yanchor": "top", "visible": shaded}
            )
        xaxis = axis(f"Time ({self.unit})", range=self.place([0, self.end]), showgrid=False)
        xaxis |= {"ticks": "outside", "tickcolor": PALETTE["grid"], "hoverformat": ",.2~f"}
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
            "fillcolor": tint(colour, 0.1 if shaded else 0),
            "line": {"width": 0 if shaded else 1, "color": colour, "dash": "dot"},
            "layer": "below" if shaded else "above",
        }

    def _rule(self, at: float) -> Spec:
        x0, x1 = self.place([at, at])
        line = {"width": 1, "color": PALETTE["event"]}
        return {"type": "line", "x0": x0, "x1": x1, "y0": 0, "y1": 1, "yref": "paper", "line": line}

    def _badge_groups(self) -> list[list[Mark]]:
        groups: list[list[Mark]] = []
        for mark in self.marks:
            if groups and mark.at - groups[-1][0].at < _BADGE_WIDTH * self.end:
                groups[-1].append(mark)
            else:
                groups.append([mark])
        return groups

    def _badge(self, group: list[Mark]) -> Spec:
        first, last = group[0], group[-1]
        return {
            "text": f" {first.number} " if first is last else f"{first.number}–{last.number}",
            "hovertext": "<br>".join(f"{m.when}: {literal(m.label, 60)}" for m in group[:12]),
            **{"x": self.place([first.at])[0], "xanchor": "center"},
            **{"y": 1, "yref": "paper", "yanchor": "bottom"},
            "showarrow": False,
            "bgcolor": PALETTE["event"],
            "font": {"color": "white", "size": 11, "weight": 600},
        }
