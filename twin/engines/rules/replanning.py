"""Which vehicles on the ground start over after a change. This works on all their rows at once."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.arrays import Bools, Ints
from ...model.network import Network
from ...model.scenario import Scenario
from ...model.stages import NOWHERE, ON_LINK, Stage
from .charging import falls_short

if TYPE_CHECKING:
    from ..tables import Charges


def affected_by_network(
    rows: Any, scenario: Scenario, network: Network, charges: "Charges | None"
) -> Bools:
    stage, link = rows["stage"], rows["link"]
    here = np.where(ON_LINK[stage], 0, rows["place"])
    # One that starts a run ready to leave has drawn no link yet.
    cannot_fly_its_link = (link == NOWHERE) | ~network.open[link] | network.no_take_off[here]
    if scenario.trips:
        cannot_fly_its_link |= network.pads[rows["destination"]] == 0
    no_longer_ready = np.zeros(len(rows), bool)
    if charges and scenario.battery:
        charge = rows["charge"] * scenario.battery.capacity
        cannot_fly_its_link |= falls_short(charge, charges.for_link[link])
        no_longer_ready = falls_short(charge, charges.to_be_ready[here])
    return (
        (stage == Stage.GROUNDED.value)
        | (stage == Stage.CHARGING.value)
        | ((stage == Stage.HELD.value) | (stage == Stage.AWAITING_FATO.value)) & cannot_fly_its_link
        | (stage == Stage.IDLE.value) & no_longer_ready
    )


def affected_by_rates(rows: Any, network: Network, toggled: Bools) -> Bools:
    """Which vehicles are held for a vertiport whose landing rate has `toggled` to or from 0."""
    return (rows["stage"] == Stage.HELD) & toggled[network.target[rows["link"]]]


def in_order_of_replanning(rows: Any, affected: Bools) -> Ints:
    """Those held for a slot in the order in which they were held, and then the rest by number.

    Those that start a run in line for a FATO keep their order too, and go ahead of all.
    """
    in_line = (rows["stage"] == Stage.AWAITING_FATO) & (rows["link"] == NOWHERE)
    since = np.where(in_line | (rows["stage"] == Stage.HELD), rows["since"], np.inf)
    order = np.lexsort((since, ~in_line))
    return order[affected[order]]
