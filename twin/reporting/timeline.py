"""The time axis that all charts share, with the warm-up and the events marked on it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Bools, Floats
from ..model.clock import DAY, during, time_of_day
from ..model.events import Event
from ..model.scenario import Scenario
from .theme import PALETTE, Spec, annotation, axis, compact, figure, literal, shape, tint
from .words import elapsed

_NUMBER_WIDTH = 0.09  # Of the axis: what an event's number takes on a phone.
_LANE_PIXELS = 17
_MOST_LANES = 4
_MOST_REPEATS = 15  # An event that comes more often is listed, but would only stripe a chart.
_HOURS = (1, 2, 3, 6, 12, 24, 48)  # Between ticks, so that they fall on whole days.
_TICKS, _TICKS_IF_WIDE = 6, 18  # The most steps between the ticks of a clock.
_CLOCK_TICKS = (1, 5, 15, 30, 60, 120, 180, 240, 360, 720)  # Minutes.


@dataclass(frozen=True)
class EventMark:
    """An event, numbered in the order of time."""

    number: int
    label: str
    when: str
    spans: tuple[tuple[float, float], ...]
    """The start and the end of each occurrence."""

    def holds_at(self, time: float) -> bool:
        return any(at <= time < until for at, until in self.spans)


class _Occurrence(NamedTuple):
    at: float
    until: float
    mark: EventMark


@dataclass(frozen=True)
class Timeline:
    end: float
    measured: tuple[float, float]
    """The minutes that the figures cover: a window, or all after the warm-up."""
    windowed: bool = False
    clock: float | None = None
    """The time of day at minute 0, if the scenario has times of day."""
    marks: tuple[EventMark, ...] = ()
    begin: float | None = None
    """Of a forecast: the first minute that is shown."""

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        end: float,
        window: tuple[float, float] | None = None,
        begin: float | None = None,
    ) -> "Timeline":
        """The scenario up to minute `end`, where the samples stop."""
        end = end or scenario.sample_every
        first, last = window or (scenario.warmup, end)
        measured = min(first, end), min(last, end)
        bare = cls(end, measured, window is not None, scenario.clock, begin=begin)
        events = sorted(scenario.events, key=lambda event: event.at)
        shown = [(event, spans) for event in events if (spans := bare._spans(event))]
        marks = tuple(
            EventMark(number, event.in_full, bare.when(event, scenario.duration), spans)
            for number, (event, spans) in enumerate(shown, 1)
        )
        return replace(bare, marks=marks)

    def _spans(self, event: Event) -> tuple[tuple[float, float], ...]:
        """The start and end of each occurrence that shows. An order takes no time."""
        spans = (span for span in event.occurrences(self.end) if span[1] >= self._first)
        return tuple((at, max(at, self._first) if event.send else until) for at, until in spans)

    @property
    def _first(self) -> float:
        return self.begin or 0.0

    def say(self, minute: float) -> str:
        """The time of day, or else the time since the start."""
        if self.clock is None:
            return elapsed(minute) if self.begin is None else f"minute {minute:g}"
        day = f"day {int((self.clock + minute) // DAY) + 1}, " if self.end > DAY else ""
        return day + time_of_day(self.clock + minute)

    def between(self, start: float, end: float) -> str:
        first, last = self.say(start), self.say(end)
        day = first.removesuffix(first.split()[-1])
        return f"{first}–{last.removeprefix(day)}"

    def when(self, event: Event, duration: float) -> str:
        if event.every:
            at, until = (time_of_day((self.clock or 0) + t) for t in (event.at, event.until))
            return f"daily {at}–{until}"
        if event.until > duration:
            if event.send:
                return f"at {self.say(event.at)}"
            return f"from {self.say(max(event.at, 0))}"
        return self.between(max(event.at, 0), event.until)

    @property
    def scope(self) -> str:
        """What the figures cover, to follow a noun."""
        if self.windowed:
            return during(*self.measured, self.clock, self.end)
        return "after the warm-up" if self.measured[0] else "over the whole run"

    def is_measured(self, minutes: Floats) -> Bools:
        return (self.measured[0] <= minutes) & (minutes <= self.measured[1])

    def place(self, minutes: ArrayLike) -> list[float]:
        """Where those minutes lie on the axis: with a clock, in hours since the first midnight."""
        return compact(np.add(minutes, self.clock or 0) / (60 if self._in_hours else 1), digits=8)

    @property
    def headroom(self) -> int:
        """The pixels that the events take above a plot."""
        return 8 + _LANE_PIXELS * len(self._lanes())

    def figure(self, traces: list[Spec], yaxis: Spec, *, left: int = 8, **layout: object) -> Spec:
        """A chart over time. `left` is the least margin, by which charts line their times up."""
        below = self.footroom + (36 if layout.get("showlegend") else 0)
        margin = {"l": left, "r": 20, "t": self.headroom, "b": 48 + below}
        settings = {"yaxis": yaxis, "margin": margin, "hovermode": "closest", "hoverdistance": 60}
        return figure(traces, 230 + below + self.headroom, **settings | self.layout() | layout)

    def layout(self, *, shaded: bool = True) -> Spec:
        """The axis and its marks. Unshaded, they are outlines that leave colours readable."""
        shapes = [self._band(*span, PALETTE["event"], shaded) for span in self.disturbed()]
        laid = [(each, level) for level, lane in enumerate(self._lanes()) for each in lane]
        shapes += [self._bar(each, level) for each, level in laid]
        notes = [self._number(each, level) for each, level in laid]
        first, last = self.measured
        if last < self.end:
            shapes.insert(0, self._band(last, self.end, PALETTE["traffic"], shaded))
        if first > self._first:
            shapes.insert(0, self._band(self._first, first, PALETTE["traffic"], shaded))
            text = "not measured" if self.windowed else "warm-up"
            text = text if self.begin is None else "so far"
            corner = annotation(text, x=0, xref="paper", xanchor="left", yanchor="top")
            notes.append(corner | {"font": {"size": 11}, "visible": shaded})
        xaxis = self._elapsed_axis()
        if self.clock is not None:
            xaxis = axis("Time of day", **self._clock_ticks(self.clock, _TICKS))
        xaxis |= {"range": self.place([self._first, self.end]), "showgrid": False}
        xaxis |= {"ticks": "outside", "tickcolor": PALETTE["grid"], "hoverformat": ",.2~f"}
        layout: Spec = {"xaxis": xaxis, "shapes": shapes, "annotations": notes}
        if self.clock is not None:  # The page takes these where the chart is wide.
            layout["meta"] = {"wide_xaxis": self._clock_ticks(self.clock, _TICKS_IF_WIDE)}
        return layout

    def disturbed(self) -> list[tuple[float, float]]:
        """The stretches in which any event is in force."""
        spans: list[tuple[float, float]] = []
        for at, until, _ in self._occurrences():
            if spans and at <= spans[-1][1]:
                spans[-1] = spans[-1][0], max(spans[-1][1], until)
            else:
                spans.append((at, until))
        return spans

    @property
    def _in_hours(self) -> bool:
        return self.clock is not None or (self.end > 180 and self.begin is None)

    def _elapsed_axis(self) -> Spec:
        if not self._in_hours:
            return axis("Time (min)")
        fitting = [hours for hours in _HOURS if self.end <= 60 * 8 * hours]
        return axis("Time (h)", **({"dtick": fitting[0]} if fitting else {}))

    def _clock_ticks(self, clock: float, most: int) -> Spec:
        """Ticks at round times, at most `most` steps. Each day's first has its number below it."""
        length, first = self.end - self._first, clock + self._first
        days = DAY * math.ceil(length / (most * DAY))
        step = next((minutes for minutes in _CLOCK_TICKS if length <= most * minutes), days)
        ticks = np.arange(math.ceil(first / step), (clock + self.end) // step + 1) * step
        texts = [time_of_day(tick) for tick in ticks.tolist()]
        if self.end > DAY:
            for day, tick in zip(*np.unique(ticks // DAY, return_index=True)):
                texts[tick] += f"<br>day {day + 1:.0f}"
        return {"tickvals": self.place(ticks - clock), "ticktext": texts}

    @property
    def footroom(self) -> int:
        """The pixels that the days' numbers take below a plot."""
        return 16 * (self.clock is not None and self.end > DAY)

    def _occurrences(self) -> list[_Occurrence]:
        drawn = (
            _Occurrence(max(at, self._first), min(until, self.end), mark)
            for mark in self.marks
            if len(mark.spans) <= _MOST_REPEATS
            for at, until in mark.spans
        )
        return sorted(drawn, key=lambda each: each.at)

    def _band(self, start: float, end: float, colour: str, shaded: bool) -> Spec:
        x0, x1 = self.place([start, end])
        return shape("rect", x0=x0, x1=x1) | {
            "fillcolor": tint(colour, 0.08 if shaded else 0),
            "line": {"width": 0 if shaded else 1, "color": colour, "dash": "dot"},
            "layer": "below" if shaded else "above",
        }

    def _lanes(self) -> list[list[_Occurrence]]:
        """Rows of events that do not touch. An event with no room left is only shaded."""
        lanes: list[list[_Occurrence]] = [[] for _ in range(_MOST_LANES)]
        for each in self._occurrences():
            for lane in lanes:
                if not lane or each.at >= max(
                    lane[-1].until, lane[-1].at + _NUMBER_WIDTH * (self.end - self._first)
                ):
                    lane.append(each)
                    break
        return [lane for lane in lanes if lane]

    def _bar(self, each: _Occurrence, level: int) -> Spec:
        x0, x1 = self.place([each.at, each.until])
        bottom = 2 + _LANE_PIXELS * level
        bar = shape("rect", x0=x0, x1=x1, y0=bottom, y1=bottom + 15, ysizemode="pixel", yanchor=1)
        return bar | {"fillcolor": tint(PALETTE["event"], 0.3), "line": {"width": 0}}

    def _number(self, each: _Occurrence, level: int) -> Spec:
        (x,), lift = self.place([each.at]), 2 + _LANE_PIXELS * level
        badge = annotation(str(each.mark.number), x=x, xanchor="left", yshift=lift)
        badge |= {"width": 15, "height": 15, "borderpad": 0, "borderwidth": 0}
        return badge | {
            "hovertext": f"{each.mark.when}: {literal(each.mark.label, 90)}",
            "bgcolor": PALETTE["event"],
            "font": {"color": "white", "size": 11, "weight": 600},
        }
