"""Puts the parts of a `Scenario` together, and checks the size of its run."""

import json
import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ... import limits
from ...model.battery import Battery
from ...model.events import apply_events
from ...model.network import Network
from ...model.scenario import Distribution, Scenario
from ..document import LINKS, VERTIPORTS, Document
from ..keys import value_of
from ..schema import BatterySection, NetworkSection, ScenarioFile
from ..validation import validate
from .cautions import warn_of_surprises
from .demand import build_demand
from .events import build_events
from .fleet import build_fleet
from .money import build_money
from .network import build_network
from .passengers import build_passengers, per_day


def build(document: Document) -> Scenario:
    _check_table_sizes(document)
    file = validate(document, ScenarioFile, document.content)
    battery = _battery(file.battery)
    network, positions = build_network(document, file, battery)
    _check_run(document, file, network)
    passengers = build_passengers(document, file, network)
    if passengers is not None:
        network = replace(network, demand=per_day(passengers, len(network.names)))
    elif file.fleet.demand is not None:
        demand = build_demand(document, file.fleet.demand, network, ("fleet", "demand"))
        network = replace(network, demand=demand)
    events = build_events(document, file, network)
    start = build_fleet(document, file, network, apply_events(network, events, 0))
    fixed = network.demand is None
    has_clock = passengers or file.run.start is not None or any(event.every for event in events)
    control: dict[str, Any] = {
        name: value_of(file.control, name) for name, _ in file.control if name != "believes"
    }
    if control["slots"] == "none":
        control["slots"] = None
    scenario = Scenario(
        name=file.name,
        network=network,
        fleet_size=len(start.link),
        class_sizes=np.bincount(start.destination, minlength=len(network.names)) if fixed else None,
        start=start,
        flight=_distribution(file.network, "flight"),
        service=_distribution(file.network, "service"),
        events=events,
        positions=positions,
        controller_options=file.controllers,
        resolved=json.dumps(file.model_dump(by_alias=True, exclude_none=True)),
        folder=document.folder,
        passengers=passengers,
        seats=value_of(file.fleet, "seats") if passengers else 1,
        battery=battery,
        money=build_money(document, file, network),
        clock=(file.run.start or 0.0) if has_clock else None,
        left_out_demand=value_of(file.network, "left_out_demand"),
        **control,
        slots_unstated=file.control.slots is None,
        **file.safety.model_dump(),
        **file.run.model_dump(exclude={"start"}),
    )
    _check_workload(document, scenario)
    warn_of_surprises(document, file, scenario)
    return scenario


def _battery(section: BatterySection | None) -> Battery | None:
    if section is None:
        return None
    return Battery(
        **{"holding_power": section.flight_power} | section.model_dump(exclude_none=True)
    )


def _distribution(section: NetworkSection, of: str) -> Distribution:
    kind, cv = getattr(section, f"{of}_distribution"), value_of(section, f"{of}_cv")
    if kind == "lognormal":
        return Distribution(kind, cv)
    return Distribution(kind, 1.0 if kind == "exponential" else 0.0)


def _check_table_sizes(document: Document) -> None:
    for key, limit in ((VERTIPORTS, limits.VERTIPORTS), (LINKS, limits.LINKS)):
        if isinstance(rows := document.get(*key), list):
            fix = "Pick the vertiports to use with network.sites."
            limits.enforce(document.where(key), len(rows), str(key[-1]), limit, fix)


def _check_run(document: Document, file: ScenarioFile, network: Network) -> None:
    run = file.run
    if run.warmup >= run.duration:
        raise document.error(
            ("run", "warmup"),
            f"a warm-up of {run.warmup:g} min leaves nothing of a run of {run.duration:g} min. "
            "Lower run.warmup, or raise run.duration, which includes it.",
        )
    samples, periods = run.duration / run.sample_every, run.duration / file.control.period
    values = samples * (4 * len(network.names) + len(network.source))
    for count, what, limit, key in (
        (samples, "samples", limits.SAMPLES, "run.sample_every"),
        (values, "sampled values", limits.SAMPLED_VALUES, "run.sample_every"),
        (periods, "control periods", limits.CONTROL_PERIODS, "control.period"),
    ):
        limits.enforce(document.label, count, what, limit, f"Raise {key} or lower run.duration.")


def _check_workload(document: Document, scenario: Scenario) -> None:
    if scenario.passengers is not None:
        fix = "Lower passengers.scale or run.duration."
        limits.enforce(document.label, _requests(scenario), "requests", limits.REQUESTS, fix)
        return
    network = scenario.network
    circulating = scenario.fleet_size / (network.service_time.mean() + network.flight_time.mean())
    legs = scenario.duration * min(circulating, (network.pads / network.service_time).sum())
    fix = "Lower run.duration or fleet.size, and check that the times are in minutes."
    limits.enforce(document.label, legs, "legs", limits.LEGS, fix)


def _requests(scenario: Scenario) -> float:
    """How many the run expects. Surges are worked through only where they could pass the limit."""
    usual = replace(scenario, events=()).forecast([0, scenario.duration]).sum()
    most = usual * math.prod(max(event.demand_factor, 1) for event in scenario.events)
    if most <= limits.REQUESTS or all(event.demand_factor == 1 for event in scenario.events):
        return float(usual)
    spans = pairwise(np.linspace(0, scenario.duration, 65))  # In parts, to spare memory.
    return float(sum(scenario.forecast(span).sum() for span in spans))
