"""The three modes: how destinations come about, and what the objective is."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .arrays import Floats, ratio
from .counters import ARRIVALS, LEGS, MINUTES_FLOWN

if TYPE_CHECKING:
    from .scenario import Scenario


class Journeys(NamedTuple):
    """Passengers so far: how many, how many were lost, and their minutes since they asked."""

    passengers: Floats | float = 0.0
    lost: Floats | float = 0.0
    minutes: Floats | float = 0.0


class Mode(ABC):
    name: str
    objective_unit: str
    first_trip_tally = 0
    """The arrivals of this tally and those after it are completed trips."""

    @abstractmethod
    def tally_count(self, scenario: "Scenario") -> int: ...

    @abstractmethod
    def objective(self, scenario: "Scenario", tallies: Floats, journeys: Journeys) -> Floats:
        """Of tallies `[..., tally, column]`; NaN where it is undefined."""


class FixedMode(Mode):
    """The paper's model: a vehicle keeps its destination. Each destination has a tally."""

    name, objective_unit = "fixed", "min per leg"

    def tally_count(self, scenario: "Scenario") -> int:
        return len(scenario.network.names)

    def objective(self, scenario: "Scenario", tallies: Floats, journeys: Journeys) -> Floats:
        sizes = scenario.class_sizes
        assert sizes is not None
        cost = tallies[..., MINUTES_FLOWN] - scenario.hop_penalty * tallies[..., ARRIVALS]
        per_leg = ratio(cost, tallies[..., LEGS], np.nan)[..., sizes > 0]
        return (per_leg * sizes[sizes > 0]).sum(axis=-1) / scenario.fleet_size


class TripsMode(Mode):
    """A vehicle draws its next destination on each arrival. All legs share one tally."""

    name, objective_unit = "trips", "min per trip"

    def tally_count(self, scenario: "Scenario") -> int:
        return 1

    def objective(self, scenario: "Scenario", tallies: Floats, journeys: Journeys) -> Floats:
        legs, flown, arrivals = (tallies[..., 0, part] for part in (LEGS, MINUTES_FLOWN, ARRIVALS))
        return ratio(flown + scenario.hop_penalty * (legs - arrivals), arrivals, np.nan)


class PassengersMode(Mode):
    """A vehicle goes where its passengers or its orders take it. Tally k is legs with k aboard."""

    name, objective_unit = "passengers", "min per passenger"
    first_trip_tally = 1

    def tally_count(self, scenario: "Scenario") -> int:
        return scenario.seats + 1

    def objective(self, scenario: "Scenario", tallies: Floats, journeys: Journeys) -> Floats:
        empty = tallies[..., 0, MINUTES_FLOWN]
        cost = journeys.minutes + scenario.lost_penalty * journeys.lost + empty
        return ratio(cost, journeys.passengers, np.nan)


FIXED, TRIPS, PASSENGERS = FixedMode(), TripsMode(), PassengersMode()
MODES = {mode.name: mode for mode in (FIXED, TRIPS, PASSENGERS)}
