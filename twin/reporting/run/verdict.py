"""What happened in a run, in words: who was served, how safely, and where the bottleneck is."""

import math

import numpy as np

from ...model.metrics import describe
from ...studies.wording import series
from ..content import Tile, Verdict
from ..history import History
from ..words import UNDEFINED, capitalized, count, number, percent, span
from .figures import RunFigures
from .grounding import grounding
from .losses import Losses

_JAMMED_SHARE = 0.2  # Of the fleet, waiting on average.
_TELLING_LOSSES = 1 / 3  # Of all, during one event.
_NEARLY = 0.75  # Of the worst mean queue.


def run_verdict(figures: RunFigures, history: History, losses: Losses | None) -> Verdict:
    if losses:
        return _passenger_verdict(figures, history, losses)
    clauses = [_waits(figures, history), _bottleneck(figures)]
    if held := grounding(history):
        clauses = [clauses[0] if figures.metrics["mean_queue"] else "", held]
    detail = [_delivered(figures, history), _closures(figures), _worst_moment(history)]
    tiles = [*_queue_tiles(figures, history), _work_tile(figures, history), _site_tile(figures)]
    tiles += [*_battery_tiles(figures), _objective_tile(figures, history)]
    return Verdict(_sentence(*clauses, _batteries(figures)), " ".join(filter(None, detail)), tiles)


def _passenger_verdict(figures: RunFigures, history: History, losses: Losses) -> Verdict:
    metrics, safety = figures.metrics, _waits(figures, history)
    if metrics["violations"] and (worst := _bottlenecks(figures)):
        safety += f"; the queues were longest at {series(worst)}"
    safety = f"Safety: {safety if metrics.get('legs', 1) else 'nothing flew'}."
    detail = [_unserved(figures, history, losses), safety, _closures(figures)]
    tiles = [*_passenger_tiles(figures, history), _queue_tiles(figures, history)[0]]
    tiles += _battery_tiles(figures)
    if math.isfinite(metrics.get("empty_share", math.nan)):
        seats = f"{percent(metrics['load_factor'])} of seats filled"
        tiles.append(Tile("Flown empty", percent(metrics["empty_share"]), seats))
    headline = _sentence(_served(figures, history), grounding(history), _batteries(figures))
    return Verdict(headline, " ".join(filter(None, detail)), tiles)


def _sentence(*clauses: str) -> str:
    return capitalized("; ".join(filter(None, clauses))) + "."


def _served(figures: RunFigures, history: History) -> str:
    asked, share = figures.metrics["passengers"], figures.metrics["served_share"]
    if not asked:
        return "nobody asked to fly"
    if not share:
        return f"none of {count(asked, 'passenger')} was served"
    served = f"{percent(share, 3)} of {count(asked, 'passenger')} were served"
    if math.isfinite(wait := _wait_to_board(figures, history)):
        served += f", after a mean wait of {span(round(wait, 1))}"
    return served


def _wait_to_board(figures: RunFigures, history: History) -> float:
    """NaN where nobody would wait, as a wait of 0 would then read as good service."""
    passengers = history.scenario.passengers
    patient = passengers is not None and passengers.patience > 0
    return figures.metrics.get("mean_passenger_wait", math.nan) if patient else math.nan


def _unserved(figures: RunFigures, history: History, losses: Losses) -> str:
    metrics, lost = figures.metrics, figures.vertiports["lost_passengers"]
    if not metrics["passengers"]:
        return ""
    clauses = ["nobody was lost"]
    if total := metrics["lost_passengers"]:
        worst = int(lost.argmax())
        when = f" (worst hour {hour})" if (hour := losses.worst_hour(worst)) else ""
        where = f"{number(lost[worst])} of them at {figures.names[worst]}{when}"
        clauses = [f"{count(total, 'was', 'were')} lost, {where}", _costliest_event(history)]
    if left := round(metrics["passengers"] * (1 - metrics["served_share"]) - total):
        clauses.append(f"{count(left, 'was', 'were')} still waiting at the end")
    return _sentence(*clauses)


def _costliest_event(history: History) -> str:
    time = history.time[history.measured][:-1]
    lost = np.diff(history.totals["lost_passengers"][history.measured])
    during = [
        (sum(lost[(at <= time) & (time < until)].sum() for at, until in mark.spans), mark.label)
        for mark in history.timeline.marks
    ]
    most, label = max(during, default=(0, ""))
    if most <= _TELLING_LOSSES * lost.sum():
        return ""
    return f"{percent(most / lost.sum())} of the losses came during “{label}”"


def _waits(figures: RunFigures, history: History) -> str:
    metrics, scenario = figures.metrics, history.scenario
    pad = "in the air" if scenario.passengers or "fatos" in history.layers else "for a pad"
    # A jam lands few vehicles and so breaks the rule seldom: only the queue gives it away.
    if metrics["mean_queue"] >= _JAMMED_SHARE * scenario.fleet_size:
        share = percent(metrics["mean_queue"] / scenario.fleet_size)
        return f"the network is congested, with {share} of the fleet waiting"
    if not metrics["violations"]:
        if scenario.max_wait and metrics["mean_queue"]:
            return f"no wait {pad} passed {span(scenario.max_wait)}"
        who = "no vehicle" if scenario.passengers else "nobody"
        return "no safety violations" if metrics["mean_queue"] else f"{who} waited {pad}"
    if scenario.max_wait:
        return (
            f"{count(metrics['violations'], 'landing')} waited over {span(scenario.max_wait)} {pad}"
        )
    if metrics.get("wait_probability", 0) > 0:
        return f"{percent(metrics['wait_probability'])} of landings waited {pad}"
    return f"{count(metrics['violations'], 'landing')} waited {pad}"


def _batteries(figures: RunFigures) -> str:
    metrics = figures.metrics
    if flat := metrics.get("depletions"):
        return f"a battery ran flat {'once' if flat == 1 else count(flat, 'time')}"
    if low := metrics.get("reserve_violations"):
        return f"{count(low, 'landing was', 'landings were')} below the battery's reserve"
    # An incomplete log has no counts, but its samples may show a flat battery.
    return "a battery ran flat" if metrics.get("lowest_charge", 0) < 0 else ""


def _bottlenecks(figures: RunFigures) -> list[str]:
    """The worst vertiport and any that are nearly as bad. None if the waiting is spread out."""
    queue = figures.vertiports["mean_queue"]
    worst = [figures.names[v] for v in figures.order if queue[v] >= _NEARLY * queue.max()]
    return worst if len(worst) <= min(3, len(queue) / 2) else []


def _bottleneck(figures: RunFigures) -> str:
    if not figures.vertiports["mean_queue"].any():
        return f"{figures.names[figures.order[0]]} is the busiest"
    if names := _bottlenecks(figures):
        return f"the {'bottlenecks are' if names[1:] else 'bottleneck is'} {series(names)}"
    return "no vertiport stands out"


def _delivered(figures: RunFigures, history: History) -> str:
    metrics, scenario, timeline = figures.metrics, history.scenario, history.timeline
    first, last = timeline.measured
    period = f"In the {span(last - first)} after the warm-up" if first else f"In {span(last)}"
    if timeline.windowed:
        period = capitalized(timeline.scope)
    fleet = count(scenario.fleet_size, "vehicle")
    violations = count(metrics["violations"], "safety violation")
    if "legs" not in metrics:
        return f"{period}, {fleet} had {violations}."
    work = f"flew {count(metrics['legs'], 'leg')}"
    if scenario.trips:
        work = f"completed {count(metrics['trips'], 'trip')}"
    return f"{period}, {fleet} {work}, with {violations}."


def _closures(figures: RunFigures) -> str:
    metrics, sentences = figures.metrics, []
    nouns = {"diversions": "diversion", "cancelled_trips": "cancelled trip"}
    if caused := [count(metrics[name], noun) for name, noun in nouns.items() if metrics.get(name)]:
        sentences.append(f"Closures caused {series(caused)}.")
    if (dropped := metrics.get("dropped_demand", 0)) > 0:
        sentences.append(f"Closed or left-out sites dropped {percent(dropped)} of the demand.")
    return " ".join(sentences)


def _worst_moment(history: History) -> str:
    queue, timeline = history.queue[history.measured], history.timeline
    if not queue.any():
        return ""
    time = float(history.time[history.measured][queue.argmax()])
    events = [f"“{mark.label}”" for mark in timeline.marks if mark.touches(time, time)]
    if len(events) > 2:
        events = [f"{len(events)} events"]
    during = f", during {series(events)}" if events else ""
    return f"The queue was worst around {timeline.say(time)}{during}."


def _passenger_tiles(figures: RunFigures, history: History) -> list[Tile]:
    metrics = figures.metrics
    lost = f"{number(metrics['lost_passengers'])} of {number(metrics['passengers'])} lost"
    tiles = [Tile("Passengers served", percent(metrics["served_share"], 3), lost)]
    if math.isfinite(wait := _wait_to_board(figures, history)):
        note = f"95% within {span(metrics['p95_passenger_wait'])}"
        if metrics.get("mean_ground_delay", 0) > 0:
            note += f"; slots add {span(metrics['mean_ground_delay'])} a leg"
        tiles.append(Tile("Mean wait to board", number(wait), note, "min"))
    if math.isfinite(journey := metrics.get("mean_journey_time", math.nan)):
        tiles.append(Tile("Mean journey", number(journey), "from request to delivery", "min"))
    return tiles


def _queue_tiles(figures: RunFigures, history: History) -> list[Tile]:
    metrics, limit = figures.metrics, history.scenario.max_wait
    rule = f"waits of over {span(limit)}" if limit else "any wait for a pad"
    longest = f"{number(metrics['max_queue'])} at its longest"
    if metrics.get("mean_ground_delay", 0) > 0:
        longest += f"; {number(metrics['mean_held'])} held on the ground"
    return [
        Tile("Safety violations", number(metrics["violations"]), rule),
        Tile("Mean queue", number(metrics["mean_queue"]), longest, "vehicles"),
    ]


def _battery_tiles(figures: RunFigures) -> list[Tile]:
    metrics = figures.metrics
    if "lowest_charge" not in metrics:
        return []
    note = "as sampled"
    if "depletions" in metrics:
        low = metrics["reserve_violations"]
        note = f"{count(low, 'landing')} below the reserve" if low else "never below the reserve"
        note += f", {number(metrics['depletions'])} flat" if metrics["depletions"] else ""
    return [Tile("Lowest charge", percent(metrics["lowest_charge"]), note)]


def _work_tile(figures: RunFigures, history: History) -> Tile:
    metrics, work = figures.metrics, "trips" if history.scenario.trips else "legs"
    first, last = history.timeline.measured
    if work not in metrics:
        pace = "known only when a run ends"
    elif work == "trips" and math.isfinite(metrics["mean_trip_time"]):
        pace = f"{number(metrics['mean_trip_time'])} min on average"
    else:
        pace = f"{number(60 * metrics[work] / (last - first))} per hour"
    return Tile(describe(work).label, number(metrics.get(work)), pace)


def _site_tile(figures: RunFigures) -> Tile:
    worst, of = figures.order[0], figures.vertiports
    if queue := of["mean_queue"][worst]:
        label = "Bottleneck" if _bottlenecks(figures) else "Longest queue at"
        share = percent(queue / of["mean_queue"].sum())
        return Tile(label, figures.names[worst], f"{share} of all waiting")
    use = f"{number(of['load'][worst], 2)} of {number(of['open_pads'][worst])} open pads in use"
    return Tile("Busiest", figures.names[worst], use)


def _objective_tile(figures: RunFigures, history: History) -> Tile:
    score = number(figures.metrics["objective"])
    unit = "" if score == UNDEFINED else history.scenario.mode.objective_unit
    return Tile("Objective", score, "lower is better", unit)
