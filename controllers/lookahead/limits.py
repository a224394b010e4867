"""What the vertiports allow over the coming steps.

In the long run chargers must put back all the energy that is flown. Full batteries lift that limit
for a while, because their vehicles can land and leave without charging.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import twin

from ..arrays import Floats

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_LEGS_AHEAD = 5.0  # Spare charge is spread over these. Fewer spend it sooner.
_AUTO_SHARE = 0.9  # The share of the capacity that automatic slots book. More fills them sooner.


class Limits:
    def __init__(self, scenario: twin.Scenario, network: twin.Network, step: float) -> None:
        self._scenario, self._step = scenario, step
        self._timetable: dict[tuple[bool, ...], Floats] = {}
        if battery := scenario.battery:
            self._ready = battery.charge_to_be_ready(network)
            self._needed = _LEGS_AHEAD * battery.leg_energy(network).mean() + 1e-9

    def ahead(self, state: twin.State, steps: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Four limits for each of the coming steps.

        The first three are `[step, vertiport]`: the most landings, the places on pads and in
        parking, and 1 while vehicles may fly or else 0. The last is the most on duty `[step]`.
        """
        middles = (state.time + self._step * (number + 0.5) for number in range(steps))
        landings, lasting, room, flying, on_duty = np.array([*map(self._at, middles)]).swapaxes(
            0, 1
        )
        if self._scenario.battery:
            landings = np.minimum(landings, lasting / max(self._share_to_recharge(state), 1e-9))
        return landings, room, flying, on_duty[:, 0]

    def _at(self, time: float) -> Floats:
        """The limits at one minute, as five rows `[vertiport]`.

        They are the landings in a step if nobody charges, the same if all energy is put back, and
        then the last three limits of `ahead`.
        """
        scenario = self._scenario
        in_force = tuple(event.began(time) is not None for event in scenario.events)
        if in_force not in self._timetable:
            network = scenario.network_at(time)
            at_most = twin.landing_capacity(replace(scenario, battery=None), network)
            lasting = twin.landing_capacity(scenario, network)
            landings = np.array([at_most, lasting]) * self._step / 60
            if scenario.slots == "auto":
                landings *= _AUTO_SHARE
            elif scenario.slots:
                landings[0] = np.minimum(landings[0], scenario.slots * landings[1])
            rest = network.pads + network.parking, network.is_operating, network.max_on_duty
            self._timetable[in_force] = np.array(np.broadcast_arrays(*landings, *rest))
        return self._timetable[in_force]

    def _share_to_recharge(self, state: twin.State) -> float:
        """The share of the energy for the next legs that must come from chargers, over the fleet.

        If those take 60 kWh, and a battery has 45 more than it needs to leave, its share is 0.25.
        """
        assert self._scenario.battery is not None
        charge = state.vehicles["charge"] * self._scenario.battery.capacity
        spare = (charge - self._ready[state.vehicles["vertiport"]]) / self._needed
        return float(np.maximum(np.fmin(1 - spare, 1), 0).mean())  # An unknown charge counts 1.
