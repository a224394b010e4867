"""What a run's figures would not show by themselves."""

from typing import Any

from numpy.typing import NDArray

from ..errors import warn
from ..model.cautions import caution
from ..model.measurements import Measurements, Outcome

_STUCK = 180  # Minutes aboard, beyond three times the shortest way.


def warn_of_surprises(measured: Measurements, under_way: NDArray[Any]) -> None:
    scenario = measured.scenario
    if flat := int(measured.totals.depletions.sum()):
        warn(caution("flat_batteries", count=flat))
    if len(aboard := under_way[under_way["outcome"] == Outcome.ABOARD]):
        shortest = scenario.network.minutes[aboard["origin"], aboard["destination"]]
        if stuck := int((scenario.duration - aboard["boarded"] > _STUCK + 3 * shortest).sum()):
            warn(caution("stuck_aboard", count=stuck))
