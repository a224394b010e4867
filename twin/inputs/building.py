"""From a document whose tables are inline to a checked `Scenario`."""

import json
from dataclasses import replace

import numpy as np

from .. import limits
from ..model.events import apply_events
from ..model.network import Network
from ..model.scenario import Distribution, Scenario
from .demand import build_demand
from .document import Document
from .events import build_events
from .fleet import build_fleet
from .network import LINKS, VERTIPORTS, build_network
from .schema import NetworkSection, ScenarioFile
from .validation import validate

DEFAULT_CV = 0.2


def build(document: Document) -> Scenario:
    _check_table_sizes(document)
    file = validate(document, ScenarioFile, document.content)
    network, positions = build_network(document, file.network)
    _check_run(document, file, network)
    if file.fleet.demand is not None:
        demand = build_demand(document, file.fleet.demand, network, ("fleet", "demand"))
        network = replace(network, demand=demand)
    events = build_events(document, file, network)
    start = build_fleet(document, file.fleet, apply_events(network, events, 0))
    fixed = network.demand is None
    return Scenario(
        name=file.name,
        network=network,
        fleet_size=len(start.link),
        class_sizes=np.bincount(start.destination, minlength=len(network.names)) if fixed else None,
        start=start,
        flight=_distribution(document, file.network, "flight"),
        service=_distribution(document, file.network, "service"),
        events=events,
        positions=positions,
        controller_options=file.controllers,
        resolved=json.dumps(file.model_dump(by_alias=True, exclude_none=True)),
        folder=document.folder,
        **dict(file.control),
        **dict(file.safety),
        **dict(file.run),
    )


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


def _distribution(document: Document, section: NetworkSection, of: str) -> Distribution:
    kind, cv = getattr(section, f"{of}_distribution"), getattr(section, f"{of}_cv")
    if kind == "lognormal":
        return Distribution(kind, cv or DEFAULT_CV)
    if cv is not None:
        document.warn(
            ("network", f"{of}_cv"), f"it is not used, because {of}_distribution is {kind!r}."
        )
    return Distribution(kind, 1.0 if kind == "exponential" else 0.0)
