"""An example of reinforcement learning, with NumPy alone: train an agent, and then judge it.

python -m twin.plugins.examples.train_agent bay-area
twin compare bay-area -c shortest-path -c twin.plugins.examples.train_agent,file=agent.npy

The agent is one linear rule that every vertiport shares, so it has a handful of weights and fits
any network with the same layers. It learns by random search: try a change of the weights and its
opposite on the same seed, and move towards the better.
"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import twin
from twin.rl import AgentController

Array = NDArray[Any]
Env = gymnasium.Env[Array, Array]

DIRECTIONS = 4  # Tried in each round.
SPREAD = 0.3  # Of the changes that are tried.
STEP = 0.3
TEST_SEEDS = range(16)  # Those of `twin compare`. Training draws its own from above them.
STUDENT_T = 2.131  # For a 95% interval from 16 pairs.


class TrainedAgent(AgentController):
    """The weights that training saved, as a controller."""

    def __init__(self, file: str = "agent.npy") -> None:
        if not Path(file).is_file():
            raise ValueError(f"there is no file {file}. Train one: python -m {__name__}")
        super().__init__(partial(act, np.load(file)), version=1)


def act(weights: Array, observation: Array) -> Array:
    """Each vertiport's action, from how it differs from the others. No weights give no action."""
    if observation.shape[1] != len(weights):
        raise twin.InputError("these weights are for a scenario with other layers. Train again.")
    return np.tanh((observation - observation.mean(axis=0)) @ weights)


def total_reward(env: Env, weights: Array, seed: int) -> float:
    observation, _ = env.reset(seed=seed)
    total, over = 0.0, False
    while not over:
        observation, reward, _, over, _ = env.step(act(weights, observation))
        total += float(reward)
    return total


def train(env: Env, rounds: int) -> Array:
    rng = np.random.default_rng(0)
    weights = np.zeros(
        (env.observation_space.sample().shape[1], env.action_space.sample().shape[1])
    )
    for number in range(1, rounds + 1):
        changes = SPREAD * rng.standard_normal((DIRECTIONS, *weights.shape))
        seeds = rng.integers(TEST_SEEDS.stop, 2**31, DIRECTIONS).tolist()
        ahead, back = (
            np.array([total_reward(env, weights + sign * c, s) for c, s in zip(changes, seeds)])
            for sign in (1, -1)
        )
        # Scaled by their own size, so that the step does not depend on the rewards' unit.
        gains = (ahead - back) / (np.linalg.norm(ahead - back) or 1)
        weights += STEP * np.tensordot(gains, changes, 1)
        print(f"Round {number} of {rounds}: reward {(ahead + back).mean() / 2:,.0f}", flush=True)
    return weights


def judge(env: Env, weights: Array) -> tuple[float, float, float]:
    """The zero action's mean reward, the agent's gain on the same seeds, and its 95% margin."""
    zero, trained = (
        np.array([total_reward(env, each, seed) for seed in TEST_SEEDS])
        for each in (0 * weights, weights)
    )
    gains = trained - zero
    return zero.mean(), gains.mean(), STUDENT_T * gains.std(ddof=1) / np.sqrt(len(gains))


def main() -> None:
    parser = argparse.ArgumentParser(description="Train an agent on UamTwin-v1, and judge it.")
    parser.add_argument("scenario", nargs="?", default="bay-area")
    parser.add_argument("--rounds", type=int, default=30)
    parser.add_argument("--out", type=Path, default="agent.npy")
    arguments = parser.parse_args()
    if not arguments.out.parent.is_dir():
        parser.error(f"there is no folder {arguments.out.parent}. Give another --out.")
    try:
        env = gymnasium.make("twin.rl:UamTwin-v1", scenario=arguments.scenario)
    except twin.InputError as error:
        parser.error(str(error))

    weights = train(env, arguments.rounds)
    with arguments.out.open("wb") as file:
        np.save(file, weights)
    zero, gain, margin = judge(env, weights)
    verdict = "better" if gain > margin else "worse" if gain < -margin else "unclear"
    print(f"On {len(TEST_SEEDS)} seeds that it has not seen, the zero action earns {zero:,.0f}.")
    print(f"The agent's paired difference is {gain:+,.0f} ± {margin:,.0f} at 95%: {verdict}.")
    print(f"Weights: {arguments.out}")


if __name__ == "__main__":
    main()
