"""solve, predict and size claim no more than they know."""

from dataclasses import replace

import pytest
from commands import twin_cli

import twin
from twin.optimizer import fixed, planning


def network(pads, links, demand):
    return {
        "network": {
            "service_time": 5,
            "flight_time": 10,
            "two_way": True,
            "vertiports": [{"name": name, "pads": count} for name, count in pads.items()],
            "links": [{"from": a, "to": b} for a, b in links],
        },
        "fleet": {"size": 120, **demand},
    }


THERE_AND_BACK = {"demand": [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]}
DIAMOND = [("A", "Big"), ("Big", "B"), ("A", "Small"), ("Small", "B")]


def test_a_bound_that_rests_on_the_floor_says_so():
    roomy = {"network.vertiports.*.pads": 30}
    floored = twin.solve("bay-area", "mean-field,epsilon=0.05", overrides=roomy)
    free = twin.solve("bay-area", "mean-field", overrides=roomy)
    shortest = twin.solve("bay-area", "shortest-path", overrides=roomy).objective
    assert free.lower_bound <= shortest < floored.lower_bound
    assert "at least 0.05" in floored.bound_covers
    assert "at least" not in free.bound_covers
    assert "at least 0.05" in twin_cli("solve", "symmetric", "-c", "mean-field,epsilon=0.05").out


def test_a_bound_above_the_objective_is_reported_and_not_clamped(monkeypatch):
    solve = fixed.solve
    monkeypatch.setattr(fixed, "solve", lambda *given: replace(solve(*given), bound=0.6))
    with pytest.warns(twin.TwinWarning, match="That is a bug"):
        plan = twin.optimize(twin.load("symmetric"), effort=1.05)
    planning._plan.cache_clear()
    assert plan.lower_bound == pytest.approx(0.6)


def test_predict_sees_a_policy_that_holds_for_a_few_hours():
    def rush(network, state):
        cost = twin.shortest_path_costs(network)
        best = cost <= network.min_out(cost)[:, network.source]
        return network.normalize(1.0 if 420 <= state.time < 600 else best)

    city = network({"A": 40, "B": 40, "C": 1}, ["AB", "AC", "BC"], THERE_AND_BACK)
    prediction = twin.predict(city, rush, overrides={"run.duration": 1440, "control.period": 30})
    assert prediction.fluid.first_queue_vertiport == "C"
    assert 420 < prediction.fluid.first_queue_at < 440
    assert not prediction.steady.exact


@pytest.mark.parametrize(
    ("demand", "at_a", "added"),
    [
        (THERE_AND_BACK, 20, {}),
        (THERE_AND_BACK, 4, {"A": 6}),  # A quarter of the legs land there, a third of them on pads.
        ({"destinations": {"A": 1}}, 20, {}),
        ({"destinations": {"A": 1}}, 4, {"A": 16}),  # Half of the legs.
    ],
)
def test_size_keeps_to_existing_pads_among_equal_routes(demand, at_a, added):
    has = {"A": at_a, "B": 20, "Big": 40, "Small": 1}
    needs = twin.size(network(has, DIAMOND, demand)).pads
    assert {name: needs[name] - has[name] for name in has if needs[name] > has[name]} == added


def test_size_says_that_it_leaves_events_out():
    assert list(twin_cli("size", "outage", "--json").json["not_modelled"]) == ["events"]
    assert "as it is at minute 0" in twin_cli("size", "outage").out
    assert "Not modelled" not in twin_cli("size", "symmetric").out


def test_size_says_when_its_largest_fleet_rests_on_detours():
    sizing = twin.size("bay-area", risk=0.3)
    direct = sizing.max_fleet_on_best_routes

    def cost(fleet, **options):
        plan = twin.optimize(twin.load("bay-area", {"fleet.size": fleet}), **options)
        return plan.steady.objective

    free = cost(direct, limits=1000)
    assert cost(direct, risk=0.3) == pytest.approx(free, rel=1e-5)
    assert cost(direct + 2, risk=0.3) > free * (1 + 2e-5)
    assert cost(sizing.max_fleet, risk=0.3) > 1.3 * free
    assert "only by flying detours" in twin_cli("size", "bay-area", "--risk", 0.3).out


@pytest.mark.parametrize("command", [twin.solve, twin.predict])
def test_each_controller_that_is_built_is_told_of_the_end(command):
    running = []

    class Server:
        def __init__(self):
            running.append(self)

        @twin.hookimpl
        def twin_routing_policy(self, network):
            assert self in running
            return network.normalize(1)

        @twin.hookimpl
        def twin_run_end(self):
            running.remove(self)

    command("symmetric", Server)
    assert not running
