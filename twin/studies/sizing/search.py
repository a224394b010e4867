"""The search over fleet sizes.

A fleet meets the target when the 95% interval of its mean lies on the right side of it, and misses
it when the interval lies on the wrong side. The fleets in between are the answer's own interval,
and the runs are doubled until that is narrow.

More vehicles can make things worse, by crowding the pads. So the search climbs from a small fleet,
and bisects only below the first that is good enough.

Nobody gives up once aboard, so with enough vehicles a target can be met by queueing for hours
with the passengers in the air. Such a jam ends the climb, and is never the answer.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from ...model.arrays import Floats
from ...model.scenario import Scenario
from ..statistics import CONFIDENCE, estimate
from .target import WORST_SHARE, ServiceTarget, better
from .trials import Trials, Variant

MEETS, UNSURE, MISSES = 1, 0, -1

_FIRST_LOOK = 4  # Runs, which settle a fleet that is far from the target.
_EARLY_CONFIDENCE = 0.999  # Stricter, since each early look is one more chance to be wrong.
_FEWEST_RUNS = 16
_NARROW = 0.05  # The interval's width, as a share of the fleet.
_RESOLUTION = 0.02  # Of the fleet; but below 100 that is one vehicle.
_JAM = 4  # A leg takes this many times as long as a whole trip would without waiting.
_GROWTH = 1.5
_IDLE_STEPS = 2  # Of growth that helps nobody, after which no more is tried.
_SLIGHT, _MUCH = 0.002, 0.01  # Shares of the target.


def free_trip_minutes(scenario: Scenario) -> float:
    """The mean passenger's flight and service, without any wait."""
    network, [passengers] = scenario.network, scenario.forecast([0, scenario.duration])
    minutes = network.minutes + network.service_time + network.landing_time + network.take_off_time
    return float(np.average(np.where(np.isfinite(minutes), minutes, 0), weights=passengers))


def leg_minutes(variant: Variant) -> float:
    """A low estimate of the minutes that a leg takes with its waits, by which a jam is told.

    It is by leg and not by trip, so that a roundabout route does not look like a jam.
    """
    mean, has_slots = variant.mean, "mean_ground_delay" in variant.records[0].metrics
    waits = mean("mean_wait") + (mean("mean_ground_delay") if has_slots else 0)
    # A trip's time has the wait for a FATO too, but leaves out those who are stuck for good.
    return float(np.fmax(waits, mean("mean_trip_time") * mean("trips") / max(mean("legs"), 1)))


def is_judged(shares: Floats) -> bool:
    """Whether a vertiport had passengers in enough of these runs for an interval."""
    return bool(np.isfinite(shares).sum() > 1)


class FleetSearch:
    def __init__(
        self,
        trials: Trials,
        target: ServiceTarget,
        with_fleet: Callable[[int], Variant],
        smallest: int,
        largest: int,
    ) -> None:
        self.tried: dict[int, Variant] = {}
        self.runs = 0
        """Of a fleet that is close to the target."""
        self.trials, self.target, self._with_fleet = trials, target, with_fleet
        self._smallest, self._largest = min(smallest, largest), largest

    def interval(self, most_runs: int) -> tuple[int | None, int | None]:
        """The least fleet that may meet the target, and the least that does."""
        self.runs = min(_FEWEST_RUNS, most_runs)
        while True:
            possible = self._least(UNSURE)
            sure = self._least(MEETS) if possible else None
            if possible is None or sure is None:
                narrow = possible is None
            else:
                possible = min(possible, sure)
                narrow = sure - possible <= max(1, _NARROW * sure)
            if narrow or self.runs == most_runs:
                return possible, sure
            self.runs = min(2 * self.runs, most_runs)

    def verdict(self, fleet: int) -> int:
        if fleet not in self.tried:
            self.tried[fleet] = self._with_fleet(fleet)
        return self.judge(self.tried[fleet])

    def judge(self, variant: Variant) -> int:
        """Whether it meets the target, from as few runs as can tell."""
        runs = _FIRST_LOOK
        while runs < self.runs:
            early = self._look(variant, runs, _EARLY_CONFIDENCE)
            # A thin vertiport's few passengers are easily all served in a few runs, by luck.
            if early == MISSES or (early == MEETS and self.target.served_each is None):
                return early
            runs *= 2
        return self._look(variant, self.runs, CONFIDENCE)

    def jams(self, fleet: int) -> bool:
        variant = self.tried[fleet]
        return leg_minutes(variant) > _JAM * free_trip_minutes(variant.job.scenario)

    def closest(self) -> int:
        """The least fleet tried that comes about as near to the target as any."""
        shortfalls = {fleet: self._distance(fleet) for fleet in self._candidates()}
        best = min(shortfalls.values())
        return next(fleet for fleet, short in shortfalls.items() if short <= best + _SLIGHT)

    def good_as_any(self) -> int:
        """Where none can meet the target: the least fleet that no other does much better than.

        They are set against each other on the runs that all have had, or else luck would decide.
        """
        fleets = self._candidates()
        runs = min(len(self.tried[fleet].records) for fleet in fleets)
        distances = {fleet: self._distance(fleet, runs) for fleet in fleets}
        near = [fleet for fleet in fleets if distances[fleet] <= min(distances.values()) + _MUCH]
        # If one vertiport gets 0% from every fleet, all are as near. The share in all decides then.
        served = {fleet: self._mean(fleet, "served_share", runs) for fleet in near}
        return next(fleet for fleet in near if served[fleet] >= max(served.values()) - _MUCH)

    def _candidates(self) -> list[int]:
        """The fleets tried that do not jam, in order; or the smallest, if all do."""
        return [fleet for fleet in sorted(self.tried) if not self.jams(fleet)] or [min(self.tried)]

    def _look(self, variant: Variant, runs: int, confidence: float) -> int:
        self.trials.run([variant], runs)
        margins = [
            better(metric) * (variant.samples(metric, runs) - limit)
            for metric, limit in self.target.limits.items()
            if metric != WORST_SHARE
        ]
        if (least := self.target.served_each) is not None:
            shares = (each[:runs] for each in variant.by_vertiport("served_share").values())
            if not (judged := [each - least for each in shares if is_judged(each)]):
                return UNSURE
            margins += judged
        margin = estimate(np.array(margins), axis=1, confidence=confidence)
        # A few runs that all lie on the limit itself, as on 100%, show nothing yet.
        if (margin.low >= 0 if runs == self.runs else margin.low > 0).all():
            return MEETS
        return UNSURE if (margin.high >= 0).all() else MISSES

    def _least(self, wanted: int) -> int | None:
        fleets = itertools.chain(self._climb(), self._around_the_peak())
        high = next((fleet for fleet in fleets if self.verdict(fleet) >= wanted), None)
        if high is None:
            return None
        low = 0
        for fleet in sorted(fleet for fleet in self.tried if fleet < high):
            if self.verdict(fleet) >= wanted:
                high = fleet
                break
            low = fleet
        while high - low > max(1, _RESOLUTION * high):
            middle = (low + high) // 2
            low, high = (low, middle) if self.verdict(middle) >= wanted else (middle, high)
        return None if self.jams(high) else high

    def _climb(self) -> Iterator[int]:
        """Ever larger fleets, for as long as they serve more or sooner."""
        for_each = self.target.served_each is not None
        metrics = ["served_share", WORST_SHARE] if for_each else ["served_share"]
        fleet, idle_steps, most_served, least_wait = self._smallest, 0, np.zeros(1), math.inf
        # A thin vertiport gains in steps, as it gets a vehicle of its own, and so is given longer.
        while idle_steps < _IDLE_STEPS * len(metrics):
            yield fleet
            if fleet == self._largest or self.jams(fleet):
                return
            served = np.array([self._mean(fleet, metric) for metric in metrics])
            wait = self._mean(fleet, "mean_passenger_wait")
            serves_more = (served > most_served * (1 + _SLIGHT)).any()
            helped = serves_more or wait < least_wait * (1 - 10 * _SLIGHT)
            idle_steps = 0 if helped else idle_steps + 1
            most_served, least_wait = np.maximum(most_served, served), min(least_wait, wait)
            fleet = min(math.ceil(fleet * _GROWTH), self._largest)

    def _around_the_peak(self) -> Iterator[int]:
        """Fleets ever nearer to the best so far, in case the climb stepped over the good ones."""
        while True:
            fleets = sorted(self.tried)
            place = fleets.index(best := self.closest())
            beside = fleets[max(place - 1, 0) : place + 2]
            far = [other for other in beside if abs(other - best) > max(1, _NARROW * best)]
            yield best
            if not far:
                return
            yield from ((other + best) // 2 for other in far)

    def shortfalls(self, fleet: int, runs: int | None = None) -> dict[str, float]:
        """How far each figure is from its limit, as a share of it. Below 0 where it is met."""
        return {
            metric: better(metric) * (limit - self._mean(fleet, metric, runs)) / (limit or 1)
            for metric, limit in self.target.limits.items()
        }

    def _distance(self, fleet: int, runs: int | None = None) -> float:
        """The sum of a fleet's shortfalls; if it has none, its narrowest margin, below 0."""
        shortfalls = self.shortfalls(fleet, runs).values()
        return sum(max(each, 0) for each in shortfalls) or max(shortfalls)

    def _mean(self, fleet: int, metric: str, runs: int | None = None) -> float:
        """A fleet's mean of a metric; infinitely bad if undefined, as when nobody boards."""
        mean = float(estimate(self.tried[fleet].samples(metric, runs)).mean)
        return -better(metric) * math.inf if math.isnan(mean) else mean
