"""The logged policies, summed up for each stretch between events. No controller is run."""

import itertools
from dataclasses import dataclass

import numpy as np

from ..logs import RunLog
from ..model.arrays import Floats
from ..model.events import change_times
from ..model.network import Network
from ..model.scenario import Scenario
from ..theory import steady_state

_MOST_STRETCHES = 40
_MOST_ROWS = 250_000  # Stretches × destinations × vertiports.


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a run in which no event begins or ends."""

    start: float
    end: float
    network: Network
    policy: Floats
    """The mean over time of the policies flown."""
    varies: bool
    """Whether there was more than one."""


@dataclass(frozen=True, eq=False)
class PredictedLoad:
    load: Floats | None
    note: str


def read_stretches(log: RunLog, scenario: Scenario, end: float) -> list[Stretch]:
    """The stretches between events, in order. Of very many, only the longest are kept."""
    cuts = [0.0, *change_times(scenario.events, end), end]
    most = np.clip(_MOST_ROWS // len(log.vertiports) ** 2, 1, _MOST_STRETCHES)
    spans = sorted(sorted(itertools.pairwise(cuts), key=lambda span: span[0] - span[1])[:most])
    changed = log.policy["changed"]
    stretches = []
    for start, stop in spans:
        minutes = np.diff(np.clip(np.append(changed, np.inf), start, stop))
        if (flown := np.flatnonzero(minutes > 0)).size:
            network = scenario.network_at(start)
            total = np.zeros((len(network.names), len(network.source)))
            for n in flown:
                total += minutes[n] * log.policy.read("probability", slice(n, n + 1))[0]
            policy = network.normalize(total) * network.open
            stretches.append(Stretch(start, stop, network, policy, varies=len(flown) > 1))
    return stretches


def predict_load(
    scenario: Scenario, stretches: list[Stretch], period: tuple[float, float]
) -> PredictedLoad:
    """The mean-field load in those minutes, with what a reader should know about it."""
    first, last = period
    measured = [stretch for stretch in stretches if stretch.end > first and stretch.start < last]
    if not measured:
        return PredictedLoad(None, "The log holds no policy to predict the load from.")
    minutes = [min(stretch.end, last) - max(stretch.start, first) for stretch in measured]
    states = [steady_state(scenario, stretch.policy, stretch.network) for stretch in measured]
    notes = [
        "Predicted load, the black tick, is the policy's mean-field steady state, in which nobody "
        "waits, so queues tend to keep the pads in use below it."
    ]
    if any(stretch.varies for stretch in measured):
        notes.append(
            "This controller kept changing its policy; the prediction is for its mean policy, "
            "and only a rough guide."
        )
    if sum(minutes) < 0.999 * (last - first):
        notes.append("It covers only the longest stretches between events.")
    elif len(measured) > 1:
        notes.append(
            "It is averaged over the stretches between events, as if the fleet settled at once "
            "after each."
        )
    if any(state.settles_slowly for state in states):
        notes.append("This policy settles slowly, so a run may stay far from its steady state.")
    load = np.average([state.load for state in states], axis=0, weights=minutes)
    return PredictedLoad(load, " ".join(notes))
