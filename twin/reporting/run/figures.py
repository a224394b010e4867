"""A run's measured figures: exact from its summary, or else estimated from its samples."""

from dataclasses import dataclass

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats, ratio
from ..history import History, blocks
from ..thinning import fold


@dataclass(frozen=True, eq=False)
class RunFigures:
    metrics: dict[str, float]
    names: tuple[str, ...]
    vertiports: dict[str, Floats]
    """Each metric by vertiport, and `peak_queue`: the longest that was sampled."""

    @property
    def use(self) -> Floats:
        """The share of each vertiport's open pads that were in use."""
        return ratio(self.vertiports["load"], self.vertiports["open_pads"], 0.0)

    @property
    def order(self) -> list[int]:
        """The vertiports, by their mean queue and then by their use."""
        return np.lexsort((-self.use, -self.vertiports["mean_queue"])).tolist()


def read_figures(log: RunLog, history: History) -> RunFigures | None:
    """None if the run was cut short before anything was measured."""
    rows, size = history.measured, len(log.vertiports)
    sampled = rows.stop > rows.start
    if not (sampled or log.complete):
        return None
    metrics, vertiports = (log.summary, _logged(log)) if log.complete else _estimated(log, history)
    unknown = np.full(size, np.nan)
    vertiports["peak_queue"] = _over(np.maximum, log, "queue_length", rows) if sampled else unknown
    if "open_pads" not in vertiports:  # The first format did not keep it.
        usual = history.scenario.network.pads.astype(float)
        vertiports["open_pads"] = _mean(log, "pads", rows) if sampled else usual
    return RunFigures(metrics, log.vertiports, vertiports)


def _logged(log: RunLog) -> dict[str, Floats]:
    rows = list(log.vertiport_summary.values())
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def _estimated(log: RunLog, history: History) -> tuple[dict[str, float], dict[str, Floats]]:
    rows = history.measured
    vertiports = {
        "load": _mean(log, "in_service", rows),
        "mean_queue": _mean(log, "queue_length", rows),
        "violations": _growth(log, "violations", rows),
    }
    metrics = {
        "objective": float(history.totals["objective"][rows][-1]),
        "max_queue": float(history.queue[rows].max()),
    }
    if "passengers" in log.layers:
        served, lost = (_growth(log, f"{fate}_passengers", rows) for fate in ("served", "lost"))
        # Those in line when measuring began are among the served and the lost.
        asked = served + lost + _sample(log, "waiting_passengers", rows.stop - 1)
        vertiports |= {"passengers": asked, "lost_passengers": lost}
        vertiports["served_share"] = ratio(served, asked, np.nan)
        metrics["served_share"] = float(ratio(served.sum(), asked.sum(), np.nan))
    if "battery" in log.layers:
        metrics["lowest_charge"] = float(history.totals["lowest_charge"][rows].min())
    summed = {"mean_queue", "violations", "passengers", "lost_passengers"} & vertiports.keys()
    return metrics | {name: float(vertiports[name].sum()) for name in summed}, vertiports


def _over(combine: np.ufunc, log: RunLog, name: str, rows: slice) -> Floats:
    edges = np.unique([0, rows.start, rows.stop, len(log.samples)])
    return fold(combine, blocks(log, name), edges)[edges.searchsorted(rows.start)]


def _mean(log: RunLog, name: str, rows: slice) -> Floats:
    return _over(np.add, log, name, rows) / (rows.stop - rows.start)


def _growth(log: RunLog, name: str, rows: slice) -> Floats:
    return _sample(log, name, rows.stop - 1) - _sample(log, name, rows.start)


def _sample(log: RunLog, name: str, row: int) -> Floats:
    return log.samples.read(name, slice(row, row + 1))[0].astype(float)
