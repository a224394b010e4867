"""The same problems given whole to SciPy's general solvers, and made-up networks to try them on.

Nothing here comes from the optimizer. The solver's benchmark uses these too.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize
from scipy.sparse.csgraph import minimum_spanning_tree


def made_up(seed, size, *, trips=False, symmetric=True, neighbours=3, pads=10, fleet=None):
    """A scenario on random points, each linked to its nearest few, and all of them connected."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 8 * np.sqrt(size), (size, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    linked = minimum_spanning_tree(distance).toarray() > 0
    np.put_along_axis(linked, distance.argsort(axis=1)[:, 1 : neighbours + 1], True, axis=1)
    minutes = 4 + distance / 2 + (0 if symmetric else rng.uniform(0, 4, distance.shape))
    names = [f"V{number}" for number in range(size)]
    weights = rng.lognormal(0, 0.6, size)
    if trips:
        pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
        rows = [
            {"from": names[i], "to": names[j], "trips": weights[i] * weights[j]} for i, j in pairs
        ]
        aims = {"demand": rows}
    else:
        aims = {"destinations": dict(zip(names, weights.tolist()))}
    return {
        "network": {
            "vertiports": [
                {"name": name, "pads": pads, "service_time": int(rng.integers(4, 8))}
                for name in names
            ],
            "links": [
                {"from": names[i], "to": names[j], "flight_time": round(float(minutes[i, j]), 2)}
                for i, j in np.argwhere(linked | linked.T)
            ],
        },
        "fleet": {"size": fleet or 15 * size, **aims},
        "control": {"hop_penalty": 5 if trips else 10},
    }


def stationary(chain):
    size = len(chain)
    equations = np.vstack([(chain.T - np.eye(size))[1:], np.ones(size)])
    return np.linalg.solve(equations, np.eye(size)[-1])


def incidence(ends, size):
    """`[vertiport, link]`: 1 where the link has that end."""
    return sparse.csr_array((np.ones(len(ends)), (ends, np.arange(len(ends)))), (size, len(ends)))


def trips_as_one_program(scenario, limits, epsilon=0.0):
    """The least cost per trip, from one linear program in legs per trip; inf if nothing fits."""
    network, h = scenario.network, scenario.hop_penalty
    size, links = len(network.names), len(network.source)
    out, into = incidence(network.source, size), incidence(network.target, size)
    trips = stationary(network.next_destination)[:, None] * network.next_destination
    each_class, every_class = sparse.eye_array(size), np.ones((1, size))

    leg_time = network.flight_time + network.service_time[network.target]
    busy = scenario.fleet_size * network.service_time[:, None] * into.toarray()
    rows = [sparse.kron(every_class, sparse.csr_array(busy - np.outer(limits, leg_time)))]
    if epsilon:
        rows.append(sparse.kron(each_class, epsilon * out.T @ out - sparse.eye_array(links)))
    at_home = (network.source == np.arange(size)[:, None]).ravel()
    result = linprog(
        np.tile(network.flight_time + h, size),
        A_ub=(upper := sparse.vstack(rows)),
        b_ub=np.zeros(upper.shape[0]),
        A_eq=sparse.kron(each_class, out - into),
        b_eq=(trips.T - np.diag(trips.sum(axis=0))).ravel(),
        bounds=np.column_stack([np.zeros(len(at_home)), np.where(at_home, 0, np.inf)]),
    )
    return result.fun - h if result.status == 0 else np.inf


def fixed_figures(scenario, policy):
    """The objective and the loads of a policy under which every vertiport can be reached."""
    network, objective, load = scenario.network, 0.0, 0.0
    for home in np.flatnonzero(scenario.class_sizes):
        chain = np.zeros((len(network.names),) * 2)
        chain[network.source, network.target] = policy[home]
        share, vehicles = stationary(chain), scenario.class_sizes[home]
        flight = (share[network.source] * policy[home]) @ network.flight_time
        objective += vehicles / scenario.fleet_size * (flight - scenario.hop_penalty * share[home])
        load += vehicles * share * network.service_time / (flight + share @ network.service_time)
    return objective, load


def fixed_by_probabilities(scenario, limits, epsilon=1e-6):
    """The paper's problem as it stands, for SLSQP from equal shares: its objective."""
    network = scenario.network
    size = len(network.names)
    sums = sparse.kron(sparse.eye_array(size), incidence(network.source, size)).toarray()

    def figures(x):
        return fixed_figures(scenario, x.reshape(size, -1))

    return minimize(
        lambda x: figures(x)[0],
        network.normalize(1.0).ravel(),
        method="SLSQP",
        bounds=[(epsilon, 1)] * sums.shape[1],
        constraints=[
            {"type": "eq", "fun": lambda x: sums @ x - 1, "jac": lambda x: sums},
            {"type": "ineq", "fun": lambda x: limits - figures(x)[1]},
        ],
        options={"maxiter": 500, "ftol": 1e-8},
    ).fun


def fixed_by_many_starts(scenario, limits, epsilon=0.0, starts=6):
    """The least objective that SLSQP finds from random flows; inf if it finds no fit."""
    network, homes = scenario.network, np.flatnonzero(scenario.class_sizes)
    size, links, each_class = len(network.names), len(network.source), np.eye(len(homes))
    out, into = (incidence(ends, size).toarray() for ends in (network.source, network.target))
    vehicles = scenario.class_sizes[homes]
    mass = vehicles[:, None] / vehicles.sum()
    costs = network.flight_time - scenario.hop_penalty * (network.target == homes[:, None])
    leg_time = network.flight_time + network.service_time[network.target]

    # The variables are each class's shares of its time, by link.
    balance = np.kron(each_class, np.vstack([((out - into) / leg_time)[1:], np.ones(links)]))
    totals = np.tile(np.eye(size)[-1], len(homes))
    busy = np.kron(vehicles, network.service_time[:, None] * into / leg_time) / limits[:, None]
    floors = np.kron(each_class, (np.eye(links) - epsilon * out.T @ out) / leg_time)

    def objective(x):
        flow = x.reshape(-1, links) / leg_time
        legs = flow.sum(axis=1, keepdims=True) + 1e-300
        means = (flow * costs).sum(axis=1, keepdims=True) / legs
        return (mass * means).sum(), (mass * (costs - means) / legs / leg_time).ravel()

    constraints = [
        {"type": "eq", "fun": lambda x: balance @ x - totals, "jac": lambda x: balance},
        {"type": "ineq", "fun": lambda x: 1 - busy @ x, "jac": lambda x: -busy},
        {"type": "ineq", "fun": lambda x: floors @ x, "jac": lambda x: floors},
    ]
    least, rng = np.inf, np.random.default_rng(0)
    for _ in range(starts):
        guess = rng.dirichlet(np.full(links, 0.3), len(homes)).ravel()
        options = {"maxiter": 300, "ftol": 1e-11}
        x = minimize(objective, guess, jac=True, constraints=constraints, options=options).x
        if (
            max(np.abs(balance @ x - totals).max(), (busy @ x - 1).max(), -(floors @ x).min())
            < 1e-9
        ):
            least = min(least, objective(x)[0])
    return least


def with_passengers(seed, size, *, seats=1, pads=10, pressure=1.0, **passengers):
    """`made_up` with lopsided demand that would keep about `pressure` fleets of one seat busy."""
    document, rng = made_up(seed, size, pads=pads), np.random.default_rng(seed)
    names = [vertiport["name"] for vertiport in document["network"]["vertiports"]]
    trips = np.outer(*rng.lognormal(0, 0.6, (2, size))) * (1 - np.eye(size))
    fleet = document["fleet"]["size"]
    trips *= pressure * fleet * 1440 / (12 * np.sqrt(size)) / trips.sum()
    rows = [{"from": names[i], "to": names[j], "trips": trips[i, j]} for i, j in np.argwhere(trips)]
    return document | {
        "fleet": {"size": fleet, "seats": seats},
        "passengers": {"demand": rows, **passengers},
    }


def most_served_as_one_program(scenario):
    """In full legs by destination, empty legs and full flights by pair, for endless patience."""
    network, size = scenario.network, len(scenario.network.names)
    into = incidence(network.target, size).toarray()
    net = incidence(network.source, size).toarray() - into
    each, every = np.eye(size), np.ones((1, size + 1))
    starts = np.kron(each, each) - np.einsum("di,de,o->dieo", each, each, np.ones(size)).reshape(
        size**2, -1
    )
    no_flights = np.zeros((size, size**2))
    equal = np.block(
        [[np.kron(np.eye(size, size + 1), net), -starts], [np.kron(every, net), no_flights]]
    )
    leg_time = network.flight_time + network.service_time[network.target]
    used = np.kron(every, np.vstack([network.service_time[:, None] * into, leg_time]))
    rates = network.demand.T.ravel() / 1440
    result = linprog(
        np.r_[np.zeros(used.shape[1]), -np.ones(size**2)],
        A_ub=np.hstack([used, np.zeros((size + 1, size**2))]),
        b_ub=np.r_[network.pads, scenario.fleet_size],
        A_eq=equal,
        b_eq=np.zeros(len(equal)),
        bounds=[(0, None)] * used.shape[1] + [(0, rate / scenario.seats) for rate in rates],
    )
    return -result.fun * scenario.seats / rates.sum()
