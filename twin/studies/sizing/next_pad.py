"""Where one more pad helps most: each is tried on the same seeds."""

import json
from typing import Any

from ...model.wording import series, short
from ..evidence import Evidence
from .trials import Trials, Variant, as_study

PAD_METRIC = "objective"  # It counts the lost, and waits on the ground and in the air alike.

_MOST_TRIED = 12
_FIRST_RUNS = 8
_FINALISTS = 4  # The best after the first runs, which get the rest.
_WORTH_NAMING = 0.001  # Of the objective.


def rank_pads(trials: Trials, base: Variant, runs: int) -> tuple[list[dict[str, Any]], str]:
    """The change that one more pad makes at each vertiport, the best first; and that in words."""
    queues = base.by_vertiport("mean_queue")
    sites = sorted(queues, key=lambda name: -queues[name].mean())
    variants = [_with_a_pad_at(name, base) for name in sites[:_MOST_TRIED]]
    trials.run(variants, min(_FIRST_RUNS, runs))
    finalists = sorted(variants, key=lambda variant: variant.mean(PAD_METRIC))[:_FINALISTS]
    trials.run([base, *finalists], runs)
    if base not in (leaders := _leaders([base, *variants])):
        trials.run(leaders, runs)  # So that none keeps up with the best for want of runs.

    study = as_study([base, *variants], PAD_METRIC)
    changes = study.changes()[:, 0, 0]
    sizeable = abs(changes.mean) > _WORTH_NAMING * base.mean(PAD_METRIC)
    clear = (Evidence(study).changes[:, 0, 0] & sizeable).tolist()
    rows = [
        {"vertiport": variant.name, **changes[p].to_dict(), "clear": clear[p]}
        for p, variant in enumerate(variants, 1)
    ]
    rows.sort(key=lambda row: row["mean"])
    words = _in_words(rows, [v.name for v in _leaders([base, *variants]) if v is not base])
    if sites[_MOST_TRIED:]:
        words += f" The {_MOST_TRIED} vertiports with the longest queues were tried."
    return rows, words


def _with_a_pad_at(name: str, base: Variant) -> Variant:
    """All the rows are set, since not every name can stand in a key."""
    scenario = base.job.scenario
    rows = json.loads(scenario.resolved)["network"]["vertiports"]
    pads = int(scenario.network.pads[scenario.network.names.index(name)]) + 1
    rows = [row | {"pads": pads} if row["name"] == name else row for row in rows]
    return base.changed(name, {"network.vertiports": rows})


def _leaders(variants: list[Variant]) -> list[Variant]:
    """The best, and any that are neither clearly behind it nor clearly worse than the first."""
    evidence = Evidence(as_study(variants, PAD_METRIC))
    cells = evidence.contenders(PAD_METRIC)
    worse = evidence.changes[..., 0] & (evidence.change_gaps.mean[..., 0] > 0)
    close = [cell for cell in evidence.level_with(PAD_METRIC, cells[0], cells) if not worse[cell]]
    return [variants[cell.point] for cell in (cells[0], *close)]


def _in_words(rows: list[dict[str, Any]], leaders: list[str]) -> str:
    best = next((row for row in rows if row["clear"] and row["mean"] < 0), None)
    if best is None:
        return "One more pad is no clear help at any vertiport."
    saving = f"at {best['vertiport']}, where it saves {short(-best['mean'], 2)} min per passenger"
    if rivals := [name for name in leaders if name != best["vertiport"]]:
        return (
            f"One more pad helps {saving}, though not clearly more than at {series(rivals, 'or')}."
        )
    return f"One more pad helps most {saving}."
