"""Small random scenarios with any of the layers, scarce room, curfews and power cuts."""

import numpy as np
from engines.random_scenarios import DURATION, demands, minutes, moments, scenarios
from hypothesis import reject
from hypothesis import strategies as st

import twin

BATTERY = {"capacity": 100, "per_leg": 2, "flight_power": 60, "holding_power": 120}


class Erratic:
    """Answers all four hooks from the whole state, and so would spread any difference."""

    @twin.hookimpl
    def twin_routing_policy(self, network, state, rng):
        crowd = (state.queued + state.in_service)[:, network.target] + state.in_flight
        return network.normalize(rng.random(crowd.shape) / (1 + crowd))

    @twin.hookimpl
    def twin_rebalance(self, state, rng):
        return rng.poisson(0.1 + 0.2 * state.idle[:, None] * (state.waited.sum(axis=1) > 1.2345))

    @twin.hookimpl
    def twin_landing_rates(self, state, rng):
        return rng.choice([0, 20, 60, np.inf], len(state.idle)) * (1 + state.held + state.parked)

    @twin.hookimpl
    def twin_party_sizes(self, scenario, state, rng):
        has_drawn = (state.vehicles["link"] >= 0).sum()
        sizes = (rng.integers(scenario.seats, size=state.lines.shape) + has_drawn) % scenario.seats
        return 1 + sizes if scenario.parties_gather else None


controllers = st.sampled_from([Erratic, "uniform", "greedy", "shortest-path"])
engines = st.sampled_from(["simpy", "compiled"])


def loaded(description):
    try:
        return twin.load(description)
    except twin.InputError as error:
        if "room" not in str(error):  # An event at minute 0 can take away the fleet's.
            raise
        reject()


@st.composite
def operations(draw, passengers=None, battery=None):
    scenario = draw(scenarios(most_events=3))
    network, fleet = scenario["network"], scenario["fleet"]
    names = [row["name"] for row in network["vertiports"]]
    vertiport = st.sampled_from(names)
    for row in network["vertiports"]:
        row["parking"] = draw(st.integers(0, 3))
    kinds = [{"closed": st.just(True)}, {"vertiport": vertiport, "parking": st.integers(0, 2)}]

    if draw(st.booleans()) if passengers is None else passengers:
        _add_passengers(draw, scenario, names)
        kinds.append({"demand_factor": st.sampled_from([0, 0.5, 3])})
    if draw(st.booleans()):
        scenario["control"]["slots"] = draw(st.sampled_from([0.4, 0.9, 1, "auto"]))
    if draw(st.booleans()):
        network |= {name: draw(st.sampled_from([0, 0.5, 1])) for name in _FATO_TIMES}
        for row in network["vertiports"][1:]:
            row["fatos"] = draw(st.integers(1, 2))
        kinds.append({"vertiport": vertiport, "fatos": st.integers(0, 2)})
    if draw(st.booleans()) if battery is None else battery:
        shares = {"start": st.sampled_from([0.25, 1]), "taper": st.sampled_from([0.2, 0.8, 1])}
        scenario["battery"] = BATTERY | draw(st.fixed_dictionaries(shares))
        for number, row in enumerate(network["vertiports"]):
            row["charger"] = draw(st.sampled_from([30, 300, 0][: 3 if number else 2]))
        kinds.append({"vertiport": vertiport, "charger": st.sampled_from([0, 20])})
    if draw(st.integers(0, 3)) == 0:
        scenario["control"]["delay"] = draw(st.sampled_from([0.5, 5, 7]))

    _add_events(draw, scenario, kinds)
    if "passengers" in scenario:
        room = [row["pads"] + row["parking"] for row in network["vertiports"]]
        fleet["size"] = min(fleet["size"], sum(room))
        fleet.pop("start", None)
    return scenario


@st.composite
def limited_operations(draw, passengers=None):
    """Always with batteries, and with too few chargers or too weak a grid somewhere.

    It has costs, and may have winds, and with passengers shifts.
    """
    scenario = draw(operations(passengers, battery=True))
    rows = scenario["network"]["vertiports"]
    vertiport = st.sampled_from([row["name"] for row in rows])
    limits = {"chargers": st.integers(1, 2), "grid": st.sampled_from([20, 70, 650])}
    rows[0]["chargers"] = 1
    for row in rows[1:]:
        row |= draw(st.fixed_dictionaries({}, optional=limits))
    kinds = [
        {"vertiport": vertiport, "chargers": st.sampled_from([0, 1, 3, "unlimited"])},
        {"grid": st.sampled_from([0, 25, 300, "unlimited"])},
    ]
    scenario["costs"] = {"vehicle_day": 900, "duty_hour": 60, "flight_hour": 250, "kwh": 0.2}
    if draw(st.booleans()):
        wind = st.fixed_dictionaries({"from": st.integers(0, 360), "speed": st.integers(0, 250)})
        scenario["network"] |= {"cruise_speed": 200, "km_per_unit": 1, "wind": draw(wind)}
        for number, row in enumerate(rows):
            row |= {"x": number, "y": number % 2}
        kinds += [{"wind": wind}]
    _add_events(draw, scenario, kinds)
    if "passengers" in scenario:
        _add_events(draw, scenario, [{"vehicles": st.integers(0, scenario["fleet"]["size"])}])
    return scenario


def _add_events(draw, scenario, kinds):
    for event in draw(st.lists(st.one_of(*map(st.fixed_dictionaries, kinds)), max_size=3)):
        at = draw(moments)
        scenario["events"].append(event | {"at": at, "until": at + draw(st.integers(1, 40))})


_FATO_TIMES = ("landing_time", "take_off_time")


def _add_passengers(draw, scenario, names):
    scenario["events"] = [event for event in scenario["events"] if "demand" not in event]
    scenario["fleet"].pop("demand", None)
    scenario["fleet"]["seats"] = draw(st.integers(1, 3))
    pooling, rows = draw(st.sampled_from([0, 1, 2.5])), draw(demands(names))
    section = scenario["passengers"] = {"pooling": pooling}
    if draw(st.integers(0, 3)):
        section["patience"] = pooling + draw(st.one_of(st.just(0), minutes))
    if draw(st.booleans()):
        section["demand"] = [row | {"trips": 100 * row["trips"]} for row in rows]
    else:
        party = st.tuples(st.sampled_from(rows), st.integers(0, DURATION - 1), st.integers(1, 4))
        section["requests"] = [
            {"from": row["from"], "to": row["to"], "at": at, "count": count}
            for row, at, count in draw(st.lists(party, min_size=5, max_size=40))
        ]
