"""How well a scenario reproduces a log: the same figures, measured on both."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..hooks import hookimpl
from ..model.arrays import Bools
from ..model.scenario import Scenario
from ..runtime import run
from .operations import Operations

BUSY_SHARE = 0.05
"""A link is busy if it has this share of the legs, or failing that if it is the busiest."""


@dataclass(frozen=True)
class Figure:
    log: float
    twin: float

    @property
    def error(self) -> float:
        """Relative to the log."""
        return self.twin / self.log - 1 if self.log else np.nan


@dataclass(frozen=True)
class Fit:
    legs_per_vehicle_hour: Figure
    link_shares: dict[str, Figure]
    """Busiest first."""
    on_ground: dict[str, Figure]
    """Mean vehicles in service that stand at each vertiport, most first."""

    @property
    def busy_links(self) -> dict[str, Figure]:
        least = min(BUSY_SHARE, max(share.log for share in self.link_shares.values()))
        return {link: share for link, share in self.link_shares.items() if share.log >= least}


class _LegCounter:
    def __init__(self, warmup: float) -> None:
        self.warmup = warmup
        self.by_link: Counter[int] = Counter()

    @hookimpl
    def twin_legs(self, legs: NDArray[Any]) -> None:
        self.by_link.update(legs["link"][legs["landed"] >= self.warmup].tolist())


def check_fit(scenario: Scenario, operations: Operations, hours: Bools, legs: int) -> Fit:
    """Fly about that many legs, and compare them with the log's operating hours."""
    network, fleet = scenario.network, scenario.fleet_size
    cycle = float(network.flight_time.mean() + network.service_time.mean())
    warmup, measured = 10 * cycle, max(legs / fleet, 10) * cycle
    counter = _LegCounter(warmup)
    length = {"run.warmup": warmup, "run.duration": warmup + measured, "control.period": measured}
    result = run(scenario, overrides=length | {"run.sample_every": measured}, plugins=[counter])
    ends = [(network.names[i], network.names[j]) for i, j in zip(network.source, network.target)]
    flown = Counter({ends[link]: count for link, count in counter.by_link.items()})

    logged, service = operations.legs, operations.in_service
    # A leg belongs to the hour in which it is half way.
    by_day = logged[hours[((logged.departure + logged.arrival) // 120 % 24).astype(int)]]
    seen = Counter(zip(by_day.source.tolist(), by_day.target.tolist()))
    at_work = service.union().minutes_within(hours)

    def on_ground(name: str) -> Figure:
        minutes = operations.turnarounds.only(operations.turned_at == name).minutes_within(hours)
        figures = result.vertiports[name]
        return Figure(minutes / at_work, figures["load"] + figures["mean_queue"])

    return Fit(
        legs_per_vehicle_hour=Figure(
            60 * len(by_day) / service.minutes_within(hours), 60 * result.legs / (fleet * measured)
        ),
        link_shares={
            " → ".join(link): Figure(seen[link] / len(by_day), flown[link] / flown.total())
            for link in sorted({*seen, *ends}, key=lambda link: (-seen[link], link))
        },
        on_ground=dict(
            sorted(((name, on_ground(name)) for name in network.names), key=lambda n: -n[1].log)
        ),
    )
