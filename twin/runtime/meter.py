"""Measures a run over its window: by default from the warm-up to the end.

A wait in the air that begins in the window is followed for as long as the run lasts. A passenger
who asks in it is followed for three hours after it, whether or not the run lasts that long.
"""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.base import Engine
from ..engines.rules.counting import overdue
from ..engines.tables import lasting
from ..errors import InputError
from ..model.arrays import Floats, Ints, ratio
from ..model.counters import Totals, with_rows
from ..model.histogram import Histogram
from ..model.measurements import FOLLOWED_FOR, Measurements, Outcome, PassengerTotals
from ..model.modes import TRIPS, Journeys
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.stages import Stage
from .records import Run
from .ticks import SAME_MOMENT, on_tick

_QUARTER_HOUR = 15.0


def checked_window(window: Any, scenario: Scenario, now: float) -> tuple[float, float]:
    pair = tuple(window) if isinstance(window, tuple | list) else ()
    are_numbers = len(pair) == 2 and all(isinstance(end, Real) for end in pair)
    if not (are_numbers and 0 <= pair[0] < pair[1] <= scenario.duration):
        raise InputError(
            f"the window is {window!r}. Give its first and its last minute, in that order and "
            f"within the run's {scenario.duration:g}, such as ({now:g}, {scenario.duration:g})."
        )
    if pair[0] < now * (1 - SAME_MOMENT):
        raise InputError(
            f"the window {window!r} begins in the past: the run is at minute {now:g}. Begin it "
            f"at {now:g} or later."
        )
    return float(pair[0]), float(pair[1])


class Meter:
    def __init__(self, run: Run, began: float, measuring: bool = True) -> None:
        """Whoever is in line at the minute `began` counts as if they asked then."""
        scenario = self._scenario = run.scenario
        window = run.window or (scenario.warmup, scenario.duration)
        self.start, self.end = (on_tick(time, scenario) for time in window)
        if min(self.start, window[0]) <= run.began * (1 + SAME_MOMENT):
            self.start = run.began
        self.began, self.next_reading = began, self.start if measuring else math.inf
        self._charged: Floats = np.zeros(len(scenario.network.names))
        self._quarter_hour_power: Floats = np.zeros(len(scenario.network.names))
        self._at_start: Totals | None = None
        self._passengers = PassengerTotals(scenario)
        self._pad_waits = Histogram()
        self._pad_minutes = np.zeros(len(scenario.network.names))
        self._charger_minutes = np.zeros(len(scenario.network.names))
        self._dropped_minutes = 0.0
        self._all_ended = np.zeros(3)
        """The `Journeys` that have ended since time 0."""
        self._finished, self._long_aboard = False, 0

    def restarted(self, run: Run, began: float) -> "Meter":
        """For a fork that measures another time, which has yet to begin."""
        meter = Meter(run, began)
        meter._all_ended = self._all_ended
        return meter

    def go_on_in(self, run: Run) -> None:
        """For a fork with another scenario, which goes on with what has been measured so far."""
        scenario = self._scenario = run.scenario
        rows = scenario.mode.tally_count(scenario)
        for name in ("_at_start", "_totals"):
            if totals := getattr(self, name, None):
                setattr(self, name, Totals(totals.counters, with_rows(totals.tallies, rows)))
        if run.window is None and self.end != scenario.duration:
            self.end = scenario.duration
            if self._at_start is not None:
                self._plan_reading(run.began)

    def read(self, engine: Engine) -> None:
        """Called at `next_reading`: the window's two ends, and with batteries each quarter-hour."""
        now = self.next_reading
        self._plan_reading(now)
        if self._scenario.battery:
            self._read_power(engine, now)
        if now in (self.start, self.end):
            self._read_totals(engine)

    def _plan_reading(self, now: float) -> None:
        """Set `next_reading`: the window's end, or with batteries the clock's next quarter-hour."""
        clock = self._scenario.clock or 0.0
        quarter = (math.floor((clock + now) / _QUARTER_HOUR + 1e-9) + 1) * _QUARTER_HOUR - clock
        self.next_reading = min(quarter, self.end) if self._scenario.battery else self.end

    def _read_power(self, engine: Engine, now: float) -> None:
        before, self._charged = self._charged, engine.energy_charged()
        if now > self.start:
            power = (self._charged - before) * 60 / _QUARTER_HOUR
            self._quarter_hour_power = np.maximum(self._quarter_hour_power, power)

    def _read_totals(self, engine: Engine) -> None:
        totals, lowest = engine.totals(closing=self._at_start is not None), math.inf
        if self._scenario.battery:
            lowest = float(engine.vehicles()["charge"].min())
        if self._at_start is None:
            # The fleet's first landings come before the first policy, and belong to the window.
            self._at_start = totals.zeroed() if engine.policy is None else totals
            self._lowest_at_start = lowest
            engine.extremes(restart=True)
        else:
            extremes = engine.extremes()
            lowest = min(lowest, self._lowest_at_start, extremes.lowest_charge)
            self._extremes = extremes._replace(lowest_charge=lowest)
            self._totals, self.next_reading = totals - self._at_start, math.inf
            self._stranded = _stranded_vehicles(engine)

    def add_network(self, network: Network, since: float, until: float) -> None:
        if (minutes := min(until, self.end) - max(since, self.start)) > 0:
            self._pad_minutes += minutes * network.pads
            self._charger_minutes += minutes * network.usable_chargers
            if self._scenario.mode is TRIPS:
                kept = (1 - self._scenario.left_out_demand) * _open_demand(network)
                self._dropped_minutes += minutes * (1 - kept)

    def add_waits(self, arrived: Floats, minutes: Floats) -> None:
        self._pad_waits.add(minutes[self._within(arrived)])

    def add_passengers(self, passengers: NDArray[Any]) -> None:
        """Those whose journeys have ended, or who have been followed to the last."""
        measured = passengers.compress(self._counts(passengers))
        self._passengers.add(measured, self.end + FOLLOWED_FOR)
        self._long_aboard += _long_aboard(measured, self._scenario, self.end + FOLLOWED_FOR)
        unserved = (passengers["outcome"] != Outcome.DELIVERED).sum()
        ended = np.fmin(passengers["ended"], self._scenario.duration + FOLLOWED_FOR)
        self._all_ended += len(passengers), unserved, (ended - passengers["requested"]).sum()

    def objective(self, times: Floats, tallies: Floats, recent: NDArray[Any] | None) -> Floats:
        """The objective so far at each of those times. `recent` is the passengers not yet added."""
        objective = np.full(len(times), np.nan)
        if self._at_start is not None:
            rows = slice(times.searchsorted(self.start), times.searchsorted(self.end, "right"))
            journeys, earlier = Journeys(), self._passengers
            if recent is not None:
                sums = [[earlier.requested.sum()], [earlier.lost.sum()], [earlier.minutes.sum()]]
                recent = recent[self._counts(recent)]
                journeys = Journeys(*(_journeys(recent, times[rows]) + sums))
            since_start = tallies[rows] - self._at_start.tallies
            objective[rows] = self._scenario.mode.objective(self._scenario, since_start, journeys)
        return objective

    def journeys_so_far(self, engine: Engine) -> Journeys:
        if self._finished:
            return Journeys(*self._all_ended)
        now = np.array([engine.now])
        return Journeys(*(self._all_ended + _journeys(engine.passengers_under_way(), now)[:, 0]))

    def add_waits_going_on(self, engine: Engine) -> None:
        """At the end of the run."""
        rows = engine.vehicles()
        arrived = rows["arrived"][rows["stage"] == Stage.QUEUED]
        arrived = arrived[overdue(arrived, engine.now, 0.0)]
        self.add_waits(arrived, engine.now - arrived)

    def finish(self, followed: NDArray[Any]) -> Measurements:
        """`followed` is what became of the passengers who were under way at the end."""
        self.add_passengers(followed)
        self._finished, minutes = True, self.end - self.start
        return Measurements(
            self._scenario,
            minutes,
            self._totals,
            self._extremes,
            self._passengers,
            self._pad_minutes / minutes,
            self._charger_minutes,
            self._dropped_minutes / minutes,
            self._quarter_hour_power,
            self._stranded,
            self._long_aboard,
            self._pad_waits,
        )

    def _counts(self, passengers: NDArray[Any]) -> NDArray[np.bool_]:
        requested = passengers["requested"]
        was_waiting = (requested < self.began) & ~(passengers["boarded"] < self.began)
        return self._within(np.where(was_waiting, self.began, requested))

    def _within(self, times: Floats) -> NDArray[np.bool_]:
        return (times >= self.start) & (times < self.end)


def _stranded_vehicles(engine: Engine) -> Ints:
    """How many wait for power at each vertiport where none will come."""
    scenario, unpowered = engine.scenario, engine.network.charging_power == 0
    if scenario.battery is None or not unpowered.any():
        return np.zeros(len(unpowered), np.int64)
    rows, for_good = engine.vehicles(), lasting(scenario, engine.now).charging_power == 0
    waiting = np.bincount(rows["place"][rows["stage"] == Stage.CHARGING], minlength=len(unpowered))
    return waiting * (unpowered & for_good)


def _long_aboard(passengers: NDArray[Any], scenario: Scenario, deadline: float) -> int:
    """How many were served after three hours aboard beyond three times their shortest way."""
    slow = passengers[passengers["ended"] - passengers["boarded"] > FOLLOWED_FOR]
    slow = slow[(slow["outcome"] == Outcome.DELIVERED) & (slow["ended"] < deadline)]
    if not len(slow):
        return 0
    shortest = scenario.network.minutes[slow["origin"], slow["destination"]]
    return int((slow["ended"] - slow["boarded"] > FOLLOWED_FOR + 3 * shortest).sum())


def _open_demand(network: Network) -> float:
    """The share of the demand whose ends are open and joined."""
    if network.demand is None or network.open.all():
        return 1.0
    can_fly = np.isfinite(network.minutes) & (network.pads > 0)[:, None]
    return float(ratio((network.demand * can_fly).sum(), network.demand.sum(), 1.0))


def _journeys(passengers: NDArray[Any], times: Floats) -> Floats:
    """The columns of `Journeys` `[column, time]`, for those passengers before each time."""

    def before(moments: Floats) -> tuple[Ints, Floats]:
        moments = np.sort(moments)  # NaN goes last, after every time.
        count = moments.searchsorted(times)
        return count, np.r_[0, moments.cumsum()][count]

    (asked, asked_sum), (ended, ended_sum) = map(
        before, (passengers["requested"], passengers["ended"])
    )
    lost, _ = before(passengers["ended"][passengers["outcome"] >= Outcome.GAVE_UP])
    return np.array([asked, lost, ended_sum - asked_sum + times * (asked - ended)])
