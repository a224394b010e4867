"""What a study found, in words. It claims no difference that its intervals do not support."""

import numpy as np

from ..content import Measure, Tile, Verdict
from ..words import number, percent, series
from .results import StudyView, part
from .sweep_charts import moving_keys, settings

_BEST = {
    "mean_queue": "Shortest mean queue",
    "violations": "Fewest violations",
    "objective": "Best objective",
    "trips": "Most trips",
}
_MOST_COMPARED = 6


def study_verdict(results: StudyView) -> Verdict:
    if "mean_queue" not in results.measures:
        return Verdict("No run of this study finished.")
    if results.study.kind == "sweep":
        return Verdict(*_sweep_words(results), _tiles(results))
    others = range(1, len(results.study.controllers))[:_MOST_COMPARED]
    points = [f"{_against_the_first(results, other)}." for other in others]
    detail = f"Against {results.study.controllers[0]}:" if points else ""
    return Verdict(_comparison_headline(results), detail, _tiles(results), points)


def _judged(results: StudyView) -> list[Measure]:
    return [measure for measure in results.charted if measure.name in _BEST]


def _best(results: StudyView, measure: Measure) -> tuple[int, int]:
    """The point and the controller with the best mean."""
    means = results.means(measure).mean
    point, controller = divmod(int(np.nanargmax(measure.better * means)), means.shape[1])
    return point, controller


def _leaders(results: StudyView, measure: Measure) -> list[str]:
    """The best controller, then those that the runs cannot tell from it."""
    point, best = _best(results, measure)
    gaps, labels = part(results.differences(measure, best), point), results.study.controllers
    # An objective that some runs leave undefined has a wide interval, but is no contender.
    defined = results.means(measure).runs == results.means(results.measures["mean_queue"]).runs
    close = np.flatnonzero(np.isfinite(gaps.mean) & ~gaps.significant & defined[point])
    return [labels[best], *(labels[other] for other in close if other != best)]


def _comparison_headline(results: StudyView) -> str:
    queue = results.measures["mean_queue"]
    means = part(results.means(queue), 0)
    labels = [label for label, runs in zip(results.study.controllers, means.runs) if runs]
    if len(labels) == 1:
        waiting = number(float(np.nanmin(means.mean)))
        return f"Under {labels[0]}, the mean queue is {waiting} vehicles."
    if means.runs.max() < 2:
        return "One run each cannot tell these controllers apart."
    calmest = _leaders(results, queue)
    if len(calmest) == len(labels):
        first = "No controller has a clearly shorter queue"
    else:
        first = f"{series(calmest)} {'tie for' if calmest[1:] else 'keeps'} the shortest queue"

    # A short queue is easily had by flying in circles, so what is delivered stands beside it.
    delivered = results.measures.get("trips" if results.scenario.trips else "objective")
    leaders = _leaders(results, delivered) if delivered else labels
    if len(leaders) == len(labels):
        return f"{first}."
    verbs, rest = ("completes", "complete"), "the most trips"
    if not results.scenario.trips:
        verbs, rest = ("has", "have"), "the best objective"
    second = f"{verbs[len(leaders) > 1]} {rest}"
    if set(leaders) == set(calmest):
        return f"{first} and {second}."
    return f"{first}; {series(leaders)} {second}."


def _against_the_first(results: StudyView, other: int) -> str:
    labels, changes = results.study.controllers, []
    pairs = part(results.differences(results.measures["mean_queue"]), (0, other)).runs
    if pairs < 2:
        return f"{labels[other]} has too few runs to be judged"
    for measure in _judged(results):
        gap = part(results.differences(measure), (0, other))
        if gap.significant:
            base = float(results.means(measure).mean[0, 0])
            changes.append(_change(measure, float(gap.mean), base))
    outcome = f"has {series(changes)}" if changes else "makes no clear difference"
    return f"{labels[other]} {outcome}"


def _change(measure: Measure, gap: float, base: float) -> str:
    if measure.name == "objective":  # It may be zero or negative, so a share would mislead.
        return f"a {'worse' if gap > 0 else 'better'} objective (by {measure.say(abs(gap))})"
    noun, less = ("waiting", "less") if measure.name == "mean_queue" else (measure.name, "fewer")
    if gap > base > 0:
        return f"{number(1 + gap / base, 2)} times the {noun}"
    amount = f"{percent(abs(gap) / base)} " if base else ""
    return f"{amount}{'more' if gap > 0 else less} {noun}"


def _sweep_words(results: StudyView) -> tuple[str, str]:
    queue = results.measures["mean_queue"]
    means, keys = results.means(queue).mean, moving_keys(results.study)
    low, high = number(float(np.nanmin(means)), 2), number(float(np.nanmax(means)), 2)
    extent = f"stays at {low}" if low == high else f"ranges from {low} to {high}"
    headline = (
        f"As {series(keys)} {'vary' if keys[1:] else 'varies'}, the mean queue {extent} vehicles."
    )
    if low == high:
        return headline, ""
    worst = divmod(int(np.nanargmax(means)), means.shape[1])
    best = _where(results, *_best(results, queue))
    return headline, f"It is shortest at {best}, and longest at {_where(results, *worst)}."


def _where(results: StudyView, point: int, controller: int) -> str:
    study = results.study
    under = f" under {study.controllers[controller]}" if study.controllers[1:] else ""
    return settings(study.points[point], moving_keys(study)) + under


def _tiles(results: StudyView) -> list[Tile]:
    tiles = []
    for measure in _judged(results):
        best = _best(results, measure)
        if results.study.kind == "sweep":
            note = _where(results, *best)
        else:
            leader, *close = _leaders(results, measure)
            note = f"{leader}, not clearly ahead of {series(close)}" if close else leader
        mean = number(results.means(measure).mean[best])
        tiles.append(Tile(_BEST[measure.name], mean, note, measure.unit))
    return tiles
