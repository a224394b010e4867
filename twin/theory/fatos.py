"""The pads in use once the waits for a FATO are counted, which are mostly spent on a pad.

The FATOs of a vertiport are taken as one station of a closed network, which serves a landing and
its take-off together. Their times are fixed, and that halves the variance of the queue. So does
cutting each vehicle in two, which keeps the product form: it gives Pollaczek and Khinchine's mean
in light traffic, and the whole surplus of the fleet where the FATOs are saturated.
"""

import numpy as np

from ..model.arrays import Floats, ratio
from ..model.scenario import Scenario
from . import convolution, engset
from .capacity import Turnaround
from .stations import Stations

_PIECES, _PIECES_WITHOUT_CHANCE = 2, 100
_SHARPNESS = 4  # Of the bend where the waiting vehicles come to fill the pads.


def load_with_waits(scenario: Scenario, times: Turnaround, flow: Floats) -> Floats:
    """Busy pads `[vertiport]`, for a steady state's `flow[destination, link]`."""
    network = times.network
    chains = flow.sum(axis=0, keepdims=True) if scenario.trips else flow[flow.any(axis=1)]
    landings, sizes = network.sum_in(chains), np.array([times.vehicles(row) for row in chains])
    limited = np.isfinite(network.fatos) & (landings.sum(axis=0) * times.on_fato > 0)
    wait = np.zeros(len(limited))  # For a landing and its take-off.
    if limited.any():
        pieces = _PIECES if _has_chance(scenario, times, flow) else _PIECES_WITHOUT_CHANCE
        population = np.maximum(np.rint(pieces * sizes), 1).astype(int)
        busy = (landings * times.on_fato)[:, limited]
        fatos = network.fatos[limited].astype(int)
        stations = Stations(fatos, population, busy, population - busy.sum(axis=1))
        solve = convolution.convolve if len(chains) == 1 else engset.approximate
        working, queue, _ = np.array(solve(stations)).T
        wait[limited] = queue / pieces / working * times.on_fato[limited]

    rate = ratio(sizes, sizes + landings @ wait) @ landings
    landing, taking_off = rate * network.landing_time, rate * network.take_off_time
    # Landings go first, so a take-off waits 1 / (1 − use) times as long.
    use = ratio(landing + taking_off, network.fatos).clip(0, 1)
    waiting = rate * wait / (2 - use)
    load = rate * times.on_pad
    room = np.maximum(network.pads - load - taking_off, 0)
    both = (waiting**_SHARPNESS + room**_SHARPNESS) ** (1 / _SHARPNESS)
    return load + ratio(waiting * room, both)


def _has_chance(scenario: Scenario, times: Turnaround, flow: Floats) -> bool:
    """Whether any time, destination or route is random.

    If none is, the vehicles fall into step, and wait only where the FATOs are saturated.
    """
    network, used = times.network, flow > 1e-4 * flow.max()
    draws = scenario.trips and (network.next_destination[used.any(axis=1)] % 1).any()
    timed = scenario.flight.kind == scenario.service.kind == "fixed"
    return bool(draws or not timed or (network.sum_out(1.0 * used) > 1).any())
