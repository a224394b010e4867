"""`control.slots = "auto"`: landing rates from the vehicles that are really coming.

A rate is a vertiport's pads divided by the time that one booking keeps a pad from the next. That
is the time that the coming vehicles will keep their pads, with the charge that they will land with
and their wait for a charger. Three things are added:

- a margin, because a vehicle may be early, and the one before it late or slow to be serviced;
- more of a margin where the scenario limits the wait in the air, until a vehicle is held;
- part of the wait in the air that the last of those vehicles are still expected to have.

Where the FATOs allow fewer landings than that, they set the rate.
"""

import math

import numpy as np

from ..model.arrays import Floats, ratio, read_only
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State, visits_of
from ..theory.paths import shortest_path_flow

# Settled on generated cities, with the bundled days in view. benchmarks/constants.py shows what
# each is worth. More of any of the first four shortens the waits in the air, and adds far more
# to those on the ground.
_MARGIN = 0.3  # In standard deviations of the gap between one vehicle's stay and the next.
_SAFE = 2.7  # In the same unit, what the margin and `safety.max_wait` together are to cover.
_SLOWEST = 0.2  # The weight of the longest stay that is coming, beside the mean.
_CATCH_UP = 0.7  # The share of an expected wait that is added.
_FATO_SHARE = 0.87  # How much of the FATOs' time is booked. More holds less, and queues more.
_ERRATIC = 1.0  # With a spread of so many stays, margins are halved. Beyond, they buy nothing.


class AutoSlots:
    """For one network. It remembers nothing of earlier periods."""

    def __init__(self, scenario: Scenario, network: Network) -> None:
        self._battery, self._network = scenario.battery, network
        flow = shortest_path_flow(network, scenario.hop_penalty)
        flow = flow + 1e-9 * (flow.sum() or 1)
        self._shares = flow / network.sum_in(flow)[network.target]
        """Each link's share of the landings at its end."""
        flight = network.sum_in(self._shares * (scenario.flight.cv * network.flight_time) ** 2)
        self._spread = np.sqrt(2 * flight + (scenario.service.cv * network.service_time) ** 2)
        # A limit of 0 is the default, and no margin could keep it.
        uncovered = (_SAFE - _MARGIN) * self._spread - (scenario.max_wait or math.inf)
        self._for_safety = np.maximum(uncovered, 0)
        on_fato = network.landing_time + network.take_off_time
        self._by_fatos = ratio(60 * _FATO_SHARE * network.fatos, on_fato, np.inf)

    def rates(self, state: State) -> Floats:
        """The landings an hour `[vertiport]`."""
        pads, for_safety = self._network.pads, self._for_safety.copy()
        stay, wait = self._next_stay(state), np.zeros(len(pads))
        for here, visits in visits_of(state).items():
            if coming := [each for each in visits if each.is_coming and each.frees_pad < math.inf]:
                stays = [stay[here], *(each.frees_pad - each.lands for each in coming)]
                stay[here] = (1 - _SLOWEST) * sum(stays) / len(stays) + _SLOWEST * max(stays)
                if any(each.held for each in coming):  # It would now cost landings.
                    for_safety[here] = 0
                last = coming[-pads[here] :]
                wait[here] = sum(each.lands - max(each.arrives, 0) for each in last) / len(last)
            if sum(each.frees_pad == math.inf for each in visits) >= pads[here]:
                stay[here] = math.inf  # Every pad will be kept by a vehicle that cannot charge.
        margin = _MARGIN * self._spread + for_safety
        foreseeable = 1 / (1 + (self._spread / (_ERRATIC * stay)) ** 4)
        window = stay + foreseeable * (margin + _CATCH_UP * wait)
        return read_only(np.minimum(60 * pads / window, self._by_fatos))

    def _next_stay(self, state: State) -> Floats:
        """The minutes on a pad `[vertiport]` of a vehicle that sets out now, on the usual links."""
        network, battery = self._network, self._battery
        if battery is None:
            return network.landing_time + network.service_time
        ready, where = battery.charge_to_be_ready(network), state.vehicles["vertiport"]
        spare = np.fmax(state.vehicles["charge"] * battery.capacity - ready[where], 0)
        count = np.bincount(where, minlength=len(ready))
        leaves = ready + np.bincount(where, spare, len(ready)) / np.maximum(count, 1)
        lands, there = leaves[network.source] - battery.leg_energy(network), network.target
        charging = battery.minutes_to_charge(lands, ready[there], network.charging_power[there])
        after_link = np.maximum(charging, network.service_time[there])
        return network.landing_time + network.sum_in(self._shares * after_link)
