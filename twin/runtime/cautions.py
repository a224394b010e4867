"""What a run's figures would not show by themselves."""

from typing import Any

from numpy.typing import NDArray

from ..errors import warn
from ..model.measurements import Measurements, Outcome

_STUCK = 180  # Minutes aboard, beyond three times the shortest way.


def warn_of_surprises(measured: Measurements, under_way: NDArray[Any] | None) -> None:
    """No message holds a count, so that a study says each once."""
    scenario = measured.scenario
    if measured.totals.depletions.any():
        warn(
            "batteries ran flat in the air. Those vehicles flew on and then charged from below 0, "
            "so the figures after that describe no real operation."
        )
    if under_way is not None:
        aboard = under_way[under_way["outcome"] == Outcome.ABOARD]
        shortest = scenario.network.minutes[aboard["origin"], aboard["destination"]]
        if (scenario.duration - aboard["boarded"] > _STUCK + 3 * shortest).any():
            warn(
                "at the end some passengers had been aboard for hours without arriving, and "
                "served_share counts them as served. Look for a closure, a curfew or a low landing "
                "rate, full pads, or a route that never arrives or is beyond the battery."
            )
