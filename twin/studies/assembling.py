"""From the records of single runs to a study."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..errors import Caution, listing
from ..model.arrays import Floats
from ..model.metrics import METRICS
from .study import BINS, PERIODS, Failure, Outline, RunIndex, RunRecord, Study

_POINTS_NAMED = 6


def assemble(outline: Outline, records: Mapping[RunIndex, RunRecord]) -> Study:
    """Lay records out as arrays. The order in which they came in leaves no trace."""
    ordered = dict(sorted(records.items()))
    metrics = metric_names(ordered.values())
    values = np.full((*outline.shape, len(metrics)), np.nan)
    decision_seconds = np.full(outline.shape, np.nan)
    time = np.full((len(outline.points), BINS), np.nan)
    mean, peak = np.full((2, *outline.shape, BINS), np.nan, np.float32)
    sites = vertiport_names(ordered.values())
    by_site = np.full((*outline.shape, len(sites), len(outline.by_vertiport)), np.nan)
    course = {
        name: np.full((*outline.shape, *shape), np.nan, np.float32)
        for name, shape in course_shapes(ordered.values()).items()
    }
    edges = (PERIODS + 1) * any(record.lost for record in ordered.values())
    lost_time = np.full((len(outline.points), edges), np.nan)
    lost = np.full((*outline.shape, edges, len(sites)), np.nan, np.float32)
    for index, record in ordered.items():
        if record.lost:
            lost_time[index.point], lost[index] = record.lost.time, lost_by_origin(record, sites)
        by_site[index] = vertiport_values(record, sites, outline.by_vertiport)
        for name, series in record.course.items():
            course[name][index] = series
        values[index] = [record.metrics.get(name, np.nan) for name in metrics]
        decision_seconds[index] = record.decision_seconds
        if record.curve is not None:
            time[index.point], mean[index], peak[index] = record.curve
    # A run without slots has none of their metrics, but it is known to have held nobody.
    of_slots = [name in METRICS and METRICS[name].applies == "slots" for name in metrics]
    finished = np.isfinite(values).any(axis=3, keepdims=True)
    values[np.isnan(values) & finished & np.array(of_slots, bool)] = 0
    bins = np.isfinite(time).sum(axis=1).max()
    return Study(
        **vars(outline),
        complete=len(ordered) == decision_seconds.size,
        metrics=metrics,
        values=values,
        decision_seconds=decision_seconds,
        queue_time=time[:, :bins],
        queue_mean=mean[..., :bins],
        queue_peak=peak[..., :bins],
        vertiports=sites,
        vertiport_values=by_site,
        lost_time=lost_time,
        lost_so_far=lost,
        course=course,
        failures=_failures(outline, ordered),
        warnings=_warnings(outline, ordered),
    )


def metric_names(records: Iterable[RunRecord]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for record in records for name in record.metrics))


def vertiport_names(records: Iterable[RunRecord]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for record in records for name in record.vertiports))


def course_shapes(records: Iterable[RunRecord]) -> dict[str, tuple[int, ...]]:
    return {name: series.shape for record in records for name, series in record.course.items()}


def vertiport_values(record: RunRecord, names: Sequence[str], metrics: Sequence[str]) -> Floats:
    """`[vertiport, metric]`; NaN for a vertiport that the run did not have."""
    sites = (record.vertiports.get(name, {}) for name in names)
    rows = [[site.get(metric, np.nan) for metric in metrics] for site in sites]
    return np.reshape(rows, (len(names), len(metrics)))


def lost_by_origin(record: RunRecord, names: Sequence[str]) -> Floats:
    """`[edge, vertiport]`; NaN for a vertiport that the run did not have."""
    known, blank = record.lost.by_origin if record.lost else {}, np.full(PERIODS + 1, np.nan)
    return np.column_stack([known.get(name, blank) for name in names])


def _warnings(outline: Outline, ordered: Mapping[RunIndex, RunRecord]) -> tuple[Caution, ...]:
    heard = ((index.point, text) for index, record in ordered.items() for text in record.warnings)
    places: dict[str, set[int | None]] = {}
    for point, text in (*outline.notes, *heard):
        places.setdefault(text, set()).add(point)
    labels = [outline.point_label(point) for point in range(len(outline.points))]
    return tuple(
        placed(outline, text, [point for point in range(len(labels)) if point in points], labels)
        for text, points in places.items()
    )


def placed(outline: Outline, text: str, points: list[int], labels: Sequence[str]) -> Caution:
    """A warning with the points that it concerns as its subject. `labels` names every point."""
    named, where = [labels[point] for point in points], ""
    if outline.kind == "forecast" and len(points) == len(labels):
        named = []
    if len(named) == len(labels) > (2 if outline.kind == "sweep" else _POINTS_NAMED):
        where = "at every point"
    elif named and outline.varied:
        names_itself = not named[1:] and text.startswith((f"{named[0]}:", f"{named[0]}.toml:"))
        named = [f"({label})" for label in named] if outline.varied[1:] else named
        word = "in" if outline.side_by_side else "at"
        where = "" if names_itself else f"{word} {listing(named, _POINTS_NAMED)}"
    return Caution(text, Caution.of(text).kind, where, points=points)


def _failures(outline: Outline, ordered: Mapping[RunIndex, RunRecord]) -> tuple[Failure, ...]:
    failed = [index for index, record in ordered.items() if record.error]
    first = {index[:2]: index for index in reversed(failed)}
    return tuple(
        Failure(
            point=point,
            controller=outline.controllers[controller],
            runs=runs,
            seed=int(outline.seeds[point, first[point, controller].run]),
            message=ordered[first[point, controller]].error,
        )
        for (point, controller), runs in Counter(index[:2] for index in failed).items()
    )
