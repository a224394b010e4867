"""Where one more pad helps, and what holds a fleet back: each change is tried on the same seeds."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.arrays import Floats
from ...model.metrics import METRICS
from ...model.scenario import Scenario
from ..evidence import Evidence
from ..statistics import estimate
from ..wording import series, short
from .trials import Trials, Variant, load_quietly

PAD_METRIC = "objective"  # It counts the lost, and waits on the ground and in the air alike.
MOST_PADS_TRIED = 12

_AMPLE = 4  # Times as much as there is.


def rank_pads(trials: Trials, base: Variant, runs: int) -> tuple[list[dict[str, Any]], str]:
    """The change that one more pad makes at each vertiport, the best first; and that in words."""
    scenario = base.job.scenario
    pads = dict(zip(scenario.network.names, scenario.network.pads.tolist()))
    sites = [name for name in pads if pads[name]]
    queues = by_vertiport(base, "mean_queue")
    sites.sort(key=lambda name: -queues[name].mean())
    variants = [
        trials.variant(
            name, load_quietly(scenario, _vertiports(scenario, name, pads=pads[name] + 1))
        )
        for name in sites[:MOST_PADS_TRIED]
    ]
    study = trials.study([base, *variants], PAD_METRIC, runs)
    evidence, changes = Evidence(study), study.changes()[:, 0, 0]
    rows = [
        {
            "vertiport": variant.name,
            **changes[p].to_dict(),
            "clear": evidence.changes[p, 0, 0].item(),
        }
        for p, variant in enumerate(variants, 1)
    ]
    rows.sort(key=lambda row: row["mean"])

    if helpful := [row["vertiport"] for row in rows if row["clear"] and row["mean"] < 0]:
        leaders = [study.point_label(cell.point) for cell in evidence.leaders(PAD_METRIC, -1)]
        saving = next(-row["mean"] for row in rows if row["vertiport"] == helpful[0])
        rivals = [name for name in leaders if name in sites and name != helpful[0]]
        words = f"at {helpful[0]}, where it saves {short(saving, 2)} min per passenger"
        if rivals:
            words += f", though not clearly more than at {series(rivals, 'or')}"
        words = f"One more pad helps {'' if rivals else 'most '}{words}."
    else:
        words = "One more pad makes no clear difference at any vertiport."
    if sites[MOST_PADS_TRIED:]:
        words += f" The {MOST_PADS_TRIED} vertiports with the longest queues were tried."
    return rows, words


def what_binds(trials: Trials, base: Variant, metric: str, runs: int) -> tuple[list[str], str]:
    """The limits whose lifting clearly helps that metric, the strongest first; also in words."""
    lifted = {}
    for limit, remedy, overrides in _remedies(base.job.scenario):
        try:
            lifted[limit] = trials.variant(remedy, load_quietly(base.job.scenario, overrides))
        except InputError:  # As when a controller's beliefs name an event that has gone.
            continue
    study = trials.study([base, *lifted.values()], metric, runs)
    described = METRICS[metric]
    gains = described.better * study.changes().mean[1:, 0, 0]
    helps = Evidence(study).changes[1:, 0, 0] & (gains > 0)
    binding = [list(lifted)[n] for n in np.argsort(-gains) if helps[n]]
    network, fleet = base.job.scenario.network, base.job.scenario.fleet_size
    full = fleet >= (network.pads + network.parking).sum()
    if not binding and not full:
        return [], (
            f"In {runs} runs it is no clear help to lift {series(list(lifted), 'or', 8)}. "
            "Vehicles may not reach the passengers in time: try a controller that looks ahead."
        )

    def outcome(limit: str) -> str:
        mean = described.scale * float(estimate(lifted[limit].samples(metric)).mean)
        figure = f"{short(mean)}% are served"
        if metric != "served_share":
            figure = f"95% board within {short(mean)} min"
        return f"{limit} (with {lifted[limit].name}, {figure})"

    reasons = [outcome(limit) for limit in binding]
    if full and "parking" not in binding:
        binding.append("parking")
        reasons.append(f"parking (there is room for only {fleet:,} vehicles)")
    return binding, f"What binds: {series(reasons)}."


def by_vertiport(variant: Variant, metric: str) -> dict[str, Floats]:
    """A metric in each run, by vertiport; nothing if it does not apply."""
    runs = [variant.records[run].vertiports for run in sorted(variant.records)]
    names = [name for name, metrics in runs[0].items() if metric in metrics]
    return {name: np.array([run[name][metric] for run in runs]) for name in names}


def _remedies(scenario: Scenario) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each limit that this scenario has, how it is lifted in words, and the overrides for that."""
    network, passengers = scenario.network, scenario.passengers
    assert passengers is not None
    pads = np.where(network.pads > 0, scenario.fleet_size + network.pads, 0)
    yield "pads", "pads for all", _vertiports(scenario, pads=pads)
    if np.isfinite(network.fatos).any():
        yield "FATOs", "unlimited FATOs", _vertiports(scenario, fatos="unlimited")
    if scenario.battery:
        chargers = _vertiports(scenario, charger=np.full(len(pads), _AMPLE * network.charger.max()))
        yield "power", f"chargers of {_AMPLE} times the power everywhere", chargers
    if np.isfinite(network.parking).any():
        fleet = math.ceil(1.5 * scenario.fleet_size)
        room = _vertiports(scenario, parking="unlimited") | {"fleet.size": fleet}
        yield "parking", f"unlimited parking and {fleet:,} vehicles", room
    if scenario.slots is not None:
        yield "slots", "no slots", {"control.slots": None}
    if passengers.pooling:
        yield "pooling", "no wait for pooling", {"passengers.pooling": 0}
    if scenario.rebalancing == "none":
        yield "rebalancing", "nearest rebalancing", {"control.rebalancing": "nearest"}
    if scenario.events:
        yield "events", "no events or curfew", {"events": []}


def _vertiports(scenario: Scenario, only: str | None = None, **settings: Any) -> dict[str, Any]:
    """The override that gives one vertiport, or all, these settings: one value, or one each."""
    rows = json.loads(scenario.resolved)["network"]["vertiports"]
    for row in rows:
        if only in (None, row["name"]):
            place = scenario.network.names.index(row["name"])
            row |= {key: each[place] if np.ndim(each) else each for key, each in settings.items()}
    return {"network.vertiports": rows}
