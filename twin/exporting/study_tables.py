"""The tables of a study."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from ..model.arrays import Bools
from ..studies import Estimate, Study
from ..studies.evidence import Evidence
from ..studies.forecasting.result import CHANCES, Band, chance_of, whole_network
from ..studies.statistics import estimate
from .csv_files import ABOUT, CsvTable, about_table, cells, of_rows


def study_tables(study: Study) -> dict[str, CsvTable]:
    keys = (*study.varied, "controller")

    def setting(point: int, controller: int) -> tuple[Any, ...]:
        return *study.points[point].values(), study.controllers[controller]

    def intervals(of: Estimate, since: tuple[int, int] = (0, 0), **flags: Bools) -> CsvTable:
        """From that point and controller on."""
        columns = vars(of) | flags
        rows = [
            (*setting(p, c), study.metrics[m], *(column[p, c, m] for column in columns.values()))
            for p, c, m in np.ndindex(of.mean.shape)
            if p >= since[0] and c >= since[1]
        ]
        return of_rows((*keys, "metric", *columns), rows)

    ended = np.argwhere(np.isfinite(study.values).any(axis=-1)).tolist()
    runs = [
        (*setting(p, c), study.seeds[p, r], *study.values[p, c, r], study.decision_seconds[p, c, r])
        for p, c, r in ended
    ]

    def queues() -> Iterator[list[Any]]:
        for p, c, r in ended:
            run = cells((*setting(p, c), study.seeds[p, r]))
            bins = np.isfinite(study.queue_time[p])
            curves = study.queue_time[p], study.queue_mean[p, c, r], study.queue_peak[p, c, r]
            yield [(*run, *row) for row in zip(*(curve[bins].astype(str) for curve in curves))]

    failures = [
        (*study.points[each.point].values(), each.controller, each.runs, each.seed, each.message)
        for each in study.failures
    ]
    about: dict[str, Any] = {"kind": study.kind, "complete": study.complete, "scenario": study.name}
    about |= {"runs": study.runs, "baseline": study.controllers[0], "engine": study.engine}
    if study.window:
        about["window"] = study.window
    evidence = Evidence(study)
    tables = {
        ABOUT: about_table(about, study.warnings),
        "summary.csv": intervals(study.means()),
        "differences.csv": intervals(study.differences(), (0, 1), significant=evidence.differences),
        "runs.csv": of_rows((*keys, "seed", *study.metrics, "decision_seconds"), runs),
        "queues.csv": CsvTable((*keys, "seed", "time", "mean_queue", "peak_queue"), queues()),
        "failures.csv": of_rows((*keys, "runs", "first_seed", "message"), failures),
    }
    if study.vertiports:
        kept = list(map(study.has_by_vertiport, study.by_vertiport))
        header = (*keys, "seed", "vertiport", *compress(study.by_vertiport, kept))
        rows = (
            (*setting(p, c), study.seeds[p, r], name, *values[kept])
            for p, c, r in ended
            for name, values in zip(study.vertiports, study.vertiport_values[p, c, r])
            if np.isfinite(values).any()
        )
        tables["vertiports.csv"] = of_rows(header, list(rows))
    if study.lost_time.size:
        tables["lost.csv"] = _lost_table(study, keys)
    if len(study.points) > 1:
        tables["changes.csv"] = intervals(study.changes(), (1, 0), significant=evidence.changes)
    if study.kind == "forecast":
        del tables["differences.csv"], tables["queues.csv"]
        tables |= _forecast_tables(study)
    return tables


def _lost_table(study: Study, keys: tuple[str, ...]) -> CsvTable:
    """The passengers lost in each period at each origin, as a mean over the runs."""
    lost = estimate(np.diff(study.lost_so_far, axis=3), axis=2)
    rows = [
        (
            *study.points[p].values(),
            study.controllers[c],
            *study.lost_time[p, period : period + 2],
            study.vertiports[site],
            *vars(lost[p, c, period, site]).values(),
        )
        for p, c, period, site in np.argwhere(lost.runs).tolist()
    ]
    return of_rows((*keys, "start", "end", "vertiport", *vars(lost)), rows)


def _forecast_tables(study: Study) -> dict[str, CsvTable]:
    """What may happen: over the whole horizon, and at each of its moments."""
    points = [(p, study.point_label(p)) for p in range(len(study.points))]
    bands = Band.of(study.values[:, 0], 1)
    by_metric = [
        (name, metric, *bands.at(p, m))
        for p, name in points
        for m, metric in enumerate(study.metrics)
    ]
    chances = [
        (name, *(chance_of(study, p, metric) for metric in CHANCES.values())) for p, name in points
    ]
    course = []
    for series in study.course:
        band = Band.of(whole_network(study, series), 1)
        course += [
            (name, series, time, *band.at(p, t))
            for p, name in points
            for t, time in enumerate(study.times)
        ]
    return {
        "bands.csv": of_rows(("scenario", "metric", *Band._fields), by_metric),
        "chances.csv": of_rows(("scenario", *CHANCES), chances),
        "course.csv": of_rows(("scenario", "series", "time", *Band._fields), course),
    }
