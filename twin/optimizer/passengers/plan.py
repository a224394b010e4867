"""Routes and empty flights for the demand that a network holds."""

import math

import numpy as np

from ...model.arrays import Floats, ratio
from ...model.clock import DAY
from ...model.network import Network
from ...model.scenario import Scenario
from ...theory import SteadyState, Turnaround, shortest_path_costs, turnaround
from ..options import PlanOptions
from ..parts import floored
from ..plan import Plan
from .flows import FlightFlows
from .parties import mean_party

# Set by judgement, and not tuned.
_LONGEST_WAIT = 60.0  # Minutes that stand for a longer patience, which would swamp all other costs.
_NEW_PAD = 1e-4  # The cost of one, which only decides between routes that are equally good.
_IDLE_PASSES = 3  # Idle charging frees pads, which leaves fewer idle. Each pass costs a solve.
_CHARGING_MATTERS = 1.02  # A turnaround less stretched by charging gets no such pass.


def plan_passengers(
    scenario: Scenario, network: Network, pads: Floats, options: PlanOptions
) -> Plan:
    """The plan for the network's demand. `pads` limits the busy pads; FATOs or chargers may too."""
    program = PassengerProgram(scenario, network, options.max_detour)
    times = turnaround(scenario, network)
    program.solve(times, times.limits(options.risk, pads))
    for _ in range(_IDLE_PASSES):
        plain = network.landing_time + network.service_time
        if (times.on_pad < _CHARGING_MATTERS * plain).all() and not times.on_charger.any():
            break
        times = program.turnaround(times)
        program.solve(times, times.limits(options.risk, pads))

    limits, flows = times.limits(options.risk, pads), program.flows
    empty, empty_flow = _empty_trips(network, flows.empty)
    regret = _regret(network, flows.to_go)
    flow = flows.full + empty_flow
    planned = network.sum_out(flow)[:, network.source] > 0
    saved = np.maximum(-flows.program.losses()[flows.landings], 0) / times.on_pad
    return Plan(
        policy=floored(network, np.where(planned, flow, regret <= 1e-9), options.epsilon),
        steady=program.steady(times, flow),
        feasible=True,
        lower_bound=math.nan,
        gap=math.nan,
        limits=limits,
        prices=ratio(saved * (network.pads > 0), program.wanted),
        shortfall=np.zeros(len(limits)),
        stopped_early=False,
        regret=regret / program.party,
        binds=times.binds(limits, options.risk),
        served=program.served,
        empty=empty,
    )


def flow_for_all(scenario: Scenario, network: Network, risk: float | None) -> Floats:
    """Legs a minute `[link]` that carry everyone, with as many pads and vehicles as that takes."""
    flows, times = PassengerProgram(scenario, network, 1).flows, turnaround(scenario, network)
    flows.program.set_bounds(flows.landings, 0, times.limits(risk) / times.on_pad)
    flows.allow_more_landings(_NEW_PAD * times.on_pad)
    flows.solve()
    return flows.full.sum(axis=0) + flows.empty


class PassengerProgram:
    """A pair has two tiers: the flights that carry everyone in the largest parties that patience
    allows, and the further ones that leave when a line is due. A flight of either is worth its own
    minutes and an empty return, since a vehicle never refuses a line."""

    def __init__(self, scenario: Scenario, network: Network, max_detour: float) -> None:
        assert scenario.passengers is not None and network.demand is not None
        self._scenario, self._network = scenario, network
        patience, pooling = scenario.passengers.patience, scenario.passengers.pooling
        self._on_duty = min(scenario.fleet_size, network.max_on_duty)
        self.wanted = float(network.demand.sum()) / DAY
        self._pairs = pairs = np.array(
            np.nonzero(network.demand * np.isfinite(network.minutes) * network.is_operating)
        )
        rates = network.demand[*pairs] / DAY
        due, self._fullest = (mean_party(rates, w, scenario.seats) for w in (pooling, patience))
        self.party = float(ratio(rates.sum(), (rates / due).sum(), 1.0))
        """The mean over all flights, by which a path's minutes are weighed."""

        ground = network.landing_time + network.service_time + network.take_off_time
        self._leg_time = network.flight_time + ground[network.target]
        least = network.min_out(shortest_path_costs(network, link_cost=self._leg_time))
        back = np.nan_to_num(least[*pairs], posinf=0)
        flight = self.party * least[pairs[1], pairs[0]] + back
        self._loss = scenario.lost_penalty + min(patience, _LONGEST_WAIT)
        self.flows = flows = FlightFlows(
            network,
            pairs,
            worth=np.array([flight + self._loss * self._fullest, flight]),
            most=np.array([rates / self._fullest, rates / due - rates / self._fullest]),
            full_cost=self.party * self._leg_time,
            empty_cost=network.flight_time,
            max_detour=max_detour,
            by_origin=True,
        )
        self._fleet_row = flows.program.add_row(flows.flying, np.ones(1))

    def solve(self, times: Turnaround, limits: Floats) -> None:
        program, landings = self.flows.program, self.flows.landings
        program.set_bounds(landings, 0, limits / times.on_pad)
        program.set_entries(self._fleet_row, landings, times.on_pad + self._network.take_off_time)
        program.set_row_limits([self._fleet_row], [self._on_duty])
        self.flows.solve()

    @property
    def served(self) -> Floats:
        """Passengers a minute `[origin, destination]`."""
        served = np.zeros((len(self._network.names),) * 2)
        served[*self._pairs] = self.flows.flights[0] * self._fullest
        return served

    def turnaround(self, last: Turnaround) -> Turnaround:
        """The times on the ground at the last solution, with spare vehicles charging while idle."""
        network, full = self._network, self.flows.full
        flow = full.sum(axis=0) + self.flows.empty
        landings, ends = network.sum_in(flow), np.diagonal(network.sum_in(full))
        spare = max(self._on_duty - last.vehicles(flow), 0)
        idle = ratio(ends, landings, 1.0), float(ratio(spare, ends.sum()))
        return turnaround(self._scenario, network, flow, idle)

    def steady(self, times: Turnaround, flow: Floats) -> SteadyState:
        """The steady state of the last solution.

        Its objective counts the passengers' minutes on the way, the minutes flown empty and the
        penalty for the lost, but no waiting.
        """
        network, served, full = self._network, self.served, self.flows.full
        arrivals, trips = np.diagonal(network.sum_in(flow)), np.diagonal(network.sum_in(full))
        aboard = ratio(served.sum(axis=0), trips) @ full
        after_delivery = served.sum(axis=0) @ network.service_time
        stops = aboard @ (self._leg_time - network.flight_time) - after_delivery
        flown = (aboard + self.flows.empty) @ network.flight_time
        lost = self._loss * (self.wanted - served.sum())
        flight_part, reach_part = ratio(np.array([flown, stops + lost]), self.wanted, np.nan)
        return SteadyState(
            objective=float(flight_part + reach_part),
            flight_part=float(flight_part),
            reach_part=float(reach_part),
            load=network.sum_in(flow.sum(axis=0)) * times.on_pad,
            flow=flow,
            reach=ratio(arrivals, flow.sum(axis=1)),
            legs_per_minute=float(flow.sum()),
            trips_per_minute=float(trips.sum()),
            settles_slowly=False,
            abandoned=(),
        )


def _regret(network: Network, to_go: Floats) -> Floats:
    """What each `[destination, link]` costs above the best. With no way there, any will do."""
    least = network.min_out(to_go)[:, network.source]
    regret = np.subtract(to_go, least, out=np.zeros_like(to_go), where=np.isfinite(least))
    return np.where(network.open, regret, np.inf)


def _empty_trips(network: Network, legs: Floats) -> tuple[Floats, Floats]:
    """Join empty legs `[link]` into trips `[from, to]`, and give the legs `[destination, link]`."""
    size, leaving, arriving = len(network.names), network.sum_out(legs), network.sum_in(legs)
    passing = np.maximum(leaving, arriving)
    onward = np.zeros((size, size))
    onward[network.source, network.target] = ratio(legs, passing[network.source])
    ends = np.linalg.solve(np.eye(size) - onward, np.diag(ratio(passing - leaving, passing)))
    ends[ends < 1e-9] = 0  # The chance `[here, there]` that an empty vehicle ends there.
    return (passing - arriving)[:, None] * ends, legs * ends[network.target].T
