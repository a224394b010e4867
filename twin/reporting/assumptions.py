"""What a scenario takes for granted that would surprise a reader of its page."""

import math
from collections.abc import Collection, Iterator

from ..model.modes import FIXED, TRIPS
from ..model.scenario import Scenario
from .words import count, number, percent, span

Statements = Iterator[tuple[str, str]]
"""Sentences, each after the last part of the key that it rests on."""


def assumptions(scenario: Scenario, varied: Collection[str] = ()) -> list[str]:
    """Sentences on what the scenario takes for granted.

    Those about a key that a sweep varies are left out, since they do not hold at every point.
    """
    open_keys = {key.rpartition(".")[2].replace("_cv", "_distribution") for key in varied}
    parts = _demand, _times, _rules, _limits, _control
    statements = (statement for part in parts for statement in part(scenario))
    return [sentence for key, sentence in statements if key not in open_keys]


def _demand(scenario: Scenario) -> Statements:
    if scenario.mode is FIXED:
        yield "", "There are no passengers: each vehicle flies for ever toward its one destination."
    elif scenario.mode is TRIPS:
        yield "", (
            "There are no passengers: a vehicle always has a next trip. Demand sets where vehicles "
            "go, not how often, so more trips need not mean more people served."
        )  # fmt: skip
    if (passengers := scenario.passengers) is None:
        return
    if math.isinf(passengers.patience):
        yield "patience", "Nobody gives up, however long the wait."
    elif not passengers.patience:
        yield "patience", "Passengers do not wait: whoever finds no vehicle ready is lost."
    else:
        yield "patience", (
            f"Passengers give up after {span(passengers.patience)}. Waits leave out those who did, "
            "so losing passengers can shorten them."
        )  # fmt: skip
    if passengers.requests is not None:
        yield (
            "requests",
            "Requests are replayed from a log: every run sees the same demand.",
        )
    if passengers.uncertainty:
        yield "uncertainty", (
            f"The level of demand is uncertain by {percent(passengers.uncertainty)}. Each run "
            "draws one level for all its hours and places, and controllers do not know it."
        )  # fmt: skip
    if passengers.bookings:
        yield "bookings", "Everyone who has booked comes, and on time."
    if passengers.pooling and scenario.seats > 1:
        yield "pooling", f"A vehicle waits up to {span(passengers.pooling)} to fill its seats."
    yield "", (
        "Passengers who are under way when the run ends are followed for up to three hours, on the "
        "last routes and without the controller."
    )  # fmt: skip
    yield "", "A flight serves one origin and one destination, and takes nobody on at a stop."


def _times(scenario: Scenario) -> Statements:
    for name, times in (("flight", scenario.flight), ("service", scenario.service)):
        shape = {
            "exponential": f"exponential: one {name} in seven takes over twice its mean, and one "
            "in five under a quarter of it. Real times usually vary far less",
            "fixed": "fixed: nothing is ever early or late",
            "lognormal": f"lognormal, and vary by about {percent(times.cv)} of their mean",
        }[times.kind]
        key = f"{name}_distribution"
        yield key, f"{name.capitalize()} times are {shape}."


def _rules(scenario: Scenario) -> Statements:
    wait = f"A wait of over {span(scenario.max_wait)}" if scenario.max_wait else "Any wait"
    brief = "" if scenario.max_wait else ", however short,"
    yield "max_wait", f"{wait} in the air for a pad{brief} counts as a safety violation."
    yield "", "Links hold any number of vehicles: separation in the air is not modelled."
    if scenario.passengers and math.isinf(scenario.network.parking.max()):
        where = "" if math.isinf(scenario.network.parking.min()) else " at some vertiports"
        yield "parking", f"Parking is unlimited{where}, and moving to it takes no time."
    if battery := scenario.battery:
        yield "reserve", (
            f"The reserve is {percent(battery.reserve)} of the battery. A vehicle whose battery "
            "runs flat is counted, and flies on with a charge below 0."
        )  # fmt: skip


def _limits(scenario: Scenario) -> Statements:
    if "chargers" in scenario.layers:
        yield "", (
            "Any charger of a vertiport reaches any vehicle there, and passes to the next at once. "
            "The grid feeds whole chargers, and nothing else."
        )  # fmt: skip
    if "shifts" in scenario.layers:
        yield "", "A crew can join or leave its vehicle at any vertiport, and needs no break."
    if scenario.network.airways:
        yield "", "The wind is steady, the same everywhere, and hinders no take-off or landing."
    if scenario.money:
        yield "", (
            "Money changes no decision: controllers do not look at it, and fares do not change the "
            "demand. Pads, chargers and the grid have no price."
        )  # fmt: skip


def _control(scenario: Scenario) -> Statements:
    if scenario.passengers:
        yield "lost_penalty", (
            f"The objective counts a lost passenger as {count(scenario.lost_penalty, 'minute')}, "
            "on top of everyone's time and the minutes flown empty."
        )  # fmt: skip
        if scenario.rebalancing == "none":
            yield (
                "rebalancing",
                "Idle vehicles stay where they are, unless the controller moves them.",
            )
    if scenario.delay:
        yield "delay", f"The controller's answers take effect {number(scenario.delay)} min late."
    if scenario.believed:
        yield "", "The controller is shown another scenario than the one that is flown."
