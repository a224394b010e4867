"""Whether the fleet stood still. Then nobody waits for a pad, and that is no good news."""

import itertools

import numpy as np

from ...model.arrays import Bools
from ...model.events import change_times
from ...model.network import Network
from ..history import History
from ..words import percent

_TELLING_SHARE = 0.2  # Of the fleet's measured time.
_FEWEST_SAMPLES = 10


def grounding(history: History) -> str:
    """A clause that says how the fleet was grounded; empty if it was not."""
    return _held_by_events(history) or _stopped_flying(history)


def _held_by_events(history: History) -> str:
    scenario, steps, (first, last) = history.scenario, history.steps, history.timeline.measured
    # A nightly curfew is the timetable, not a mishap.
    one_off = [event for event in scenario.events if not event.every]
    on_ground, spans = steps.busy + steps.parked, []
    for start, end in itertools.pairwise([0.0, *change_times(one_off, last), last]):
        during = (start <= steps.start) & (steps.start < end)
        if end > first and during.any():
            banned = any(event.curfew and event.began(start) is not None for event in one_off)
            held = on_ground[during][:, banned | _no_way_out(scenario.network_at(start))].sum(1)
            share = held / scenario.fleet_size
            if share.max() >= _TELLING_SHARE:
                spans.append((start, end, share.mean() * (end - max(start, first)), share.max()))
    if not spans or sum(span[2] for span in spans) < _TELLING_SHARE * (last - first):
        return ""
    most = max(span[3] for span in spans)
    who = "the fleet" if most > 0.995 else f"up to {percent(most)} of the fleet"
    where = "the ground" if "parking" in history.layers else "its pads"
    start, end = spans[0][0], spans[-1][1]
    until = "on" if end == history.timeline.end else f"to {scenario.moment(end)}"
    unbroken = all(a[1] == b[0] for a, b in itertools.pairwise(spans))
    when = f"{'' if unbroken else 'at times '}from {scenario.moment(start)} {until}"
    return f"{who} is held on {where} {when}"


def _no_way_out(network: Network) -> Bools:
    return np.bincount(network.source, network.open, len(network.names)) == 0


def _stopped_flying(history: History) -> str:
    """For any other cause, such as flat batteries or slots that never come."""
    rows = history.measured
    flying, time = history.totals["in_flight"][rows], history.time[rows]
    if len(time) < _FEWEST_SAMPLES or history.scenario.passengers:
        return ""
    still = int(np.append(flying[::-1], 1).astype(bool).argmax())
    if still < max(_TELLING_SHARE * len(time), _FEWEST_SAMPLES):
        return ""
    if history.scenario.network_at(time[-1]).curfew and still < len(time):
        return ""
    return f"nothing flies from {history.scenario.moment(time[-still])} on"
