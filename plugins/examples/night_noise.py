"""An example of metrics, which then stand in the summary, the log and studies.

twin compare bay-area -c mean-field -c shortest-path --plugin twin.plugins.examples.night_noise
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

import twin


class NightNoise:
    """The take-offs and landings at night, and their mean sound level at the loudest vertiport.

    `start` and `end` are hours of the day. `exposure` is the sound exposure level of one movement
    in dB: the level that would hold its energy in one second. The default is made up.
    """

    def __init__(self, start: float = 22, end: float = 6, exposure: float = 85) -> None:
        if not all(isinstance(hour, int | float) and 0 <= hour <= 24 for hour in (start, end)):
            raise ValueError(f"the night is from {start} to {end}. Give hours, such as 22.5.")
        self.dusk = 60 * start
        self.length = 60 * (end - start if start <= end else end + 24 - start)
        self.exposure = float(exposure)

    @twin.hookimpl
    def twin_run_start(self, run: twin.Run) -> None:
        self.movements = np.zeros(len(run.scenario.network.names), dtype=int)

    @twin.hookimpl
    def twin_legs(self, run: twin.Run, legs: NDArray[Any]) -> None:
        scenario, network = run.scenario, run.scenario.network
        for times, ends in ((legs["departed"], network.source), (legs["landed"], network.target)):
            at_night = self.since_dusk(scenario, times) % 1440 < self.length
            np.add.at(self.movements, ends[legs["link"][at_night & (times >= scenario.warmup)]], 1)

    @twin.hookimpl
    def twin_metrics(self, run: twin.Run) -> dict[str, float]:
        measured = np.array([run.scenario.warmup, run.scenario.duration])
        days, rest = np.divmod(self.since_dusk(run.scenario, measured), 1440)
        (minutes,) = np.diff(days * self.length + np.minimum(rest, self.length))
        level = math.nan
        if minutes and self.movements.any():
            level = self.exposure + 10 * math.log10(self.movements.max() / (60 * minutes))
        return {"night_movements": int(self.movements.sum()), "night_noise_db": level}

    def since_dusk(self, scenario: twin.Scenario, times: NDArray[Any]) -> NDArray[Any]:
        return times + (scenario.clock or 0) - self.dusk
