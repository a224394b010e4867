"""What happened in a run, in words: how safe, how many trips, and where the bottleneck is."""

import math

from ..content import Measure, Tile, Verdict
from ..history import History
from ..words import UNDEFINED, clock, count, number, percent, series, span
from .findings import Findings

_JAMMED_SHARE = 0.2  # Of the fleet, waiting on average.
_NEARLY = 0.75  # Of the worst mean queue.


def run_verdict(findings: Findings | None, history: History | None) -> Verdict:
    if history is None:
        return Verdict("This run stopped before its first sample was saved.")
    if findings is None:
        return Verdict("This run stopped during its warm-up, before anything was measured.")
    headline = f"{_safety(findings, history)}; {_bottleneck(findings)}."
    detail = f"{_delivered(findings, history)} {_worst_moment(findings, history)}"
    return Verdict(headline, detail.strip(), _tiles(findings, history))


def _safety(findings: Findings, history: History) -> str:
    metrics, scenario = findings.metrics, history.scenario
    # A jam lands few vehicles and so breaks the rule seldom: only the queue gives it away.
    if metrics["mean_queue"] >= _JAMMED_SHARE * scenario.fleet_size:
        share = percent(metrics["mean_queue"] / scenario.fleet_size)
        return f"The network is congested, with {share} of the fleet waiting"
    if not metrics["violations"]:
        if scenario.max_wait and metrics["mean_queue"]:
            return f"No wait for a pad passed {span(scenario.max_wait)}"
        return "No safety violations" if metrics["mean_queue"] else "Nobody waited for a pad"
    if scenario.max_wait:
        return f"{count(metrics['violations'], 'wait')} for a pad passed {span(scenario.max_wait)}"
    if metrics.get("wait_probability", 0) > 0:
        return f"{percent(metrics['wait_probability']).capitalize()} of landings waited for a pad"
    return f"{count(metrics['violations'], 'landing')} waited for a pad"


def _bottlenecks(findings: Findings) -> list[str]:
    """The worst vertiport and any that are nearly as bad. None if the waiting is spread out."""
    sites = findings.sites
    worst = [site.name for site in sites if site.mean_queue >= _NEARLY * sites[0].mean_queue]
    return worst if len(worst) <= min(3, len(sites) / 2) else []


def _bottleneck(findings: Findings) -> str:
    if not findings.sites[0].mean_queue:
        return f"{findings.sites[0].name} is the busiest"
    if names := _bottlenecks(findings):
        return f"the {'bottlenecks are' if names[1:] else 'bottleneck is'} {series(names)}"
    return "no vertiport stands out"


def _delivered(findings: Findings, history: History) -> str:
    metrics, scenario = findings.metrics, history.scenario
    minutes = span(history.timeline.end - scenario.warmup)
    period = f"In the {minutes} after the warm-up" if scenario.warmup else f"In {minutes}"
    fleet = count(scenario.fleet_size, "vehicle")
    violations = count(metrics["violations"], "safety violation")
    if "legs" not in metrics:
        return f"{period}, {fleet} had {violations}."
    work = f"flew {count(metrics['legs'], 'leg')}"
    if scenario.trips:
        work = f"completed {count(metrics['trips'], 'trip')}"
    losses = ""
    if metrics["diversions"] or metrics["cancelled_trips"]:
        diverted, cancelled = metrics["diversions"], metrics["cancelled_trips"]
        losses = f" Closures caused {count(diverted, 'diversion')}"
        losses += f" and {count(cancelled, 'cancelled trip')}." if cancelled else "."
    return f"{period}, {fleet} {work}, with {violations}.{losses}"


def _worst_moment(findings: Findings, history: History) -> str:
    waiting = history.waiting[history.first_measured :]
    if not waiting.any():
        return ""
    time = float(history.time[history.first_measured + waiting.argmax()])
    events = [f"“{mark.label}”" for mark in history.timeline.marks if mark.touches(time, time)]
    if len(events) > 2:
        events = [f"{len(events)} events"]
    during = f", during {series(events)}" if events else ""
    return f"The queue was worst around {clock(time)}{during}."


def _tiles(findings: Findings, history: History) -> list[Tile]:
    metrics, scenario, worst = findings.metrics, history.scenario, findings.sites[0]
    rule = f"waits of over {span(scenario.max_wait)}" if scenario.max_wait else "any wait for a pad"
    longest = f"{number(metrics['max_queue'])} at its longest"
    work = Measure.of("trips" if scenario.trips else "legs", scenario.trips)
    if work.name not in metrics:
        pace = "known only when a run ends"
    elif scenario.trips and math.isfinite(metrics["mean_trip_time"]):
        pace = f"{number(metrics['mean_trip_time'])} min on average"
    else:
        pace = f"{number(60 * metrics[work.name] / (scenario.duration - scenario.warmup))} per hour"
    if worst.mean_queue:
        label = "Bottleneck" if _bottlenecks(findings) else "Longest queue at"
        share = worst.mean_queue / sum(site.mean_queue for site in findings.sites)
        site = Tile(label, worst.name, f"{percent(share)} of all waiting")
    else:
        site = Tile("Busiest", worst.name, f"{number(worst.load, 2)} of {worst.pads} pads in use")
    objective = Measure.of("objective", scenario.trips)
    score = number(metrics["objective"])
    return [
        Tile("Safety violations", number(metrics["violations"]), rule),
        Tile("Mean queue", number(metrics["mean_queue"]), longest, "vehicles"),
        Tile(work.label, number(metrics.get(work.name)), pace),
        site,
        Tile("Objective", score, "lower is better", "" if score == UNDEFINED else objective.unit),
    ]
