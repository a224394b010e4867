"""A rough count of energy, for scenarios without a `[battery]`.

Programs load it by this name. The example to copy for a metric of your own is night_noise.py.
"""

import math
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

import twin


class Energy:
    """The energy that the fleet uses after the warm-up. The default figures are made up."""

    def __init__(self, kwh_per_take_off: float = 15.0, kwh_per_minute: float = 2.0) -> None:
        self.per_take_off, self.per_minute = float(kwh_per_take_off), float(kwh_per_minute)
        self.kwh = 0.0

    @twin.hookimpl
    def twin_run_start(self, run: twin.Run) -> None:
        if run.scenario.battery:
            twin.warn(
                "energy_kwh comes from the plugin's own figures, and not from [battery]. "
                "What the batteries gave is energy_used."
            )

    @twin.hookimpl
    def twin_legs(self, run: twin.Run, legs: NDArray[Any]) -> None:
        counted = legs[legs["landed"] >= run.scenario.warmup]
        minutes = (counted["landed"] - counted["departed"]).sum()
        self.kwh += self.per_take_off * len(counted) + self.per_minute * minutes

    @twin.hookimpl
    def twin_metrics(self, metrics: Mapping[str, float]) -> dict[str, float]:
        per_trip = self.kwh / metrics["trips"] if metrics["trips"] else math.nan
        return {"energy_kwh": self.kwh, "energy_kwh_per_trip": per_trip}
