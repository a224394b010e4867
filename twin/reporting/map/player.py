"""What stands beside the map at each step, and behind its slider. player.js shows it."""

from typing import Any

import numpy as np

from ...model.arrays import Floats
from ..history import History
from ..stretches import Stretch
from ..timeline import Timeline
from .routes import RouteView

_LONGEST = 5


def player_data(history: History, views: list[RouteView]) -> dict[str, Any]:
    names = history.scenario.network.names
    stretches = list(dict.fromkeys(view.stretch for view in views))
    destinations: dict[int, dict[str, Any]] = {}
    for frame, view in enumerate(views, 1):
        choice = destinations.setdefault(view.destination, {"name": names[view.destination]})
        note = _note(view, history.timeline)
        choice.setdefault("views", []).append({"frame": f"view {frame}", "note": note})
    return {
        "moments": [_moment(history, stretches, step) for step in range(len(history.steps.time))],
        "opening": history.telling_step(),
        "destinations": list(destinations.values()),
        "names": names,
        "events": [mark.label for mark in history.timeline.marks],
        "longestQueue": float(_lines(history).max()),
    }


def slider_strip(history: History) -> dict[str, Any]:
    """Those waiting and the events, in a unit square whose width is the slider's travel."""
    steps = history.steps
    last = float(steps.start[-1]) or 1
    waiting = history.waiting[steps.sample]
    points = zip(steps.start / last, 1 - waiting / (waiting.max() or 1))
    return {
        "queue": " ".join(f"{x:.4f},{y:.3f}" for x, y in points),
        "events": [(start / last, end / last) for start, end in history.timeline.disturbed()],
        "start": history.timeline.say(0),
        "end": history.timeline.say(float(history.time[-1])),
    }


def _lines(history: History) -> Floats:
    return history.steps.shown[
        "waiting_passengers" if history.scenario.passengers else "queue_length"
    ]


def _moment(history: History, stretches: list[Stretch], step: int) -> dict[str, Any]:
    time, lines = float(history.steps.time[step]), _lines(history)[step]
    total = {name: int(values[step].sum()) for name, values in history.steps.shown.items()}
    longest = np.argsort(-lines, kind="stable")[:_LONGEST].tolist()
    return {
        "time": history.timeline.say(time),
        "remark": "warm-up" if time < history.scenario.warmup else "",
        "counts": {  # By their ids in the page.
            "flying": total["in_flight"] - total["empty_flights"],
            "empty": total["empty_flights"],
            "waiting": total["queue_length"],
            "on-pads": total["in_service"],
            "parked": total["parked"],
            "to-board": total["waiting_passengers"],
        },
        "longest": [
            [vertiport, int(lines[vertiport])] for vertiport in longest if lines[vertiport]
        ],
        "events": [mark.number for mark in history.timeline.marks if mark.holds_at(time)],
        "stretch": max(0, sum(stretch.start <= time for stretch in stretches) - 1),
    }


def _note(view: RouteView, timeline: Timeline) -> str:
    stretch = view.stretch
    policy = "Mean policy" if stretch.varies else "Policy"
    return f"{policy}, {timeline.between(stretch.start, stretch.end)}. Thicker is likelier."
