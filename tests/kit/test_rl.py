import warnings

import numpy as np
import pytest

import twin

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402

from twin.rl import AgentController  # noqa: E402

SHORT = {"run.duration": 203, "run.warmup": 20}
# Each begins and ends between two steps.
EVENTS = [
    {"at": 31, "until": 62, "link": ["A", "B"], "closed": True},
    {"at": 83, "until": 104, "vertiport": "C", "pads": 0},
    {"at": 121, "until": 152, "flight_time_factor": 5},
]
DEMAND = [{"from": a, "to": b, "trips": 1} for a in "ABC" for b in "ABC" if a != b]
MODES = {
    "fixed": SHORT | {"fleet.size": 40, "network.vertiports.B.pads": 4, "events": EVENTS},
}
MODES["trips"] = MODES["fixed"] | {"fleet.demand": DEMAND}
both_modes = pytest.mark.parametrize("overrides", MODES.values(), ids=MODES)


def make(overrides, **options):
    return gymnasium.make(
        "twin.rl:UamTwin-v0", scenario="symmetric", overrides=overrides, **options
    )


def play(env, agent, seed):
    observation, _ = env.reset(seed=seed)
    rewards, truncated = [], False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(agent(observation))
        assert observation in env.observation_space and not terminated
        rewards.append(reward)
    return rewards, info["metrics"]


def uniform(_):
    return np.full((3, 6), 1 / 3, dtype=np.float32)


def moody(observation):
    """An action that changes with any change in the observation."""
    return np.random.default_rng(observation.view(np.uint32)).random((3, 6))


@both_modes
def test_gymnasiums_own_checks_pass_without_a_warning(overrides):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", twin.TwinWarning)  # That the closure drops demand.
        check_env(make(overrides).unwrapped)


@both_modes
def test_a_uniform_episode_is_the_uniform_run(overrides):
    rewards, metrics = play(make(overrides), uniform, seed=5)
    assert len(rewards) == 41  # 203 minutes in periods of 5, the last cut short.
    assert metrics == twin.run("symmetric", "uniform", overrides=overrides, seed=5).metrics


@both_modes
def test_rewards_add_up_to_trips_less_the_weighted_waiting(overrides):
    rewards, metrics = play(make(overrides | {"run.warmup": 0}, wait_penalty=2), moody, seed=1)
    assert metrics["mean_queue"] > 0
    assert sum(rewards) == pytest.approx(metrics["trips"] - 2 * 203 * metrics["mean_queue"])


@both_modes
def test_an_agent_runs_as_a_controller_exactly_as_it_plays(overrides):
    _, metrics = play(make(overrides), moody, seed=2)
    assert (
        twin.run("symmetric", AgentController(moody), overrides=overrides, seed=2).metrics
        == metrics
    )


def test_an_agent_with_predict_can_be_compared_and_checked():
    class Model:
        def predict(self, observation, deterministic):
            return uniform(observation).ravel(), None

    agent = AgentController(Model())
    study = twin.compare("symmetric", ["uniform", agent], overrides=MODES["trips"], runs=2, jobs=1)
    (difference,) = study.to_dict()["differences"].values()
    assert difference["trips"] == {"mean": 0, "low": 0, "high": 0}
    assert twin.check(agent, "symmetric").passed


def test_the_observation_is_laid_out_as_documented():
    start = {"fleet.size": 100, "fleet.start": {"A": 100}, "fleet.destinations": {"B": 1}}
    slow = {"events": [{"at": 0, "vertiport": "C", "pads": 0}, {"at": 0, "flight_time_factor": 3}]}
    observation, _ = make(start | slow).reset(seed=0)
    queued, on_pads, flying, pads, service, flight, is_open, time = np.split(
        observation, np.cumsum([9, 9, 18, 3, 3, 6, 6])
    )
    assert (queued[3], on_pads[3], flying.sum()) == pytest.approx((0.6, 0.4, 0))
    assert (list(pads), set(service), set(flight)) == ([0.5, 0.5, 0], {0.5}, {0.75})
    assert (list(is_open), list(time)) == ([1, 0, 1, 0, 1, 1], [0])


def test_episodes_without_a_seed_differ_and_name_their_seed():
    env = make(SHORT)
    env.reset(seed=0)
    assert env.reset()[1]["seed"] != env.reset()[1]["seed"]


def test_misuse_is_explained():
    env = make({"run.duration": 5, "run.warmup": 0}).unwrapped
    env.reset()
    with pytest.raises(twin.PolicyError, match=r"shape \(4,\)"):
        env.step(np.ones(4))
    with pytest.raises(twin.PolicyError, match="nan"):
        env.step(np.full((3, 6), np.nan))
    env.step(-np.ones((3, 6)))
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(uniform(None))
    with pytest.raises(twin.InputError, match="wait_penalty"):
        make(SHORT, wait_penalty=-1)
    with pytest.raises(twin.InputError, match="predict"):
        AgentController("model.zip")
