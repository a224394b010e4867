"""What a controller is shown."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.arrays import Floats, Frozen, read_only
from ..model.events import Event, in_force
from ..model.network import Network, equal_shares
from ..model.scenario import Scenario
from ..model.showing import as_shown
from ..theory import landing_capacity
from .ticks import SAME_MOMENT


@dataclass(frozen=True, eq=False)
class View(Frozen):
    """The scenario and the network, as they are and as they are shown, until an event."""

    true_scenario: Scenario
    true_network: Network
    scenario: Scenario
    network: Network
    believed_events: list[Event]

    @cached_property
    def equal_shares(self) -> Floats:
        return read_only(equal_shares(self.true_scenario.network))

    @cached_property
    def landing_rates(self) -> Floats:
        """Those that `control.slots` sets."""
        if (share := self.true_scenario.slots) is None:
            return read_only(np.full(len(self.network.names), np.inf))
        return read_only(share * landing_capacity(self.true_scenario, self.true_network))


def view_of(scenario: Scenario, network: Network, time: float, last: View | None) -> View:
    """The last view for as long as it holds, since controllers tell a change by a new object."""
    time *= 1 + SAME_MOMENT  # An event may have been moved onto this tick.
    believed = scenario.believed
    events = in_force(believed.events, time) if believed else []
    if last and network is last.true_network and events == last.believed_events:
        return last
    shown = as_shown(scenario, time)
    return View(
        scenario, network, shown, believed.network_at(time) if believed else network, events
    )
