"""All that a run is at one moment. It is internal, and has no file format."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

from ..engines.luck import Luck
from ..engines.requests import request_batch
from ..engines.rules import INSTANT
from ..engines.start import traffic_at_start
from ..engines.traffic import Traffic
from ..model.scenario import Scenario
from ..model.state import State
from .dispatcher import Decisions
from .host import Dialogue
from .meter import Meter
from .records import Run
from .sampler import SamplingPlan
from .sends import StandingSends
from .ticks import SAME_MOMENT


class DemandSeen(NamedTuple):
    """What a run had shown of the level of its demand by some minute."""

    time: float
    requests: float
    """All of them, with those who had booked or were waiting at the start."""
    drawn: float = 0.0
    expected: float = 0.0
    """Of those drawn, at a level of 1."""

    def up_to(self, traffic: Traffic, scenario: Scenario) -> "DemandSeen":
        """A later moment, if the run has had that scenario since this one."""
        if traffic.time <= self.time:
            return self
        requests, booked = float(traffic.parts["counters"]["requests"].sum()), 0
        if scenario.passengers and (bookings := scenario.passengers.bookings):
            at = bookings.at - (scenario.clock or 0.0)
            booked = bookings.count[(at >= self.time) & (at < traffic.time)].sum()
        expected = float(scenario.forecast([self.time, traffic.time]).sum()) - booked
        drawn = max(requests - self.requests - booked, 0)
        return DemandSeen(traffic.time, requests, self.drawn + drawn, self.expected + expected)


@dataclass
class Snapshot:
    """Plain data, from which a `ControlLoop` is built and in which it keeps what it must remember.

    Whatever else the loop holds is a function of the time. The plugins remember their own.
    """

    traffic: Traffic
    """Out of date once the engine has moved."""
    meter: Meter
    dialogue: Dialogue
    luck: Luck
    demand_seen: DemandSeen
    sends: StandingSends
    decisions: Decisions = field(default_factory=Decisions)
    decision_due: bool = True
    last_change: float = 0.0
    """When an event last began or ended."""
    change_due: bool = False
    """Whether a fork has been given another scenario, which is to take effect as an event does."""
    requests_from: float = 0.0
    """Earlier requests are in the state from which the run started, and are not to come again."""
    sampling: SamplingPlan = field(default_factory=SamplingPlan)
    warnings: dict[str, str] = field(default_factory=dict)
    """Each as it was given, and as it was passed on with its moment."""

    @classmethod
    def at_start(
        cls, run: Run, state: State | None, dialogue: Dialogue, warnings: dict[str, str]
    ) -> Self:
        """At minute 0, or else at the time of that state."""
        scenario, luck, now = run.scenario, Luck.of(run.scenario), run.began
        network = scenario.network_at(now * (1 + SAME_MOMENT))
        first = 0.0 if state is None else now + INSTANT  # Its lines hold those who ask just then.
        requests = request_batch(scenario, luck, first)
        traffic = traffic_at_start(scenario, run.layers, luck, network, requests, state)
        seen = DemandSeen(first, float(traffic.parts["counters"]["requests"].sum()))
        meter, sends = Meter(run, began=now), StandingSends(scenario, now)
        snapshot = cls(traffic, meter, dialogue, luck, seen, sends, warnings=warnings)
        snapshot.last_change, snapshot.requests_from = now, first
        return snapshot
