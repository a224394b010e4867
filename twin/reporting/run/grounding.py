"""Whether the fleet stood still. Then nobody waits for a pad, and that is no good news."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.events import apply_events, change_times
from ...model.network import Network
from ..history import History
from ..words import percent

_TELLING_SHARE = 0.2  # Of the fleet at one time, or of the run at its end.
_TELLING_TIME = 0.05  # Of all vehicles' measured minutes.
_FEWEST_SAMPLES = 10


def grounding(history: History) -> str:
    """A clause that says how the fleet was grounded; empty if it was not."""
    return _held_by_events(history) or _stopped_flying(history)


class _Spell(NamedTuple):
    start: float
    end: float
    shares: Floats
    """Of the fleet that could not leave, at each step."""


def _held_by_events(history: History) -> str:
    scenario, (first, last) = history.scenario, history.timeline.measured
    spells = [spell for spell in _spells(history) if spell.shares.max() >= _TELLING_SHARE]
    minutes = sum(spell.shares.mean() * (spell.end - max(spell.start, first)) for spell in spells)
    if not spells or minutes < _TELLING_TIME * (last - first):
        return ""
    most = max(spell.shares.max() for spell in spells)
    who = "the fleet" if most > 0.995 else f"up to {percent(most)} of the fleet"
    where = "the ground" if "parking" in history.layers else "its pads"
    start, end = spells[0].start, spells[-1].end
    until = "on" if end == history.timeline.end else f"to {scenario.moment(end)}"
    unbroken = all(a.end == b.start for a, b in itertools.pairwise(spells))
    when = f"{'' if unbroken else 'at times '}from {scenario.moment(start)} {until}"
    return f"{who} is held on {where} {when}"


def _spells(history: History) -> Iterator[_Spell]:
    """The measured stretches between events. What repeats daily is the timetable, not a mishap."""
    scenario, steps, (first, last) = history.scenario, history.steps, history.timeline.measured
    one_off = [event for event in scenario.events if not event.every]
    on_ground = (steps.shown["in_service"] + steps.shown["parked"]) / scenario.fleet_size
    for start, end in itertools.pairwise([0.0, *change_times(one_off, last), last]):
        during = (start <= steps.time) & (steps.time < end)
        if end > first and during.any():
            network = apply_events(scenario.network, one_off, start)
            # With passengers, the share served tells what a curfew costs.
            stuck = _no_way_out(network) | (network.curfew and not scenario.passengers)
            yield _Spell(start, end, on_ground[during][:, stuck].sum(axis=1))


def _no_way_out(network: Network) -> Bools:
    return np.bincount(network.source, network.open, len(network.names)) == 0


def _stopped_flying(history: History) -> str:
    """A clause that says from when nothing flew, as with flat batteries; else empty."""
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
