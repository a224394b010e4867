"""A run's metrics: exact from its summary, or else estimated from its samples."""

from dataclasses import dataclass

import numpy as np

from ...logs import RunLog
from ...model.arrays import Floats, ratio
from ...model.service import WorstServed, worst_served
from ..history import History, blocks, read_samples
from ..thinning import fold

_NEARLY = 0.75  # Of the worst mean queue.


@dataclass(frozen=True, eq=False)
class RunMetrics:
    network: dict[str, float]
    names: tuple[str, ...]
    vertiports: dict[str, Floats]
    """Each metric by vertiport, and from the samples `sampled_peak` and `waits_for_fatos`."""
    wait_to_board: float
    """NaN where nobody would wait, as a wait of 0 would then read as good service."""
    exact: bool
    """False if they were estimated from the samples."""

    @property
    def served(self) -> int:
        """The number served. It comes from the share, as an incomplete or old log has no count."""
        return round(np.nan_to_num(self.network["passengers"] * self.network["served_share"]))

    @property
    def worst_served(self) -> WorstServed | None:
        of = self.vertiports
        if "served_share" not in of:
            return None
        return worst_served(self.names, of["served_share"], of["passengers"])

    @property
    def use(self) -> Floats:
        """The share of each vertiport's open pads that were in use."""
        return ratio(self.vertiports["load"], self.vertiports["open_pads"], 0.0)

    @property
    def order(self) -> list[int]:
        """The vertiports, by their mean queue and then by their use."""
        return np.lexsort((-self.use, -self.vertiports["mean_queue"])).tolist()

    @property
    def bottlenecks(self) -> list[str]:
        """The worst vertiport and any that are nearly as bad. None if the waiting is spread out."""
        queue = self.vertiports["mean_queue"]
        worst = [self.names[v] for v in self.order if queue[v] >= _NEARLY * queue.max()]
        return worst if len(worst) <= min(3, len(queue) / 2) else []


def read_metrics(log: RunLog, history: History) -> RunMetrics | None:
    """The run's metrics; None if it was cut short before anything was measured."""
    rows, size = history.measured, len(log.vertiports)
    sampled = rows.stop > rows.start
    if not (sampled or log.complete):
        return None
    metrics, vertiports = (log.summary, _logged(log)) if log.complete else _estimated(log, history)
    unknown = np.full(size, np.nan)
    if "max_queue" not in vertiports and sampled:  # Formats 1 and 2 did not keep the exact one.
        vertiports["sampled_peak"] = _over(np.maximum, log, "queue_length", rows)
    vertiports["waits_for_fatos"] = _waits_for_fatos(log) if "fatos" in log.layers else unknown
    if "open_pads" not in vertiports:  # The first format did not keep it.
        usual = history.scenario.network.pads.astype(float)
        vertiports["open_pads"] = _mean(log, "pads", rows) if sampled else usual
    passengers = history.scenario.passengers
    wait = (
        metrics.get("mean_passenger_wait", np.nan) if passengers and passengers.patience else np.nan
    )
    return RunMetrics(metrics, log.vertiports, vertiports, wait, log.complete)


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
        asked = served + lost + read_samples(log, "waiting_passengers", [rows.stop - 1])[0]
        vertiports |= {"passengers": asked, "lost_passengers": lost}
        vertiports["served_share"] = ratio(served, asked, np.nan)
        metrics["served_share"] = float(ratio(served.sum(), asked.sum(), np.nan))
    if "battery" in log.layers:
        metrics["lowest_charge"] = float(history.totals["lowest_charge"][rows].min())
    summed = {"mean_queue", "violations", "passengers", "lost_passengers"} & vertiports.keys()
    return metrics | {name: float(vertiports[name].sum()) for name in summed}, vertiports


def _waits_for_fatos(log: RunLog) -> Floats:
    """The share of each vertiport's waiting in which it had a pad free."""
    with_free_pad, in_all = np.zeros((2, len(log.vertiports)))
    for block in log.samples.blocks(["queue_length", "in_service", "pads"]):
        with_free_pad += (block["queue_length"] * (block["in_service"] < block["pads"])).sum(axis=0)
        in_all += block["queue_length"].sum(axis=0)
    return ratio(with_free_pad, in_all, 0.0)


def _over(combine: np.ufunc, log: RunLog, name: str, rows: slice) -> Floats:
    edges = np.unique([0, rows.start, rows.stop, len(log.samples)])
    return fold(combine, blocks(log, name), edges)[edges.searchsorted(rows.start)]


def _mean(log: RunLog, name: str, rows: slice) -> Floats:
    return _over(np.add, log, name, rows) / (rows.stop - rows.start)


def _growth(log: RunLog, name: str, rows: slice) -> Floats:
    first, last = read_samples(log, name, [rows.start, rows.stop - 1])
    return last - first
