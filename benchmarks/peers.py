"""One closed network under uniform routing, in other simulators.

Each function builds its model and returns `simulate()`, the part that is timed, which gives the
legs flown and the mean queue. Uniform routing ignores destinations, so these models have none.
"""

from bisect import bisect_right
from collections.abc import Callable, Generator, Iterator
from itertools import chain
from typing import Any

import numpy as np
import simpy

import twin

Simulate = Callable[[], tuple[int, float]]


def bare_simpy(scenario: twin.Scenario, minutes: float, seed: int) -> Simulate:
    """Pre-drawn random blocks, `bisect` routing and no logging."""
    network, rng, env = scenario.network, np.random.default_rng(seed), simpy.Environment()
    pads = [simpy.Resource(env, count) for count in network.pads.tolist()]
    service, flight = network.service_time.tolist(), network.flight_time.tolist()
    target, first = network.target.tolist(), network.first_link.tolist()
    shares = [[(k + 1) / n for k in range(n)] for n in np.diff(first).tolist()]
    exponential = _blocks(rng.standard_exponential).__next__
    uniform = _blocks(rng.random).__next__
    legs, waited = 0, 0.0

    def vehicle(here: int, airborne: bool) -> Generator[simpy.Event, Any, None]:
        nonlocal legs, waited
        timeout = env.timeout
        while True:
            if not airborne:
                arrived, pad = env.now, pads[here].request()
                yield pad
                waited += env.now - arrived
                yield timeout(exponential() * service[here])
                pads[here].release(pad)
            link, airborne = first[here] + bisect_right(shares[here], uniform()), False
            yield timeout(exponential() * flight[link])
            here = target[link]
            legs += 1

    for here, link in zip(scenario.start.vertiport.tolist(), scenario.start.link.tolist()):
        env.process(vehicle(here, link >= 0))

    def simulate() -> tuple[int, float]:
        env.run(until=minutes)
        return legs, waited / minutes

    return simulate


def with_ciw(scenario: twin.Scenario, minutes: float, seed: int) -> Simulate:
    """A node per vertiport, and a node without a queue per link."""
    import ciw

    network, start = scenario.network, scenario.start
    size, links = len(network.names), np.arange(len(network.source))
    routing = np.zeros((size + len(links),) * 2)
    # Ciw refuses a row that rounds to more than 1.
    routing[network.source, size + links] = network.normalize(1)[0] * (1 - 1e-12)
    routing[size + links, network.target] = 1
    node = np.where(start.link < 0, start.vertiport, size + start.link)
    counts = np.bincount(node, minlength=len(routing)).tolist()
    means = [*network.service_time.tolist(), *network.flight_time.tolist()]
    ciw.seed(seed)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[
                ciw.dists.Sequential([0.0, float("inf")]) if count else None for count in counts
            ],
            batching_distributions=[ciw.dists.Deterministic(count) for count in counts],
            service_distributions=[ciw.dists.Exponential(1 / mean) for mean in means],
            number_of_servers=[*network.pads.tolist(), *[float("inf")] * len(links)],
            routing=routing.tolist(),
        )
    )

    def simulate() -> tuple[int, float]:
        simulation.simulate_until_max_time(minutes)
        records = simulation.get_all_records()
        waited = sum(record.waiting_time for record in records)
        return sum(record.node > size for record in records), waited / minutes

    return simulate


def with_cimba(scenario: twin.Scenario, minutes: float, seed: int) -> Simulate:
    import cimba
    from cimba_model import Fleet

    model = Fleet(scenario)
    cimba.Experiment(model, replications=1, window=cimba.Window(duration=1)).run(workers=1)
    window = cimba.Window(duration=minutes)
    experiment = cimba.Experiment(model, replications=1, window=window, seed=seed)

    def simulate() -> tuple[int, float]:
        found = experiment.run(workers=1, on_failure="raise")[model.airspace]
        return int(np.ravel(found.legs.values)[0]), np.ravel(found.waited.values)[0] / minutes

    return simulate


def _blocks(draw: Callable[[int], Any]) -> Iterator[float]:
    return chain.from_iterable(iter(lambda: draw(8192).tolist(), None))
