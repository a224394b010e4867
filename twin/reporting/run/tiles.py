"""The few figures that stand under a run's verdict."""

import math

import numpy as np

from ...model.metrics import describe
from ..description import Tile
from ..history import History
from ..words import UNDEFINED, count, number, percent, span
from .metrics import RunMetrics
from .money import money_tiles


def run_tiles(measured: RunMetrics, history: History) -> list[Tile]:
    violations, queue = _queue_tiles(measured, history)
    battery = _battery_tiles(measured)
    money = money_tiles(measured, history)
    if history.scenario.passengers:
        return [*_passenger_tiles(measured), violations, *battery, *_empty_tiles(measured), *money]
    work, objective = _work_tile(measured, history), _objective_tile(measured, history)
    return [violations, queue, work, _site_tile(measured), *battery, objective, *money]


def _passenger_tiles(measured: RunMetrics) -> list[Tile]:
    metrics = measured.network
    served = f"{number(measured.served)} of {number(metrics['passengers'])}"
    if (worst := measured.worst_served) and worst.served_share < 1:
        served += f"; at worst {worst}"
    tiles = [Tile("Passengers served", percent(metrics["served_share"], 3), served)]
    if math.isfinite(wait := measured.wait_to_board):
        note = f"95% within {span(metrics['p95_passenger_wait'])}"
        if delay := round(np.nan_to_num(metrics.get("mean_ground_delay", 0)), 1):
            note += f"; slots add {span(delay)} a leg"
        tiles.append(Tile("Mean wait to board", number(wait), note, "min"))
    if math.isfinite(journey := metrics.get("mean_journey_time", math.nan)):
        tiles.append(Tile("Mean journey", number(journey), "from request to delivery", "min"))
    return tiles


def _empty_tiles(measured: RunMetrics) -> list[Tile]:
    if math.isnan(empty := measured.network.get("empty_share", math.nan)):
        return []
    seats = f"{percent(measured.network['load_factor'])} of seats filled"
    return [Tile("Flown empty", percent(empty), seats)]


def _queue_tiles(measured: RunMetrics, history: History) -> list[Tile]:
    metrics, limit = measured.network, history.scenario.max_wait
    rule = f"waits of over {span(limit)}" if limit else "any wait for a pad"
    longest = f"{number(metrics['max_queue'])} at its longest" + (
        "" if measured.exact else " sample"
    )
    if metrics.get("mean_ground_delay", 0) > 0:
        longest += f"; {number(metrics['mean_held'])} held on the ground"
    return [
        Tile("Safety violations", number(metrics["violations"]), rule),
        Tile("Mean queue", number(metrics["mean_queue"]), longest, "vehicles"),
    ]


def _battery_tiles(measured: RunMetrics) -> list[Tile]:
    metrics = measured.network
    if "lowest_charge" not in metrics:
        return []
    note = "as sampled"
    if "depletions" in metrics:
        low = metrics["reserve_violations"]
        note = f"{count(low, 'landing')} below the reserve" if low else "never below the reserve"
        note += f", {number(metrics['depletions'])} flat" if metrics["depletions"] else ""
    return [Tile("Lowest charge", percent(metrics["lowest_charge"]), note)]


def _work_tile(measured: RunMetrics, history: History) -> Tile:
    metrics, work = measured.network, "trips" if history.scenario.trips else "legs"
    first, last = history.timeline.measured
    if work not in metrics:
        pace = "known only when a run ends"
    elif work == "trips" and math.isfinite(metrics["mean_trip_time"]):
        pace = f"{number(metrics['mean_trip_time'])} min on average"
    else:
        pace = f"{number(60 * metrics[work] / (last - first))} per hour"
    return Tile(describe(work).label, number(metrics.get(work)), pace)


def _site_tile(measured: RunMetrics) -> Tile:
    worst, of = measured.order[0], measured.vertiports
    if queue := of["mean_queue"][worst]:
        label = "Bottleneck" if measured.bottlenecks else "Longest queue at"
        share = percent(queue / of["mean_queue"].sum())
        return Tile(label, measured.names[worst], f"{share} of all waiting")
    use = f"{number(of['load'][worst], 2)} of {number(of['open_pads'][worst])} open pads in use"
    return Tile("Busiest", measured.names[worst], use)


def _objective_tile(measured: RunMetrics, history: History) -> Tile:
    score = number(measured.network["objective"])
    unit = "" if score == UNDEFINED else history.scenario.mode.objective_unit
    return Tile("Objective", score, "lower is better", unit)
