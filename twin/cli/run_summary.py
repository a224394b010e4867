"""What `twin run` prints."""

import itertools
import math
from collections.abc import Iterator

from ..errors import Caution
from ..model.clock import DAY, time_of_day
from ..model.events import change_times
from ..model.metrics import describe
from ..model.scenario import Scenario
from ..model.wording import readable
from ..runtime import Run, RunResult
from ..theory import binding_limits
from . import output

_VERTIPORTS_SHOWN = 5
_ONLY_IF_ANY = ("dropped_demand", "push_offs", "stranded_passengers", "stranded_vehicles")
_ONLY_WITH_EVENTS = ("diversions", "cancelled_trips")


def summarize(result: RunResult) -> None:
    _print_setting(result.run)
    for sentence in _cautions(result):
        output.say(sentence, style="yellow")
    output.say()
    _print_metrics(result)
    if result.metrics.get("passengers"):
        _print_worst_served(result)
    _print_longest_queues(result)


def _print_setting(run: Run) -> None:
    scenario = run.scenario
    added = f" with {', '.join(run.plugins)}" if run.plugins else ""
    output.say(f"{scenario.name} under {run.controller}{added}", style="bold")
    if scenario.clock is None:
        span = f"{readable(scenario.duration)} min"
    elif scenario.duration < DAY:
        span = _span(scenario, 0, scenario.duration)
    else:
        span = f"{readable(scenario.duration / 60)} h from {time_of_day(scenario.clock)}"
    if scenario.warmup and not run.window:
        unit = "" if scenario.clock is None else " min"
        span += f" (the first {readable(scenario.warmup)}{unit} left out)"
    seats = f" of {scenario.seats} seats" if scenario.passengers and scenario.seats > 1 else ""
    fleet = f"{scenario.fleet_size:,} vehicles{seats}"
    output.say(f"{fleet}, {len(scenario.network.names):,} vertiports, {span}, seed {scenario.seed}")
    if run.window:
        output.say(f"The figures are measured from {_span(scenario, *run.window)}.")


def _cautions(result: RunResult) -> Iterator[str]:
    """What would make the figures look better than the run was."""
    scenario = result.run.scenario
    first, last = result.run.window or (scenario.warmup, scenario.duration)
    spans = [
        _span(scenario, *span) for span in _grounded(scenario) if span[0] < last and span[1] > first
    ]
    if spans:
        more = f" and {len(spans) - 1:,} more times" if spans[1:] else ""
        yield f"The fleet is grounded from {spans[0]}{more}: nobody can take off."
    elif not result.metrics["legs"]:
        yield "No vehicle flew a whole leg in the measured time."
    if result.metrics.get("dropped_demand", 0) > 0:
        yield "Some demand is dropped, as its vertiports are closed or left out."
    for warning in map(Caution.of, result.warnings):
        if warning.kind in ("flat_batteries", "stranded_passengers", "stranded_vehicles"):
            yield warning.text[0].upper() + warning.text[1:]
    if result.metrics.get("depletions"):
        [(name, figures), *_] = _highest(result, "reserve_violations")
        yield f"{name} had the most landings below the reserve: {figures['reserve_violations']:,}."


def _grounded(scenario: Scenario) -> Iterator[tuple[float, float]]:
    """The stretches without an open link, or under a curfew other than the daily one."""
    curfews = [event for event in scenario.events if event.curfew and not event.every]

    def is_grounded(stretch: tuple[float, float]) -> bool:
        network = scenario.network_at(stretch[0])
        unusual = network.curfew and any(each.began(stretch[0]) is not None for each in curfews)
        return unusual or not network.open.any()

    edges = 0.0, *change_times(scenario.events, scenario.duration), scenario.duration
    for grounded, group in itertools.groupby(itertools.pairwise(edges), is_grounded):
        if grounded:
            stretches = list(group)
            yield stretches[0][0], stretches[-1][1]


def _span(scenario: Scenario, start: float, end: float) -> str:
    return f"{scenario.moment(start)} to {scenario.moment(end).removeprefix('minute ')}"


def _print_metrics(result: RunResult) -> None:
    """In the table's order, which leads with passengers. Layers bring a gap between topics."""
    scenario = result.run.scenario
    units = {
        "violations": f"waits over {readable(scenario.max_wait)} min",
        "mean_queue": "vehicles, whole network",
        "mean_wait": "min per landing",
    }
    unsaid = _ONLY_IF_ANY + (() if scenario.events else _ONLY_WITH_EVENTS)
    rows: list[tuple[str, str, str]] = []
    topic = None
    for name, value in result.metrics.items():
        if name in unsaid and not value:
            continue
        metric = describe(name, scenario.mode)
        if result.run.layers and metric.topic not in (topic, ""):
            rows += [("", "", "")] if rows else []
            topic = metric.topic
        rows.append((metric.label, readable(metric.scale * value), units.get(name, metric.unit)))
    if result.controller_failures:
        failures = readable(result.controller_failures)
        rows.append(("Controller failures", failures, f"of {result.decisions:,} decisions"))
    output.table(None, rows, align="lrl")
    output.say()


def _print_worst_served(result: RunResult) -> None:
    lost = result.metrics["lost_passengers"] > 0
    worst = _highest(result, "lost_passengers" if lost else "mean_passenger_wait", "passengers")
    output.table(
        ("Most lost" if lost else "Longest waits", "Passengers", "Lost", "Served, %", "Wait, min"),
        [
            (
                name,
                readable(figures["passengers"]),
                readable(figures["lost_passengers"]),
                _one_decimal(100 * figures["served_share"]),
                _one_decimal(figures["mean_passenger_wait"]),
            )
            for name, figures in worst
            if figures["passengers"]
        ],
    )
    output.say()


def _one_decimal(value: float) -> str:
    return f"{value:,.1f}" if math.isfinite(value) else readable(value)


def _print_longest_queues(result: RunResult) -> None:
    layers, longest = result.run.layers, _highest(result, "mean_queue", "load")
    title = "Longest queues" if result.metrics["mean_queue"] else "Busiest"
    columns = {
        title: [name for name, _ in longest],
        "Mean queue": [f"{v['mean_queue']:.2f}" for _, v in longest],
        "Pads in use": [f"{v['load']:.1f} of {round(v['open_pads'], 2):,g}" for _, v in longest],
        "Violations": [readable(v["violations"]) for _, v in longest],
    }
    if "battery" in layers:
        columns["Peak kW"] = [readable(v["peak_power"]) for _, v in longest]
    if layers & {"battery", "fatos"}:  # Then a queue can form beside free pads.
        limits = binding_limits(result.run.scenario, result.run.scenario.network)
        header = "Usual limit" if result.run.scenario.events else "Limited by"  # Before any event.
        columns[header] = [(limits[name] or "").replace("fatos", "FATOs") for name, _ in longest]
    output.table(list(columns), zip(*columns.values()))
    output.say()


def _highest(result: RunResult, *metrics: str) -> list[tuple[str, dict[str, float]]]:
    """The vertiports that are highest in the first metric, or on a tie in the next."""
    ranked = sorted(
        result.vertiports.items(),
        key=lambda item: [-max(0, item[1][name]) for name in metrics],  # NaN counts as 0.
    )
    return ranked[:_VERTIPORTS_SHOWN]
