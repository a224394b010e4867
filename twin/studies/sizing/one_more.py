"""Where one more pad, or one more charger, helps most: each is tried on the same seeds."""

import json
import math
from typing import Any

import numpy as np

from ...model.wording import series, short
from ..evidence import Evidence
from .trials import Trials, Variant, as_study

PAD_METRIC = "objective"  # It counts the lost, and waits on the ground and in the air alike.

_MOST_TRIED = 12
_FIRST_RUNS = 8
_FINALISTS = 4  # The best after the first runs, which get the rest.
_WORTH_NAMING = 0.001  # Of the objective.

Ranking = tuple[list[dict[str, Any]], str]
"""The change that it makes at each vertiport, the best first; and that in words."""


def rank_pads(trials: Trials, base: Variant, runs: int) -> Ranking:
    network = base.job.scenario.network
    changes = {name: {"pads": pads + 1} for name, pads in zip(network.names, network.pads.tolist())}
    return _rank(trials, base, runs, "pad", changes, "mean_queue")


def rank_chargers(trials: Trials, base: Variant, runs: int) -> Ranking:
    """Where they are limited. A grid that could not feed one more is raised to do so."""
    network, changes = base.job.scenario.network, dict[str, dict[str, Any]]()
    for site, name in enumerate(network.names if base.job.scenario.battery else ()):
        usable, kw = float(network.usable_chargers[site]), float(network.charger[site])
        if usable < math.inf and kw:
            wanted = int(usable) + int(network.charging_power[site] == kw or not usable)
            more = {"chargers": wanted, "grid": wanted * kw}
            changes[name] = {key: n for key, n in more.items() if getattr(network, key)[site] < n}
    if not changes:
        return [], ""
    rows, words = _rank(trials, base, runs, "charger", changes, "mean_charger_wait")
    for row in rows:
        row["grid"] = changes[row["vertiport"]].get("grid")
    if (best := _best(rows)) and best["grid"]:
        words += f" At {best['vertiport']} that takes a grid of {short(best['grid'], 6)} kW."
    return rows, words


def _rank(
    trials: Trials,
    base: Variant,
    runs: int,
    what: str,
    changes: dict[str, dict[str, Any]],
    waits: str,
) -> Ranking:
    """Try one more of `what` at each vertiport, and rank the vertiports by the gain.

    `changes` has the keys that add it, by vertiport. Of many vertiports, only those with the
    highest value of the metric `waits` are tried.
    """
    waited = base.by_vertiport(waits)
    sites = sorted(changes, key=lambda name: -np.nan_to_num(waited[name]).mean())
    variants = [_changed_at(name, changes[name], base) for name in sites[:_MOST_TRIED]]
    trials.run(variants, min(_FIRST_RUNS, runs))
    finalists = sorted(variants, key=lambda variant: variant.mean(PAD_METRIC))[:_FINALISTS]
    trials.run([base, *finalists], runs)
    if base not in (leaders := _leaders([base, *variants])):
        trials.run(leaders, runs)  # So that none keeps up with the best for want of runs.

    study = as_study([base, *variants], PAD_METRIC)
    gaps = study.changes()[:, 0, 0]
    sizeable = abs(gaps.mean) > _WORTH_NAMING * base.mean(PAD_METRIC)
    clear = (Evidence(study).changes[:, 0, 0] & sizeable).tolist()
    rows = [
        {"vertiport": variant.name, **gaps[p].to_dict(), "clear": clear[p]}
        for p, variant in enumerate(variants, 1)
    ]
    rows.sort(key=lambda row: row["mean"])
    words = _in_words(what, rows, [v.name for v in _leaders([base, *variants]) if v is not base])
    if sites[_MOST_TRIED:]:
        words += f" The {_MOST_TRIED} vertiports with the longest queues were tried."
    return rows, words


def _changed_at(name: str, keys: dict[str, Any], base: Variant) -> Variant:
    """The base with these keys set at one vertiport.

    The whole table is replaced, since not every name can stand in a dotted key.
    """
    rows = json.loads(base.job.scenario.resolved)["network"]["vertiports"]
    rows = [row | keys if row["name"] == name else row for row in rows]
    return base.changed(name, {"network.vertiports": rows})


def _leaders(variants: list[Variant]) -> list[Variant]:
    """The best, and any that are neither clearly behind it nor clearly worse than the first."""
    evidence = Evidence(as_study(variants, PAD_METRIC))
    cells = evidence.contenders(PAD_METRIC)
    worse = evidence.changes[..., 0] & (evidence.change_gaps.mean[..., 0] > 0)
    close = [cell for cell in evidence.level_with(PAD_METRIC, cells[0], cells) if not worse[cell]]
    return [variants[cell.point] for cell in (cells[0], *close)]


def _best(rows: list[dict[str, Any]]) -> dict[str, Any] | None:
    return next((row for row in rows if row["clear"] and row["mean"] < 0), None)


def _in_words(what: str, rows: list[dict[str, Any]], leaders: list[str]) -> str:
    if (best := _best(rows)) is None:
        return f"One more {what} is no clear help at any vertiport."
    saving = f"at {best['vertiport']}, where it saves {short(-best['mean'], 2)} min per passenger"
    if rivals := series([name for name in leaders if name != best["vertiport"]], "or"):
        return f"One more {what} helps {saving}, though not clearly more than at {rivals}."
    return f"One more {what} helps most {saving}."
