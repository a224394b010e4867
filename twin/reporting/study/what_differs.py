"""How one scenario differs from another, in sentences."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.network import BY_VERTIPORT, Network
from ...model.scenario import Scenario
from ...model.wording import capitalized, series
from ..timeline import Timeline
from ..words import count, number, percent
from .settings import KeyWords, event_effects

# Said from the built scenario, where a default and a row's own value are one thing.
_SAID_OTHERWISE = {
    *("name", "events", "fleet.size", "control.controller", "fleet.start"),
    *(f"network.{key}" for key in (*BY_VERTIPORT, "vertiports", "links", "two_way")),
    "network.left_out_demand",
}
_DEMAND = {"fixed": "fixed destinations", "trips": "endless trips", "passengers": "passengers"}


def what_differs(base: Scenario, other: Scenario, *, own_controllers: bool = False) -> list[str]:
    """Sentences on how `other` differs from `base`.

    Their controllers count only with `own_controllers`, which is for a study that named none.
    """
    parts = (_vertiports(base, other), _links(base.network, other.network), _keys(base, other))
    found = [*_fleet(base, other), *(part for each in parts for part in each)]
    if own_controllers and other.controller != base.controller:
        found.append(f"it runs under {other.controller}, not {base.controller}")
    found += _events(base, other)
    return [f"{capitalized(sentence)}." for sentence in found] or ["Nothing differs."]


def _fleet(base: Scenario, other: Scenario) -> Iterator[str]:
    if other.mode is not base.mode:
        yield f"it has {_DEMAND[other.mode.name]}, not {_DEMAND[base.mode.name]}"
    if other.fleet_size != base.fleet_size:
        yield f"the fleet has {count(other.fleet_size, 'vehicle')}, not {base.fleet_size:,}"
    elif _flat(other).get("fleet.start") != _flat(base).get("fleet.start"):
        yield "the vehicles start elsewhere"
    if bool(other.battery) != bool(base.battery):
        yield "its vehicles have batteries" if other.battery else "it leaves batteries out"
    if other.passengers and base.passengers:
        was, now = (each.forecast([0, each.duration]).sum() for each in (base, other))
        if round(was) != round(now):
            yield f"{count(round(now), 'passenger')} are expected, not {round(was):,}"


def _vertiports(base: Scenario, other: Scenario) -> Iterator[str]:
    old, new = base.network, other.network
    if added := [name for name in new.names if name not in old.names]:
        yield f"it adds {series(added)}"
    if removed := [name for name in old.names if name not in new.names]:
        yield f"it leaves out {series(removed)}"
    shared = [name for name in new.names if name in old.names]
    for field in BY_VERTIPORT:
        was, now = (dict(zip(n.names, getattr(n, field).tolist())) for n in (old, new))
        places: dict[tuple[float, float], list[str]] = {}
        for name in shared:
            if was[name] != now[name]:
                places.setdefault((was[name], now[name]), []).append(name)
        words = KeyWords.of(field, other)
        if len(places) > 4:
            yield f"{words.phrase} differs at {sum(map(len, places.values()))} vertiports"
            continue
        for (before, after), names in places.items():
            where = "every vertiport" if names == shared else series(names)
            yield f"{words.phrase} at {where} is {words.value(after)}, not {words.value(before)}"


def _links(old: Network, new: Network) -> Iterator[str]:
    shared = set(old.names) & set(new.names)
    was, now = (
        {
            f"{n.names[a]} to {n.names[b]}": minutes
            for a, b, minutes in zip(n.source, n.target, n.flight_time.tolist())
            if {n.names[a], n.names[b]} <= shared
        }
        for n in (old, new)
    )
    for verb, have, lack in (("adds", now, was), ("lacks", was, now)):
        if links := [link for link in have if link not in lack]:
            yield f"it {verb} {count(len(links), 'link')}: {series(links)}"
    changed = [link for link in now if link in was and not np.isclose(now[link], was[link])]
    if len(changed) > 4:
        gain = float(np.mean([now[link] / was[link] for link in changed])) - 1
        way = "longer" if gain > 0 else "shorter"
        yield f"{len(changed):,} flights take other times, {percent(abs(gain))} {way} on average"
    else:
        yield from (f"{k} takes {number(now[k])} min, not {number(was[k])}" for k in changed)


def _keys(base: Scenario, other: Scenario) -> Iterator[str]:
    was, now = _flat(base), _flat(other)
    for key in now | was:
        if key in _SAID_OTHERWISE or was.get(key) == now.get(key):
            continue
        if base.mode is not other.mode and key.startswith(("passengers.", "fleet.de")):
            continue
        if key.startswith("battery") and not (base.battery and other.battery):
            continue
        if key.startswith("costs") and not (was.get(key) or now.get(key)):
            continue
        words, before, after = KeyWords.of(key, other), was.get(key), now.get(key)
        if key == "control.believes":
            yield "the controller believes in another scenario"
        elif key == "network.wind":
            yield f"the wind is {words.value(after or 'calm')}, not {words.value(before or 'calm')}"
        elif isinstance(before, list | dict) or isinstance(after, list | dict):
            yield f"{words.phrase} differs"
        elif before is None:
            yield f"{words.phrase} is set to {words.value(after)}"
        elif after is None:
            yield f"{words.phrase} is no longer set to {words.value(before)}"
        else:
            yield f"{words.phrase} is {words.value(after)}, not {words.value(before)}"


def _events(base: Scenario, other: Scenario) -> Iterator[str]:
    added, lacked = _own_events(other, base), _own_events(base, other)
    for what, times in added.items():
        if lacked.get(what, times) != times:
            yield f"{what} is {series(times)}, not {series(lacked.pop(what))}"
        else:
            yield f"it adds {what}, {series(times)}"
    yield from (f"it lacks {what}, {series(times)}" for what, times in lacked.items())


def _own_events(have: Scenario, lack: Scenario) -> dict[str, list[str]]:
    """What each event does that only the first scenario has, and when."""
    rows, known = (_flat(each).get("events", []) for each in (have, lack))
    timeline = Timeline.of(have, have.duration)
    own: dict[str, list[str]] = {}
    for event, row in zip(have.events, rows, strict=True):
        if row not in known:
            # An unnamed event's label says what it does.
            effects = f" ({event_effects(row, have)})" if row.get("name") else ""
            own.setdefault(f"“{event.label}”{effects}", []).append(
                timeline.when(event, have.duration)
            )
    return own


def _flat(scenario: Scenario) -> dict[str, Any]:
    """The resolved scenario by dotted key. A table is one value."""
    flat: dict[str, Any] = {}
    for section, content in json.loads(scenario.resolved).items():
        if section == "controllers":
            for name, options in content.items():
                flat |= {f"controllers.{name}.{key}": value for key, value in options.items()}
        elif isinstance(content, dict):
            flat |= {f"{section}.{key}": value for key, value in content.items()}
        else:
            flat[section] = content
    return flat
