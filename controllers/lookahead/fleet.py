"""What the vehicles will do whatever is decided now: where and when they land and are ready."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats, Ints
from .durations import OUTCOMES
from .routes import Itineraries

_TRAITS = np.array([(stage.on_link, stage.in_air, stage.ready) for stage in twin.Stage])


def commitments(
    routes: Itineraries, state: twin.State, step: float, steps: int
) -> tuple[Floats, Floats]:
    """The vehicles `[step, vertiport]` that ask for a pad, and those that become idle."""
    network, size = routes.network, routes.size
    vehicles = state.vehicles
    if vehicles["off_duty"].any():
        vehicles = vehicles[~vehicles["off_duty"]]
    here, destination, link = vehicles["vertiport"], vehicles["destination"], vehicles["link"]
    flying, landing, is_ready = _TRAITS[vehicles["stage"]].T

    # The state tells when each is ready on average. The flight or the service spreads that.
    until = np.zeros((len(vehicles), OUTCOMES))
    elapsed, serviced = vehicles["elapsed"], vehicles["stage"] == twin.Stage.IN_SERVICE.value
    until[flying] = routes.flights.left(network.flight_time[link[flying]], elapsed[flying])
    until[serviced] = routes.services.left(network.service_time[here[serviced]], elapsed[serviced])
    ready = until + (vehicles["ready_in"] - until.sum(axis=1) / OUTCOMES)[:, None]
    held = is_ready & (link >= 0)
    ready[held] = np.fmax(vehicles["booked"] - state.time - routes.flight_time[link], 0)[held, None]

    arrivals, idling = [(until[landing], here[landing])], [(ready[:0], here[:0])]
    link = np.where(held, link, routes.next_link[destination, here])
    while len(here):
        # A trip that has no way to its end is over where the vehicle next stands.
        on = routes.reachable[here, destination]
        idling.append((ready[~on], here[~on]))
        link, destination = link[on], destination[on]
        # Reversed, so that a late start does not go with a slow flight every time.
        here, lands = network.target[link], ready[on, ::-1] + routes.flight_outcomes[link]
        arrivals.append((lands, here))
        ready, link = lands + routes.turnaround[here, None], routes.next_link[destination, here]

    def tally(parts: list[tuple[Floats, Ints]]) -> Floats:
        minutes, vertiport = map(np.concatenate, zip(*parts))
        cells = np.minimum(np.maximum(minutes / step, 0), steps).astype(int) * size
        cells += vertiport[:, None]
        counts = np.bincount(cells.ravel(), minlength=(steps + 1) * size)
        return counts.reshape(-1, size)[:steps] / OUTCOMES

    return tally(arrivals), tally(idling)


def queue_for_pads(arriving: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """Those `[step, vertiport]` that still wait as the step ends, and those that land in it."""
    excess = (arriving - capacity).cumsum(axis=0)  # Lindley's recursion.
    backlog = excess - np.minimum.accumulate(np.minimum(excess, 0))
    landing = arriving - backlog
    landing[1:] += backlog[:-1]
    return backlog, landing
