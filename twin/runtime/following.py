"""Follows the passengers who are still waiting or aboard when a run ends.

The run's engine goes on without its controller and plugins. Passengers keep coming and events keep
happening, because both decide who gets a seat. Nothing but the outcomes is taken from it.
"""

import math
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.base import Engine
from ..engines.requests import request_batch
from ..errors import warnings_to
from ..hooks import hookimpl
from ..model.arrays import Floats
from ..model.measurements import FOLLOWED_FOR
from ..model.network import Network
from ..model.scenario import Scenario
from ..theory import shortest_links
from .host import PluginHost
from .loading import Built, PluginSpec
from .loop import ControlLoop
from .meter import Meter
from .questions import DECIDING, HOLDING, POOLING, ROUTING, Answered
from .records import Run
from .snapshot import Snapshot
from .ticks import SAME_MOMENT

_STEP = 5.0  # Minutes between two looks at whether everyone has an outcome.


def follow(run: Run, controller: PluginSpec, end: Snapshot, engine: Engine) -> NDArray[Any]:
    """Those who are under way at the `end`, as they are when all have an outcome or time is up."""
    now, count = end.traffic.time, len(engine.passengers_under_way())
    assert end.dialogue.view is not None
    slots = end.dialogue.view.true_scenario.slots  # They may be the controller's default.
    scenario = replace(run.scenario, duration=now + FOLLOWED_FOR, timeout=None, slots=slots)
    run, caretaker = replace(run, scenario=scenario, legs=False), _Caretaker(end)
    start = _going_on(run, end)
    engine.add_requests(start.traffic.requests)
    with warnings_to(lambda _: None):  # They would concern a time that is not part of the run.
        host = PluginHost(scenario, Built(controller, caretaker, None), dialogue=start.dialogue)
        loop = ControlLoop(run, host, start, watched=False, engine=engine)
        while sum(map(len, caretaker.ended)) < count and loop.time < scenario.duration:
            loop.run_until(min(loop.time + _STEP, scenario.duration))
            caretaker.twin_passengers(loop.catch_up().take_passengers())  # Quicker than `deliver`.
    left = loop.engine.passengers_under_way()
    return np.concatenate([*caretaker.ended, left[left["requested"] < now]])


def _going_on(run: Run, end: Snapshot) -> Snapshot:
    """The snapshot from which the longer run starts. It changes nothing in the one given."""
    scenario, now, decisions = run.scenario, end.traffic.time, end.decisions
    answered = {hook.name: Answered() for hook in DECIDING}
    answered[ROUTING.name].last = decisions.latest[ROUTING.name]
    for name in (HOLDING.name, POOLING.name):  # The rates of control.slots go on changing.
        if (answer := decisions.latest.get(name)) is not end.dialogue.answered[name].usual:
            answered[name].last = answer
    tick = round(now / scenario.period) * scenario.period
    return replace(
        end,
        traffic=replace(end.traffic, requests=request_batch(scenario, end.luck, now)),
        meter=Meter(run, now, measuring=False),
        sends=copy(end.sends),
        dialogue=replace(end.dialogue, answered=answered),
        decisions=replace(decisions, delayed=decisions.delayed.copy()),
        decision_due=math.isclose(tick, now, rel_tol=SAME_MOMENT) or end.last_change == now,
    )


class _Caretaker:
    """Stands in for the controller, and collects the outcomes.

    It keeps the last policy. But a policy knows no way to a vertiport that was closed when it was
    made, so once a link opens or closes, vehicles take shortest paths. A policy of shortest paths
    also stays one when flight times change.
    """

    def __init__(self, end: Snapshot) -> None:
        assert end.dialogue.view is not None
        self._end, self._network = end.traffic.time, end.dialogue.view.network
        self._policy: Floats = end.decisions.latest[ROUTING.name]
        self.ended: list[NDArray[Any]] = []

    @hookimpl
    def twin_routing_policy(self, scenario: Scenario, network: Network) -> Floats | None:
        def shortest(on: Network) -> Floats:
            return on.normalize(shortest_links(on, scenario.hop_penalty), spread=True)

        before, self._network = self._network, network
        if network is before:
            return None
        if (network.open != before.open).any() or np.allclose(self._policy, shortest(before)):
            self._policy = shortest(network)
            return self._policy
        return None

    @hookimpl
    def twin_passengers(self, passengers: NDArray[Any]) -> None:
        self.ended.append(passengers[passengers["requested"] < self._end])
