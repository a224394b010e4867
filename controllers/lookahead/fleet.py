"""What the vehicles will do whatever is decided now: where and when they land and are ready."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import twin

from ..arrays import Floats, Ints
from .durations import OUTCOMES
from .routes import Itineraries

_TRAITS = np.array([(stage.on_link, stage.in_air, stage.ready) for stage in twin.Stage])


class Commitments(NamedTuple):
    """Expected vehicles `[step, vertiport]`."""

    arriving: Floats
    """Those that ask for a pad."""
    ready: Floats
    """Those that will be idle without landing again, less those of `arriving` that fly on."""


def commitments(routes: Itineraries, state: twin.State, step: float, steps: int) -> Commitments:
    network, size, Stage = routes.network, routes.size, twin.Stage
    vehicles = state.vehicles[~state.vehicles["off_duty"]]
    stage, here, elapsed = vehicles["stage"], vehicles["vertiport"], vehicles["elapsed"]
    flying, landing, is_ready = _TRAITS[stage].T
    served = ~landing & ~is_ready
    # A trip that has no way to its end is over where the vehicle next stands.
    goes_on = routes.reachable[here, vehicles["destination"]]

    until = np.zeros((len(stage), OUTCOMES))  # It asks for a pad here, or else is ready.
    flight_time = network.flight_time[vehicles["place"][flying]]
    until[flying] = routes.flights.left(flight_time, elapsed[flying])
    spent = elapsed + (stage == Stage.CHARGING.value) * network.service_time[here]
    until[served] = routes.services.left(routes.turnaround[here[served]], spent[served])

    def tally(minutes: Floats, vertiport: Ints) -> Floats:
        cells = np.minimum(minutes / step, steps).astype(int) * size + vertiport[:, None]
        counts = np.bincount(cells.ravel(), minlength=(steps + 1) * size)
        return counts.reshape(-1, size)[:steps] / OUTCOMES

    arriving = tally(until[landing], here[landing])
    ready = tally(until[~landing & ~goes_on], here[~landing & ~goes_on])

    leaves = (until + (landing * routes.turnaround[here])[:, None])[goes_on]
    ready -= tally(leaves[landing[goes_on]], here[landing & goes_on])
    here, destination = here[goes_on], vehicles["destination"][goes_on]
    while len(here):
        link = routes.next_link[destination, here]
        here = network.target[link]
        # Reversed, so that a late start does not go with a slow flight every time.
        lands = leaves[:, ::-1] + routes.flights.left(routes.flight_time[link])
        on = here != destination
        arriving += tally(lands, here)
        here, destination = here[on], destination[on]
        leaves = lands[on] + routes.turnaround[here, None]
        ready -= tally(leaves, here)
    return Commitments(arriving, ready)
