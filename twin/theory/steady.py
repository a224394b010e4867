"""The mean-field steady state of a policy: where the fleet ends up if nobody ever queues.

A vehicle bound for d stays in state (d, i) from landing at i until its next landing, on average

    T[d, i] = τₛ[i] + Σⱼ p[d, i→j] τ[i→j],    and so moves to (d, j) at rate p[d, i→j] / T[d, i].

τₛ is the whole turnaround: landing, service or charging, and take-off.

Each vehicle is watched only until a clock of rate δ rings. Then δ times the time spent in each
state is the average over about 1/δ minutes from the scenario's start. As δ → 0 that is the steady
state, also where it depends on the start, as it does under `greedy` or in a network cut in two.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Frozen, ratio
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import expected_start
from .capacity import Turnaround, turnaround
from .chains import Chains

_FOREVER = 1e-250  # The δ of the steady state, which leaves flows of that order on the way to it.
_TRANSIENT = 1e-200  # Fewer vehicles than this are such leftovers.
_SETTLING_LEGS = 1000
_UNSETTLED_SHARE = 0.1
_ABANDONED_REACH = 1e-3


@dataclass(frozen=True, eq=False)
class SteadyState(Frozen):
    """The long run of a policy if nobody ever waits for a pad. `twin.steady_state` makes one.

    In a `Plan` for passengers the objective is per passenger instead: `flight_part` is the minutes
    flown, aboard or empty, and `reach_part` those at stops plus the penalty for the lost.

    Attributes:
        objective: `flight_part + reach_part`. NaN if no trip is ever completed, or nothing flies.
        flight_part: The minutes flown per trip; with fixed destinations, per leg.
        reach_part: `hop_penalty` × the stops per trip; with fixed destinations, −`hop_penalty` ×
            the share of legs that land at the vehicle's destination.
        load: The mean busy pads `[vertiport]`. Vehicles with no open way out count as on pads.
        flow: Legs per minute `[destination, link]`.
        reach: The share of the legs toward each `[destination]` that land there.
        legs_per_minute, trips_per_minute: Those of the whole fleet.
        settles_slowly: Whether the fleet is slow to get there: over its first thousand legs each
            or so, more than a tenth of it, or of one fixed destination's vehicles, is elsewhere.
        abandoned: The destinations whose vehicles land there on less than one leg in a thousand.

    Example:
        >>> scenario = twin.load("symmetric")
        >>> steady = twin.steady_state(scenario, scenario.network.normalize(1))
        >>> steady.reach.round(2), round(steady.objective, 2)
        (array([0.33, 0.33, 0.33]), 0.67)
    """

    objective: float
    flight_part: float
    reach_part: float
    load: Floats
    flow: Floats
    reach: Floats
    legs_per_minute: float
    trips_per_minute: float
    settles_slowly: bool
    abandoned: tuple[int, ...]


def steady_state(scenario: Scenario, policy: Floats, network: Network | None = None) -> SteadyState:
    """Calculate where a constant policy leads in the long run, if nobody ever waits for a pad.

    Args:
        scenario: A `Scenario` from `twin.load`, or a hook's. It gives the fleet and its start.
        policy: Probabilities `[destination, link]`.
        network: The `Network` to fly on; by default the scenario's at minute 0.

    Returns:
        The `SteadyState`, with the `objective` and each vertiport's `load` in busy pads.

    Example:
        >>> scenario = twin.load("symmetric")  # 300 vehicles, on a pad for a third of the time.
        >>> twin.steady_state(scenario, scenario.network.normalize(1)).load.round(1)
        array([33.3, 33.3, 33.3])
    """
    network = scenario.network_at(0) if network is None else network
    times, rates, vehicles = long_run(scenario, network, policy)
    flow = vehicles[:, network.source] * rates
    legs, minutes_flown = flow.sum(axis=1), flow @ network.flight_time
    arrivals = np.diagonal(network.sum_in(flow))
    reach = ratio(arrivals, legs)

    if scenario.class_sizes is None:
        flight_part = ratio(minutes_flown.sum(), arrivals.sum(), np.nan)
        reach_part = scenario.hop_penalty * (ratio(legs.sum(), arrivals.sum(), np.nan) - 1)
    else:
        mass = scenario.class_sizes / scenario.fleet_size if legs.any() else legs + np.nan
        flight_part = mass @ ratio(minutes_flown, legs)
        reach_part = -scenario.hop_penalty * (mass @ reach)

    served = network.sum_out(flow.sum(axis=0)) * times.on_pad
    load = np.where(network.has_exit, served, vehicles.sum(axis=0)) * (network.pads > 0)
    return SteadyState(
        objective=float(flight_part + reach_part),
        flight_part=float(flight_part),
        reach_part=float(reach_part),
        load=load,
        flow=flow,
        reach=reach,
        legs_per_minute=float(legs.sum()),
        trips_per_minute=float(arrivals.sum()),
        settles_slowly=_settles_slowly(scenario, network, rates, vehicles),
        abandoned=tuple(np.flatnonzero(vehicles.any(axis=1) & (reach < _ABANDONED_REACH)).tolist()),
    )


def long_run(
    scenario: Scenario, network: Network, policy: Floats
) -> tuple[Turnaround, Floats, Floats]:
    """The policy's turnaround, its `_take_off_rates`, and its `_long_run_vehicles`."""
    times = turnaround(scenario, network)
    rates = _take_off_rates(times, policy)
    vehicles = _long_run_vehicles(scenario, network, rates)
    for _ in range(2 if scenario.battery else 0):  # Charging depends on the flow, and slows it.
        times = turnaround(scenario, network, (vehicles[:, network.source] * rates).sum(axis=0))
        rates = _take_off_rates(times, policy)
        vehicles = _long_run_vehicles(scenario, network, rates)
    return times, rates, vehicles


def _take_off_rates(times: Turnaround, policy: Floats) -> Floats:
    """p / T `[destination, link]`, for the policy as the twin flies it around closures."""
    network = times.network
    policy = network.normalize(policy, spread=True) * network.open
    # A link answers for the charging that it causes, so a class on long links is slower.
    more_charging = times.after_link - times.on_pad[network.target]
    ground = (times.on_pad + network.take_off_time) * (network.pads > 0)
    stay = ground + network.sum_out(policy * (network.flight_time + more_charging))
    return ratio(policy, stay[:, network.source])


def _long_run_vehicles(scenario: Scenario, network: Network, rates: Floats) -> Floats:
    """Vehicles `[destination, vertiport]` at each vertiport or flying from it, in the end."""
    vehicles = _average_vehicles(scenario, network, rates, _FOREVER)
    return np.where(vehicles > _TRANSIENT, vehicles, 0.0)


def _settles_slowly(scenario: Scenario, network: Network, rates: Floats, steady: Floats) -> bool:
    legs_per_vehicle = (steady * network.sum_out(rates)).sum() / scenario.fleet_size
    if legs_per_vehicle == 0:
        return False
    early = _average_vehicles(scenario, network, rates, legs_per_vehicle / _SETTLING_LEGS)
    if scenario.trips:  # Vehicles change destination, so the fleet is one class.
        early, steady = early.sum(axis=0), steady.sum(axis=0)
    elsewhere = np.abs(early - steady).sum(axis=-1) / 2
    return bool((elsewhere > _UNSETTLED_SHARE * steady.sum(axis=-1)).any())


def _average_vehicles(scenario: Scenario, network: Network, rates: Floats, delta: float) -> Floats:
    on_ground, flying = expected_start(scenario, network)
    start = (on_ground + network.sum_in(flying)).T  # [vertiport, destination], as Chains has it
    clock = np.full(start.shape, delta)
    if not scenario.trips:
        return delta * Chains(network.source, network.target, rates.T, clock).time_spent(start).T

    # A trip is a chain that ends on arrival. The trips' origins form one more chain.
    arrives = network.target == np.arange(len(start))[:, None]
    arrival_rate = network.sum_out(rates * arrives).T
    trips = Chains(network.source, network.target, (rates * ~arrives).T, clock + arrival_rate)
    delivered, next_trip = trips.collected(arrival_rate), network.next_destination
    lost = (next_trip * trips.collected(clock)).sum(axis=1, keepdims=True)
    pairs = np.nonzero(next_trip)
    origins = Chains(pairs[0], pairs[1], (next_trip * delivered)[pairs][:, None], lost)

    over = np.eye(len(start), dtype=bool) | (network.pads == 0)
    under_way = start * ~over
    first_origin = (start * over).sum(axis=1) + (under_way * delivered).sum(axis=0)
    trips_from = origins.time_spent(first_origin[:, None])
    return delta * trips.time_spent(under_way + trips_from * next_trip).T
