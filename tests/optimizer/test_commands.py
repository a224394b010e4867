"""`twin solve` and `twin size`."""

from pathlib import Path

import pytest
from commands import twin_cli
from optimizer.references import made_up

import twin
from twin.theory import erlang_c


def test_solve_gives_one_half_on_the_symmetric_network(cases):
    result = twin_cli("solve", cases / "symmetric.toml", "--json").json
    assert result["feasible"]
    assert result["lower_bound"] <= 0.5 <= result["objective"] < 0.50001
    assert result["flight_part"] == pytest.approx(1)
    assert result["reach"] == pytest.approx(dict.fromkeys("ABC", 0.5), rel=1e-5)
    assert sum(result["load"].values()) == pytest.approx(100)
    assert result["policy"]["A"]["B"] == pytest.approx({"A": 1 - 1e-6, "C": 1e-6})


@pytest.mark.parametrize("name", ["three", "metro-20"])
@pytest.mark.parametrize("controller", ["uniform", "shortest-path"])
def test_solve_evaluates_any_controller(cases, expected, name, controller):
    outcome = twin_cli("solve", cases / f"{name}.toml", "-c", controller, "--json")
    result, known = outcome.json, expected[name][controller]
    assert outcome.status == 0
    assert result["objective"] == pytest.approx(known["objective"], rel=1e-6)
    assert max(result["load"].values()) == pytest.approx(known["max_load"], rel=1e-6)
    assert result["lower_bound"] is None
    assert result["feasible"] == (not result["shortfall"])
    if controller == "shortest-path":
        assert not result["feasible"]


def test_solve_shows_a_controller_the_start(cases):
    Path("crowds.py").write_text(
        "import twin\n"
        "@twin.hookimpl\n"
        "def twin_routing_policy(network, state):\n"
        "    here = (state.queued + state.in_service).sum(axis=0)\n"
        "    return network.normalize(1 + here[network.target])\n"
    )
    solution = twin.solve(cases / "surge.toml", "crowds.py", overrides={"fleet.start": {"A": 60}})
    assert solution.policy["A"]["C"] == pytest.approx({"A": 61 / 62, "B": 1 / 62})


def test_solve_exits_with_3_and_names_who_is_short(cases):
    outcome = twin_cli("solve", cases / "symmetric.toml", "--kappa", 0.1, "--json")
    assert outcome.status == 3
    assert not outcome.json["feasible"]
    assert outcome.json["shortfall"] == pytest.approx(dict.fromkeys("ABC", 10 / 3), rel=1e-4)
    assert "A by 3.33" in outcome.err


def test_solve_warns_of_an_abandoned_class(cases):
    outcome = twin_cli("solve", cases / "three.toml", "-c", "greedy")
    assert "abandons the vehicles bound for A" in outcome.err
    assert "Over the limit" in outcome.out


def test_the_summaries_fit_a_terminal(cases):
    solved = twin_cli("solve", cases / "fixed-12.toml")
    sized = twin_cli("size", cases / "metro-20.toml", "--risk", 0.3)
    assert "3.1569" in solved.out
    assert "settles slowly" in solved.err
    assert "30% chance of waiting" in sized.out
    assert max(map(len, (solved.out + sized.out).splitlines())) <= 80


@pytest.mark.parametrize(
    "flags", [("solve", "--kappa", 0), ("solve", "--kappa", "nan"), ("size", "--risk", 2)]
)
def test_bad_flags_exit_with_2(cases, flags):
    outcome = twin_cli(flags[0], cases / "three.toml", *flags[1:])
    assert outcome.status == 2
    assert f"{flags[1][2:]} is" in outcome.err


def test_size_on_the_symmetric_network_is_the_closed_form(cases):
    result = twin_cli("size", cases / "symmetric.toml", "--json").json
    assert result["kappa_min"] == pytest.approx(1 / 9)
    assert result["kappa_star"] == pytest.approx(1 / 9)
    assert result["pads"] == dict.fromkeys("ABC", 34)
    assert result["max_fleet"] == 360


@pytest.mark.parametrize("name", ["three", "fixed-6", "fixed-12", "fixed-20", "fixed-100"])
def test_size_finds_kappa_min(cases, expected, name):
    sizing = twin.size(cases / f"{name}.toml")
    assert sizing.kappa_min == pytest.approx(expected[name]["kappa_min"], abs=1e-6)


@pytest.mark.parametrize("name", ["three", "fixed-12", "metro-20"])
def test_limits_start_to_cost_at_kappa_star(cases, name):
    path = cases / f"{name}.toml"
    star, free = twin.size(path).kappa_star, twin.solve(path, kappa=1).objective
    assert twin.solve(path, kappa=1.001 * star).objective == pytest.approx(free, rel=1e-5)
    assert twin.solve(path, kappa=0.95 * star).lower_bound > free


@pytest.mark.parametrize("trips", [False, True])
@pytest.mark.parametrize("risk", [None, 0.3])
def test_the_pads_and_the_fleet_that_size_names_just_fit(trips, risk):
    scenario = twin.load(made_up(1, 7, trips=trips, pads=6))
    sizing = twin.size(scenario, risk=risk)

    def plan(overrides):
        return twin.optimize(twin.load(scenario, overrides), risk=risk)

    assert plan({"fleet.size": sizing.max_fleet}).feasible
    assert not plan({"fleet.size": sizing.max_fleet + 1}).feasible
    built = plan({f"network.vertiports.{name}.pads": pads for name, pads in sizing.pads.items()})
    assert built.feasible
    free = twin.optimize(scenario, limits=1000).steady.objective
    assert built.steady.objective == pytest.approx(free, rel=1e-4)
    for name, pads in sizing.pads.items():
        assert erlang_c(pads - 1, sizing.load[name]) >= (risk or 1)


def test_size_refuses_a_network_in_which_nothing_flies(cases):
    events = [{"at": 0, "vertiport": "C", "pads": 0}]
    with pytest.raises(twin.InputError, match="nothing to size"):
        twin.size(cases / "surge.toml", overrides={"events": events})
