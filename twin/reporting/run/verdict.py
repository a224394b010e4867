"""What happened in a run, in words: who was served, how safely, and where the bottleneck is."""

import math
from itertools import compress

import numpy as np

from ...model.wording import capitalized, series
from ..description import Verdict
from ..history import History
from ..words import count, number, percent, span
from .chargers import waits_for_chargers
from .grounding import grounding
from .losses import Losses
from .metrics import RunMetrics
from .tiles import run_tiles

_JAMMED_SHARE = 0.2  # Of the fleet, waiting on average.
_TELLING_LOSSES = 1 / 3  # Of all, during one event.


def run_verdict(measured: RunMetrics, history: History, losses: Losses | None) -> Verdict:
    if losses:
        return _passenger_verdict(measured, history, losses)
    clauses = [_waits(measured, history), _bottleneck(measured)]
    if held := grounding(history):
        clauses = [clauses[0] if measured.network["mean_queue"] else "", held]
    detail = [_delivered(measured, history), _closures(measured), _worst_moment(history)]
    detail.append(waits_for_chargers(measured))
    headline = _sentence(*clauses, _batteries(measured))
    return Verdict(headline, " ".join(filter(None, detail)), run_tiles(measured, history))


def _passenger_verdict(measured: RunMetrics, history: History, losses: Losses) -> Verdict:
    metrics, safety = measured.network, _waits(measured, history)
    if metrics["violations"] and (worst := measured.bottlenecks):
        safety += f"; the queues were longest at {series(worst)}"
    safety = f"Safety: {safety if metrics.get('legs', 1) else 'no flight arrived'}."
    least = measured.worst_served
    detail = [_sentence(least.clause) if least and least.served_share < 1 else ""]
    detail += [_unserved(measured, history, losses), waits_for_chargers(measured)]
    detail += [safety, _closures(measured)]
    window = f"{history.timeline.scope}, " if history.timeline.windowed else ""
    headline = _sentence(window + _served(measured), grounding(history), _batteries(measured))
    return Verdict(headline, " ".join(filter(None, detail)), run_tiles(measured, history))


def _sentence(*clauses: str) -> str:
    return capitalized("; ".join(filter(None, clauses))) + "."


def _served(measured: RunMetrics) -> str:
    asked, share = measured.network["passengers"], measured.network["served_share"]
    if not asked:
        return "nobody asked to fly"
    if not share:
        return f"none of {count(asked, 'passenger')} was served"
    served = f"{percent(share, 3)} of {count(asked, 'passenger')} were served"
    if math.isfinite(wait := measured.wait_to_board):
        served += f", after a mean wait of {span(round(wait, 1))}"
    return served


def _unserved(measured: RunMetrics, history: History, losses: Losses) -> str:
    metrics, lost = measured.network, measured.vertiports["lost_passengers"]
    if not metrics["passengers"]:
        return ""
    served = count(measured.served, "was", "were")
    clauses = [f"{served} served, and nobody was lost"]
    if total := metrics["lost_passengers"]:
        worst = int(lost.argmax())
        when = f" (worst hour {hour})" if (hour := losses.worst_hour(worst)) else ""
        part = f", {number(lost[worst])} of them" if lost[worst] < total else ""
        where = f"{part} at {measured.names[worst]}{when}"
        fates = f"in all, {served} served and {number(total)} lost{where}"
        clauses = [fates, _costliest_event(history)]
    if stranded := metrics.get("stranded_passengers"):
        clauses.append(
            f"{count(stranded, 'was', 'were')} stranded, with no arrival three hours after the "
            "end, and the mean wait holds their time so far"
        )
    # An incomplete log, or one of format 2, did not follow its passengers past the end.
    elif left := round(metrics["passengers"] - measured.served - total):
        clauses.append(f"{count(left, 'was', 'were')} still waiting at the end")
    return _sentence(*clauses)


def _costliest_event(history: History) -> str:
    """A clause that names the event during which over a third of the losses came, if any did.

    It is not named if as large a share of the passengers asked then, since that would explain them.
    """
    time = history.time[history.measured][:-1]
    asked, lost = (
        np.diff(history.totals[name][history.measured]) for name in ("requests", "lost_passengers")
    )
    shares = {}
    for mark in history.timeline.marks:
        during = np.any([(at <= time) & (time < until) for at, until in mark.spans], axis=0)
        if lost[during].sum() * asked.sum() >= asked[during].sum() * lost.sum() > 0:
            shares[mark.label] = lost[during].sum() / lost.sum()
    label = max(shares, key=shares.__getitem__, default="")
    if shares.get(label, 0) <= _TELLING_LOSSES:
        return ""
    return f"{percent(shares[label])} of the losses came during “{label}”"


def _waits(measured: RunMetrics, history: History) -> str:
    metrics, scenario = measured.network, history.scenario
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


def _batteries(measured: RunMetrics) -> str:
    metrics, clauses = measured.network, []
    if flat := metrics.get("depletions"):
        clauses.append(f"a battery ran flat {'once' if flat == 1 else count(flat, 'time')}")
    elif low := metrics.get("reserve_violations"):
        clauses.append(f"{count(low, 'landing was', 'landings were')} below the battery's reserve")
    elif metrics.get("lowest_charge", 0) < 0:  # An incomplete log has no counts.
        clauses.append("a battery ran flat")
    if stranded := metrics.get("stranded_vehicles"):
        places = series(list(compress(measured.names, measured.vertiports["stranded_vehicles"])))
        who = count(stranded, "vehicle is", "vehicles are")
        clauses.append(f"{who} stranded without charge at {places}")
    return "; ".join(clauses)


def _bottleneck(measured: RunMetrics) -> str:
    if not measured.vertiports["mean_queue"].any():
        return f"{measured.names[measured.order[0]]} is the busiest"
    if names := measured.bottlenecks:
        return f"the {'bottlenecks are' if names[1:] else 'bottleneck is'} {series(names)}"
    return "no vertiport stands out"


def _delivered(measured: RunMetrics, history: History) -> str:
    metrics, scenario, timeline = measured.network, history.scenario, history.timeline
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


def _closures(measured: RunMetrics) -> str:
    metrics, sentences = measured.network, []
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
    events = [f"“{mark.label}”" for mark in timeline.marks if mark.holds_at(time)]
    if len(events) > 2:
        events = [f"{len(events)} events"]
    during = f", during {series(events)}" if events else ""
    when = f"{span(time)} into the run" if timeline.clock is None else timeline.say(time)
    return f"The samples show the queue at its worst around {when}{during}."
