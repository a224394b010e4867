"""The parts of a scenario that a calculation leaves out, which it must say."""

from collections.abc import Mapping

from ..model.scenario import Scenario
from ..runtime import PluginHost

_INSTEAD = {
    "passengers": "every vehicle always has a next trip, however many want to fly",
    "parking": "no vehicle is ever parked, so those that start in parking queue for a pad",
    "slots": "no vehicle is held on the ground",
    "battery": "charging is that of the long run, and waiting uses no energy",
    "chargers": "their number and the grid limit the landings, but nobody waits for one",
    "fatos": "their times and capacity count, but not the waits for one, which keep pads",
    "curfew": "vehicles fly at all hours",
    "shifts": "the whole fleet is on duty",
    "events": "the network stays as it is at minute 0",
    "waiting": "nobody is in line at minute 0",
    "uncertainty": "the level of demand is its mean",
    "send": "no event sends vehicles",
    "delay": "each answer of the controller takes effect at once",
    "believes": "the controller is shown the scenario as it is",
}


def not_modelled(
    scenario: Scenario, host: PluginHost | None = None, own: Mapping[str, str | None] = {}
) -> dict[str, str]:
    """For each part of the scenario that a calculation leaves out, what it assumes instead.

    `own` has the caller's own words for some parts, and None for those that it does model.
    """
    others = {
        "events": scenario.events,
        "waiting": scenario.passengers and scenario.passengers.waiting,
        "uncertainty": scenario.passengers and scenario.passengers.uncertainty,
        "send": any(event.send for event in scenario.events),
        "delay": scenario.delay,
        "believes": scenario.believed,
    }
    present = (host or scenario).layers | {part for part, used in others.items() if used}
    return {part: text for part, text in {**_INSTEAD, **own}.items() if part in present and text}


BY_PERIOD = {
    "passengers": "each period is steady, with no chance and no line left over, and lines may "
    "fill for as long as patience allows; so runs serve fewer, and need more",
    "parking": "idle vehicles take no pad, and are never pushed off",
    "curfew": None,
    "shifts": None,
    "events": None,
}
"""For the calculations that go through a day with passengers."""
