"""The tables of a run. Their columns follow from what the log holds."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..logs import LoggedRows, RunLog
from ..model.clock import DAY, time_of_day
from ..model.measurements import Outcome
from ..model.metrics import describe
from ..model.series import SERIES
from .csv_files import ABOUT, Block, CsvTable, about_table, cells, of_blocks, of_rows

_BLOCK_ROWS = 100_000


def run_tables(log: RunLog) -> dict[str, CsvTable]:
    def timed(blocks: Iterable[Block], time: str = "time") -> CsvTable:
        return of_blocks(_with_times_of_day(block, time, log.clock) for block in blocks)

    names = _LogLabels(log)
    links = {"from": names.source[:-1], "to": names.target[:-1]}
    places = [(name, *figures.values()) for name, figures in log.vertiport_summary.items()]
    decisions = _blocks(log.policy, ("changed", "seconds"))
    tables = {
        ABOUT: _about(log),
        "summary.csv": _summary(log),
        "vertiport_summary.csv": of_rows(("vertiport", *log.vertiport_metrics), places),
        "network_samples.csv": timed(_network_samples(log)),
        "vertiport_samples.csv": timed(_samples(log, "vertiport", {"vertiport": names.sites[:-1]})),
        "link_samples.csv": timed(_samples(log, "link", links)),
        "policy.csv": timed(_policies(log, names)),
        "decisions.csv": timed({"time": b["changed"], "seconds": b["seconds"]} for b in decisions),
        "events.csv": timed([_events(log)], "at"),
    }
    if log.activities:
        doing = {"doing": _texts(log.activities)[:-1]}
        tables["activity_samples.csv"] = timed(_samples(log, "activity", doing))
    if log.legs is not None:
        tables["legs.csv"] = timed(map(names.legs, _with_touchdowns(log)), "departed")
    if log.passengers is not None:
        tables["passengers.csv"] = timed(
            map(names.passengers, _blocks(log.passengers)), "requested"
        )
    if log.passenger_waits is not None:
        tables["passenger_waits.csv"] = of_blocks(_blocks(log.passenger_waits))
    return tables


class _LogLabels:
    """Turns the log's indices into names. Each array ends in an empty cell, for the index -1."""

    def __init__(self, log: RunLog) -> None:
        self.sites = _texts(log.vertiports)
        self.source, self.target = (self.sites[[*ends, -1]] for ends in (log.source, log.target))
        self._vehicles = None if log.vehicles is None else _texts(log.vehicles)
        self._outcomes = _texts([each.name.lower().replace("_", " ") for each in Outcome])

    def legs(self, block: dict[str, NDArray[Any]]) -> Block:
        link = block.pop("link")
        return {
            "vehicle": self._vehicle(block.pop("vehicle")),
            "from": self.sites[block.pop("vertiport")]
            if "vertiport" in block
            else self.source[link],
            "to": self.target[link],
            "destination": self.sites[block.pop("destination")],
            **block,
        }

    def passengers(self, block: dict[str, NDArray[Any]]) -> Block:
        return {
            "from": self.sites[block.pop("origin")],
            "to": self.sites[block.pop("destination")],
            "vehicle": self._vehicle(block.pop("vehicle")),
            "outcome": self._outcomes[block.pop("outcome")],
            **block,
        }

    def _vehicle(self, numbers: NDArray[Any]) -> NDArray[Any]:
        if self._vehicles is None:
            return np.where(numbers < 0, np.array(None), numbers)
        return self._vehicles[numbers]


def _with_touchdowns(log: RunLog) -> Iterator[dict[str, NDArray[Any]]]:
    """Blocks of legs, the unfinished last, each with the time at which it got its pad.

    A leg has `landed` once it is over the vertiport. It touches down when the same vehicle's next
    leg is `served` there, so the legs are first read backwards.
    """
    kept = [rows for rows in (log.legs, log.unfinished_legs) if rows is not None]
    parts = [
        (rows, slice(first, first + _BLOCK_ROWS))
        for rows in kept
        for first in range(0, max(len(rows), 1), _BLOCK_ROWS)
    ]
    served_next: list[dict[int, float]] = [{}]  # By vehicle, from each part on.
    for rows, part in reversed(parts):
        vehicles, served = (rows.read(name, part)[::-1].tolist() for name in ("vehicle", "served"))
        served_next.append(served_next[-1] | dict(zip(vehicles, served)))
    for (rows, part), later in zip(parts, served_next[-2::-1]):
        block = {name: rows.read(name, part) for name in rows.names}
        touchdowns = []
        for vehicle, served in zip(block["vehicle"][::-1].tolist(), block["served"][::-1].tolist()):
            touchdowns.append(later.get(vehicle, np.nan))
            later[vehicle] = served
        yield block | {"touchdown_time": np.array(touchdowns[::-1], float)}


def _about(log: RunLog) -> CsvTable:
    facts = log.attributes | {"complete": log.complete}
    facts["scenario"] = json.loads(log.scenario).get("name")
    if log.clock is not None:
        facts["clock"] = time_of_day(log.clock)
    if not log.layers:
        facts.pop("layers", None)
    facts.pop("series", None)
    return about_table(facts | log.diagnostics, log.warnings)


def _summary(log: RunLog) -> CsvTable:
    """Shares are fractions here, and so have no unit."""
    currency = json.loads(log.attributes["scenario"]).get("costs", {}).get("currency", "")
    summary = log.summary
    described = (
        (n, value, describe(n, log.mode, summary, currency)) for n, value in summary.items()
    )
    rows = [(name, value, m.unit if m.scale == 1 else "") for name, value, m in described]
    return of_rows(("metric", "value", "unit"), rows)


def _events(log: RunLog) -> Block:
    at, until = np.reshape([event[:2] for event in log.events], (-1, 2)).T
    labels = _texts([event.label for event in log.events])[:-1]
    whole = {name: np.array(cells(times), object) for name, times in (("at", at), ("until", until))}
    ends = {} if log.clock is None else {"until_time_of_day": _times_of_day(log.clock + until)}
    return {**whole, **ends, "event": labels}


def _network_samples(log: RunLog) -> Iterator[Block]:
    series = _series(log, None, "vertiport", "link")
    for block in _blocks(log.samples, ("time", *series), len(log.links)):
        yield {name: each.sum(axis=1) if each.ndim > 1 else each for name, each in block.items()}


def _samples(log: RunLog, axis: str, labels: Block) -> Iterator[Block]:
    width = len(next(iter(labels.values())))
    for block in _blocks(log.samples, ("time", *_series(log, axis)), width):
        time = block.pop("time")
        yield {
            "time": time.repeat(width),
            **{name: np.tile(label, len(time)) for name, label in labels.items()},
            **{name: values.ravel() for name, values in block.items()},
        }


def _series(log: RunLog, *axes: str | None) -> list[str]:
    return [name for name in log.samples.names if name in SERIES and SERIES[name].axis in axes]


def _policies(log: RunLog, names: _LogLabels) -> Iterator[Block]:
    for block in _blocks(log.policy, width=len(log.vertiports) * len(log.links)):
        change, destination, link = entries = np.nonzero(block["probability"])
        yield {
            "time": block["changed"][change],
            "destination": names.sites[destination],
            "from": names.source[link],
            "to": names.target[link],
            "probability": block["probability"][entries].astype(str),  # The digits of a float32.
        }


def _blocks(
    rows: LoggedRows, names: Sequence[str] = (), width: int = 1
) -> Iterable[dict[str, NDArray[Any]]]:
    """At least one block, for the header. Each row will become `width` rows of a table."""
    if not len(rows):
        return [{name: rows[name] for name in names or rows.names}]
    return rows.blocks(names, max(_BLOCK_ROWS // width, 1))


def _with_times_of_day(block: Block, time: str, clock: float | None) -> Block:
    if clock is None:
        return block
    minutes = clock + block[time].astype(float)
    day = np.where(
        np.isnan(minutes), np.array(None), (np.nan_to_num(minutes) // DAY + 1).astype(int)
    )
    columns = list(block.items())
    after = list(block).index(time) + 1
    columns[after:after] = ("day", day), ("time_of_day", _times_of_day(minutes))
    return dict(columns)


def _times_of_day(minutes: NDArray[Any]) -> NDArray[Any]:
    distinct, places = np.unique(np.floor(minutes), return_inverse=True)
    return _texts([time_of_day(each) if np.isfinite(each) else None for each in distinct])[places]


def _texts(labels: Sequence[str | None]) -> NDArray[Any]:
    return np.array([*cells(labels), None], dtype=object)
