"""A scenario as a controller may see it."""

import hashlib
import json
import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from .events import in_force
from .scenario import Scenario


def other_seed(seed: int, purpose: str) -> int:
    """A seed that follows from that one, and whose luck is independent of it."""
    return int.from_bytes(hashlib.sha256(f"{purpose} {seed}".encode()).digest()[:7])


def as_shown(scenario: Scenario, time: float = 0.0) -> Scenario:
    """The scenario at that minute, with no word of the future and with a seed of its own.

    Repeating events are timetabled, and so are known. It also holds the events in force, as if
    they would never end, so that its forecast and a run from the present state are the best to be
    had. Without passengers there is no forecast, and `events` does not list them.
    """
    shown = scenario.believed or scenario
    daily = [event for event in shown.events if event.every]
    present = [event for event in in_force(shown.events, time) if not event.every]
    head, rows = _without_future(shown.resolved)
    known = [row for row in rows if row.get("every")]
    if len(rows) == len(shown.events):  # Or else they were changed with `dataclasses.replace`.
        row_of = dict(zip(shown.events, rows))
        known += [{k: v for k, v in row_of[event].items() if k != "until"} for event in present]
    endless = tuple(replace(event, until=math.inf) for event in present)
    return replace(
        shown,
        events=(*daily, *(endless if shown.passengers else ())),
        unlisted_events=() if shown.passengers else endless,
        passengers=shown.passengers and replace(shown.passengers, requests=None),
        resolved=f'{head[:-1]}, "events": {json.dumps(known)}}}',
        seed=other_seed(scenario.seed, "shown"),
        imagined=True,
        warnings=(),
        tables=(),
        written=None,
    )


@lru_cache(maxsize=2)  # It is asked for at every event, and may hold a million requests.
def _without_future(resolved: str) -> tuple[str, list[dict[str, Any]]]:
    """The JSON without the seed, the requests and the events; and those events."""
    content = json.loads(resolved)
    content.get("run", {}).pop("seed", None)
    content.get("passengers", {}).pop("requests", None)
    events = content.pop("events", [])
    return json.dumps(content), events
