"""An example of a controller that tries out its options on futures that it imagines.

twin compare bay-area-now -c shortest-path -c twin.plugins.examples.rollout --runs 4
"""

import numpy as np
from numpy.typing import ArrayLike

import twin


class Rollout:
    """Send vehicles for those who wait, or also ahead of the demand: whichever turns out better.

    Each option is flown for `horizon` minutes in the same few `futures`, with `nearest` deciding
    from the next period on. More futures choose better, and take longer.
    """

    def __init__(self, horizon: float = 60, futures: int = 2, engine: str = "simpy") -> None:
        self.horizon, self.futures, self.engine = horizon, futures, engine

    @twin.hookimpl
    def twin_rebalance(
        self,
        scenario: twin.Scenario,
        network: twin.Network,
        state: twin.State,
        rng: np.random.Generator,
    ) -> ArrayLike:
        [coming] = scenario.forecast([state.time, state.time + self.horizon / 2])
        wanted = coming.sum(axis=1) / scenario.seats
        options = [twin.nearest_orders(scenario, network, state, stock) for stock in (0, wanted)]
        if (options[0] == options[1]).all():
            return options[0]
        seeds = rng.integers(2**32, size=self.futures)
        return min(options, key=lambda o: sum(self.cost(scenario, state, o, s) for s in seeds))

    def cost(self, scenario: twin.Scenario, now: twin.State, orders: ArrayLike, seed: int) -> float:
        """The objective's minutes: everyone's time, the lost passengers, and the empty flights."""
        trial = twin.Simulation(scenario, "shortest-path", start=now, seed=seed, engine=self.engine)
        with trial:
            trial.set_orders(orders)
            trial.advance()
            trial.set_orders(None)
            trial.advance(self.horizon)
            journeys, flown_empty = trial.journeys(), trial.totals().tallies[0, 1]
        return float(journeys.minutes + scenario.lost_penalty * journeys.lost + flown_empty)
