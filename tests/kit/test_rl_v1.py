"""UamTwin-v1 in every mode, both versions with passengers, and the example that trains."""

import sys
import warnings

import numpy as np
import pytest

import twin

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402
from twin.plugins.examples import train_agent  # noqa: E402

from twin.rl import AgentController  # noqa: E402

DEMAND = [
    {"from": a, "to": b, "trips": 600 if a == "A" else 150} for a, b in ("AC", "CA", "BD", "AB")
]
RING = [
    {"from": a, "to": b, "flight_time": 6 + i} for i, (a, b) in enumerate(("AB", "BC", "CD", "DA"))
]
FIXED = {
    "network": {
        "vertiports": list("ABCD"),
        "pads": 3,
        "service_time": 3,
        "links": RING,
        "two_way": True,
    },
    "fleet": {"size": 24},
    "run": {"duration": 123},
    # Each begins and ends between two steps.
    "events": [
        {"at": 21, "until": 42, "link": ["A", "B"], "closed": True},
        {"at": 63, "until": 84, "vertiport": "D", "pads": 0},
    ],
}
PASSENGERS = FIXED | {"passengers": {"demand": DEMAND, "patience": 10}}
MODES = {
    "fixed": FIXED,
    "trips": FIXED | {"fleet": {"size": 24, "demand": DEMAND}},
    "passengers": PASSENGERS,
    "every layer": PASSENGERS
    | {
        "network": FIXED["network"]
        | {"parking": 5, "charger": 300, "fatos": 1, "landing_time": 0.5},
        "fleet": {"size": 24, "seats": 2},
        "battery": {"capacity": 100, "per_leg": 5, "flight_power": 100},
        "control": {"slots": 0.9, "delay": 2, "believes": {"network.service_time": 4}},
        "events": [*FIXED["events"], {"at": 91, "until": 99, "demand_factor": 3}],
    },
}
every_mode = pytest.mark.parametrize("scenario", MODES.values(), ids=MODES)


def make(scenario, version=1, **options):
    return gymnasium.make(f"twin.rl:UamTwin-v{version}", scenario=scenario, **options)


def play(env, agent, seed):
    observation, _ = env.reset(seed=seed)
    rewards, truncated = [], False
    while not truncated:
        observation, reward, _, truncated, info = env.step(agent(observation))
        assert observation in env.observation_space
        rewards.append(reward)
    return sum(rewards), info["metrics"]


def moody(env):
    """An agent whose action changes with any change in the observation."""
    space = env.action_space
    return lambda seen: np.random.default_rng(seen.view(np.uint32).ravel()).uniform(space.low, 1)


@pytest.mark.parametrize(("mode", "version"), [*((mode, 1) for mode in MODES), ("every layer", 0)])
def test_gymnasiums_own_checks_pass_without_a_warning(mode, version):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", twin.TwinWarning)
        check_env(make(MODES[mode], version).unwrapped)


@every_mode
def test_the_zero_action_is_shortest_paths_with_nearest(scenario):
    env = make(scenario)
    _, metrics = play(env, lambda _: np.zeros(env.action_space.shape), seed=3)
    np.testing.assert_equal(metrics, twin.run(scenario, "shortest-path", seed=3).metrics)


@every_mode
@pytest.mark.parametrize("version", [0, 1])
def test_a_run_equals_the_episode(scenario, version):
    env = make(scenario, version)
    _, metrics = play(env, moody(env), seed=2)
    run = twin.run(scenario, AgentController(moody(env), version), seed=2)
    np.testing.assert_equal(run.metrics, metrics)


@pytest.mark.parametrize("version", [0, 1])
def test_a_run_equals_the_episode_when_an_event_in_seconds_falls_on_a_tick(version):
    scenario = {
        "network": {"vertiports": list("ABC"), "pads": 2, "service_time": 0.2, "flight_time": 0.5},
        "fleet": {"size": 14},
        "control": {"period": "20 s"},
        "run": {"duration": 10},
        "events": [{"at": "80 s", "vertiport": "A", "pads": 1}],
    }
    env = make(scenario, version)
    run = twin.run(scenario, AgentController(moody(env), version), seed=1)
    assert run.decisions == 30 and run.metrics == play(env, moody(env), seed=1)[1]


@pytest.mark.parametrize("rebalancing", ["nearest", "none"])
def test_version_0_leaves_rebalancing_to_the_scenario(rebalancing):
    scenario = PASSENGERS | {"control": {"rebalancing": rebalancing}}
    _, metrics = play(make(scenario, 0), lambda _: np.ones((4, 8)), seed=1)
    assert metrics == twin.run(scenario, "uniform", seed=1).metrics


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_with_passengers_the_rewards_add_up_to_the_objective_in_hours(engine):
    env = make(PASSENGERS, wait_penalty=2, engine=engine)
    total, metrics = play(env, moody(env), seed=4)
    assert metrics["lost_passengers"] > 0 and metrics["mean_queue"] > 0
    hours = metrics["objective"] * metrics["passengers"] / 60
    assert total == pytest.approx(-hours - 2 * 123 * metrics["mean_queue"])


def test_a_toll_turns_traffic_away_and_a_wish_draws_vehicles():
    calm = PASSENGERS | {"events": [], "fleet": {"size": 24, "start": {"C": 24}}}
    env = make(calm, overrides={"passengers.scale": 1e-6}).unwrapped
    by_b, by_d = (env.scenario.network.link("C", way) for way in "BD")
    for toll, link in ((0, by_b), (1, by_d)):
        env.reset(seed=0)
        env.step([[0, 0.5], [toll, 0], [0, 0], [0, 0]])  # Half of an even share of 6, at A.
        assert env.simulation.state.inbound.tolist() == [3, 0, 0, 0]
        assert env.simulation.policy[0, link] == 1 and env.simulation.state.idle[2] == 21


def test_the_observation_is_laid_out_as_documented():
    start = {"fleet.start": {"A": 24}, "fleet.destinations": {"B": 1}}
    observation, _ = make(
        FIXED | {"events": [{"at": 0, "vertiport": "C", "pads": 0}]}, overrides=start
    ).reset()
    assert observation[:3] == pytest.approx(
        np.array([[21 / 24, 0.5, 0, 0.5], [0, 0, 0, 0.5], [0] * 4])
    )
    even = {"fleet.start": dict.fromkeys("ABCD", 6), "network.parking": 6, "battery.start": 0.9}
    observation, _ = make(MODES["every layer"], overrides=even).reset()
    assert observation[0, [4, 5, 6, 8]] == pytest.approx([0.5, 0, 0, 0.9])
    assert observation[0, 7] > observation[1, 7] > observation[3, 7] == 0  # The forecast.


def test_misuse_is_explained():
    with pytest.raises(twin.PolicyError, match="`version`"):
        twin.run(FIXED, AgentController(lambda _: np.zeros((4, 1))))
    with pytest.raises(twin.PolicyError, match="nan"):
        twin.run(FIXED, AgentController(lambda _: np.full(4, np.nan), version=1))
    with pytest.raises(twin.InputError, match="version is 2"):
        AgentController(abs, version=2)


def test_the_example_learns_to_beat_the_zero_action_on_unseen_seeds(monkeypatch, capsys, tmp_path):
    (tmp_path / "morning.toml").write_text('extends = "bay-area"\n[run]\nduration = 120\n')
    monkeypatch.setattr(sys, "argv", ["train_agent", "morning.toml", "--rounds", "5"])
    train_agent.main()
    assert "at 95%: better" in capsys.readouterr().out
    agent = twin.run("morning.toml", "twin.plugins.examples.train_agent,file=agent.npy")
    assert agent.mean_queue < twin.run("morning.toml", "shortest-path").mean_queue
    with pytest.raises(twin.InputError, match="other layers"):
        twin.run(PASSENGERS, "twin.plugins.examples.train_agent")


def test_each_version_has_its_number_and_a_later_one_can_be_registered():
    assert [make(FIXED, version).spec.version for version in (0, 1)] == [0, 1]
    with pytest.warns(UserWarning, match="UamTwin-v0"):
        assert gymnasium.make("UamTwin", scenario=FIXED).spec.version == 0  # As it was released.
    gymnasium.register("UamTwin-v2", entry_point="twin.rl:UamTwinEnv")
    assert gymnasium.registry.pop("UamTwin-v2").version == 2
