"""A scenario after it has been read and checked."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from .arrays import Floats, Frozen, Ints
from .events import Event, apply_events
from .network import Network

ANY_DESTINATION = -1


@dataclass(frozen=True)
class Distribution:
    """The shape of a random time. Its mean comes from the network."""

    kind: Literal["exponential", "fixed", "lognormal"]
    cv: float


@dataclass(frozen=True, eq=False)
class Start(Frozen):
    """Where each vehicle is at time 0."""

    vertiport: Ints
    """Where it stands, or where it took off from."""
    link: Ints
    """The link that it is flying, or -1 on the ground."""
    destination: Ints
    """`ANY_DESTINATION` where the first trip is drawn from the demand."""
    elapsed: Floats
    """Minutes already spent on that pad or link."""


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Frozen):
    """Everything that defines a run but its controller's code. Made by `twin.load`."""

    name: str
    network: Network
    """The network before any event."""
    fleet_size: int
    class_sizes: Ints | None
    """Vehicles per fixed destination; None with trips."""
    start: Start
    flight: Distribution
    service: Distribution
    controller: str
    period: float
    hop_penalty: float
    on_error: Literal["stop", "keep"]
    max_wait: float
    duration: float
    warmup: float
    sample_every: float
    seed: int
    events: tuple[Event, ...]
    positions: Floats | None
    """East and north `[vertiport, 2]`, on one scale, for maps."""
    controller_options: dict[str, dict[str, Any]]
    resolved: str
    """The scenario as JSON with every table inline, as logs keep it."""
    folder: Path | None
    """Where a controller file that it names is looked for. None if it came from a log."""

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {self.fleet_size} vehicles on {self.network!r}>"

    @property
    def trips(self) -> bool:
        """True with trips, False with fixed destinations."""
        return self.class_sizes is None

    def network_at(self, time: float) -> Network:
        """The network with the events in force at that minute."""
        return apply_events(self.network, self.events, time)


def without_events(scenario: Scenario) -> Scenario:
    """The scenario as a controller may see it: with no word of the future."""
    if not scenario.events:
        return scenario
    resolved = json.dumps(json.loads(scenario.resolved) | {"events": []})
    return replace(scenario, events=(), resolved=resolved)
