"""An example of a controller.

twin compare bay-area -c shortest-path -c twin.plugins.examples.back_pressure,gain=2
"""

import numpy as np
from numpy.typing import ArrayLike

import twin


class BackPressure:
    """Send each vehicle where the backlog falls most, less the cost of going that way.

    Backlog alone would let vehicles wander while the network is quiet. Here `gain` weighs a minute
    of backlog against a minute of the way, and 0 gives shortest paths.
    """

    def __init__(self, gain: float = 1.0) -> None:
        if not gain >= 0:
            raise ValueError(f"gain is {gain}. Give 0 or more.")
        self.gain = gain

    @twin.hookimpl
    def twin_routing_policy(
        self, scenario: twin.Scenario, network: twin.Network, state: twin.State
    ) -> ArrayLike:
        minutes = state.queued.sum(axis=0) * network.service_time / np.maximum(network.pads, 1)
        # [destination, vertiport]. The destination is a sink: no route avoids its queue.
        backlog = minutes * (1 - np.eye(len(network.names)))
        pressure = backlog[:, network.source] - backlog[:, network.target]
        cost = twin.shortest_path_costs(network, scenario.hop_penalty) - self.gain * pressure
        return network.normalize(cost <= network.min_out(cost)[:, network.source])
