"""What a controller is shown."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.arrays import Floats, Frozen, Ints, read_only
from ..model.events import Event, in_force
from ..model.network import Network, equal_shares
from ..model.scenario import Scenario
from ..model.showing import as_shown
from ..model.state import State, with_model
from ..theory import landing_capacity
from .auto_slots import AutoSlots
from .ticks import SAME_MOMENT


@dataclass(frozen=True, eq=False)
class View(Frozen):
    """The scenario and the network, as they are and as they are shown, until an event."""

    true_scenario: Scenario
    true_network: Network
    scenario: Scenario
    network: Network
    believed_events: list[Event]
    since: float

    @cached_property
    def equal_shares(self) -> Floats:
        return read_only(equal_shares(self.true_scenario.network))

    @cached_property
    def full_parties(self) -> Ints:
        return read_only(np.full((len(self.network.names),) * 2, self.true_scenario.seats))

    def landing_rates(self, state: State) -> Floats:
        """Those that `control.slots` sets. Only "auto" needs the state."""
        if self.true_scenario.slots != "auto":
            return self._fixed_rates
        if self.true_scenario.believed:
            state = with_model(state, self.true_scenario, self.true_network)
        return self._auto_slots.rates(state)

    @cached_property
    def _auto_slots(self) -> AutoSlots:
        return AutoSlots(self.true_scenario, self.true_network)

    @cached_property
    def _fixed_rates(self) -> Floats:
        if (share := self.true_scenario.slots) is None:
            return read_only(np.full(len(self.network.names), np.inf))
        return read_only(float(share) * landing_capacity(self.true_scenario, self.true_network))


def view_of(scenario: Scenario, network: Network, time: float, last: View | None) -> View:
    """What the controller is shown now.

    It is the `last` view itself if that still holds: controllers tell a change by a new object.
    """
    moment = time * (1 + SAME_MOMENT)  # An event may have been moved onto this tick.
    believed = scenario.believed
    events = in_force(believed.events, moment) if believed else []
    if last and network is last.true_network and events == last.believed_events:
        return last
    shown_network = believed.network_at(moment) if believed else network
    return View(scenario, network, as_shown(scenario, moment), shown_network, events, time)
