"""What keeps every fleet from the target: each limit is lifted in turn, on the same seeds."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...model.network import Network
from ...model.scenario import Scenario
from ...model.wording import series, short
from ..evidence import Evidence
from .search import FleetSearch, leg_minutes
from .target import better
from .trials import Variant, as_study

_AMPLE = 4  # Times as much as there is.
_MORE_PATIENCE = 15  # Minutes.
_MINOR = 0.2  # A gain below this share of the greatest is not named.
_EVERYWHERE = "network.vertiports.*"
# More chargers are no help on a grid that cannot feed them, so the two are also lifted together.
_BOTH = "chargers and the grid together"
_IN_WORDS = {"power": "charging time", "grid": "the grid"}


class _Remedy(NamedTuple):
    limit: str
    words: str
    overrides: dict[str, Any]


def what_binds(search: FleetSearch, closest: int, runs: int) -> tuple[list[str], str]:
    """The limits whose lifting clearly helps that fleet, the strongest first; also in words."""
    reasons = _reasons(search, closest, runs)
    if reasons.keys() & {"chargers", "grid"}:
        reasons.pop(_BOTH, None)
    network = search.tried[closest].job.scenario.network
    if closest >= (network.pads + network.parking).sum():
        reasons.setdefault("parking", f"there is room for only {closest:,} vehicles")
    if _waits_stop_at_pooling(search):
        reasons.setdefault("pooling", "however many vehicles there are, a line waits to fill")
    named = [f"{_IN_WORDS.get(limit, limit)} ({why})" for limit, why in reasons.items()]
    words = f"What binds: {series(named)}."
    if not reasons:
        words = (
            f"In {runs} runs it is no clear help to lift any one limit. Several may bind together, "
            "or vehicles may not reach the passengers in time: try another controller."
        )
    if jammed := [search.tried[fleet] for fleet in sorted(search.tried) if search.jams(fleet)]:
        minutes = short(leg_minutes(jammed[-1]), 2)
        words = f"With {jammed[-1].name} the network jams, and a leg takes {minutes} min. {words}"
    binds = [("chargers", "grid") if limit == _BOTH else (limit,) for limit in reasons]
    return list(chain(*binds)), words


def _waits_stop_at_pooling(search: FleetSearch) -> bool:
    """Whether the target wait is below `pooling`, and the best fleet's wait is about `pooling`.

    A trial without pooling can miss this cause, since the fleet then has far more flights to make.
    """
    tried = search.tried.values()
    passengers = next(iter(tried)).job.scenario.passengers
    if search.target.wait is None or passengers is None:
        return False
    shortest = np.fmin.reduce([variant.mean("p95_passenger_wait") for variant in tried])
    return search.target.wait < passengers.pooling and abs(shortest / passengers.pooling - 1) < 0.05


def _reasons(search: FleetSearch, closest: int, runs: int) -> dict[str, str]:
    """By limit, words for what lifting it gains, if that clearly helps toward the target.

    Each part of the target that is missed is looked at, beginning with the one missed by most.
    """
    base, shortfalls = search.tried[closest], search.shortfalls(closest)
    furthest, *others = sorted(shortfalls, key=shortfalls.__getitem__, reverse=True)
    ample = max([closest, *(fleet for fleet in search.tried if not search.jams(fleet))])
    limits, variants = zip(*_lifted(base, ample))
    search.trials.run([base, *variants], runs)
    reasons: dict[str, str] = {}
    for metric in (furthest, *(other for other in others if shortfalls[other] > 0)):
        for n in _helpful(base, variants, metric, search.target.limits[metric]):
            why = f"with {variants[n].name}, {_outcome(variants[n], metric)}"
            reasons.setdefault(limits[n], why)
    return reasons


def _helpful(base: Variant, variants: Sequence[Variant], metric: str, target: float) -> list[int]:
    """The places of the variants that clearly gain, the greatest gain first."""
    evidence, sign = Evidence(as_study([base, *variants], metric)), better(metric)
    gains = np.where(evidence.changes, sign * evidence.change_gaps.mean, 0)[1:, 0, 0]
    if (missing := sign * (target - base.mean(metric))) > 0:
        gains = np.minimum(gains, missing)  # Those that reach the target keep their order.
    order = np.argsort(-gains, kind="stable").tolist()
    return [n for n in order if gains[n] > max(_MINOR * gains.max(), 0)]


def _lifted(base: Variant, ample: int) -> Iterator[tuple[str, Variant]]:
    """Each limit, with the variants of the scenario in which it is lifted.

    Some limits hide their gain until there are more vehicles too. So each is tried with the base's
    fleet and with a larger one: `ample`, or for parking twice the base's.
    """
    size = base.job.scenario.fleet_size
    has_slots = "mean_held" in base.records[0].metrics  # They may be the controller's default.
    for limit, words, overrides in _remedies(base.job.scenario, has_slots):
        for fleet in sorted({size, 2 * size if limit == "parking" else ample}):
            name = words if fleet == size else f"{words} and {fleet:,} vehicles"
            with suppress(InputError):  # As when beliefs name an event that has gone.
                yield limit, base.changed(name, overrides | {"fleet.size": fleet})


def _outcome(variant: Variant, metric: str) -> str:
    if metric != "p95_passenger_wait":
        return variant.service()
    return f"95% board within {short(variant.mean(metric))} min"


def _remedies(scenario: Scenario, has_slots: bool) -> Iterator[_Remedy]:
    """The overrides that lift each of this scenario's limits.

    Those that could make up for another limit, as more pads can, come later.
    """
    network, passengers = scenario.network, scenario.passengers
    assert passengers is not None
    events = json.loads(scenario.resolved).get("events", [])
    if curfews := [event for event in events if _is_curfew(event)]:
        yield _Remedy("curfew", "no curfew", {"events": [e for e in events if e not in curfews]})
    if shifts := [event for event in events if "vehicles" in event and not _is_curfew(event)]:
        yield _Remedy("shifts", "no shifts", {"events": [e for e in events if e not in shifts]})
    if len(events) > len(kept := [event for event in events if event in (*curfews, *shifts)]):
        yield _Remedy("events", "no other event" if kept else "no event", {"events": kept})
    if network.wind.speed:
        yield _Remedy("wind", "no wind", {"network.wind": "calm"})
    if scenario.rebalancing == "none":
        yield _Remedy("rebalancing", "nearest rebalancing", {"control.rebalancing": "nearest"})
    if has_slots:
        yield _Remedy("slots", "no slots", {"control.slots": "none"})
    if scenario.battery:
        yield from _for_charging(network)
    if np.isfinite(network.fatos).any():
        yield _Remedy("FATOs", "unlimited FATOs", {f"{_EVERYWHERE}.fatos": "unlimited"})
    pads = _AMPLE * int(network.pads.max()) + scenario.fleet_size
    yield _Remedy("pads", "pads for all", {f"{_EVERYWHERE}.pads": pads})
    if np.isfinite(network.parking).any():
        yield _Remedy("parking", "unlimited parking", {f"{_EVERYWHERE}.parking": "unlimited"})
    if passengers.pooling:
        yield _Remedy("pooling", "no wait for pooling", {"passengers.pooling": 0})
    if np.isfinite(patience := passengers.patience + _MORE_PATIENCE):
        words = f"{short(patience)} min of patience"
        yield _Remedy("patience", words, {"passengers.patience": patience})


def _for_charging(network: Network) -> Iterator[_Remedy]:
    chargers, grid = ({f"{_EVERYWHERE}.{key}": "unlimited"} for key in ("chargers", "grid"))
    if has_few := np.isfinite(network.chargers).any():
        yield _Remedy("chargers", "a charger for every vehicle", chargers)
    if np.isfinite(network.grid).any():
        yield _Remedy("grid", "no limit on the grid", grid)
        if has_few:
            yield _Remedy(_BOTH, "no limit on either", chargers | grid)
    stronger = {f"{_EVERYWHERE}.charger": _AMPLE * float(network.charger.max())}
    yield _Remedy("power", f"chargers of {_AMPLE} times the power everywhere", stronger)


def _is_curfew(event: dict[str, Any]) -> bool:
    return bool(event.get("closed")) and event.keys().isdisjoint({"vertiport", "link"})
